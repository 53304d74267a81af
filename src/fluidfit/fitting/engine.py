"""The steps of a fit, for any form and any method: search, reweighting, restraint and the final fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.fitting import covariance, health
from fluidfit.fitting.descent import converge, descend
from fluidfit.fitting.form_limits import settle
from fluidfit.fitting.methods import find_method
from fluidfit.fitting.options import Options, check_coefficients, check_point_count
from fluidfit.fitting.outliers import robust_deviation
from fluidfit.fitting.problem import Attempt, Problem
from fluidfit.fitting.restraint import for_short_data, restrain
from fluidfit.fitting.search import sample, search
from fluidfit.fitting.solution import FitLog, Solution, build_solution
from fluidfit.fitting.weights import residual_scale
from fluidfit.models.declarations import Estimate, Values
from fluidfit.models.form import Form

__all__ = ["Options", "Solution", "fit_form", "rough_fit"]

# Huber's loss is linear beyond this many standard deviations. For normal errors, this value keeps 95 % of the
# efficiency of least squares.
_HUBER_THRESHOLD = 1.345
_MAX_HUBER_ROUNDS = 100


def fit_form(form: Form, table: Table, options: Options | None = None, near: Values | None = None) -> Solution:
    """Fit a form to a table that `form.prepare` returned.

    `near` holds the coefficients of a similar fit. The fit then starts from them, and needs no search.
    """
    options = options or Options()
    problem, options, log = _set_up(form, table, options)
    point_weights = np.ones(len(table)) if options.point_weights is None else options.point_weights
    log.notices.extend(find_method(options.method).warnings(form, table))
    with np.errstate(all="ignore"):
        scale = problem.scale * np.sqrt(point_weights)
        staged = form.staged(table, options.fix, _StageSolver(table, scale, point_weights, options, log))
        if staged is not None:
            estimate = replace(staged, values={**options.fix, **staged.values})
            return build_solution(problem, table, estimate, options, log, is_staged=True)
        attempt = _find_optimum(problem, point_weights, options, log, near)
        estimate = Estimate(attempt.values, _sensitivity(attempt, log))
        return build_solution(attempt.problem, table, estimate, options, log, is_staged=False)


def rough_fit(form: Form, table: Table, options: Options) -> Attempt:
    """Fit by least squares, just well enough to compare the form with others. Of a large table, fit only a sample."""
    problem = _set_up(form, table, options)[0]
    with np.errstate(all="ignore"):
        attempt = search(sample(problem), {})
        is_restrained = options.restrain and len(table) > len(problem.free)
        return restrain(attempt, options.fluid, ()).attempt if is_restrained else attempt


def _set_up(form: Form, table: Table, options: Options) -> tuple[Problem, Options, FitLog]:
    """Check the options. Return the problem, the options as they then apply, and the start of the log."""
    check_coefficients(form, options)
    conventional, notes = for_short_data(form, table, options)
    options = replace(options, fix={**options.fix, **conventional})
    check_point_count(form, table, options)
    method = find_method(options.method)
    weights = method.choose_weights(form, table, options.weights)
    if method.has_own_errors and options.loss != "squared":
        raise InputError(f"A {method.title} gives outliers less weight by itself. Leave out --loss {options.loss}.")
    point_weights = np.ones(len(table)) if options.point_weights is None else options.point_weights
    scale = method.initial_scale(form, table, weights) / np.sqrt(point_weights)
    with np.errstate(all="ignore"):
        problem = method.problem(Problem(form, table, table.measured, scale, options.fix, options.bound), point_weights)
    log = FitLog(restraint_rises=dict.fromkeys(conventional, 0.0), notes=notes)
    return problem, replace(options, weights=weights), log


def _find_optimum(
    problem: Problem, point_weights: Array, options: Options, log: FitLog, near: Values | None = None
) -> Attempt:
    form, table, method = problem.form, problem.table, find_method(options.method)
    initial_scale = problem.scale * np.sqrt(point_weights)
    attempt = descend(problem, problem.locate(near)) if near else None
    if attempt is None or not np.isfinite(attempt.cost):
        attempt = search(problem, options.start)

    def refit(attempt: Attempt, weights: Array) -> Attempt:
        scale = method.updated_scale(form, attempt.values, table, initial_scale)
        return descend(replace(attempt.problem, scale=scale / np.sqrt(weights)), attempt.x, 1e-10)

    weights = point_weights
    for _ in range(method.reweightings):
        attempt = refit(attempt, weights)
    if options.loss == "huber":  # by iteratively reweighted least squares
        for _ in range(_MAX_HUBER_ROUNDS):
            size = np.abs(attempt.problem.residuals(attempt.x)) * np.sqrt(point_weights / weights)
            threshold = _HUBER_THRESHOLD * robust_deviation(size[~table.is_added]) + np.sqrt(problem.rounding_cost)
            previous, weights = weights, point_weights * np.minimum(1.0, threshold / size)
            attempt = refit(attempt, weights)
            if np.allclose(previous, weights, rtol=1e-7, atol=0):
                break
    if not options.restrain or len(table) == len(problem.free):
        return method.final_fit(converge(attempt.problem, attempt.x), table, initial_scale, weights)
    keep_free = {*options.start, *options.bound}
    restrained = restrain(attempt, options.fluid, keep_free)
    best = converge(restrained.attempt.problem, restrained.attempt.x)
    settled = settle(best, options.fluid, keep_free)
    for step in filter(None, (restrained, settled)):
        log.notes += step.notes
        log.restraint_rises |= step.rises
    return method.final_fit(settled.attempt if settled else best, table, initial_scale, weights)


def _sensitivity(attempt: Attempt, log: FitLog) -> Mapping[str, Array]:
    """Return each fitted coefficient's derivatives by the measured values, and log what went wrong in the attempt."""
    response = covariance.response(attempt)
    log.converged &= attempt.converged
    log.undetermined += response.undetermined
    log.notices.extend(health.bound_warnings(attempt))
    return response.sensitivity


