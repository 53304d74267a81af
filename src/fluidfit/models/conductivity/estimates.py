"""Estimates of the gas's thermal conductivity by Chung's method.

Measurements of the liquid alone cannot determine the dilute-gas term of a correlation. These estimates are then fitted
together with them.
"""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.conductivity import chung

SOURCE = "Chung's method (estimates)"
UNCERTAINTY = 0.1  # relative standard uncertainty; Perkins and Huber give their gas values 10 to 30 %
_IDEAL_GAS_DENSITY = 1e-9  # kg/m3; so low that any gas is ideal


def molecule_of(equation: EquationOfState) -> chung.Molecule:
    constants = equation.constants
    return chung.Molecule(constants.molar_mass, constants.Tc, constants.rhoc, equation.acentric_factor)


def gas_conductivity(
    equation: EquationOfState, molecule: chung.Molecule, T: Array, density: Array, shape_factor: bool
) -> Array:
    """Return Chung's estimate in W/(m K), with the ideal-gas heat capacity from the equation of state.

    `shape_factor` says whether the dilute-gas viscosity includes Chung's factor Fc for the shape of the molecule.
    """
    cv0 = equation.properties(T, _IDEAL_GAS_DENSITY, ["cv"])["cv"]
    eta0 = chung.dilute_viscosity(T, molecule, shape_factor)
    return chung.conductivity(T, density, cv0, eta0, molecule)


def gas_estimates(equation: EquationOfState, T_min: float, shape_factor: bool) -> Table:
    """Return estimated points of the gas, as a table to add to the data.

    The states are those of Perkins and Huber: the gas at zero density up to 1000 K, the saturated vapour above 500 K,
    and the supercritical gas at 1500 K. These temperatures suit the methyl esters that they measured. They are scaled
    down for a fluid whose critical temperature is below 750 K. `T_min` is the lowest measured temperature.
    """
    molecule = molecule_of(equation)
    scale = min(1.0, molecule.Tc / 750)
    T_dilute = np.linspace(min(T_min, 500 * scale), 1000 * scale, 15)
    # The points stop at 0.92 Tc, because Chung's method has no critical enhancement.
    T_saturated = np.linspace(500 * scale, 0.92 * molecule.Tc, 8)
    rho_supercritical = molecule.rho_c * np.array([0.0, 0.1, 0.25, 0.5])
    T_supercritical = np.full(len(rho_supercritical), 1500 * scale)
    T = np.concatenate([T_dilute, T_saturated, T_supercritical])
    density = np.concatenate([np.zeros(len(T_dilute)), equation.saturation(T_saturated).vapour, rho_supercritical])
    conductivity = gas_conductivity(equation, molecule, T, density, shape_factor)
    p = np.where(density > 0, equation.properties(T, density, ["p"])["p"], 0.0)
    table = Table({"T": T, "p": p, "density": density, "conductivity": conductivity})
    table = table.with_u({"conductivity": UNCERTAINTY * conductivity}).take(conductivity > 0)
    return table.with_labels(property="conductivity", kind="estimate", source=SOURCE, phase="gas")
