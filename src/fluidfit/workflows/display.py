"""Presenting points: what was read as text, in a notebook and as a DataFrame, and a result as a DataFrame."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice, Notices, synthetic_data
from fluidfit.core.number_formats import counted, span
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.table import COMPILER, Table, concatenate
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES, is_added_property, quantity, users_name
from fluidfit.report.document import Document
from fluidfit.report.tables import ReportTable, tabulate, text

if TYPE_CHECKING:
    from pandas import DataFrame

    from fluidfit.report.result.record import Record

_MAX_COLUMNS = 6  # that one sentence lists
_MAX_SOURCES = 12  # that a note names


def printed_range(columns: Mapping[str, Array], name: str, digits: int = 6) -> str:
    """Return the range of a column in the unit that papers print, or "" if the column has no values."""
    if name not in columns or np.isnan(columns[name]).all():
        return ""
    return span(columns[name] / quantity(name).scale, digits)


def phases_of(dataset: DataSet) -> list[str]:
    return [phase for phase in dict.fromkeys(dataset.table.label("phase")) if phase]


def kinds_of(dataset: DataSet) -> list[str]:
    """Return what the points are, if they are not measurements: "predicted", for example."""
    return [kind for kind in dict.fromkeys(dataset.table.labels.get("kind", ())) if kind not in ("", "measured")]


def evaluators_of(dataset: DataSet) -> list[str]:
    """Return who estimated the uncertainties of the property, as far as the file says."""
    return [name for name in dict.fromkeys(dataset.table.labels.get("u_evaluator", ())) if name]


def notes_on(dataset: DataSet) -> list[str]:
    """Return what a reader of the values should know about them, where it is no cause for a warning."""
    labels = dataset.table.labels
    how = dataset.headings.get(str(dataset.property), "") if dataset.block is not None else ""
    notes = [f"The {PROPERTIES[str(dataset.property)].in_words} was {how}."] if how.startswith("converted") else []
    for name in evaluators_of(dataset):
        contrast = ", and are not the authors' own" if name == COMPILER else ""
        notes.append(f"The uncertainties of the data were estimated by {name}{contrast}.")
    return [*notes, *labels.get("details", ())[:1]]


def notes_by_source(datasets: Sequence[DataSet]) -> list[str]:
    """Return each note once. One that does not hold for all sources begins with the names of its own."""
    sources: dict[str, dict[str, None]] = {}
    for dataset in datasets:
        for note in notes_on(dataset):
            sources.setdefault(note, {})[dataset.table.label("source")[0]] = None
    count = len({dataset.table.label("source")[0] for dataset in datasets})

    def listed(names: Collection[str]) -> str:
        return ", ".join(names) if len(names) <= _MAX_SOURCES else f"{len(names)} sources"

    return [note if len(names) == count else f"{listed(names)}: {note}" for note, names in sources.items()]


def name_in_file(dataset: DataSet, name: str) -> str:
    """Return what the file calls a column, or else where its values come from."""
    if headings := [dataset.headings[key] for key in (name, f"u({name})") if dataset.headings.get(key)]:
        return ", ".join(headings)
    for compound, column in dataset.fractions.items():
        if column == name:
            return f"{dataset.basis or 'share'}: {compound}"
    return "" if name in dataset.units else "(assumed)"


def has_substitute_pressure(table: Table) -> Array:
    """Mark the saturated points whose source gives no pressure, so that one atmosphere stands in for it."""
    return table.label("saturated").astype(bool) & (table["p"] == ATMOSPHERE)


def what_was_read(datasets: Sequence[DataSet]) -> list[str]:
    """Return a sentence for each data set that says which of its file's columns were read as what, with the ranges."""
    sentences = []
    for dataset in datasets:
        table, parts = dataset.table, []
        needed = ("T", "p", *dataset.fractions.values(), dataset.property) if dataset.property in PROPERTIES else ()
        for name in needed or list(table.values)[:_MAX_COLUMNS]:
            if name == "p" and "p" in table and has_substitute_pressure(table).all():
                parts.append("at saturation")
            elif name and (numbers := printed_range(table.values, name)):
                heading = " ".join(name_in_file(dataset, name).split())
                if dataset.block is not None and heading != "(assumed)":  # ThermoML prescribes its quantities' names
                    heading = ""
                origin = heading if heading[:1] in ("", "(") else f"from {heading!r}"
                words = (users_name(name), origin, "=", numbers, quantity(name).unit)
                parts.append(" ".join(filter(None, words)))
        sheets = [f"sheet {sheet}" for sheet in dict.fromkeys(table.label("sheet")) if sheet]
        block = [] if dataset.block is None else [f"block {dataset.block}"]
        place = ", ".join([table.label("source")[0], *sheets[:_MAX_COLUMNS], *block])
        sentences.append(f"Read {place}: {'; '.join(parts)}.")
    return sentences


