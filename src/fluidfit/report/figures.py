"""Tables and figures declared by their contents."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import MISSING, general
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Picture, ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Mapping[str, Any]
Column = tuple[str, Callable[[Row], str]]  # a header, and the cell of a row

BLACK = 3  # a series' index
T_AXIS, P_AXIS, ETA_AXIS = "$T$/K", "$p$/MPa", r"$\eta$/(mPa·s)"
DEVIATION_AXIS = r"$100\,(\eta_\mathrm{exp}-\eta_\mathrm{calc})/\eta_\mathrm{exp}$"
DEVIATION_NOTE = (
    "Deviation d = 100 (measured - calculated) / measured. AARD is the mean of |d|, and bias the mean of d."
)


def text(header: str, key: str | None = None) -> Column:
    def cell(row: Row) -> str:
        item = row[key or header]
        return ", ".join(item) if isinstance(item, list) else str(item)

    return header, cell


def number(header: str, key: str, unit: float = 1.0, digits: int = 5) -> Column:
    """To at most so many significant digits. `unit` is the SI value of the header's unit."""
    return header, lambda row: MISSING if row[key] is None else general(row[key] / unit, digits)


def fixed(header: str, key: str, decimals: int = 2) -> Column:
    return header, lambda row: MISSING if row[key] is None or math.isnan(row[key]) else f"{row[key]:z.{decimals}f}"


STATE = (fixed(heading("T"), "T"), number(heading("p"), "p", 1e6, 4))
STATISTICS = (text("n"), fixed("AARD/%", "aard"), fixed("bias/%", "bias"), fixed("RMS/%", "rms"), fixed("max/%", "max"))


def grid(title: str, rows: Iterable[Row], *columns: Column, note: str = "") -> ReportTable:
    return ReportTable(
        title, [header for header, _ in columns], [[cell(row) for _, cell in columns] for row in rows], note
    )


def bands(values: Array, edges: Sequence[float] | None, unit: str) -> dict[str, Array]:
    """The values in each band that has any, by its label. A band holds its upper edge; thirds are the default.

    >>> {label: mask.tolist() for label, mask in bands(np.array([0.1, 20.0, 60.0]), None, "MPa").items()}
    {'up to 20 MPa': [True, True, False], 'above 40 MPa': [False, False, True]}
    """
    edges = sorted(set(edges or (float(f"{values.max(initial=0) * third / 3:.2g}") for third in (1, 2))))
    labels = [f"up to {edges[0]:g}", *(f"{low:g} to {high:g}" for low, high in pairwise(edges)), f"above {edges[-1]:g}"]
    index = np.searchsorted(edges, values * (1 - 1e-9))
    return {f"{labels[n]} {unit}": index == n for n in np.unique(index)}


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
