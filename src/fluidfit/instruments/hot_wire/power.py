"""The check that a conductivity does not depend on the power with which it was measured."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fluidfit.instruments.hot_wire.reduction import Reduced

TOLERANCE = 0.0025
# d ln(lambda)/d ln(T) at constant pressure, from the lowest to the highest that is usual away from the critical point
_USUAL_EXPONENTS = {"gas": (0.0, 2.2), "liquid": (-1.5, 0.8)}
_LEAST_LIQUID_HEAT_CAPACITY = 5e5  # J/(m3 K)


@dataclass(frozen=True, eq=False)
class State:
    """Runs that began at one temperature and pressure.

    `change` is the relative change of the conductivity from the lowest power to the highest. The wire is warmer at
    the highest, which with the scatter explains a change within `allowed`. Both are None at a single power.
    """

    runs: list[Reduced]
    change: float | None = None
    allowed: tuple[float, float] | None = None

    @property
    def T(self) -> float:
        return float(np.mean([run.run.T for run in self.runs]))

    @property
    def p(self) -> float:
        return float(np.mean([run.run.p for run in self.runs]))

    @property
    def depends_on_power(self) -> bool | None:
        if self.change is None or self.allowed is None:
            return None
        return not self.allowed[0] <= self.change <= self.allowed[1]


def states(runs: list[Reduced]) -> list[State]:
    groups: list[list[Reduced]] = []
    for run in sorted(runs, key=lambda run: run.q):
        group = next((g for g in groups if abs(g[0].run.T - run.run.T) < 0.5 and _alike(g[0], run, 0.02)), None)
        if group is None:
            groups.append(group := [])
        group.append(run)
    checked = [_checked(group, [other[0] for other in groups]) for group in groups]
    return sorted(checked, key=lambda state: (round(state.T), state.p))


def _alike(first: Reduced, second: Reduced, share: float) -> bool:
    """Whether the phases are the same, and the pressures within that share of each other."""
    floor = 5e6 * share if _phase(first) == "liquid" else 0.0
    return _phase(first) == _phase(second) and abs(first.run.p - second.run.p) <= max(floor, share * first.run.p)


def _phase(run: Reduced) -> str:
    return "liquid" if run.fluid.heat_capacity > _LEAST_LIQUID_HEAT_CAPACITY else "gas"


def _checked(runs: list[Reduced], others: list[Reduced]) -> State:
    q, T, ln_conductivity, u = np.array([(r.q, r.T, np.log(r.fluid.conductivity), r.stat / 2) for r in runs]).T
    if q.max() < 1.2 * q.min():
        return State(runs)
    # The change along the least-squares line is this combination of the values.
    weights = np.ptp(q) * (q - q.mean()) / np.sum((q - q.mean()) ** 2)
    change, warming = float(weights @ ln_conductivity), float(weights @ np.log(T))
    margin = TOLERANCE + stdtrit(len(runs[0].t) - 2, 0.999) * np.linalg.norm(weights * u)
    low, high = sorted(exponent * warming for exponent in _exponents(runs[0], others))
    return State(runs, change, (float(low - margin), float(high + margin)))


def _exponents(run: Reduced, others: list[Reduced]) -> tuple[float, float]:
    """The limits of d ln(lambda)/d ln(T): from the nearest other isotherm if there is one, or else the usual ones."""
    neighbours = [other for other in others if abs(other.T - run.T) > 5 and _alike(run, other, 0.2)]
    if not neighbours:
        return _USUAL_EXPONENTS[_phase(run)]
    nearest = min(neighbours, key=lambda other: abs(other.T - run.T))
    exponent = np.log(nearest.fluid.conductivity / run.fluid.conductivity) / np.log(nearest.T / run.T)
    return 0.5 * exponent, 1.5 * exponent