def overview(datasets: Sequence[DataSet]) -> ReportTable:
    """Return a table with one row for each data set. A column that would be empty is left out."""
    rows = [
        {
            "block": "" if dataset.block is None else str(dataset.block),
            "fluid": dataset.fluid or "",
            "property": dataset.property or "plain numbers",
            "points": str(len(dataset.table)),
            "T/K": printed_range(dataset.table.values, "T"),
            "p/MPa": printed_range(dataset.table.values, "p"),
            "phase": ", ".join(phases_of(dataset)),
            "kind": ", ".join(kinds_of(dataset)),
        }
        for dataset in datasets
    ]
    headers = [header for header in rows[0] if any(row[header] for row in rows)] if rows else []
    return tabulate("Data sets", rows, *map(text, headers))


def all_notices(found: Measurements) -> list[Notice]:
    notices = Notices(found.notices)
    for dataset in found.datasets:
        notices.extend(dataset.notices)
    if found.origin.synthetic:
        notices.add(synthetic_data(found.origin.name))
    return list(notices)


def _title(found: Measurements) -> str:
    skipped = f", {len(found.skipped)} skipped" if found.skipped else ""
    return f"{found.origin.name}: {len(found)} points{skipped}"


def _literature_lines(found: Measurements) -> list[str]:
    """Return the totals of each property. `fluidfit show` and `to_frame` give the papers."""
    lines = []
    for name in dict.fromkeys(dataset.property for dataset in found.datasets):
        tables = [dataset.table for dataset in found.datasets if dataset.property == name]
        papers = counted(len({table.label("source")[0] for table in tables}), "paper")
        lines.append(f"{name}: {counted(sum(map(len, tables)), 'point')} in {papers}")
    return [*lines, *found.remarks, *(notice.message for notice in found.notices)]


def as_text(found: Measurements) -> str:
    if found.papers:
        return "\n".join([_title(found), *(f"  {line}" for line in _literature_lines(found))])
    lines, table = [_title(found)], overview(found.datasets)
    for row in table.rows:
        lines.append("  " + "; ".join(f"{name} {cell}" for name, cell in zip(table.header, row, strict=True) if cell))
    lines += [f"Warning [{notice.code}]: {notice.message}" for notice in all_notices(found)]
    return "\n".join(lines)


def as_html(found: Measurements) -> str:
    from fluidfit.report.render.html import notebook_html

    if found.papers:
        return notebook_html(Document(_title(found), _literature_lines(found)))
    skipped = [f"Skipped {row.place}: {row.reason}" for row in found.skipped[:10]]
    return notebook_html(Document(_title(found), [overview(found.datasets), *skipped], all_notices(found)))