@dataclass
class _StageSolver:
    """The `SolveStage` that a form is given for a staged fit. The fields describe the whole fit."""

    table: Table
    scale: Array
    point_weights: Array
    options: Options
    log: FitLog

    def __call__(
        self, form: Form, table: Table, *, origin: Array, after: Estimate | None = None, held: Values | None = None
    ) -> Estimate:
        if not find_method(self.options.method).supports_stages or self.options.loss != "squared":
            raise InputError(
                "The staged procedure works only with least squares and the squared loss. To use another --method "
                "or --loss, set procedure=joint."
            )
        earlier = after or Estimate({}, {})

        def of_this_form(given: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name in form.names}

        fixed = of_this_form({**earlier.values, **(held or {}), **self.options.fix})
        if len(fixed) == len(form.names):
            return Estimate({**earlier.values, **fixed}, earlier.sensitivity)
        options = replace(self.options, fix=fixed, start=of_this_form(self.options.start), allows_exact_fit=False)
        check_point_count(form, table, options)
        scale, point_weights = self._scale_and_weights(form, table, origin)
        bound = of_this_form(options.bound)
        problem = Problem(form, table, table.measured, scale / np.sqrt(point_weights), fixed, bound)
        attempt = _find_optimum(problem, point_weights, options, self.log)
        sensitivity = self._sensitivity_to_measurements(attempt, origin, earlier)
        return Estimate({**earlier.values, **attempt.values}, {**earlier.sensitivity, **sensitivity})

    def _scale_and_weights(self, form: Form, table: Table, origin: Array) -> tuple[Array, Array]:
        if origin.ndim == 1:  # the stage's points are rows of the whole table
            return self.scale[origin], self.point_weights[origin]
        if self.options.weights == "uncertainty":  # they are calculated from its rows, and so are their uncertainties
            return np.linalg.norm(origin * self.scale, axis=1), np.ones(len(table))
        return residual_scale(form, table, str(self.options.weights)), np.ones(len(table))

    def _sensitivity_to_measurements(self, attempt: Attempt, origin: Array, earlier: Estimate) -> dict[str, Array]:
        """Return the derivatives of the stage's coefficients by the values of the whole table, by the chain rule."""
        form, table = attempt.problem.form, attempt.problem.table
        sensitivity = _sensitivity(attempt, self.log)
        by_stage_points = np.array(list(sensitivity.values())).reshape(len(sensitivity), len(table))
        if origin.ndim == 1:
            by_measurements = np.zeros((len(sensitivity), len(self.table)))
            by_measurements[:, origin] = by_stage_points
        else:
            by_measurements = by_stage_points @ origin
        # The measurements also act through the coefficients of earlier stages, which this stage takes as fixed.
        if inherited := [name for name in earlier.sensitivity if name in form.names]:
            _, slopes = form.derivatives(attempt.values, table, inherited)
            by_measurements -= (by_stage_points @ slopes) @ np.array([earlier.sensitivity[name] for name in inherited])
        return dict(zip(sensitivity, by_measurements, strict=True))
