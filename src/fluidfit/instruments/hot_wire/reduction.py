"""The conductivity from one run, which follows from the slope of the corrected temperature rise against ln t."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.number_formats import span
from fluidfit.instruments.hot_wire import corrections
from fluidfit.instruments.hot_wire.apparatus import Apparatus
from fluidfit.instruments.hot_wire.corrections import Material
from fluidfit.instruments.hot_wire.resistance import LARGEST_RISE
from fluidfit.instruments.hot_wire.traces import Run

WHAT_TO_CHECK = "Check the power and its unit, the unit of time, the zero of the rise, and the wire's diameter."

_DEFAULT_WINDOW = (0.2, np.inf)  # s; Perkins and Huber also start at 0.2 s
_FEWEST_READINGS = 10
_MAX_ITERATIONS = 200
_USUAL_HEAT_CAPACITIES = (1e2, 4.2e6)  # J/(m3 K), from a gas at low pressure to water


@dataclass(frozen=True, eq=False)
class RunResult:
    """The result of one run. The window is the range of times that was fitted."""

    run: Run
    q: float  # the mean power per length, W/m
    T: float  # the temperature to which the conductivity belongs: the wire's mean over the window
    fluid: Material  # holds the measured conductivity
    stat: float  # the relative uncertainty of the slope, k = 2
    corrections: Mapping[str, float]  # the relative change that each correction makes to the conductivity
    slope_change: float  # the relative change of the slope from the start of the window to its end
    u_slope_change: float
    heat_capacity_ratio: float  # rho cp from the intercept of the line, divided by the expected rho cp
    t: Array  # the times in the window
    residuals: Array  # the corrected rise minus the fitted line, K


@dataclass(frozen=True)
class _Line:
    """The straight line through a temperature rise against ln t, and the properties of the fluid that it gives."""

    slope: float
    u_slope: float
    intercept: float
    conductivity: float
    heat_capacity: float  # rho cp, from the slope and the intercept


def reduce_run(run: Run, apparatus: Apparatus, heat_capacity: float) -> RunResult:
    """Fit one run. `heat_capacity` is the fluid's rho cp, or NaN to take it from the intercept of the line."""
    t, measured_rise, q = _in_window(run, apparatus.window or _DEFAULT_WINDOW)
    # The power drifts a little as the wire's resistance grows. The rise is proportional to the power, so it can be
    # scaled to the mean power.
    rise, mean_q = measured_rise * q.mean() / q, float(q.mean())
    line, fluid, applied = _iterate_corrections(run, t, rise, mean_q, apparatus, heat_capacity)
    ln_t, corrected = np.log(t), rise + sum(applied.values())
    slope_change, u_slope_change = _slope_change(ln_t, corrected, line.slope)
    # Where rho cp is not known, the intercept can only be checked against the range that fluids have.
    expected = heat_capacity if heat_capacity > 0 else np.clip(line.heat_capacity, *_USUAL_HEAT_CAPACITIES)
    return RunResult(
        run=run,
        q=mean_q,
        T=run.T + float(measured_rise.mean()),
        fluid=fluid,
        stat=float(2 * line.u_slope / line.slope),
        corrections={name: float(-np.polyfit(ln_t, change, 1)[0] / line.slope) for name, change in applied.items()},
        slope_change=slope_change,
        u_slope_change=u_slope_change,
        heat_capacity_ratio=float(line.heat_capacity / expected),
        t=t,
        residuals=corrected - line.slope * ln_t - line.intercept,
    )


