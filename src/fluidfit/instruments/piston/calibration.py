"""The constants of one piston, in the dissertation's two steps, with their covariance.

Both steps fit relative deviations. An isotherm that is scaled to agree at ambient pressure passes the error of its
ambient readings on to all its points, so the covariance comes from each constant's derivative by each raw reading.
"""

from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, isotherms
from fluidfit.instruments.piston.correction import NAMES, factors, sensitivities
from fluidfit.instruments.piston.readings import SAME_P, groups
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT

_NO_CORRECTION = np.array([1.0, 0.0, 0.0, 0.0, 0.0])
_LINE_SPAN = 5.0  # K: the least that gives a slope


@dataclass(frozen=True, eq=False)
class Step:
    rows: Array  # of the readings that were fitted
    needed: Array  # the factor that would make each agree with the reference
    fitted: Array
    scatter: float  # the relative standard deviation of one reading
    dof: int
    gain: Array  # d(constant) / d ln(reference / raw), for all constants and all readings

    @property
    def deviations(self) -> Array:
        """100 (corrected - reference) / reference."""
        return 100 * (self.fitted / self.needed - 1)


@dataclass(frozen=True)
class Scale:
    """The factor that makes an isotherm agree at ambient pressure. The temperature line should give the same."""

    fluid: str
    T: float
    scale: float
    line: float

    @property
    def difference(self) -> float:
        return 100 * (self.scale / self.line - 1)


@dataclass(frozen=True, eq=False)
class Calibration:
    readings: Table
    constants: Array
    covariance: Array
    line: Step
    pressure: Step | None
    scales: list[Scale]
    unscaled: Array  # the rows of isotherms that have no ambient reading, and so were not used

    @property
    def repeatability(self) -> float:
        steps = [step for step in (self.line, self.pressure) if step]
        return float(np.sqrt(np.average([s.scatter**2 for s in steps], weights=[s.dof for s in steps])))


def calibrate(readings: Table, for_line: Array, for_pressure: Array, cross_term: bool) -> Calibration:
    """`readings` also has the column `reference`, with its uncertainty where known. The masks choose each step's."""
    is_ambient = readings["p"] <= AMBIENT_LIMIT
    series, unscaled = _isotherms(readings, for_pressure, is_ambient)
    constants = _NO_CORRECTION.copy()
    # Scaled isotherms do not depend on the line. The line does depend, by 0.03 %, on what one atmosphere does.
    pressure = _pressure_step(readings, series, cross_term, constants) if series else None
    line = _line_step(readings, np.flatnonzero(for_line & is_ambient), constants)

    scatter = np.full(len(readings), line.scatter)
    if pressure:
        scatter = np.where(is_ambient, max(line.scatter, pressure.scatter), pressure.scatter)
        scatter[line.rows] = line.scatter
    effects = [(line.gain + (pressure.gain if pressure else 0.0)) * scatter]
    u_reference = np.nan_to_num(readings.uncertainty("reference") / readings["reference"])
    for rows in groups(readings.label("fluid")):
        # A reference's error is common to its values. The scaling cancels its level, but not how it grows with p.
        effects.append(line.gain[:, rows] @ u_reference[rows])
        if pressure:
            growth = readings["p"][rows] / readings["p"][pressure.rows].max()
            effects.append(pressure.gain[:, rows] @ (u_reference[rows] * growth))
    factor = np.column_stack(effects)
    scales = [_scale(readings.take(ambient), constants) for ambient, _ in series]
    return Calibration(readings, constants, factor @ factor.T, line, pressure, scales, unscaled)


def _scale(ambient: Table, constants: Array) -> Scale:
    line, *others = factors(constants, ambient["T"], ambient["p"])
    needed = ambient["reference"] / ambient["viscosity"] / np.prod(others, axis=0)
    return Scale(ambient.label("fluid")[0], *(float(column.mean()) for column in (ambient["T"], needed, line)))


