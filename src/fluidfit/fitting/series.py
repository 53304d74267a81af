"""Finding the series in which a laboratory measured its points, and the rows that only repeat one reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, isotherms

# Neighbouring values belong to one series if they differ by less than the first number. A series is no wider than
# the second. A hot wire's isotherm spans several kelvin, because each power gives its own temperature.
_ISOTHERM = (1.5, 10.0)  # K
_ISOBAR = (0.012, 0.06)  # in ln(p + 5 MPa), which is 0.06 MPa at low pressure and about 1 % at high pressure
_ISOCHORE = (0.002, 0.015)  # in ln(density)
_STATE = (0.1, 0.005)  # two lines are at one state if they differ by less than this, in K and in ln(p + 5 MPa)
_SAMPLE = (1e-6, 1e-5)  # in x1

MIXTURE = "binary mixture"  # the label that marks the points of a binary mixture, whose composition is x1


@dataclass(frozen=True, eq=False)
class Series:
    """One way to sort the points into series."""

    name: str  # "isotherm", "isobar", "isochore", or "sample" for one composition of a mixture
    numbers: Array  # of each point's series, from 0
    is_member: Array  # False for a point that stands alone, whose number means nothing
    position: Array | None  # the variable that changes along a series, if there is one


def first_of_reading(table: Table, inputs: Sequence[str]) -> Array:
    """Return, for each row, the index of the first row of the same reading.

    Rows with the same state and the same value are one reading. So are the lines that an instrument has logged at one
    state of a surface in T and p. On a curve in T alone, such lines are an isotherm, and are treated as one.
    """
    own = np.arange(len(table))
    is_surface = {"T", "p"} <= set(inputs) and np.ptp(table["p"]) > 0.1e6 and not table.is_added.any()
    # Mixtures of different composition follow each other at one T and p, and are no repeated readings.
    if is_surface and "x1" not in inputs and (logged := _first_at_state(table)) is not None:
        return logged
    if len(np.unique(table.measured)) == len(table):
        return own
    names = [name for name in dict.fromkeys((*inputs, "T", "p")) if name in table]
    rows = np.column_stack([table.measured, *(np.nan_to_num(table[name]) for name in names), own * table.is_added])
    _, first, reading = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    # In a table of plain numbers, a few rows may agree by chance. Only a table that is pasted twice repeats most.
    is_by_chance = "T" not in inputs and 2 * len(first) > len(table)
    return own if is_by_chance else first[reading.ravel()]


def _first_at_state(table: Table) -> Array | None:
    """Return the first row of each row's run of lines at one state, or None unless most rows are in such runs."""
    T, p = table["T"], np.log(np.abs(table["p"]) + 5e6)
    has_moved = (np.abs(np.diff(T)) > _STATE[0]) | (np.abs(np.diff(p)) > _STATE[1])
    starts = np.flatnonzero(np.concatenate([[True], has_moved]))
    sizes = np.diff(starts, append=len(table))
    # A slow ramp also has small steps, but it does not stay at one state.
    for values, step in zip((T, p), _STATE, strict=True):
        if (np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)).max() > 5 * step:
            return None
    return np.repeat(starts, sizes) if 2 * sizes[sizes >= 3].sum() >= len(table) else None


def find_series(table: Table, inputs: Sequence[str]) -> Iterator[Series]:
    """Yield each way in which many points fall into series. Each source and each property has series of its own."""
    if "T" not in inputs:
        return
    T, p = table["T"], table["p"] if "p" in table and np.isfinite(table["p"]).all() else None
    candidates = [("isotherm", T, _ISOTHERM, p)]
    if MIXTURE in table.labels:  # one sample is measured at every T, always with the same error in its composition
        candidates.insert(0, ("sample", table["x1"], _SAMPLE, T))
    if p is not None and np.ptp(p) > 0.1e6:
        candidates.append(("isobar", np.log(np.abs(p) + 5e6), _ISOBAR, T))
        if "density" in table and (table["density"] > 0).all():
            candidates.append(("isochore", np.log(table["density"]), _ISOCHORE, T))
    parts = _parts(table)
    for name, values, (gap, width), position in candidates:
        numbers = np.zeros(len(table), int)
        for rows in parts:
            own = _clusters(values[rows], gap, width)
            if own is None:  # the values rise in small steps. Points close in T then still share their errors
                own = isotherms(values[rows]) if name == "isotherm" else np.arange(len(rows))
            numbers[rows] = own + numbers.max() + 1
        numbers -= 1
        sizes = np.bincount(numbers)
        # Beside long isotherms, the close points of a scan at one pressure are no isotherms.
        is_series = sizes >= max(2 if name == "isotherm" else 3, np.sort(sizes)[-3:][0] / 4)
        if name == "sample":  # a pure liquid has no error of composition
            is_series[numbers[(values == 0) | (values == 1)]] = False
        is_member, count = is_series[numbers], int(is_series.sum())
        is_common = is_member.mean() >= 0.5 or (np.sum(sizes >= 5) >= 3 and name != "isochore")
        if is_common and count > 1 and is_member.sum() - count >= 3:
            yield Series(name, np.where(is_member, np.cumsum(is_series)[numbers] - 1, 0), is_member, position)


def isotherm_numbers(T: Array) -> Array:
    """Return the number of each point's isotherm, from the coldest. An isotherm that drifts counts as one."""
    numbers = _clusters(T, *_ISOTHERM)
    return numbers if numbers is not None and numbers.max() >= 2 else isotherms(T)


def _parts(table: Table) -> list[Array]:
    """Return the rows of each source and property."""
    rows: dict[tuple[str, str], list[int]] = {}
    for index, key in enumerate(zip(table.label("source").tolist(), table.label("property").tolist(), strict=True)):
        rows.setdefault(key, []).append(index)
    return [np.array(indices) for indices in rows.values()]


def _clusters(values: Array, gap: float, width: float) -> Array | None:
    """Number the groups of values that gaps separate. Return None if a group is wider than `width`.

    >>> _clusters(np.array([311.0, 290.0, 310.0, 290.2]), 1.5, 10.0).tolist()
    [1, 0, 1, 0]
    """
    ordered = np.unique(values)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > gap)
    if (ordered[np.append(starts[1:], len(ordered)) - 1] - ordered[starts]).max() > width:
        return None
    return np.searchsorted(ordered[starts], values, side="right") - 1
