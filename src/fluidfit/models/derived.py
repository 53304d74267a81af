"""Quantities that follow from the slopes of a property in T and p, such as the compressibility from the density."""

from collections.abc import Collection, Mapping

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.eos.equation import GAS_CONSTANT
from fluidfit.properties.quantities import Quantity

COMPRESSIBILITY = Quantity("isothermal_compressibility", "kappa_T", "1/Pa", "1/GPa", 1e-9, r"\kappa_T", "κ_T")
EXPANSIVITY = Quantity("isobaric_expansivity", "alpha_p", "1/K", "1/K", 1.0, r"\alpha_p", "α_p")
THERMAL_PRESSURE = Quantity("thermal_pressure_coefficient", "gamma_V", "Pa/K", "MPa/K", 1e6, r"\gamma_V", "γ_V")
INTERNAL_PRESSURE = Quantity("internal_pressure", "p_int", "Pa", "MPa", 1e6, r"p_\mathrm{int}")
ISENTROPIC_COMPRESSIBILITY = Quantity(
    "isentropic_compressibility", "kappa_S", "1/Pa", "1/GPa", 1e-9, r"\kappa_S", "κ_S"
)
PRESSURE_COEFFICIENT = Quantity("pressure_viscosity_coefficient", "alpha", "1/Pa", "1/GPa", 1e-9, r"\alpha", "α")
ACTIVATION_ENERGY = Quantity("activation_energy", "E_a", "J/mol", "kJ/mol", 1e3, r"E_\mathrm{a}")

# The variables in which a slope must be known for each quantity.
_SLOPES_NEEDED = {
    COMPRESSIBILITY: {"p"},
    EXPANSIVITY: {"T"},
    THERMAL_PRESSURE: {"T", "p"},
    INTERNAL_PRESSURE: {"T", "p"},
    PRESSURE_COEFFICIENT: {"p"},
    ACTIVATION_ENERGY: {"T"},
}
_OF_MEASURAND = {
    "density": (COMPRESSIBILITY, EXPANSIVITY, THERMAL_PRESSURE, INTERNAL_PRESSURE),
    "viscosity": (PRESSURE_COEFFICIENT, ACTIVATION_ENERGY),
    "kinematic_viscosity": (PRESSURE_COEFFICIENT, ACTIVATION_ENERGY),
    # The divisor is the viscosity at the same T, so it leaves the slope in p as it is, but not the slope in T.
    "normalised_viscosity": (PRESSURE_COEFFICIENT,),
}


def quantities_of(measurand: str, variables: Collection[str]) -> tuple[Quantity, ...]:
    """Return the quantities that follow from a property whose slopes are known in these variables.

    >>> [known.name for known in quantities_of("density", ["T"])]
    ['isobaric_expansivity']
    """
    return tuple(known for known in _OF_MEASURAND.get(measurand, ()) if _SLOPES_NEEDED[known] <= set(variables))


def needs_slope_in(variable: str, known: Quantity) -> bool:
    return variable in _SLOPES_NEEDED.get(known, ())


def from_slopes(measurand: str, slopes: Mapping[str, Array], table: Table) -> dict[str, Array]:
    """Return the derived quantities by name. `slopes` holds the derivative of ln(property) by "T", "p" or both."""
    definitions = {
        COMPRESSIBILITY: lambda: slopes["p"],
        EXPANSIVITY: lambda: -slopes["T"],
        THERMAL_PRESSURE: lambda: -slopes["T"] / slopes["p"],
        INTERNAL_PRESSURE: lambda: -table["T"] * slopes["T"] / slopes["p"] - table["p"],
        PRESSURE_COEFFICIENT: lambda: slopes["p"],
        ACTIVATION_ENERGY: lambda: -GAS_CONSTANT * table["T"] ** 2 * slopes["T"],  # R d ln(eta) / d(1/T)
    }
    with np.errstate(all="ignore"):
        return {known.name: definitions[known]() for known in quantities_of(measurand, slopes)}


def isentropic_compressibility(density: Array, speed_of_sound: Array) -> Array:
    """Return 1 / (rho w²), by the equation of Newton and Laplace."""
    with np.errstate(all="ignore"):
        return 1 / (density * speed_of_sound**2)
