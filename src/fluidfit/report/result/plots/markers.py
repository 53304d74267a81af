"""The points of a figure: one marker for each series, hollow if excluded, and at the edge if off the scale."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from fluidfit.core.arrays import Array
from fluidfit.report.levels import MOST_LEVELS, levels
from fluidfit.report.render.style import marker, plain
from fluidfit.report.result.plots.contents import Plan

_CROWDED = 400  # points, from which on the markers shrink
_RASTERISED = 5000  # points, from which on a PDF holds them as an image
_GREY = "#555555"


@dataclass(frozen=True, eq=False)
class PointGroup:
    label: str
    members: Array  # a mask over the plan's points
    index: int  # of its marker and colour


class Markers(Line2D):
    """Points that know their rows in the record's table."""

    rows: Array


def series(plan: Plan) -> list[PointGroup]:
    points = plan.points
    source, is_added = points.label("source"), points.has_role("added")
    # A source keeps its marker from one figure to the next.
    order = list(dict.fromkeys(plan.record.table.label("source")))
    groups: list[tuple[str, Array]]
    if plan.group == "source":
        found = [PointGroup(name or "data", source == name, order.index(name)) for name in points.distinct("source")]
        if len(found) > MOST_LEVELS:
            rest = np.logical_or.reduce([one.members for one in found[MOST_LEVELS - 1 :]])
            found[MOST_LEVELS - 1 :] = [PointGroup(f"{len(found) - MOST_LEVELS + 1} more sources", rest, len(order))]
        return found
    if plan.group == "none":
        groups = [("", ~is_added)]
    elif plan.group == "phase":
        groups = [(name or "phase not stated", points.label("phase") == name) for name in points.distinct("phase")]
    else:
        values = np.where(is_added, np.nan, points.column(plan.group))
        groups = [(level.label, level.members) for level in levels(plan.group, values)]
        groups.append((f"{plan.group} not stated", np.isnan(values)))
    groups = [(label, members & ~is_added) for label, members in groups]
    groups += [(name, is_added & (source == name)) for name in points.where(is_added).distinct("source")]
    return [PointGroup(label, members, index) for index, (label, members) in enumerate(groups) if members.any()]


def draw_points(axes: Axes, plan: Plan, found: list[PointGroup], x: Array, y: Array) -> list[Line2D]:
    """Draw within the limits that the axes have now, and return the entries of the legend."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set_autoscale_on(False)
    edge_x, edge_y = np.clip(x, left, right), np.clip(y, bottom, top)
    is_known, is_excluded = np.isfinite(x) & np.isfinite(y), plan.points.has_role("excluded")
    shrink = min(1.0, max(0.3, (_CROWDED / len(x)) ** 0.3))
    entries = []
    for one in found:
        for hollow in (False, True):
            chosen = one.members & is_known & (is_excluded == hollow)
            if chosen.any():
                look = marker(one.index, hollow)
                look["markersize"] *= 1.15 if hollow else shrink
                look["markeredgewidth"] *= 1 if hollow else shrink
                drawn = Markers(edge_x[chosen], edge_y[chosen], zorder=3 + hollow, label=plain(one.label), **look)
                drawn.rows = plan.points.rows[chosen]
                _add(axes, drawn, len(x))
        if one.label:
            entries.append(Line2D([], [], label=plain(one.label), **marker(one.index, all(is_excluded[one.members]))))
    if (is_excluded & is_known).any():
        entries.append(Line2D([], [], label="hollow: excluded", **{**marker(0, hollow=True), "color": _GREY}))
    beyond = {(0, 1): y > top, (0, -1): y < bottom, (1, 0): x > right, (-1, 0): x < left}
    for direction, chosen in beyond.items():
        if chosen.any():
            _add(axes, Line2D(edge_x[chosen], edge_y[chosen], **_arrow(*direction)), len(x))
    if count := int((np.logical_or.reduce(list(beyond.values())) & is_known).sum()):
        look = {**_arrow(0, 1), "marker": r"$\uparrow$", "markersize": 6, "markeredgewidth": 0.2}
        entries.append(Line2D([], [], label=f"off scale ({count})", **look))
    if not is_known.all():
        entries.append(Line2D([], [], linestyle="none", label=f"no value to draw ({(~is_known).sum()})"))
    return entries


def _add(axes: Axes, drawn: Line2D, count: int) -> None:
    drawn.set(clip_on=False, in_layout=False, rasterized=count > _RASTERISED)
    axes.add_line(drawn)


def _arrow(dx: int, dy: int) -> dict[str, Any]:
    """An arrow that points at the edge from within, so that it covers no label."""
    outline = np.array([(0, -1), (0, -0.3), (-0.16, -0.55), (0, -0.3), (0.16, -0.55)])
    codes = [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO]
    shape = Path(outline @ np.array([(dy, -dx), (dx, dy)]), codes)
    look = {"linestyle": "none", "fillstyle": "none", "color": "black", "markeredgewidth": 0.5, "zorder": 5}
    return {"marker": shape, "markersize": 20, **look}


def places(figure: Figure) -> Iterator[tuple[int, float, float]]:
    """Each point's row, and where it is drawn, as shares of the figure's width and height from the top left."""
    for axes in figure.axes:
        for drawn in axes.lines:
            if isinstance(drawn, Markers):
                shares = (drawn.get_transform() - figure.transFigure).transform(drawn.get_xydata())
                yield from zip(drawn.rows.tolist(), shares[:, 0].tolist(), (1 - shares[:, 1]).tolist(), strict=True)
