"""The result of a fit: the coefficients with their covariance, the residuals and the warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.table import Table
from fluidfit.fitting import covariance, health
from fluidfit.fitting.deviations import last_digit
from fluidfit.fitting.methods import find_method
from fluidfit.fitting.options import Options
from fluidfit.fitting.problem import Problem
from fluidfit.fitting.restraint import restraint_factor
from fluidfit.fitting.series import MIXTURE
from fluidfit.fitting.shared_errors import ErrorModel, estimate_errors
from fluidfit.models.declarations import Estimate, Values
from fluidfit.properties.quantities import PROPERTIES


@dataclass(frozen=True, eq=False)
class Solution:
    """A finished fit. A factor F has one row for each of the form's coefficients, and the covariance is F Fᵀ."""

    values: Mapping[str, float]
    u: Mapping[str, float | None]  # None for a coefficient that is fixed, on a bound or undetermined
    u_independent: Mapping[str, float | None]  # the same if the points' errors were independent, as in textbooks
    errors: ErrorModel
    held: Values  # the fixed coefficients
    factor: Array | None  # from the errors that the residuals show; None if the fit is singular
    systematic_factor: Array | None  # for the errors that all points of a source share
    restraint_factor: Array | None  # for the error that coefficients fixed by restraint cause in calculated values
    residuals: Array  # (calculated - measured) / scale
    scale: Array
    adjusted: Table  # the points, with their inputs as the method adjusted them, if it does so
    weights: str
    dof: float  # degrees of freedom
    chi_square: float
    converged: bool
    is_staged: bool
    notices: Sequence[Notice]
    notes: Sequence[str]
    details: Mapping[str, Sequence[Mapping[str, Any]]]  # tables for the report, by title
    problem: Problem  # as it was solved last


@dataclass
class FitLog:
    """What happened during a fit. All stages of a staged fit write to the same log."""

    converged: bool = True
    restraint_rises: dict[str, float] = field(default_factory=dict)  # as `Restrained.rises`
    undetermined: list[str] = field(default_factory=list)
    notices: Notices = field(default_factory=Notices)
    notes: list[str] = field(default_factory=list)


def build_solution(
    problem: Problem, table: Table, estimate: Estimate, options: Options, log: FitLog, is_staged: bool
) -> Solution:
    """Calculate the covariance of the estimated coefficients, and check the fit. `table` has the points as given."""
    form, is_measured = problem.form, ~table.is_added
    values = {name: float(estimate.values[name]) for name in form.names}
    fitted = [name for name in form.names if name in estimate.sensitivity and name not in options.fix]
    sensitivity = np.zeros((len(form.names), len(table)))
    for name in fitted:
        sensitivity[form.names.index(name)] = np.nan_to_num(estimate.sensitivity[name], posinf=0.0, neginf=0.0)
    gain = sensitivity * problem.scale  # d(coefficient) / d(measured value in units of its scale)

    calculated, slopes = form.derivatives(values, problem.table, form.names)
    slopes = problem.scaled_slopes(calculated, np.nan_to_num(slopes, posinf=0.0, neginf=0.0))
    residuals = problem.scaled_residuals(calculated)
    chi_square = float(np.sum(residuals[is_measured] ** 2))
    leverage, dof = covariance.leverage_and_dof(slopes, gain, is_measured)
    if not is_staged and is_measured.all():
        dof = _whole_dof(dof, len(table), len(fitted))
    elif MIXTURE in table.labels:  # the stages would claim more than n - k, which papers on mixtures use
        dof = min(dof, len(table) - len(fitted))

    method = find_method(options.method)
    if method.has_own_errors:
        scatter = method.error_scale(problem, chi_square)
        errors = ErrorModel(np.arange(len(table)), scatter, np.full(len(table), scatter))
    else:
        scatter = np.sqrt(chi_square / dof if dof > 0 else np.nan)
        errors = estimate_errors(table, form.inputs, slopes[:, gain.any(axis=1)], residuals, dof)
        is_on_curve = dof > 0 and chi_square < 1e4 * problem.rounding_cost and form.measurand in PROPERTIES
        if is_on_curve and (digit := last_digit(table.measured)):
            scatter = digit / np.sqrt(12) / np.median(problem.scale)  # a rectangular distribution
            errors = ErrorModel(np.arange(len(table)), scatter, np.full(len(table), scatter))
            log.notes.append(
                "The points lie exactly on the curve. So the uncertainties come from their rounding alone."
            )
    independent_factor = covariance.triangular_factor(gain) * scatter
    factor = independent_factor if errors.is_independent else errors.factor(gain)
    from_restraint = restraint_factor(problem, values, slopes, fitted, log.restraint_rises, errors, scatter)

    def uncertainties(of: Array) -> dict[str, float | None]:
        return {
            name: float(u) if np.isfinite(u) and row.any() and name not in log.undetermined else None
            for name, u, row in zip(form.names, np.linalg.norm(of, axis=1), gain, strict=True)
        }

    u_independent = uncertainties(independent_factor)
    has_covariance = not log.undetermined and np.isfinite(np.linalg.norm(factor, axis=1)).all()
    has_stated_errors = has_covariance and not method.has_own_errors

    notices = Notices()
    if not log.converged:
        notices.add(health.NOT_CONVERGED)
    if len(table) == len(fitted):
        notices.add(health.exact_fit_warning(len(table)))
    notices.extend(log.notices)
    notices.extend(estimate.notices)
    notices.extend(health.identifiability_warnings(problem, values, u_independent, log.undetermined, slopes, scatter))
    if not method.has_own_errors:
        notices.extend(health.residual_warnings(problem, values, table, slopes, leverage, dof))
    notices.extend(form.health(values, table))
    return Solution(
        values=values,
        u=uncertainties(factor),
        u_independent=u_independent,
        errors=errors,
        held={name: values[name] for name in form.names if name not in fitted},
        factor=factor if has_covariance else None,
        systematic_factor=covariance.systematic_factor(sensitivity, table) if has_stated_errors else None,
        restraint_factor=from_restraint if has_covariance and from_restraint.size else None,
        residuals=residuals,
        scale=problem.scale,
        adjusted=problem.table,
        weights=str(options.weights),
        dof=dof,
        chi_square=chi_square,
        converged=log.converged and bool(np.isfinite(chi_square)),
        is_staged=is_staged,
        notices=tuple(notices),
        notes=tuple(dict.fromkeys(log.notes)),
        details={**estimate.details, **form.details(values, table)},
        problem=problem,
    )


def _whole_dof(dof: float, points: int, fitted: int) -> int:
    """Return the degrees of freedom of a plain fit, which must be a whole number, without their rounding error."""
    is_plausible = abs(dof - round(dof)) < 0.01 and 0 <= points - dof < fitted + 0.5
    return round(dof) if is_plausible else points - fitted
