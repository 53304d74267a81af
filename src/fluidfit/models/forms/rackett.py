"""Liquid density at one pressure: Rackett's equation, as Outcalt (2011) writes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Setting, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.surface import isotherm_count, spans_pressure, varies_in_pressure
from fluidfit.substances.compound import Compound

RACKETT = "beta1 * beta2^-(1 + (1 - T/beta3)^beta4)"
P_REF = Setting("p_ref", 0.1, "the pressure at which Rackett's equation holds", unit="MPa", limits=(0, 1000))

# Rackett's own exponent, and a critical compressibility factor that is typical of organic liquids.
_EXPONENT, _Z_C = 2 / 7, 0.26
_BETA4_LIMITS = (0.05, 3.0)


class Rackett(LiquidForm):
    """rho = beta1 beta2^-(1 + (1 - T/beta3)^beta4), with T in K and rho in kg/m3.

    Outcalt's coefficients for methyl oleate, at 290 K, where her Table 2 has 877.5 kg/m3:

    >>> oleate = {"beta1": 170.56, "beta2": 0.39673, "beta3": 764.0, "beta4": 0.54249}
    >>> Rackett().calculate(oleate, Table({"T": np.array([290.0])})).round().tolist()
    [878.0]
    """

    name = "rackett"
    title = "liquid density at one pressure"
    measurand = "density"
    inputs: tuple[str, ...] = ("T",)
    equation = Equation(f"rho = {RACKETT}")
    coefficients: tuple[Coefficient, ...] = (
        Coefficient("beta1", "kg/m3"),
        Coefficient("beta2"),
        Coefficient("beta3", "K"),
        Coefficient("beta4"),
    )
    declared_settings: ClassVar[tuple[Setting, ...]] = (P_REF,)

    @classmethod
    def suitability(cls, table: Table) -> int:
        return 1

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if varies_in_pressure(table) == ("p" in cls.inputs) and isotherm_count(table) > 1:
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = self.complete(table)
        notices = self.gas_warnings(table)
        if "p" not in self.inputs and spans_pressure(table):
            message = "The pressure varies in these data, and rackett ignores it. Use --model rackett-tait."
            notices.append(Notice("pressure-ignored", message))
        return Prepared(self, table, notices=notices)

    def reference_line(self, table: Table) -> tuple[float, float]:
        """Estimate ln(rho) and the expansivity in the middle of the temperature range, at the reference pressure."""
        offset = table["T"] - mid_temperature(table)
        if np.ptp(offset) < 1:
            return float(np.log(table.measured).mean()), 1e-3
        slope, log_rho = np.polyfit(offset, np.log(table.measured), 1)
        return log_rho, -slope

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        log_rho, expansivity = self.reference_line(table)
        hottest = table["T"].max()
        if held.get("beta3", np.inf) < hottest:
            raise InputError(
                f"beta3 is a critical temperature in K. It must be above the data's highest temperature, {hottest:g} K."
            )
        # Each pair is beta3 and beta4. The first two pairs differ the most: a straight line that bends at the hottest
        # isotherm, and a curve that bends the other way throughout. Nearly straight data have a minimum near each.
        shapes = [(hottest + 0.5, 1.0), (hottest + 500, 2.5), (_estimate_critical_temperature(table, expansivity), 0.5)]
        for beta3, beta4 in [*shapes, (hottest + 5, 0.35), (hottest + 1000, 0.9), (hottest + 100, 0.1)]:
            yield _curve_through(log_rho, expansivity, mid_temperature(table), {"beta3": beta3, "beta4": beta4, **held})

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        T = mid_temperature(table)
        log_rho, expansivity = _log_rho_and_expansivity(values, T)
        shape = {"beta3": values["beta3"], "beta4": values["beta4"], **held}
        # Keep the curvature too, which is (1 - beta4) / (beta3 - T) times the slope.
        curvature = (1 - values["beta4"]) / (values["beta3"] - T)
        if "beta4" not in held:
            shape["beta4"] = float(np.clip(1 - curvature * (shape["beta3"] - T), *_BETA4_LIMITS))
        elif "beta3" not in held and curvature * (1 - held["beta4"]) > 0:
            shape["beta3"] = np.clip(T + (1 - held["beta4"]) / curvature, *self.bounds(table)["beta3"])
        return {**values, **_curve_through(log_rho, expansivity, T, shape)}

    def bounds(self, table: Table) -> Bounds:
        hottest = table["T"].max()
        return {"beta3": (hottest + 0.5, hottest + 2000), "beta4": _BETA4_LIMITS}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Replace beta1 and beta2 by ln(rho) and the expansivity, which the data determine directly."""
        if not {"beta1", "beta2"} <= set(free):
            return None
        shape = tuple(name for name in ("beta3", "beta4") if name in free)
        T, hottest = mid_temperature(table), table["T"].max()
        # The solver varies 1 / (beta3 - hottest + margin), in which the curvature is nearly linear.
        margin = 0.1 * np.ptp(table["T"])

        def to_coefficients(x: Any) -> list[Any]:
            given: dict[str, Any] = {**held, **dict(zip(shape, x[2:], strict=True))}
            if "beta3" in shape:
                given["beta3"] = hottest - margin + 1 / given["beta3"]
            return [*_betas(x[0], x[1], T, given["beta3"], given["beta4"]), *(given[name] for name in shape)]

        def inverse(beta3: float) -> float:
            return 1 / (beta3 - hottest + margin)

        def from_coefficients(values: Values) -> list[float]:
            return [
                *_log_rho_and_expansivity(values, T),
                *(inverse(values[n]) if n == "beta3" else values[n] for n in shape),
            ]

        nearest, furthest = self.bounds(table)["beta3"]
        bounds = {"beta3": (inverse(furthest), inverse(nearest))}
        replaces, unknowns = ("beta1", "beta2", *shape), ("ln(rho)", "expansivity", *shape)
        for_search = _curvature_coordinates(T, nearest, furthest) if len(shape) == 2 else None
        return Coordinates(replaces, unknowns, to_coefficients, from_coefficients, bounds, for_search)

    def restraints(self, table: Table, fluid: Compound | None) -> list[Restraint]:
        from fluidfit.substances.known_fluids import critical_temperature

        known = critical_temperature(fluid) if fluid else None
        estimated = _estimate_critical_temperature(table, self.reference_line(table)[1])
        count = isotherm_count(table)
        basis = "the expansivity" if count > 1 else "a typical expansivity"
        restraints = [
            Restraint({"beta3": estimated}, f"a critical temperature estimated from {basis}"),
            Restraint({"beta4": _EXPONENT}, "Rackett's own exponent of 2/7"),
        ]
        if known and known > table["T"].max() + 0.5:
            restraints.insert(0, Restraint({"beta3": known}, "the fluid's critical temperature"))
        if count == 1:
            restraints.append(Restraint({"beta2": _Z_C}, "a typical value, because one isotherm gives no slope in T"))
        return [replace(restraint, is_needed=count < 3, is_typical=True) for restraint in restraints]


