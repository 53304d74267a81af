"""What a reviewer asks of a budget: does the total follow, where is it worst, and do the data bear it out?"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.propagation import coverage_factor

# Two sources are compared only at states this close, unless a correlation carries one to the other.
SAME_STATE = {"T": 0.02, "p": 0.03e6}
_RANGE_MARGIN = {"T": 1.0, "p": 0.5e6}


@dataclass(frozen=True)
class ClaimCheck:
    """A claimed total beside its parts, all as expanded uncertainties at the claim's k, in SI."""

    claimed: float
    parts: float
    unexplained: float  # in quadrature
    verdict: Literal["supported", "unexplained", "exceeded"]


def support(linear: Linear) -> ClaimCheck | None:
    claim = linear.budget.claim
    if claim is None:
        return None
    claimed, parts = claim.k * float(linear.claimed()[0]), claim.k * float(np.sqrt(linear.variance()[0]))
    unexplained = float(np.sqrt(max(claimed**2 - parts**2, 0.0)))
    if abs(parts - claimed) <= claim.rounding * claimed:
        return ClaimCheck(claimed, parts, unexplained, "supported")
    return ClaimCheck(claimed, parts, unexplained, "exceeded" if parts > claimed else "unexplained")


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
    """Residuals against a budget. Each ratio is an RMS of residual over standard uncertainty."""

    within: float  # the fraction of the points that lie within twice their standard uncertainty
    ratio: float
    random_ratio: float | None  # less a common shift, over the part that is not shared; None if there is none
    verdict: Literal["consistent", "understated", "random-understated", "random-overstated"]


def scatter(linear: Linear, residuals: Array) -> Scatter:
    """Chi-square tests at 1 %."""
    u, shared = linear.assigned()
    dof = max(len(u) - 1, 1)
    upper, lower = np.sqrt(special.chdtri(dof, [0.01, 0.99]) / dof)

    def spread(scale: Array) -> float:
        """What is left when the shared error, which follows its own u from point to point, is taken out."""
        pattern = (shared / scale)[:, None]
        left = residuals / scale - pattern @ np.linalg.lstsq(pattern, residuals / scale)[0]
        return float(np.sqrt(left @ left / dof))

    random = np.sqrt(np.maximum(u**2 - shared**2, 0))
    random_ratio = spread(random) if len(u) > 1 and (random > 1e-6 * u).all() else None
    ratio = float(np.sqrt(np.mean((residuals / u) ** 2)))
    found = partial(Scatter, float(np.mean(np.abs(residuals) <= 2 * u)), ratio, random_ratio)
    # An error that all points share is a single draw, and may well reach 2 u.
    if spread(u) > upper or ratio > max(upper, 2.0):
        return found("understated")
    if random_ratio is not None and random_ratio > upper:
        return found("random-understated")
    # A fit hides some scatter, so only a gross shortfall counts.
    return found("random-overstated" if random_ratio is not None and random_ratio < lower / 2 else "consistent")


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
