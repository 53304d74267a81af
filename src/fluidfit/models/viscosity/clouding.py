"""Pressure-induced clouding: the top of a cold isotherm breaks away upward from the smooth curve.

A liquid's ln(eta) is close to a parabola in p, and mostly bends down. Solids that form under pressure put a kink
in it. So the top points must lie above the continuation of those below, by more than scatter or bending explain.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms

FEWEST_PRESSURES = 5  # on an isotherm that can be tested
_FOR_PARABOLA = 4  # smooth pressures. Two or three define a straight line, and the break must then be plainer.
_SIGMAS = 4.0
_LEAST_SCATTER = 0.002  # few points can lie on a curve by chance
_LEAST_EXCESS = 0.05  # at the top, in ln(eta); the dissertation's instrument is good to 3.3 %
_LEAST_STEEPENING = 0.3  # of d ln(eta) / dp across the break
_THINNEST = 0.2e-3  # Pa s. A thinner fluid is far from freezing, and steepens near its critical point instead.
_STEP = 0.25e6  # Pa: closer pressures are repeats of one
_MOST_PRESSURES = 100


@dataclass(frozen=True, eq=False)
class Onset:
    """Where one isotherm breaks away, in SI. It does so between `last_smooth` and `first_clouded`."""

    T: float
    p: float
    last_smooth: float
    first_clouded: float
    excess: float  # of the highest point over the smooth curve, as a fraction
    isotherm: Array  # the table's rows
    clouded: Array
    curve: Array  # the smooth viscosity at the rows of `isotherm`


@dataclass(frozen=True, eq=False)
class _Isotherm:
    rows: Array
    level: Array  # each row's index into the mean pressures and logarithms
    p: Array
    logs: Array


def testable_isotherms(table: Table) -> list[Array]:
    """The rows of each isotherm that has enough pressures to be tested."""
    return [isotherm.rows for series in _series(table) for isotherm in series]


def onsets(table: Table) -> list[Onset]:
    """Every break in a table of viscosities. Each source and each fluid is looked at alone."""
    found = []
    for series in _series(table):
        clear_up_to = -np.inf
        scatter = _typical_scatter(series)
        for isotherm in series:
            onset = _onset(table, isotherm, scatter) if isotherm.p[-1] > clear_up_to + _STEP else None
            # What a colder isotherm passes as a clear liquid cannot cloud a warmer one.
            if onset and onset.first_clouded > clear_up_to + _STEP:
                found.append(onset)
            clear_up_to = max(clear_up_to, onset.last_smooth if onset else isotherm.p[-1])
    return found


def cloud_line_slope(ambient_cloud_point: float, T: Array, p: Array) -> float:
    """The slope in K/Pa of the line T = ambient_cloud_point + slope * p that comes nearest to the onsets.

    >>> round(1e6 * cloud_line_slope(270.0, np.array([280.0]), np.array([50e6])), 9)
    0.2
    """
    return float(p @ (T - ambient_cloud_point) / (p @ p))


def notice(table: Table, onset: Onset) -> Notice:
    count = len(onset.clouded)
    return Notice(
        "clouding",
        f"The isotherm at {onset.T:.6g} K breaks away upward near {onset.p / 1e6:.3g} MPa, as it does when the "
        f"liquid clouds: {count} point{'s' * (count > 1)} from {onset.first_clouded / 1e6:.4g} MPa "
        f"({table.place(int(onset.clouded[0]))}), up to {100 * onset.excess:.0f} % above the smooth curve. All "
        "points were kept. A study with kind = 'clouding' shows the break and writes the exclusion.",
    )


def _series(table: Table) -> Iterator[list[_Isotherm]]:
    """For each source and fluid, its isotherms from the coldest."""
    is_liquid = np.isin(table.label("phase"), ["", "liquid"]) & (table["viscosity"] > 0) & np.isfinite(table["p"])
    keys = list(zip(table.label("source"), table.label("block"), table.label("fluid"), strict=True))
    numbers = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    group = np.array([numbers[key] for key in keys])
    for index in numbers.values():
        rows = np.flatnonzero(is_liquid & (group == index))
        number = isotherms(table["T"][rows])
        counts = np.bincount(number)
        series = [_averaged(table, rows[number == n]) for n in np.flatnonzero(counts >= FEWEST_PRESSURES)]
        yield [one for one in series if len(one.p) >= FEWEST_PRESSURES and one.logs.min() > np.log(_THINNEST)]


def _averaged(table: Table, rows: Array) -> _Isotherm:
    rows = rows[np.argsort(table["p"][rows], kind="stable")]
    p = table["p"][rows]
    step = max(_STEP, (p[-1] - p[0]) / _MOST_PRESSURES)
    level = np.arange(len(p)) if np.diff(p).min() >= step else isotherms(p, step)
    counts = np.bincount(level)
    return _Isotherm(
        rows, level, np.bincount(level, p) / counts, np.bincount(level, np.log(table["viscosity"][rows])) / counts
    )


def _typical_scatter(series: list[_Isotherm]) -> float:
    """From how far each point lies off the chord of its neighbours. A median is blind to the few at a break."""
    offsets = []
    for one in series:
        share = (one.p[1:-1] - one.p[:-2]) / (one.p[2:] - one.p[:-2])
        chord = one.logs[:-2] * (1 - share) + one.logs[2:] * share
        offsets.append((one.logs[1:-1] - chord) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    return max(1.4826 * float(np.median(np.abs(np.concatenate(offsets)))), _LEAST_SCATTER) if offsets else np.nan


def _onset(table: Table, isotherm: _Isotherm, typical: float) -> Onset | None:
    p, logs = isotherm.p, isotherm.logs
    z = (p - p[0]) / (p[-1] - p[0])
    earliest = next((first for first in range(2, len(p)) if _breaks_away(z, logs, first, typical)), None)
    if earliest is None:
        return None
    onset = p[0] + (p[-1] - p[0]) * _kink(z, logs, min(earliest, _FOR_PARABOLA))
    first = int(np.searchsorted(p, onset))
    curve = _continued(z, logs, first, typical)[0]
    rows, level = isotherm.rows, isotherm.level
    T, top = float(table["T"][rows].mean()), float(np.expm1(logs[-1] - curve[-1]))
    return Onset(T, float(onset), p[first - 1], p[first], top, rows, rows[level >= first], np.exp(curve[level]))


def _breaks_away(z: Array, logs: Array, first: int, typical: float) -> bool:
    curve, noise, slope = _continued(z, logs, first, typical)
    excess = (logs - curve)[first:]
    plainer = 1 if first >= _FOR_PARABOLA else 4
    if excess[-1] < max(plainer * _LEAST_EXCESS, _SIGMAS * noise[-1]) or (excess < 2 * noise[first:]).any():
        return False
    if first < _FOR_PARABOLA:  # a short line's slope is poorly known
        slope += _SIGMAS * typical / z[first - 1]
    steepest = max(np.diff(logs[first - 1 :]) / np.diff(z[first - 1 :]))
    stays_up = (excess[1:] > 0.8 * excess[:-1] - _SIGMAS * typical).all()
    return bool(stays_up and steepest > (1 + plainer * _LEAST_STEEPENING) * slope > 0)


def _kink(z: Array, logs: Array, smooth_pressures: int) -> float:
    """Where a step, a ramp or a bend, added to a smooth curve, begins: the mean of all places, by likelihood."""
    edges = z[smooth_pressures - 1 :]
    places = (edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.05, 0.95, 10)).ravel()
    ramps = (z - places[:, None]).clip(0)
    shapes = np.vstack([ramps > 0, np.log1p(10 * ramps), np.log1p(3 * ramps), ramps, ramps**2])
    misfits = []
    for bend in (z**2, *(np.log(z + D) for D in (0.1, 0.3, 1.0))):  # a parabola, and curves like Tait's
        smooth = np.linalg.qr(np.column_stack([z**0, z, bend]))[0]
        added, rest = shapes - shapes @ smooth @ smooth.T, logs - smooth @ (smooth.T @ logs)
        misfits.append(rest @ rest - (added @ rest).clip(0) ** 2 / (added**2).sum(axis=1))
    misfit = np.reshape(misfits, (-1, len(places)))
    variance = max(misfit.min() / (len(z) - 4), _LEAST_SCATTER**2)
    return float(np.average(places, weights=np.exp((misfit.min() - misfit) / (2 * variance)).sum(axis=0)))


def _continued(z: Array, logs: Array, first: int, typical: float) -> tuple[Array, Array, float]:
    """The parabola through the points before `first`, the scatter of a point about it, and its last slope.

    It goes on along its tangent if it bends down, since a real isotherm straightens out at high pressure.
    """
    basis = np.vander(z, 3, increasing=True)
    basis[:, 2] *= first >= _FOR_PARABOLA
    gain = np.linalg.pinv(basis[:first])
    terms = gain @ logs[:first]
    misfit = float(np.sum((logs[:first] - basis[:first] @ terms) ** 2))
    last = z[first - 1]
    if terms[2] < 0:
        basis[first:, 2] = last * (2 * z[first:] - last)
    scatter = np.sqrt((misfit + 3 * typical**2) / first)  # the typical scatter counts as three degrees of freedom
    noise = scatter * np.sqrt(1 + ((basis @ gain) ** 2).sum(axis=1))
    return basis @ terms, noise, float(terms[1] + 2 * terms[2] * last)
