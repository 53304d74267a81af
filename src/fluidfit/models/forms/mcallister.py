"""The three-body equation of McAllister (1960), for the viscosity of a binary mixture."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.declarations import Values
from fluidfit.models.forms.redlich_kister import RedlichKister
from fluidfit.models.mixtures.binary import Degrees
from fluidfit.models.mixtures.series import Series
from fluidfit.models.mixtures.stages import StagedBinaryForm
from fluidfit.properties.quantities import Quantity, quantity


class McAllister(StagedBinaryForm):
    """ln(nu M) = x1³ ln(nu1 M1) + 3 x1² x2 ln(nu12 M12) + 3 x1 x2² ln(nu21 M21) + x2³ ln(nu2 M2), in mm2/s.

    M is x1 M1 + x2 M2, M12 is (2 M1 + M2)/3, and M21 is (M1 + 2 M2)/3.

    The equation is for the kinematic viscosity. To give the dynamic one, it needs the mixture's `density` in its
    context: the `settings`, `context` and `values` of a Redlich-Kister fit with the same T_ref. Without that, eta
    takes the place of nu.
    """

    name = "mcallister"
    title = "viscosity of a binary mixture, with two interaction coefficients"
    measurand = "viscosity"
    serves = ("viscosity", "kinematic_viscosity")
    more_flexible = "redlich-kister"
    is_logarithmic = True

    @cached_property
    def density(self) -> RedlichKister | None:
        given = self.context.get("density")
        return RedlichKister(given["settings"], given["context"]) if given else None

    @property
    def needs_molar_masses(self) -> bool:
        return True

    @property
    def interaction_unit(self) -> str:
        return "mm2/s" if self.density else quantity(self.measurand).unit

    @property
    def _letter(self) -> str:
        return "nu" if self.density else self.symbol

    def interaction_names(self, terms: int) -> list[str]:
        return [f"{self._letter}12", f"{self._letter}21"]

    def interaction_series(self, degrees: Degrees) -> list[Series]:
        both = zip(super().interaction_series(degrees), "mn", strict=True)
        return [replace(series, stem=stem, is_logarithm=True) for series, stem in both]

    def all_series(self) -> list[Series]:
        return [*super().all_series(), *(self.density.all_series() if self.density else ())]

    def mixing_lines(self) -> list[str]:
        y, result = self._letter, quantity(self.measurand).symbol
        lines = [f"{y}{pair} = exp({s.text})" for pair, s in zip((12, 21), self.interactions, strict=True)]
        lines += [
            "M12 = (2*M1 + M2)/3",
            "M21 = (M1 + 2*M2)/3",
            f"L = x1^3*log({y}1*M1) + 3*x1^2*x2*log({y}12*M12) + 3*x1*x2^2*log({y}21*M21) + x2^3*log({y}2*M2)",
        ]
        if not self.density:
            return [*lines, f"{result} = exp(L)/(x1*M1 + x2*M2)"]
        pure = ["nu1 = 1000*eta1/rho1", "nu2 = 1000*eta2/rho2"]
        return [*self.density.lines(), *pure, *lines, "nu = exp(L)/(x1*M1 + x2*M2)", "eta = nu*rho/1000"]

    @property
    def constants(self) -> Mapping[str, float]:
        return {**super().constants, **(self.context["density"]["values"] if self.density else {})}

    def _per_unit(self, table: Table) -> Array:
        """Return the factor that turns the measured property, in SI, into the one that the equation mixes."""
        if not self.density:
            return np.full(len(table), 1 / self.scale(self.measurand))
        return np.asarray(1e6 / self.density.calculate(self.context["density"]["values"], table))

    def shapes(self, x1: Array, terms: int) -> Array:
        return np.column_stack([3 * x1**2 * (1 - x1), 3 * x1 * (1 - x1) ** 2])

    def linearised(self, table: Table, pure: Array) -> Array:
        x1, x2, (M1, M2) = table["x1"], 1 - table["x1"], self.molar_masses
        first, second = (pure[:, i] * self._per_unit(table.with_values({"x1": 1.0 - i})) for i in (0, 1))
        known = x1**3 * np.log(first * M1) + x2**3 * np.log(second * M2)
        known += self.shapes(x1, 2) @ np.log([(2 * M1 + M2) / 3, (M1 + 2 * M2) / 3])
        return np.asarray(np.log(table.measured * self._per_unit(table) * (x1 * M1 + x2 * M2)) - known)

    @cached_property
    def derived_quantities(self) -> tuple[Quantity, ...]:  # type: ignore[override]
        return (self.excess_quantity, *([quantity("kinematic_viscosity")] if self.density else []))

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        derived = super().derived(values, table)
        if self.density:
            derived["kinematic_viscosity"] = 1e-6 * self.calculate(values, table) * self._per_unit(table)
        return derived


FORMS = [McAllister]
