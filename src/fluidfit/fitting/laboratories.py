"""Estimating how far laboratories differ, by a model of random effects.

The deviation of point j of laboratory i from the true surface is

    d_ij = a_i + b_i t + c_i t² + (f_i + g_i t + h_i q) q + e_ij

where t is (T - T_centre) / 100 K and q is p / 100 MPa. Deviations are relative ones for a positive property. Each of
a to h has a scale that all laboratories share, and e has one for each laboratory. All follow Student's t distribution,
whose long tails let a wrong paper or a misprint lose its weight. The scales are those of the restricted likelihood.
"""

from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.spread import TERMS, Spread, terms_at

_NU = 4.0  # the degrees of freedom of Student's t
_SD_OF_T = np.sqrt(_NU / (_NU - 2))  # its standard deviation, in units of its scale
# Until the data say otherwise, each kind of error has this size beside the constant offset.
_USUAL_RATIOS = np.array([1.0, 1.0, 0.5, 1.0, 0.5, 0.5])
# Many papers cover only a short range, over which small errors look like steep slopes. Without these limits, they would
# make the careful laboratories that cover a wide range seem just as unsure.
_HIGHEST_RATIOS = np.array([1.0, 2.0, 0.5, 2.0, 0.5, 0.5])
# The points of one paper share more errors than the model has, such as one for each isotherm. So beyond this number,
# further points add nothing to its weight.
_MOST_POINTS = 15
_AGREES, _WORST_AGREES = 0.2, 0.7  # a laboratory whose agreement is above this counts fully
_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Laboratories:
    """The estimated errors. Arrays have one row for each laboratory, unless they say otherwise."""

    numbers: Array  # for each point, the index of its laboratory
    terms: Array  # for each point, what multiplies a to h
    scales: Array  # of a to h, for a laboratory that agrees with the others
    agreement: Array  # about 1 for such a laboratory, and near 0 for a discordant one. It divides the variances
    point_errors: Array  # for each point, the standard deviation that weights it
    scatter: Array  # the scale of e
    surface: Array  # for each point, the value of the flexible surface that the deviations were measured from
    free: int  # the number of that surface's coefficients
    spread: Spread

    @property
    def variance_factor(self) -> float:
        """The factor by which the variance of the consensus exceeds that from weights that are known exactly."""
        # The first part is the inefficiency of estimated weights. The second widens the band as Student's t would.
        count = max(float(np.minimum(self.agreement, 1).sum()), 2.0)
        return (_NU + 3) / (_NU + 1) * (1 + 2 / (count - 1))


def estimate(table: Table, numbers: Array, basis: Array, values: Array, usual: float, weights: Array) -> Laboratories:
    """Estimate the errors of `values`, whose true surface is a linear combination of the columns of `basis`.

    `numbers` gives each point's laboratory, from 0. `usual` is the error of routine work, which matters only with few
    laboratories. `weights` are the user's, for each point.
    """
    count, sizes = numbers.max() + 1, np.bincount(numbers)
    T_centre = float(np.median(np.bincount(numbers, table["T"]) / sizes)) if "T" in table else 0.0
    terms = terms_at(table, T_centre) * _by_stated_uncertainty(table, numbers)[numbers, None]
    order = np.argsort(numbers, kind="stable")
    model = _LinearModel(_orthonormal(basis)[order], terms[order], values[order], numbers[order])
    own_weight = np.bincount(numbers, weights) / sizes
    crowding = np.maximum(sizes / _MOST_POINTS, 1.0)

    distances = model.first_distances()
    first = max(2 * float(np.median(distances)), 0.2 * usual)
    scales, scatter = first * _USUAL_RATIOS, np.full(count, first)
    # A laboratory that is far off must start with little weight, or it would widen the scales that it is judged by.
    agreement = (_NU + 1) / (_NU + (distances / max(first, usual)) ** 2)
    point_weights, common = np.ones(len(table)), first
    lowest = 0.2 * usual or 1e-9 * first  # values that were smoothed before they were printed have no scatter
    few = max(5 - count, 0) / 2 * bool(usual)  # how many laboratories the routine error counts for
    for _ in range(_ROUNDS):
        variances = scales**2 / agreement[:, None]
        fit = model.solve(scatter[model.numbers] ** 2 / point_weights, variances)
        # How well the data know each effect, from 0 to 1. Sums of these are degrees of freedom.
        known = np.clip(1 - fit.effect_variances / variances, 0, 1)
        # Even with Student's t, one wrong laboratory among twelve would double the scales. So it is left out of them.
        # Real laboratories are often somewhat off, so only the worst one is judged strictly.
        enough = np.where(agreement == agreement.min(), _WORST_AGREES if count > 4 else _AGREES, _AGREES)
        counts = np.minimum(agreement / enough, 1)[:, None] ** 2
        squares, dof = (counts * agreement[:, None] * fit.effects**2).sum(axis=0), (counts * known).sum(axis=0)
        offset = np.sqrt((squares[0] + few * usual**2) / (dof[0] + few + 1e-9))
        offset = max(offset, 0.3 * common)
        new_scales = np.sqrt((squares + (offset * _USUAL_RATIOS) ** 2) / (dof + 1))
        new_scales = np.minimum(new_scales, _HIGHEST_RATIOS * offset)
        new_scales[0] = offset
        new_agreement = (_NU + known.sum(axis=1)) / (_NU + ((fit.effects / new_scales) ** 2).sum(axis=1))

        dof = np.bincount(model.numbers, 1 - fit.leverage)
        squares = np.bincount(model.numbers, point_weights * fit.residuals**2)
        if (has_dof := dof > 1).any():
            common = max(float(np.median(np.sqrt(squares[has_dof] / dof[has_dof]))), lowest)
        else:
            common = max(0.3 * offset, lowest)
        scatter = np.maximum(np.sqrt((squares + 2 * common**2) / (dof + 2)), lowest)
        point_weights = (_NU + 1 - fit.leverage) / (_NU + (fit.residuals / scatter[model.numbers]) ** 2)
        change = max(np.abs(np.log(new_scales / scales)).max(), np.abs(np.log(new_agreement / agreement)).max())
        scales, agreement = new_scales, new_agreement
        if change < 3e-3:
            break

    back = np.argsort(order)
    # A discordant laboratory's points lose weight too, or they would still set the shape of the surface.
    trust = np.minimum(2 * agreement, 1) / crowding
    agreement = agreement * np.minimum(agreement / _AGREES, 1)
    point_errors = scatter[numbers] / np.sqrt(point_weights[back] * trust[numbers] * weights)
    surface = fit.surface[back]
    spread = _spread(table, numbers, values - surface, scales, T_centre)
    free = model.basis.shape[1]
    return Laboratories(numbers, terms, scales, agreement * own_weight, point_errors, scatter, surface, free, spread)


