"""Sorting the converted columns of a file into one data set for each fluid and property."""

import re
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, flag
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.dataset import DataSet, Skipped
from fluidfit.data.readers.tables.column_values import ColumnValues
from fluidfit.data.readers.tables.conditions import FRACTION, basis_of
from fluidfit.data.readers.tables.fluids import Parts, fluids_of, kept_apart, warn_of_disagreement
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.readers.tables.sheet import Log, first_few, quoted
from fluidfit.data.readers.tables.status import reasons_from_status
from fluidfit.data.readers.tables.vocabulary import Vocabulary
from fluidfit.data.readers.tables.words import phase_in_cell
from fluidfit.data.table import TEXT_COLUMN, Table, concatenate, mapped
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES, QUANTITIES, must_be_positive
from fluidfit.properties.units import plain
from fluidfit.substances.compound import Compound

_LABELS = ("file", "sheet", "row", "phase", "kind")
_PRESSURE_UNIT = re.compile(r"(?<![a-zA-Z])(m?bar|[kMG]?Pa|psi|atm)[ag]?[)\]]?$")
_MEASURED = re.compile(r"|meas(ured|urement)?|exp(t|tl|eriment|erimental)?|obs(erved)?|data")


def to_datasets(series: list[ColumnValues], vocabulary: Vocabulary, request: Request, log: Log) -> list[DataSet]:
    """Return the data sets of the vocabulary's properties, or else one data set of plain numbers."""
    properties = [expected.name for expected in vocabulary if expected.name in PROPERTIES]
    series = [_with_phase_of_heading(each, series) for each in series if len(each.table)]
    series = [_with_p_as_vapour_pressure(each, properties, request.property) for each in series]
    parts: dict[str | None, list[ColumnValues]] = {}
    for name in properties:
        for each in series:
            if name in each.table and not np.isnan(each.table[name]).all():
                parts.setdefault(name, []).append(each)
    used = [each for each in series if any(name in each.table for name in properties)]
    if not used:
        parts, used = _plain_numbers(series)
    for each in series:
        if each not in used:
            if any(each.region is other.region for other in used):
                continue
            place = each.region.place()
            log.unused.append(Skipped(place, "a table with no property that fluidfit knows"))
            if any(each.region.sheet is other.region.sheet for other in used) and len(each.table) > 2:
                log.warn("unused-table", f"{place}: this table is not read. If it holds data, check its header.")
    if not parts:
        raise InputError(f"{series[0].table.place(0) if series else 'The table'}: no row has a measured value.")
    has_measured = any(_is_measured(_kinds(each.table)).any() for each in used)
    return [dataset for name, own in parts.items() for dataset in _of_property(name, own, has_measured, request, log)]


def _with_phase_of_heading(own: ColumnValues, series: list[ColumnValues]) -> ColumnValues:
    """Label the liquid and the gas of a table that has them side by side. Both are at the vapour pressure."""
    if not any(other.is_gas and other.region is own.region for other in series):
        return own
    table = own.table.with_labels(phase="gas" if own.is_gas else "liquid", side="gas" if own.is_gas else "liquid")
    with_pressure = [other for other in series if other.region is own.region and "vapour_pressure" in other.table]
    if with_pressure and "p" not in table:
        by_row = dict(zip(with_pressure[0].table.label("row"), with_pressure[0].table["vapour_pressure"], strict=True))
        table = table.with_values({"p": [by_row.get(row, np.nan) for row in table.label("row")]})
        return replace(own, table=table, headings={**own.headings, "p": with_pressure[0].headings["vapour_pressure"]})
    return replace(own, table=table)


def _with_p_as_vapour_pressure(series: ColumnValues, properties: list[str], asked_property: str | None) -> ColumnValues:
    """Rename p in a table of only T and p, or of liquid beside vapour, if the user asked for the vapour pressure."""
    table = series.table
    if asked_property != "vapour_pressure" or "p" not in table or asked_property in table:
        return series
    if any(name in table for name in properties) and "liquid" not in table.label("side"):
        return series
    values, u, units, headings = (
        {asked_property if name == "p" else name: item for name, item in group.items()}
        for group in (table.values, table.u, series.units, series.headings)
    )
    return replace(series, table=replace(table, values=values, u=u), units=units, headings=headings)  # type: ignore[arg-type]


def _plain_numbers(series: list[ColumnValues]) -> tuple[dict[str | None, list[ColumnValues]], list[ColumnValues]]:
    """Choose the largest table, together with those that have the same columns."""
    largest = max(series, key=lambda each: len(each.table) * ("" not in each.table), default=None)
    if largest is None or "" in largest.table:
        return {}, []
    used = [each for each in series if each.table.values.keys() == largest.table.values.keys()]
    return {None: used}, used


