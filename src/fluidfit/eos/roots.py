"""Density from pressure along one branch of an isotherm, for many states at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fluidfit.core.arrays import Array

# Given some of the states by index, and a density for each: the pressure and (dp/drho)_T.
Isotherms = Callable[[Array, Array], tuple[Array, Array]]

# A liquid's bulk modulus grows about ten times as fast as its pressure. Steps that expect this halve the work.
_STIFFNESS = 10.0
_TOLERANCE = 1e-8  # of the last step; what is left after it is of the order of its square
_MOST_STEPS = 100


class Search(NamedTuple):
    start: Array  # NaN where no root is to be sought
    low: Array
    high: Array
    stride: Array  # the longest step: finite on a metastable branch, so as not to jump the spinodal
    stiff: Array  # True for a compressed liquid


def find_density(isotherms: Isotherms, p: Array, search: Search) -> Array:
    """Newton's method inside a bracket. A state whose branch ends before it reaches `p` gets NaN."""
    found = np.full(len(p), np.nan)
    rows = np.flatnonzero(np.isfinite(search.start))
    density, low, high, stride, stiff = (column[rows] for column in search)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        pressure, slope = isotherms(rows, density)
        step = (p[rows] - pressure) / slope
        stable = slope > 0
        # At the critical point the isotherm is so flat that the step is rounding error alone.
        step[np.abs(p[rows] - pressure) <= 1e-13 * np.abs(pressure)] = 0.0
        settled = stable & (np.abs(step) <= _TOLERANCE * density)
        found[rows[settled]] = (density + step)[settled]

        short = pressure < p[rows]
        low, high = np.where(short, density, low), np.where(short, high, density)
        compressed = density * (1 + _STIFFNESS * step / density) ** (1 / _STIFFNESS)
        trial = np.where(stiff, compressed, density + np.clip(step, -stride, stride))
        trial = np.where(stable & (low < trial) & (trial < high), trial, (low + high) / 2)
        density = np.minimum(trial, 1.25 * density)

        going = ~settled & np.isfinite(pressure) & (stable | np.isinf(stride))
        if not going.all():
            rows, density, low, high, stride, stiff = (a[going] for a in (rows, density, low, high, stride, stiff))
    return found
