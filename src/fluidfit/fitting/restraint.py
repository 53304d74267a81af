"""Holding, at conventional values, the coefficients that the data cannot determine."""

from collections.abc import Collection, Sequence

import numpy as np

from fluidfit.data.dataset import Compound
from fluidfit.data.table import Array
from fluidfit.fitting.descent import descend, promised_cost
from fluidfit.fitting.problem import Attempt, Problem, solve_linear
from fluidfit.models.declarations import Values
from fluidfit.models.surface import grid

RMS_ALLOWANCE = 0.02
# With thousands of points a rise of 2 % is many standard deviations: the data do determine the coefficient.
_SIGNIFICANT_RISE = 25.0


def restraint_factor(
    problem: Problem, values: Values, slopes: Array, fitted: Sequence[str], held: Sequence[str]
) -> Array:
    """A covariance factor, for unit scatter, of what the restraints take out of the fit's own.

    A conventional value is not the true one, and the error that it leaves in calculated values can be as large as
    the scatter hides. A direction that shows only between the points, such as D3 on two isotherms, is left out:
    the data set no limit to it at all.
    """
    form = problem.form
    if not held:
        return np.zeros((len(form.names), 0))
    calculated, between = form.derivatives(values, grid(problem.table, form.inputs), form.names)
    between, at_points = between / calculated[:, None], slopes * (problem.scale / problem.target)[:, None]
    known, columns = [form.names.index(name) for name in fitted], []
    for index in map(form.names.index, held):
        direction = np.zeros(len(form.names))
        direction[index] = 1.0
        direction[known] = -solve_linear(slopes[:, known], slopes[:, index])
        size = np.linalg.norm(slopes @ direction)
        is_seen = np.abs(between @ direction).max() < 5 * np.abs(at_points @ direction).max()
        if is_seen and size > 1e-10 * np.linalg.norm(slopes[:, index]):
            known.append(index)
            columns.append(direction / size)
    return np.array(columns).reshape(len(columns), len(form.names)).T


def restrain(free: Attempt, fluid: Compound | None, spared: Collection[str]) -> tuple[Attempt, list[str]]:
    """The fit with each of the form's restraints that costs little, and a sentence on each."""
    problem = free.problem
    variance = free.cost / max(len(problem.table) - len(problem.free), 1)
    limit = min(free.cost * (1 + RMS_ALLOWANCE) ** 2, free.cost + _SIGNIFICANT_RISE * variance) + problem.rounding
    best, notes = free, []
    for restraint in problem.form.restraints(problem.table, fluid):
        if any(name in best.problem.held or name in spared for name in restraint.values):
            continue
        if restraint.after and restraint.after not in best.problem.held:
            continue
        trial = best.problem.holding(restraint.values)
        moved = problem.form.moved(best.values, trial.held, problem.table)
        x = trial.locate(moved)
        if not np.isfinite(trial.cost(x)):
            x = trial.locate(next(iter(problem.form.starts(problem.table, trial.held))))
        if trial.cost(x) < 100 * limit and promised_cost(trial, x) > 1.15 * limit:
            continue
        attempt = descend(trial, x, 1e-3)
        if attempt.cost < limit:
            best = attempt
            held = " and ".join(f"{name} is held at {value:.5g}" for name, value in restraint.values.items())
            notes.append(f"{held}, {restraint.reason.rstrip('.')}.")
    if notes:
        rise = max(100 * ((best.cost + problem.rounding) / (free.cost + problem.rounding)) ** 0.5 - 100, 0.0)
        notes.append(
            f"The data do not determine what is held: holding it raises the RMS by {rise:.1f} %. The other "
            "coefficients and their uncertainties are for those held values. To fit one anyway, give it a --start."
        )
    return best, notes
