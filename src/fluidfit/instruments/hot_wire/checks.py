"""The warnings about single hot-wire traces."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.instruments.hot_wire.reduction import CHECK, Reduced

LARGE_CORRECTION = 0.05
LARGE_BEND = 0.005
LARGE_STAT = 0.01
LARGE_MISMATCH = 3.0  # between the intercept's rho cp and the fluid's


def trace_notices(runs: list[Reduced]) -> list[Notice]:
    """One warning for each kind of doubt, with the runs that it concerns."""
    bent = [run for run in runs if abs(run.bend) > max(LARGE_BEND, 4 * run.u_bend)]
    largest = [(run, max(run.corrections.values(), key=abs)) for run in runs]
    doubts = (
        (
            "curvature",
            [(run, run.bend) for run in bent if run.bend < 0 and _bends_late(run)],
            "The slope against ln t falls late in the window: {}. Convection does that, and makes the conductivity "
            "too high. End the window earlier, or lower the power.",
        ),
        (
            "curvature",
            [(run, run.bend) for run in bent if not (run.bend < 0 and _bends_late(run))],
            "The slope against ln t changes across the window, so the conductivity may be off either way: {}. Check "
            "the zero of time and the wire's diameter, or start the window later. A falling slope can be convection.",
        ),
        (
            "large-correction",
            [(run, size) for run, size in largest if abs(size) > LARGE_CORRECTION],
            "A correction is large: {}. The result leans on the apparatus file and on the fluid's rho cp, and two "
            "large corrections do not simply add. If the outer boundary's is one of them, end the window earlier.",
        ),
        (
            "noisy-trace",
            [(run, run.stat) for run in runs if run.stat > LARGE_STAT],
            "STAT is large: {}. Look at the residuals, widen the window, or raise the power.",
        ),
    )
    notices = [Notice(code, message.format(_named(found))) for code, found, message in doubts if found]
    if odd := [run for run in runs if not 1 / LARGE_MISMATCH < run.mismatch < LARGE_MISMATCH]:
        named = _listed([f"{run.run.name} ({run.mismatch:.2g} times)" for run in odd])
        message = f"The slope and the intercept of the line imply a rho cp that is not the fluid's: {named}. {CHECK}"
        notices.append(Notice("intercept-mismatch", message))
    if spikes := [f"{run.run.name} at {time:g} s" for run in runs for time in _spikes(run)]:
        message = f"Single readings lie far from their neighbours: {_listed(spikes)}. All were kept; check them."
        notices.append(Notice("outlier", message))
    return notices


def _bends_late(run: Reduced) -> bool:
    """Convection grows with t, whereas an error in the zero of time or in the wire's size fades as 1/t."""
    left = [
        np.linalg.lstsq(np.column_stack([run.t**0, np.log(run.t), run.t**power]), run.residuals)[1].sum()
        for power in (1, -1)
    ]
    return bool(left[0] < left[1])


def _spikes(run: Reduced) -> Array:
    """The times of readings that stand out from a smooth curve, by enough to matter."""
    ln_t = np.log(run.t)
    size = np.abs(run.residuals - np.polynomial.Polynomial.fit(ln_t, run.residuals, 3)(ln_t))
    slope = run.q / (4 * np.pi * run.fluid.conductivity)
    return run.t[size > max(6 * 1.4826 * np.median(size), 0.005 * slope, 0.5 * size.max())]


def _named(found: list[tuple[Reduced, float]]) -> str:
    worst = sorted(found, key=lambda pair: -abs(pair[1]))
    return _listed([f"{run.run.name} ({100 * size:.2g} %)" for run, size in worst])


def _listed(items: list[str]) -> str:
    return ", ".join(items[:10]) + (f" and {len(items) - 10} more" if len(items) > 10 else "")
