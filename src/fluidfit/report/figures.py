"""The one way to describe a figure: a picture has panels, and a panel has two axes and some marks.

    points = Scatter(T, density, series=0, label=source)
    panel = Panel(Axis(axis_label("T")), Axis(axis_label("density")), [points])
    Picture("density", "The measured densities.", [panel])

A picture is plain data, so any plotting library can draw it. `render/draw.py` draws it with matplotlib.
The marks are in `marks.py`, and the labels in `labels.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:  # these import numpy, which would slow the start of commands that draw nothing
    from fluidfit.report.labels import Label
    from fluidfit.report.marks import Mark

# In inches, for the journals of the American Chemical Society.
COLUMN_WIDTH = 3.33
PAGE_WIDTH = 6.5
MM_PER_INCH = 25.4

SYNTHETIC_LABEL = "Synthetic data, not measurements"

Scale = Literal["linear", "log"]


@dataclass(frozen=True)
class Axis:
    label: Label = ""
    scale: Scale = "linear"
    limits: tuple[float, float] | None = None  # by default, wide enough for all marks
    whole_numbers: bool = False  # True puts the ticks at whole numbers, as for a count


@dataclass(frozen=True, eq=False)
class Panel:
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    _: KW_ONLY
    title: str = ""
    has_zero_line: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure with its caption. A report saves it as `figures/<name>.png` and `.pdf`.

    One legend stands below the panels. If there are several panels, they get the letters (a), (b) and so on, row by
    row. The caption refers to them by these letters.
    """

    name: str
    caption: str
    panels: Sequence[Panel]  # row by row
    _: KW_ONLY
    columns: int = 2  # the largest number of panels in one row
    size: tuple[float, float] | None = None  # width and height in inches; by default it follows from the panels
    size_includes_legend: bool = False  # otherwise the legend adds to the height
    row_heights: Sequence[float] | None = None  # relative to each other
    shared_axis: Literal["x", "y"] | None = None  # the axis whose limits and numbers all panels have in common
    synthetic: bool = False  # True prints `SYNTHETIC_LABEL` on the figure and in its caption

    @property
    def full_caption(self) -> str:
        """The caption as a report shows it. For synthetic data it says so, unless `caption` already does."""
        if self.synthetic and "synthetic data" not in self.caption.casefold():
            return f"{self.caption} {SYNTHETIC_LABEL}."
        return self.caption
