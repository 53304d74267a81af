"""Walther's equation for the kinematic viscosity of an oil or a fuel. ASTM D341 is based on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient, Coordinates, Linked, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.power_series import fit_terms, orthogonal_coordinates
from fluidfit.models.surface import spans_pressure
from fluidfit.models.viscosity.ambient import pressure_warnings, require_several_isotherms
from fluidfit.substances.compound import Compound

_OFFSET = 0.7  # mm2/s


class Walther(LiquidForm):
    """log10(log10(nu + 0.7)) = A - B log10(T), with T in K and nu in mm2/s.

    >>> Walther().calculate({"A": 6.0, "B": 3.0}, Table({"T": np.array([100.0])})).round(12).tolist()
    [9.3e-06]
    """

    name = "walther"
    title = "kinematic viscosity of an oil or a fuel at one pressure"
    measurand = "kinematic_viscosity"
    more_flexible = "vft"
    inputs = ("T",)
    equation = Equation("Z = 10^(A - B*log10(T))", f"kinematic_viscosity = 10^Z - {_OFFSET}")
    coefficients = (Coefficient("A"), Coefficient("B"))

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        # Below about 1 mm2/s, the offset no longer suits real liquids.
        if not spans_pressure(table) and table.measured.min() >= 1e-6:
            yield {}

    @classmethod
    def preference(cls, table: Table) -> int:
        return 3

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = self.complete(table)
        require_several_isotherms(self.name, table)
        if (is_thin := ~(table.measured * 1e6 + _OFFSET > 1)).any():
            raise InputError(
                f"{table.place(int(is_thin.argmax()))}: {self.name} has no value at or below {1 - _OFFSET:.1f} mm2/s. "
                "Use --model andrade or --model vft."
            )
        return Prepared(self, table, notices=pressure_warnings(self.name, table, "polynomial"))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        yield fit_terms(_terms(table["T"]), np.log10(np.log10(table.measured * 1e6 + _OFFSET)), held)

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return orthogonal_coordinates(_terms(table["T"]), free)


def _terms(T: Array) -> dict[str, Array]:
    return {"A": np.ones(len(T)), "B": -np.log10(T)}


FORMS = [Walther]
