"""Local minimisation: from one starting point down to the nearest minimum of the cost."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from fluidfit.core.arrays import Array
from fluidfit.fitting.problem import OUTSIDE_DOMAIN, Attempt, Problem, solve_linear

Function = Callable[[Array], Array]
# Takes the residuals, the Jacobian, the start, the tolerance and the largest number of evaluations.
# Returns the point at which it stopped, and whether it converged.
Minimiser = Callable[[Function, Function, Array, float, int], tuple[Array, bool]]

_OUT_OF_EVALUATIONS = 5  # a status code of MINPACK


def descend(problem: Problem, x: Array, tolerance: float = 2e-5, evaluations: int = 150) -> Attempt:
    """Minimise quickly and roughly, which is enough to compare starting points."""
    return _minimise_within_bounds(problem, x, _minpack, tolerance, evaluations)


def converge(problem: Problem, x: Array) -> Attempt:
    """Minimise to full precision with lmfit and final Gauss-Newton steps. This gives the fit that is reported."""
    return _polish(_minimise_within_bounds(problem, x, _lmfit, 1e-11, 3000))


def _minpack(residuals: Function, jacobian: Function, x: Array, tolerance: float, count: int) -> tuple[Array, bool]:
    x, *_, status = leastsq(residuals, x, Dfun=jacobian, full_output=True, ftol=tolerance, xtol=1e-13, maxfev=count)
    return x, status != _OUT_OF_EVALUATIONS


def _lmfit(residuals: Function, jacobian: Function, x: Array, tolerance: float, count: int) -> tuple[Array, bool]:
    import lmfit

    best_x, best_cost = x, np.inf

    def vector(parameters: Any) -> Array:
        return np.array([parameter.value for parameter in parameters.values()])

    def objective(parameters: Any) -> Array:
        # When lmfit runs out of evaluations it reports its last trial, so the best one is kept here.
        nonlocal best_x, best_cost
        trial = vector(parameters)
        values = residuals(trial)
        if (cost := float(values @ values)) < best_cost:
            best_x, best_cost = trial, cost
        return values

    # The names are numbered, so that no text of the user's reaches lmfit's expression interpreter. A list is faster
    # than `lmfit.Parameters`, which lmfit would copy together with that interpreter.
    parameters = [lmfit.Parameter(f"x{index}", value) for index, value in enumerate(x.tolist())]
    minimizer = lmfit.Minimizer(objective, parameters, nan_policy="propagate", scale_covar=False)
    result = minimizer.leastsq(Dfun=lambda trial: jacobian(vector(trial)), ftol=tolerance, xtol=1e-15, max_nfev=count)
    return best_x, not result.aborted and result.ier != _OUT_OF_EVALUATIONS


def _minimise_within_bounds(
    problem: Problem, x: Array, minimise: Minimiser, tolerance: float, evaluations: int
) -> Attempt:
    """Run Levenberg-Marquardt on the unknowns with no active bound, and repeat until the active bounds stay the same.

    lmfit's own bounds are not used. They transform the unknown, which slows the convergence and never lets it reach
    the bound.
    """
    if not np.isfinite(cost := problem.cost(x)):
        return Attempt(problem, x, np.inf, False)
    low, high = problem.limits
    converged = True
    for _ in range(2 * len(x)):
        is_moving = ~problem.active_bounds(x)
        if not is_moving.any():
            break

        def full_vector(part: Array, x: Array = x, is_moving: Array = is_moving) -> Array:
            trial = x.copy()
            trial[is_moving] = part
            return trial

        def jacobian(part: Array, is_moving: Array = is_moving) -> Array:
            trial = full_vector(part)
            clipped = problem.clip(trial)
            is_within_bounds = clipped == trial  # beyond its bound, an unknown has no further effect
            return (problem.jacobian(clipped) * is_within_bounds)[:, is_moving]

        def residuals(part: Array) -> Array:
            return problem.residuals(problem.clip(full_vector(part))).copy()  # MINPACK overwrites the array

        part, converged = minimise(residuals, jacobian, x[is_moving], tolerance, evaluations)
        trial = problem.clip(full_vector(part))
        before, after = cost, problem.cost(trial)
        if after <= before:
            x, cost = trial, after
        is_on_bound = (x <= low) | (x >= high)
        if not converged or not is_on_bound.any() or before - cost <= tolerance * cost:
            break
        if (is_on_bound == ~is_moving).all() and (problem.active_bounds(x) == is_on_bound).all():
            break
    return Attempt(problem, x, cost, converged)


def _polish(attempt: Attempt) -> Attempt:
    """Take Gauss-Newton steps for as long as they get smaller.

    Near the minimum the cost is too flat to show an improvement, but these steps still find more digits.
    """
    problem, x = attempt.problem, attempt.x
    if not np.isfinite(attempt.cost) or not (is_moving := ~problem.active_bounds(x)).any():
        return attempt
    best, smallest_gain = x, np.inf
    for _ in range(30):
        residuals = problem.residuals(x)
        if residuals @ residuals > attempt.cost * (1 + 1e-11) + problem.rounding_cost:
            break
        jacobian = problem.jacobian(x)[:, is_moving]
        step = solve_linear(jacobian, -residuals)
        gain = float(np.sum((jacobian @ step) ** 2))  # the fall of the cost that this step predicts
        if gain >= smallest_gain:
            break
        best, smallest_gain = x, gain
        if gain < 1e-20 * attempt.cost:
            break
        x = x.copy()
        x[is_moving] += step
        x = problem.clip(x)
    cost = problem.cost(best)
    # This is the relative offset criterion of Bates and Watts: at a minimum, a Gauss-Newton step gains nothing.
    is_stationary = smallest_gain <= 1e-8 * cost + 1e4 * problem.rounding_cost
    return Attempt(problem, best, cost, is_stationary or (attempt.converged and not _is_on_slope(problem, best)))


def _is_on_slope(problem: Problem, x: Array) -> bool:
    """Tell whether the cost still falls at `x`, as it does at the edge of the domain or in a valley with no end."""
    residuals, jacobian = problem.residuals(x), problem.jacobian(x)[:, ~problem.active_bounds(x)]
    lengths = np.linalg.norm(jacobian, axis=0) * np.linalg.norm(residuals)
    return bool((np.abs(residuals @ jacobian) > 1e-3 * lengths).any())


def predicted_cost(problem: Problem, x: Array) -> float:
    """Return the lowest cost of the problem linearised at `x`. This predicts a descent at the price of one Jacobian."""
    residuals, jacobian = problem.residuals(x), problem.jacobian(x)
    if residuals[0] == OUTSIDE_DOMAIN:
        return np.inf
    return float(np.sum((residuals - jacobian @ solve_linear(jacobian, residuals)) ** 2))


def with_linear_solved(problem: Problem, x: Array) -> Array:
    """Return `x` with the best values of its linear unknowns, given the others."""
    linear = problem.linear
    if not linear.any():
        return x
    x = np.where(linear, 0.0, x)
    names = [name for name, is_linear in zip(problem.free, linear, strict=True) if is_linear]
    offset, basis = problem.form.derivatives(problem.values(x), problem.table, names)
    basis, right = basis / problem.scale[:, None], (problem.target - offset) / problem.scale
    if np.abs(basis).max() < OUTSIDE_DOMAIN and np.abs(right).max() < OUTSIDE_DOMAIN:
        x[linear] = solve_linear(basis, right)
    return x


def descend_projected(problem: Problem, x: Array) -> Attempt:
    """Minimise by variable projection (Golub and Pereyra, with Kaufman's Jacobian).

    The solver varies only the nonlinear unknowns. The linear ones are solved for at each step.
    """
    linear = problem.linear

    def full_vector(part: Array) -> Array:
        trial = x.copy()
        trial[~linear] = part
        return with_linear_solved(problem, problem.clip(trial))

    def jacobian(part: Array) -> Array:
        full = problem.jacobian(full_vector(part))
        projected: Array = full[:, ~linear] - full[:, linear] @ solve_linear(full[:, linear], full[:, ~linear])
        return projected

    part = x[~linear]
    if linear.any() and part.size and np.isfinite(problem.cost(full_vector(part))):
        part, _ = _minpack(lambda part: problem.residuals(full_vector(part)).copy(), jacobian, part, 1e-8, 100)
    return descend(problem, full_vector(part))
