"""Restraint: fixing, at conventional values, the coefficients that the data cannot determine."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.fitting.covariance import response
from fluidfit.fitting.descent import descend, predicted_cost
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.options import Options
from fluidfit.fitting.problem import Attempt, Problem, solve_linear
from fluidfit.fitting.search import search
from fluidfit.fitting.shared_errors import ErrorModel
from fluidfit.models.declarations import Restraint, Values
from fluidfit.models.form import Form
from fluidfit.models.surface import grid
from fluidfit.substances.compound import Compound

# The optional restraints together may raise the RMS deviation by this fraction.
RMS_ALLOWANCE = 0.02
# They may also raise chi-square by no more than this many times its reduced value. With thousands of points, a rise
# of 2 % in the RMS is highly significant, and shows that the data do determine the coefficient.
_SIGNIFICANT_RISE = 25.0
# Even a needed restraint is dropped if it multiplies the RMS deviation by this factor.
_MAX_RMS_FACTOR = 10.0


class Restrained(NamedTuple):
    attempt: Attempt
    rises: dict[str, float]  # for each fixed coefficient, the rise of chi-square divided by the reduced chi-square
    notes: list[str]


def restrain(
    unrestrained: Attempt, fluid: Compound | None, keep_free: Collection[str], highest_cost: float | None = None
) -> Restrained:
    """Refit with each of the form's restraints that is needed, or that makes the fit only a little worse.

    With `highest_cost`, only the first restraint that stays below this cost may use the larger allowance.
    """
    problem = unrestrained.problem
    best, cost_limit, notes = unrestrained, highest_cost or _cost_limit(unrestrained), []
    rises: dict[str, float] = {}
    needed_first = sorted(problem.form.restraints(problem.table, fluid), key=lambda restraint: not restraint.is_needed)
    for restraint in needed_first:
        if any(name in best.problem.held or name in keep_free for name in restraint.values):
            continue
        if restraint.after and restraint.after not in best.problem.held:
            continue
        if restraint.unless_known_to and not restraint.is_needed and _is_known(best, restraint):
            continue
        trial = best.problem.with_held(restraint.values)
        attempt = _try_needed(trial, unrestrained) if restraint.is_needed else _try_optional(trial, best, cost_limit)
        if attempt is None:
            continue
        if restraint.is_needed:
            rise, cost_limit = 0.0, _cost_limit(attempt)
        else:
            rise = max(attempt.cost - best.cost, 0.0) / _reduced_chi_square(best)
            cost_limit = min(cost_limit, _cost_limit(attempt)) if highest_cost else cost_limit
        rises |= dict.fromkeys(restraint.values, rise)
        best = attempt
        notes.append(_note(restraint))
    if notes:
        notes.append(_closing_note(list(rises), unrestrained, best))
    return Restrained(best, rises, notes)


def for_short_data(form: Form, table: Table, options: Options) -> tuple[dict[str, float], list[str]]:
    """Return the values at which to fix coefficients if the data have no more points than those, and a note on each.

    No fit with every coefficient free exists then, against which `restrain` could test a value.
    """
    fixed: dict[str, float] = {}
    notes = []
    if options.allows_exact_fit and options.restrain and len(table) <= len(form.names) - len(options.fix):
        for restraint in form.restraints(table, options.fluid):
            held = {*fixed, *options.fix}
            is_open = {*held, *options.start, *options.bound}.isdisjoint(restraint.values)
            if (restraint.is_needed or restraint.is_typical) and is_open and restraint.after in (None, *held):
                fixed |= restraint.values
                notes.append(_note(restraint))
    if notes:
        notes.append(
            f"{len(table)} points are too few for all coefficients of {form.name}, so conventional values were used. "
            "The other coefficients and their uncertainties depend on this choice."
        )
    return fixed, notes


def _note(restraint: Restraint) -> str:
    fixed = " and ".join(f"{name} is fixed at {value:.5g}" for name, value in restraint.values.items())
    return f"{fixed}, {restraint.reason.rstrip('.')}."


def _closing_note(names: Sequence[str], unrestrained: Attempt, restrained: Attempt) -> str:
    rounding = unrestrained.problem.rounding_cost
    percent = 100 * ((restrained.cost + rounding) / (unrestrained.cost + rounding)) ** 0.5 - 100
    rise = f"{percent:.1f} %" if percent >= 0.05 else "less than 0.1 %"
    if len(names) == 1:
        what = f"{names[0]}, so it was fixed at a conventional value"
    else:
        what = f"{', '.join(names[:-1])} and {names[-1]}, so they were fixed at conventional values"
    return (
        f"These data cannot determine {what}. This raised the RMS deviation by {rise}. The other coefficients and "
        "their uncertainties depend on this choice. To fit a fixed coefficient anyway, give it a --start."
    )


def _is_known(fit: Attempt, restraint: Restraint) -> bool:
    sensitivity, scatter = response(fit).sensitivity, np.sqrt(_reduced_chi_square(fit))
    return all(
        0
        < scatter * np.linalg.norm(sensitivity[name] * fit.problem.scale)
        < restraint.unless_known_to * abs(fit.values[name])
        for name in restraint.values
    )


def _reduced_chi_square(fit: Attempt) -> float:
    return (fit.cost + fit.problem.rounding_cost) / max(len(fit.problem.table) - len(fit.problem.free), 1)


def _cost_limit(fit: Attempt) -> float:
    """Return the highest cost that is accepted after optional restraints are added to this fit."""
    rise = min(fit.cost * ((1 + RMS_ALLOWANCE) ** 2 - 1), _SIGNIFICANT_RISE * _reduced_chi_square(fit))
    return fit.cost + rise + fit.problem.rounding_cost


def _try_needed(trial: Problem, unrestrained: Attempt) -> Attempt | None:
    """Return the restrained fit, or None if it is far worse. That happens if it conflicts with the user's --fix."""
    with suppress(InputError):
        attempt = search(trial, {})
        if attempt.cost < _MAX_RMS_FACTOR**2 * unrestrained.cost + trial.rounding_cost:
            return attempt
    return None


