"""The uncertainty that the data state, and that of the fit, along the x axis of a figure of deviations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.models.correlation import band_factor, form_of, propagate
from fluidfit.report.result.plots.contents import FigureContents
from fluidfit.report.result.points import COVERAGE

_BINS = 12
_MAX_SAMPLED_POINTS = 1500


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """An expanded uncertainty along the x axis, in the units on the axes."""

    x: Array
    half_width: Array  # NaN where the band is broken
    source: str = ""  # the source that states it, if the figure shows several

    @property
    def widest(self) -> float:
        return float(np.nanmax(self.half_width))


def stated_uncertainty(contents: FigureContents) -> Uncertainty | None:
    """Return the local mean of the uncertainty of the first source that states one.

    Sources are not mixed, because their different uncertainties would give a jagged band.
    """
    points = contents.points
    width = points.stated_percent if contents.in_percent else COVERAGE * points.u / points.scale
    is_stated = (width > 0) & ~points.has_role("added")
    sources = points.distinct("source")
    for name in sources:
        chosen = is_stated & (points.label("source") == name)
        if band := _binned(contents, contents.x_values[chosen], width[chosen], np.mean):
            return replace(band, source=name if len(sources) > 1 else "")
    return None


def fit_uncertainty(contents: FigureContents) -> Uncertainty | None:
    """Return the local maximum of the correlation's uncertainty.

    It is calculated at the points that count in the statistics. If the figure has none of those, all points are used.
    """
    correlation, points = contents.record.correlation, contents.points
    factor = band_factor(correlation)
    if factor is None or not factor.any():
        return None
    sample = (points.counted or points).sample(_MAX_SAMPLED_POINTS)
    try:
        u = propagate(correlation, form_of(correlation).complete(sample.table), factor)
    except (InputError, ComputationError):
        return None
    with np.errstate(all="ignore"):
        width = COVERAGE * u / (np.abs(sample.calculated) / 100 if contents.in_percent else sample.scale)
    return _binned(contents, contents.x_values[np.isin(points.rows, sample.rows)], width, np.max)


def _binned(
    contents: FigureContents, x: Array, width: Array, summarise: Callable[[Array], float]
) -> Uncertainty | None:
    """Sort the points into bins along x, and return a band with one width for each bin."""
    is_log = contents.spec.x_scale == "log"
    is_drawable = np.isfinite(x) & np.isfinite(width)
    if is_log:
        is_drawable &= x > 0
    if not width[is_drawable].any() or not np.ptp(x[is_drawable]):
        return None
    order = np.argsort(x[is_drawable])
    x, width = x[is_drawable][order], width[is_drawable][order]
    position = np.log(x) if is_log else x
    fraction = (position - position[0]) / np.ptp(position)
    # With few points, narrow bins let the band follow each point, and a gap between points means nothing.
    has_many_points = len(x) > 3 * _BINS
    bins = _BINS if has_many_points else 4 * _BINS
    widest_gap = contents.widest_gap if has_many_points else np.inf
    bin_number = np.minimum((fraction * bins).astype(int), bins - 1)
    breaks = np.flatnonzero(np.diff(fraction) > widest_gap) + 1
    corners = []
    for piece in np.split(np.arange(len(x)), breaks):
        groups = [piece[bin_number[piece] == number] for number in np.unique(bin_number[piece])]
        middles = [(np.median(x[rows]), summarise(width[rows])) for rows in groups]
        corners += [(x[piece[0]], middles[0][1]), *middles, (x[piece[-1]], middles[-1][1]), (np.nan, np.nan)]
    band_x, half_width = np.transpose(corners[:-1])
    return Uncertainty(band_x, half_width)