def _isotherms(readings: Table, chosen: Array, is_ambient: Array) -> tuple[list[tuple[Array, Array]], Array]:
    """The ambient rows and the compressed rows of each isotherm that has both, and the rows of the others."""
    series, unscaled = [], np.zeros(len(readings), bool)
    for fluid in groups(readings.label("fluid")):
        own = fluid[chosen[fluid]]
        for rows in (own[isotherm] for isotherm in groups(isotherms(readings["T"][own]))):
            ambient, compressed = rows[is_ambient[rows]], rows[~is_ambient[rows]]
            unscaled[compressed] = not len(ambient)
            if len(ambient) and len(compressed):
                series.append((ambient, compressed))
    return series, unscaled


def _line_step(readings: Table, rows: Array, constants: Array) -> Step:
    """Fills in the intercept and the slope of `constants`."""
    T, p = readings["T"][rows], readings["p"][rows]
    if len(rows) < 3 or np.ptp(T) < _LINE_SPAN:
        raise InputError(
            f"the temperature line needs three readings of a reference at ambient pressure, over {_LINE_SPAN:g} K "
            f"or more, and there are {len(rows)}, at {len(np.unique(isotherms(T)))} temperatures. Add some."
        )
    needed = (readings["reference"] / readings["viscosity"])[rows] / factors(constants, T, p)[1:].prod(axis=0)
    design = sensitivities(_NO_CORRECTION, T, p)[:, :2] / needed[:, None]
    gain = np.zeros((len(NAMES), len(readings)))
    gain[:2, rows] = np.linalg.pinv(design)
    constants[:2] = gain[:2].sum(axis=1)
    fitted, dof = factors(constants, T, p)[0], len(rows) - 2
    return Step(rows, needed, fitted, float(np.linalg.norm(fitted / needed - 1) / np.sqrt(dof)), dof, gain)


def _pressure_step(readings: Table, series: list[tuple[Array, Array]], cross_term: bool, constants: Array) -> Step:
    """Fills in X1, X2 and M of `constants`."""
    from scipy.optimize import least_squares

    T, p = readings["T"], readings["p"]
    rows = np.concatenate([compressed for _, compressed in series])
    number = np.repeat(np.arange(len(series)), [len(compressed) for _, compressed in series])
    # Takes a logarithm at every reading to its rise, at each compressed one, over the isotherm's ambient mean.
    rise = np.zeros((len(rows), len(readings)))
    rise[np.arange(len(rows)), rows] = 1.0
    for index, (ambient, _) in enumerate(series):
        rise[np.ix_(number == index, ambient)] = -1 / len(ambient)
    free = slice(2, 5 if cross_term and np.ptp(T[rows]) >= _LINE_SPAN else 4)
    count = free.stop - free.start
    if isotherms(p[rows], SAME_P).max() < 1 or len(rows) <= count + len(series):
        raise InputError(
            f"the pressure terms need {count + len(series) + 1} readings above ambient pressure, at two pressures or "
            f"more, and there are {len(rows)}. Add some, or give the reference steps = ['temperature']."
        )
    needed = np.exp(rise @ np.log(readings["reference"] / readings["viscosity"]))

    def ratio(x: Array) -> Array:
        constants[free] = x
        return np.exp(rise @ np.log(factors(constants, T, p).prod(axis=0).clip(1e-9))) / needed

    def jacobian(x: Array) -> Array:
        return ratio(x)[:, None] * (rise @ sensitivities(constants, T, p)[:, free])

    best = least_squares(lambda x: ratio(x) - 1, np.zeros(count), jacobian, method="lm", x_scale="jac", ftol=1e-13)
    fitted, slopes = ratio(best.x), jacobian(best.x)
    gain = np.zeros((len(NAMES), len(readings)))
    gain[free] = np.linalg.pinv(slopes) @ rise
    # One reading's scatter is what is left once each isotherm may also shift as a whole.
    shifting = np.column_stack([slopes, np.eye(len(series))[number]])
    shift, _, rank, _ = np.linalg.lstsq(shifting, fitted - 1)
    dof = len(rows) - int(rank)
    scatter = float(np.linalg.norm(fitted - 1 - shifting @ shift) / np.sqrt(dof))
    return Step(rows, needed, fitted * needed, scatter, dof, gain)
