"""The figure of a binary mixture's excess property against x1, with a curve for each isotherm."""

import numpy as np

from fluidfit.data.table import Table
from fluidfit.models.correlation import values_of
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.mixtures.pure_liquids import has_pressures, is_mixed
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label, over
from fluidfit.report.levels import levels
from fluidfit.report.marks import Curve, Mark, Ordered, Scatter
from fluidfit.report.result.derived import spread
from fluidfit.report.result.mixture import binary_form, excess_in_words, fitted_points
from fluidfit.report.result.record import Record

_MOST_CURVES = 10
_X1 = np.linspace(0, 1, 101)


def excess_pictures(record: Record) -> list[Picture]:
    """Under pressure, one figure has the isotherms at one pressure, and another the isobars of one isotherm."""
    if not (form := binary_form(record)):
        return []
    table = fitted_points(record, form)
    table = table.take(is_mixed(table))
    views = [(table, "T", "")]
    if has_pressures(table):
        isobar = max(_groups(table, "p"), key=lambda group: len(group[1]) * (1 + (group[1]["p"].max() < 2e5)))
        isotherms = _groups(table, "T")
        isotherm = max(isotherms, key=lambda group: (len(group[1]), -abs(group[1]["T"][0] - table["T"].mean())))
        views = [(isobar[1], "T", isobar[0])] * (len(isotherms) > 1) + [(isotherm[1], "p", isotherm[0])]
    names = ("excess", "excess-isobars")
    return [_picture(record, form, name, *view) for name, view in zip(names, views, strict=False)]


def _picture(record: Record, form: BinaryForm, name: str, points: Table, variable: str, where: str) -> Picture:
    known, values, groups = form.excess_quantity, values_of(record.correlation), _groups(points, variable)
    shown = [groups[index] for index in spread(np.arange(len(groups)), _MOST_CURVES)]
    marks: list[Mark] = []
    for index, (label, group) in enumerate(shown):
        series = Ordered(index, len(shown))
        states = Table({"x1": _X1}).with_values({key: np.median(group[key]) for key in ("T", "p") if key in group})
        curve = form.calculate(values, states) if form.is_excess else form.derived(values, states)[known.name]
        marks.append(Curve(_X1, curve / known.scale, series))
        marks.append(Scatter(group["x1"], group["excess"] / known.scale, series, label, rows=group["row"].astype(int)))
    axes = Axis(axis_label("x1"), limits=(0, 1)), Axis(over(Math(known.latex), known.unit))
    one, two = form.components
    sentences = [
        f"{excess_in_words(form)} of {one} (1) + {two} (2){f' at {where}' if where else ''}.",
        f"The points are {'measured' if form.is_excess else 'calculated from the measurements'},",
        "and the curves are the correlation.",
    ]
    if len(shown) < len(groups):
        sentences.append(f"These are {len(shown)} of the {len(groups)} iso{'therms' if variable == 'T' else 'bars'}.")
    panel = Panel(*axes, marks, has_zero_line=True)
    return Picture(name, " ".join(sentences), [panel], synthetic=bool(record.summary.get("synthetic")))


def _groups(table: Table, variable: str) -> list[tuple[str, Table]]:
    return [(level.label, table.take(level.members)) for level in levels(variable, table[variable])]
