"""The Tait factor by which pressure raises a viscosity, with E and D/E straight lines in T. In K and MPa."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.models.declarations import Coefficient, Coordinates, Restraint, Values, joined
from fluidfit.properties.quantities import Quantity

P_REF = 0.1  # MPa
AMBIENT_LIMIT = 0.2e6  # Pa: a point up to this pressure counts as ambient

STEPS = ("E = a + b*T", "D = E * (c + d*T)")
FACTOR = f"((D + p) / (D + {P_REF}))^E"
COEFFICIENTS = (Coefficient("a"), Coefficient("b", "1/K"), Coefficient("c", "MPa"), Coefficient("d", "MPa/K"))
PRESSURE_COEFFICIENT = Quantity("pressure_viscosity_coefficient", "alpha", "1/Pa", "1/GPa", 1e-9, r"\alpha")


@dataclass(frozen=True)
class Line:
    """A straight line in T that must stay within limits. It does so everywhere if it does at both ends."""

    name: str
    intercept: str
    slope: str
    low: float
    high: float
    knee: float  # the viscosity goes with the logarithm of a smaller value, and with the inverse of a larger one

    def at(self, values: Values, T: Any) -> Any:
        return values[self.intercept] + values[self.slope] * T

    def through(self, ends: Any, span: tuple[float, float]) -> tuple[Any, Any]:
        slope = (ends[1] - ends[0]) / (span[1] - span[0])
        return ends[0] - slope * span[0], slope

    def unknown(self, value: float) -> float:
        """A stand-in for the line's value that has no plateau on which a solver could stall."""
        return float(np.log1p(self.knee / min(max(value, self.low), self.high)))

    def value(self, unknown: Any) -> Any:
        return self.knee / np.expm1(unknown)

    @property
    def limits(self) -> tuple[float, float]:
        return self.unknown(self.high), self.unknown(self.low)

    def coordinates(self, span: tuple[float, float], free: Sequence[str], held: Values) -> Coordinates | None:
        """The line's two ends, or what is left of them when a coefficient is held."""
        if self.intercept in free and self.slope in free:
            ends = (f"{self.name} at the lowest temperature", f"{self.name} at the highest temperature")
            return Coordinates(
                (self.intercept, self.slope),
                ends,
                lambda x: self.through(self.value(x), span),
                lambda values: [self.unknown(self.at(values, T)) for T in span],
                dict.fromkeys(ends, self.limits),
            )
        if self.intercept in free:
            least = min(held[self.slope] * T for T in span)
            return Coordinates(
                (self.intercept,),
                (self.name,),
                lambda x: [self.value(x[0]) - least],
                lambda values: [self.unknown(values[self.intercept] + least)],
                {self.name: self.limits},
            )
        if self.slope in free:
            least = max((self.low - held[self.intercept]) / T for T in span)
            own = (self.slope,)
            return Coordinates(own, own, list, lambda values: [values[self.slope]], {self.slope: (least, np.inf)})
        return None

    def like(self, values: Values, held: Values, span: tuple[float, float]) -> dict[str, float]:
        """The line with the `held` coefficient that does what this one does in the middle of the range."""
        T, ends = np.mean(span), np.clip(self.at(values, np.array(span)), self.low, self.high)
        middle = self.value(np.mean([self.unknown(end) for end in ends]))
        if self.slope in held:
            return {
                self.intercept: held.get(self.intercept, middle - held[self.slope] * T),
                self.slope: held[self.slope],
            }
        if self.intercept in held:
            return {self.intercept: held[self.intercept], self.slope: (middle - held[self.intercept]) / T}
        return {name: values[name] for name in (self.intercept, self.slope)}


# At E = 1000 an isotherm is an exponential in p, to 0.05 % where the viscosity has risen by a factor of e.
EXPONENT = Line("E", "a", "b", low=0.01, high=1000.0, knee=1.0)
PRESSURE_SCALE = Line("D/E", "c", "d", low=1e-4, high=1e6, knee=100.0)


def restraints(is_one_isotherm: bool) -> list[Restraint]:
    return [
        Restraint({"a": EXPONENT.high, "b": 0.0}, "which makes each isotherm an exponential in p"),
        Restraint({"b": 0.0}, "so that E is the same at every temperature", is_needed=is_one_isotherm),
        Restraint({"d": 0.0}, "so that D/E is the same at every temperature", is_needed=is_one_isotherm),
    ]


def span_of(T: Array) -> tuple[float, float]:
    return float(T.min()), float(T.max())


def parameters(values: Values, T: Any) -> tuple[Any, Any]:
    """D in MPa, and E."""
    E = EXPONENT.at(values, T)
    return E * PRESSURE_SCALE.at(values, T), E


def factor(D: Any, E: Any, p: Any) -> Any:
    """eta(p) / eta(0.1 MPa).

    >>> round(factor(D=99.9, E=2.0, p=100.1), 9)
    4.0
    """
    return ((D + p) / (D + P_REF)) ** E


def pressure_coefficient(D: Any, E: Any, p: Array) -> dict[str, Array]:
    """d ln(eta) / dp at constant T, in 1/Pa."""
    with np.errstate(all="ignore"):
        return {PRESSURE_COEFFICIENT.name: 1e-6 * E / (D + p)}


def coordinates(T: Array, free: Sequence[str], held: Values) -> Coordinates | None:
    return joined(*(line.coordinates(span_of(T), free, held) for line in (EXPONENT, PRESSURE_SCALE)))


def with_held(values: Values, held: Values, T: Array) -> dict[str, float]:
    """a, b, c and d, moved as little as the `held` ones allow."""
    return {**EXPONENT.like(values, held, span_of(T)), **PRESSURE_SCALE.like(values, held, span_of(T))}


def not_positive(values: Values, T: Array) -> list[Notice]:
    """The warning for temperatures at which the straight lines have run through zero."""
    D, E = parameters(values, T)
    if not (is_lost := (D <= 0) | (E <= 0)).any():
        return []
    where = " to ".join(dict.fromkeys(f"{end:.6g}" for end in span_of(T[is_lost])))
    message = f"D or E is not positive at {where} K, so the effect of pressure there has no meaning. Do not use it."
    return [Notice("unphysical", message)]
