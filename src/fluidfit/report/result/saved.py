"""Writes `deviations.csv`. Reads a result back from that file and `result.json`, without fitting again."""

import csv
import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes, unescape_formula
from fluidfit.core.errors import InputError
from fluidfit.core.notices import notices_from_json
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.models.correlation import Correlation, form_of, from_dict, lasting_warnings
from fluidfit.models.form import Form
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.report.result.isentropic import ISENTROPIC_FILE, read_isentropic
from fluidfit.report.result.point_columns import LABELS, VALUES, point_columns, variable_header
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record

POINTS_FILE = "deviations.csv"


def deviations_csv(record: Record) -> bytes:
    header, columns = zip(*point_columns(Points.of(record)), strict=True)
    return csv_bytes(header, zip(*map(_cells, columns), strict=True))


def _cells(column: Array) -> list[Any]:
    # Rounding to 15 digits removes the error that a conversion of units leaves, as in 0.49000000000000005 MPa.
    return column.tolist() if column.dtype == object else [float(f"{x:.15g}") for x in column.tolist()]


def read_record(result: Path, correlation: Correlation) -> Record:
    """Read a record from `result`, the `result.json` of this correlation, and the `deviations.csv` in its folder."""
    summary, form = json.loads(result.read_bytes()), form_of(correlation)
    path = result.with_name(POINTS_FILE)
    advice = "Keep this file unchanged in the folder of result.json, or run the study again."
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        table, calculated = _parse_points(header, rows, form)
        for source in summary["sources"]:
            source["property"] = form.column_name(source["property"])
        convention = Convention(summary["deviation"]["sign"], summary["deviation"]["denominator"])
        overlays = {label: from_dict(stored) for label, stored in (summary.get("overlays") or {}).items()}
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {advice}") from error
    except (ValueError, KeyError, IndexError, csv.Error) as error:
        raise InputError(f"{path}: this is not the table of points that fluidfit wrote. {advice}") from error
    notices = dict.fromkeys((*lasting_warnings(correlation), *notices_from_json(summary.get("warnings", ()))))
    isentropic = partial(read_isentropic, result.with_name(ISENTROPIC_FILE)) if summary["kind"] == "fit" else None
    record = Record(summary, correlation, table, calculated, convention, overlays, tuple(notices), isentropic)
    if not _match_statistics(Points.of(record).counted, summary["statistics"]):
        raise InputError(f"{path}: these are not the points of {result.name}. {advice}")
    return record


def _parse_points(header: list[str], rows: list[list[str]], form: Form) -> tuple[Table, Array]:
    """Return the points in SI, and the calculated value at each.

    The columns are `LABELS`, the variables (such as T and p), `VALUES`, and the deviation. They are found by their
    position, because a variable of a user's formula may have any name, even that of another column.
    """
    variables_start = len(LABELS)
    values_start = len(header) - len(VALUES) - 1
    if (*header[:variables_start], *header[values_start:-1]) != (*LABELS, *VALUES):
        raise ValueError(header)
    columns = list(zip(*rows, strict=True))
    labels = {name: np.array([unescape_formula(cell) for cell in columns[i]], object) for i, name in enumerate(LABELS)}
    labels["property"] = np.array([form.column_name(name) for name in labels["property"]], object)
    name_of_header = {variable_header(name): name for name in QUANTITIES}
    variables = [
        name_of_header.get(text, form.column_name(unescape_formula(text)))
        for text in header[variables_start:values_start]
    ]
    values = {name: _numbers(columns[i]) * quantity(name).scale for i, name in enumerate(variables, variables_start)}
    scale = np.array([quantity(name).scale for name in labels["property"]])
    measured, u_measured, calculated = (_numbers(column) * scale for column in columns[values_start : values_start + 3])
    u = {}
    for name in dict.fromkeys(labels["property"]):
        has_property = labels["property"] == name
        values[name] = np.where(has_property, measured, values.get(name, np.nan))
        u[name] = np.where(has_property, u_measured, np.nan)
    return Table(values, u, labels), calculated


def _numbers(cells: tuple[str, ...]) -> Array:
    return np.array([float(cell or "nan") for cell in cells])


def _match_statistics(points: Points, statistics: Mapping[str, Any]) -> bool:
    """Tell whether the points give the stored statistics, as they do if both files are from one run."""
    if len(points) != statistics["n"]:
        return False
    if statistics["aard"] is None:
        return True
    aard = np.abs(points.deviations).mean()
    return bool(np.isclose(aard, statistics["aard"], rtol=1e-6))
