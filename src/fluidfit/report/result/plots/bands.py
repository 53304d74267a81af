"""The uncertainty that the data state, and that of the fit, along the axis of a figure of deviations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.models.correlation import band_factor, form_of, propagate
from fluidfit.report.result.plots.curves import TWO_PHASE_GAP
from fluidfit.report.result.plots.contents import Plan
from fluidfit.report.result.points import COVERAGE

_BINS = 12
_SAMPLE = 1500


@dataclass(frozen=True, eq=False)
class Band:
    x: Array
    half_width: Array  # NaN where the band is broken
    source: str = ""  # whose it is, where a figure shows several

    @property
    def widest(self) -> float:
        return float(np.nanmax(self.half_width))


def stated_band(plan: Plan, x: Array, is_relative: bool) -> Band | None:
    """The mean expanded uncertainty of the first source that states one. Two sources' would make one jagged band."""
    points = plan.points
    width = points.stated_percent if is_relative else COVERAGE * points.u / points.scale
    is_stated, source = (width > 0) & ~points.has_role("added"), points.label("source")
    sources = points.distinct("source")
    for name in sources:
        own = is_stated & (source == name)
        if band := _binned(plan, x[own], width[own], np.mean):
            return replace(band, source=name if len(sources) > 1 else "")
    return None


def fit_band(plan: Plan, x: Array, is_relative: bool) -> Band | None:
    """The largest expanded uncertainty of the correlation at the points that count, or else at all of them."""
    correlation, points = plan.record.correlation, plan.points
    factor = band_factor(correlation)
    if factor is None or not factor.any():
        return None
    sample = (points.counted or points).sample(_SAMPLE)
    try:
        u = propagate(correlation, form_of(correlation).complete(sample.table), factor)
    except (InputError, ComputationError):
        return None
    with np.errstate(all="ignore"):
        width = COVERAGE * u / (np.abs(sample.calculated) / 100 if is_relative else sample.scale)
    return _binned(plan, x[np.isin(points.rows, sample.rows)], width, np.max)


def _binned(plan: Plan, x: Array, width: Array, typical: Callable[[Array], float]) -> Band | None:
    is_log = plan.spec.x_scale == "log"
    known = np.isfinite(x) & np.isfinite(width) & ((x > 0) | (not is_log))
    if not width[known].any() or not np.ptp(x[known]):
        return None
    order = np.argsort(x[known])
    x, width = x[known][order], width[known][order]
    position = np.log(x) if is_log else x
    share = (position - position[0]) / np.ptp(position)
    bins = _BINS if len(x) > 3 * _BINS else 4 * _BINS
    number = np.minimum((share * bins).astype(int), bins - 1)
    gap = TWO_PHASE_GAP if plan.x == "density" and len(x) > 3 * _BINS else np.inf
    breaks = np.flatnonzero(np.diff(share) > gap) + 1
    corners = []
    for stretch in np.split(np.arange(len(x)), breaks):
        groups = [stretch[number[stretch] == n] for n in np.unique(number[stretch])]
        middles = [(np.median(x[rows]), typical(width[rows])) for rows in groups]
        corners += [(x[stretch[0]], middles[0][1]), *middles, (x[stretch[-1]], middles[-1][1]), (np.nan, np.nan)]
    along, half_width = np.transpose(corners[:-1])
    return Band(along, half_width)
