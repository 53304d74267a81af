"""Legends that stand outside the axes, where they cover no data."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from fluidfit.report.render.style import LEGEND_FONT_SIZE, Style

_POINTS_PER_INCH = 72
_LETTER_WIDTH = 0.47  # of the font size, on average
_MAX_COLUMNS = 8
_SPACING: Style = {
    "handlelength": 1.7,
    "handletextpad": 0.4,
    "columnspacing": 0.9,
    "labelspacing": 0.25,
    "borderpad": 0.1,
}


def add_legend(figure: Figure, entries: Sequence[Artist], above: bool = False) -> float:
    """Add a legend with as many columns as fit, and return its height in inches. A repeated label is shown once."""
    by_label = {str(entry.get_label()): entry for entry in entries}
    if not by_label:
        return 0.0
    letters_in_a_line = int(figure.get_figwidth() * _POINTS_PER_INCH / LEGEND_FONT_SIZE / _LETTER_WIDTH)
    labels = [_wrapped(label, letters_in_a_line - 8) for label in by_label]
    candidates = range(1, min(len(labels), _MAX_COLUMNS) + 1)
    columns = max((n for n in candidates if _width_in_letters(labels, n) <= letters_in_a_line), default=1)
    rows = math.ceil(len(labels) / columns)
    location: Any = "outside upper center" if above else "outside lower center"
    figure.legend(by_label.values(), labels, loc=location, ncols=math.ceil(len(labels) / rows), **_SPACING)
    lines = rows + sum(label.count("\n") for label in labels)
    return (lines * 1.25 + 0.8) * LEGEND_FONT_SIZE / _POINTS_PER_INCH


def _wrapped(label: str, letters: int) -> str:
    has_mathematics = re.search(r"(?<!\\)\$", label)
    return label if has_mathematics or len(label) <= letters else textwrap.fill(label, letters, max_lines=3)


def _width_in_letters(labels: Sequence[str], columns: int) -> float:
    """Estimate the width of a legend. If the columns cannot be equally long, matplotlib makes the first ones longer."""
    lengths = [len(re.sub(r"\\[a-z]+|[${}^_]", "", label)) for label in labels]
    rows, longer_columns = divmod(len(labels), columns)
    starts = [column * rows + min(column, longer_columns) for column in range(columns + 1)]
    return sum(max(lengths[starts[column] : starts[column + 1]]) + 6.5 for column in range(columns))
