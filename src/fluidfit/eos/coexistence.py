"""Liquid and vapour in equilibrium, from the residual terms alone: a refitted equation has no ancillary equations.

In reduced variables both phases have the same J = delta (1 + delta alpha_delta), the pressure, and the same
K = ln(delta) + alpha + delta alpha_delta, the Gibbs energy (Akasaka, J. Therm. Sci. Technol. 3 (2008) 442).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.eos.residual import Terms

COLDEST = 0.2  # of the critical temperature
# The curve is tabulated against sqrt(1 - T/Tc), the "distance" from the critical point. Both densities are smooth
# functions of it, right up to that point.
_DISTANCES = np.linspace(0, np.sqrt(1 - COLDEST), 46)
_TOO_CLOSE = 1e-3  # at a smaller distance, rounding spoils Newton's method, and the table is more accurate
_DELTAS = np.concatenate([np.geomspace(1e-60, 1e-4, 15), np.geomspace(2e-4, 0.1, 40), np.arange(0.11, 6, 0.01)])


class Phases(NamedTuple):
    J: Array
    liquid: Array  # delta
    vapour: Array


class Coexistence:
    """The saturation curve of one set of terms. If they give no such curve, every answer is NaN."""

    def __init__(self, terms: Terms):
        self._terms = terms
        with np.errstate(all="ignore"):
            self.critical_tau, delta = _critical_point(terms)
            tau = self.critical_tau / (1 - _DISTANCES[1:] ** 2)
            curve = self._refined(tau, *_maxwell(terms, tau))
            J = delta * (1 + terms.total(np.array(delta), np.array(self.critical_tau)).d)
            J, liquid, vapour = (np.append(*pair) for pair in zip((J, delta, delta), curve, strict=True))
            # T ln(p) is far straighter than p.
            self._table = np.log(J) * (1 - _DISTANCES**2), liquid, np.log(vapour) * (1 - _DISTANCES**2)

    def approximate(self, tau: Array) -> Phases:
        """Interpolate in the table. The result is within 2 % in the pressure, and 0.1 % in the liquid's density."""
        reduced_T = self.critical_tau / tau
        distance = np.sqrt(1 - reduced_T)
        J, liquid, vapour = self._table
        J = np.interp(distance**2, _DISTANCES**2, J, right=np.nan)
        liquid, vapour = (np.interp(distance, _DISTANCES, column, right=np.nan) for column in (liquid, vapour))
        return Phases(np.exp(J / reduced_T), liquid, np.exp(vapour / reduced_T))

    def exact(self, tau: Array) -> Phases:
        rough = self.approximate(tau)
        is_close = 1 - self.critical_tau / tau < _TOO_CLOSE**2
        refined = self._refined(tau, np.where(is_close, np.nan, rough.liquid), rough.vapour)
        return Phases(*(np.where(is_close, *pair) for pair in zip(rough, refined, strict=True)))

    def approximate_tau(self, pressure: Array) -> Array:
        """Return the tau at which the reduced vapour pressure, J / tau, has this value. NaN outside the table."""
        tau = self.critical_tau / (1 - _DISTANCES**2)
        logarithm = self._table[0] * tau / self.critical_tau - np.log(tau)
        known = np.isfinite(logarithm)
        if not known.any():
            return np.full(pressure.shape, np.nan)
        return np.interp(-np.log(pressure), -logarithm[known], tau[known], left=np.nan, right=np.nan)

    def _refined(self, tau: Array, liquid: Array, vapour: Array) -> Phases:
        """Refine both densities by Newton's method, with steps in their logarithms."""
        found = np.full((3, len(tau)), np.nan)
        rows = np.flatnonzero(np.isfinite(liquid + vapour))
        delta = np.array([liquid[rows], vapour[rows]])
        weights = self._terms.N * self._terms.in_tau(tau[rows])[0]
        for _ in range(30):
            if not rows.size:
                break
            a, d, dd = ((part * weights).sum(axis=-1) for part in self._terms.in_delta(delta))
            J, K, slope = delta * (1 + d), np.log(delta) + a + d, 1 + 2 * d + dd
            # Since dK = dJ / delta on an isotherm, this is the J at which the two tangents meet.
            common = (K[0] - K[1] - J[0] / delta[0] + J[1] / delta[1]) / (1 / delta[1] - 1 / delta[0])
            step = (common - J) / (slope * delta)
            delta = delta * np.exp(np.clip(step, -2, 2))
            valid = (slope > 0).all(axis=0) & (delta[0] > delta[1])
            converged = valid & (np.abs(step).max(axis=0) < 1e-7)
            found[:, rows[converged]] = np.array([common, *delta])[:, converged]
            active = valid & ~converged
            rows, delta, weights = rows[active], delta[:, active], weights[active]
        return Phases(*found)


def _critical_point(terms: Terms) -> tuple[float, float]:
    """Return tau and delta at the critical point: the hottest isotherm on which dp/drho reaches zero."""
    delta = np.arange(0.3, 2.2, 0.002)
    _, first, second = terms.in_delta(delta)
    shapes = ((2 * first + second) * terms.N).T
    tau = np.linspace(0.7, 1.4, 36)
    for _ in range(8):
        slopes = 1 + terms.in_tau(tau)[0] @ shapes
        unstable = slopes.min(axis=1) <= 0
        if unstable[0] or not unstable.any():
            return np.nan, np.nan
        hottest = unstable.argmax()
        found = float(tau[hottest]), float(delta[slopes[hottest].argmin()])
        tau = np.linspace(tau[hottest - 1], tau[hottest], 12)
    return found


def _maxwell(terms: Terms, tau: Array) -> tuple[Array, Array]:
    """Estimate both densities. They are where an isotherm's outermost stable branches cross in the (J, K) plane."""
    weights = terms.N * terms.in_tau(tau)[0]
    a, d, dd = (weights @ part.T for part in terms.in_delta(_DELTAS))
    found = np.full((2, len(tau)), np.nan)
    for row, (J, K) in enumerate(zip(_DELTAS * (1 + d), np.log(_DELTAS) + a + d, strict=True)):
        unstable = np.flatnonzero(1 + 2 * d[row] + dd[row] <= 0)
        if unstable.size and unstable[0] > 0 and unstable[-1] < len(_DELTAS) - 1:
            vapour, liquid = slice(unstable[0]), slice(unstable[-1] + 1, None)
            excess = K[vapour] - np.interp(J[vapour], J[liquid], K[liquid])
            found[1, row] = np.exp(np.interp(0, excess, np.log(_DELTAS[vapour])))
            found[0, row] = np.interp(np.interp(found[1, row], _DELTAS, J), J[liquid], _DELTAS[liquid])
    return found[0], found[1]
