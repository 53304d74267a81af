"""Holding, at conventional values, the coefficients that the data cannot determine."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.fitting.descent import descend, promised_cost
from fluidfit.fitting.problem import Attempt, Problem, solve_linear
from fluidfit.fitting.search import search
from fluidfit.models.declarations import Values
from fluidfit.models.surface import grid
from fluidfit.substances.compound import Compound

RMS_ALLOWANCE = 0.02
# With thousands of points a rise of 2 % is many standard deviations: the data do determine the coefficient.
_SIGNIFICANT_RISE = 25.0
_RUINOUS = 10.0  # times the RMS


class Restrained(NamedTuple):
    attempt: Attempt
    rises: dict[str, float]  # of chi-square, in variances, by each held coefficient
    notes: list[str]


def restraint_factor(
    problem: Problem, values: Values, slopes: Array, fitted: Sequence[str], held: Mapping[str, float]
) -> Array:
    """A covariance factor, for unit scatter, of what the restraints take out of the fit's own.

    A conventional value is not the true one, and the error that it leaves in calculated values can be as large as
    the scatter hides, or as the rise of chi-square shows: `held` gives that rise, in variances. A direction that shows
    only between the points, such as D3 on two isotherms, is left out: the data set no limit to it at all.
    """
    form = problem.form
    if not held:
        return np.zeros((len(form.names), 0))
    calculated, between = form.derivatives(values, grid(problem.table, form.inputs), form.names)
    between, at_points = between / calculated[:, None], slopes * (problem.scale / problem.target)[:, None]
    known, columns = [form.names.index(name) for name in fitted], []
    for name, rise in held.items():
        index = form.names.index(name)
        direction = np.zeros(len(form.names))
        direction[index] = 1.0
        direction[known] = -solve_linear(slopes[:, known], slopes[:, index])
        size = np.linalg.norm(slopes @ direction)
        is_seen = np.abs(between @ direction).max() < 5 * np.abs(at_points @ direction).max()
        if is_seen and size > 1e-10 * np.linalg.norm(slopes[:, index]):
            known.append(index)
            columns.append(direction / size * np.sqrt(1 + rise))
    return np.array(columns).reshape(len(columns), len(form.names)).T


def restrain(free: Attempt, fluid: Compound | None, spared: Collection[str]) -> Restrained:
    """The fit with those of the form's restraints that are needed, or cost little."""
    problem = free.problem
    best, limit, notes = free, _limit(free), []
    rises: dict[str, float] = {}
    for restraint in sorted(problem.form.restraints(problem.table, fluid), key=lambda each: not each.is_needed):
        if any(name in best.problem.held or name in spared for name in restraint.values):
            continue
        if restraint.after and restraint.after not in best.problem.held:
            continue
        trial = best.problem.holding(restraint.values)
        attempt = _needed(trial, free) if restraint.is_needed else _cheap(trial, best, limit)
        if attempt:
            rise = 0.0 if restraint.is_needed else max(attempt.cost - best.cost, 0.0) / _variance(best)
            rises |= dict.fromkeys(restraint.values, rise)
            best, limit = attempt, _limit(attempt) if restraint.is_needed else limit
            held = " and ".join(f"{name} is held at {value:.5g}" for name, value in restraint.values.items())
            notes.append(f"{held}, {restraint.reason.rstrip('.')}.")
    if notes:
        rise = max(100 * ((best.cost + problem.rounding) / (free.cost + problem.rounding)) ** 0.5 - 100, 0.0)
        notes.append(
            f"The data do not determine what is held: holding it raises the RMS by {rise:.1f} %. The other "
            "coefficients and their uncertainties are for those held values. To fit one anyway, give it a --start."
        )
    return Restrained(best, rises, notes)


def _variance(fit: Attempt) -> float:
    return (fit.cost + fit.problem.rounding) / max(len(fit.problem.table) - len(fit.problem.free), 1)


def _limit(fit: Attempt) -> float:
    rise = min(fit.cost * ((1 + RMS_ALLOWANCE) ** 2 - 1), _SIGNIFICANT_RISE * _variance(fit))
    return fit.cost + rise + fit.problem.rounding


def _needed(trial: Problem, free: Attempt) -> Attempt | None:
    """None if it ruins the fit, as it may beside a value that the user holds."""
    with suppress(InputError):
        attempt = search(trial, {})
        if attempt.cost < _RUINOUS**2 * free.cost + trial.rounding:
            return attempt
    return None


def _cheap(trial: Problem, before: Attempt, limit: float) -> Attempt | None:
    form, table = trial.form, trial.table
    x = trial.locate(form.restart_values(before.values, trial.held, table))
    if not np.isfinite(trial.cost(x)):
        x = trial.locate(next(iter(form.starts(table, trial.held))))
    if trial.cost(x) < 100 * limit and promised_cost(trial, x) > 1.15 * limit:
        return None
    attempt = descend(trial, x, 1e-3)
    return attempt if attempt.cost < limit else None
