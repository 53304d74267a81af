"""How the fitted coefficients depend on the measured values, and the covariance that follows from this.

A covariance is kept as a "factor": a matrix F, with one row for each coefficient, for which the covariance is F Fᵀ.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.fitting.problem import Attempt, column_lengths

# A singular value below this fraction of the largest counts as zero. The Jacobian's rounding errors are near 1e-15.
_SINGULAR = 1e-11


@dataclass(frozen=True, eq=False)
class Response:
    """How a fit responds to a change in the measured values."""

    sensitivity: Mapping[str, Array]  # d(fitted coefficient) / d(each measured value)
    undetermined: tuple[str, ...]  # the coefficients that can change together without any effect on the fit


def response(attempt: Attempt) -> Response:
    """Calculate the response from a singular value decomposition of the scaled Jacobian J.

    The usual way, through JᵀJ, would square the condition number.
    """
    problem = attempt.problem
    is_moving = ~problem.active_bounds(attempt.x)
    if not is_moving.any():
        return Response({name: np.zeros(len(problem.table)) for name in problem.free}, ())
    jacobian = problem.jacobian(attempt.x)[:, is_moving]
    lengths = column_lengths(jacobian)
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    kept = singular > _SINGULAR * singular[0]
    to_coefficients = np.nan_to_num(problem.coefficient_derivatives(attempt.x))[:, is_moving] / lengths
    directions = to_coefficients @ right.T
    sensitivity = (directions[:, kept] / singular[kept]) @ (left[:, kept].T / problem.scale)
    share_in_null_space = np.linalg.norm(directions[:, ~kept], axis=1) / column_lengths(directions.T)
    is_undetermined = (share_in_null_space > 1e-6) | ~np.isfinite((sensitivity**2).sum(axis=1))
    undetermined = {problem.free[index] for index in np.flatnonzero(is_undetermined)}
    return Response(
        dict(zip(problem.free, sensitivity, strict=True)),
        tuple(name for name in problem.form.names if name in undetermined),
    )


def leverage_and_dof(slopes: Array, gain: Array, is_measured: Array) -> tuple[Array, float]:
    """Return each point's leverage, and the degrees of freedom of the measured points.

    `slopes` is d(calculated value) / d(coefficient), and `gain` is d(coefficient) / d(measured value), both with
    the values in units of their scale. So `slopes @ gain` is the hat matrix H, and the leverages are its diagonal.
    The degrees of freedom are the expected sum of the squared residuals, which is the trace of (1 - H)(1 - H)ᵀ. That
    is n - k for least squares, and more for a staged fit.
    """
    leverage = np.einsum("ij,ji->i", slopes, gain)
    sum_of_squares_of_H = np.sum((slopes[is_measured] @ triangular_factor(gain)) ** 2)
    return leverage, float(is_measured.sum() - 2 * leverage[is_measured].sum() + sum_of_squares_of_H)


def triangular_factor(gain: Array) -> Array:
    """Return a square matrix F for which F Fᵀ = gain gainᵀ."""
    return np.asarray(np.linalg.qr(gain.T, mode="r")).T


def systematic_factor(sensitivity: Array, table: Table) -> Array | None:
    """Return the shifts of the coefficients when all points of a source are off by their stated uncertainty.

    There is one column for each source and property. An uncertainty budget says which part of the uncertainty the
    points share. Without a budget, all of it is taken as shared. Returns None if a point has no uncertainty.
    """
    shared = table.of_own_property(table.u_shared)
    stated = np.where(np.isfinite(shared), shared, table.u_measured)
    if not np.isfinite(stated[~table.is_added]).all():
        return None
    groups = table.label("source") + "\0" + table.label("property")
    shifts = [np.where(groups == group, np.nan_to_num(stated), 0.0) for group in dict.fromkeys(groups)]
    factor: Array = sensitivity @ np.array(shifts).T
    return factor
