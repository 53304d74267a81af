"""The viscosity of a blend from its components'. In each array of fractions or viscosities, a row is a state."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array

Basis = Literal["mole", "mass", "volume"]


def kay(x: Array, viscosities: Array) -> Array:
    """eta = sum x_i eta_i, in mole fractions.

    >>> float(kay(np.array([0.5, 0.5]), np.array([1.0, 4.0])))
    2.5
    """
    return np.sum(x * viscosities, axis=-1, where=x > 0)


def grunberg_nissan(x: Array, viscosities: Array) -> Array:
    """ln eta = sum x_i ln eta_i, in mole fractions. An interaction term adds x_i x_j G_ij for each pair.

    >>> float(grunberg_nissan(np.array([0.5, 0.5]), np.array([1.0, 4.0])))
    2.0
    """
    return np.prod(viscosities**x, axis=-1)


def normalised_by_moles(x: Array, ambient: Array, normalised: Array) -> Array:
    """Kay's rule at pressure over Kay's rule at ambient pressure: equation 6 of the dissertation's chapter 7."""
    return kay(x, ambient * normalised) / kay(x, ambient)


def normalised_by_volumes(phi: Array, normalised: Array) -> Array:
    """Equation 9 of the same chapter, which needs no ambient viscosity of a component."""
    return kay(phi, normalised)


def converted(fractions: Array, given: Basis, wanted: Basis, molar_mass: Array, density: Array) -> Array:
    """Fractions on another basis, or NaN without the property that this takes. Volumes are those before mixing.

    >>> converted(np.array([0.5, 0.5]), "mass", "mole", np.array([100.0, 300.0]), np.full(2, np.nan)).tolist()
    [0.75, 0.25]
    """
    if given == wanted:
        return fractions
    mass_of = {"mole": molar_mass, "mass": 1.0, "volume": density}
    amounts = np.where(fractions > 0, fractions * mass_of[given] / mass_of[wanted], 0.0)
    return amounts / amounts.sum(axis=-1, keepdims=True)


def crossovers(first: Callable[[Array], Array], second: Callable[[Array], Array], p: Array) -> list[float]:
    """Each pressure at which two isotherms change places. `p` is a grid that is fine enough to part them."""
    from scipy.optimize import brentq

    def gap(pressure: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(first(np.atleast_1d(pressure)) / second(np.atleast_1d(pressure)))

    gaps = gap(p)
    p, sides = p[np.abs(gaps) > 1e-12], np.sign(gaps[np.abs(gaps) > 1e-12])
    changes = np.flatnonzero(sides[:-1] != sides[1:])
    return [float(brentq(lambda pressure: gap(pressure)[0], p[index], p[index + 1])) for index in changes]
