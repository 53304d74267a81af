"""Choosing, among the properties that a source holds, those that a job takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.data.added_properties import without_properties
from fluidfit.data.choice import why_not_read
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES, is_added_property, is_recent_property, plain_name
from fluidfit.workflows.sources import Source


def without_recent_properties(found: Measurements, measurands: Sequence[str]) -> tuple[Measurements, list[str]]:
    """Remove the recent properties if the job can take an older one, as it did before. Also return their names.

    So an equation of state is compared with heat capacities only if they are asked for, or if there is nothing else.
    """
    recent = [name for name in _added_properties(found) if is_recent_property(name)]
    older = {dataset.property for dataset in found.datasets} | set(found.unreadable)
    older -= {*recent, None}
    if measurands and measurands[0] in PROPERTIES:
        older &= set(measurands)
    if not (recent and older):
        return found, []
    unreadable = {name: error for name, error in found.unreadable.items() if name not in recent}
    readable = [name for name in recent if name not in found.unreadable]
    return replace(without_properties(found, recent), unreadable=unreadable), readable


def properties_in_columns(source: Source, found: Measurements) -> list[str]:
    """Return the properties that the user has named with --columns, and that were found."""
    named = {meaning.name for meaning, _ in Request(columns=source.columns).named if meaning.is_value}
    held = {dataset.property for dataset in found.datasets if dataset.block is None}
    return [name for name in PROPERTIES if name in named and name in held]


def meaning_of_word(found: Measurements, word: str) -> str:
    """Return the column or the property that the word on the left of a formula stands for in these data.

    A plain column of that name comes first. Otherwise a short symbol such as sigma stands for its added property.
    """
    plain = found.as_plain_numbers.datasets if found.as_plain_numbers else ()
    if any(plain_name(word) in dataset.table for dataset in (*found.datasets, *plain)):
        return plain_name(word)
    return next((name for name in _added_properties(found) if word in PROPERTIES[name].ambiguous_symbols), word)


def part_for_job(found: Measurements, measurands: Sequence[str]) -> tuple[Measurements, list[str]]:
    """Remove the added properties that the job did not ask for.

    If the job names no property, also return the names of those that were removed. An original property is then
    preferred to an added one, and an earlier added property to a later one.
    """
    added = _added_properties(found)
    if not added:
        return found, []
    if measurands and measurands[0] not in PROPERTIES:  # the column on the left of a formula
        column, plain = measurands[0], found.as_plain_numbers
        if plain and any(column in dataset.table for dataset in plain.datasets):
            return replace(plain, origin=found.origin), []
    has_original = any(dataset.property and not is_added_property(dataset.property) for dataset in found.datasets)
    if measurands:
        kept = [name for name in added if name in measurands]
        if not kept and not has_original:
            return found, []  # the error that follows then says what the file holds
    else:
        kept = [] if has_original else added[:1]
    for name in kept:
        if name in found.unreadable:
            raise InputError(found.unreadable[name])
    removed = [name for name in added if name not in kept]
    return without_properties(found, removed), [] if measurands else removed


def datasets_of_measurands(found: Measurements, measurands: Sequence[str], one_each: bool) -> list[DataSet]:
    """Return the data sets of the measurands, or all data sets if there are no measurands."""
    datasets = list(found.datasets)
    if measurands and measurands[0] not in PROPERTIES and found.papers:
        raise InputError(f"{found.origin.name} has no column {measurands[0]!r}. `fluidfit list` gives the properties.")
    if measurands and measurands[0] not in PROPERTIES:  # a formula's plain column: take each table once
        tables = {(d.fluid, d.block, d.table.label("sheet")[0], _is_gas(d)): d for d in reversed(datasets)}
        column = measurands[0]
        having = [d for d in tables.values() if column in d.table] or list(tables.values())
        datasets = [replace(d, property=column, table=_with_measurand(d.table, column)) for d in reversed(having)]
    elif measurands:
        if measurands[0] in found.unreadable:
            raise InputError(found.unreadable[measurands[0]])
        present = [name for name in measurands if any(d.property == name for d in datasets)]
        datasets = [d for d in datasets if d.property in (present[:1] if one_each else present)]
    if not datasets and not measurands and found.unreadable:  # an added property gave way to one that has an error
        raise InputError(next(iter(found.unreadable.values())))
    if not datasets:
        held = ", ".join(dict.fromkeys(d.property or "plain numbers" for d in found.datasets))
        raise InputError(
            f"{found.origin.name} holds no {' or '.join(measurands) or 'data'}{f', only {held}' if held else ''}."
            f"{why_not_read(found, measurands[0]) if measurands else ''} `fluidfit show` says how it was read."
        )
    return datasets


def _added_properties(found: Measurements) -> list[str]:
    held = {dataset.property for dataset in found.datasets} | set(found.unreadable)
    return [name for name in PROPERTIES if name in held and is_added_property(name)]


def _is_gas(dataset: DataSet) -> bool:
    return bool((dataset.table.label("phase") == "gas").all())


def _with_measurand(table: Table, column: str) -> Table:
    """Make this column the measured one. Its uncertainty may be a combined one, which holds those of the inputs."""
    if f"combined {column}" in table.labels:
        table = table.with_labels(combined=table.label(f"combined {column}") == True)  # noqa: E712
    return table.with_labels(property=column)
