"""The steps from sheets of cells to columns of numbers, and the notes that a file gives about itself."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

from fluidfit.core.errors import InputError, suggest
from fluidfit.data.dataset import Origin, Skipped
from fluidfit.data.readers.tables.converter import Converter
from fluidfit.data.readers.tables.groups import find_groups
from fluidfit.data.readers.tables.naming import named_columns
from fluidfit.data.readers.tables.numerals import is_number
from fluidfit.data.readers.tables.regions import Region, find_regions
from fluidfit.data.readers.tables.series import ColumnValues, SeriesReader, decimal_marks_of
from fluidfit.data.readers.tables.sheet import UNCALCULATED, Log, Sheet, quoted
from fluidfit.data.readers.tables.tidy import by_property
from fluidfit.data.readers.tables.vocabulary import ALL_MEASUREMENTS, Vocabulary, is_for_measurements, is_name
from fluidfit.properties.units import is_gauge

_STATED_UNCERTAINTY = re.compile(r"\b([uU][cr,]*\(\w+\)) ?= ?\d")
_GAUGE = re.compile(r"(?i)\b(gauge pressures?|(are|is|as|in) gauge|psig|barg)\b")
_NOTE = re.compile(r"(?i)(citation|coverage[ _]factor|synthetic)\s*(?:[:=]\s*(.*)|$)", re.DOTALL)
_SYNTHETIC = re.compile(r"(?i)(?<!not )(?<!no )\b(synthetic|simulated) (data|values|points|readings|stand-in|example)")


def read_notes(sheets: list[Sheet], origin: Origin, log: Log) -> tuple[Origin, float | None]:
    """Return the origin with the file's citation and its label of synthetic data, and the file's coverage factor."""
    factors = set()
    for sheet in sheets:
        for row in sheet.rows:
            if not row.is_comment and row.cells[-1][-1:].isdigit() and row.cells[0][:1].isdigit():
                continue
            note = _NOTE.match(row.text)
            key, text = (note[1].casefold(), (note[2] or "").strip()) if note else ("", "")
            if key:
                log.used.add(sheet.place(row.number))
            if key == "citation" and text:
                origin = replace(origin, citation=origin.citation or " ".join(text.split()))
            elif key == "synthetic":
                origin = replace(origin, synthetic=origin.synthetic or text.casefold() not in ("no", "false"))
            elif key.startswith("coverage"):
                k = re.fullmatch(r"(?:k ?= ?)?(\d\d?(?:[.,]\d+)?)(?: .*)?", text)
                if not k or float(k[1].replace(",", ".")) < 1:
                    problem = f"{quoted(text)} is not a coverage factor"
                    raise InputError(f"{sheet.place(row.number)}: {problem}. Write a number such as 2.")
                factors.add(float(k[1].replace(",", ".")))
            elif (row.is_comment or len(row.filled) == 1) and _SYNTHETIC.search(row.text):
                origin = replace(origin, synthetic=True)
    if len(factors) > 1:
        raise InputError(f"{origin.name} gives several coverage factors. Put each in its heading: U(rho) (k = 2).")
    return origin, next(iter(factors), None)


def read_series(
    regions: list[Region], vocabulary: Vocabulary, hint: str | None, converter: Converter
) -> list[ColumnValues]:
    """Convert each group of columns to SI. `hint` is the property to assume for a grid that names none."""
    log, series = converter.log, []
    hints = [*filter(None, [hint]), *converter.units]
    for region in regions:
        _check_widths(region, log)
        marks = decimal_marks_of(region)
        for group in find_groups(named_columns(region, vocabulary, hints, log), region, log):
            series.append(SeriesReader(group, region, marks, converter, is_for_measurements(vocabulary)).read())
        if marks == {","}:
            log.remarks.append("Numbers have a decimal comma.")
    _warn_of_remarks(series, log)
    _check_units(converter.units, converter.used, vocabulary, series)
    return series


def find_tables(sheets: list[Sheet], vocabulary: Vocabulary, log: Log) -> list[Region]:
    """Return the tables on all the sheets. Raise `InputError` if there is none."""
    regions = []
    for sheet in sheets:
        own = Log()
        if found := find_regions(sheet, vocabulary, own):
            regions += [part for region in found for part in by_property(region, vocabulary)]
            log.skipped += own.skipped
            log.unused += own.unused
        elif sheet.rows and sheet.name:
            if len(own.skipped) > 2:
                log.warn(
                    "unused-table", f"{sheet.file}, sheet {sheet.name} has numbers but no header, and is not read."
                )
            log.unused.append(Skipped(f"{sheet.file}, sheet {sheet.name}", "no table"))
    if not regions:
        raise InputError(_why_no_table(sheets))
    return regions


def _why_no_table(sheets: list[Sheet]) -> str:
    for sheet in sheets:
        for row in sheet.rows:
            if UNCALCULATED in row.cells:
                place = sheet.place(row.number, row.cells.index(UNCALCULATED))
                return f"{place}: this formula has no saved value. Open the workbook in Excel, and save it again."
    for sheet in sheets:
        for row in sheet.rows:
            if not row.is_comment and sum(map(is_number, row.cells)) > 1:
                return (
                    f"{sheet.place(row.number)}: no header stands above these numbers. "
                    "Add a row that names each column and its unit, as in T/K, p/MPa, rho/(kg/m3)."
                )
    file = sheets[0].file if sheets else "The workbook"
    if not any(sheet.rows for sheet in sheets):
        return f"{file} is empty. Check that it was saved."
    return f"{file} has no rows of numbers. A table needs a header, with the units, and bare numbers below it."


def _check_widths(region: Region, log: Log) -> None:
    """Refuse a line of text with too many cells, because the extra cell shifts the others into wrong columns."""
    sheet, header = region.sheet, region.header
    named = {column for row in header.rows for column, _ in row.filled}
    width = max(len(row.cells) for row in header.rows)
    usual = Counter(len(row.cells) for row in region.rows[:200]).most_common(1)[0][0]
    text_rows = region.rows if sheet.delimiter else []  # the cells of a workbook cannot shift
    for row in text_rows:
        if len(row.cells) > width and (len(row.cells) > usual or any(row.cells[max(named, default=0) + 1 :])):
            advice = {
                ",": "If its numbers have decimal commas, put semicolons between the columns, or use decimal points.",
                " ": "Put at least two spaces between columns, and none inside a number.",
            }.get(sheet.delimiter, "Give each column a heading.")
            count = len(row.cells)
            raise InputError(f"{sheet.place(row.number)}: has {count} cells, and the header has {width}. {advice}")
    unnamed = {column for row in region.rows[:200] for column, _ in row.filled} - named
    log.unused += [
        Skipped(sheet.place(header.number, column), "a column with no heading") for column in sorted(unnamed)
    ]


def _warn_of_remarks(series: list[ColumnValues], log: Log) -> None:
    """Warn of text around a table that is not read but would change the numbers."""
    for region, of_region in groupby(series, lambda each: each.region):
        own = list(of_region)
        for row in region.remarks:
            place = region.sheet.place(row.number)
            stated = _STATED_UNCERTAINTY.search(row.text)
            if stated and not any(each.table.u for each in own):
                advice = "Give it a column, or use a study's 'uncertainty'."
                log.warn("unused-uncertainty", f"{place}: {stated[1]} is stated in text, and is not used. {advice}")
            if _GAUGE.search(row.text) and any(not is_gauge(each.units.get("p", "barg")) for each in own):
                advice = "If they are gauge pressures, write the unit as barg, psig or 'MPa gauge'."
                log.warn("doubtful-unit", f"{place} mentions gauge pressure, but p is read as absolute. {advice}")


def _check_units(units: Mapping[str, str], used: set[str], vocabulary: Vocabulary, series: list[ColumnValues]) -> None:
    """Refuse an unknown name in --units. A known quantity may be absent, since one flag serves several files."""
    for key in units.keys() - used:
        if not any(is_name(key, expected, with_symbols=True) for expected in (*vocabulary, *ALL_MEASUREMENTS)):
            names = dict.fromkeys(name for each in series for name in each.table.values)
            raise InputError(f"--units: {series[0].region.sheet.file} has no column {key!r}. {suggest(key, names)}")
