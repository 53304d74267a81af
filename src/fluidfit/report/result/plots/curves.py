"""The states along which a correlation is drawn as a curve: an isotherm, an isobar, or the only variable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table, concatenate
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.properties.quantities import PROPERTIES, quantity
from fluidfit.report.levels import levels
from fluidfit.report.result.plots.contents import FigureContents
from fluidfit.report.result.points import Points


@dataclass(frozen=True, eq=False)
class CurveStates:
    """The states along one curve."""

    label: str  # of the isotherm or isobar; "" if there is only one
    table: Table
    x: Array  # in the unit on the axis


def curve_states(contents: FigureContents, steps: int | None = None) -> list[CurveStates]:
    """Return the states of each curve. There is none if the points scatter in a variable that is not on the axis."""
    x = contents.x
    points = contents.points.where(~contents.points.has_role("added") & np.isfinite(contents.points.column(x)))
    variables = _variables(contents, points)
    if x not in variables or not len(points):
        return []
    correlations = (contents.record.correlation, *contents.overlays.values())
    needed = {name for correlation in correlations for name in form_of(correlation).state}
    off_axis = [name for name in variables if name != x and name in needed and points.varies(name)]
    if len(off_axis) > 1:
        return []
    groups = [("", points)]
    if off_axis:
        found = levels(off_axis[0], points.column(off_axis[0]))
        if found[0].is_range:
            return []
        groups = [(level.label, points.where(level.members)) for level in found]
    widest_gap = contents.widest_gap * float(np.ptp(points.column(x)))
    curves = []
    for label, group in groups:
        for piece in _single_phase_pieces(group, x, widest_gap):
            if np.ptp(piece.column(x)) > 0:
                table = _states(contents, piece, variables, steps or _steps(len(groups)))
                curves.append(CurveStates(label, table, table[x] / quantity(x).scale))
    return curves


def calculate_along(correlation: Correlation, curves: Sequence[CurveStates]) -> list[Array] | None:
    """Return the correlation's values on each curve, in SI, or None if it cannot be evaluated there."""
    if not curves:
        return None
    form = form_of(correlation)
    try:
        values = form.calculate(values_of(correlation), form.complete(concatenate([curve.table for curve in curves])))
    except (InputError, ComputationError):
        return None
    return np.split(values, np.cumsum([len(curve.table) for curve in curves])[:-1])


def _variables(contents: FigureContents, points: Points) -> list[str]:
    """Return the variables that fix a state on a curve."""
    if contents.measurand in PROPERTIES and not PROPERTIES[contents.measurand].needs_pressure:
        return ["T"]
    form = form_of(contents.record.correlation)
    if contents.x in form.inputs and contents.x not in form.state:
        # The axis has an input that the form would calculate from the pressure, so it replaces the pressure.
        return [name for name in points.variables if name in form.inputs and name != "p"]
    return [name for name in points.variables if name in (*form.state, "T", "p")]


def _steps(curves: int) -> int:
    """Return the number of states on each curve. Many curves get fewer, because each state takes time."""
    if curves == 1:
        return 180
    return 60 if curves <= 12 else 25


def _single_phase_pieces(points: Points, x: str, widest_gap: float) -> list[Points]:
    """Split the points so that no curve crosses the two-phase region."""
    phase = points.label("phase")
    if {"liquid", "gas"} <= set(phase):
        return [points.where(phase == "gas"), points.where(phase != "gas")]
    ordered = np.sort(points.column(x))
    starts = ordered[1:][np.diff(ordered) > widest_gap]
    piece = np.searchsorted(starts, points.column(x), side="right")
    return [points.where(piece == number) for number in np.unique(piece)]


def _states(contents: FigureContents, points: Points, variables: Sequence[str], steps: int) -> Table:
    """Return states that span the points along x, with every other variable at the median of the points."""
    low, high = points.column(contents.x).min(), points.column(contents.x).max()
    spaced = np.geomspace if contents.spec.x_scale == "log" and low > 0 else np.linspace
    others = {name: points.column(name) for name in variables if name != contents.x}
    medians = {name: np.nanmedian(column) for name, column in others.items() if np.isfinite(column).any()}
    phases = points.distinct("phase")
    states = Table({contents.x: spaced(low, high, steps)}).with_values(medians)
    return states.with_labels(property=contents.measurand, phase=phases[0] if len(phases) == 1 else "")
