"""Fitting any form: search, restraint, the final fit by the chosen method, and its uncertainty."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting import covariance, health
from fluidfit.fitting.descent import descend, finish
from fluidfit.fitting.odr import orthogonal
from fluidfit.fitting.options import Options, check_names, chosen_weights, effective_scale, residual_scale
from fluidfit.fitting.problem import Attempt, Problem
from fluidfit.fitting.restraint import restrain, restraint_factor
from fluidfit.fitting.search import search
from fluidfit.models.declarations import Estimate, Values
from fluidfit.models.form import Form

__all__ = ["Options", "Solution", "fit_form"]

_HUBER = 1.345  # standard deviations; keeps 95 % of the efficiency of least squares on normal errors


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit. A factor F has one row for each of the form's coefficients, and the covariance is F F^T."""

    values: Mapping[str, float]
    u: Mapping[str, float | None]  # None where held, on a bound or undetermined
    held: Values
    factor: Array | None  # scaled by the reduced chi-square; None if the fit is singular
    systematic_factor: Array | None
    restraint_factor: Array | None  # adds to the uncertainty of calculated values, for what restraint holds
    residuals: Array  # (calculated - measured) / scale
    scale: Array
    adjusted: Table  # the points with their inputs as ODR moved them; otherwise as they were given
    weights: str
    dof: float
    chi_square: float
    converged: bool
    is_staged: bool
    notices: Sequence[Notice]
    notes: Sequence[str]
    details: Mapping[str, Sequence[Mapping[str, Any]]]


@dataclass
class _Log:
    """What one fit, or all the stages of one, have to say."""

    converged: bool = True
    restrained: dict[str, float] = field(default_factory=dict)
    undetermined: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fit_form(form: Form, table: Table, options: Options | None = None, near: Values | None = None) -> Solution:
    """Fit a form to a table that it has prepared. `near` is an earlier solution, which spares the search."""
    options = options or Options()
    check_names(form, options)
    _check_count(form, table, options)
    options = replace(options, weights=chosen_weights(form, table, options))
    own = np.ones(len(table)) if options.point_weights is None else options.point_weights
    scale = residual_scale(form, table, str(options.weights), options.method)
    log = _Log()
    with np.errstate(all="ignore"):
        estimate = form.staged(table, options.fix, _Stages(table, scale, own, options, log))
        if estimate is not None:
            values = {**options.fix, **estimate.values}
            problem = Problem(form, table, table.measured, scale / np.sqrt(own), options.fix)
            return _solution(problem, table, replace(estimate, values=values), options, log, is_staged=True)
        problem = Problem(form, table, table.measured, scale / np.sqrt(own), options.fix, options.bound)
        attempt = _optimum(problem, own, options, log, near)
        estimate = Estimate(attempt.values, _sensitivity(attempt, log))
        return _solution(attempt.problem, table, estimate, options, log, is_staged=False)


def _check_count(form: Form, table: Table, options: Options) -> None:
    free = len(form.names) - len(options.fix)
    if not free:
        raise InputError("Every coefficient is fixed, so there is nothing to fit. Leave one free, or use compare.")
    measured = int((~table.is_added).sum())
    if len(table) <= free or measured < 2:
        file = table.label("file")[0]
        raise InputError(
            f"{f'{file}: ' if file else ''}too few points: {measured} for the {free} free coefficients of "
            f"{form.name}, which need at least {free + 1}. Add points, hold coefficients with --fix, or choose a "
            "simpler --model."
        )


def _optimum(problem: Problem, own: Array, options: Options, log: _Log, near: Values | None = None) -> Attempt:
    form, table, root = problem.form, problem.table, np.sqrt(own)
    scale = problem.scale * root
    attempt = descend(problem, problem.locate(near)) if near else None
    if attempt is None or not np.isfinite(attempt.cost):
        attempt = search(problem, options.start)

    def reweighted(attempt: Attempt, weights: Array) -> Attempt:
        new = effective_scale(form, attempt.values, table, scale) if options.method == "odr" else scale
        return descend(replace(attempt.problem, scale=new / np.sqrt(weights)), attempt.x, 1e-10)

    weights = own
    if options.method == "odr":  # effective variances bring the fit close to ODR's
        attempt = reweighted(reweighted(attempt, own), own)
    for _ in range(100 if options.loss == "huber" else 0):
        size = np.abs(attempt.problem.residuals(attempt.x)) * np.sqrt(own / weights)
        corner = _HUBER * health.robust_deviation(size[~table.is_added]) + np.sqrt(problem.rounding)
        before, weights = weights, own * np.minimum(1.0, corner / size)
        attempt = reweighted(attempt, weights)
        if np.allclose(before, weights, rtol=1e-7, atol=0):
            break
    if options.restrain:
        attempt, rises, notes = restrain(attempt, options.fluid, {*options.start, *options.bound})
        log.notes += notes
        log.restrained |= rises
    attempt = finish(attempt.problem, attempt.x)
    return orthogonal(attempt, table, scale, weights) if options.method == "odr" else attempt


