"""The residual Helmholtz energy and its derivatives: eq 7 of Huber et al., Energy Fuels 23 (2009) 3790.

The functions are plain arithmetic, and accept complex states. So the complex-step method gives any further derivative.
"""

# ruff: noqa: E741 (l is the name of an exponent throughout the literature)
from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array


class Derivatives(NamedTuple):
    """alpha_r and its derivatives, each times its variables: `dt` is delta tau d2(alpha_r)/(d delta d tau)."""

    a: Array
    d: Array
    dd: Array
    t: Array
    tt: Array
    dt: Array


class Terms(NamedTuple):
    """alpha_r = sum of N delta^d tau^t exp(-delta^l - eta (delta - epsilon)^2 - beta (tau - gamma)^2).

    Each field has one entry per term. d and l are whole numbers, l = 0 leaves out delta^l, and no term has both l and
    eta. A term is a factor in delta times a factor in tau.
    """

    N: Array
    d: Array
    t: Array
    l: Array
    eta: Array
    beta: Array
    gamma: Array
    epsilon: Array

    def in_delta(self, delta: Array) -> tuple[Array, Array, Array]:
        """Return each term's factor f(delta), with delta f' and delta^2 f''. The terms are along the last axis."""
        delta = delta[..., None]
        logarithm = np.log(delta)
        power = np.exp(self.l * logarithm) * (self.l > 0)
        offset = delta - self.epsilon
        factor = np.exp(self.d * logarithm - power - self.eta * offset**2)
        first = self.d - self.l * power - 2 * self.eta * delta * offset
        second = first**2 - self.d - self.l * (self.l - 1) * power - 2 * self.eta * delta**2
        return factor, factor * first, factor * second

    def in_tau(self, tau: Array) -> tuple[Array, Array, Array]:
        """Return the same as `in_delta`, for the factor in tau."""
        tau = tau[..., None]
        offset = tau - self.gamma
        factor = np.exp(self.t * np.log(tau) - self.beta * offset**2)
        first = self.t - 2 * self.beta * tau * offset
        return factor, factor * first, factor * (first**2 - self.t - 2 * self.beta * tau**2)

    def each(self, delta: Array, tau: Array) -> Derivatives:
        """Return every term without its N. That is also the derivative of the sum with respect to that N."""
        (f, f1, f2), (g, g1, g2) = self.in_delta(delta), self.in_tau(tau)
        return Derivatives(f * g, f1 * g, f2 * g, f * g1, f * g2, f1 * g1)

    def total(self, delta: Array, tau: Array) -> Derivatives:
        return Derivatives(*(part @ self.N for part in self.each(delta, tau)))

    def along_isotherms(self, tau: Array) -> Callable[[Array, Array], tuple[Array, Array]]:
        """Return a fast function for the derivatives `d` and `dd`, which the density solver calls in its inner loop.

        The function is given indices into `tau`, and a delta for each. Terms that share an exponential in delta are
        summed as one polynomial, so that the exponential is calculated only once.
        """
        weights = self.N[:, None] * np.exp(
            self.t[:, None] * np.log(tau) - self.beta[:, None] * (tau - self.gamma[:, None]) ** 2
        )
        polynomials: dict[tuple[int, float, float], dict[int, Array]] = {}
        for weight, d, l, eta, epsilon in zip(weights, self.d, self.l, self.eta, self.epsilon, strict=True):
            polynomial = polynomials.setdefault((int(l), eta, epsilon), {})
            polynomial[int(d)] = polynomial.get(int(d), 0.0) + weight
        highest = int(max(self.d.max(), self.l.max(), 2))

        def derivatives(rows: Array, delta: Array) -> tuple[Array, Array]:
            chosen = slice(None) if len(rows) == len(tau) else rows
            powers = [np.zeros_like(delta), *accumulate([delta] * highest, mul)]  # zero first, for l = 0
            first, second = np.zeros((2, len(delta)))
            for (l, eta, epsilon), polynomial in polynomials.items():
                parts = np.array([weight[chosen] * powers[d] for d, weight in polynomial.items()])
                plain, once, twice = np.array([(1, d, d * (d - 1)) for d in polynomial], float).T @ parts
                if eta:
                    offset = delta - epsilon
                    exponent, slope, bend = eta * offset**2, 2 * eta * offset * delta, 2 * eta * powers[2]
                else:
                    exponent, slope, bend = powers[l], l * powers[l], l * (l - 1) * powers[l]
                exponential = np.exp(-exponent)
                first += exponential * (once - slope * plain)
                second += exponential * (twice - 2 * slope * once + (slope**2 - bend) * plain)
            return first, second

        return derivatives


def joined(parts: list[Terms]) -> Terms:
    return Terms(*(np.concatenate(field) for field in zip(*parts, strict=True)))
