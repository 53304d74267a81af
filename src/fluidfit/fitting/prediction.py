"""How well a fitted surface predicts points that it has not seen, and whether it behaves between the points."""

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.correlated import CorrelatedProblem
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.problem import Attempt, column_lengths
from fluidfit.fitting.series import isotherm_numbers
from fluidfit.models.surface import grid, varies_in_pressure

_FEWEST_ISOTHERMS = 4  # with fewer, a curved surface needs every isotherm, and single states are left out instead
# The error of a calculated value may be this many times that of one point. More means that no data hold it in place.
_MAX_AMPLIFICATION = 15.0
_MAX_BETWEEN_POINTS = 3.0  # for a consensus, in units of its largest uncertainty at a point
_LINES, _STEPS = 5, 101


class LeftOut:
    """The groups of points that are left out in turn.

    They are whole isotherms, because the points of one isotherm share its error. The first and the last isotherm are
    never left out. That would test extrapolation, for which a correlation is not meant.
    """

    def __init__(self, table: Table) -> None:
        measured = np.flatnonzero(~table.is_added)
        table = table.take(measured) if len(measured) < len(table) else table
        T = table["T"] if "T" in table and np.isfinite(table["T"]).all() else np.zeros(len(table))
        numbers = isotherm_numbers(T)
        self.is_by_isotherm = numbers.max() + 1 >= _FEWEST_ISOTHERMS or not varies_in_pressure(table)
        is_inner = (numbers > 0) & (numbers < numbers.max())
        if not self.is_by_isotherm:
            p = table["p"]
            pressures = isotherms(p, 0.005 * np.ptp(p))
            is_inner |= (pressures > 0) & (pressures < pressures.max())
            numbers = numbers * (pressures.max() + 1) + pressures
        ordered = np.flatnonzero(is_inner)[np.argsort(numbers[is_inner], kind="stable")]
        _, self._starts, self._group = np.unique(numbers[ordered], return_index=True, return_inverse=True)
        self.rows = measured[ordered]

    def errors(self, fit: Attempt) -> Array | None:
        """Return the residual of each point in `rows` from a fit without its group, or None if there is no such fit.

        The fit is not repeated. Its change follows from the Jacobian, exactly for a polynomial and very nearly for the
        other forms.
        """
        if not self.rows.size:
            return None
        basis = _orthonormal(fit)[0][self.rows]
        residuals = fit.problem.residuals(fit.x)[self.rows]
        remaining = np.eye(basis.shape[1]) - np.add.reduceat(basis[:, :, None] * basis[:, None, :], self._starts)
        if np.linalg.eigvalsh(remaining).min() < 1e-5:  # the other groups do not determine the coefficients
            return None
        pull = np.add.reduceat(basis * residuals[:, None], self._starts)
        change = np.linalg.solve(remaining, pull[..., None])[..., 0]
        errors: Array = residuals + np.sum(basis * change[self._group], axis=1)
        return errors


def _orthonormal(fit: Attempt) -> tuple[Array, Array]:
    """Return an orthonormal basis of the Jacobian's columns, and the matrix that turns the Jacobian into it."""
    jacobian = fit.problem.jacobian(fit.x) * ~fit.problem.active_bounds(fit.x)
    lengths = column_lengths(jacobian)
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    kept = singular > 1e-11 * singular[0]
    return left[:, kept], right[kept].T / singular[kept] / lengths[:, None]


def misbehaviour(fit: Attempt) -> str | None:
    """Return a few words on what is wrong with the surface inside the range of the data, or None if nothing is."""
    form, table = fit.problem.form, fit.problem.table
    if notices := form.health(fit.values, table):
        return "bends sharply" if notices[0].code == "sharp-bend" else "is unphysical between the points"
    if not set(form.inputs) <= {"T", "p"}:  # a rectangle in T and density holds states that cannot exist
        return None
    if _is_loose(fit):
        return "is not held in place by the points"
    if any(_swings(fit, name) for name in form.inputs):
        return "swings between the points"
    return None


def _is_loose(fit: Attempt) -> bool:
    """Tell whether the calculated values are far more uncertain somewhere in the range than the data are."""
    problem = fit.problem
    states = grid(problem.table, problem.form.inputs)
    errors = _errors_at(fit, states)
    if not isinstance(problem, CorrelatedProblem):
        size = 1.0 if has_absolute_deviations(problem.form.measurand) else np.abs(problem.target)
        return bool(errors.max() > _MAX_AMPLIFICATION * np.max(problem.scale / size))
    # The literature leaves corners of its range empty. A consensus may be unsure there, but not between its points.
    at_points = _errors_at(fit, problem.table).max()
    is_between = _is_surrounded(states, problem.table, problem.form.inputs)
    return bool((errors > at_points * np.where(is_between, _MAX_BETWEEN_POINTS, 2 * _MAX_AMPLIFICATION)).any())


def _errors_at(fit: Attempt, states: Table) -> Array:
    """Return the uncertainty of the calculated values for unit scatter. It is relative if the deviations are."""
    problem = fit.problem
    calculated, slopes = problem.form.derivatives(fit.values, states, problem.free)
    errors: Array = np.linalg.norm(slopes @ problem.coefficient_derivatives(fit.x) @ _orthonormal(fit)[1], axis=1)
    return errors if has_absolute_deviations(problem.form.measurand) else errors / np.abs(calculated)


def _is_surrounded(states: Table, table: Table, inputs: Sequence[str]) -> Array:
    """Mark the states for which points at that pressure or above exist both at a lower and at a higher temperature."""
    if set(inputs) != {"T", "p"}:
        return np.ones(len(states), bool)
    is_above = table["p"] >= states["p"][:, None]
    is_colder = table["T"] <= states["T"][:, None]
    return np.asarray((is_above & is_colder).any(axis=1) & (is_above & ~is_colder).any(axis=1))


def _swings(fit: Attempt, along: str) -> bool:
    """Tell whether the surface rises and falls more between the measured values of one input than at those values."""
    form, table = fit.problem.form, fit.problem.table
    measured = np.unique(table[along])
    nodes = measured[np.unique(np.linspace(0, len(measured) - 1, 12).round().astype(int))]
    if len(nodes) < 2:
        return False
    steps = np.union1d(nodes, np.linspace(nodes[0], nodes[-1], _STEPS))
    lines = {name: np.linspace(table[name].min(), table[name].max(), _LINES) for name in form.inputs if name != along}
    axes = np.meshgrid(*lines.values(), steps, indexing="ij")
    states = Table({name: axis.ravel() for name, axis in zip([*lines, along], axes, strict=True)})
    surface = form.calculate(fit.values, states).reshape(-1, len(steps))
    if (surface > 0).all():
        surface = np.log(surface)
    at_nodes = np.diff(surface[:, np.isin(steps, nodes)])
    travelled, needed = np.abs(np.diff(surface)).sum(axis=1), np.abs(at_nodes).sum(axis=1)
    # A real maximum, such as that of water's speed of sound, also lies between two points. But the points show it.
    has_extremum = (at_nodes.min(axis=1) < 0) & (at_nodes.max(axis=1) > 0)
    return bool((travelled - needed > np.where(has_extremum, 0.5, 0.05) * needed.max() + 1e-9).any())
