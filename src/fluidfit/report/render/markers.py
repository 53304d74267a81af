"""Draws the data points of a panel. A point outside the limits of the axes is drawn at the edge, with an arrow."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from fluidfit.core.arrays import Array
from fluidfit.report.marks import Ordered, Scatter
from fluidfit.report.render.legend import Entry, Overlaid
from fluidfit.report.render.style import Style, cross_style, mathtext, scatter_style

MAX_VECTOR_POINTS = 5000  # in a panel. With more, a PDF stores the points as an image, so that it opens quickly.
_MAX_FULL_SIZE_POINTS = 400  # in a panel. With more, the markers become smaller.


class Markers(Line2D):
    """Drawn points that know their row numbers in the report's table of points, so that the page can link the two."""

    rows: Array


def draw_data(axes: Axes, marks: Sequence[Scatter]) -> tuple[list[Entry], list[Entry]]:
    """Draw the points within the present limits of the axes.

    Return the legend's entries for the series, and those that explain the points that are set apart or not drawn.
    """
    if not marks:
        return [], []
    count = sum(len(mark.x) for mark in marks)
    for mark in marks:
        _draw_markers(axes, mark, count)
    has_crosses = any(_is_crossed_out(mark) and len(mark.x) for mark in marks)
    series: list[Entry] = []
    entries: list[Entry] = []
    for mark in (mark for mark in marks if mark.label):
        is_explanation = mark.hollow and mark.series is None
        explains_crosses = is_explanation and has_crosses and mark.shape is None
        (entries if is_explanation else series).append(_legend_entry(mark, _is_crossed_out(mark) or explains_crosses))
    off_scale = _draw_arrows(axes, marks)
    if off_scale:
        style = {**_arrow_style(dx=0, dy=1), "marker": r"$\uparrow$", "markersize": 6, "markeredgewidth": 0.2}
        entries.append(Line2D([], [], label=f"off scale ({off_scale})", **style))
    listed_in_table = [mark for mark in marks if mark.rows is not None]
    undefined = sum(np.count_nonzero(~_has_value(mark.x, mark.y)) for mark in listed_in_table)
    if undefined:
        entries.append(Line2D([], [], linestyle="none", label=f"no value to draw ({undefined})"))
    return series, entries


def _is_crossed_out(mark: Scatter) -> bool:
    return mark.hollow and isinstance(mark.series, Ordered)


def _legend_entry(mark: Scatter, is_crossed_out: bool) -> Entry:
    marker = Line2D([], [], label=mathtext(mark.label), **scatter_style(mark))
    return Overlaid([marker, Line2D([], [], **cross_style())], label=mathtext(mark.label)) if is_crossed_out else marker


def marker_positions(figure: Figure) -> Iterator[tuple[int, float, float]]:
    """Yield each point's row number, x and y. These are fractions of the figure's size, measured from the top left."""
    for axes in figure.axes:
        for line in axes.lines:
            if isinstance(line, Markers):
                # In matplotlib, the transform A - B applies A, and then the inverse of B.
                data_to_figure = line.get_transform() - figure.transFigure
                x, y = data_to_figure.transform(line.get_xydata()).T
                yield from zip(line.rows.tolist(), x.tolist(), (1 - y).tolist(), strict=True)


def _has_value(x: Array, y: Array) -> Array:
    return np.isfinite(x) & np.isfinite(y)


def _draw_markers(axes: Axes, mark: Scatter, points_in_panel: int) -> None:
    has_value = _has_value(mark.x, mark.y)
    if not has_value.any():
        return
    style = scatter_style(mark)
    if mark.hollow:  # these must stay visible among many other points
        style["markersize"] *= 1.15
        style["zorder"] = 4
    else:
        crowding_factor = (_MAX_FULL_SIZE_POINTS / points_in_panel) ** 0.3
        factor = min(1.0, max(0.3, crowding_factor))
        style["markersize"] *= factor
        style["markeredgewidth"] *= factor**0.5
        style["zorder"] = 3 + 0.4 / len(mark.x)  # a large series must not hide a small one
        style["zorder"] += {"high": 0.6, "low": -0.6}.get(mark.prominence or "", 0)
    x, y = np.clip(mark.x[has_value], *axes.get_xlim()), np.clip(mark.y[has_value], *axes.get_ylim())
    if mark.rows is None:
        line = Line2D(x, y, label=mathtext(mark.label), **style)
    else:
        line = Markers(x, y, label=mathtext(mark.label), **style)
        line.rows = mark.rows[has_value]
    _add_unclipped(axes, line, points_in_panel)
    if _is_crossed_out(mark):
        _add_unclipped(axes, Line2D(x, y, **cross_style()), points_in_panel)


def _draw_arrows(axes: Axes, marks: Sequence[Scatter]) -> int:
    """Draw an arrow at each point that is outside the limits, and return the number of such points."""
    x, y = np.concatenate([mark.x for mark in marks]), np.concatenate([mark.y for mark in marks])
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    # The key is the direction (dx, dy) of the arrow.
    outside = {(0, 1): y > top, (0, -1): y < bottom, (1, 0): x > right, (-1, 0): x < left}
    for direction, is_outside in outside.items():
        if is_outside.any():
            at_edge = np.clip(x[is_outside], left, right), np.clip(y[is_outside], bottom, top)
            _add_unclipped(axes, Line2D(*at_edge, **_arrow_style(*direction)), len(x))
    is_off_scale = np.any(list(outside.values()), axis=0) & _has_value(x, y)
    return int(is_off_scale.sum())


def _add_unclipped(axes: Axes, line: Line2D, points_in_panel: int) -> None:
    line.set(clip_on=False, in_layout=False, rasterized=points_in_panel > MAX_VECTOR_POINTS)
    axes.add_line(line)


def _arrow_style(dx: int, dy: int) -> Style:
    """Return a marker in the shape of an arrow. It points at the edge from inside, so that it covers no label."""
    outline = np.array([(0, -1), (0, -0.3), (-0.16, -0.55), (0, -0.3), (0.16, -0.55)])
    codes = [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO]
    rotation = np.array([(dy, -dx), (dx, dy)])
    return {
        "marker": Path(outline @ rotation, codes),
        "markersize": 20,
        "markeredgewidth": 0.5,
        "fillstyle": "none",
        "linestyle": "none",
        "color": "black",
        "zorder": 5,
    }
