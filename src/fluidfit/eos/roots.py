"""Density from pressure along one branch of an isotherm, for many states at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array

# Given the indices of some states and a density for each, this function returns the pressure and (dp/drho)_T.
Isotherms = Callable[[Array, Array], tuple[Array, Array]]

# A liquid's bulk modulus grows about ten times as fast as its pressure. Allowing for this halves the number of steps.
_STIFFNESS = 10.0
_TOLERANCE = 1e-8  # for the last relative step; the remaining error is about its square
_MAX_STEPS = 100


class Search(NamedTuple):
    """For each state: the density at which the search starts, and the limits between which it stays."""

    start: Array  # NaN where no root is to be sought
    low: Array
    high: Array
    max_step: Array  # finite on a metastable branch, so that a step cannot jump over the spinodal
    stiff: Array  # True for a compressed liquid


def find_density(isotherms: Isotherms, p: Array, search: Search) -> Array:
    """Return the densities, by Newton's method inside a bracket. NaN where the branch ends before it reaches p."""
    found = np.full(len(p), np.nan)
    rows = np.flatnonzero(np.isfinite(search.start))
    density, low, high, max_step, stiff = (column[rows] for column in search)
    for _ in range(_MAX_STEPS):
        if not rows.size:
            break
        pressure, slope = isotherms(rows, density)
        step = (p[rows] - pressure) / slope
        stable = slope > 0
        # At the critical point the isotherm is so flat that the step is rounding error alone.
        step[np.abs(p[rows] - pressure) <= 1e-13 * np.abs(pressure)] = 0.0
        converged = stable & (np.abs(step) <= _TOLERANCE * density)
        found[rows[converged]] = (density + step)[converged]

        too_low = pressure < p[rows]
        low, high = np.where(too_low, density, low), np.where(too_low, high, density)
        compressed = density * (1 + _STIFFNESS * step / density) ** (1 / _STIFFNESS)
        trial = np.where(stiff, compressed, density + np.clip(step, -max_step, max_step))
        trial = np.where(stable & (low < trial) & (trial < high), trial, (low + high) / 2)
        density = np.minimum(trial, 1.25 * density)

        active = ~converged & np.isfinite(pressure) & (stable | np.isinf(max_step))
        if not active.all():
            rows, density, low, high, max_step, stiff = (a[active] for a in (rows, density, low, high, max_step, stiff))
    return found
