"""One weighted least-squares problem, as the solver sees it.

The solver varies a vector `x` of "unknowns". These are the free coefficients, unless the form offers `Coordinates`
that are easier to solve for. The "cost" is the sum of the squared, scaled residuals.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.declarations import Bounds, Coordinates, Values
from fluidfit.models.form import Form

# The residual where the equation has no value. It is so large that the solver rejects the step.
OUTSIDE_DOMAIN = 1e100
_COMPLEX_STEP = 1e-30

Answer = TypeVar("Answer")


def _cache_last_call(method: Callable[[Problem, Array], Answer]) -> Callable[[Problem, Array], Answer]:
    """Keep the last answer, because solvers often ask for the same `x` again. The caller must not change it."""
    slot = f"_last_{method.__name__}"

    def cached(problem: Problem, x: Array) -> Answer:
        last = problem.__dict__.get(slot)
        if last is None or last[0] != x.tobytes():
            last = problem.__dict__[slot] = (x.tobytes(), method(problem, x))
        return last[1]

    return cached


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the sum of ((calculated - target) / scale)^2 over the coefficients that are not `held` fixed.

    Trial values can overflow. The methods do not turn numpy's warnings off, because it is faster if the caller does
    so once.
    """

    form: Form
    table: Table
    target: Array
    scale: Array
    held: Values
    bound: Bounds = field(default_factory=dict)  # the user's bounds, which replace those of the form
    is_search: bool = False  # True while starting values are compared, which may use other coordinates

    @cached_property
    def coordinates(self) -> Coordinates | None:
        free = [name for name in self.form.names if name not in self.held]
        coordinates = self.form.coordinates(self.table, free, self.held)
        # A user's bound on a coefficient cannot be written as a simple bound on other unknowns.
        if coordinates is None or set(coordinates.replaces) & set(self.bound):
            return None
        if self.is_search and coordinates.for_search:
            return coordinates.for_search
        return coordinates

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The names of the fitted coefficients. Those that the coordinates replace come first."""
        replaced = self.coordinates.replaces if self.coordinates else ()
        return (*replaced, *(name for name in self.form.names if name not in self.held and name not in replaced))

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        """The names of the elements of `x`."""
        replacements = self.coordinates.unknowns if self.coordinates else ()
        return (*replacements, *self.free[len(replacements) :])

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The lower and the upper bounds of `x`."""
        bounds = {**self.form.bounds(self.table), **(self.coordinates.bounds if self.coordinates else {}), **self.bound}
        pairs = np.array([bounds.get(name, (-np.inf, np.inf)) for name in self.unknowns], float).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    @cached_property
    def linear(self) -> Array:
        """A mask of the unknowns that enter linearly and have no bounds, so that they can be solved for directly."""
        candidates = []
        if not self.coordinates:
            is_unbounded = np.isinf(self.limits[0]) & np.isinf(self.limits[1])
            candidates = [name for name, unbounded in zip(self.free, is_unbounded, strict=True) if unbounded]
        linear = self.form.linear(candidates)
        return np.array([name in linear for name in self.free], bool)

    @cached_property
    def rounding_cost(self) -> float:
        """The cost that rounding errors alone can cause."""
        return float(np.sum((1e-13 * self.target / self.scale) ** 2)) + 1e-300

    def clip(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.limits[0]), self.limits[1])

    @_cache_last_call
    def values(self, x: Array) -> dict[str, float]:
        """Return all coefficients for these unknowns."""
        numbers = x.tolist()
        if self.coordinates:
            count = len(self.coordinates.unknowns)
            numbers[:count] = map(float, self.coordinates.to_coefficients(x[:count]))
        return {**self.held, **dict(zip(self.free, numbers, strict=True))}

    def locate(self, values: Values) -> Array:
        """Return the unknowns for these coefficients, clipped to their bounds."""
        x = np.array([values[name] for name in self.free], float)
        if self.coordinates:
            numbers = {name: np.float64(value) for name, value in {**values, **self.held}.items()}
            x[: len(self.coordinates.unknowns)] = self.coordinates.from_coefficients(numbers)
        return self.clip(x)

    def coefficient_derivatives(self, x: Array) -> Array:
        """Return the matrix d(free coefficient) / d(unknown), by complex-step differentiation."""
        matrix = np.eye(len(x))
        if self.coordinates:
            count = len(self.coordinates.unknowns)
            stepped = x[:count, None] + 1j * _COMPLEX_STEP * matrix[:count, :count]
            for row, coefficient in enumerate(self.coordinates.to_coefficients(stepped)):
                matrix[row, :count] = coefficient.imag / _COMPLEX_STEP
        return matrix

    def scaled_residuals(self, calculated: Array) -> Array:
        return (calculated - self.target) / self.scale

    def scaled_slopes(self, calculated: Array, slopes: Array) -> Array:
        """Return the derivatives of `scaled_residuals`, given those of the calculated values."""
        return slopes / self.scale[:, None]

    @_cache_last_call
    def residuals(self, x: Array) -> Array:
        residuals = self.scaled_residuals(self.form.calculate(self.values(x), self.table))
        return residuals if residuals @ residuals < OUTSIDE_DOMAIN**2 else np.full(len(residuals), OUTSIDE_DOMAIN)

    @_cache_last_call
    def jacobian(self, x: Array) -> Array:
        calculated, slopes = self.form.derivatives(self.values(x), self.table, self.free)
        by_unknown = slopes @ self.coefficient_derivatives(x) if self.coordinates else slopes
        jacobian = self.scaled_slopes(calculated, by_unknown)
        return jacobian if np.isfinite(jacobian.sum()) else np.nan_to_num(jacobian, posinf=0.0, neginf=0.0)

    def cost(self, x: Array) -> float:
        residuals = self.residuals(x)
        return float(residuals @ residuals) if residuals[0] != OUTSIDE_DOMAIN else np.inf

    def active_bounds(self, x: Array) -> Array:
        """Return a mask of the unknowns that lie on a bound, and would cross it if they were free to."""
        at_low, at_high = x <= self.limits[0], x >= self.limits[1]
        if not (at_low | at_high).any():
            return at_low
        gradient = self.residuals(x) @ self.jacobian(x)
        is_active: Array = (at_low & (gradient >= 0)) | (at_high & (gradient <= 0))
        return is_active

    def with_held(self, values: Values) -> Problem:
        return replace(self, held={**self.held, **values})

    def take(self, rows: Array) -> Problem:
        return replace(self, table=self.table.take(rows), target=self.target[rows], scale=self.scale[rows])


@dataclass(frozen=True, eq=False)
class Attempt:
    """The point at which a solver stopped."""

    problem: Problem
    x: Array
    cost: float
    converged: bool

    @cached_property
    def values(self) -> dict[str, float]:
        return self.problem.values(self.x)


def solve_linear(matrix: Array, right: Array) -> Array:
    """Solve a linear least-squares problem. The columns are normalised first, so that units do not affect the rank."""
    lengths = column_lengths(matrix)
    solution: Array = np.linalg.lstsq(matrix / lengths, right, rcond=1e-14)[0]
    return (solution.T / lengths).T


def column_lengths(matrix: Array) -> Array:
    """Return the Euclidean norm of each column, with 1 in place of 0 so that it is safe to divide by."""
    lengths = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    return np.where(lengths > 0, lengths, 1.0)
