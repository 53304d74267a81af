"""The checks of a budget: against its claimed total, against the scatter of data, and against a second source."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.propagation import coverage_factor

# Without a correlation, two points are compared only if their states differ by at most this, in K and Pa.
_SAME_STATE = {"T": 0.02, "p": 0.03e6}
# With a correlation, a point is compared if it lies at most this far outside the range of the first source.
_RANGE_MARGIN = {"T": 1.0, "p": 0.5e6}

ScatterVerdict = Literal["consistent", "understated", "random-understated", "random-overstated"]


@dataclass(frozen=True)
class ClaimCheck:
    """A claimed total compared with its components. All are expanded uncertainties with the claim's k, in SI."""

    claimed: float
    from_components: float
    unexplained: float  # the root of the difference between the squares of the two
    verdict: Literal["supported", "unexplained", "exceeded"]


def check_claim(linear: Linear) -> ClaimCheck | None:
    """Compare the claimed total with the components. Return None if the budget claims no total."""
    claim = linear.budget.claim
    if claim is None:
        return None
    claimed = claim.k * float(linear.claimed_u()[0])
    from_components = claim.k * float(np.sqrt(linear.variance()[0]))
    unexplained = float(np.sqrt(max(claimed**2 - from_components**2, 0.0)))
    if abs(from_components - claimed) <= claim.rounding * claimed:
        return ClaimCheck(claimed, from_components, unexplained, "supported")
    return ClaimCheck(claimed, from_components, unexplained, "exceeded" if from_components > claimed else "unexplained")


def expanded_uncertainty(linear: Linear) -> Array:
    """Return U at each point. It comes from the components, or from the claimed total if there are none."""
    u = np.sqrt(linear.variance()) if linear.budget.components else linear.claimed_u()
    return coverage_factor(linear.budget, linear.dof()) * u


def exceeds_claim(linear: Linear) -> Array:
    """Tell for each point whether the components add up to more than the claimed total."""
    claim = linear.budget.claim
    limit = linear.claimed_u() * (1 + claim.rounding) if claim else np.inf
    return np.asarray(np.sqrt(linear.variance()) > limit)


@dataclass(frozen=True)
class ScatterCheck:
    """The residuals of a correlation compared with a budget."""

    within: float  # the fraction of the points whose residual is at most twice their standard uncertainty
    ratio: float  # the RMS of residual / u
    # The same, after the shared error is removed from the residuals and from u. None if all of u is shared.
    random_ratio: float | None
    verdict: ScatterVerdict


def check_scatter(linear: Linear, residuals: Array) -> ScatterCheck:
    """Test whether the residuals agree with the budget, by chi-square tests at the 1 % significance level."""
    u, u_shared = linear.total_and_shared_u()
    dof = max(len(u) - 1, 1)
    upper, lower = np.sqrt(special.chdtri(dof, [0.01, 0.99]) / dof)

    def ratio_without_shared_error(scale: Array) -> float:
        """Return the RMS of residual / scale, after subtracting the multiple of `u_shared` that fits best."""
        design = (u_shared / scale)[:, None]
        remainder = residuals / scale - design @ np.linalg.lstsq(design, residuals / scale)[0]
        return float(np.sqrt(remainder @ remainder / dof))

    u_random = np.sqrt(np.maximum(u**2 - u_shared**2, 0))
    has_random_part = len(u) > 1 and (u_random > 1e-6 * u).all()
    random_ratio = ratio_without_shared_error(u_random) if has_random_part else None
    ratio = float(np.sqrt(np.mean((residuals / u) ** 2)))
    verdict: ScatterVerdict = "consistent"
    # An error that all points share does not average out, so it may well raise the ratio to 2.
    if ratio_without_shared_error(u) > upper or ratio > max(upper, 2.0):
        verdict = "understated"
    elif random_ratio is not None and random_ratio > upper:
        verdict = "random-understated"
    # A fit absorbs some of the scatter, so only a ratio far below the lower limit counts.
    elif random_ratio is not None and random_ratio < lower / 2:
        verdict = "random-overstated"
    return ScatterCheck(float(np.mean(np.abs(residuals) <= 2 * u)), ratio, random_ratio, verdict)


def pair_points(first: Table, second: Table, has_correlation: bool) -> tuple[Array, Array]:
    """Return the rows of the second source that can be compared, and for each the nearest row of the first.

    A correlation can adjust a value to another state, so with one, every point within the first source's range is
    compared. Without one, only points at the same state are compared.
    """
    from scipy.spatial import KDTree

    names = [name for name in _SAME_STATE if name in first and name in second]
    first_states = np.nan_to_num(np.column_stack([first[name] for name in names]))
    second_states = np.nan_to_num(np.column_stack([second[name] for name in names]))
    if not has_correlation:
        tolerances = np.array([_SAME_STATE[name] for name in names])
        distance, nearest = KDTree(first_states / tolerances).query(second_states / tolerances, p=np.inf)
        return np.flatnonzero(distance <= 1), nearest[distance <= 1]
    margins = np.array([_RANGE_MARGIN[name] for name in names])
    low, high = first_states.min(axis=0) - margins, first_states.max(axis=0) + margins
    inside = ((second_states >= low) & (second_states <= high)).all(axis=1)
    widths = np.maximum(np.ptp(first_states, axis=0), margins)
    _, nearest = KDTree(first_states / widths).query(second_states / widths)
    return np.flatnonzero(inside), nearest[inside]


def normalised_error(difference: Array, u: Array, u_other: Array) -> Array:
    """Return the normalised error En of two independent results, with k = 2 for both. They agree if |En| <= 1.

    >>> float(normalised_error(np.array(1.0), np.array(0.3), np.array(0.4)))
    1.0
    """
    return np.asarray(difference / (2 * np.hypot(u, u_other)))
