"""The correction of a reading for the widening of the gap around the piston.

    eta = eta_raw (intercept + slope t) (1 + X1 P + X2 P^2) (1 + M P t)

with t in degrees Celsius and P = p / 20,000 psi. The functions take T and p in SI, and the constants in
the order of `NAMES`.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import psi, zero_Celsius

from fluidfit.core.arrays import Array

NAMES = ("intercept", "slope", "X1", "X2", "M")
UNITS = ("1", "1/°C", "1", "1", "1/°C")
FACTORS = ("temperature", "pressure", "cross")
FULL_PRESSURE = 20_000 * psi


def factors(constants: ArrayLike, T: Array, p: Array) -> Array:
    """Return the temperature, pressure and cross factors, as three rows.

    >>> factors([1.0, 0.001, 0.3, 0.1, 0.002], np.array([373.15]), np.array([FULL_PRESSURE])).round(9).ravel().tolist()
    [1.1, 1.4, 1.2]
    """
    intercept, slope, X1, X2, M = np.asarray(constants)
    t, P = T - zero_Celsius, p / FULL_PRESSURE
    return np.array([intercept + slope * t, 1 + X1 * P + X2 * P**2, 1 + M * P * t])


def sensitivities(constants: ArrayLike, T: Array, p: Array) -> Array:
    """Return d ln(eta) / d(constant), with a row for each state and a column for each constant."""
    line, pressure, cross = factors(constants, T, p)
    t, P = T - zero_Celsius, p / FULL_PRESSURE
    return np.column_stack([1 / line, t / line, P / pressure, P**2 / pressure, P * t / cross])
