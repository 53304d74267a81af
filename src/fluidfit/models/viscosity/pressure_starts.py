"""Starting values for the pressure factor, from the data alone.

Such a fit has several minima, which differ in the values of E at the two ends of the temperature range. So a grid of
those two values is tried. At each node the rest of the problem is nearly linear, and is solved directly.

In the names here, "scale" is the pressure scale D/E.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, EXPONENT, P_REF, PRESSURE_SCALE, factor, range_of

_TRIAL_E = np.array([0.03, 0.2, 0.7, 2.0, 5.0, 15.0, 300.0])
# If no point is near ambient pressure, there can be a further minimum. In it D is almost zero, so that the viscosity
# is a small power of p. These values of E are tried for it.
_TRIAL_POWER = np.array([0.012, 0.05, 0.15])
_SAMPLE_SIZE = 250  # this many points are enough to choose a start
_GAUSS_NEWTON_STEPS = 4


@dataclass(frozen=True)
class _Points:
    shares: Array  # the weights of the cold end and the warm end in a linear interpolation to each point
    p: Array
    log_viscosity: Array
    ambient_basis: Array  # orthonormal columns, of which ln(eta) at ambient pressure is a linear combination

    def unexplained(self, rows: Array) -> Array:
        """Return the part of each row that the ambient term cannot fit."""
        return rows - (rows @ self.ambient_basis) @ self.ambient_basis.T


def starts(T: Array, p: Array, log_viscosity: Array, ambient_terms: Array) -> Iterator[dict[str, float]]:
    """Yield values of a, b, c and d, the most promising first.

    ln(eta) at 0.1 MPa is taken as a linear combination of the columns of `ambient_terms`.
    """
    T_range = range_of(T)
    rows = np.lexsort((log_viscosity, p, T))
    if len(rows) > _SAMPLE_SIZE:
        rows = np.random.default_rng(0).choice(rows, _SAMPLE_SIZE, replace=False)
    reduced_T = (T[rows] - T_range[0]) / (T_range[1] - T_range[0])
    points = _Points(
        np.array([1 - reduced_T, reduced_T]), p[rows], log_viscosity[rows], np.linalg.qr(ambient_terms[rows])[0]
    )
    grid = _pairs(_TRIAL_E)
    powers = _pairs(_TRIAL_POWER) if p.min() * 1e6 > AMBIENT_LIMIT else np.empty((0, 2))
    ends_E = np.vstack([grid, powers])
    with np.errstate(all="ignore"):
        first_scale = np.vstack([_scale_from_exponential_fit(points, grid), P_REF / powers])
        ends_scale, cost = _refine_scale(points, ends_E, first_scale)
    for node in _order_of_nodes(cost):
        lines = (*EXPONENT.through(ends_E[node], T_range), *PRESSURE_SCALE.through(ends_scale[node], T_range))
        yield dict(zip("abcd", map(float, lines), strict=True))


def _pairs(values: Array) -> Array:
    return np.column_stack([np.repeat(values, len(values)), np.tile(values, len(values))])


def _scale_from_exponential_fit(points: _Points, ends_E: Array) -> Array:
    """Return D/E at both ends, such that the viscosity rises as much as in a fit of an exponential in p."""
    highest_p = np.abs(points.p).max()
    slopes = points.unexplained(points.shares * points.p / highest_p)
    rise = np.linalg.lstsq(slopes.T, points.unexplained(points.log_viscosity), rcond=1e-8)[0]
    return highest_p / (ends_E * np.expm1(np.minimum(np.maximum(rise, 0.01) / ends_E, 30)))


def _refine_scale(points: _Points, ends_E: Array, scale: Array) -> tuple[Array, Array]:
    """For each node of the grid, return the best D/E at both ends, and the sum of squared residuals in ln(eta)."""
    p, E = points.p, ends_E @ points.shares
    for remaining in range(_GAUSS_NEWTON_STEPS, -1, -1):
        scale = scale.clip(2 * PRESSURE_SCALE.low, PRESSURE_SCALE.high / 2)
        D = E * (scale @ points.shares)
        residuals = points.unexplained(points.log_viscosity - E * np.log(factor(D, 1, p)))
        if remaining:  # a Gauss-Newton step in ln(D/E) at both ends, for all nodes at once
            slopes = (E * E * (P_REF - p) / ((D + p) * (D + P_REF)))[:, None] * points.shares * scale[..., None]
            slopes = points.unexplained(slopes.reshape(-1, len(p))).reshape(slopes.shape)
            normal = slopes @ slopes.transpose(0, 2, 1) + 1e-8 * np.eye(2)
            step = np.linalg.solve(normal, slopes @ residuals[..., None])[..., 0]
            scale = scale * np.exp(np.nan_to_num(step).clip(-1.5, 1.5))
    return scale, np.nan_to_num((residuals**2).sum(axis=1), nan=np.inf)


def _order_of_nodes(cost: Array) -> Array:
    """Return the nodes' indices in order of cost. Local minima whose cost is close to the lowest come first."""
    side = len(_TRIAL_E)
    grid, powers = cost[: side**2].reshape(side, side), cost[side**2 :]
    padded = np.full((side + 2, side + 2), np.inf)
    padded[1:-1, 1:-1] = grid
    lowest_nearby = np.min([padded[i : i + side, j : j + side] for i in range(3) for j in range(3)], axis=0)
    is_local_minimum = np.concatenate([(grid <= lowest_nearby).ravel(), powers <= powers.min(initial=np.inf)])
    return np.lexsort((cost, ~(is_local_minimum & (cost <= 1.5 * cost.min()))))
