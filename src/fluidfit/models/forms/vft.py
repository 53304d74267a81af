"""The Vogel-Fulcher-Tammann viscosity, which suits ionic liquids and oils, and its product with Tait's factor."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Restraint, Values
from fluidfit.models.viscosity.ambient import AmbientViscosity, fit_log_terms, log_viscosity
from fluidfit.models.viscosity.tait import TaitViscosity
from fluidfit.substances.compound import Compound


class Vft(AmbientViscosity):
    """eta = A exp(B / (T - T0)), with T in K and eta in mPa s.

    Where T - T0 = B, the viscosity is e times A:

    >>> Vft().calculate({"A": 1.0, "B": 150.0, "T0": 150.0}, Table({"T": np.array([300.0])})).round(7).tolist()
    [0.0027183]
    """

    name = "vft"
    title = "viscosity of an ionic liquid or an oil at one pressure"
    with_pressure = "vft-tait"
    expression = "A * exp(B / (T - T0))"
    coefficients = (Coefficient("A", "mPa s"), Coefficient("B", "K"), Coefficient("T0", "K"))

    def log_terms(self, T: Array) -> Array:
        # A quadratic in 1/T comes close to this equation for any T0.
        return np.vander(T.mean() / T - 1, 3)

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        """Try several values of T0, and yield the best. For each, ln(eta) is linear in ln(A) and B."""
        T, log_eta = table["T"], log_viscosity(table, self.measurand)

        def fit_with(T0: float) -> Values:
            return {**fit_log_terms({"A": np.ones(len(T)), "B": 1 / (T - T0)}, log_eta, held), "T0": T0}

        def misfit(values: Values) -> float:
            return float(np.std(log_eta - values["B"] / (T - values["T0"])))

        trials = [held["T0"]] if "T0" in held else np.linspace(0, 0.9 * T.min(), 10)
        yield min(map(fit_with, trials), key=misfit)

    def bounds(self, table: Table) -> Bounds:
        # The viscosity has its pole at T0, which must stay below the data.
        return {"T0": (-1000.0, 0.98 * table["T"].min())}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Replace A and B by ln(eta) and its slope at the mean temperature, which hardly depend on T0."""
        if not {"A", "B", "T0"} <= set(free):
            return super().coordinates(table, free, held)
        T = table["T"].mean()

        def to_coefficients(x: Any) -> list[Any]:
            log_eta, slope, T0 = x
            return [np.exp(log_eta + slope * (T - T0)), -slope * (T - T0) ** 2, T0]

        def from_coefficients(values: Values) -> list[float]:
            above_T0 = T - values["T0"]
            return [np.log(values["A"]) + values["B"] / above_T0, -values["B"] / above_T0**2, values["T0"]]

        return Coordinates(("A", "B", "T0"), ("ln(eta)", "slope of ln(eta)", "T0"), to_coefficients, from_coefficients)

    def restraints(self, table: Table, fluid: Compound | None) -> list[Restraint]:
        isotherm_count = isotherms(table["T"]).max() + 1
        return [Restraint({"T0": 0.0}, "which gives Andrade's equation", is_needed=isotherm_count < 3)]


class VftTait(TaitViscosity):
    """eta = A exp(B / (T - T0)) ((D + p) / (D + 0.1))^E, with E = a + b T and D / E = c + d T; p and D in MPa."""

    name = "vft-tait"
    title = "viscosity of an ionic liquid or an oil over a range of pressure"
    ambient_form = Vft


FORMS = [Vft, VftTait]
