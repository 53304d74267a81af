"""Pairs of values of one state: from two runs with the same piston, or from two different pistons."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.instruments.piston.readings import group_by_state, groups, piston_keys
from fluidfit.instruments.piston.reduction import CorrectedReadings


@dataclass(frozen=True)
class Pair:
    """Two values of one state. The names of the fields are keys of the study's JSON."""

    fluid: str
    piston: str
    T: float
    p: float
    share: float  # the raw viscosity, in percent of the upper limit of the piston's range
    deviation: float  # between the two values, in percent


def repeated_pairs(readings: Table, upper_limits: Array) -> Iterator[Pair]:
    """Yield every pair of runs at one state with one piston and drive level. Three runs give three pairs.

    The deviation is the difference of the raw values divided by their mean. `upper_limits` has the upper limit of the
    range of each reading's piston.
    """
    raw = readings["viscosity"]
    # A reading that names no run is a run of its own. The leading space keeps its name apart from the user's names.
    runs = np.array([run or f" {row}" for row, run in enumerate(readings.label("run"))])
    for rows in group_by_state(readings, piston_keys(readings), readings["cdl"]):
        piston, upper_limit = readings.label("piston")[rows[0]], upper_limits[rows[0]]
        run_means = [raw[rows[members]].mean() for members in groups(runs[rows])]
        for first, second in combinations(run_means, 2):
            mean = (first + second) / 2
            yield _pair(readings, rows, piston, 100 * mean / upper_limit, 100 * abs(first - second) / mean)


def overlapping_pairs(corrected: CorrectedReadings, upper_limits: Array) -> Iterator[Pair]:
    """Yield every pair of pistons that measured the same state.

    The deviation is that of the piston with the higher range from the piston with the lower range, after correction.
    """
    readings = corrected.readings
    names, keys = readings.label("piston"), piston_keys(readings)
    for rows in group_by_state(readings):
        by_piston = [rows[members] for members in groups(keys[rows])]
        by_piston.sort(key=lambda piston_rows: (upper_limits[piston_rows[0]], keys[piston_rows[0]]))
        for lower, higher in combinations(by_piston, 2):
            deviation = 100 * (corrected.viscosity[higher].mean() / corrected.viscosity[lower].mean() - 1)
            yield _pair(readings, rows, f"{names[higher[0]]} against {names[lower[0]]}", np.nan, deviation)


def _pair(readings: Table, rows: Array, piston: str, share: float, deviation: float) -> Pair:
    T, p = float(readings["T"][rows].mean()), float(readings["p"][rows].mean())
    return Pair(readings.label("fluid")[rows[0]], piston, T, p, float(share), float(deviation))
