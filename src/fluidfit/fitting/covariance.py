"""How the coefficients respond to the data, and the uncertainty that follows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.fitting.problem import Attempt, column_lengths

_SINGULAR = 1e-11  # of the largest singular value; rounding in the Jacobian is some 1e-15


@dataclass(frozen=True, eq=False)
class Response:
    sensitivity: Mapping[str, Array]  # d(fitted coefficient) / d(each measured value)
    undetermined: tuple[str, ...]  # the coefficients that can change together with no effect at all


def response(attempt: Attempt) -> Response:
    """By a singular value decomposition of the scaled Jacobian: forming J^T J would square its condition."""
    problem = attempt.problem
    moving = ~problem.pinned(attempt.x)
    if not moving.any():
        return Response({name: np.zeros(len(problem.table)) for name in problem.free}, ())
    jacobian = problem.jacobian(attempt.x)[:, moving]
    lengths = column_lengths(jacobian)
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    kept = singular > _SINGULAR * singular[0]
    chain = np.nan_to_num(problem.chain(attempt.x))[:, moving] / lengths
    directions = chain @ right.T
    sensitivity = (directions[:, kept] / singular[kept]) @ (left[:, kept].T / problem.scale)
    share = np.linalg.norm(directions[:, ~kept], axis=1) / column_lengths(directions.T)
    is_lost = (share > 1e-6) | ~np.isfinite((sensitivity**2).sum(axis=1))
    undetermined = {name for name, lost in zip(problem.free, is_lost, strict=True) if lost}
    return Response(
        dict(zip(problem.free, sensitivity, strict=True)), tuple(n for n in problem.form.names if n in undetermined)
    )


def leverage_and_dof(slopes: Array, gain: Array, counted: Array) -> tuple[Array, float]:
    """Each point's pull on its own calculated value, and the expected sum of the counted squared residuals.

    Both matrices are in units of the residuals' scale, and `slopes @ gain` is the hat matrix H. The sum is the
    trace of (1 - H)(1 - H)^T, which is n - k for least squares and more for a staged fit.
    """
    leverage = np.einsum("ij,ji->i", slopes, gain)
    spread = np.sum((slopes[counted] @ triangular(gain)) ** 2)
    return leverage, float(counted.sum() - 2 * leverage[counted].sum() + spread)


def triangular(gain: Array) -> Array:
    """A square F with F F^T = gain gain^T."""
    return np.asarray(np.linalg.qr(gain.T, mode="r")).T


def systematic_factor(sensitivity: Array, table: Table) -> Array | None:
    """The shift of the coefficients when all points of a source err together by their stated uncertainty.

    One column for each source and property. A budget says which part is common; otherwise all of it may be.
    """
    shared = table.of_own_property(table.u_shared)
    stated = np.where(np.isfinite(shared), shared, table.u_measured)
    if not np.isfinite(stated[~table.is_added]).all():
        return None
    groups = table.label("source") + "\0" + table.label("property")
    shifts = [np.where(groups == group, np.nan_to_num(stated), 0.0) for group in dict.fromkeys(groups)]
    factor: Array = sensitivity @ np.array(shifts).T
    return factor
