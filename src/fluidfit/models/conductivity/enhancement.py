"""The critical enhancement: the simplified crossover model of Olchowy and Sengers (Int. J. Thermophys. 10, 417, 1989).

The equations are numbered as in Perkins and Huber (2011). Quantities are in SI, and per unit mass.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.constants import Boltzmann

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.eos.coolprop import CoolPropFluid
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.conductivity import chung
from fluidfit.models.conductivity.estimates import molecule_of

ESTER_CUTOFF = 0.875e-9  # m; Perkins and Huber's estimate
USUAL_CUTOFF = 0.5e-9  # m; CoolProp's, for a fluid that has none of its own


@dataclass(frozen=True)
class Crossover:
    """The model's constants, except the cutoff. By default the amplitudes are carbon dioxide's, as in the paper."""

    Tc: float
    rho_c: float
    pc: float
    T_ref: float
    Gamma: float = 0.0496
    xi0: float = 1.94e-10
    R0: float = 1.03
    gamma: float = 1.239
    nu: float = 0.63


class Fluctuations(NamedTuple):
    """The fluid's properties at each state, from which the enhancement is calculated."""

    T: Array
    density: Array
    cp: Array
    cv: Array
    viscosity: Array
    xi: Array  # the correlation length, m


def crossover_of(equation: EquationOfState) -> tuple[Crossover, float, bool]:
    """Return a fluid's constants, its inverse cutoff in m, and whether that cutoff was determined for this fluid."""
    constants = equation.constants
    if not isinstance(equation, CoolPropFluid):
        return Crossover(constants.Tc, constants.rhoc, constants.pc, 1.5 * constants.Tc), ESTER_CUTOFF, False
    state = equation.definition["EOS"][0]["STATES"]["reducing"]
    model = equation.definition.get("TRANSPORT", {}).get("conductivity", {})
    model = model[0] if isinstance(model, list) else model
    own = model.get("critical", {})
    names = {"GAMMA": "Gamma", "zeta0": "xi0", "R0": "R0", "gamma": "gamma", "nu": "nu", "T_ref": "T_ref"}
    given = {"T_ref": 1.5 * state["T"], **{ours: own[theirs] for theirs, ours in names.items() if theirs in own}}
    wavenumber = own.get("qD") or model.get("q_D")
    crossover = Crossover(state["T"], state["rhomolar"] * constants.molar_mass, state["p"], **given)
    return crossover, 1 / wavenumber if wavenumber else USUAL_CUTOFF, bool(wavenumber)


def fluctuations(T: Array, density: Array, equation: EquationOfState, crossover: Crossover) -> Fluctuations:
    """Return the properties and the correlation length of eq 8. It is zero where its bracket is negative."""
    here = equation.properties(T, density, ["cp", "cv", "drho_dp"])
    far = equation.properties(crossover.T_ref, density, ["drho_dp"])
    bracket = np.maximum(here["drho_dp"] - crossover.T_ref / T * far["drho_dp"], 0.0)
    susceptibility = crossover.pc * density * bracket / (crossover.Gamma * crossover.rho_c**2)
    xi = crossover.xi0 * np.maximum(susceptibility, 0.0) ** (crossover.nu / crossover.gamma)
    viscosity, needed = np.full(len(T), np.nan), xi > 0
    if "viscosity" in equation.known:
        viscosity[needed] = equation.properties(T[needed], density[needed], ["viscosity"])["viscosity"]
    if (needed := needed & ~(viscosity > 0)).any():
        viscosity[needed] = chung.viscosity(T[needed], density[needed], molecule_of(equation))
    return Fluctuations(T, density, here["cp"], here["cv"], viscosity, xi)


def enhancement(state: Fluctuations, crossover: Crossover, qd_inverse: float) -> Array:
    """Return the enhancement of eqs 5 to 7, in W/(m K). `qd_inverse` is in m."""
    T, density, cp, cv, viscosity, xi = state
    with np.errstate(all="ignore"):
        x = xi / qd_inverse
        omega = 2 / np.pi * ((cp - cv) / cp * np.arctan(x) + cv / cp * x)
        omega_0 = -2 / np.pi * np.expm1(-1 / (1 / x + (x * crossover.rho_c / density) ** 2 / 3))
        stokes = density * cp * crossover.R0 * Boltzmann * T / (6 * np.pi * viscosity * xi)
        return np.where(xi == 0, 0.0, stokes * (omega - omega_0))


class CriticalTerm:
    """The enhancement of one fluid, as a function of the states and the inverse cutoff.

    A fit asks for it again and again at the same states, and the equation of state takes most of the time. So what
    the equation of state gave for the last four tables is kept.
    """

    def __init__(self, equation: EquationOfState, crossover: Crossover) -> None:
        self._equation, self._crossover = equation, crossover
        self._cache: dict[tuple[bytes, bytes], Fluctuations] = {}

    def __call__(self, table: Table, qd_inverse: float) -> Array:
        """Return the enhancement in W/(m K) at each point's T and density. `qd_inverse` is in nm."""
        T, density = table["T"], table["density"]
        key = T.tobytes(), density.tobytes()
        state = self._cache.get(key)
        if state is None:
            with np.errstate(all="ignore"):
                state = fluctuations(T.copy(), density.copy(), self._equation, self._crossover)
            self._cache = {**dict(list(self._cache.items())[-3:]), key: state}
        return enhancement(state, self._crossover, 1e-9 * qd_inverse)