def _kinds(table: Table) -> Array:
    """Return the kind of each row in one spelling, so that "Exp." becomes "measured"."""

    def kind(label: str) -> str:
        word = plain(label).casefold().rstrip(".")
        return "measured" if word and _MEASURED.fullmatch(word) else word

    return mapped(table.label("kind"), kind)


def _is_measured(kinds: Array) -> Array:
    return (kinds == "") | (kinds == "measured")


def _phases(table: Table) -> Array:
    """Return the phase of each row in one spelling, so that "liq" becomes "liquid"."""

    def phase(label: str) -> str:
        if (name := phase_in_cell(label)) is not None:
            return name
        place = table.place(table.label("phase").tolist().index(label))
        raise InputError(
            f"{place}: {quoted(label)} is not a phase. Write liquid, gas or supercritical. If the column holds "
            "something else, give --columns phase=none"
        )

    return mapped(table.label("phase"), phase)


def _of_property(
    name: str | None, series: list[ColumnValues], has_measured: bool, request: Request, log: Log
) -> list[DataSet]:
    """Return one data set for each fluid that has this property. `name` is None for plain numbers."""
    notices = Notices()
    table = concatenate([_with_pressure(each, name, request, notices) for each in series])
    owners = np.repeat(np.arange(len(series)), [len(each.table) for each in series])
    table = _without_zeros_beside(table, name).with_labels(kind=_kinds(table), phase=_phases(table))
    is_one_fluid = request.is_none("fluid")
    fluids = table.label("") if is_one_fluid else fluids_of(table, series, notices, log)
    reasons = _reasons_to_skip(table, name, fluids, has_measured, notices)
    varying: list[str] = []
    if name and not is_one_fluid and (is_used := reasons == "").any():
        used = table if is_used.all() else table.take(is_used)
        parts = kept_apart(used, name, fluids[is_used], series[0].headings.get("sample", "sample"), notices)
        warn_of_disagreement(used, name, parts, owners[is_used], notices)
        fluids, varying = _with_skipped_rows(parts, fluids, is_used), parts.varying
    kept_labels = [*_LABELS, *(key for key in table.labels if key.startswith(TEXT_COLUMN) or key == "sample")]
    kept_labels += [key for key in table.labels if key == "molar_mass"]
    kept_labels += [key for key in table.labels if key.startswith("combined ") and name is None]  # for any formula
    labels = {key: table.label(key) for key in kept_labels} | {"combined": table.label(f"combined {name}") == True}  # noqa: E712
    rows_of: dict[tuple[str, str], list[int]] = {}
    for index, key in enumerate(zip(fluids, table.label("side"), strict=True)):
        rows_of.setdefault(key, []).append(index)
    table = Table(table.values, table.u, labels, table.u_shared).with_labels(property=name or "")
    datasets = []
    for (fluid, _), indices in sorted(rows_of.items(), key=lambda item: item[0][1] == "gas"):
        rows = np.array(indices)
        skipped = tuple(Skipped(table.place(index), reasons[index]) for index in rows[reasons[rows] != ""].tolist())
        kept = _without_empty_columns(table.take(rows[reasons[rows] == ""]))
        own = [series[owner] for owner in dict.fromkeys(owners[rows].tolist())]
        units = {key: unit for each in reversed(own) for key, unit in each.units.items()}
        headings = {key: _all_headings(own, key) for key in {key: None for each in own for key in each.headings}}
        dataset = DataSet(kept, name, fluid or None, units=units, headings=headings, skipped=skipped)
        dataset = replace(dataset, notices=(*notices, *_kind_notices(kept)), varying=tuple(varying))
        datasets.append(_with_fractions(dataset) if name else dataset)
    return datasets


def _without_zeros_beside(table: Table, name: str | None) -> Table:
    """Take a zero in the column of another property as a missing value, if that property cannot be zero."""
    others = [
        key for key in table.values if key in PROPERTIES and key != name and PROPERTIES[key].possible_range[0] > 0
    ]
    gaps = {key: np.where(table[key] == 0, np.nan, table[key]) for key in others if name and (table[key] == 0).any()}
    return table.with_values(gaps) if gaps else table


