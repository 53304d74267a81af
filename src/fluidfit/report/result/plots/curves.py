"""The states along which a correlation is drawn as a line: an isotherm, an isobar, or the only variable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table, concatenate
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.report.levels import levels
from fluidfit.report.result.plots.contents import Plan
from fluidfit.report.result.points import Points

_STEPS = 60
_FEW_STEPS = 25  # for each of many lines
TWO_PHASE_GAP = 0.3  # of the range of density: no line is drawn across the two-phase region


@dataclass(frozen=True, eq=False)
class Path:
    label: str  # of the isotherm or isobar; "" if there is only one
    points: Points
    states: Table


def paths(plan: Plan) -> list[Path]:
    """One for each stretch of the points, or none if they are scattered in a variable that is not on the axis."""
    form, points = form_of(plan.record.correlation), plan.points
    points = points.where(~points.has_role("added") & np.isfinite(points.column(plan.x)))
    if plan.x in form.inputs and plan.x not in form.state:
        names = [name for name in points.variables if name in form.inputs and name != "p"]
    else:
        names = [name for name in points.variables if name in (*form.state, "T", "p")]
    if plan.measurand == "vapour_pressure":
        names = ["T"]
    others = [name for name in names if name != plan.x and points.varies(name)]
    needed = [
        name
        for name in others
        if any(name in form_of(c).state for c in (plan.record.correlation, *plan.overlays.values()))
    ]
    if plan.x not in names or len(needed) > 1 or not len(points):
        return []
    stretches = [("", points)]
    if needed:
        found = levels(needed[0], points.column(needed[0]))
        if found[0].is_range:
            return []
        stretches = [(level.label, points.where(level.members)) for level in found]
    steps = _STEPS if len(stretches) > 1 else 3 * _STEPS
    gap = TWO_PHASE_GAP * np.ptp(points.column(plan.x)) if plan.x == "density" else np.inf
    return [
        Path(label, part, _states(plan, part, names, _FEW_STEPS if len(stretches) > 12 else steps))
        for label, stretch in stretches
        for part in _unbroken(stretch, plan.x, gap)
        if np.ptp(part.column(plan.x)) > 0
    ]


def _unbroken(points: Points, x: str, gap: float) -> list[Points]:
    phase = points.label("phase")
    if {"liquid", "gas"} <= set(phase):
        return [points.where(phase == "gas"), points.where(phase != "gas")]
    ordered = np.sort(points.column(x))
    piece = np.searchsorted(ordered[1:][np.diff(ordered) > gap], points.column(x), side="right")
    return [points.where(piece == number) for number in np.unique(piece)]


def _states(plan: Plan, points: Points, names: Sequence[str], steps: int) -> Table:
    low, high = points.column(plan.x).min(), points.column(plan.x).max()
    space = np.geomspace if plan.spec.x_scale == "log" and low > 0 else np.linspace
    held = {name: points.column(name) for name in names if name != plan.x}
    middles = {name: np.nanmedian(column) for name, column in held.items() if np.isfinite(column).any()}
    phases = points.distinct("phase")
    states = Table({plan.x: space(low, high, steps)}).with_values(middles)
    return states.with_labels(property=plan.measurand, phase=phases[0] if len(phases) == 1 else "")


def along(correlation: Correlation, found: Sequence[Path]) -> list[Array] | None:
    """The correlation on each path, in SI, or None if it cannot be evaluated there."""
    if not found:
        return None
    form = form_of(correlation)
    try:
        values = form.calculate(values_of(correlation), form.complete(concatenate([path.states for path in found])))
    except (InputError, ComputationError):
        return None
    return np.split(values, np.cumsum([len(path.states) for path in found])[:-1])
