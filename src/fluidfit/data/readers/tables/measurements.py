"""Reading the sheets of a table as measurements: first the original properties, then each added property."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Measurements, Origin
from fluidfit.data.readers.tables.converter import Converter
from fluidfit.data.readers.tables.datasets import to_datasets
from fluidfit.data.readers.tables.reading import find_tables, read_notes, read_series
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.sheet import Log, Sheet
from fluidfit.data.readers.tables.vocabulary import ADDED_COLUMNS, MEASUREMENTS, Vocabulary, is_mentioned


def read_tables(
    sheets: list[Sheet], origin: Origin, asked_property: str | None, units: Mapping[str, str], log: Log
) -> Measurements:
    """Return all data sets of these sheets. `log` holds what was noted when the file was opened."""
    origin, coverage_factor = read_notes(sheets, origin, log)
    log_at_start = deepcopy(log)

    def read(tables: list[Region], vocabulary: Vocabulary, log: Log) -> Measurements:
        series = read_series(tables, vocabulary, asked_property, Converter(origin.name, units, coverage_factor, log))
        datasets = to_datasets(series, vocabulary, asked_property, log)
        return Measurements(
            origin,
            tuple(datasets),
            skipped=tuple(log.skipped),
            notices=tuple(log.notices),
            unused=tuple(part for part in dict.fromkeys(log.unused) if part.place not in log.used),
            remarks=tuple(dict.fromkeys(log.remarks)),
        )

    def read_with(*added: str) -> Measurements:
        vocabulary, own_log = (*MEASUREMENTS, *(ADDED_COLUMNS[name] for name in added)), deepcopy(log_at_start)
        return read(find_tables(sheets, vocabulary, own_log), vocabulary, own_log)

    if asked_property in ADDED_COLUMNS:
        return read_with(asked_property)
    tables = find_tables(sheets, MEASUREMENTS, log)
    mentioned = _mentioned_properties(tables, units)
    try:
        found = read(tables, MEASUREMENTS, log)
    except InputError:
        if not mentioned:
            raise
        return read_with(*mentioned)  # a grid of an added property, for example, makes sense only now
    if asked_property:
        return found
    for name in mentioned:
        try:
            found = _with_added_property(found, read_with(name), name)
        except InputError as error:
            headings = (column.heading.text for table in tables for column in table.header.columns)
            # A title or a remark may mention a property that the table does not hold.
            if any(is_mentioned(text, ADDED_COLUMNS[name]) for text in (*headings, *units)):
                found = replace(found, unreadable={**found.unreadable, name: str(error)})
    return found


def _mentioned_properties(tables: list[Region], units: Iterable[str]) -> list[str]:
    """Return the added properties that the text around the numbers mentions. Only these are worth another reading."""
    texts = set(units)
    for table in tables:
        texts.add(table.sheet.name)
        texts.update(row.text for row in (*table.header.rows, *table.remarks))
        texts.update(column.heading.text for column in table.header.columns)
    return [name for name, expected in ADDED_COLUMNS.items() if any(is_mentioned(text, expected) for text in texts)]


def _with_added_property(found: Measurements, second_reading: Measurements, name: str) -> Measurements:
    """Return `found` with the data sets of one added property, which the second reading looked for."""
    new_notices = [notice for notice in second_reading.notices if notice not in found.notices]
    added = [replace(d, notices=(*new_notices, *d.notices)) for d in second_reading.datasets if d.property == name]
    if not added:
        return found
    if all(dataset.property is None for dataset in found.datasets):
        return replace(second_reading, unreadable=found.unreadable, as_plain_numbers=found)
    # What the first reading reported as not understood is no longer true if the second reading used it.
    still_unused = set(second_reading.unused)
    return replace(
        found,
        datasets=(*found.datasets, *added),
        notices=tuple(n for n in found.notices if n in second_reading.notices or not n.code.startswith("unused-")),
        unused=tuple(part for part in found.unused if part in still_unused),
    )
