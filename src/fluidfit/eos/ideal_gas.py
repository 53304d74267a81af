"""The ideal gas: eq 5 of Huber et al., Energy Fuels 23 (2009) 3790, and its two integrals. All are per mole."""

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array


def heat_capacity(T: Array, c: Sequence[float]) -> Array:
    """Return cp0 = c0 T^c1 + the sum of c_k u^2 e^u / (e^u - 1)^2, with u = c_(k+1) / T, in J/(mol K)."""
    return c[0] * T ** c[1] + sum(amplitude * u**2 * np.exp(-u) / np.expm1(-u) ** 2 for amplitude, u in _modes(T, c))


def enthalpy(T: Array, c: Sequence[float]) -> Array:
    """Return the integral of cp0 over T, in J/mol, up to a constant."""
    return c[0] * T ** (c[1] + 1) / (c[1] + 1) + sum(amplitude * T * u / np.expm1(u) for amplitude, u in _modes(T, c))


def entropy(T: Array, c: Sequence[float]) -> Array:
    """Return the integral of cp0 / T over T, in J/(mol K), up to a constant."""
    vibrations = sum(amplitude * (u / np.expm1(u) - np.log(-np.expm1(-u))) for amplitude, u in _modes(T, c))
    return c[0] * T ** c[1] / c[1] + vibrations


def _modes(T: Array, c: Sequence[float]) -> list[tuple[float, Array]]:
    return [(amplitude, temperature / T) for amplitude, temperature in zip(c[2::2], c[3::2], strict=True)]
