"""The corresponding-states estimates of Chung, Ajlan, Lee and Starling (Ind. Eng. Chem. Res. 27, 671, 1988).

The fluid is assumed to be nonpolar, with no dipole and no association. Quantities are in SI, and per unit mass.
"""

from dataclasses import dataclass

import numpy as np
from scipy.constants import R

from fluidfit.core.arrays import Array

# Each coefficient is a + b omega.
_VISCOSITY = np.array(
    [
        (6.324, 50.412),
        (1.210e-3, -1.154e-3),
        (5.283, 254.209),
        (6.623, 38.096),
        (19.745, 7.630),
        (-1.900, -12.537),
        (24.275, 3.450),
        (0.7972, 1.117),
        (-0.2382, 0.06770),
        (0.06863, 0.3479),
    ]
)
_CONDUCTIVITY = np.array(
    [
        (2.4166, 0.74824),
        (-0.50924, -1.5094),
        (6.6107, 5.6207),
        (14.543, -8.9139),
        (0.79274, 0.82019),
        (-5.8634, 12.801),
        (91.089, 128.11),
    ]
)


@dataclass(frozen=True)
class Molecule:
    molar_mass: float  # kg/mol
    Tc: float
    rho_c: float
    omega: float  # the acentric factor

    @property
    def size(self) -> float:
        """Vc^(2/3), with Vc in cm3/mol."""
        return float((1e6 * self.molar_mass / self.rho_c) ** (2 / 3))


def dilute_viscosity(T: Array, molecule: Molecule, shape_factor: bool = True) -> Array:
    """Return the viscosity of the dilute gas in Pa s. In micropoise it is 40.785 Fc sqrt(M T)/(Vc^(2/3) Omega).

    Fc is 1 - 0.2756 omega, or 1 if `shape_factor` is False.
    """
    reduced = 1.2593 * T / molecule.Tc
    collision = (
        1.16145 * reduced**-0.14874 + 0.52487 * np.exp(-0.77320 * reduced) + 2.16178 * np.exp(-2.43787 * reduced)
    )
    factor = 1 - 0.2756 * molecule.omega if shape_factor else 1.0
    return 40.785e-7 * factor * np.sqrt(1e3 * molecule.molar_mass * T) / (molecule.size * collision)


def viscosity_coefficients(omega: float) -> Array:
    """Return Chung's E1 to E10 for a fluid with this acentric factor."""
    return _VISCOSITY @ (1, omega)


def viscosity(T: Array, density: Array, molecule: Molecule) -> Array:
    """Return the viscosity of a gas or a liquid at any density."""
    E, y = viscosity_coefficients(molecule.omega), density / (6 * molecule.rho_c)
    G, reduced = _G2(y, E), 1.2593 * T / molecule.Tc
    unit = 36.344e-7 * np.sqrt(1e3 * molecule.molar_mass * molecule.Tc) / molecule.size
    dense = unit * E[6] * y**2 * G * np.exp(E[7] + E[8] / reduced + E[9] / reduced**2)
    return dilute_viscosity(T, molecule) * (1 / G + E[5] * y) + dense


def conductivity(T: Array, density: Array, cv0: Array, eta0: Array, molecule: Molecule) -> Array:
    """Return the conductivity of a gas, from its ideal-gas heat capacity `cv0` and its dilute viscosity `eta0`.

    At zero density this is 3.75 Psi eta0 R/M.
    """
    M, omega, reduced = molecule.molar_mass, molecule.omega, T / molecule.Tc
    alpha, beta, Z = cv0 * M / R - 1.5, 0.7862 - 0.7109 * omega + 1.3168 * omega**2, 2 + 10.5 * reduced**2
    internal = (0.215 + 0.28288 * alpha - 1.061 * beta + 0.26665 * Z) / (0.6366 + beta * Z + 1.061 * alpha * beta)
    B, y = _CONDUCTIVITY @ (1, omega), density / (6 * molecule.rho_c)
    G = _G2(y, B)
    dense = 3.586e-3 * np.sqrt(molecule.Tc / M) / molecule.size * B[6] * y**2 * np.sqrt(reduced) * G
    return 31.2 * eta0 * (1 + alpha * internal) / M * (1 / G + B[5] * y) + dense


def _G2(y: Array, c: Array) -> Array:
    """Return Chung's function G2, which is 1 at zero density."""
    y = np.maximum(y, 1e-30)
    G1 = (1 - 0.5 * y) / (1 - y) ** 3
    return (-c[0] * np.expm1(-c[3] * y) / y + c[1] * G1 * np.exp(c[4] * y) + c[2] * G1) / (c[0] * c[3] + c[1] + c[2])
