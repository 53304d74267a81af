"""Writing `deviations.csv`, and reading a result back from it and `result.json` without fitting again."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes, unguarded
from fluidfit.core.errors import InputError
from fluidfit.core.notices import notices_from_json
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.models.correlation import Correlation, from_dict
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.report.result.point_columns import LABELS, VALUES, point_columns, variable_header
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record

POINTS_FILE = "deviations.csv"


def deviations_csv(record: Record) -> bytes:
    header, columns = zip(*point_columns(Points.of(record)), strict=True)
    return csv_bytes(header, zip(*map(_cells, columns), strict=True))


def _cells(column: Array) -> list[Any]:
    # Fifteen digits drop the noise of a conversion of units, as in 0.49000000000000005 MPa.
    return column.tolist() if column.dtype == object else [float(f"{x:.15g}") for x in column.tolist()]


def saved_record(result: Path, correlation: Correlation) -> Record:
    """Read the record back from the `result.json` that holds this correlation, and the points beside it."""
    summary = json.loads(result.read_bytes())
    path = result.with_name(POINTS_FILE)
    advice = "Keep it beside result.json as fluidfit wrote it, or run the study again."
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        table, calculated = _table(header, rows)
        convention = Convention(summary["deviation"]["sign"], summary["deviation"]["denominator"])
        overlays = {label: from_dict(stored) for label, stored in (summary.get("overlays") or {}).items()}
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {advice}") from error
    except (ValueError, KeyError, IndexError, csv.Error) as error:
        raise InputError(f"{path}: not the table of points of a result. {advice}") from error
    record = Record(
        summary, correlation, table, calculated, convention, overlays, notices_from_json(summary.get("warnings", ()))
    )
    if not _agrees(Points.of(record).counted, summary["statistics"]):
        raise InputError(f"{path}: these are not the points of {result.name}. {advice}")
    return record


def _table(header: list[str], rows: list[list[str]]) -> tuple[Table, Array]:
    # The columns are found by their position, since a formula's column may have any name.
    first, last = len(LABELS), len(header) - len(VALUES) - 1
    if (*header[:first], *header[last:-1]) != (*LABELS, *VALUES):
        raise ValueError(header)
    columns = list(zip(*rows, strict=True))
    labels = {name: np.array([unguarded(cell) for cell in columns[i]], object) for i, name in enumerate(LABELS)}
    known = {variable_header(name): name for name in QUANTITIES}
    names = [known.get(text, unguarded(text)) for text in header[first:last]]
    values = {name: _numbers(columns[first + i]) * quantity(name).scale for i, name in enumerate(names)}
    scale = np.array([quantity(name).scale for name in labels["property"]])
    measured, stated, calculated = (_numbers(column) * scale for column in columns[last : last + 3])
    u = {}
    for name in dict.fromkeys(labels["property"]):
        own = labels["property"] == name
        values[name] = np.where(own, measured, values.get(name, np.nan))
        u[name] = np.where(own, stated, np.nan)
    return Table(values, u, labels), calculated


def _numbers(cells: tuple[str, ...]) -> Array:
    return np.array([float(cell or "nan") for cell in cells])


def _agrees(points: Points, statistics: Mapping[str, Any]) -> bool:
    """Tell whether the points give the stored statistics, as they do if both files are from one run."""
    if len(points) != statistics["n"]:
        return False
    return statistics["aard"] is None or bool(np.isclose(np.abs(points.deviations).mean(), statistics["aard"], 1e-6))
