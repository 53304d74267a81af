"""One weighted least-squares problem, in the unknowns that suit the solver."""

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

# The residual of a point outside the form's domain: so large that the solver takes the step back.
OUTSIDE = 1e100
_STEP = 1e-30

Answer = TypeVar("Answer")


def _last_answer_kept(method: Callable[[Problem, Array], Answer]) -> Callable[[Problem, Array], Answer]:
    """Solvers ask for one point again and again. The caller must not change the answer."""
    slot = f"_last_{method.__name__}"

    def remembered(problem: Problem, x: Array) -> Answer:
        last = problem.__dict__.get(slot)
        if last is None or last[0] != x.tobytes():
            last = problem.__dict__[slot] = (x.tobytes(), method(problem, x))
        return last[1]

    return remembered


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the sum of ((calculated - target) / scale)^2 over the coefficients that are not `held`.

    Its methods leave numpy's floating-point warnings to the caller, which turns them off once.
    """

    form: Form
    table: Table
    target: Array
    scale: Array
    held: Values
    bound: Bounds = field(default_factory=dict)  # the user's, in place of the form's own
    is_search: bool = False

    @cached_property
    def coordinates(self) -> Coordinates | None:
        free = [name for name in self.form.names if name not in self.held]
        coordinates = self.form.coordinates(self.table, free, self.held)
        # A user's bound on a coefficient is no box in other coordinates.
        if coordinates is None or set(coordinates.replaces) & set(self.bound):
            return None
        return (coordinates.for_search or coordinates) if self.is_search else coordinates

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The fitted coefficients, those that have stand-ins first."""
        replaced = self.coordinates.replaces if self.coordinates else ()
        return (*replaced, *(name for name in self.form.names if name not in self.held and name not in replaced))

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        own = self.coordinates.unknowns if self.coordinates else ()
        return (*own, *self.free[len(own) :])

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        bounds = {**self.form.bounds(self.table), **(self.coordinates.bounds if self.coordinates else {}), **self.bound}
        pairs = np.array([bounds.get(name, (-np.inf, np.inf)) for name in self.unknowns], float).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    @cached_property
    def linear(self) -> Array:
        """Which unknowns can be solved for directly."""
        unbounded = np.isinf(self.limits[0]) & np.isinf(self.limits[1])
        candidates = [] if self.coordinates else [n for n, ok in zip(self.free, unbounded, strict=True) if ok]
        linear = self.form.linear(candidates)
        return np.array([name in linear for name in self.free], bool)

    @cached_property
    def rounding(self) -> float:
        """The sum of squares that rounding alone can leave."""
        return float(np.sum((1e-13 * self.target / self.scale) ** 2)) + 1e-300

    def clip(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.limits[0]), self.limits[1])

    @_last_answer_kept
    def values(self, x: Array) -> dict[str, float]:
        numbers = x.tolist()
        if self.coordinates:
            count = len(self.coordinates.unknowns)
            numbers[:count] = map(float, self.coordinates.to_coefficients(x[:count]))
        return {**self.held, **dict(zip(self.free, numbers, strict=True))}

    def locate(self, values: Values) -> Array:
        """The unknowns nearest to these coefficients, within the limits."""
        x = np.array([values[name] for name in self.free], float)
        if self.coordinates:
            numbers = {name: np.float64(value) for name, value in {**values, **self.held}.items()}
            x[: len(self.coordinates.unknowns)] = self.coordinates.from_coefficients(numbers)
        return self.clip(x)

    def chain(self, x: Array) -> Array:
        """d(free coefficient) / d(unknown)."""
        chain = np.eye(len(x))
        if self.coordinates:
            count = len(self.coordinates.unknowns)
            stepped = x[:count, None] + 1j * _STEP * chain[:count, :count]
            for row, coefficient in enumerate(self.coordinates.to_coefficients(stepped)):
                chain[row, :count] = coefficient.imag / _STEP
        return chain

    @_last_answer_kept
    def residuals(self, x: Array) -> Array:
        residuals = (self.form.calculate(self.values(x), self.table) - self.target) / self.scale
        return residuals if residuals @ residuals < OUTSIDE**2 else np.full(len(residuals), OUTSIDE)

    @_last_answer_kept
    def jacobian(self, x: Array) -> Array:
        _, slopes = self.form.derivatives(self.values(x), self.table, self.free)
        jacobian = (slopes @ self.chain(x) if self.coordinates else slopes) / self.scale[:, None]
        return jacobian if np.isfinite(jacobian.sum()) else np.nan_to_num(jacobian, posinf=0.0, neginf=0.0)

    def cost(self, x: Array) -> float:
        residuals = self.residuals(x)
        return float(residuals @ residuals) if residuals[0] != OUTSIDE else np.inf

    def pinned(self, x: Array) -> Array:
        """Which unknowns lie on a limit and are pushed against it."""
        low, high = x <= self.limits[0], x >= self.limits[1]
        if not (low | high).any():
            return low
        gradient = self.residuals(x) @ self.jacobian(x)
        pinned: Array = (low & (gradient >= 0)) | (high & (gradient <= 0))
        return pinned

    def holding(self, values: Values) -> Problem:
        return replace(self, held={**self.held, **values})

    def take(self, rows: Array) -> Problem:
        return replace(self, table=self.table.take(rows), target=self.target[rows], scale=self.scale[rows])


@dataclass(frozen=True, eq=False)
class Attempt:
    """Where a solver stopped."""

    problem: Problem
    x: Array
    cost: float
    converged: bool

    @cached_property
    def values(self) -> dict[str, float]:
        return self.problem.values(self.x)


def solve_linear(matrix: Array, right: Array) -> Array:
    """Least squares with the columns brought to one length first, so that units do not decide the rank."""
    lengths = column_lengths(matrix)
    solution: Array = np.linalg.lstsq(matrix / lengths, right, rcond=1e-14)[0]
    return (solution.T / lengths).T


def column_lengths(matrix: Array) -> Array:
    lengths = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    return np.where(lengths > 0, lengths, 1.0)
