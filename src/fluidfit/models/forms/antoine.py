"""Vapour pressure: Antoine's equation, and its extension to a wide range of temperature."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Setting, Values
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Prepared
from fluidfit.models.power_series import fit_terms, orthogonal_coordinates
from fluidfit.models.surface import isotherm_count
from fluidfit.substances.compound import Compound


class Antoine(EquationForm):
    """log10(p_sat) = A - B / (T + C), with T in K and p_sat in kPa.

    Where T + C = B, the logarithm is A - 1:

    >>> Antoine().calculate({"A": 3.0, "B": 250.0, "C": -50.0}, Table({"T": np.array([300.0])})).round(6).tolist()
    [100000.0]
    """

    name = "antoine"
    title = "vapour pressure"
    measurand = "vapour_pressure"
    more_flexible = "extended-antoine"
    inputs = ("T",)
    equation = Equation("p_sat = 10^(A - B / (T + C))")
    coefficients = (Coefficient("A"), Coefficient("B", "K"), Coefficient("C", "K"))

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        yield {}

    @classmethod
    def preference(cls, table: Table) -> int:
        return 1

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        return Prepared(self, _checked(self, table, temperatures=2))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        """Try several values of C, and yield the best. For each, the logarithm is linear in A and B."""
        T, log_p = table["T"], np.log10(table.measured / 1e3)
        trials = [
            {**fit_terms({"A": np.ones(len(T)), "B": -1 / (T + C)}, log_p, held), "C": C}
            for C in ([held["C"]] if "C" in held else np.linspace(0, -0.8 * T.min(), 9))
        ]
        yield min(trials, key=lambda values: float(np.std(log_p + values["B"] / (T + values["C"]))))

    def bounds(self, table: Table) -> Bounds:
        # The equation has its pole at T = -C, which must stay below the data.
        return {"C": (-0.98 * table["T"].min(), 1000.0)}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Replace A and B by the logarithm and its slope at the mean temperature, which hardly depend on C."""
        if len(free) < 3:
            return None
        T = table["T"].mean()

        def to_coefficients(x: Any) -> list[Any]:
            log_p, slope, C = x
            return [log_p + slope * (T + C), slope * (T + C) ** 2, C]

        def from_coefficients(values: Values) -> list[float]:
            above_pole = T + values["C"]
            return [values["A"] - values["B"] / above_pole, values["B"] / above_pole**2, values["C"]]

        return Coordinates(self.names, ("log(p)", "slope of log(p)", "C"), to_coefficients, from_coefficients)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        reason = "which gives the equation of Clausius and Clapeyron"
        return [Restraint({"C": 0.0}, reason, is_needed=isotherm_count(table) < 3)]


class ExtendedAntoine(EquationForm):
    """ln(p_sat) = A + B / T + C ln(T) + D T^E, with T in K and p_sat in kPa. The exponent E is a setting.

    >>> values = {"A": 2.0, "B": -300.0, "C": 0.0, "D": -1 / 300**2}
    >>> ExtendedAntoine({"E": 2}).calculate(values, Table({"T": np.array([300.0])})).round(6).tolist()
    [1000.0]
    """

    name = "extended-antoine"
    title = "vapour pressure over a wide range of temperature"
    measurand = "vapour_pressure"
    inputs = ("T",)
    equation = Equation("p_sat = exp(A + B/T + C*log(T) + D*T^E)")
    polynomial = ("A", "B", "C", "D")
    declared_settings = (Setting("E", 6.0, "the exponent of the last term, usually 2 or 6", limits=(0.5, 20)),)

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        D = Coefficient("D", f"1/K{self.settings['E']:g}" if self.settings["E"] != 1 else "1/K")
        self.coefficients = (Coefficient("A"), Coefficient("B", "K"), Coefficient("C"), D)

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        yield from ({"E": 6.0}, {"E": 2.0})

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        return Prepared(self, _checked(self, table, temperatures=4))

    def _terms(self, T: Array) -> dict[str, Array]:
        return {"A": np.ones(len(T)), "B": 1 / T, "C": np.log(T), "D": T ** self.settings["E"]}

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        yield fit_terms(self._terms(table["T"]), np.log(table.measured / 1e3), held)

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return orthogonal_coordinates(self._terms(table["T"]), free)


def _checked(form: EquationForm, table: Table, temperatures: int) -> Table:
    table = form.complete(table)
    if (count := isotherm_count(table)) < temperatures:
        raise InputError(
            f"{form.name} needs at least {temperatures} temperatures that are 1 K or more apart, and these data have "
            f"{count}. Add measurements{', or use --model antoine' if count > 1 else ''}."
        )
    return table


FORMS = [Antoine, ExtendedAntoine]
