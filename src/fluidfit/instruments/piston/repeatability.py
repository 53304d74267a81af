"""How well repeated runs agree, and how well two pistons do."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.instruments.piston.readings import groups, setting_of, states
from fluidfit.instruments.piston.reduction import Corrected


@dataclass(frozen=True)
class Pair:
    """Two values of one state. `deviation` is in percent."""

    fluid: str
    piston: str
    T: float
    p: float
    share: float  # the raw viscosity, in percent of the top of the piston's range
    deviation: float


def repeated_pairs(readings: Table, tops: Array) -> Iterator[Pair]:
    """Every two runs with one piston and drive level: a triplicate gives three pairs.

    The deviation is the raw values' difference over their mean. A reading that names no run is a run of its own.
    """
    raw = readings["viscosity"]
    runs = np.array([run or f" {row}" for row, run in enumerate(readings.label("run"))])
    for rows in states(readings, *setting_of(readings)):
        for first, second in combinations((raw[rows[run]].mean() for run in groups(runs[rows])), 2):
            mean = (first + second) / 2
            name = readings.label("piston")[rows[0]]
            yield _pair(readings, rows, name, 100 * mean / tops[rows[0]], 100 * abs(first - second) / mean)


def overlapping_pairs(corrected: Corrected, tops: Array) -> Iterator[Pair]:
    """Where two pistons measured one state: the corrected value of that with the higher range, over the other's."""
    readings = corrected.readings
    names, keys = readings.label("piston"), setting_of(readings)[0]
    for rows in states(readings):
        pistons = sorted((rows[own] for own in groups(keys[rows])), key=lambda own: (tops[own[0]], keys[own[0]]))
        for low, high in combinations(pistons, 2):
            deviation = 100 * (corrected.viscosity[high].mean() / corrected.viscosity[low].mean() - 1)
            yield _pair(readings, rows, f"{names[high[0]]} against {names[low[0]]}", np.nan, deviation)


def _pair(readings: Table, rows: Array, piston: str, share: float, deviation: float) -> Pair:
    T, p = (float(readings[name][rows].mean()) for name in ("T", "p"))
    return Pair(readings.label("fluid")[rows[0]], piston, T, p, float(share), float(deviation))
