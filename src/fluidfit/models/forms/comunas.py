"""Viscosity over a range of pressure: the Vogel-Fulcher-Tammann equation as Comuñas and co-workers extended it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models import tait
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Values, joined
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.forms.vft import Vft
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.power_series import fit_terms, powers_of, series_in_T
from fluidfit.models.surface import isotherm_count, isotherms_under_pressure, sharp_bends, spans_pressure
from fluidfit.models.viscosity import clouding, pressure_factor, pressure_starts
from fluidfit.models.viscosity.ambient import log_viscosity, positive_viscosities, require_several_isotherms
from fluidfit.models.viscosity.pressure_factor import EXPONENT
from fluidfit.substances.compound import Compound

_SERIES, _SERIES_TEXT = series_in_T("E", "MPa", 2)
_E = tuple(term.name for term in _SERIES)
_AMBIENT = Vft()


class Comunas(LiquidForm):
    """eta = A exp(B / (T - T0)) ((p + E) / (p_ref + E))^D, with E = E0 + E1 T + E2 T^2; p and E are in MPa.

    With D = 2 and E = 99.9 MPa, a further 100 MPa makes the liquid four times as viscous:

    >>> values = {"A": 1.0, "B": 0.0, "T0": 0.0, "D": 2.0, "E0": 99.9, "E1": 0.0, "E2": 0.0}
    >>> Comunas().calculate(values, Table({"T": np.array([300.0]), "p": np.array([100.1e6])})).round(9).tolist()
    [0.004]
    """

    name = "comunas"
    title = "liquid viscosity over a range of pressure, with a constant exponent"
    measurand = "viscosity"
    equation = Equation(f"eta0 = {Vft.expression}", f"E = {_SERIES_TEXT}", "eta = eta0 * ((p + E) / (p_ref + E))^D")
    coefficients = (*Vft.coefficients, Coefficient("D"), *_SERIES)
    polynomial = _E
    declared_settings = (tait.P_REF,)

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if spans_pressure(table) and isotherm_count(table) > 1:
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = positive_viscosities(self.complete(table))
        require_several_isotherms(self.name, table)
        tait.require_several_pressures(table, "D and E", "vft")
        return Prepared(self, table, notices=[*self.gas_warnings(table), *clouding.clouding_warnings(table)])

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        """Take the best surfaces whose exponent varies with T, and give each the same exponent throughout."""
        T, p = table["T"], table["p"] / 1e6
        for guess in pressure_starts.starts(T, p, log_viscosity(table), _AMBIENT.log_terms(T)):
            pressure, exponent = pressure_factor.parameters(guess, T)
            D = held.get("D", float(np.exp(np.log(exponent).mean())))
            # Keep the rise of ln(eta) up to the highest pressure.
            rise = np.log(pressure_factor.factor(pressure, exponent, p.max()))
            yield self._with_ambient_fitted(p.max() / np.expm1(np.clip(rise / D, 1e-9, 30)), D, table, held)

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        D, E = held.get("D", values["D"]), np.polyval([values[name] for name in _E[::-1]], table["T"])
        return self._with_ambient_fitted(tait.with_same_slope(E, values["D"], D, table["p"] / 1e6), D, table, held)

    def _with_ambient_fitted(self, E: Array, D: float, table: Table, held: Values) -> Values:
        """Return all coefficients, given D and the value of E at each point."""
        values = {**fit_terms(powers_of(table["T"], _E), E, held, np.abs(E) + 1e-3), "D": D}
        ratio = self.calculate({"A": 1e3, "B": 0.0, "T0": 0.0, **values}, table)
        ambient = table["viscosity"] / np.where(np.isfinite(ratio) & (ratio > 0), ratio, 1.0)
        return {**next(_AMBIENT.starts(table.with_values({"viscosity": ambient}), held)), **values}

    def bounds(self, table: Table) -> Bounds:
        return {**_AMBIENT.bounds(table), "D": (EXPONENT.low, EXPONENT.high)}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        transform, limits = (EXPONENT.unknown, EXPONENT.value), self.bounds(table)["D"]
        of_E = tait.ratio_coordinates(_E, "D", table["T"], self.settings["p_ref"], held, transform, limits)
        return joined(_AMBIENT.coordinates(table, free, held), of_E)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        count, is_straight = isotherms_under_pressure(table), not tait.has_intermediate_pressure(table)
        return [
            Restraint({"E2": 0.0}, "so that E is linear in T", is_needed=count < 3),
            Restraint({"E1": 0.0}, "so that E is the same at every temperature", after="E2", is_needed=count < 2),
            Restraint({"D": EXPONENT.high}, "which makes each isotherm an exponential in p", is_needed=is_straight),
            *_AMBIENT.restraints(table, fluid),
        ]

    def health(self, values: Values, table: Table) -> list[Notice]:
        return super().health(values, table) or sharp_bends(partial(self.calculate, values), table)


FORMS = [Comunas]