def _in_window(run: Run, window: tuple[float, float]) -> tuple[Array, Array, Array]:
    """Return the times, the rises and the powers within the window, after checking that they can be fitted."""
    start, end = window
    inside = (run.t >= start * (1 - 1e-9)) & (run.t <= end * (1 + 1e-9))
    t, rise, q = run.t[inside], run.rise[inside], run.q[inside]
    if (is_blank := ~np.isfinite(rise * q)).any():
        raise InputError(f"{run.place}: the reading at {t[is_blank][0]:g} s is blank. Fill it in, or delete its row.")
    if len(t) < _FEWEST_READINGS or t[-1] < 1.5 * t[0]:
        limits = f"{span(window)} s" if np.isfinite(end) else f"{start:g} s onwards"
        advice = "Check the unit of time." if run.t[-1] > 10 * end else "Widen --window, or remove the run."
        raise InputError(
            f"{run.place}: the trace is too short to fit. It covers {span(run.t)} s, and has {len(t)} readings in "
            f"the window ({limits}). A fit needs {_FEWEST_READINGS} readings, and the last time must be at least "
            f"1.5 times the first. {advice}"
        )
    if rise.mean() > LARGEST_RISE:
        raise InputError(
            f"{run.place}: the mean temperature rise is {rise.mean():.4g} K, but it should be a few kelvin. Check its "
            "unit, and that it is the wire's temperature minus the cell's."
        )
    if not (q > 0).all():
        raise InputError(f"{run.place}: the power must be above zero throughout the window.")
    return t, rise, q


def _iterate_corrections(
    run: Run, t: Array, rise: Array, q: float, apparatus: Apparatus, heat_capacity: float
) -> tuple[_Line, Material, dict[str, Array]]:
    """Return the line through the corrected rise, the fluid's properties, and each correction in K.

    The corrections depend on the conductivity, so they are recalculated until the slope stops changing.
    """
    applied: dict[str, Array] = {}
    previous_slope = np.inf
    for _ in range(_MAX_ITERATIONS):
        line = _fit_line(run.place, t, rise + sum(applied.values()), q, apparatus.wire.diameter / 2)
        fluid = Material(line.conductivity, heat_capacity if heat_capacity > 0 else line.heat_capacity)
        if not 1 < fluid.heat_capacity < 1e8:
            raise InputError(
                f"{run.place}: the fluid's rho cp comes out as {fluid.heat_capacity:.3g} J/(m3 K), which no fluid "
                f"has. {WHAT_TO_CHECK} You can also give the fluid's name, or the columns rho and cp."
            )
        if abs(line.slope / previous_slope - 1) < 1e-8:
            return line, fluid, applied
        previous_slope = line.slope
        applied = _corrections(t, rise, q, run.T, apparatus, fluid)
    raise InputError(
        f"{run.place}: the corrections do not converge, so the trace is far from that of an ideal line source. "
        f"{WHAT_TO_CHECK} In a gas at low pressure, end the window earlier."
    )


def _fit_line(place: str, t: Array, rise: Array, q: float, radius: float) -> _Line:
    """Fit the equation of `corrections.line_source` to the rise."""
    (slope, intercept), covariance = np.polyfit(np.log(t), rise, 1, cov=True)
    u_slope = np.sqrt(covariance[0, 0])
    if not slope > 5 * u_slope:
        raise InputError(f"{place}: the temperature does not rise with ln t. Check the columns and the window.")
    conductivity = q / (4 * np.pi * slope)
    diffusivity = radius**2 * corrections.C / 4 * np.exp(np.clip(intercept / slope, -50, 50))
    return _Line(slope, u_slope, intercept, conductivity, conductivity / diffusivity)


def _corrections(t: Array, rise: Array, q: float, T: float, apparatus: Apparatus, fluid: Material) -> dict[str, Array]:
    wire, radius = apparatus.wire, apparatus.wire.diameter / 2
    length = np.inf if wire.compensated else wire.length
    return {
        "heat_capacity": corrections.heat_capacity(t, q, radius, wire.material, fluid),
        "outer_boundary": corrections.outer_boundary(t, q, apparatus.cell.diameter / 2, fluid),
        "radiation": corrections.radiation(rise, q, radius, wire.emissivity, T),
        "end_losses": corrections.end_losses(t, q, radius, length, wire.material, fluid),
    }


def _slope_change(ln_t: Array, rise: Array, slope: float) -> tuple[float, float]:
    """Return the relative change of a fitted parabola's slope across the window, and its standard uncertainty."""
    (quadratic_coefficient, *_), covariance = np.polyfit(ln_t - ln_t.mean(), rise, 2, cov=True)
    scale = 2 * np.ptp(ln_t) / slope
    return float(quadratic_coefficient * scale), float(np.sqrt(covariance[0, 0]) * scale)
