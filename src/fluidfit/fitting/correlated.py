"""Generalised least squares: a problem in which the points of each laboratory share their errors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.fitting.laboratories import Laboratories
from fluidfit.fitting.problem import Problem


class Whitening:
    """The linear map that makes the points' errors independent, given in units of each point's own error.

    A laboratory's covariance is 1 + A Aᵀ. With the singular values s and vectors U of A, its inverse square root is
    1 - U (1 - 1 / sqrt(1 + s²)) Uᵀ.
    """

    def __init__(self, laboratories: Laboratories) -> None:
        from scipy import sparse

        rows, blocks, shrinkage = [], [], []
        for number, agreement in enumerate(laboratories.agreement):
            rows.append(np.flatnonzero(laboratories.numbers == number))
            shared = laboratories.terms[rows[-1]] * laboratories.scales / np.sqrt(agreement)
            left, singular, _ = np.linalg.svd(shared / laboratories.point_errors[rows[-1], None], full_matrices=False)
            blocks.append(left)
            shrinkage.append(1 - 1 / np.hypot(1, singular))
        self._vectors = sparse.block_diag(blocks, format="csr")[np.argsort(np.concatenate(rows))]
        self._shrunk = (sparse.diags(np.concatenate(shrinkage)) @ self._vectors.T).tocsr()

    def __call__(self, columns: Array) -> Array:
        """Whiten a vector or the columns of a matrix. Rows beyond the laboratories' points stay as they are."""
        count = self._vectors.shape[0]
        whitened = columns.copy()
        whitened[:count] -= self._vectors @ (self._shrunk @ columns[:count])
        return whitened


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrelatedProblem(Problem):
    """`table` holds smoothed values, from which the form takes its starts. `target` holds the measured ones."""

    laboratories: Laboratories
    whitening: Whitening
    is_logarithmic: bool  # deviations are then ln(calculated / target), which treats too high and too low alike
    flexible_cost: float  # the cost of the flexible surface that the laboratories were judged by

    @cached_property
    def linear(self) -> Array:
        return np.zeros(len(self.free), bool)

    def misfit(self, cost: float) -> float:
        """Return what a form with this cost misses beside the flexible surface, for each of its coefficients."""
        by_chance = max(self.laboratories.free - len(self.free), 0)
        return max(cost - self.flexible_cost - by_chance, 0) / len(self.free)

    def deviations(self, calculated: Array) -> Array:
        return np.log(calculated / self.target) * self.target if self.is_logarithmic else calculated - self.target

    def scaled_residuals(self, calculated: Array) -> Array:
        return self.whitening(self.deviations(calculated) / self.scale)

    def scaled_slopes(self, calculated: Array, slopes: Array) -> Array:
        scale = self.scale * calculated / self.target if self.is_logarithmic else self.scale
        return self.whitening(slopes / scale[:, None])

    def take(self, rows: Array) -> Problem:
        return self  # a sample would break up the laboratories
