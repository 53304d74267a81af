"""`report.xlsx`: the numbers of a result at full precision, each kind on its own sheet."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.fitting.deviations import statistics
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, heading_of
from fluidfit.report.document import synthetic_title
from fluidfit.report.render.workbook import ALL_DIGITS, Sheet, workbook_bytes
from fluidfit.report.result import derived, isentropic, tables
from fluidfit.report.result.document import method_sentences, title, u_independent
from fluidfit.report.result.mixture import mixture_sheets
from fluidfit.report.result.phrases import sample_note
from fluidfit.report.result.point_columns import LABELS, point_columns
from fluidfit.report.result.points import MAX_LISTED, Points
from fluidfit.report.result.record import Record


def result_workbook(record: Record) -> bytes:
    everything = Points.of(record)
    listed = everything.sample(MAX_LISTED)
    derived_sheets = list(_derived_sheets(record))
    definitions = [(sheet.name.lower(), sentence) for sheet, sentences in derived_sheets for sentence in sentences]
    about = Sheet("About", ("item", "text"), [*_about(record, len(listed)), *definitions], {})
    sheets = [_coefficients(record), _statistics(everything), _points(listed), about]
    return workbook_bytes([*sheets, *(sheet for sheet, _ in derived_sheets)])


def _first_heading(text: str, summary: Mapping[str, Any]) -> str:
    """A sheet has no title, so its first heading says if the data are synthetic."""
    return synthetic_title(text) if summary.get("synthetic") else text


def _coefficients(record: Record) -> Sheet:
    rows = [
        (name, entry.value, entry.u, entry.unit, "yes" if entry.fixed else "no")
        for name, entry in record.correlation.coefficients.items()
    ]
    header = (_first_heading("name", record.summary), "value", "standard uncertainty", "unit", "fixed")
    if textbook := u_independent(record.summary):
        with_textbook = [(*row, textbook.get(row[0])) for row in rows]
        formats = {1: ALL_DIGITS, 2: "0.0E+00", 5: "0.0E+00"}
        return Sheet("Coefficients", (*header, "uncertainty if independent"), with_textbook, formats)
    return Sheet("Coefficients", header, rows, {1: ALL_DIGITS, 2: "0.0E+00"})


def _statistics(points: Points) -> Sheet:
    summary, counted = points.record.summary, points.counted
    groups = [("all that count", "", "", summary["statistics"])]
    groups += [(entry["source"], entry["property"], entry["role"], entry["statistics"]) for entry in summary["sources"]]
    for name in counted.distinct("property"):
        own = counted.where(counted.label("property") == name)
        for level in own.isotherms():
            groups.append((level.label, name, own.label("role")[0], vars(statistics(own.deviations[level.members]))))
    rows = [(*labels, values["n"], *(values[key] for key in tables.STATISTICS)) for *labels, values in groups]
    header = (_first_heading("points", summary), "property", "role", "n", *tables.STATISTICS.values(), "deviation")
    rows = [(*row, summary["deviation"]["formula"]) for row in rows]
    style = _number_format(np.array([summary["statistics"]["rms"] or 1.0]), 3)
    formats = dict.fromkeys(range(4, 8), style)
    if (sigma := tables.sigma_in_papers_unit(summary)) is not None:
        # It is the last column, because users' own formulas may refer to the others by their place.
        header, rows[0] = (*header, tables.sigma_heading(summary)), (*rows[0], sigma)
        formats[len(header) - 1] = _number_format(np.array([sigma]), 3)
    return Sheet("Statistics", header, rows, formats)


def _derived_sheets(record: Record) -> Iterator[tuple[Sheet, list[str]]]:
    """Yield each sheet of derived quantities, with the sentences that explain it."""

    def sheet(name: str, headed: Sequence[tuple[str, Array]]) -> Sheet:
        header, columns = zip(*headed, strict=True)
        formats = {
            i: _number_format(column, 2 if text.startswith("u(") else 5)
            for i, (text, column) in enumerate(headed)
            if np.issubdtype(column.dtype, np.number)
        }
        rows = list(zip(*(column.tolist() for column in columns), strict=True))
        return Sheet(name, (_first_heading(header[0], record.summary), *header[1:]), rows, formats)

    if (states := derived.fitted_states(record)) is not None:
        listed = states.take(derived.spread(np.arange(len(states)), MAX_LISTED))
        quantities, found = derived.derived_columns(record, listed)
        headed = [(heading(name), column / quantity(name).scale) for name, column in listed.values.items()]
        for known in quantities:
            headed.append((heading_of(known), found[known.name] / known.scale))
            if f"u_{known.name}" in found:
                headed.append((heading_of(known, "u({})"), found[f"u_{known.name}"] / known.scale))
        if quantities:
            yield sheet("Derived quantities", headed), derived.derived_notes(record, states, quantities)
    for name, columns, sentences in mixture_sheets(record):
        yield sheet(name, columns), sentences
    if (points := record.isentropic) is not None:
        headed = isentropic.isentropic_columns(points.take(derived.spread(np.arange(len(points)), MAX_LISTED)))
        yield sheet("Isentropic compressibility", headed), isentropic.isentropic_notes(record, points)


def _points(points: Points) -> Sheet:
    header, columns = zip(*point_columns(points), strict=True)
    cells = [column.tolist() for column in columns]
    for name in ("block", "row"):
        index = LABELS.index(name)
        cells[index] = [int(cell) if str(cell).isdecimal() else cell for cell in cells[index]]
    formats = {index: _number_format(column, 6) for index, column in enumerate(columns) if column.dtype != object}
    formats[len(columns) - 1] = _number_format(columns[-1], 3)
    return Sheet("Points", header, list(zip(*cells, strict=True)), formats)


def _number_format(column: Array, digits: int) -> str:
    """Return an Excel format that shows a typical value of the column to so many significant digits."""
    sizes = np.abs(column[np.isfinite(column) & (column != 0)])
    leading = math.floor(math.log10(np.median(sizes))) if len(sizes) else 0
    return "0." + "0" * max(1, digits - 1 - leading) if -5 < leading < 9 else f"0.{'0' * (digits - 1)}E+00"


def _about(record: Record, listed: int) -> Iterator[Sequence[Any]]:
    summary = record.summary
    yield "title", title(summary)
    yield "fluid", summary["fluid"]
    yield from (("warning", f"{notice.message} [{notice.code}]") for notice in record.notices)
    yield from (("method", sentence) for sentence in method_sentences(record))
    yield from _equation(record.correlation)
    yield from (("note", note) for note in summary.get("notes", ()))
    if listed < len(record.table):
        yield "points", sample_note(listed, len(record.table))
    for entry in summary.get("inputs", ()):
        parts = (entry["name"], entry["citation"], entry["doi"], f"SHA-256 {entry['sha256']}")
        yield "input", "; ".join(part for part in parts if part)
    yield "made with", f"fluidfit {summary['fluidfit_version']}"


def _equation(correlation: Correlation) -> Iterator[tuple[str, str]]:
    if equation := form_of(correlation).printed_equation(values_of(correlation)):
        yield from (("equation", line) for line in (*equation.lines, equation.legend))
