"""Reading measurements from a file or a DataFrame, and raw readings from an instrument's table."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data import plausibility
from fluidfit.data.choice import choose
from fluidfit.data.dataset import Measurements, Origin, Skipped
from fluidfit.data.readers import inputs
from fluidfit.data.readers.tables.converter import Converter
from fluidfit.data.readers.tables.datasets import to_datasets
from fluidfit.data.readers.tables.reading import read_notes, read_series
from fluidfit.data.readers.tables.series import ColumnValues
from fluidfit.data.readers.tables.sheet import Log, Sheet
from fluidfit.data.readers.tables.vocabulary import MEASUREMENTS, ExpectedColumn
from fluidfit.data.table import Table, concatenate
from fluidfit.properties.quantities import PROPERTIES

__all__ = ["Columns", "ExpectedColumn", "read_columns", "read_measurements"]


def read_measurements(
    source: Any,
    *,
    fluid: str | None = None,
    property: str | None = None,
    block: int | Sequence[int] | None = None,
    units: Mapping[str, str] | None = None,
) -> Measurements:
    """Read a file or a DataFrame, in SI. The arguments are those of `fluidfit.read`, which also takes a DOI."""
    if property is not None and property not in PROPERTIES:
        raise InputError(f"Unknown property {property!r}. {suggest(str(property), PROPERTIES)}")
    blocks, units, log = _block_numbers(block), _unit_names(units), Log()
    if inputs.is_frame(source):
        found = _from_sheets(*inputs.open_table(source, log), property, units, log)
    else:
        content, origin = inputs.load(source)
        if inputs.is_xml(content) and not origin.name.lower().endswith(".xls"):
            from fluidfit.data.readers.thermoml import read_thermoml

            found = read_thermoml(content, origin)
        else:
            found = _from_sheets(inputs.open_sheets(content, origin.name, log), origin, property, units, log)
    found = choose(found, fluid, property, blocks)
    # ThermoML fixes its units, so nobody can have mistaken them.
    datasets = tuple(d if d.block is not None else plausibility.checked(d) for d in found.datasets)
    is_synthetic = found.origin.synthetic or any("synthetic" in d.table.label("kind") for d in datasets)
    request = {"fluid": fluid, "property": property, "block": blocks, "units": units}
    return replace(
        found,
        origin=replace(found.origin, synthetic=is_synthetic),
        datasets=datasets,
        request={key: value for key, value in request.items() if value},
    )


def _block_numbers(block: Any) -> list[int]:
    given = block if isinstance(block, Iterable) else () if block is None else [block]
    try:
        return list(dict.fromkeys(operator.index(number) for number in given))
    except TypeError:
        raise InputError(f"block must be a number or a list of numbers, not {block!r}.") from None


def _unit_names(units: Any) -> dict[str, str]:
    if units is not None and not isinstance(units, Mapping):
        raise InputError(f"units must map names to units, as in {{'T': 'degC'}}, not {units!r}.")
    return {str(name): str(unit) for name, unit in (units or {}).items()}


def _from_sheets(
    sheets: list[Sheet], origin: Origin, property: str | None, units: Mapping[str, str], log: Log
) -> Measurements:
    origin, k = read_notes(sheets, origin, log)
    series = read_series(sheets, MEASUREMENTS, property, Converter(origin.name, units, k, log))
    datasets = to_datasets(series, property, log)
    return Measurements(
        origin,
        tuple(datasets),
        skipped=tuple(log.skipped),
        notices=tuple(dict.fromkeys(log.notices)),
        unused=tuple(part for part in dict.fromkeys(log.unused) if part.place not in log.used),
        remarks=tuple(dict.fromkeys(log.remarks)),
    )


@dataclass(frozen=True, eq=False)
class Columns:
    origin: Origin
    table: Table  # text columns are among its labels
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[Notice, ...] = ()


def read_columns(path: Any, wanted: Sequence[ExpectedColumn], *, units: Mapping[str, str] | None = None) -> Columns:
    """The `wanted` columns of a text table, a workbook or a DataFrame. A row that lacks a required one is skipped."""
    log = Log()
    sheets, origin = inputs.open_table(path, log)
    origin, k = read_notes(sheets, origin, log)
    series = read_series(sheets, tuple(wanted), None, Converter(origin.name, _unit_names(units), k, log))
    required = [want for want in wanted if want.required]
    complete = [each for each in series if not _lacking(each, required)]
    if not complete:
        raise InputError(_no_column(min(series, key=lambda each: len(_lacking(each, required))), required))
    for each in series:
        if each not in complete and not each.region.header.is_plain:
            log.warn("unused-table", f"{_no_column(each, required)} This table is not read.")
    names = {want.name for want in wanted}
    table = concatenate([each.table for each in complete])
    values = {name: column for name, column in table.values.items() if name in names}
    labels = {name: column for name, column in table.labels.items() if name in {"file", "sheet", "row", *names}}
    table = replace(table, values=values, labels=labels)
    keep = np.ones(len(table), bool)
    for want in required:
        gaps = keep & (table.label(want.name) == "" if want.unit is None else np.isnan(table[want.name]))
        log.skipped += [Skipped(table.place(i), f"no value of {want.name}") for i in np.flatnonzero(gaps).tolist()]
        keep &= ~gaps
    if not keep.any():
        raise InputError(f"{origin.name}: no row has all of {', '.join(want.name for want in required)}.")
    table = table.take(keep)
    plausibility.check_possible(
        table, {w.name: u for w in wanted if w.name == w.unit and (u := complete[0].units.get(w.name))}
    )
    return Columns(origin, table, tuple(log.skipped), tuple(dict.fromkeys(log.notices)))


def _lacking(series: ColumnValues, required: Sequence[ExpectedColumn]) -> list[ExpectedColumn]:
    return [want for want in required if want.name not in {*series.table.values, *series.table.labels}]


def _no_column(series: ColumnValues, required: Sequence[ExpectedColumn]) -> str:
    region, want = series.region, _lacking(series, required)[0]
    headings = ", ".join(repr(column.heading.text) for column in region.header.columns[:20])
    return (
        f"{region.sheet.place(region.header.number)}: no column is headed "
        f"{' or '.join(map(repr, (want.name, *want.aliases)))}. The headings are {headings}."
    )
