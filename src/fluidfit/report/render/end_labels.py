"""Names each curve at its right end. This tells curves apart that are too close together for a legend."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from fluidfit.core.arrays import Array
from fluidfit.report.marks import Curve
from fluidfit.report.render.style import LEGEND_FONT_SIZE, POINTS_PER_INCH, colour, mathtext

_LABEL_X = 1.08  # as a fraction of the panel's width
_LINE_HEIGHT = 1.1 * LEGEND_FONT_SIZE  # points


def add_end_labels(axes: Axes, curves: Sequence[Curve]) -> None:
    """Print the labels to the right of the panel, each with a thin line to its curve. The limits must be final."""
    curves = [curve for curve in curves if np.isfinite(curve.y).any()]
    if not curves:
        return
    ends = np.array([np.column_stack([curve.x, curve.y])[np.isfinite(curve.y)][-1] for curve in curves])
    heights = (axes.transScale + axes.transLimits).transform(ends)[:, 1]
    panel_height = axes.bbox.height / axes.figure.dpi * POINTS_PER_INCH
    spread = _spread(heights, min(_LINE_HEIGHT / panel_height, 1 / len(curves)))
    for curve, end, height in zip(curves, ends, spread, strict=True):
        line = {"arrowstyle": "-", "color": colour(curve.series), "linewidth": 0.35, "relpos": (0, 0.5)}
        axes.annotate(
            mathtext(curve.label),
            end,
            (_LABEL_X, height),
            textcoords="axes fraction",
            fontsize=LEGEND_FONT_SIZE,
            verticalalignment="center",
            arrowprops={**line, "shrinkA": 1, "shrinkB": 1.5, "patchA": None},
        )


def _spread(heights: Array, gap: float) -> Array:
    """Move heights between 0 and 1 apart, up and down alike, until neighbours differ by at least `gap`."""
    order = np.argsort(heights)
    steps = gap * np.arange(len(heights))
    # Without the steps, the heights must only not decrease.
    rest = heights[order] - steps
    rising = (np.maximum.accumulate(rest) + np.minimum.accumulate(rest[::-1])[::-1]) / 2
    return np.asarray((rising.clip(gap / 2, 1 - gap / 2 - steps[-1]) + steps)[np.argsort(order)])
