"""Reading tables of raw readings, and finding the readings that repeat one state."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.reader import Columns, ExpectedColumn, read_columns
from fluidfit.data.table import Table, concatenate, isotherms
from fluidfit.models.viscosity.ambient import positive_viscosities
from fluidfit.workflows.provenance import Provenance

# Readings that differ by less than these are of the same state.
SAME_T = 0.3  # K
SAME_P = 0.5e6  # Pa

_COLUMNS = (
    ExpectedColumn("T", "T"),
    ExpectedColumn("p", "p"),
    ExpectedColumn("viscosity", "viscosity", ("eta_raw", "raw", "raw viscosity")),
    ExpectedColumn("piston", None, required=False),
    ExpectedColumn("cdl", "", ("drive level",), required=False),
    ExpectedColumn("fluid", None, ("sample", "fuel"), required=False),
    ExpectedColumn("run", None, required=False),
)
_MAX_ROWS_LISTED = 5


def read_readings(provenance: Provenance, paths: Iterable[Path | str], units: Mapping[str, str]) -> Table:
    """Return the readings of several files as one table, and record the files.

    The column `viscosity` is the raw reading. The column `cdl`, the drive level, is NaN where none is given.
    """
    files = [_read_file(path, units) for path in paths]
    if len({columns.origin.sha256 for columns in files}) < len(files):
        raise InputError(
            "The same file of readings is given twice. Its readings would look like perfect repeats. Give it once."
        )
    for columns in files:
        provenance.add_columns(columns)
    return concatenate([columns.table for columns in files])


def _read_file(path: Path | str, units: Mapping[str, str]) -> Columns:
    columns = read_columns(path, _COLUMNS, units=units)
    table = positive_viscosities(columns.table)
    if not len(table):
        raise InputError(f"{path} holds no readings. Each row needs T, p, the raw viscosity and the piston.")
    for is_wrong, message in (
        (table.label("piston") == "", "no piston is named. Name each reading's piston in a column 'piston'."),
        (table["p"] <= 0, "p must be an absolute pressure, above zero. For gauge pressures, use the heading p/psig."),
    ):
        if is_wrong.any():
            raise InputError(f"{table.place(int(is_wrong.argmax()))}: {message}")
    if "cdl" not in table:
        table = table.with_values({"cdl": np.nan})
    notices = list(columns.notices)
    if columns.skipped and all(notice.code != "skipped-rows" for notice in notices):
        places = "; ".join(f"{row.place} ({row.reason})" for row in columns.skipped[:_MAX_ROWS_LISTED])
        notices.append(Notice("skipped-rows", f"{len(columns.skipped)} rows were not read, such as {places}."))
    return replace(columns, table=table, notices=tuple(notices))


def piston_key(name: str) -> str:
    """Return a text that is the same for all the ways to write one piston's name.

    >>> {piston_key(name) for name in ("20 cP", "20cp", "20", "20.0")}
    {'20'}
    """
    return "".join(str(name).casefold().split()).removesuffix("cp").removesuffix(".0")


def piston_keys(readings: Table) -> Array:
    return np.array([piston_key(name) for name in readings.label("piston")])


def groups(*columns: Array) -> list[Array]:
    """Return the row numbers of each group of rows that are equal in every column, in order of first appearance."""
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        rows.setdefault(tuple(map(str, key)), []).append(row)
    return [np.array(members) for members in rows.values()]


def group_by_state(readings: Table, *columns: Array) -> list[Array]:
    """Return the row numbers of each group of readings with the same fluid, T and p, and equal in all `columns`."""
    states = []
    for series in groups(readings.label("fluid"), *columns):
        for isotherm in groups(isotherms(readings["T"][series], SAME_T)):
            rows = series[isotherm]
            states += [rows[state] for state in groups(isotherms(readings["p"][rows], SAME_P))]
    return sorted(states, key=lambda rows: rows[0])


def readings_notice(code: str, readings: Table, is_affected: Array, problem: str, advice: str) -> Notice:
    """Return the warning "3 of 20 readings <problem> (<their places>). <advice>"."""
    rows = np.flatnonzero(is_affected)
    places = "; ".join(readings.place(row) for row in rows[:_MAX_ROWS_LISTED])
    if len(rows) > _MAX_ROWS_LISTED:
        places += "; ..."
    return Notice(code, f"{len(rows)} of {len(readings)} readings {problem} ({places}). {advice}")
