"""The data points of a result's figure, sorted into series."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.report.levels import MAX_LEVELS, levels
from fluidfit.report.marks import BLACK, Ordered, Prominence, Scatter, Series, legend_hollow
from fluidfit.report.result.plots.contents import FigureContents

_MAX_NAMED = 9  # of many sources; more colours are hard to tell apart
_COLOURS = [series for series in range(10) if series != BLACK]
_FILLED_SHAPES = (0, 1, 2)


@dataclass(frozen=True, eq=False)
class DataSeries:
    """Points that have the same marker, such as those of one source or one isotherm."""

    label: str
    members: Array  # a mask over the figure's points
    series: Series  # chooses the marker and the colour
    prominence: Prominence | None = None
    shape: int | None = None  # of the marker, if it is not that of the series


def data_marks(contents: FigureContents, all_series: list[DataSeries], y: Array) -> list[Scatter]:
    """Return the points of each series, given the value of every point on the y axis."""
    x, rows, is_excluded = contents.x_values, contents.points.rows, contents.points.has_role("excluded")
    marks = []
    for series in all_series:
        kept, excluded = series.members & ~is_excluded, series.members & is_excluded
        if kept.any():
            mark = Scatter(x[kept], y[kept], series.series, series.label, rows=rows[kept])
            marks.append(replace(mark, shape=series.shape, prominence=series.prominence))
        if excluded.any():
            label = "" if kept.any() else series.label
            mark = Scatter(x[excluded], y[excluded], series.series, label, hollow=True, rows=rows[excluded])
            marks.append(replace(mark, shape=series.shape, prominence=series.prominence))
    if (is_excluded & np.isfinite(x) & np.isfinite(y)).any():
        marks.append(legend_hollow("excluded"))
    return marks


def series_of(contents: FigureContents) -> list[DataSeries]:
    if contents.group == "source":
        return _by_source(contents)
    points = contents.points
    source, is_added = points.label("source"), points.has_role("added")
    groups: list[tuple[str, Array]]
    ordered = 0  # how many of the groups, from the first, have an order
    if contents.group == "none":
        groups = [("", ~is_added)]
    elif contents.group == "phase":
        groups = [(name or "phase not stated", points.label("phase") == name) for name in points.distinct("phase")]
    else:
        values = np.where(is_added, np.nan, points.column(contents.group))
        groups = [(level.label, level.members) for level in levels(contents.group, values)]
        ordered = len(groups)
        groups.append((f"{contents.group} not stated", np.isnan(values)))
    # Points that the form added are no measurements, so they are always series of their own.
    groups = [(label, members & ~is_added) for label, members in groups]
    groups += [(name, is_added & (source == name)) for name in points.where(is_added).distinct("source")]
    return [
        DataSeries(label, members, Ordered(number, ordered) if number < ordered else number)
        for number, (label, members) in enumerate(groups)
        if members.any()
    ]


def _by_source(contents: FigureContents) -> list[DataSeries]:
    source = contents.points.label("source")
    # Sources are numbered over the whole result, so that each has the same marker in every figure.
    order = list(dict.fromkeys(contents.record.table.label("source")))
    names = contents.points.distinct("source")
    if len(names) == 1 and not contents.overlays:  # then there is nothing to tell the points from
        return [DataSeries("", source == names[0], order.index(names[0]))]
    if contents.ranks_sources:
        return _by_size(contents)
    found = [DataSeries(contents.name_of(name), source == name, order.index(name)) for name in names]
    if len(found) <= MAX_LEVELS:
        return found
    named, rest = found[: MAX_LEVELS - 1], found[MAX_LEVELS - 1 :]
    members = np.logical_or.reduce([series.members for series in rest])
    return [*named, DataSeries(f"{len(rest)} more sources", members, len(order))]


def _by_size(contents: FigureContents) -> list[DataSeries]:
    """Put the user's data in front, name the other sources that have the most points, and draw the rest in grey."""
    points, source = contents.points, contents.points.label("source")
    is_own = contents.is_own
    own = points.where(is_own).distinct("source")
    found = [
        DataSeries(contents.name_of(name), is_own & (source == name), BLACK, "high", _FILLED_SHAPES[number % 3])
        for number, name in enumerate(own)
    ]
    sizes = Counter(source[~is_own])
    largest = [name for name, _ in sizes.most_common(_MAX_NAMED if len(sizes) > _MAX_NAMED + 1 else None)]
    for name in (name for name in sizes if name in largest):  # in their own order, which is that of the years
        rank = largest.index(name)
        colour = _COLOURS[rank % len(_COLOURS)]
        found.append(DataSeries(contents.name_of(name), ~is_own & (source == name), colour, "medium", (rank + 1) % 11))
    if rest := len(sizes) - len(largest):
        found.append(DataSeries(f"{rest} other sources", ~is_own & ~np.isin(source, largest), 0, "low"))
    return found
