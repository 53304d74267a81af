"""Reading the sheets of a table as measurements: first the original properties, then each added property."""

from copy import deepcopy
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Measurements, Origin
from fluidfit.data.readers.tables.converter import Converter
from fluidfit.data.readers.tables.datasets import to_datasets
from fluidfit.data.readers.tables.mixture_text import with_mixture_text
from fluidfit.data.readers.tables.notes import read_notes
from fluidfit.data.readers.tables.reading import find_tables, read_series
from fluidfit.data.readers.tables.refractive_index import finish_refractive_index
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.readers.tables.sheet import Log, Sheet
from fluidfit.data.readers.tables.titles import property_in
from fluidfit.data.readers.tables.vocabulary import ADDED_COLUMNS, ALL_MEASUREMENTS, MEASUREMENTS, Vocabulary, is_name
from fluidfit.properties.units import is_unit_of


def read_tables(sheets: list[Sheet], origin: Origin, request: Request, log: Log) -> Measurements:
    """Return all data sets of these sheets. `log` holds what was noted when the file was opened."""
    notes, asked_property = read_notes(sheets, origin, log), request.property
    log_at_start = deepcopy(log)

    def read(tables: list[Region], vocabulary: Vocabulary, log: Log) -> Measurements:
        converter = Converter(origin.name, request, notes.coverage_factor, notes.molar_mass, log)
        series, unreadable = read_series(tables, vocabulary, converter)
        datasets = to_datasets(series, vocabulary, request, log)
        return Measurements(
            notes.origin,
            tuple(with_mixture_text(finish_refractive_index(dataset), sheets) for dataset in datasets),
            skipped=tuple(log.skipped),
            notices=tuple(log.notices),
            unused=tuple(part for part in dict.fromkeys(log.unused) if part.place not in log.used),
            remarks=tuple(dict.fromkeys(log.remarks)),
            unreadable=unreadable,
        )

    def read_with(*added: str) -> Measurements:
        vocabulary, own_log = (*MEASUREMENTS, *(ADDED_COLUMNS[name] for name in added)), deepcopy(log_at_start)
        return read(find_tables(sheets, vocabulary, request, own_log), vocabulary, own_log)

    if asked_property in ADDED_COLUMNS:
        return read_with(asked_property)
    tables = find_tables(sheets, MEASUREMENTS, request, log)
    mentioned = _mentioned_properties(tables, request)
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
            found = replace(found, unreadable={**found.unreadable, name: str(error)})
    return found


def _mentioned_properties(tables: list[Region], request: Request) -> list[str]:
    """Return the added properties that the headings or the user name. Only these are worth another reading."""
    names = {meaning.name for meaning, _ in request.named}
    for table in tables:
        names.update(column.heading.other_property for column in table.header.columns)
        if table.grid_columns:
            texts = [table.sheet.name, *(row.text for row in table.titles), *(c.caption for c in table.header.columns)]
            names.update(found.name for text in texts if (found := property_in(text, ALL_MEASUREMENTS)))
    for key, unit in request.units.items():
        names.update(name for name, expected in ADDED_COLUMNS.items() if is_name(key, expected, with_symbols=True))
        if is_unit_of(unit, "kinematic_viscosity"):  # this unit changes what "viscosity" means
            names.add("kinematic_viscosity")
    return [name for name in ADDED_COLUMNS if name in names]


def _with_added_property(found: Measurements, second_reading: Measurements, name: str) -> Measurements:
    """Return `found` with the data sets of one added property, which the second reading looked for."""
    new_notices = [notice for notice in second_reading.notices if notice not in found.notices]
    added = [replace(d, notices=(*new_notices, *d.notices)) for d in second_reading.datasets if d.property == name]
    if name in second_reading.unreadable:
        raise InputError(second_reading.unreadable[name])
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
