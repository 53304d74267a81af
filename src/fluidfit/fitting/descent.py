"""From one start to the nearest minimum."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from fluidfit.core.arrays import Array
from fluidfit.fitting.problem import OUTSIDE, Attempt, Problem, solve_linear

Function = Callable[[Array], Array]
# (residuals, jacobian, start, tolerance, evaluations) -> (end, whether it converged)
Minimiser = Callable[[Function, Function, Array, float, int], tuple[Array, bool]]


def descend(problem: Problem, x: Array, tolerance: float = 2e-5, evaluations: int = 150) -> Attempt:
    """A quick descent, for the search among starts."""
    return _within_limits(problem, x, _minpack, tolerance, evaluations)


def finish(problem: Problem, x: Array) -> Attempt:
    """The fit that is reported: lmfit to the limit of the arithmetic, and a polish."""
    return _polished(_within_limits(problem, x, _lmfit, 1e-11, 3000))


def _minpack(residuals: Function, jacobian: Function, x: Array, tolerance: float, count: int) -> tuple[Array, bool]:
    x, *_, status = leastsq(residuals, x, Dfun=jacobian, full_output=True, ftol=tolerance, xtol=1e-13, maxfev=count)
    return x, status != 5


def _lmfit(residuals: Function, jacobian: Function, x: Array, tolerance: float, count: int) -> tuple[Array, bool]:
    import lmfit

    def vector(parameters: Any) -> Array:
        return np.array([parameter.value for parameter in parameters.values()])

    # Numbered names, so that no text of the user's reaches lmfit's expression interpreter.
    parameters = lmfit.Parameters()
    parameters.add_many(*((f"x{index}", value) for index, value in enumerate(x.tolist())))
    best = [np.inf, x]

    def remembered(parameters: Any) -> Array:
        # lmfit reports its last trial, not its best, when it runs out of evaluations.
        trial = vector(parameters)
        values = residuals(trial)
        if (cost := values @ values) < best[0]:
            best[:] = cost, trial
        return values

    minimizer = lmfit.Minimizer(remembered, parameters, nan_policy="propagate", scale_covar=False)
    # Its own covariance is not used, and it takes longer than the fit.
    minimizer._calculate_uncertainties_correlations = lambda: None
    result = minimizer.leastsq(Dfun=lambda p: jacobian(vector(p)), ftol=tolerance, xtol=1e-15, max_nfev=count)
    return np.asarray(best[1]), result.ier not in (-1, 5)


def _within_limits(problem: Problem, x: Array, minimise: Minimiser, tolerance: float, evaluations: int) -> Attempt:
    """Levenberg-Marquardt on the unknowns that no limit pins, until that set stands still.

    lmfit's own bounds transform the unknown, which slows the last digits and can never reach the bound.
    """
    if not np.isfinite(cost := problem.cost(x)):
        return Attempt(problem, x, np.inf, False)
    low, high = problem.limits
    converged = True
    for _ in range(2 * len(x)):
        moving = ~problem.pinned(x)
        if not moving.any():
            break

        def whole(part: Array, x: Array = x, moving: Array = moving) -> Array:
            trial = x.copy()
            trial[moving] = part
            return trial

        def jacobian(part: Array, moving: Array = moving) -> Array:
            trial = whole(part)
            inside = problem.clip(trial)
            return (problem.jacobian(inside) * (inside == trial))[:, moving]

        def residuals(part: Array) -> Array:
            return problem.residuals(problem.clip(whole(part))).copy()  # MINPACK writes into it

        part, converged = minimise(residuals, jacobian, x[moving], tolerance, evaluations)
        trial = problem.clip(whole(part))
        before, after = cost, problem.cost(trial)
        if after <= before:
            x, cost = trial, after
        on_limit = (x <= low) | (x >= high)
        if not converged or not on_limit.any() or before - cost <= tolerance * cost:
            break
        if (on_limit == ~moving).all() and (problem.pinned(x) == on_limit).all():
            break
    return Attempt(problem, x, cost, converged)


def _polished(attempt: Attempt) -> Attempt:
    """Gauss-Newton steps while they shrink. They find digits that the sum of squares is too flat to show."""
    problem, x = attempt.problem, attempt.x
    if not np.isfinite(attempt.cost) or not (moving := ~problem.pinned(x)).any():
        return attempt
    best, smallest = x, np.inf
    for _ in range(30):
        residuals = problem.residuals(x)
        if residuals @ residuals > attempt.cost * (1 + 1e-11) + problem.rounding:
            break
        jacobian = problem.jacobian(x)[:, moving]
        step = solve_linear(jacobian, -residuals)
        if (gain := float(np.sum((jacobian @ step) ** 2))) >= smallest:
            break
        best, smallest = x, gain
        if gain < 1e-20 * attempt.cost:
            break
        x = x.copy()
        x[moving] += step
        x = problem.clip(x)
    cost = problem.cost(best)
    # The relative offset of Bates and Watts: at a minimum, no step in the tangent plane gains anything.
    is_stationary = smallest <= 1e-8 * cost + 1e4 * problem.rounding
    return Attempt(problem, best, cost, is_stationary or (attempt.converged and not _still_falls(problem, best)))


def _still_falls(problem: Problem, x: Array) -> bool:
    """Whether the solver stopped on a slope: at the edge of the domain, or in a valley that has no end."""
    residuals, jacobian = problem.residuals(x), problem.jacobian(x)[:, ~problem.pinned(x)]
    lengths = np.linalg.norm(jacobian, axis=0) * np.linalg.norm(residuals)
    return bool((np.abs(residuals @ jacobian) > 1e-3 * lengths).any())


def promised_cost(problem: Problem, x: Array) -> float:
    """The lowest cost that the tangent plane at `x` offers: for one Jacobian, a forecast of a descent."""
    residuals, jacobian = problem.residuals(x), problem.jacobian(x)
    if residuals[0] == OUTSIDE:
        return np.inf
    return float(np.sum((residuals - jacobian @ solve_linear(jacobian, residuals)) ** 2))


def with_linear_solved(problem: Problem, x: Array) -> Array:
    """`x` with the best values of its linear unknowns, given the others."""
    linear = problem.linear
    if not linear.any():
        return x
    x = np.where(linear, 0.0, x)
    names = [name for name, is_linear in zip(problem.free, linear, strict=True) if is_linear]
    offset, basis = problem.form.derivatives(problem.values(x), problem.table, names)
    basis, right = basis / problem.scale[:, None], (problem.target - offset) / problem.scale
    if np.abs(basis).max() < OUTSIDE and np.abs(right).max() < OUTSIDE:
        x[linear] = solve_linear(basis, right)
    return x


def descend_projected(problem: Problem, x: Array) -> Attempt:
    """Variable projection (Golub and Pereyra, with Kaufman's Jacobian): only the nonlinear unknowns descend."""
    linear = problem.linear

    def whole(part: Array) -> Array:
        trial = x.copy()
        trial[~linear] = part
        return with_linear_solved(problem, problem.clip(trial))

    def jacobian(part: Array) -> Array:
        full = problem.jacobian(whole(part))
        projected: Array = full[:, ~linear] - full[:, linear] @ solve_linear(full[:, linear], full[:, ~linear])
        return projected

    part = x[~linear]
    if linear.any() and part.size and np.isfinite(problem.cost(whole(part))):
        part, _ = _minpack(lambda part: problem.residuals(whole(part)).copy(), jacobian, part, 1e-8, 100)
    return descend(problem, whole(part))
