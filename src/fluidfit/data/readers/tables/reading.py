"""The steps from sheets of cells to columns of numbers. A table or a column that fails does not stop the others."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fluidfit.core.errors import ColumnError, InputError, suggest
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.column_values import ColumnValues
from fluidfit.data.readers.tables.converter import Converter
from fluidfit.data.readers.tables.footnotes import without_footnote_marks
from fluidfit.data.readers.tables.groups import Group, find_groups
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.named_columns import with_named_columns
from fluidfit.data.readers.tables.naming import named_columns
from fluidfit.data.readers.tables.notes import warn_of_remarks
from fluidfit.data.readers.tables.numerals import decimal_marks, is_number
from fluidfit.data.readers.tables.questions import ask, no_temperature, with_resemblances
from fluidfit.data.readers.tables.refractive_index import with_refractive_index
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.regions import find_regions
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.readers.tables.series import SeriesReader
from fluidfit.data.readers.tables.sheet import RECALCULATE, UNCALCULATED, Log, Sheet
from fluidfit.data.readers.tables.tidy import by_property_and_unit, with_units_apart
from fluidfit.data.readers.tables.vocabulary import ALL_MEASUREMENTS, Vocabulary, is_for_measurements, is_name
from fluidfit.data.readers.tables.widths import check_widths, lined_up, warn_of_short_rows
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES


def find_tables(sheets: list[Sheet], vocabulary: Vocabulary, request: Request, log: Log) -> list[Region]:
    """Return the tables on all the sheets. Raise `InputError` if there is none."""
    regions: list[Region] = []
    errors: dict[str, InputError] = {}
    sheets = [without_footnote_marks(sheet, log) for sheet in sheets]
    for sheet in map(with_units_apart, sheets) if is_for_measurements(vocabulary) else sheets:
        own, place = Log(), f"{sheet.file}, sheet {sheet.name}"
        try:
            found = find_regions(sheet, vocabulary, own)
            if not found and request.names_letters:
                found = find_regions(sheet, vocabulary, own := Log(), needs_header=False)
        except InputError as error:
            errors[place] = error
            continue
        if found:
            regions += [lined_up(replace(r, is_one_of_several_sheets=len(sheets) > 1), request, own) for r in found]
            log.add(own)
        elif sheet.rows and sheet.name:
            if len(own.skipped) > 2:
                log.warn("unused-table", f"{place} has numbers but no header, and is not read.")
            log.unused.append(Skipped(place, "no table"))
    if not regions or (errors and all(region.header.is_plain for region in regions)):
        raise next(iter(errors.values()), None) or InputError(_why_no_table(sheets, is_for_measurements(vocabulary)))
    for place, problem in errors.items():
        _leave_table_out(place, problem, log)
    regions = [with_refractive_index(region, vocabulary) for region in regions]
    regions = with_named_columns(regions, request, vocabulary, log)
    return [part for region in regions for part in by_property_and_unit(region, vocabulary)]


def _why_no_table(sheets: list[Sheet], takes_columns: bool) -> str:
    for sheet in sheets:
        for row in sheet.rows:
            if UNCALCULATED in row.cells:
                place = sheet.place(row.number, row.cells.index(UNCALCULATED))
                return f"{place}: this formula has no saved value. {RECALCULATE}"
    flags = " Or say what the columns are, as in --columns T=A,density=B --units T=K,density=kg/m3"
    for sheet in sheets:
        for row in sheet.rows:
            if not row.is_comment and sum(map(is_number, row.cells)) > 1:
                return (
                    f"{sheet.place(row.number)}: no header stands above these numbers. Add a row that names each "
                    f"column and its unit, as in T/K, p/MPa, rho/(kg/m3).{flags if takes_columns else ''}"
                )
    file = sheets[0].file if sheets else "The workbook"
    if not any(sheet.rows for sheet in sheets):
        return f"{file} is empty. Check that it was saved."
    return f"{file} has no rows of numbers. A table needs a header, with the units, and bare numbers below it."


def _leave_table_out(place: str, error: InputError, log: Log) -> None:
    log.unused.append(Skipped(place, f"a table that cannot be read. {error}"))
    log.warn("unused-table", f"One table is not read. {error}")


@dataclass(eq=False)
class _Attempt:
    """The reading of one table."""

    region: Region
    log: Log
    series: list[ColumnValues] = field(default_factory=list)
    errors: dict[str, InputError] = field(default_factory=dict)  # by property
    error: InputError | None = None  # that stopped the whole table

    @property
    def properties(self) -> set[str]:
        return {name for each in self.series for name in each.table.values if name in each.units.keys() & PROPERTIES}


def read_series(
    regions: list[Region], vocabulary: Vocabulary, converter: Converter
) -> tuple[list[ColumnValues], dict[str, str]]:
    """Convert each group of columns to SI. Also return the message for each property that cannot be read."""
    attempts = [_read_table(region, vocabulary, replace(converter, log=Log())) for region in regions]
    unreadable = _unreadable_properties(attempts)
    readable = {name for attempt in attempts for name in attempt.properties} - set(unreadable)
    errors = [error for attempt in attempts for error in (*attempt.errors.values(), attempt.error) if error]
    if errors and not (readable and is_for_measurements(vocabulary)):
        asked = unreadable.get(converter.request.property or "")
        raise asked or next(iter(unreadable.values()), errors[0])
    series = []
    for attempt in attempts:
        elsewhere = [error for name, error in attempt.errors.items() if name not in unreadable]
        for error in elsewhere[:1]:
            _leave_table_out(attempt.region.place(), error, converter.log)
        if attempt.error and not attempt.errors:
            converter.log.unused.append(Skipped(attempt.region.place(), "a table with no property that fluidfit knows"))
        if attempt.properties or not attempt.errors:
            converter.log.add(attempt.log)
            series += [each.without(unreadable) for each in attempt.series]
    _check_units(converter.request.units, converter.used, vocabulary, series)
    _warn_of_unused_units(converter, vocabulary, series)
    return series, {name: str(error) for name, error in unreadable.items()}


def _unreadable_properties(attempts: list[_Attempt]) -> dict[str, InputError]:
    """Return the error of each property that cannot be used at all.

    A table that fails is a side table, unless it has the headings of one that is read. Then it is part of the same
    measurements, and the other parts alone would give a wrong result.
    """
    unreadable: dict[str, InputError] = {}
    for attempt in attempts:
        for name, error in attempt.errors.items():
            others = [other.region for other in attempts if name in other.properties]
            alike = [region for region in others if region.headings == attempt.region.headings]
            if alike and alike[0].sheet is not attempt.region.sheet:
                error = InputError(
                    f"{error} To read another sheet alone, give --sheet {shlex.quote(alike[0].sheet.name)}"
                )
            if alike or not others or any(region.header.rows == attempt.region.header.rows for region in others):
                unreadable.setdefault(name, error)
    return unreadable


def _read_table(region: Region, vocabulary: Vocabulary, converter: Converter) -> _Attempt:
    attempt, log, request = _Attempt(region, converter.log), converter.log, converter.request
    is_measurements = is_for_measurements(vocabulary)
    columns = list(region.header.columns)
    try:
        check_widths(region, log)
        columns = named_columns(region, vocabulary, request, log)
        if is_measurements:
            columns = with_resemblances(columns, request)
            attempt.errors = ask(columns, region, vocabulary, request, log)
        marks = _decimal_marks(region)
        converter = converter.for_table(columns, region)
        groups = _groups(columns, attempt, is_measurements)
        attempt.series = [SeriesReader(group, region, marks, converter, is_measurements).read() for group in groups]
    except InputError as error:
        attempt.error = error
        names = [c.heading.name for c in columns if c.heading.is_property] if is_measurements else []
        attempt.errors = {**dict.fromkeys(names, error), **attempt.errors}
        return attempt
    for number, (group, each) in enumerate(zip(groups, attempt.series, strict=True)):
        errors = dict(each.errors)
        if is_measurements and group.properties and "T" not in each.table:
            errors = {c.heading.name: no_temperature(region, c.heading.name) for c in group.properties} | errors
            attempt.series[number] = each.without(errors)
        if each.is_gas and not all(other.is_gas for other in attempt.series):  # the gas is a side column
            log.unused += [Skipped(region.place(), f"the {name} of the gas. {error}") for name, error in errors.items()]
        else:
            attempt.errors = errors | attempt.errors
    if len(groups) == 1 and is_measurements:
        warn_of_short_rows(region, log)
    if marks == {","}:
        log.remarks.append("Numbers have a decimal comma.")
    warn_of_remarks(attempt.series, log)
    return attempt


def _groups(columns: list[Column], attempt: _Attempt, is_measurements: bool) -> list[Group]:
    """Return the groups of columns, without any property whose columns cannot be told apart."""
    while True:
        try:
            return find_groups(columns, attempt.region, attempt.log)
        except ColumnError as error:
            others = [column for column in columns if column.heading.name != error.name]
            if not (is_measurements and error.name in PROPERTIES and any(c.heading.is_property for c in others)):
                raise
            attempt.errors[error.name], columns = error, others


def _decimal_marks(region: Region) -> set[str]:
    """Return the decimal marks that a sample of the table's rows uses."""
    rows = region.rows[:200] + region.rows[200 :: len(region.rows) // 200 + 1]
    cells = [row.cell(column.index) for row in rows for column in region.header.columns]
    marks = decimal_marks(row.cell(index) for row in rows for index in region.numeric) or decimal_marks(cells)
    if not region.sheet.delimiter and any("." in cell for cell in cells):
        marks.add(".")  # a workbook's or a DataFrame's own numbers have a point
    stated = (
        c.value or "" for statement in region.statements[:200] for found in statement.conditions.values() for c in found
    )
    return marks or decimal_marks(stated)


def _check_units(units: Mapping[str, str], used: set[str], vocabulary: Vocabulary, series: list[ColumnValues]) -> None:
    """Refuse an unknown name in --units. A known quantity may be absent, since one flag serves several files."""
    for key in units.keys() - used:
        if not any(is_name(key, expected, with_symbols=True) for expected in (*vocabulary, *ALL_MEASUREMENTS)):
            names = dict.fromkeys(name for each in series for name in each.table.values)
            raise InputError(f"--units: {series[0].region.sheet.file} has no column {key!r}. {suggest(key, names)}")


def _warn_of_unused_units(converter: Converter, vocabulary: Vocabulary, series: list[ColumnValues]) -> None:
    """Warn if --units names a property that was not found, while a column with no unit might hold it."""
    names = dict.fromkeys(name for each in series for name in each.table.values)
    has_candidate = any(name not in QUANTITIES and name.isidentifier() for name in names)
    for expected in vocabulary if has_candidate and is_for_measurements(vocabulary) else ():
        is_asked = converter.request.property in (None, expected.name) and converter.request.unit_for(expected)
        if is_asked and expected.name in PROPERTIES and not any(name.endswith(expected.name) for name in names):
            converter.log.warn(
                "unused-column",
                f"{series[0].region.sheet.file}: --units gives a unit for {expected.name}, but no heading names it. "
                f"If a column holds it, give its letter, as in --columns {expected.name}=B",
            )