def _sensitivity(attempt: Attempt, log: _Log) -> Mapping[str, Array]:
    response = covariance.response(attempt)
    log.converged &= attempt.converged
    log.undetermined += response.undetermined
    log.notices += health.at_bounds(attempt)
    return response.sensitivity


@dataclass
class _Stages:
    """Fits each stage that a form asks for, and chains its sensitivities back to the measurements."""

    whole: Table
    scale: Array
    own: Array
    options: Options
    log: _Log

    def __call__(
        self, form: Form, table: Table, *, origin: Array, after: Estimate | None = None, held: Values | None = None
    ) -> Estimate:
        if self.options.method == "odr" or self.options.loss != "squared":
            raise InputError("The staged procedure is plain least squares. Use procedure=joint for ODR or a loss.")
        after = after or Estimate({}, {})

        def own_part(given: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name in form.names}

        fixed = own_part({**after.values, **(held or {}), **self.options.fix})
        if len(fixed) == len(form.names):
            return Estimate({**after.values, **fixed}, after.sensitivity)
        options = replace(self.options, fix=fixed, start=own_part(self.options.start))
        _check_count(form, table, options)
        if origin.ndim == 1:
            scale, own = self.scale[origin], self.own[origin]
        elif options.weights == "uncertainty":
            scale, own = np.linalg.norm(origin * self.scale, axis=1), np.ones(len(table))
        else:
            scale, own = residual_scale(form, table, str(options.weights)), np.ones(len(table))
        problem = Problem(form, table, table.measured, scale / np.sqrt(own), fixed, own_part(options.bound))
        attempt = _optimum(problem, own, options, self.log)
        local = _sensitivity(attempt, self.log)
        gain = np.array(list(local.values())).reshape(len(local), len(table))
        if origin.ndim == 1:
            chained = np.zeros((len(gain), len(self.whole)))
            chained[:, origin] = gain
        else:
            chained = gain @ origin
        if carried := [name for name in after.sensitivity if name in form.names]:
            _, slopes = form.derivatives(attempt.values, table, carried)
            chained -= (gain @ slopes) @ np.array([after.sensitivity[name] for name in carried])
        return Estimate(
            {**after.values, **attempt.values}, {**after.sensitivity, **dict(zip(local, chained, strict=True))}
        )


def _solution(
    problem: Problem, table: Table, estimate: Estimate, options: Options, log: _Log, is_staged: bool
) -> Solution:
    form, counted = problem.form, ~table.is_added
    values = {name: float(estimate.values[name]) for name in form.names}
    fitted = [name for name in form.names if name in estimate.sensitivity and name not in options.fix]
    sensitivity = np.zeros((len(form.names), len(table)))
    for name in fitted:
        sensitivity[form.names.index(name)] = np.nan_to_num(estimate.sensitivity[name], posinf=0.0, neginf=0.0)
    gain = sensitivity * problem.scale
    calculated, slopes = form.derivatives(values, problem.table, form.names)
    slopes = np.nan_to_num(slopes, posinf=0.0, neginf=0.0) / problem.scale[:, None]
    residuals = (calculated - problem.target) / problem.scale
    chi_square = float(np.sum(residuals[counted] ** 2))
    leverage, dof = covariance.leverage_and_dof(slopes, gain, counted)
    if not is_staged and counted.all():  # the same figure, without its rounding
        is_sound = abs(dof - round(dof)) < 0.01 and 0 <= len(table) - dof < len(fitted) + 0.5
        dof = round(dof) if is_sound else len(table) - len(fitted)
    scatter = np.sqrt(chi_square / dof if dof > 0 else np.nan)
    factor = covariance.triangular(gain) * scatter
    hidden = restraint_factor(problem, values, slopes, fitted, log.restrained) * scatter
    sizes = np.linalg.norm(factor, axis=1)
    u = {
        name: float(size) if np.isfinite(size) and row.any() and name not in log.undetermined else None
        for name, size, row in zip(form.names, sizes, gain, strict=True)
    }
    is_regular = not log.undetermined and np.isfinite(sizes).all()
    notices = [
        *([] if log.converged else [health.NOT_CONVERGED]),
        *log.notices,
        *estimate.notices,
        *health.unidentifiable(problem, values, u, log.undetermined, slopes, scatter),
        *health.of_residuals(problem, values, table, slopes, leverage, dof),
        *form.health(values, table),
    ]
    return Solution(
        values=values,
        u=u,
        held={name: values[name] for name in form.names if name not in fitted},
        factor=factor if is_regular else None,
        systematic_factor=covariance.systematic_factor(sensitivity, table) if is_regular else None,
        restraint_factor=hidden if is_regular and hidden.size else None,
        residuals=residuals,
        scale=problem.scale,
        adjusted=problem.table,
        weights=str(options.weights),
        dof=dof,
        chi_square=chi_square,
        converged=log.converged and bool(np.isfinite(chi_square)),
        is_staged=is_staged,
        notices=tuple(dict.fromkeys(notices)),
        notes=tuple(dict.fromkeys(log.notes)),
        details={**estimate.details, **form.details(values, table)},
    )
