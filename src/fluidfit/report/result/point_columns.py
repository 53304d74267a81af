"""The table of points, column by column, as the CSV file, the workbook and the page all list it."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import quantity
from fluidfit.report.result.points import Points

LABELS = ("source", "file", "sheet", "block", "row", "role", "reason", "kind", "phase", "property")
MEASURES = ("measured", "u(measured)", "calculated", "unit")


def variable_header(name: str) -> str:
    """In ASCII, as an input file would have it."""
    known = quantity(name)
    return f"{known.symbol}/{known.unit if known.unit.isalpha() else f'({known.unit})'}" if known.unit else name


def point_columns(points: Points) -> list[tuple[str, Array]]:
    """`LABELS`, the variables, `MEASURES` and the deviation, each under its header. Units are the papers'."""
    labels = {name: points.label(name) for name in LABELS}
    labels["kind"] = kinds(points)
    units = {name: quantity(name).unit for name in points.distinct("property")}
    unit = np.array([units[name] for name in labels["property"]], object)
    measures = [*(column / points.scale for column in (points.measured, points.u, points.calculated)), unit]
    return [
        *labels.items(),
        *((variable_header(name), points.shown(name)) for name in _variables(points)),
        *zip(MEASURES, measures, strict=True),
        (f"deviation/% [{points.record.convention.formula}]", points.deviations),
    ]


def kinds(points: Points) -> Array:
    """What each point is. A synthetic one is never called measured."""
    summary = points.record.summary
    kind = points.label("kind")
    is_plain = (kind == "") | (kind == "measured")
    real = {entry[key] for entry in summary.get("inputs", ()) if not entry["synthetic"] for key in ("name", "file")}
    is_real = [
        source in real or file in real
        for source, file in zip(points.label("source"), points.label("file"), strict=True)
    ]
    plain = np.where(np.logical_or(is_real, not summary.get("synthetic")), "measured", "synthetic").astype(object)
    return np.where(is_plain, plain, kind)


def _variables(points: Points) -> list[str]:
    """The state, and any other column that a figure is drawn against or an overlay needs."""
    record = points.record
    figures = record.summary.get("figures") or ()
    wanted = [name for spec in figures for name in (spec.get("x"), spec.get("y"), *(spec.get("where") or ()))]
    wanted += [name for overlay in record.overlays.values() for name in form_of(overlay).state]
    return list(dict.fromkeys([*points.variables, *(name for name in wanted if name in record.table)]))
