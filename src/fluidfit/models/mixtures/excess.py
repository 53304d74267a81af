"""Excess properties and partial molar volumes. An array `x` or `pure` has a column for each component."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.mixtures.rules import kay
from fluidfit.properties.quantities import PROPERTIES, Quantity

SYMBOLS = {"density": "rho", "viscosity": "eta", "kinematic_viscosity": "nu", "speed_of_sound": "w"}


def _volume(name: str, letter: str) -> Quantity:
    return Quantity(name, name, "m3/mol", "cm3/mol", 1e-6, "", letter)


PARTIAL_MOLAR_VOLUMES = (
    _volume("partial_molar_volume_1", "V1"),
    _volume("partial_molar_volume_2", "V2"),
    _volume("partial_molar_volume_1_at_infinite_dilution", "V1∞"),
    _volume("partial_molar_volume_2_at_infinite_dilution", "V2∞"),
)


def quantity_for(measurand: str) -> Quantity:
    """Return the excess property that belongs to a property.

    >>> quantity_for("density").name, quantity_for("speed_of_sound").name
    ('excess_volume', 'speed_of_sound_deviation')
    """
    record = PROPERTIES["excess_volume" if measurand == "density" else measurand]
    if record.deviations == "absolute":
        return record
    name, letter = f"{measurand}_deviation", f"Δ{record.letter or record.symbol}"
    return Quantity(name, name, record.si_unit, record.unit, record.scale, rf"\Delta {record.latex}", letter)


def excess_volume(x: Array, density: Array, pure: Array, molar_masses: Array) -> Array:
    """Return V^E = (x1 M1 + x2 M2)/rho - x1 M1/rho1 - x2 M2/rho2, with all densities at the same T and p.

    >>> float(excess_volume(np.array([0.5, 0.5]), np.array(4.0), np.array([2.0, 5.0]), np.array([2.0, 10.0])))
    0.0
    """
    return np.asarray(kay(x, molar_masses) / density - kay(x, molar_masses / pure))


def deviation(x: Array, values: Array, pure: Array) -> Array:
    """Return the deviation from the mole-fraction mean, y - x1 y1 - x2 y2."""
    return np.asarray(values - kay(x, pure))


def partial_molar_volumes(x1: Array, density: Array, slope: Array, molar_masses: Array) -> tuple[Array, Array]:
    """Return V1 = V + x2 dV/dx1 and V2 = V - x1 dV/dx1, given the density and its derivative by x1."""
    M1, M2 = molar_masses
    volume = (x1 * M1 + (1 - x1) * M2) / density
    by_x1 = (M1 - M2 - volume * slope.ravel()) / density
    return volume + (1 - x1) * by_x1, volume - x1 * by_x1
