"""Choosing points by their values: the key `where` of a source, and the flag --where."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.data.table import TEXT_COLUMN, Table, mapped
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.properties.units import number_and_unit, plain, read_value

# For each column, a range in the unit that papers print, or the text that its cells must have.
Where = Mapping[str, tuple[float, float] | str]

ANY_PHASE = "any"  # as the phase in `where`, this keeps the points that a fit would leave out as not liquid
_LABELS = ("phase", "fluid", "sample", "kind", "sheet")


def read_where(given: Any) -> dict[str, tuple[float, float] | str]:
    """Return `where` as a user may give it in Python: each value is a number, a pair of numbers, or text."""
    if not isinstance(given, Mapping):
        raise InputError(f"where must map columns to ranges, as in {{'T': (273, 373)}}, not {given!r}.")
    where: dict[str, tuple[float, float] | str] = {}
    for name, limits in given.items():
        if isinstance(limits, str):
            where[str(name)] = read_range(str(name), limits)
            continue
        try:
            low, high = limits if isinstance(limits, list | tuple) else (limits, limits)
            where[str(name)] = (-math.inf if low is None else float(low), math.inf if high is None else float(high))
        except (TypeError, ValueError):
            raise InputError(f"where: give {name} a number, or a pair (low, high), not {limits!r}.") from None
    return where


def read_range(name: str, text: str) -> tuple[float, float] | str:
    """Read a range as it is typed in a flag. Either end may be left out. Text that is no range is returned as it is.

    >>> read_range("p", "0:500bar"), read_range("T", ":373"), read_range("phase", "liquid")
    ((0.0, 50.0), (-inf, 373.0), 'liquid')
    """
    record = next((record for record in QUANTITIES.values() if name in (record.name, record.symbol)), None)
    low, colon, high = (part.strip() for part in text.partition(":"))

    def value(end: str, unit_of_other: str, if_empty: float) -> float:
        if not end:
            return if_empty
        number, unit = number_and_unit(end)
        if record is None and unit:
            raise InputError(f"{end!r} is not a number.")
        return (
            read_value(end, record.name, unit_of_other) / record.scale if record and (unit or unit_of_other) else number
        )

    try:
        unit = number_and_unit(high)[1] if high else ""  # in 20:80degC, the unit is that of both ends
        limits = (value(low, unit, -math.inf), value(high if colon else low, "", math.inf))
    except InputError as error:
        if record is None:
            return text
        raise InputError(f"--where {name}: {error} A range is written as {name}=LOW:HIGH.") from error
    if limits[0] > limits[1]:
        raise InputError(f"--where {name}: write the lower end first, as in {name}={high}:{low}")
    return limits


def column_named(table: Table, name: str) -> str:
    """Return the name of the column that has this name or this symbol."""
    columns = {spelling: column for column in table.values for spelling in (column, quantity(column).symbol)}
    if name not in columns:
        known = [*columns, *_text_columns(table)]
        raise InputError(f"{table.label('file')[0]} has no column {name!r}. {suggest(name, known)}")
    return columns[name]


def _text_columns(table: Table) -> dict[str, Array]:
    keys = [key for key in table.labels if key.startswith(TEXT_COLUMN) or key in _LABELS]
    return {key.removeprefix(TEXT_COLUMN): table.labels[key] for key in keys if any(table.labels[key])}


def is_in_ranges(table: Table, where: Where) -> Array:
    """Tell for each point whether it is inside every range, ends included.

    The ranges are not in SI, but in the units that papers print, such as MPa.
    """
    inside = np.ones(len(table), bool)
    for name, limits in where.items():
        if _is_any_phase(name, limits):
            continue
        texts = _text_columns(table) if name not in table else {}
        name = name.casefold() if name not in texts and name.casefold() in _LABELS else name
        if name in texts:
            wanted = limits if isinstance(limits, str) else f"{limits[0]:g}"
            inside &= mapped(texts[name], _folded) == _folded(wanted)
            continue
        column = column_named(table, name)
        if isinstance(limits, str):
            raise InputError(f"The column {name} holds numbers. Give it a number or a range, not {limits!r}.")
        values = table[column] / quantity(column).scale
        tolerance = 1e-9 * np.abs(values)  # converting the unit may have rounded the value
        inside &= (values + tolerance >= limits[0]) & (values - tolerance <= limits[1])
    return inside


def _is_any_phase(name: str, limits: tuple[float, float] | str) -> bool:
    return name.casefold() == "phase" and isinstance(limits, str) and limits.casefold() == ANY_PHASE


def _folded(text: str) -> str:
    word = plain(text).casefold()
    return "gas" if word in ("vapour", "vapor") else word


def inside(dataset: DataSet, where: Where) -> tuple[DataSet, list[Skipped]]:
    """Return the data set with only the points that are inside the ranges, and the other points."""
    table = dataset.table
    is_inside = is_in_ranges(table, where)
    skipped = [Skipped(table.place(i), "outside the source's 'where'") for i in np.flatnonzero(~is_inside).tolist()]
    if any(_is_any_phase(name, limits) for name, limits in where.items()):
        table = table.with_labels(any_phase=True)
    return replace(dataset, table=table.take(is_inside)), skipped


def no_point_inside(name: str) -> InputError:
    return InputError(
        f"{name}: no point lies inside the ranges of 'where'. They are in the units that 'fluidfit show' prints, "
        "such as K, MPa and kg/m3."
    )


def restricted(found: Measurements, where: Where) -> Measurements:
    """Return the points that are inside the ranges. A data set that lacks one of their columns has none."""
    datasets, skipped, errors = [], list(found.skipped), []
    for dataset in found.datasets:
        try:
            dataset, outside = inside(dataset, where)
        except InputError as error:
            errors.append(error)
            continue
        skipped += outside
        datasets += [dataset] if len(dataset.table) else []
    if not datasets:
        raise errors[0] if len(errors) == len(found.datasets) > 0 else no_point_inside(found.origin.name)
    plain_numbers = found.as_plain_numbers and restricted(found.as_plain_numbers, where)
    request = {**found.request, "where": dict(where)}
    return replace(
        found,
        datasets=tuple(datasets),
        skipped=tuple(dict.fromkeys(skipped)),
        request=request,
        as_plain_numbers=plain_numbers,
    )
