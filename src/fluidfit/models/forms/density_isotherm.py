"""Density against pressure at one temperature: Tait's equation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models import tait
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.surface import is_one_isotherm, isotherm_count, temperature_notes
from fluidfit.substances.compound import Compound


class DensityIsotherm(LiquidForm):
    """rho = rho0 / (1 - C ln((B + p) / (B + p_ref))), with p and B in MPa.

    >>> state = Table({"p": np.array([100e6 * (np.e - 1)])})
    >>> DensityIsotherm({"p_ref": 0}).calculate({"rho0": 900.0, "B": 100.0, "C": 0.1}, state).round(6).tolist()
    [1000.0]
    """

    name = "density-isotherm"
    title = "liquid density at one temperature"
    measurand = "density"
    inputs = ("p",)
    equation = Equation("rho = rho0 / (1 - C*log((B + p) / (B + p_ref)))")
    coefficients = (Coefficient("rho0", "kg/m3"), Coefficient("B", "MPa"), Coefficient("C"))
    declared_settings = (tait.P_REF,)

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if is_one_isotherm(table):
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = self.complete(table)
        tait.require_several_pressures(table, "B and C", "rackett")
        if isotherm_count(table) > 1:
            raise InputError(
                f"{self.name} is for one temperature, and these data have several. Use --model tammann-tait."
            )
        return Prepared(self, table, temperature_notes(table), self.gas_warnings(table))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        p, p_ref = table["p"] / 1e6, self.settings["p_ref"]
        modulus = tait.density_regression(np.zeros(len(p)), p, table.measured, p_ref)[2][0]
        C = held.get("C", tait.USUAL_C)
        values = {"B": max(C * modulus - p_ref, 0.1 - p.min()), "C": C, **held}
        compression = self.calculate({**values, "rho0": 1.0}, table)
        yield {"rho0": float(np.mean(table.measured / compression)), **values}

    def bounds(self, table: Table) -> Bounds:
        return {"C": tait.C_LIMITS}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        inverse = (np.reciprocal, np.reciprocal)
        return tait.ratio_coordinates(("B",), "C", np.zeros(1), self.settings["p_ref"], held, inverse, tait.C_LIMITS)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        return [tait.usual_C(table)]


FORMS = [DensityIsotherm]
