"""Compressed-liquid density: Tait's equation with Rackett's as its reference density, as Outcalt (2011) writes them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import (
    PROCEDURE,
    Bounds,
    Coefficient,
    Coordinates,
    Estimate,
    Linked,
    Restraint,
    Values,
    joined,
)
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared, SolveStage
from fluidfit.models.forms.rackett import P_REF, RACKETT, Rackett, mid_temperature
from fluidfit.models.power_series import fit_terms, powers_of
from fluidfit.models.surface import isotherms_under_pressure, negative_compressibility, sharp_bends, spans_pressure
from fluidfit.models.tait import C_LIMITS, USUAL_C, density_regression, require_several_pressures, usual_C
from fluidfit.substances.compound import Compound

_T_0 = 273.15  # K
_D = ("D1", "D2", "D3")
_STAGE_LIMIT = 10.05e6  # Pa; a nominal 10 MPa may read a little high


class RackettTait(Rackett):
    """rho = rho_ref / (1 - C ln((p + D) / (p_ref + D))), with p and D in MPa and D quadratic in T / 273.15 K.

    Outcalt's coefficients for methyl oleate, at 290 K and 49.96 MPa, where her Table 2 has 903.4 kg/m3:

    >>> oleate = {"beta1": 170.56, "beta2": 0.39673, "beta3": 764.0, "beta4": 0.54249}
    >>> oleate |= {"C": 0.08181, "D1": 379.7, "D2": -323.1, "D3": 72.95}
    >>> state = Table({"T": np.array([290.0]), "p": np.array([49.96e6])})
    >>> bool(abs(RackettTait({"p_ref": 0.083}).calculate(oleate, state)[0] - 903.4) < 0.3)
    True
    """

    name = "rackett-tait"
    title = "liquid density over a range of pressure"
    inputs = ("T", "p")
    equation = Equation(
        f"rho_ref = {RACKETT}",
        f"T_r = T / {_T_0}",
        "D = D1 + D2*T_r + D3*T_r^2",
        "rho = rho_ref / (1 - C*log((p + D) / (p_ref + D)))",
    )
    coefficients = (*Rackett.coefficients, Coefficient("C"), *(Coefficient(name, "MPa") for name in _D))
    declared_settings = (P_REF, PROCEDURE)

    @classmethod
    def suitability(cls, table: Table) -> int:
        return 2 if spans_pressure(table) else 0

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        prepared = super().prepare(table, fluid, linked)
        require_several_pressures(table, "C and D", "rackett")
        return prepared

    def health(self, values: Values, table: Table) -> list[Notice]:
        return (
            super().health(values, table)
            or negative_compressibility(partial(self.derivatives, values), table, self.inputs)
            or sharp_bends(partial(self.calculate, values), table)
        )

    def reference_line(self, table: Table) -> tuple[float, float]:
        return self._regression(table)[:2]

    def _regression(self, table: Table) -> tuple[float, float, Array]:
        return density_regression(table["T"], table["p"] / 1e6, table.measured, self.settings["p_ref"])

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        cold, hot = self._regression(table)[2]
        ends = np.array([table["T"].min(), mid_temperature(table), table["T"].max()])
        C = held.get("C", USUAL_C)
        D = C * np.array([cold, np.sqrt(cold * hot), hot]) - self.settings["p_ref"]
        D = np.maximum(D, 0.1 - table["p"].min() / 1e6)
        tait = {"C": C, **_fit_quadratic(ends, D, held)}
        for rackett in super().starts(table, held):
            yield {**rackett, **tait}

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        restart = dict(super().restart_values(values, held, table))
        if any(values[name] != held.get(name, values[name]) for name in ("C", *_D)):
            T, p = table["T"], table["p"].mean() / 1e6
            D = np.polyval([values[name] for name in _D[::-1]], T / _T_0)
            # Keep the bulk modulus at the mean pressure.
            new_D = (D + p) * restart.get("C", values["C"]) / values["C"] - p
            restart |= _fit_quadratic(T, np.maximum(new_D, 0.05 * D), held)
        return restart

    def bounds(self, table: Table) -> Bounds:
        return {**super().bounds(table), "C": C_LIMITS}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return joined(super().coordinates(table, free, held), self._bulk_modulus_coordinates(table, free, held))

    def _bulk_modulus_coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Replace C and D1 to D3 by unknowns that describe the bulk modulus (D + p_ref) / C.

        They are its logarithm at both ends of the temperature range, its curvature between the ends, and 1/C. With
        their bounds they keep D + p_ref positive between the isotherms. The data determine the bulk modulus even where
        they do not determine C and D separately.
        """
        cold, hot = table["T"].min() / _T_0, table["T"].max() / _T_0
        terms = tuple(name for name in _D if name in free)
        # This works only if the free terms of D are the lowest ones, and the others are fixed at zero.
        if terms != _D[: len(terms)] or not terms or any(held[name] for name in _D[len(terms) :]):
            return None
        if hot - cold < 1 / _T_0 and len(terms) > 1:
            return None
        p_ref, is_C_free = self.settings["p_ref"], "C" in free

        def to_coefficients(x: Any) -> list[Any]:
            C = 1 / x[-1] if is_C_free else held["C"]
            D_cold = C * np.exp(x[0])  # D_cold and D_hot include p_ref
            free_C = [C] if is_C_free else []
            if len(terms) == 1:
                return [D_cold - p_ref, *free_C]
            D_hot = C * np.exp(x[1])
            # The Bernstein form of a quadratic, which is positive throughout if its curvature x[2] is above -1.
            D3 = (D_cold + D_hot - 2 * x[2] * np.sqrt(D_cold * D_hot)) / (hot - cold) ** 2 if len(terms) == 3 else 0.0
            D2 = (D_hot - D_cold) / (hot - cold) - D3 * (hot + cold)
            D1 = D_cold - p_ref - D2 * cold - D3 * cold**2
            return [*(D1, D2, D3)[: len(terms)], *free_C]

        def from_coefficients(values: Values) -> list[float]:
            D = np.polyval([values[name] for name in _D[::-1]], np.array([cold, hot])) + p_ref
            D_cold, D_hot = np.maximum(D, 1e-6)
            curvature = (D_cold + D_hot - values["D3"] * (hot - cold) ** 2) / (2 * np.sqrt(D_cold * D_hot))
            moduli = [np.log(D_cold / values["C"]), np.log(D_hot / values["C"]), curvature]
            inverse_C = [1 / values["C"]] if is_C_free else []
            return [*moduli[: len(terms)], *inverse_C]

        unknowns = ("D at the lowest temperature", "D at the highest temperature", "D between the isotherms")
        lowest_C, highest_C = self.bounds(table)["C"]
        bounds = {**dict.fromkeys(unknowns[:2], (-9.0, 16.0)), unknowns[2]: (-0.9, np.inf)}
        bounds["C"] = (1 / highest_C, 1 / lowest_C)
        C = ("C",) if is_C_free else ()
        return Coordinates((*terms, *C), (*unknowns[: len(terms)], *C), to_coefficients, from_coefficients, bounds)

    def restraints(self, table: Table, fluid: Compound | None) -> list[Restraint]:
        isotherm_count = isotherms_under_pressure(table)
        return [
            Restraint({"D3": 0.0}, "so that D is linear in T", is_needed=isotherm_count < 3),
            *super().restraints(table, fluid),
            Restraint({"D2": 0.0}, "so that D has no linear term", after="D3", is_needed=isotherm_count < 2),
            usual_C(table, unless_known_to=0.0),
        ]

    def staged(self, table: Table, held: Values, solve: SolveStage) -> Estimate | None:
        if self.settings["procedure"] != "staged":
            return None
        ambient, origin = extrapolate_isotherms(table, self.settings["p_ref"] * 1e6)
        rackett = solve(Rackett(), ambient, origin=origin)
        rows = [{"T/K": T, "rho/(kg/m3)": rho} for T, rho in zip(ambient["T"], ambient.measured, strict=True)]
        estimate = solve(self, table, origin=np.arange(len(table)), after=rackett)
        return replace(estimate, details={"Isotherms extrapolated to p_ref (not measurements)": rows})


