"""The base classes of the viscosity forms that contain Tait's pressure factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import PROCEDURE, Bounds, Coordinates, Estimate, Linked, Restraint, Values, joined
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared, SolveStage
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.surface import isotherm_count, isotherms_under_pressure, sharp_bends, spans_pressure
from fluidfit.models.viscosity import clouding, pressure_factor, pressure_starts
from fluidfit.models.viscosity.ambient import (
    AmbientViscosity,
    log_viscosity,
    positive_viscosities,
    require_several_isotherms,
)
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, factor, parameters
from fluidfit.models.viscosity.stages import isotherm_stages
from fluidfit.substances.compound import Compound


class WithPressureFactor(LiquidForm):
    """Any equation that contains the pressure factor, with its coefficients a, b, c and d."""

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        return [*super().warnings_at(values, table), *pressure_factor.sign_warnings(values, table["T"])]

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return pressure_factor.coordinates(table["T"], free, held)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        return pressure_factor.restraints(is_one_isotherm=isotherms_under_pressure(table) < 2)

    def health(self, values: Values, table: Table) -> list[Notice]:
        # D or E can reach zero only if the user has fixed or bounded a coefficient.
        return pressure_factor.sign_warnings(values, table["T"]) or super().health(values, table)


class TaitViscosity(WithPressureFactor):
    """An ambient viscosity times the pressure factor. A subclass sets only `name`, `title` and `ambient_form`."""

    measurand = "viscosity"
    declared_settings = (PROCEDURE,)
    ambient_form: ClassVar[type[AmbientViscosity]]

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.coefficients = (*cls.ambient_form.coefficients, *pressure_factor.COEFFICIENTS)
        ambient = f"eta0 = {cls.ambient_form.expression}"
        cls.equation = Equation(ambient, *pressure_factor.STEPS, f"eta = eta0 * {pressure_factor.FACTOR}")

    @cached_property
    def ambient(self) -> AmbientViscosity:
        return self.ambient_form()

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if spans_pressure(table) and isotherm_count(table) > 1:
            yield {}

    @classmethod
    def preference(cls, table: Table) -> int:
        return cls.ambient_form.preference(table)

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = positive_viscosities(self.complete(table))
        require_several_isotherms(self.name, table)
        if np.ptp(table["p"]) < 0.05e6:
            raise InputError(
                "These data are at one pressure, so they cannot determine the effect of pressure. "
                f"Use --model {self.ambient.name}."
            )
        return Prepared(self, table, notices=clouding.clouding_warnings(table))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        terms = self.ambient.log_terms(table["T"])
        for guess in pressure_starts.starts(table["T"], table["p"] / 1e6, log_viscosity(table), terms):
            yield self.restart_values(guess, held, table)

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        """Keep the pressure factor of `values`, divide the data by it, and estimate the ambient term from the rest."""
        lines = pressure_factor.with_held(values, held, table["T"])
        with np.errstate(all="ignore"):
            ratio = factor(*parameters(lines, table["T"]), table["p"] / 1e6)
            ambient = table["viscosity"] / np.where(np.isfinite(ratio) & (ratio > 0), ratio, 1.0)
            ambient_values = next(self.ambient.starts(table.with_values({"viscosity": ambient}), held))
        return {**ambient_values, **lines}

    def bounds(self, table: Table) -> Bounds:
        return self.ambient.bounds(table)

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return joined(self.ambient.coordinates(table, free, held), super().coordinates(table, free, held))

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        return (*super().restraints(table, fluid), *self.ambient.restraints(table, fluid))

    def health(self, values: Values, table: Table) -> list[Notice]:
        notices = super().health(values, table)
        lowest = table["p"].min()
        if lowest > 5 * AMBIENT_LIMIT and not notices and parameters(values, table["T"])[0].min() < lowest / 1e6:
            message = (
                f"D is less than the lowest measured pressure, {lowest / 1e6:.4g} MPa, so the fit bends sharply "
                f"where there are no data. {' and '.join(self.ambient.names)} therefore do not give the real ambient "
                "viscosity. Do not use the fit at lower pressures, or add points at ambient pressure."
            )
            notices.append(Notice("no-ambient-limit", message))
        return [*notices, *sharp_bends(partial(self.calculate, values), table)]

    def staged(self, table: Table, held: Values, solve: SolveStage) -> Estimate | None:
        """Fit in the stages of the Kansas dissertation.

        First the ambient term is fitted. Then D and E are found for each isotherm, and straight lines in T are drawn
        through E and D/E. Last, those lines are refined by a fit to all points.
        """
        if self.settings["procedure"] != "staged":
            return None
        rows = np.flatnonzero(table["p"] <= AMBIENT_LIMIT)
        needed = len(set(self.ambient.names) - set(held))
        found = len(np.unique(isotherms(table["T"][rows])))
        if needed and (found < needed or len(rows) <= needed):
            raise InputError(
                f"The staged procedure needs {needed + 1} points at ambient pressure, at {needed} temperatures or "
                f"more. These data have {len(rows)} such points, at {found} temperatures. Leave out --set "
                "procedure=staged: the joint fit needs none."
            )
        ambient_stage = solve(self.ambient, table.take(rows), origin=rows)
        details, notices = isotherm_stages(table, self.ambient.calculate(ambient_stage.values, table))
        refined = solve(self, table, origin=np.arange(len(table)), after=ambient_stage)
        return replace(refined, details=details, notices=notices)