def _with_skipped_rows(parts: Parts, fluids: Array, is_used: Array) -> Array:
    """Return the fluid of every row. A skipped row is reported with the first data set of its fluid."""
    if is_used.all():
        return parts.fluids
    first = dict(zip(fluids[is_used][::-1], parts.fluids[::-1], strict=True))
    result = mapped(fluids, lambda fluid: first.get(fluid, fluid))
    result[is_used] = parts.fluids
    return result


def _all_headings(series: list[ColumnValues], name: str) -> str:
    headings = list(dict.fromkeys(each.headings[name] for each in series if name in each.headings))
    return first_few(headings)


def _with_pressure(series: ColumnValues, name: str | None, request: Request, notices: Notices) -> Table:
    """Return the table with p, if the property needs it."""
    table = series.table
    if not name or not PROPERTIES[name].needs_pressure or "p" in table:
        return table
    others = (series.headings.get(key, "") for key in table.values if key not in PROPERTIES)
    advice = "For another pressure, give it as in --columns 'p=10 MPa'"
    if candidate := next(filter(_PRESSURE_UNIT.search, others), None):
        advice = f"If {quoted(candidate)} is the pressure, give {flag('--columns', {'p': candidate})}"
    if not request.is_none("p"):
        notices.warn(
            "assumed-pressure",
            f"{series.region.sheet.file} gives no pressure for its {PROPERTIES[name].in_words}, so ambient pressure "
            f"(101.325 kPa) is assumed. {advice}",
        )
    return table.with_values({"p": ATMOSPHERE})


def _reasons_to_skip(table: Table, name: str | None, fluids: Array, has_measured: bool, notices: Notices) -> Array:
    """Return the reason why each row cannot be used, or "" for a row that can."""
    reasons = np.full(len(table), "", dtype=object)
    if name:
        reasons = reasons_from_status(table, name, notices)
        if must_be_positive(name) and (table[name] > 0).any():  # programs write 0 where they have no value
            reasons[table[name] == 0] = f"{'an' if name[0] in 'aeiou' else 'a'} {name} of zero"
        needed = [name, "T", "p"] if PROPERTIES[name].needs_pressure else [name, "T"]
        for column in filter(FRACTION.fullmatch, table.values):  # only the rows of a mixture need a composition
            gaps = np.isnan(table[column])
            mixtures = set(fluids[~gaps])
            reasons[gaps & np.array([fluid in mixtures for fluid in fluids])] = f"no value of {column}"
    else:  # with three or more columns, a gap may be in one that the formula does not use
        needed = list(table.values) if len(table.values) <= 2 else []
        reasons[np.isnan(list(table.values.values())).all(axis=0)] = "no values"
    for column in reversed(needed):
        reasons[np.isnan(table[column])] = f"no value of {column}"
    if any(fluids):
        reasons[fluids == ""] = "no fluid is named"
    reasons[table.label("phase") == "solid"] = "a solid"
    if name is None or PROPERTIES[name].needs_pressure:  # a vapour pressure or a surface tension has two phases
        reasons[table.label("phase") == "two phases"] = "two phases"
    kinds = table.label("kind")
    if has_measured:
        for index in np.flatnonzero(~_is_measured(kinds)):
            reasons[index] = f"marked as {kinds[index]}, not measured"
    return reasons


def _without_empty_columns(table: Table) -> Table:
    if not len(table):
        return table
    values = {name: column for name, column in table.values.items() if not np.isnan(column).all()}
    u = {name: column for name, column in table.u.items() if name in values and not np.isnan(column).all()}
    return replace(table, values=values, u=u)


def _kind_notices(table: Table) -> list[Notice]:
    kinds = [kind for kind in dict.fromkeys(table.label("kind")) if kind not in ("", "measured", "synthetic")]
    if not kinds:
        return []
    message = f"{table.label('file')[0]} marks its rows as {', '.join(kinds[:5])}: they are not measurements."
    return [Notice("not-measured", message)]


def _with_fractions(dataset: DataSet) -> DataSet:
    """Recognise columns such as x1, w(benzene) or "mole fraction" as the composition of a mixture."""
    fractions, basis = {}, None
    for column, values in dataset.table.values.items():
        if (
            (found := FRACTION.fullmatch(column) or FRACTION.fullmatch(dataset.headings.get(column, "")))
            and column not in QUANTITIES
            and len(values)
            and np.nanmin(values) >= 0
        ):
            basis = basis_of(found[0])
            fractions[found["compound"] or column] = column
    compounds = tuple(Compound(name) for name, column in fractions.items() if name != column)
    return replace(dataset, fractions=fractions, basis=basis, compounds=compounds if len(compounds) > 1 else ())
