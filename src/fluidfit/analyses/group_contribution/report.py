"""Estimated conductivities of oils and biodiesels, beside Lima Neto's tables and a measured ester."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import MISSING
from fluidfit.models.correlation import Correlation
from fluidfit.report.document import Block, Document
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CELSIUS = np.arange(20.0, 101.0, 10.0)
_MEASURED_AT = CELSIUS[1:]  # Perkins and Huber's measurements begin at 29 degrees Celsius
_IN_THE_PAPER = {"oil": ("Oils", 1, 3), "biodiesel": ("Biodiesels", 3, 4)}  # its figure and its table


@dataclass(frozen=True, eq=False)
class Estimated:
    name: str
    liquid: str
    curve: Array  # at `CELSIUS`
    A: float
    B: float
    published: Mapping[str, float] | None  # the paper's A and B

    @property
    def published_curve(self) -> Array:
        return self.published["A"] - self.published["B"] * CELSIUS if self.published else np.nan * CELSIUS


def document(title: str, estimates: Sequence[Estimated], oleate: Correlation, notices: Sequence[Notice]) -> Document:
    blocks: list[Block] = [
        "Sastri and Rao's method, with Constantinou and Gani's critical temperatures and boiling points, averaged by "
        "mole fraction. An oil is taken as its free fatty acids. The lines k = A - B t are fitted from 20 to 100 °C."
    ]
    measured = oleate(T=_MEASURED_AT + 273.15, p=0.1e6)
    for liquid in dict.fromkeys(estimate.liquid for estimate in estimates):
        chosen = [estimate for estimate in estimates if estimate.liquid == liquid]
        heading, figure, table = _IN_THE_PAPER[liquid]
        ester = measured if liquid == "biodiesel" else None
        caption = f"{heading}: thermal conductivity estimated by group contribution."
        name = heading.lower()
        if any(estimate.published for estimate in chosen):
            caption += f" Beside it are the lines of Lima Neto's Table {table}, which stand for its Figure {figure}."
            name = f"figure-{figure}-{name}"
        blocks += [_grid(heading, table, chosen, ester), Picture(name, caption, partial(_draw, chosen, table, ester))]
    return Document(title, blocks, notices)


def _grid(title: str, table: int, estimates: Sequence[Estimated], ester: Array | None) -> ReportTable:
    header = ["profile", "A", "B"]
    rows = [[e.name, f"{e.A:.4f}", f"{e.B:.6f}"] for e in estimates]
    if any(e.published for e in estimates):
        header += [f"A, Table {table}", f"B, Table {table}"]
        for row, e in zip(rows, estimates, strict=True):
            row += [f"{e.published['A']:.4f}", f"{e.published['B']:.5f}"] if e.published else [MISSING] * 2
    note = "A is in W/(m K) and B in W/(m K²)."
    if ester is not None:
        slope, A = np.polyfit(_MEASURED_AT, ester, 1)
        note += f" Perkins and Huber's correlation of measured methyl oleate has A = {A:.4f} and B = {-slope:.6f}."
    return ReportTable(title, header, rows, note)


def _draw(estimates: Sequence[Estimated], table: int, ester: Array | None) -> Figure:
    from fluidfit.report.render import style

    is_beside = any(estimate.published for estimate in estimates)
    figure, panels = style.new_panels(1, 1 + is_beside, style.WIDE if is_beside else style.COLUMN, sharey=True)
    for axes, title in zip(panels, ("The method, calculated here", f"Lima Neto's Table {table}"), strict=False):
        for index, estimate in enumerate(estimates):
            curve = estimate.curve if axes is panels[0] else estimate.published_curve
            look = {**style.marker(index), "linestyle": "-", "linewidth": 0.5}
            axes.plot(CELSIUS, curve, label=style.plain(estimate.name), **look)
        if ester is not None:
            axes.plot(_MEASURED_AT, ester, "k--", label="methyl oleate (Perkins 2011)")
        axes.set(title=title, xlabel="$t$/°C")
    panels[0].set_ylabel(style.axis_label("conductivity"))
    style.legend(figure)
    return figure
