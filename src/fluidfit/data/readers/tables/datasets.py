"""Sorting the converted columns of a file into one data set for each fluid and property."""

import re
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.dataset import DataSet, Skipped
from fluidfit.data.readers.tables.conditions import FRACTION
from fluidfit.data.readers.tables.fluids import fluids_of, mapped
from fluidfit.data.readers.tables.series import ColumnValues
from fluidfit.data.readers.tables.sheet import Log, first_few, quoted
from fluidfit.data.readers.tables.vocabulary import Vocabulary
from fluidfit.data.table import Table, concatenate
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES
from fluidfit.properties.units import plain, to_si
from fluidfit.substances.compound import Compound

_LABELS = ("file", "sheet", "row", "phase", "kind")
_PRESSURE_UNIT = re.compile(r"(?<![a-zA-Z])(m?bar|[kMG]?Pa|psi|atm)[ag]?[)\]]?$")
_MEASURED = re.compile(r"|meas(ured|urement)?|exp(t|tl|eriment|erimental)?|obs(erved)?|data")
_BASES = {
    "mole": r"^x(\W|_?\d|$)|mol(?!al)",
    "mass": r"^w(\W|_?\d|$)|mass|weight|wt|[wm]/[wm]",
    "volume": r"^phi|^φ|vol|v/v",
}
_PHASES = {
    "supercritical": r"sc|.*supercrit.*",
    "liquid": r"l|liq|.*liquid",
    "gas": r"[gv]|vap|.*(gas|gaseous|vapou?r)",
    "solid": r"s|cr|solid|crystal|frozen",
    "": r"|fluid",
}


def to_datasets(
    series: list[ColumnValues], vocabulary: Vocabulary, asked_property: str | None, log: Log
) -> list[DataSet]:
    """Return the data sets of the vocabulary's properties, or else one data set of plain numbers."""
    properties = [expected.name for expected in vocabulary if expected.name in PROPERTIES]
    series = [_with_p_as_vapour_pressure(each, properties, asked_property) for each in series if len(each.table)]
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
            place = each.region.sheet.place(each.region.header.number)
            log.unused.append(Skipped(place, "a table with no property that fluidfit knows"))
            if any(each.region.sheet is other.region.sheet for other in used) and len(each.table) > 2:
                log.warn("unused-table", f"{place}: this table is not read. If it holds data, check its header.")
    if not parts:
        raise InputError(f"{series[0].table.place(0) if series else 'The table'}: no row has a measured value.")
    has_measured = any(_is_measured(_kinds(each.table)).any() for each in used)
    return [dataset for name, own in parts.items() for dataset in _of_property(name, own, has_measured, log)]


def _with_p_as_vapour_pressure(series: ColumnValues, properties: list[str], asked_property: str | None) -> ColumnValues:
    """Rename p in a table of only T and p, if the user asked for the vapour pressure."""
    table = series.table
    if asked_property != "vapour_pressure" or "p" not in table or any(name in table for name in properties):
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
        for name, pattern in _PHASES.items():
            if re.fullmatch(pattern, plain(label).casefold().strip(".()")):
                return name
        place = table.place(table.label("phase").tolist().index(label))
        raise InputError(f"{place}: {quoted(label)} is not a phase. Write liquid, gas or supercritical.")

    return mapped(table.label("phase"), phase)


def _of_property(name: str | None, series: list[ColumnValues], has_measured: bool, log: Log) -> list[DataSet]:
    """Return one data set for each fluid that has this property. `name` is None for plain numbers."""
    notices = Notices()
    table = concatenate([_with_states(each, name, notices) for each in series])
    owners = np.repeat(np.arange(len(series)), [len(each.table) for each in series])
    table = table.with_labels(kind=_kinds(table), phase=_phases(table))
    fluids = fluids_of(table, series, notices, log)
    reasons = _reasons_to_skip(table, name, fluids, has_measured)
    labels = {key: table.label(key) for key in _LABELS} | {"combined": table.label(f"combined {name}") == True}  # noqa: E712
    table = Table(table.values, table.u, {}, table.u_shared).with_labels(**labels, property=name or "")
    rows_of: dict[str, list[int]] = {}
    for index, fluid in enumerate(fluids):
        rows_of.setdefault(fluid, []).append(index)
    datasets = []
    for fluid, indices in rows_of.items():
        rows = np.array(indices)
        skipped = tuple(Skipped(table.place(index), reasons[index]) for index in rows[reasons[rows] != ""].tolist())
        kept = _without_empty_columns(table.take(rows[reasons[rows] == ""]))
        own = [series[owner] for owner in dict.fromkeys(owners[rows].tolist())]
        units = {key: unit for each in reversed(own) for key, unit in each.units.items()}
        headings = {key: _all_headings(own, key) for key in {key: None for each in own for key in each.headings}}
        dataset = DataSet(kept, name, fluid or None, units=units, headings=headings, skipped=skipped)
        dataset = replace(dataset, notices=(*notices, *_kind_notices(kept)))
        datasets.append(_with_fractions(dataset) if name else dataset)
    return datasets


def _all_headings(series: list[ColumnValues], name: str) -> str:
    headings = list(dict.fromkeys(each.headings[name] for each in series if name in each.headings))
    return first_few(headings)


def _with_states(series: ColumnValues, name: str | None, notices: Notices) -> Table:
    """Return the table with T and, if the property needs it, p. The sheet's name may give T."""
    table, region = series.table, series.region
    if name and "T" not in table:
        stated = re.fullmatch(r"(?i)\W*(?:T\W*)?(\d+(?:[.,]\d+)?)[ _]?(K|°?C|°?F)\W*", region.sheet.name)
        if not stated:
            raise InputError(
                f"{region.sheet.place(region.header.number)}: the table has {name} but no temperature. Give "
                "that column the heading T/K or t/°C, or write a line such as 'T = 298.15 K' above the rows."
            )
        table = table.with_values({"T": to_si(float(stated[1].replace(",", ".")), stated[2].upper(), "T")})
        series.units["T"], series.headings["T"] = stated[2].upper(), "(the sheet's name)"
    if name and PROPERTIES[name].needs_pressure and "p" not in table:
        others = (series.headings.get(key, "") for key in table.values if key not in PROPERTIES)
        advice = "Add a column p to change it."
        if candidate := next(filter(_PRESSURE_UNIT.search, others), None):
            advice = f"If {quoted(candidate)} is the pressure, rename it p."
        notices.warn(
            "assumed-pressure",
            f"{region.sheet.file} gives no pressure for its {PROPERTIES[name].in_words}, so ambient pressure "
            f"(101.325 kPa) is assumed. {advice}",
        )
        table = table.with_values({"p": ATMOSPHERE})
    return table


def _reasons_to_skip(table: Table, name: str | None, fluids: Array, has_measured: bool) -> Array:
    """Return the reason why each row cannot be used, or "" for a row that can."""
    reasons = np.full(len(table), "", dtype=object)
    if name:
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
        if (found := FRACTION.fullmatch(column)) and len(values) and 0 <= np.nanmin(values) <= np.nanmax(values) <= 100:
            basis = next((name for name, word in _BASES.items() if re.search(word, column.casefold())), None)
            fractions[found["compound"] or column] = column
    compounds = tuple(Compound(name) for name, column in fractions.items() if name != column)
    return replace(dataset, fractions=fractions, basis=basis, compounds=compounds if len(compounds) > 1 else ())
