"""Figures as data."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fluidfit.core.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLACK = 3  # a series' index
T_AXIS, P_AXIS, ETA_AXIS = "$T$/K", "$p$/MPa", r"$\eta$/(mPa·s)"
DEVIATION_AXIS = r"$100\,(\eta_\mathrm{exp}-\eta_\mathrm{calc})/\eta_\mathrm{exp}$"


@dataclass(frozen=True)
class Picture:
    """A figure, drawn only if a report is written. It is saved as `figures/<name>.png` and `.pdf`."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    synthetic: bool = False


@dataclass(frozen=True, eq=False)
class Series:
    """Points or a curve, in the units on the axes. Series with one `index` have one colour."""

    x: Array
    y: Array
    index: int
    label: str = ""  # plain text
    kind: Literal["points", "hollow", "curve", "histogram"] = "points"  # a histogram's x are its edges
    dashes: int = 0  # which of the curves' patterns


def legend_line(label: str, dashes: int = 0) -> Series:
    """A black entry in the legend, for curves that take their points' colours."""
    return Series(np.empty(0), np.empty(0), BLACK, label, "curve", dashes)


@dataclass(frozen=True, eq=False)
class Panel:
    x_label: str
    y_label: str
    series: Sequence[Series]
    has_zero_line: bool = False
    x_text: str = ""  # a user's words, which follow the label


def picture(name: str, caption: str, synthetic: bool, *panels: Panel) -> Picture:
    return Picture(name, caption + " Synthetic data, not measurements." * synthetic, partial(_draw, panels, synthetic))


def _draw(panels: Sequence[Panel], synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    columns, rows = min(len(panels), 2), math.ceil(len(panels) / 2)
    size = (style.COLUMN[0] if columns == 1 else style.WIDE[0], style.COLUMN[1] * rows)
    figure, all_axes = style.new_panels(rows, columns, size)
    for axes, panel in zip(all_axes, panels, strict=True):
        for series in panel.series:
            label = style.plain(series.label) or None
            if series.kind == "histogram":
                outline = {"color": style.line(series.index)["color"], "linewidth": 1.1}
                look: dict[str, Any] = outline if series.index else {"fill": True, "color": "0.75"}
                axes.stairs(series.y, series.x, label=label, **look)
                axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
            elif series.kind in ("points", "hollow"):
                axes.plot(series.x, series.y, label=label, **style.marker(series.index, series.kind == "hollow"))
            else:
                look = {**style.line(series.index), "linestyle": style.line(series.dashes)["linestyle"]}
                axes.plot(series.x, series.y, label=label, zorder=1.8, **look)
        if panel.has_zero_line:
            style.zero_line(axes)
        axes.set(xlabel=panel.x_label + style.plain(panel.x_text), ylabel=panel.y_label)
    style.legend(figure)
    if synthetic:
        style.mark_synthetic(figure)
    return figure
