"""The two pure liquids of a binary mixture: the points at x1 = 1 and x1 = 0, and their values at other states."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.mixtures.series import Series, amplification, least_squares_matrix, powers_up_to, sum_of_squares
from fluidfit.models.surface import isotherm_count, pressure_count

_PURE = 1e-7  # a mole fraction below this is zero
SAME_T = 0.02  # K. It changes a density by about 0.002 %
_NEAR_T = 0.5  # K. A pure liquid this near is taken as measured, and corrected with its slope
_BEYOND_T = 2.0  # K. So far may a pure liquid be extrapolated
_NEAR_P = 0.05e6  # Pa. Laboratories call anything from 80 to 105 kPa atmospheric
_LEAST_P_SPAN = 0.25e6
_MAX_AMPLIFICATION = 3.0


def is_pure(table: Table, component: int) -> Array:
    """Mark the points of one pure liquid. `component` is 0 for the first, and 1 for the second."""
    return np.asarray(np.abs(table["x1"] - (1 - component)) < _PURE)


def is_mixed(table: Table) -> Array:
    return ~(is_pure(table, 0) | is_pure(table, 1))


def pressures(table: Table) -> Array:
    """Return p, or zeros for a property that needs none."""
    return np.nan_to_num(table["p"]) if "p" in table else np.zeros(len(table))


def has_pressures(table: Table) -> bool:
    return bool(len(table) and np.ptp(pressures(table)) > _LEAST_P_SPAN)


def is_near(states: Table, pure: Table, within: float = _NEAR_T) -> Array:
    """Tell for each state (a row) which points of a pure liquid (the columns) were measured at it."""
    p, of_pure = pressures(states)[:, None], pressures(pure)
    allowed = _NEAR_P + (0.01 * p if has_pressures(pure) else 0.0)
    return np.asarray((np.abs(states["T"][:, None] - pure["T"]) <= within) & (np.abs(p - of_pure) <= allowed))


def is_covered(states: Table, pure: Table) -> Array:
    """Tell for each state whether the pure liquid was measured at it, or on all sides of it."""
    if not len(pure):
        return np.zeros(len(states), bool)
    p, of_pure = pressures(states), pressures(pure)
    beyond_T = _BEYOND_T if isotherm_count(pure) > 1 else _NEAR_T
    beyond_p = _NEAR_P + (0.03 * np.ptp(of_pure) if has_pressures(pure) else 0.0)
    is_inside = np.ones(len(states), bool)
    for sign in (1, -1):  # the colder points must span its pressure, and so must the hotter ones
        is_on_side = sign * (states["T"][:, None] - pure["T"]) >= -beyond_T
        is_inside &= p >= np.where(is_on_side, of_pure, np.inf).min(axis=1) - beyond_p
        is_inside &= p <= np.where(is_on_side, of_pure, -np.inf).max(axis=1) + beyond_p
    return np.asarray(is_inside | is_near(states, pure).any(axis=1))


@dataclass(frozen=True, eq=False)
class PureLiquid:
    """One pure liquid among a mixture's points. Its series gives a `target`: the value, or its logarithm."""

    table: Table  # all points of the mixture
    component: int
    series: Series
    unit: float  # the SI value of the equation's unit

    @cached_property
    def rows(self) -> Array:
        return np.flatnonzero(is_pure(self.table, self.component))

    @cached_property
    def points(self) -> Table:
        return self.table.take(self.rows)

    @cached_property
    def target(self) -> Array:
        values = self.points.measured / self.unit
        return np.log(values) if self.series.is_logarithm else values

    @property
    def target_by_measured(self) -> Array:
        """The derivative of each point's target by its measured value."""
        return 1 / self.points.measured if self.series.is_logarithm else np.full(len(self.rows), 1 / self.unit)

    @cached_property
    def scale(self) -> Array:
        weights = self.points.label("weight")
        return np.asarray(np.where(weights == "", 1.0, weights).astype(float) ** -0.5)

    @cached_property
    def to_coefficients(self) -> Array:
        return least_squares_matrix(self.series.basis(self.points), self.scale)

    @cached_property
    def to_offsets(self) -> Array:
        """The matrix that turns the targets into their offset from the series, at each point of the mixture.

        A point takes the offset of the nearest measurements of the pure liquid, from its own source if there are any.
        An error that they share, such as one of calibration, then cancels in the excess property.
        """
        table, pure = self.table, self.points
        near = is_near(table, pure)
        own = near & (table.label("source")[:, None] == pure.label("source"))
        near = np.where(own.any(axis=1, keepdims=True), own, near)
        distance = np.where(near, np.abs(table["T"][:, None] - pure["T"]), np.inf)
        near &= distance <= distance.min(axis=1, keepdims=True) + SAME_T
        means = near / np.maximum(near.sum(axis=1, keepdims=True), 1)
        return np.asarray(means - (means @ self.series.basis(pure)) @ self.to_coefficients)

    def at_points(self) -> Array:
        """Return the value of the pure liquid, in SI, at the T and p of each point of the mixture."""
        target = self.series.basis(self.table) @ (self.to_coefficients @ self.target) + self.to_offsets @ self.target
        return np.asarray((np.exp(target) if self.series.is_logarithm else target) * self.unit)

    def best_series(self, negligible: float) -> Series:
        """Return the shortest series that follows the points as well as any.

        If none comes within a `negligible` fraction of a few points, the series passes through them all. The ends of
        the correlation are then still the measured values.
        """
        pure, states = self.points, self._states_between()
        degrees = range(min(isotherm_count(pure), 5))
        p_degrees = range(min(pressure_count(pure), 6)) if has_pressures(pure) else [0]
        sigmas = []
        for degree, p_degree in product(degrees, p_degrees):
            series = replace(self.series, powers=powers_up_to(degree, p_degree, max(degree, p_degree) + 1))
            basis = series.basis(pure)
            if not (degree or p_degree) or amplification(basis, series.basis(states)) <= _MAX_AMPLIFICATION:
                dof = max(len(pure) - basis.shape[1], 1)
                sigmas.append((series, np.sqrt(sum_of_squares(basis, self.target) / dof)))
        size = 1.0 if self.series.is_logarithm else np.abs(self.target).mean()
        tested = min((sigma for series, sigma in sigmas if len(series.powers) < len(pure)), default=np.inf)
        if tested <= negligible * size:
            enough = max(min(2 * tested, negligible * size), 1e-7 * size)
        else:
            enough = max(1.15 * min(sigma for _, sigma in sigmas), 1e-7 * size)
        return min((series for series, sigma in sigmas if sigma <= enough), key=lambda series: len(series.powers))

    def _states_between(self) -> Table:
        pure, p = self.points, pressures(self.points)
        axes = np.meshgrid(np.linspace(pure["T"].min(), pure["T"].max(), 25), np.linspace(p.min(), p.max(), 13))
        states = Table({"T": np.append(axes[0], pure["T"]), "p": np.append(axes[1], p)})
        return states.take(is_covered(states, pure))
