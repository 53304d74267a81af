"""What a reviewer asks of a budget: does the total follow, where is it worst, and do the data bear it out?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fluidfit.data.table import Array, Table
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.propagation import coverage_factor

# Two sources are compared only at states this close, unless a correlation carries one to the other.
SAME_STATE = {"T": 0.02, "p": 0.03e6}
_RANGE_MARGIN = {"T": 1.0, "p": 0.5e6}


@dataclass(frozen=True)
class Support:
    """A claimed total beside its parts, all as expanded uncertainties at the claim's k, in SI."""

    claimed: float
    parts: float
    unexplained: float  # in quadrature
    verdict: Literal["supported", "unexplained", "exceeded"]


def support(linear: Linear) -> Support | None:
    claim = linear.budget.claim
    if claim is None:
        return None
    claimed, parts = claim.k * float(linear.claimed()[0]), claim.k * float(np.sqrt(linear.variance()[0]))
    unexplained = float(np.sqrt(max(claimed**2 - parts**2, 0.0)))
    if abs(parts - claimed) <= claim.rounding * claimed:
        return Support(claimed, parts, unexplained, "supported")
    return Support(claimed, parts, unexplained, "exceeded" if parts > claimed else "unexplained")


def expanded(linear: Linear) -> Array:
    """U at each point, from the components, or from the claim if there are none."""
    u = np.sqrt(linear.variance()) if linear.budget.components else linear.claimed()
    return coverage_factor(linear.budget, linear.dof()) * u


def exceeds_claim(linear: Linear) -> Array:
    claim = linear.budget.claim
    limit = linear.claimed() * (1 + claim.rounding) if claim else np.inf
    return np.asarray(np.sqrt(linear.variance()) > limit)


@dataclass(frozen=True)
class Scatter:
    """Residuals against a budget. Each ratio is the RMS of residual over standard uncertainty."""

    within: float  # the fraction of the points that lie within twice their standard uncertainty
    ratio: float
    random_ratio: float | None  # about the mean, over the part that is not shared; None if there is no such part
    limit: float  # chance alone takes a ratio above this once in a hundred times

    @property
    def verdict(self) -> Literal["too-large", "not-random", "consistent"]:
        # An error that all points share is one draw, and may well reach 2 u.
        if self.ratio > max(self.limit, 2.0) or (self.ratio > self.limit and (self.random_ratio or 9) > self.limit):
            return "too-large"
        return "not-random" if (self.random_ratio or 0) > self.limit else "consistent"


def scatter(linear: Linear, residuals: Array) -> Scatter:
    u, shared = linear.assigned()
    random = np.sqrt(np.maximum(u**2 - shared**2, 0))
    dof = max(len(u) - 1, 1)
    random_ratio = None
    if len(u) > 1 and (random > 1e-6 * u).all():
        # The shared error follows its own uncertainty from point to point; take out the best multiple of that.
        pattern = (shared / random)[:, None]
        left = residuals / random - pattern @ np.linalg.lstsq(pattern, residuals / random)[0]
        random_ratio = float(np.sqrt(left @ left / dof))
    ratio = float(np.sqrt(np.mean((residuals / u) ** 2)))
    limit = float(np.sqrt(special.chdtri(dof, 0.01) / dof))
    return Scatter(float(np.mean(np.abs(residuals) <= 2 * u)), ratio, random_ratio, limit)


def neighbours(ours: Table, theirs: Table, can_carry: bool) -> tuple[Array, Array]:
    """Each of their points that can be compared, and the nearest of ours, as two lists of rows.

    With a correlation to carry a value over, that is every point within our range; without, only the same states.
    """
    from scipy.spatial import KDTree

    names = [name for name in SAME_STATE if name in ours and name in theirs]
    here, there = (np.nan_to_num(np.column_stack([table[name] for name in names])) for table in (ours, theirs))
    scales = np.array([SAME_STATE[name] for name in names])
    if not can_carry:
        distance, nearest = KDTree(here / scales).query(there / scales, p=np.inf)
        return np.flatnonzero(distance <= 1), nearest[distance <= 1]
    margins = np.array([_RANGE_MARGIN[name] for name in names])
    inside = ((there >= here.min(axis=0) - margins) & (there <= here.max(axis=0) + margins)).all(axis=1)
    spans = np.maximum(np.ptp(here, axis=0), margins)
    return np.flatnonzero(inside), KDTree(here / spans).query(there / spans)[1][inside]


def normalised_error(difference: Array, u: Array, u_other: Array) -> Array:
    """E_n of two independent results, with k = 2 for both. They agree where |E_n| is at most one.

    >>> float(normalised_error(np.array(1.0), np.array(0.3), np.array(0.4)))
    1.0
    """
    return np.asarray(difference / (2 * np.hypot(u, u_other)))
