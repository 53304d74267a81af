"""What was read, for a person: in a notebook, as a DataFrame, and as the rows that `fluidfit show` prints."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.table import Table, concatenate
from fluidfit.properties.quantities import ATMOSPHERE, is_added_property, quantity

if TYPE_CHECKING:
    from pandas import DataFrame

OVERVIEW = ("block", "fluid", "property", "points", "T/K", "p/MPa", "phase")


def span(dataset: DataSet, name: str, is_uncertainty: bool = False) -> str:
    """A column's range, in the unit that papers print."""
    columns = dataset.table.u if is_uncertainty else dataset.table.values
    if name not in columns or np.isnan(columns[name]).all():
        return ""
    digits = 2 if is_uncertainty else 6
    ends = (f"{end(columns[name]) / quantity(name).scale:.{digits}g}" for end in (np.nanmin, np.nanmax))
    return " to ".join(dict.fromkeys(ends))


def overview(dataset: DataSet) -> list[str]:
    return [
        "" if dataset.block is None else str(dataset.block),
        dataset.fluid or "",
        dataset.property or "plain numbers",
        str(len(dataset.table)),
        span(dataset, "T"),
        span(dataset, "p"),
        ", ".join(filter(None, dict.fromkeys(dataset.table.label("phase")))),
    ]


def all_notices(found: Measurements) -> list[Notice]:
    notices = [*found.notices, *(notice for dataset in found.datasets for notice in dataset.notices)]
    if found.origin.synthetic:
        message = f"{found.origin.name} holds synthetic data, which prove nothing about a fluid."
        notices.append(Notice("synthetic-data", message))
    return list(dict.fromkeys(notices))


def _title(found: Measurements) -> str:
    skipped = f", {len(found.skipped)} skipped" if found.skipped else ""
    return f"{found.origin.name}: {len(found)} points{skipped}"


def as_text(found: Measurements) -> str:
    lines = [_title(found)]
    for dataset in found.datasets:
        lines.append("  " + "; ".join(f"{h} {c}" for h, c in zip(OVERVIEW, overview(dataset), strict=True) if c))
    return "\n".join([*lines, *(f"Warning [{n.code}]: {n.message}" for n in all_notices(found))])


def as_html(found: Measurements) -> str:
    def row(cells: list[str] | tuple[str, ...], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    rows = row(OVERVIEW, "th") + "".join(row(overview(dataset), "td") for dataset in found.datasets)
    notes = [f"Warning [{notice.code}]: {notice.message}" for notice in all_notices(found)]
    notes += [f"Skipped {left.place}: {left.reason}" for left in found.skipped[:10]]
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<p><b>{escape(_title(found))}</b></p><table>{rows}</table>{paragraphs}"


def _tables_for_frame(datasets: Sequence[DataSet]) -> list[Table]:
    """Return the tables of the data sets. An added property joins the rows that it shares with an earlier table."""
    tables: list[Table] = []
    for dataset in datasets:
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
    return tables


def _row_keys(table: Table) -> list[tuple[object, ...]]:
    """Return what identifies each point. One row of a grid holds several points, so the state is part of it."""
    labels = [table.label(name) for name in ("fluid", "sheet", "block", "row")]
    states = [np.nan_to_num(table[name]) if name in table else np.full(len(table), ATMOSPHERE) for name in ("T", "p")]
    return list(zip(*labels, *states, strict=True))


def as_frame(found: Measurements) -> DataFrame:
    import pandas as pd

    def heading(label: str, name: str) -> str:
        unit = quantity(name).si_unit
        return label if not unit else f"{label}/{unit}" if unit.isalpha() else f"{label}/({unit})"

    if not found.datasets:
        return pd.DataFrame()
    table = concatenate(_tables_for_frame(found.datasets))
    # A row that holds two properties is in two data sets.
    places = pd.DataFrame({name: table.label(name) for name in ("fluid", "sheet", "block", "row")})
    places = pd.concat([places, pd.DataFrame(table.values, columns=list(table.values)).add_prefix(" ")], axis=1)
    places["repeat"] = places.groupby([*places, table.label("property")], dropna=False).cumcount()
    table = table.take(~places.duplicated().to_numpy())
    columns = {name: table.label(name) for name in ("fluid",) if any(table.label(name))}
    for name, values in table.values.items():
        columns[heading(name, name)] = values
        for label, group in (("u", table.u), ("u_shared", table.u_shared)):
            if name in group:
                is_combined = label == "u" and name not in ("T", "p") and all(table.label("combined"))
                columns[heading(f"{'u_c' if is_combined else label}({name})", name)] = group[name]
    if found.origin.synthetic:
        table = table.with_labels(kind="synthetic")
    columns |= {name: table.label(name) for name in ("phase", "kind") if any(table.label(name))}
    frame = pd.DataFrame(columns)
    frame.attrs["synthetic"] = found.origin.synthetic
    return frame
