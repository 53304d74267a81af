"""Viscosity against pressure at one temperature."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Values, joined
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.surface import is_one_isotherm, temperature_notes
from fluidfit.models.viscosity import clouding
from fluidfit.models.viscosity.ambient import log_viscosity, logarithmic_coordinates, positive_viscosities
from fluidfit.models.viscosity.pressure_factor import EXPONENT, FACTOR, PRESSURE_SCALE, factor
from fluidfit.models.viscosity.stages import first_guess
from fluidfit.substances.compound import Compound


class ViscosityIsotherm(LiquidForm):
    """eta = eta0 ((D + p) / (D + 0.1))^E, with p and D in MPa and eta in mPa s."""

    name = "viscosity-isotherm"
    title = "liquid viscosity at one temperature"
    measurand = "viscosity"
    inputs = ("p",)
    equation = Equation(f"eta = eta0 * {FACTOR}")
    coefficients = (Coefficient("eta0", "mPa s"), Coefficient("D", "MPa"), Coefficient("E"))

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if is_one_isotherm(table):
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = positive_viscosities(self.complete(table))
        if np.ptp(table["p"]) < 0.05e6:
            raise InputError("These data are at one pressure, so they cannot determine D and E. Use --model litovitz.")
        if "T" not in table:
            return Prepared(self, table)
        if isotherms(table["T"]).any():
            raise InputError(
                f"{self.name} is for one temperature, and these data have several. Use --model tait-litovitz."
            )
        return Prepared(self, table, temperature_notes(table), clouding.clouding_warnings(table))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        p, log_eta = table["p"] / 1e6, log_viscosity(table)
        D, E = first_guess(p, log_eta, is_eta0_free=True)
        # If D or E is fixed, the other one is chosen so that ln(eta) rises by the same amount.
        rise = np.log(factor(D, E, p.max()))
        D = held.get("D", p.max() / np.expm1(rise / held["E"]) if held.get("E") else D)
        E = held.get("E", rise / np.log(factor(D, 1, p.max())))
        yield {"eta0": np.exp(np.mean(log_eta - E * np.log(factor(D, 1, p)))), "D": D, "E": E}

    def bounds(self, table: Table) -> Bounds:
        return {"D": (EXPONENT.low * PRESSURE_SCALE.low, np.inf), "E": (EXPONENT.low, EXPONENT.high)}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        of_D_and_E = Coordinates(
            ("D", "E"),
            ("D/E", "E"),
            lambda x: [PRESSURE_SCALE.value(x[0]) * EXPONENT.value(x[1]), EXPONENT.value(x[1])],
            lambda values: [PRESSURE_SCALE.unknown(values["D"] / values["E"]), EXPONENT.unknown(values["E"])],
            {"D/E": PRESSURE_SCALE.limits, "E": EXPONENT.limits},
        )
        return joined(logarithmic_coordinates("eta0", free), of_D_and_E if {"D", "E"} <= set(free) else None)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        return [Restraint({"E": EXPONENT.high}, "which makes the isotherm an exponential in p")]


FORMS = [ViscosityIsotherm]
