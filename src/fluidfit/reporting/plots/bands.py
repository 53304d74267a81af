"""The uncertainty that the data state, and that of the fit, along the axis of a figure of deviations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fluidfit._messages import ComputationError, InputError
from fluidfit.data.table import Array
from fluidfit.models.correlation import propagate
from fluidfit.reporting.plots.plan import Plan
from fluidfit.reporting.points import COVERAGE, Points

_BINS = 12
_SAMPLE = 1500


@dataclass(frozen=True, eq=False)
class Band:
    x: Array
    half_width: Array


def stated_band(plan: Plan, x: Array, is_relative: bool) -> Band | None:
    """The median of the expanded uncertainties of the points that count."""
    points = plan.points
    counts = np.isin(points.rows, points.counted.rows)
    width = points.stated_percent if is_relative else COVERAGE * points.u / points.scale
    return _binned(x[counts], width[counts], np.median)


def fit_band(plan: Plan, x: Array, is_relative: bool) -> Band | None:
    """The largest expanded uncertainty of the correlation at the points that count."""
    correlation = plan.record.correlation
    if correlation._factor is None or not correlation._factor.any():
        return None
    sample: Points = plan.points.counted.telling(_SAMPLE)
    try:
        u = propagate(correlation, correlation._form.complete(sample.table), correlation._factor)
    except (InputError, ComputationError):
        return None
    with np.errstate(all="ignore"):
        width = COVERAGE * u / (np.abs(sample.calculated) / 100 if is_relative else sample.scale)
    return _binned(x[np.isin(plan.points.rows, sample.rows)], width, np.max)


def _binned(x: Array, width: Array, typical: Callable[[Array], float]) -> Band | None:
    known = np.isfinite(x) & np.isfinite(width)
    x, width = x[known], width[known]
    if not width.any() or not np.ptp(x):
        return None
    bins = _BINS if len(x) > 3 * _BINS else 4 * _BINS
    number = np.minimum(((x - x.min()) / np.ptp(x) * bins).astype(int), bins - 1)
    filled = np.unique(number)
    centres = np.array([np.median(x[number == n]) for n in filled])
    centres[[0, -1]] = x.min(), x.max()
    return Band(centres, np.array([typical(width[number == n]) for n in filled]))
