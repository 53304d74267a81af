"""The kinds of mark that a panel of a figure can hold. All values are in the units on the axes.

A mark says what it means, and the renderer decides how it looks. Marks with the same `series` number have the same
colour, and the same shape of marker. A mark whose `series` is None belongs to no series, and is grey. A mark that has
a `label` gets an entry in the legend.

The points of a numbered series are filled, and those of an `Ordered` series are open. A point that is set apart from
its series (`hollow=True`) is hollow among filled points, and crossed out among open ones. A caption must use the word
that fits.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.report.labels import Label

BLACK = 3  # the series whose colour is black
DOTTED = 3  # the pattern of dashes that is a row of dots


@dataclass(frozen=True)
class Ordered:
    """One of several series that have an order, such as isotherms. Its colour goes from dark blue to orange."""

    index: int  # from 0, for the lowest
    count: int


Series = int | Ordered
Prominence = Literal["high", "medium", "low"]


@dataclass(frozen=True, eq=False)
class Scatter:
    """Points. Their role is one of these:

    - `data`: the marker of the series. A point outside the axes' limits is drawn at the edge, with an arrow.
    - `trace`: small dots, for the many readings of one recorded signal.
    - `calculated`: the correlation's value at each point, where no curve can be drawn.
    - `overlay`: the same for another correlation. `series` then counts the other correlations.
    - `highlight`: a ring around a point.
    """

    x: Array
    y: Array
    series: Series | None = None
    label: Label = ""
    _: KW_ONLY
    role: Literal["data", "trace", "calculated", "overlay", "highlight"] = "data"
    shape: int | None = None  # the number of the marker, where it stands for something else than the colour does
    hollow: bool = False  # for points that are set apart from their series, such as those excluded from a fit
    # Among many sources: `high` is in front, `medium` is open, and `low` is small, pale and behind the others.
    prominence: Prominence | None = None
    # Each point's row in the report's table of points. The legend counts those of them that have no value to draw.
    rows: Array | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, which is broken wherever a value is NaN. Its role is one of these:

    - `calculated`: a line in the colour of the series.
    - `overlay`: another correlation, shown for comparison. `series` then counts the other correlations.
    - `uncertainty`: one edge of the uncertainty of a fit.
    """

    x: Array
    y: Array
    series: Series = BLACK
    label: Label = ""
    _: KW_ONLY
    role: Literal["calculated", "overlay", "uncertainty"] = "calculated"
    dashes: int = 0  # the number of the pattern of a calculated curve; 0 is a solid line
    thin: bool = False  # for a panel with many curves
    label_at_end: bool = False  # True prints the label to the right of the panel, and not in the legend


@dataclass(frozen=True, eq=False)
class ErrorBars:
    """A vertical bar through each point, from y - half_width to y + half_width. The points are a mark of their own."""

    x: Array
    y: Array
    half_width: Array
    series: Series | None = None
    label: Label = ""


@dataclass(frozen=True, eq=False)
class Band:
    """A shaded area behind the points, which is broken wherever a value is NaN."""

    x: Array
    low: Array
    high: Array
    label: Label = ""


@dataclass(frozen=True, eq=False)
class Bars:
    """Horizontal bars, listed from the top. Each sequence has one item for each bar."""

    names: Sequence[str]
    lengths: Sequence[float]
    series: Sequence[int | None]
    notes: Sequence[str]  # printed at the end of the bars


@dataclass(frozen=True, eq=False)
class Histogram:
    """A histogram, which is filled if it has no series, and is an outline otherwise."""

    edges: Array
    heights: Array
    series: int | None = None
    label: Label = ""


@dataclass(frozen=True, eq=False)
class ReferenceLine:
    """A line across the whole panel, at one value of the given axis."""

    axis: Literal["x", "y"]
    value: float
    series: int | None = None
    label: Label = ""


Mark = Scatter | Curve | ErrorBars | Band | Bars | Histogram | ReferenceLine


def legend_line(label: str, dashes: int = 0, thin: bool = False) -> Curve:
    """Return a black entry for the legend, to explain curves that have the colours of their points."""
    return Curve(np.empty(0), np.empty(0), BLACK, label, dashes=dashes, thin=thin)


def legend_hollow(label: str) -> Scatter:
    """Return a grey entry for the legend, to explain the points that are set apart. It is drawn as they are."""
    return Scatter(np.empty(0), np.empty(0), None, label, hollow=True)


def legend_error_bar(label: str) -> ErrorBars:
    """Return a grey entry for the legend, to explain the error bars of all series."""
    nowhere = np.full(1, np.nan)
    return ErrorBars(nowhere, nowhere, nowhere, None, label)
