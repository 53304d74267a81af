"""The table of points, column by column, as the CSV file, the workbook and the page all list it."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading
from fluidfit.report.result.phrases import sample_note
from fluidfit.report.result.points import Points
from fluidfit.report.tables import ReportTable, Row, number, rounded_number, rows_of, tabulate, text

LABELS = ("source", "file", "sheet", "block", "row", "role", "reason", "kind", "phase", "property")
VALUES = ("measured", "u(measured)", "calculated", "unit")
_MAX_VARIABLES = 6  # on the page


def variable_header(name: str) -> str:
    """Return a variable's heading in ASCII, as an input file would have it."""
    known = quantity(name)
    return f"{known.symbol}/{known.unit if known.unit.isalpha() else f'({known.unit})'}" if known.unit else known.symbol


def point_labels(points: Points) -> dict[str, Array]:
    return {**{name: points.label(name) for name in LABELS}, "kind": _kinds(points)}


def point_columns(points: Points) -> list[tuple[str, Array]]:
    """Return the heading and the values of each column: `LABELS`, the variables, `VALUES`, and the deviation.

    The values are not rounded, and are in the units that papers print.
    """
    labels = point_labels(points)
    units = {name: quantity(name).unit for name in points.distinct("property")}
    unit = np.array([units[name] for name in labels["property"]], object)
    values = [*(column / points.scale for column in (points.measured, points.u, points.calculated)), unit]
    return [
        *labels.items(),
        *((variable_header(name), points.shown(name)) for name in _variables(points)),
        *zip(VALUES, values, strict=True),
        (f"deviation/% [{points.record.convention.formula}]", points.deviations),
    ]


def point_table(points: Points, total: int) -> ReportTable:
    """Return the points rounded for a person. They may be a sample of all `total` points."""
    properties, variables = points.distinct("property"), points.variables[:_MAX_VARIABLES]
    arrays = {
        **point_labels(points),
        **{f"variable {name}": points.shown(name).tolist() for name in variables},
        "measured": (points.measured / points.scale).tolist(),
        "calculated": (points.calculated / points.scale).tolist(),
        "deviation": points.deviations.tolist(),
    }

    unit = f" {heading(properties[0])}" if len(properties) == 1 else ""
    note = f"d = {points.record.convention.formula}. "
    if len(points) < total:
        note += sample_note(len(points), total)
    return tabulate(
        "Points",
        rows_of(arrays),
        text("source"),
        text("place", _place),
        text("role", lambda row: [row[key] for key in ("role", "kind", "reason") if row[key] not in ("", "measured")]),
        *(number(heading(name), f"variable {name}", digits=7) for name in variables),
        text("property", lambda row: heading(row["property"])) if len(properties) > 1 else None,
        number(f"measured{unit}", "measured", digits=8),
        rounded_number(f"calculated{unit}", "calculated", digits=6),
        rounded_number("d/%", "deviation"),
        note=note,
    )


def _place(row: Row) -> list[str]:
    words = {"file": "", "sheet": "sheet ", "block": "block ", "row": "row "}
    return [f"{word}{row[key]}" for key, word in words.items() if row[key]]


def _kinds(points: Points) -> Array:
    """Return the kind of each point, such as "measured" or "extrapolated". A synthetic one is never "measured"."""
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
    """Return the names of the state, and of any other column that a figure is drawn against or an overlay needs."""
    record = points.record
    figures = record.summary.get("figures") or ()
    needed = [name for spec in figures for name in (spec.get("x"), spec.get("y"), *(spec.get("where") or ()))]
    needed += [name for overlay in record.overlays.values() for name in form_of(overlay).state]
    return list(dict.fromkeys([*points.variables, *(name for name in needed if name in record.table)]))
