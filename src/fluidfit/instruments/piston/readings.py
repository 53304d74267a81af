"""A table of raw readings, and which of them repeat one state."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.reader import Columns, ExpectedColumn, read_columns
from fluidfit.data.table import Table, isotherms
from fluidfit.models.viscosity.ambient import positive_viscosities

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
_LISTED = 5


def read_readings(path: Path | str, units: Mapping[str, str]) -> Columns:
    """In the table, `viscosity` is the raw reading, and `cdl` is NaN where none is given."""
    found = read_columns(path, _COLUMNS, units=units)
    table = positive_viscosities(found.table)
    if not len(table):
        raise InputError(f"{path} holds no readings. Each row needs T, p, the raw viscosity and the piston.")
    for row in np.flatnonzero(table.label("piston") == "")[:1]:
        raise InputError(f"{table.place(row)}: no piston is named. Give each reading its piston, in a column 'piston'.")
    for row in np.flatnonzero(table["p"] <= 0)[:1]:
        raise InputError(f"{table.place(row)}: p must be absolute, and above zero. Head a gauge's column p/psig.")
    notices = list(found.notices)
    if found.skipped and all(notice.code != "skipped-rows" for notice in notices):
        places = "; ".join(f"{skipped.place} ({skipped.reason})" for skipped in found.skipped[:_LISTED])
        notices.append(Notice("skipped-rows", f"{len(found.skipped)} rows were not read, such as {places}."))
    return replace(found, table=table if "cdl" in table else table.with_values({"cdl": np.nan}), notices=tuple(notices))


def piston_key(name: str) -> str:
    """
    >>> {piston_key(name) for name in ("20 cP", "20cp", "20", "20.0")}
    {'20'}
    """
    return "".join(str(name).casefold().split()).removesuffix("cp").removesuffix(".0")


def groups(*columns: Array) -> list[Array]:
    """The rows that agree in every column, in order of their first appearance."""
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        rows.setdefault(tuple(map(str, key)), []).append(row)
    return [np.array(members) for members in rows.values()]


def setting_of(readings: Table) -> tuple[Array, Array]:
    """The columns that tell one piston and drive level from another."""
    return np.array([piston_key(name) for name in readings.label("piston")]), readings["cdl"]


def states(readings: Table, *columns: Array) -> list[Array]:
    """The rows of each state of each fluid, further told apart by `columns`."""
    found = []
    for series in groups(readings.label("fluid"), *columns):
        for isotherm in groups(isotherms(readings["T"][series], SAME_T)):
            rows = series[isotherm]
            found += [rows[state] for state in groups(isotherms(readings["p"][rows], SAME_P))]
    return sorted(found, key=lambda rows: rows[0])


def flagged(code: str, readings: Table, mask: Array, what: str) -> list[Notice]:
    """A warning about some of the readings, if there are any. `what` completes "3 readings ..."."""
    rows = np.flatnonzero(mask)
    if not len(rows):
        return []
    places = "; ".join(readings.place(row) for row in rows[:_LISTED]) + ("; ..." if len(rows) > _LISTED else "")
    return [Notice(code, f"{len(rows)} of {len(readings)} readings {what} ({places})")]
