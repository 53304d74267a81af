"""Mixing rules, which give the viscosity of a blend from those of its components. Kay's rule suits any property.

An array of fractions or viscosities has one row for each state, and one column for each component.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array

Basis = Literal["mole", "mass", "volume"]


def kay(x: Array, viscosities: Array) -> Array:
    """Apply Kay's rule, eta = sum x_i eta_i, with mole fractions x.

    >>> float(kay(np.array([0.5, 0.5]), np.array([1.0, 4.0])))
    2.5
    """
    return np.sum(x * viscosities, axis=-1, where=x > 0)


def grunberg_nissan(x: Array, viscosities: Array) -> Array:
    """Apply the rule ln eta = sum x_i ln eta_i, with mole fractions x and without the terms x_i x_j G_ij.

    >>> float(grunberg_nissan(np.array([0.5, 0.5]), np.array([1.0, 4.0])))
    2.0
    """
    return np.prod(viscosities**x, axis=-1)


def normalised_by_moles(x: Array, ambient: Array, normalised: Array) -> Array:
    """Divide Kay's rule at pressure by Kay's rule at ambient pressure (Kansas dissertation, chapter 7, equation 6)."""
    return kay(x, ambient * normalised) / kay(x, ambient)


def normalised_by_volumes(phi: Array, normalised: Array) -> Array:
    """Average the normalised viscosities by volume fraction (Kansas dissertation, chapter 7, equation 9).

    This rule does not need the ambient viscosities of the components.
    """
    return kay(phi, normalised)


def converted(fractions: Array, given: Basis, target: Basis, molar_mass: Array, density: Array) -> Array:
    """Convert fractions from the `given` basis to the `target` basis.

    The result is NaN if a molar mass or a density that is needed is NaN. Volumes are those before mixing.

    >>> converted(np.array([0.5, 0.5]), "mass", "mole", np.array([100.0, 300.0]), np.full(2, np.nan)).tolist()
    [0.75, 0.25]
    """
    if given == target:
        return fractions
    mass_of = {"mole": molar_mass, "mass": 1.0, "volume": density}
    amounts = np.where(fractions > 0, fractions * mass_of[given] / mass_of[target], 0.0)
    return amounts / amounts.sum(axis=-1, keepdims=True)


def crossovers(first: Callable[[Array], Array], second: Callable[[Array], Array], p: Array) -> list[float]:
    """Return each pressure at which two isotherms cross. The grid `p` must have a point between any two crossings."""
    from scipy.optimize import brentq

    def log_ratio(pressure: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(first(np.atleast_1d(pressure)) / second(np.atleast_1d(pressure)))

    log_ratios = log_ratio(p)
    differ = np.abs(log_ratios) > 1e-12
    p, signs = p[differ], np.sign(log_ratios[differ])
    changes = np.flatnonzero(signs[:-1] != signs[1:])
    return [float(brentq(lambda pressure: log_ratio(pressure)[0], p[index], p[index + 1])) for index in changes]
