"""A smooth band of uncertainty along the x axis of a figure, from the uncertainties of single points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array

_BINS = 12
_STEPS = 60  # along one piece of a band
_REACH = 20  # steps to each side, over which the width is averaged


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """An expanded uncertainty along the x axis, in the units on the axes."""

    x: Array
    half_width: Array  # NaN where the band is broken

    @property
    def widest(self) -> float:
        return float(np.nanmax(self.half_width))


def smooth_band(
    x: Array,
    width: Array,
    summarise: Callable[[Array], float] = np.mean,
    is_log: bool = False,
    widest_gap: float = np.inf,
) -> Uncertainty | None:
    """Sort the points into bins along x, and return a smooth curve through the width that `summarise` gives each bin.

    The band is broken at a gap between points that is wider than `widest_gap`, a fraction of the range of x.
    There is no band if the points have only one value of x.
    """
    is_drawable = np.isfinite(x) & np.isfinite(width) & (width > 0)
    if is_log:
        is_drawable &= x > 0
    if not is_drawable.any() or not np.ptp(x[is_drawable]):
        return None
    order = np.argsort(x[is_drawable])
    x, width = x[is_drawable][order], width[is_drawable][order]
    position = np.log(x) if is_log else x
    fraction = (position - position[0]) / np.ptp(position)
    # With few points, narrow bins give each point its own say, and a gap between points means nothing.
    has_many_points = len(x) > 3 * _BINS
    bins = _BINS if has_many_points else 4 * _BINS
    bin_number = np.minimum((fraction * bins).astype(int), bins - 1)
    breaks = np.flatnonzero(has_many_points & (np.diff(fraction) > widest_gap)) + 1
    pieces = []
    for piece in np.split(np.arange(len(x)), breaks):
        groups = [piece[bin_number[piece] == number] for number in np.unique(bin_number[piece])]
        middles, widths = np.transpose([(np.median(fraction[rows]), summarise(width[rows])) for rows in groups])
        # The outer points lie a little beyond the middles of their bins, so the curve is stretched to reach them.
        along = np.linspace(fraction[piece[0]], fraction[piece[-1]], _STEPS)
        pieces += [np.array([along, _smoothed(middles, widths)]), np.full((2, 1), np.nan)]
    along, half_width = np.hstack(pieces[:-1])
    band_x = position[0] + along * np.ptp(position)
    return Uncertainty(np.exp(band_x) if is_log else band_x, half_width)


def _smoothed(x: Array, width: Array) -> Array:
    """Return a moving average of the width at even steps of x. Unlike a polynomial, it does not overshoot a jump."""
    logarithm = np.interp(np.linspace(x[0], x[-1], _STEPS), x, np.log(width))
    # A mirror image through each end keeps the value and the slope there.
    padded = np.pad(logarithm, _REACH, "reflect", reflect_type="odd")
    window = np.hanning(2 * _REACH + 1)
    return np.asarray(np.exp(np.convolve(padded, window / window.sum(), "valid")))