def all_points(found: Measurements) -> Table:
    """Return the points of all data sets as one table.

    An added property is read separately, so here it is put back into the rows that it shares with other columns.
    """
    plain = found.as_plain_numbers.datasets if found.as_plain_numbers else ()
    tables: list[Table] = []
    for dataset in (*plain, *found.datasets):
        table, name = dataset.table, str(dataset.property)
        if is_added_property(name):
            row_of_key = {key: index for index, key in enumerate(_row_keys(table))}
            is_joined = np.zeros(len(table), bool)
            for position, earlier in enumerate(tables):
                rows = np.array([row_of_key.get(key, -1) for key in _row_keys(earlier)])
                if (rows >= 0).any():
                    is_joined[rows[rows >= 0]] = True
                    earlier = earlier.with_values({name: np.where(rows >= 0, table[name][rows], np.nan)})
                    if name in table.u:
                        earlier = earlier.with_u({name: np.where(rows >= 0, table.u[name][rows], np.nan)})
                    tables[position] = earlier
            table = table.take(~is_joined)
        if len(table):
            tables.append(table)
    return concatenate(tables)


def _row_keys(table: Table) -> list[tuple[object, ...]]:
    """Return what identifies each point. One row of a grid holds several points, so the state is part of it."""
    labels = [table.label(name) for name in ("fluid", "sheet", "block", "row", "phase")]
    states = [np.nan_to_num(table[name]) if name in table else np.full(len(table), ATMOSPHERE) for name in ("T", "p")]
    return list(zip(*labels, *states, strict=True))


def _heading_in_si(label: str, name: str) -> str:
    unit = quantity(name).si_unit
    if not unit:
        return label
    return f"{label}/{unit}" if unit.isalpha() else f"{label}/({unit})"


def as_frame(found: Measurements) -> DataFrame:
    import pandas as pd

    if not found.datasets:
        return pd.DataFrame()
    if found.papers:
        frames = []
        for paper in found.papers:
            own = tuple(dataset for dataset in found.datasets if dataset.table.label("source")[0] == paper.name)
            frames.append(as_frame(replace(found, datasets=own, papers=())).assign(source=paper.name, doi=paper.doi))
        return pd.concat(frames, ignore_index=True)
    table = all_points(found)
    # A row of the file that holds two properties is in two data sets, and must appear only once in the frame.
    places = pd.DataFrame({name: table.label(name) for name in ("fluid", "sheet", "block", "row", "phase")})
    places = pd.concat([places, pd.DataFrame(table.values, columns=list(table.values)).add_prefix(" ")], axis=1)
    places["repeat"] = places.groupby([*places, table.label("property")], dropna=False).cumcount()
    table = table.take(~places.duplicated().to_numpy())
    columns = {name: table.label(name) for name in ("fluid",) if any(table.label(name))}
    for name, values in table.values.items():
        columns[_heading_in_si(users_name(name), name)] = values
        for label, group in (("u", table.u), ("u_shared", table.u_shared)):
            if name in group:
                is_combined = label == "u" and name not in ("T", "p") and all(table.label("combined"))
                columns[_heading_in_si(f"{'u_c' if is_combined else label}({users_name(name)})", name)] = group[name]
    if found.origin.synthetic:
        table = table.with_labels(kind="synthetic")
    columns |= {name: table.label(name) for name in ("phase", "kind") if any(table.label(name))}
    frame = pd.DataFrame(columns)
    frame.attrs["synthetic"] = found.origin.synthetic
    return frame


def result_frame(record: Record) -> DataFrame:
    """Return the rows of `deviations.csv`, in SI."""
    import pandas as pd

    from fluidfit.report.result.point_columns import point_labels
    from fluidfit.report.result.points import Points

    points = Points.of(record)
    labels = point_labels(points)
    values = {
        "measured": points.measured,
        "u(measured)": points.u,
        "calculated": points.calculated,
        "unit": [quantity(name).si_unit for name in labels["property"]],
        "deviation/%": points.deviations,
    }
    labels["property"] = np.array([users_name(name) for name in labels["property"]], object)
    state = {}
    for name in points.variables:
        heading = _heading_in_si(users_name(name), name)
        # A formula's variable may have any name, even that of another column.
        state[f"{heading} (variable)" if heading in labels or heading in values else heading] = points.column(name)
    frame = pd.DataFrame({**labels, **state, **values}).infer_objects()
    frame.attrs = {"deviation": record.convention.formula, "synthetic": bool(record.summary.get("synthetic"))}
    return frame
