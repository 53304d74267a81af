"""Detecting pressure-induced clouding, which makes the viscosity on a cold isotherm rise suddenly at high pressure.

A liquid's ln(eta) is nearly a parabola in p, and usually curves downward. Solids that form under pressure cause a kink
in it. The test is whether the points at the highest pressures lie above the curve through the lower ones, by more than
scatter or curvature can explain.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms

FEWEST_PRESSURES = 5  # an isotherm with fewer pressures is not tested
# This many pressures below the kink define a parabola. Two or three define a straight line, and need a larger kink.
_PRESSURES_FOR_PARABOLA = 4
_SIGMAS = 4.0  # the number of standard deviations that counts as significant
_MIN_SCATTER = 0.002  # in ln(eta), because a few points can lie on a curve by chance
_MIN_EXCESS = 0.05  # in ln(eta), at the highest pressure. The Kansas dissertation's uncertainty is 3.3 %.
_MIN_STEEPENING = 0.3  # the relative rise of d ln(eta) / dp at the kink
# A fluid with a lower viscosity, in Pa s, is far from freezing. Its isotherms steepen near the critical point instead.
_MIN_VISCOSITY = 0.2e-3
_PRESSURE_STEP = 0.25e6  # Pa. Pressures that are closer together are repeated measurements of one pressure.
_MAX_PRESSURES = 100  # more pressures than this on one isotherm are averaged in groups


@dataclass(frozen=True, eq=False)
class Onset:
    """The state at which one isotherm begins to cloud, in SI. `p` lies between `last_smooth` and `first_clouded`."""

    T: float
    p: float
    last_smooth: float  # the highest measured pressure at which the liquid is clear
    first_clouded: float  # the next measured pressure
    excess: float  # the fraction by which the point at the highest pressure lies above the smooth curve
    isotherm: Array  # the isotherm's rows of the table
    clouded: Array  # those of its rows that are clouded
    curve: Array  # the viscosity on the smooth curve, at the rows of `isotherm`


@dataclass(frozen=True, eq=False)
class _Isotherm:
    """An isotherm whose repeated measurements are averaged. `p` and `log_eta` have one entry for each pressure."""

    rows: Array
    pressure_index: Array  # for each row, the index into `p` and `log_eta`
    p: Array
    log_eta: Array


def testable_isotherms(table: Table) -> list[Array]:
    """Return the rows of each isotherm that has enough pressures to be tested."""
    return [isotherm.rows for series in _isotherms_by_source(table) for isotherm in series]


def onsets(table: Table) -> list[Onset]:
    """Find every onset of clouding in a table of viscosities. Each source and each fluid is tested separately."""
    found = []
    for series in _isotherms_by_source(table):
        clear_up_to = -np.inf
        scatter = _typical_scatter(series)
        for isotherm in series:
            onset = _find_onset(table, isotherm, scatter) if isotherm.p[-1] > clear_up_to + _PRESSURE_STEP else None
            # If the liquid is clear at some pressure on a colder isotherm, it cannot cloud there on a warmer one.
            if onset and onset.first_clouded > clear_up_to + _PRESSURE_STEP:
                found.append(onset)
            clear_up_to = max(clear_up_to, onset.last_smooth if onset else isotherm.p[-1])
    return found


def cloud_line_slope(ambient_cloud_point: float, T: Array, p: Array) -> float:
    """Fit the line T = ambient_cloud_point + slope * p to the onsets, and return its slope in K/Pa.

    >>> round(1e6 * cloud_line_slope(270.0, np.array([280.0]), np.array([50e6])), 9)
    0.2
    """
    return float(p @ (T - ambient_cloud_point) / (p @ p))


def clouding_warnings(table: Table) -> list[Notice]:
    return [_warning(table, onset) for onset in onsets(table)]


def _warning(table: Table, onset: Onset) -> Notice:
    count = len(onset.clouded)
    points = "1 point" if count == 1 else f"{count} points"
    return Notice(
        "clouding",
        f"The isotherm at {onset.T:.6g} K breaks away upward near {onset.p / 1e6:.3g} MPa, as it does when the "
        f"liquid clouds. This affects {points}, starting at {onset.first_clouded / 1e6:.4g} MPa "
        f"({table.place(int(onset.clouded[0]))}). The viscosity is up to {100 * onset.excess:.0f} % above the smooth "
        "curve. All points were kept. A study with kind = 'clouding' shows the break, and writes a study file that "
        "excludes the clouded points.",
    )


def _isotherms_by_source(table: Table) -> Iterator[list[_Isotherm]]:
    """Yield the testable isotherms of each source and fluid, the coldest first."""
    is_liquid = np.isin(table.label("phase"), ["", "liquid"]) & (table["viscosity"] > 0) & np.isfinite(table["p"])
    keys = list(zip(table.label("source"), table.label("block"), table.label("fluid"), strict=True))
    numbers = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    group = np.array([numbers[key] for key in keys])
    for index in numbers.values():
        rows = np.flatnonzero(is_liquid & (group == index))
        number = isotherms(table["T"][rows])
        counts = np.bincount(number)
        series = [_average_repeats(table, rows[number == n]) for n in np.flatnonzero(counts >= FEWEST_PRESSURES)]
        yield [isotherm for isotherm in series if _is_testable(isotherm)]


def _is_testable(isotherm: _Isotherm) -> bool:
    return len(isotherm.p) >= FEWEST_PRESSURES and isotherm.log_eta.min() > np.log(_MIN_VISCOSITY)


def _average_repeats(table: Table, rows: Array) -> _Isotherm:
    rows = rows[np.argsort(table["p"][rows], kind="stable")]
    p = table["p"][rows]
    step = max(_PRESSURE_STEP, (p[-1] - p[0]) / _MAX_PRESSURES)
    pressure_index = np.arange(len(p)) if np.diff(p).min() >= step else isotherms(p, step)
    counts = np.bincount(pressure_index)
    mean_p = np.bincount(pressure_index, p) / counts
    mean_log_eta = np.bincount(pressure_index, np.log(table["viscosity"][rows])) / counts
    return _Isotherm(rows, pressure_index, mean_p, mean_log_eta)


def _typical_scatter(series: list[_Isotherm]) -> float:
    """Estimate the scatter in ln(eta) from each point's distance to the straight line between its neighbours.

    The median is used, so that the few points at a kink have no effect.
    """
    offsets = []
    for isotherm in series:
        p, log_eta = isotherm.p, isotherm.log_eta
        share = (p[1:-1] - p[:-2]) / (p[2:] - p[:-2])
        chord = log_eta[:-2] * (1 - share) + log_eta[2:] * share
        offsets.append((log_eta[1:-1] - chord) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    return max(1.4826 * float(np.median(np.abs(np.concatenate(offsets)))), _MIN_SCATTER) if offsets else np.nan


def _find_onset(table: Table, isotherm: _Isotherm, typical_scatter: float) -> Onset | None:
    p, log_eta = isotherm.p, isotherm.log_eta
    z = (p - p[0]) / (p[-1] - p[0])  # the pressure, scaled to run from 0 to 1
    earliest = next((first for first in range(2, len(p)) if _breaks_away(z, log_eta, first, typical_scatter)), None)
    if earliest is None:
        return None
    onset = p[0] + (p[-1] - p[0]) * _locate_kink(z, log_eta, min(earliest, _PRESSURES_FOR_PARABOLA))
    first = int(np.searchsorted(p, onset))
    curve = _extrapolate(z, log_eta, first, typical_scatter)[0]
    return Onset(
        T=float(table["T"][isotherm.rows].mean()),
        p=float(onset),
        last_smooth=p[first - 1],
        first_clouded=p[first],
        excess=float(np.expm1(log_eta[-1] - curve[-1])),
        isotherm=isotherm.rows,
        clouded=isotherm.rows[isotherm.pressure_index >= first],
        curve=np.exp(curve[isotherm.pressure_index]),
    )


def _breaks_away(z: Array, log_eta: Array, first: int, typical_scatter: float) -> bool:
    """Tell whether the points from the index `first` on lie significantly above the curve through the earlier ones."""
    curve, noise, slope = _extrapolate(z, log_eta, first, typical_scatter)
    excess = (log_eta - curve)[first:]
    strictness = 1 if first >= _PRESSURES_FOR_PARABOLA else 4
    if excess[-1] < max(strictness * _MIN_EXCESS, _SIGMAS * noise[-1]) or (excess < 2 * noise[first:]).any():
        return False
    if first < _PRESSURES_FOR_PARABOLA:  # the slope through so few points is poorly known
        slope += _SIGMAS * typical_scatter / z[first - 1]
    steepest = max(np.diff(log_eta[first - 1 :]) / np.diff(z[first - 1 :]))
    stays_up = (excess[1:] > 0.8 * excess[:-1] - _SIGMAS * typical_scatter).all()
    return bool(stays_up and steepest > (1 + strictness * _MIN_STEEPENING) * slope > 0)


def _locate_kink(z: Array, log_eta: Array, smooth_pressures: int) -> float:
    """Return the scaled pressure at which the kink begins.

    Several smooth curves are tried, each with a step, a ramp or a bend added at many trial positions. The result is
    the mean of the positions, weighted by their likelihood.
    """
    edges = z[smooth_pressures - 1 :]
    positions = (edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.05, 0.95, 10)).ravel()
    ramps = (z - positions[:, None]).clip(0)
    shapes = np.vstack([ramps > 0, np.log1p(10 * ramps), np.log1p(3 * ramps), ramps, ramps**2])
    misfits = []
    for bend in (z**2, *(np.log(z + D) for D in (0.1, 0.3, 1.0))):  # a parabola, and curves like Tait's
        smooth = np.linalg.qr(np.column_stack([z**0, z, bend]))[0]
        added, rest = shapes - shapes @ smooth @ smooth.T, log_eta - smooth @ (smooth.T @ log_eta)
        misfits.append(rest @ rest - (added @ rest).clip(0) ** 2 / (added**2).sum(axis=1))
    misfit = np.reshape(misfits, (-1, len(positions)))
    variance = max(misfit.min() / (len(z) - 4), _MIN_SCATTER**2)
    return float(np.average(positions, weights=np.exp((misfit.min() - misfit) / (2 * variance)).sum(axis=0)))


def _extrapolate(z: Array, log_eta: Array, first: int, typical_scatter: float) -> tuple[Array, Array, float]:
    """Fit a parabola to the points before the index `first`, and extrapolate it to the others.

    Return the curve, the expected scatter of each point about it, and its slope at the last fitted point. A parabola
    that curves downward is continued along its tangent, because a real isotherm straightens at high pressure.
    """
    basis = np.vander(z, 3, increasing=True)
    if first < _PRESSURES_FOR_PARABOLA:
        basis[:, 2] = 0.0
    gain = np.linalg.pinv(basis[:first])
    terms = gain @ log_eta[:first]
    misfit = float(np.sum((log_eta[:first] - basis[:first] @ terms) ** 2))
    last = z[first - 1]
    if terms[2] < 0:
        basis[first:, 2] = last * (2 * z[first:] - last)
    # The typical scatter counts as three further degrees of freedom.
    scatter = np.sqrt((misfit + 3 * typical_scatter**2) / first)
    noise = scatter * np.sqrt(1 + ((basis @ gain) ** 2).sum(axis=1))
    return basis @ terms, noise, float(terms[1] + 2 * terms[2] * last)