def _try_optional(trial: Problem, previous: Attempt, cost_limit: float) -> Attempt | None:
    """Return the restrained fit, or None if its cost is above the limit."""
    form, table = trial.form, trial.table
    x = trial.locate(form.restart_values(previous.values, trial.held, table))
    if not np.isfinite(trial.cost(x)):
        x = trial.locate(next(iter(form.starts(table, trial.held))))
    # Close to the minimum the prediction is reliable, and can save the descent.
    if trial.cost(x) < 100 * cost_limit and predicted_cost(trial, x) > 1.15 * cost_limit:
        return None
    attempt = descend(trial, x, 1e-3)
    return attempt if attempt.cost < cost_limit else None


def restraint_factor(
    problem: Problem,
    values: Values,
    slopes: Array,
    fitted: Sequence[str],
    rises: Mapping[str, float],
    errors: ErrorModel,
    scatter: float,
) -> Array:
    """Return the extra uncertainty that comes from fixing coefficients at conventional values.

    It is a matrix F with covariance = F Fᵀ. A conventional value is not the true one. The error that it causes in
    calculated values can be as large as the `errors` of the data can hide, or larger if chi-square rose when it was
    fixed. `rises` is as in `Restrained`, `slopes` is the scaled Jacobian, and `scatter`² is the reduced chi-square.

    A coefficient is left out if it has an effect only between the points, as D3 has between two isotherms. The data
    set no limit on its error.
    """
    form = problem.form
    if not rises:
        return np.zeros((len(form.names), 0))
    calculated, on_grid = form.derivatives(values, grid(problem.table, form.inputs), form.names)
    at_points = np.nan_to_num(form.derivatives(values, problem.table, form.names)[1], posinf=0.0, neginf=0.0)
    if not has_absolute_deviations(form.measurand):
        on_grid, at_points = on_grid / calculated[:, None], at_points / problem.target[:, None]
    adjustable, columns = [form.names.index(name) for name in fitted], []
    for name, rise in rises.items():
        # Change this coefficient by one, and let the adjustable ones compensate as well as they can.
        index = form.names.index(name)
        direction = np.zeros(len(form.names))
        direction[index] = 1.0
        direction[adjustable] = -solve_linear(slopes[:, adjustable], slopes[:, index])
        effect = np.linalg.norm(slopes @ direction)
        shows_at_points = np.abs(on_grid @ direction).max() < 5 * np.abs(at_points @ direction).max()
        if shows_at_points and effect > 1e-10 * np.linalg.norm(slopes[:, index]):
            adjustable.append(index)
            hidden = errors.factor((slopes @ direction)[None, :] / effect)[0, 0]
            columns.append(direction / effect * np.hypot(hidden, scatter * np.sqrt(rise)))
    return np.array(columns).reshape(len(columns), len(form.names)).T
