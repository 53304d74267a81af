"""One run's conductivity: the slope of its corrected temperature rise against ln t."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.instruments.hot_wire import corrections
from fluidfit.instruments.hot_wire.apparatus import Apparatus
from fluidfit.instruments.hot_wire.corrections import Material
from fluidfit.instruments.hot_wire.traces import Run

WINDOW = (0.2, np.inf)  # s; Perkins and Huber's start
FEWEST_READINGS = 10
LARGEST_RISE = 50.0  # K
_HEAT_CAPACITIES = (1e2, 4.2e6)  # J/(m3 K): from a thin gas to water
CHECK = "Check the power and its unit, the unit of time, the zero of the rise, and the wire's diameter."


@dataclass(frozen=True, eq=False)
class Reduced:
    run: Run
    q: float  # the mean power, W/m
    T: float  # the reference temperature: the wire's mean over the window
    fluid: Material
    stat: float  # the relative uncertainty of the slope, k = 2
    corrections: Mapping[str, float]  # the relative change that each makes to the conductivity
    bend: float  # the relative change of the slope from the start of the window to its end
    u_bend: float
    mismatch: float  # rho cp from the intercept, over the fluid's own or the nearest that any fluid has
    t: Array  # the times in the window
    residuals: Array  # of the corrected rise from the line, K


def reduce_run(run: Run, apparatus: Apparatus, heat_capacity: float) -> Reduced:
    """`heat_capacity` is the fluid's rho cp. If it is NaN, it follows from the intercept of the line."""
    t, rise, q = _in_window(run, apparatus.window or WINDOW)
    T, ln_t, radius = run.T + float(rise.mean()), np.log(t), apparatus.wire.diameter / 2
    # The rise is proportional to the power, which drifts a little as the wire's resistance grows.
    rise, power = rise * q.mean() / q, float(q.mean())
    applied: dict[str, Array] = {}
    previous = np.inf
    for _ in range(200):
        ideal = rise + sum(applied.values())
        (slope, intercept), covariance = np.polyfit(ln_t, ideal, 1, cov=True)
        u_slope = np.sqrt(covariance[0, 0])
        if not slope > 5 * u_slope:
            raise InputError(f"{run.place}: the temperature does not rise with ln t. Check the columns and the window.")
        conductivity = power / (4 * np.pi * slope)
        diffusivity = radius**2 * corrections.C / 4 * np.exp(np.clip(intercept / slope, -50, 50))
        fluid = Material(conductivity, heat_capacity if heat_capacity > 0 else conductivity / diffusivity)
        if not 1 < fluid.heat_capacity < 1e8:
            raise InputError(
                f"{run.place}: the fluid's rho cp comes to {fluid.heat_capacity:.3g} J/(m3 K), which no fluid has. "
                f"{CHECK} Or give the fluid's name, or columns rho and cp."
            )
        if abs(slope / previous - 1) < 1e-8:
            break
        previous, applied = slope, _corrections(t, rise, power, run.T, apparatus, fluid)
    else:
        raise InputError(
            f"{run.place}: the corrections do not settle, so the trace is far from a line source's. "
            f"{CHECK} In a thin gas, end the window earlier."
        )
    (curvature, *_), covariance = np.polyfit(ln_t - ln_t.mean(), ideal, 2, cov=True)
    implied = conductivity / diffusivity
    to_bend = 2 * np.ptp(ln_t) / slope
    return Reduced(
        run=run,
        q=power,
        T=T,
        fluid=fluid,
        stat=float(2 * u_slope / slope),
        corrections={name: float(-np.polyfit(ln_t, change, 1)[0] / slope) for name, change in applied.items()},
        bend=float(curvature * to_bend),
        u_bend=float(np.sqrt(covariance[0, 0]) * to_bend),
        mismatch=float(implied / (heat_capacity if heat_capacity > 0 else np.clip(implied, *_HEAT_CAPACITIES))),
        t=t,
        residuals=ideal - slope * ln_t - intercept,
    )


def _in_window(run: Run, window: tuple[float, float]) -> tuple[Array, Array, Array]:
    inside = (run.t >= window[0] * (1 - 1e-9)) & (run.t <= window[1] * (1 + 1e-9))
    if (blank := inside & ~np.isfinite(run.rise * run.q)).any():
        raise InputError(f"{run.place}: the reading at {run.t[blank][0]:g} s is blank. Fill it in, or delete its row.")
    t = run.t[inside]
    if len(t) < FEWEST_READINGS or t[-1] < 1.5 * t[0]:
        span = f"from {window[0]:g} s " + (f"to {window[1]:g} s" if np.isfinite(window[1]) else "on")
        mend = "Check the unit of time." if run.t[-1] > 10 * window[1] else "Widen --window, or take the run away."
        raise InputError(
            f"{run.place}: the trace is too short to fit in the window {span}, where it has {len(t)} readings; it "
            f"runs from {run.t[0]:g} to {run.t[-1]:g} s. A fit needs {FEWEST_READINGS}, the last at 1.5 times the "
            f"time of the first or later. {mend}"
        )
    if run.rise[inside].mean() > LARGEST_RISE:
        raise InputError(
            f"{run.place}: {run.rise[inside].mean():.4g} K is no rise of a few kelvin. Check its unit, and that it is "
            "the wire's temperature less the cell's."
        )
    if not (run.q[inside] > 0).all():
        raise InputError(f"{run.place}: the power must be above zero throughout the window.")
    return t, run.rise[inside], run.q[inside]


def _corrections(t: Array, rise: Array, q: float, T: float, apparatus: Apparatus, fluid: Material) -> dict[str, Array]:
    wire, radius = apparatus.wire, apparatus.wire.diameter / 2
    length = np.inf if wire.compensated else wire.length
    return {
        "heat_capacity": corrections.heat_capacity(t, q, radius, wire.material, fluid),
        "outer_boundary": corrections.outer_boundary(t, q, apparatus.cell.diameter / 2, fluid),
        "radiation": corrections.radiation(rise, q, radius, wire.emissivity, T),
        "end_losses": corrections.end_losses(t, q, radius, length, wire.material, fluid),
    }