def _spread(table: Table, numbers: Array, deviations: Array, scales: Array, T_centre: float) -> Spread:
    """Return the standard deviation of Student's t, or more if the laboratories' offsets have still longer tails."""
    expected = np.linalg.norm(terms_at(table, T_centre) * scales, axis=1)
    offsets = np.abs(np.bincount(numbers, deviations / expected)) / np.bincount(numbers)
    # 85 % of a normal distribution lies within 1.44 standard deviations.
    factor = max(_SD_OF_T, np.quantile(offsets, 0.85, method="lower") / 1.44)
    return Spread(T_centre, tuple((factor * scales).tolist()))


def _by_stated_uncertainty(table: Table, numbers: Array) -> Array:
    """Return a factor on each laboratory's errors, which is 1 for the median stated uncertainty, and for none.

    A stated uncertainty tells good work from rough work, but it is often a guess. So only its square root counts.
    """
    relative = np.where(table.u_measured > 0, table.u_measured / np.abs(table.measured), np.nan)
    logarithms = np.bincount(numbers, np.log(relative)) / np.bincount(numbers)
    if not (is_stated := np.isfinite(logarithms)).any():
        return np.ones(len(logarithms))
    factors: Array = np.exp(0.5 * np.clip(np.where(is_stated, logarithms - np.median(logarithms[is_stated]), 0), -2, 2))
    return factors


@dataclass(frozen=True)
class _Fit:
    surface: Array
    effects: Array  # a to h of each laboratory
    effect_variances: Array
    residuals: Array  # of the points, without their laboratory's effects
    leverage: Array


class _LinearModel:
    """The model for points that are sorted by laboratory."""

    def __init__(self, basis: Array, terms: Array, values: Array, numbers: Array) -> None:
        self.basis, self.terms, self.values, self.numbers = basis, terms, values, numbers
        self._starts = np.flatnonzero(np.diff(numbers, prepend=-1))
        self._columns = np.column_stack([terms, basis, values])

    def first_distances(self) -> Array:
        """Return each laboratory's mean distance from a robust fit in which all have the same weight."""
        share = 1 / np.bincount(self.numbers)[self.numbers]
        size = np.ones(len(share))
        for _ in range(20):
            root = np.sqrt(share / size)
            solved = np.linalg.lstsq(self.basis * root[:, None], self.values * root, rcond=None)[0]
            size = np.abs(self.values - self.basis @ solved) + 1e-12 * np.abs(self.values).max() + 1e-300
        return np.asarray(np.bincount(self.numbers, size * share))

    def solve(self, point_variances: Array, effect_variances: Array) -> _Fit:
        """Solve Henderson's mixed-model equations, with each laboratory's effects eliminated in turn."""
        count = len(TERMS)
        weighted = self.terms / point_variances[:, None]
        sums = np.add.reduceat(weighted[:, :, None] * self._columns[:, None, :], self._starts)
        posterior = np.linalg.inv(sums[:, :, :count] + np.eye(count) / effect_variances[:, None, :])
        # The effects that a laboratory would be given if its deviations were one column of the basis, or the values.
        responses = posterior @ sums[:, :, count:]
        remainder = self._columns[:, count:] - np.einsum("nq,nqk->nk", self.terms, responses[self.numbers])
        normal = (self.basis / point_variances[:, None]).T @ remainder
        covariance = np.linalg.pinv((normal[:, :-1] + normal[:, :-1].T) / 2, 1e-14, hermitian=True)
        solved = covariance @ normal[:, -1]
        by_surface, reduced = responses[:, :, :-1], remainder[:, :-1]
        own = np.einsum("nq,nqr,nr->n", self.terms, posterior[self.numbers], self.terms)
        return _Fit(
            surface=self.basis @ solved,
            effects=responses[:, :, -1] - by_surface @ solved,
            effect_variances=np.diagonal(posterior, 0, 1, 2) + np.sum(by_surface @ covariance * by_surface, axis=2),
            residuals=remainder[:, -1] - reduced @ solved,
            leverage=np.clip((own + np.sum(reduced @ covariance * reduced, axis=1)) / point_variances, 0, 1),
        )


def _orthonormal(columns: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    left, singular, _ = np.linalg.svd(columns / lengths, full_matrices=False)
    basis: Array = left[:, singular > 1e-9 * singular[0]]
    return basis
