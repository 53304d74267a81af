"""The legend of a figure. It stands below the panels, where it covers no data."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

from fluidfit.report.render.style import LEGEND_FONT_SIZE, POINTS_PER_INCH, Style

Entry = Artist | Container

_MAX_COLUMNS = 8
# All lengths are multiples of the font size, as matplotlib takes them.
_INCHES = LEGEND_FONT_SIZE / POINTS_PER_INCH
_MARGIN = 0.5
_SPACING: Style = {
    "handlelength": 2.0,
    "handletextpad": 0.4,
    "columnspacing": 1.0,
    "labelspacing": 0.3,
    "borderpad": 0,
    "borderaxespad": 0,
}
_KEY_WIDTH = _SPACING["handlelength"] + _SPACING["handletextpad"]


class Overlaid(Container):
    """An entry whose markers are drawn on top of each other, as matplotlib does with any tuple of them."""


class _LayoutAboveLegend(ConstrainedLayoutEngine):
    """Keeps the legend's height free, even if the user changes the size of the figure."""

    legend_height = 0.0  # inches

    def execute(self, fig: Figure) -> Any:
        bottom = self.legend_height / fig.get_figheight()
        self.set(rect=(0, bottom, 1, 1 - bottom))
        return super().execute(fig)


def add_legend(figure: Figure, series: Sequence[Entry], others: Sequence[Entry]) -> float:
    """Add the legend, and return its height in inches. A repeated label is shown once.

    The series of points have short labels, which fit in many columns. Lines and bands often have long labels, so they
    get rows of their own below the series. A legend of matplotlib has only one grid, so each part is one such legend.
    """
    room = figure.get_figwidth() / _INCHES - 2 * _MARGIN
    first, second = (
        {_wrapped(str(entry.get_label()), room - _KEY_WIDTH): entry for entry in entries}
        for entries in (series, others)
    )
    second = {label: entry for label, entry in second.items() if label not in first}
    together = first | second
    if not together:
        return 0.0
    widths = {label: _text_width(label) for label in together}

    def columns(part: dict[str, Entry]) -> int:
        return _columns([widths[label] for label in part], room)

    def rows(part: dict[str, Entry]) -> int:
        return math.ceil(len(part) / columns(part))

    # One grid for both kinds of entry is harder to read, so it must save more than one row, or need only one.
    is_in_parts = first and second and rows(together) > 1 and rows(first) + rows(second) <= rows(together) + 1
    parts: list[dict[str, Any]] = [first, second] if is_in_parts else [together]
    legends = [figure.legend(p.values(), list(p), loc="lower left", ncols=columns(p), **_SPACING) for p in parts]
    sizes = [np.divide(legend.get_window_extent().size, figure.dpi) for legend in legends]
    left, height = -max(width for width, _ in sizes) / 2, _MARGIN * _INCHES
    for legend, size in zip(legends[::-1], sizes[::-1], strict=True):
        legend.set_bbox_to_anchor(
            (0.5, 0), figure.transFigure + ScaledTranslation(left, height, figure.dpi_scale_trans)
        )
        height += size[1] + _SPACING["labelspacing"] * _INCHES
    engine = _LayoutAboveLegend()
    engine.legend_height = height
    figure.set_layout_engine(engine)
    return float(height)


def _text_width(label: str) -> float:
    font = FontProperties(size=LEGEND_FONT_SIZE)
    lines = re.sub(r"\\[a-z]+|[${}^_]", "", label).split("\n") if _has_mathematics(label) else label.split("\n")
    widest = max(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in lines)
    return float(widest / LEGEND_FONT_SIZE)


def _has_mathematics(label: str) -> bool:
    return bool(re.search(r"(?<!\\)\$", label))


def _wrapped(label: str, room: float) -> str:
    if _has_mathematics(label) or len(label) < room or (width := _text_width(label)) <= room:
        return label
    return textwrap.fill(label, max(int(0.93 * len(label) * room / width), 10), max_lines=3)


def _columns(widths: Sequence[float], room: float) -> int:
    """Return the smallest number of columns that gives as few rows as the room allows."""
    candidates = range(1, min(len(widths), _MAX_COLUMNS) + 1)
    fitting = [columns for columns in candidates if _grid_width(widths, columns) <= room]
    return min(fitting, key=lambda columns: math.ceil(len(widths) / columns), default=1)


def _grid_width(widths: Sequence[float], columns: int) -> float:
    """If the columns cannot be equally long, matplotlib makes the first ones longer."""
    rows, longer_columns = divmod(len(widths), columns)
    starts = [column * rows + min(column, longer_columns) for column in range(columns + 1)]
    text = sum(max(widths[starts[column] : starts[column + 1]]) for column in range(columns))
    return float(text + columns * _KEY_WIDTH + (columns - 1) * _SPACING["columnspacing"])
