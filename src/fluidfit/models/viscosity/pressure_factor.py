"""Tait's pressure factor ((D + p) / (D + 0.1))^E, by which pressure raises a viscosity.

E and D/E are straight lines in T. Temperatures are in K, and p and D are in MPa.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import span
from fluidfit.models.declarations import Coefficient, Coordinates, Restraint, Values, joined

P_REF = 0.1  # MPa
AMBIENT_LIMIT = 0.2e6  # Pa: a point up to this pressure counts as ambient

STEPS = ("E = a + b*T", "D = E * (c + d*T)")
FACTOR = f"((D + p) / (D + {P_REF}))^E"
COEFFICIENTS = (Coefficient("a"), Coefficient("b", "1/K"), Coefficient("c", "MPa"), Coefficient("d", "MPa/K"))


@dataclass(frozen=True)
class BoundedLine:
    """A straight line in T whose value must stay between `low` and `high`.

    It does so over a whole range of T if it does so at both ends. So the solver varies the values at the two ends, in
    place of the intercept and the slope.
    """

    name: str
    intercept: str  # the name of that coefficient
    slope: str
    low: float
    high: float
    # Below this value the viscosity is nearly linear in the logarithm of the line's value, and above it in the inverse.
    transition: float

    def at(self, values: Values, T: Any) -> Any:
        return values[self.intercept] + values[self.slope] * T

    def through(self, ends: Any, T_range: tuple[float, float]) -> tuple[Any, Any]:
        """Return the intercept and the slope of the line that has these values at the ends of the range."""
        slope = (ends[1] - ends[0]) / (T_range[1] - T_range[0])
        return ends[0] - slope * T_range[0], slope

    def unknown(self, value: float) -> float:
        """Transform a value of the line into the solver's unknown, in which the cost has no plateau to stop on."""
        return float(np.log1p(self.transition / min(max(value, self.low), self.high)))

    def value(self, unknown: Any) -> Any:
        """Transform the solver's unknown back into a value of the line."""
        return self.transition / np.expm1(unknown)

    @property
    def limits(self) -> tuple[float, float]:
        """The bounds of the solver's unknown."""
        return self.unknown(self.high), self.unknown(self.low)

    def coordinates(self, T_range: tuple[float, float], free: Sequence[str], held: Values) -> Coordinates | None:
        """Return the unknowns for the line's two ends. If one coefficient is fixed, only the lower end is bounded."""
        if self.intercept in free and self.slope in free:
            ends = (f"{self.name} at the lowest temperature", f"{self.name} at the highest temperature")
            return Coordinates(
                (self.intercept, self.slope),
                ends,
                lambda x: self.through(self.value(x), T_range),
                lambda values: [self.unknown(self.at(values, T)) for T in T_range],
                dict.fromkeys(ends, self.limits),
            )
        if self.intercept in free:
            lowest_term = min(held[self.slope] * T for T in T_range)
            return Coordinates(
                (self.intercept,),
                (self.name,),
                lambda x: [self.value(x[0]) - lowest_term],
                lambda values: [self.unknown(values[self.intercept] + lowest_term)],
                {self.name: self.limits},
            )
        if self.slope in free:
            lowest_slope = max((self.low - held[self.intercept]) / T for T in T_range)
            names = (self.slope,)
            bounds = {self.slope: (lowest_slope, np.inf)}
            return Coordinates(names, names, list, lambda values: [values[self.slope]], bounds)
        return None

    def with_held(self, values: Values, held: Values, T_range: tuple[float, float]) -> dict[str, float]:
        """Return the intercept and the slope, with those in `held` fixed and a similar value in mid-range."""
        T, ends = np.mean(T_range), np.clip(self.at(values, np.array(T_range)), self.low, self.high)
        middle = self.value(np.mean([self.unknown(end) for end in ends]))
        if self.slope in held:
            return {
                self.intercept: held.get(self.intercept, middle - held[self.slope] * T),
                self.slope: held[self.slope],
            }
        if self.intercept in held:
            return {self.intercept: held[self.intercept], self.slope: (middle - held[self.intercept]) / T}
        return {name: values[name] for name in (self.intercept, self.slope)}


# At E = 1000 an isotherm is almost an exponential in p. They differ by 0.05 % where ln(eta) has risen by 1.
EXPONENT = BoundedLine("E", "a", "b", low=0.01, high=1000.0, transition=1.0)
PRESSURE_SCALE = BoundedLine("D/E", "c", "d", low=1e-4, high=1e6, transition=100.0)


def restraints(is_one_isotherm: bool) -> list[Restraint]:
    return [
        Restraint({"a": EXPONENT.high, "b": 0.0}, "which makes each isotherm an exponential in p"),
        Restraint({"b": 0.0}, "so that E is the same at every temperature", is_needed=is_one_isotherm),
        Restraint({"d": 0.0}, "so that D/E is the same at every temperature", is_needed=is_one_isotherm),
    ]


def range_of(T: Array) -> tuple[float, float]:
    return float(T.min()), float(T.max())


def parameters(values: Values, T: Any) -> tuple[Any, Any]:
    """Return D in MPa, and E."""
    E = EXPONENT.at(values, T)
    return E * PRESSURE_SCALE.at(values, T), E


def factor(D: Any, E: Any, p: Any) -> Any:
    """Return eta(p) / eta(0.1 MPa).

    >>> round(factor(D=99.9, E=2.0, p=100.1), 9)
    4.0
    """
    return ((D + p) / (D + P_REF)) ** E


def coordinates(T: Array, free: Sequence[str], held: Values) -> Coordinates | None:
    return joined(*(line.coordinates(range_of(T), free, held) for line in (EXPONENT, PRESSURE_SCALE)))


def with_held(values: Values, held: Values, T: Array) -> dict[str, float]:
    """Return a, b, c and d, with those in `held` fixed and the others changed to keep a similar pressure factor."""
    return {**EXPONENT.with_held(values, held, range_of(T)), **PRESSURE_SCALE.with_held(values, held, range_of(T))}


def sign_warnings(values: Values, T: Array) -> list[Notice]:
    """Warn if D or E is zero or negative at any of these temperatures."""
    D, E = parameters(values, T)
    if not (is_unphysical := (D <= 0) | (E <= 0)).any():
        return []
    message = (
        f"D or E is not positive at {span(T[is_unphysical])} K, so the calculated effect of pressure has no meaning "
        "there. Do not use the correlation at those temperatures."
    )
    return [Notice("unphysical", message)]
