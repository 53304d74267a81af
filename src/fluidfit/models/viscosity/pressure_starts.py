"""Starting values for the pressure factor, from the data alone.

The separate minima of such a fit differ in E at the two ends of the temperature range. So those ends are laid on
a grid, and at each node the rest, which is nearly linear, is solved for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, EXPONENT, P_REF, PRESSURE_SCALE, factor, span_of

_TRIAL_E = np.array([0.03, 0.2, 0.7, 2.0, 5.0, 15.0, 300.0])
# With no point near ambient pressure, D can shrink to nothing and leave a weak power of p: a valley of its own.
_TRIAL_POWER = np.array([0.012, 0.05, 0.15])
_SAMPLE = 250  # points are enough to choose a start
_STEPS = 4


@dataclass(frozen=True)
class _Points:
    shares: Array  # of the cold end and the warm end, in a straight line's value at each point
    p: Array
    log_viscosity: Array
    ambient_basis: Array  # orthonormal

    def unexplained(self, rows: Array) -> Array:
        """What no choice of the ambient term can absorb."""
        return rows - (rows @ self.ambient_basis) @ self.ambient_basis.T


def starts(T: Array, p: Array, log_viscosity: Array, ambient_terms: Array) -> Iterator[dict[str, float]]:
    """Values of a, b, c and d, best first. ln(eta) at 0.1 MPa is a weighted sum of the columns of `ambient_terms`."""
    span = span_of(T)
    rows = np.lexsort((log_viscosity, p, T))
    if len(rows) > _SAMPLE:
        rows = np.random.default_rng(0).choice(rows, _SAMPLE, replace=False)
    warmth = (T[rows] - span[0]) / (span[1] - span[0])
    points = _Points(np.array([1 - warmth, warmth]), p[rows], log_viscosity[rows], np.linalg.qr(ambient_terms[rows])[0])
    grid, powers = _pairs(_TRIAL_E), _pairs(_TRIAL_POWER if p.min() * 1e6 > AMBIENT_LIMIT else _TRIAL_POWER[:0])
    ends_E = np.vstack([grid, powers])
    with np.errstate(all="ignore"):
        ends_scale, cost = _profile(points, ends_E, np.vstack([_like_exponentials(points, grid), P_REF / powers]))
    for node in _promising(cost):
        lines = (*EXPONENT.through(ends_E[node], span), *PRESSURE_SCALE.through(ends_scale[node], span))
        yield dict(zip("abcd", map(float, lines), strict=True))


def _pairs(values: Array) -> Array:
    return np.column_stack([np.repeat(values, len(values)), np.tile(values, len(values))])


def _like_exponentials(points: _Points, ends_E: Array) -> Array:
    """The ends of D/E for curves that rise as far as the best exponentials do."""
    top = np.abs(points.p).max()
    slopes = points.unexplained(points.shares * points.p / top)
    rise = np.linalg.lstsq(slopes.T, points.unexplained(points.log_viscosity), rcond=1e-8)[0]
    return top / (ends_E * np.expm1(np.minimum(np.maximum(rise, 0.01) / ends_E, 30)))


def _profile(points: _Points, ends_E: Array, scale: Array) -> tuple[Array, Array]:
    """For each pair of ends of E: the best ends of D/E, and the sum of squares in ln(eta) that they leave."""
    p, E = points.p, ends_E @ points.shares
    for remaining in range(_STEPS, -1, -1):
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


def _promising(cost: Array) -> Array:
    """The nodes: first the bottom of each valley that rivals the best, then the rest by their cost."""
    side = len(_TRIAL_E)
    grid, powers = cost[: side**2].reshape(side, side), cost[side**2 :]
    padded = np.full((side + 2, side + 2), np.inf)
    padded[1:-1, 1:-1] = grid
    around = np.min([padded[i : i + side, j : j + side] for i in range(3) for j in range(3)], axis=0)
    is_bottom = np.concatenate([(grid <= around).ravel(), powers <= powers.min(initial=np.inf)])
    return np.lexsort((cost, ~(is_bottom & (cost <= 1.5 * cost.min()))))