def mid_temperature(table: Table) -> float:
    return float(table["T"].min() + table["T"].max()) / 2


def _betas(log_rho: Any, expansivity: Any, T: float, beta3: Any, beta4: Any) -> tuple[Any, Any]:
    """Return beta1 and beta2 of the curve that has this ln(rho) and expansivity at T."""
    power = (1 - T / beta3) ** beta4
    ln_beta2 = -expansivity * (beta3 - T) / (beta4 * power)
    return np.exp(log_rho + ln_beta2 * (1 + power)), np.exp(ln_beta2)


def _log_rho_and_expansivity(values: Values, T: float) -> tuple[float, float]:
    """Return ln(rho) and the expansivity at T. This is the inverse of `_betas`."""
    beta3, beta4, ln_beta2 = np.float64(values["beta3"]), values["beta4"], np.log(values["beta2"])
    power = (1 - T / beta3) ** beta4
    return np.log(values["beta1"]) - ln_beta2 * (1 + power), -ln_beta2 * beta4 * power / (beta3 - T)


def _curvature_coordinates(T: float, nearest: float, furthest: float) -> Coordinates:
    """Return unknowns for the search, in which the cost's narrow valley in beta3 and beta4 is straight.

    With q = 1 / (beta3 - T), the data determine the curvature (1 - beta4) q well, and q itself poorly. For a given
    curvature, the bounds of beta3 and beta4 allow a range of q. The last unknown is the position in that range, from 0
    to 1. `nearest` and `furthest` are the bounds of beta3.
    """
    q_min, q_max = 1 / (furthest - T), 1 / (nearest - T)
    convex, concave = (1 - limit for limit in _BETA4_LIMITS)

    def lowest_q(curvature: Any) -> Any:
        real = np.ravel(curvature)[0].real  # the curvature is a complex array while it is differentiated
        if real > convex * q_min:
            return curvature / convex
        if real < concave * q_min:
            return curvature / concave
        return q_min

    def to_coefficients(x: Any) -> list[Any]:
        q = (1 - x[3]) * lowest_q(x[2]) + x[3] * q_max
        beta3, beta4 = T + 1 / q, 1 - x[2] / q
        return [*_betas(x[0], x[1], T, beta3, beta4), beta3, beta4]

    def from_coefficients(values: Values) -> list[float]:
        q = 1 / (values["beta3"] - T)
        curvature = (1 - values["beta4"]) * q
        low = lowest_q(curvature)
        return [*_log_rho_and_expansivity(values, T), curvature, (q - low) / (q_max - low) if q_max > low else 1.0]

    bounds = {"curvature": (concave * q_max, convex * q_max), "position": (0.0, 1.0)}
    unknowns = ("ln(rho)", "expansivity", *bounds)
    return Coordinates(("beta1", "beta2", "beta3", "beta4"), unknowns, to_coefficients, from_coefficients, bounds)


def _curve_through(log_rho: float, expansivity: float, T: float, given: Values) -> dict[str, float]:
    """Return the coefficients `given`, and choose the others so that the curve passes through ln(rho) at T."""
    beta3, beta4 = np.float64(given["beta3"]), np.float64(given["beta4"])
    beta1, beta2 = _betas(log_rho, expansivity, T, beta3, beta4)
    exponent = 1 + (1 - T / beta3) ** beta4
    if "beta2" in given:
        beta1 = np.exp(log_rho) * given["beta2"] ** exponent
    elif "beta1" in given:
        beta2 = (given["beta1"] / np.exp(log_rho)) ** (1 / exponent)
    return {"beta1": beta1, "beta2": beta2, **given}


def _estimate_critical_temperature(table: Table, expansivity: float) -> float:
    """Return the critical temperature, in whole kelvin, at which Rackett's original equation has this expansivity."""
    T, hottest = mid_temperature(table), table["T"].max()
    candidates = np.ceil(hottest) + np.arange(2.0, 1999.0)
    slopes = -np.log(_Z_C) * _EXPONENT * (1 - T / candidates) ** (_EXPONENT - 1) / candidates
    return float(candidates[np.abs(slopes - expansivity).argmin()])


FORMS = [Rackett]