def _fit_quadratic(T: Array, D: Array, held: Values) -> dict[str, float]:
    """Return the D1, D2 and D3 that fit these values of D with the smallest relative deviations."""
    return fit_terms(powers_of(T / _T_0, _D), D, held, np.abs(D) + 1e-3)


def extrapolate_isotherms(table: Table, p_ref: float) -> tuple[Table, Array]:
    """Return each isotherm's density at `p_ref`, from a quadratic in p through its points up to 10 MPa.

    Also return the derivatives of those densities with respect to the measured ones.
    """
    number = isotherms(table["T"])
    origin, temperatures = [], []
    for index in range(number.max() + 1):
        rows = np.flatnonzero((number == index) & (table["p"] <= _STAGE_LIMIT))
        if len(np.unique(table["p"][rows].round(-5))) < 3:
            raise InputError(
                f"The staged procedure needs three pressures up to 10 MPa on each isotherm, and the one at "
                f"{table['T'][number == index].mean():.6g} K has fewer. Leave out --set procedure=staged."
            )
        origin.append(np.zeros(len(table)))
        origin[-1][rows] = np.linalg.pinv(np.vander((table["p"][rows] - p_ref) / 1e6, 3))[-1]
        # T is extrapolated in the same way, in case it drifts along the isotherm.
        temperatures.append(origin[-1] @ table["T"])
    columns = {"T": np.array(temperatures), "density": np.array(origin) @ table.measured}
    ambient = Table(columns).with_labels(property="density", kind="extrapolated", file="the extrapolated isotherms")
    return ambient, np.array(origin)


FORMS = [RackettTait]
