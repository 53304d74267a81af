"""Gas conductivities by Chung's method, which determine the dilute term when only the liquid was measured."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.conductivity import chung

SOURCE = "Chung's method (estimates)"
UNCERTAINTY = 0.1  # relative and standard; Perkins and Huber give their gas values 10 to 30 %


def molecule_of(equation: EquationOfState) -> chung.Molecule:
    constants = equation.constants
    return chung.Molecule(constants.molar_mass, constants.Tc, constants.rhoc, equation.acentric_factor)


def gas_conductivity(
    equation: EquationOfState, molecule: chung.Molecule, T: Array, density: Array, shape_factor: bool
) -> Array:
    """Return Chung's estimate in W/(m K), with the ideal-gas heat capacity from the equation of state."""
    cv0 = equation.properties(T, 1e-9, ["cv"])["cv"]
    return chung.conductivity(T, density, cv0, chung.dilute_viscosity(T, molecule, shape_factor), molecule)


def gas_estimates(equation: EquationOfState, coldest: float, shape_factor: bool) -> Table:
    """Return estimated points of the gas, as a table to add to the data.

    The states are those of Perkins and Huber: at zero density up to 1000 K, on the vapour line above 500 K, and at
    1500 K. These temperatures suit their esters. They are scaled down for a fluid with a lower critical temperature.
    """
    molecule = molecule_of(equation)
    scale = min(1.0, molecule.Tc / 750)
    dilute = np.linspace(min(coldest, 500 * scale), 1000 * scale, 15)
    # The points stop at 0.92 Tc, because Chung's method has no critical enhancement.
    saturated = np.linspace(500 * scale, 0.92 * molecule.Tc, 8)
    hot = molecule.rho_c * np.array([0.0, 0.1, 0.25, 0.5])
    T = np.concatenate([dilute, saturated, np.full(len(hot), 1500 * scale)])
    density = np.concatenate([np.zeros(len(dilute)), equation.saturation(saturated).vapour, hot])
    conductivity = gas_conductivity(equation, molecule, T, density, shape_factor)
    p = np.where(density > 0, equation.properties(T, density, ["p"])["p"], 0.0)
    table = Table({"T": T, "p": p, "density": density, "conductivity": conductivity})
    table = table.with_u({"conductivity": UNCERTAINTY * conductivity}).take(conductivity > 0)
    return table.with_labels(property="conductivity", kind="estimate", source=SOURCE, phase="gas")
