"""What a study of group contributions shows: the estimated conductivities, Lima Neto's lines and a measured ester."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.models.correlation import Correlation
from fluidfit.report.document import Block, Document
from fluidfit.report.figures import PAGE_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Label, Math, axis_label, over
from fluidfit.report.marks import Curve, Mark, Ordered
from fluidfit.report.tables import Column, ReportTable, fixed, tabulate, text

CELSIUS = np.arange(20.0, 101.0, 10.0)
_OLEATE_CELSIUS = CELSIUS[1:]  # Perkins and Huber's measurements of methyl oleate begin at 29 degrees Celsius
_MAX_END_LABELS = 16  # more do not fit beside a panel, and go into the legend
_TITLES = {"oil": "Oils", "biodiesel": "Biodiesels"}
# The numbers of the figures and tables in Lima Neto's paper.
_PAPER_FIGURE = {"oil": 1, "biodiesel": 3}
_PAPER_TABLE = {"oil": 3, "biodiesel": 4}


@dataclass(frozen=True, eq=False)
class Estimate:
    """The estimated conductivity of one oil or biodiesel, and the line A - B t that is fitted to it."""

    name: str
    liquid: str
    curve: Array  # at `CELSIUS`
    A: float
    B: float
    published: Mapping[str, float] | None  # the paper's A and B

    @property
    def published_curve(self) -> Array:
        return self.published["A"] - self.published["B"] * CELSIUS if self.published else np.nan * CELSIUS


def document(title: str, estimates: Sequence[Estimate], oleate: Correlation, notices: Sequence[Notice]) -> Document:
    blocks: list[Block] = [
        "The conductivity is estimated by Sastri and Rao's method, with Constantinou and Gani's critical temperatures "
        "and boiling points, and is averaged by mole fraction. An oil is treated as a mixture of its free fatty acids. "
        "The lines k = A - B t are fitted from 20 to 100 °C."
    ]
    for liquid in dict.fromkeys(estimate.liquid for estimate in estimates):
        chosen = [estimate for estimate in estimates if estimate.liquid == liquid]
        of_oleate = oleate(T=_OLEATE_CELSIUS + 273.15, p=0.1e6) if liquid == "biodiesel" else None
        blocks += [_table(liquid, chosen, of_oleate), _picture(liquid, chosen, of_oleate)]
    return Document(title, blocks, notices)


def _table(liquid: str, estimates: Sequence[Estimate], of_oleate: Array | None) -> ReportTable:
    def published_column(name: str, decimals: int) -> Column:
        header = f"{name}, Table {_PAPER_TABLE[liquid]}"
        return fixed(header, lambda estimate: estimate.published[name] if estimate.published else None, decimals)

    columns = [text("profile", "name"), fixed("A", "A", 4), fixed("B", "B", 6)]
    if any(estimate.published for estimate in estimates):
        columns += [published_column("A", 4), published_column("B", 5)]
    note = "A is in W/(m K) and B in W/(m K²)."
    if of_oleate is not None:
        slope, A = np.polyfit(_OLEATE_CELSIUS, of_oleate, 1)
        note += f" Perkins and Huber's correlation of measured methyl oleate has A = {A:.4f} and B = {-slope:.6f}."
    return tabulate(_TITLES[liquid], estimates, *columns, note=note)


def _picture(liquid: str, estimates: Sequence[Estimate], of_oleate: Array | None) -> Picture:
    title, figure, table = _TITLES[liquid], _PAPER_FIGURE[liquid], _PAPER_TABLE[liquid]
    caption = f"{title}: thermal conductivity estimated by group contribution."
    curves = {estimate.name: estimate.curve for estimate in estimates}
    order = sorted(curves, key=lambda name: curves[name].mean())
    has_published = any(estimate.published for estimate in estimates)
    calculated = _panel(
        "Calculated here" if has_published else "", axis_label("conductivity"), curves, order, of_oleate
    )
    if not has_published:
        return Picture(title.lower(), caption, [calculated])
    curves = {estimate.name: estimate.published_curve for estimate in estimates}
    return Picture(
        f"figure-{figure}-{title.lower()}",
        f"{caption} (a) The method, calculated here. (b) The lines of Lima Neto's Table {table}, in place of that "
        f"paper's Figure {figure}.",
        [calculated, _panel(f"Lima Neto's Table {table}", "", curves, order, of_oleate)],
        size=(PAGE_WIDTH, 3.0),
        shared_axis="y",
    )


def _panel(
    title: str, y_label: Label, curves: Mapping[str, Array], order: Sequence[str], of_oleate: Array | None
) -> Panel:
    """`order` has the names from the lowest calculated line to the highest. It gives each line its colour."""
    at_end = len(order) <= _MAX_END_LABELS
    marks: list[Mark] = [
        Curve(CELSIUS, curves[name], Ordered(index, len(order)), name, dashes=index % 3, thin=True, label_at_end=at_end)
        for index, name in reversed(list(enumerate(order)))
    ]
    if of_oleate is not None:
        marks.append(
            Curve(
                _OLEATE_CELSIUS,
                of_oleate,
                0,
                "methyl oleate, correlation of measurements (Perkins 2011)",
                role="overlay",
            )
        )
    return Panel(Axis(over(Math("t"), "°C")), Axis(y_label), marks, title=title)
