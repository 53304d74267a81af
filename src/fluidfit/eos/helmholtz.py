"""Properties from a Helmholtz energy, for a pure ester or for a blend taken as one fluid."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array
from fluidfit.eos import ideal_gas
from fluidfit.eos.coexistence import Coexistence, Phases
from fluidfit.eos.equation import Constants, EquationOfState, Saturation, flattened, in_blocks
from fluidfit.eos.residual import Derivatives, Terms
from fluidfit.eos.roots import Isotherms
from fluidfit.properties.quantities import ATMOSPHERE


class HelmholtzModel(EquationOfState):
    """An equation for the Helmholtz energy, in delta = density / `constants.rhoc` and tau = `constants.Tc` / T."""

    terms: Terms
    R: float  # J/(kg K)

    @abstractmethod
    def ideal_cp(self, T: Array) -> Array:
        """Return the isobaric heat capacity of the ideal gas."""

    @abstractmethod
    def ideal_enthalpy_and_entropy(self, T: Array, density: Array) -> tuple[Array, Array]:
        """Return the enthalpy and the entropy of the ideal gas."""

    @cached_property
    def coexistence(self) -> Coexistence:
        return Coexistence(self.terms)

    def reduced(self, T: Array, density: Array) -> tuple[Array, Array]:
        """Return delta and tau. A density of zero is replaced by a tiny one, so that ln(delta) exists."""
        return np.where(density == 0, 1e-100, density / self.constants.rhoc), self.constants.Tc / T

    def from_derivatives(self, T: Array, density: Array, alpha: Derivatives) -> dict[str, Array]:
        """Return the properties that need no reference state, given the derivatives of the residual energy."""
        R = self.R
        # The reduced derivatives of the pressure with respect to density and to temperature.
        by_density, by_temperature = 1 + 2 * alpha.d + alpha.dd, 1 + alpha.d - alpha.dt
        cv = self.ideal_cp(T) - R * (1 + alpha.tt)
        cp = cv + R * by_temperature**2 / by_density
        return {
            "p": density * R * T * (1 + alpha.d),
            "cv": cv,
            "cp": cp,
            "speed_of_sound": np.sqrt(R * T * (by_density + R * by_temperature**2 / cv)),
            "drho_dp": 1 / (R * T * by_density),
            "drho_dT": -density / T * by_temperature / by_density,
        }

    def properties(self, T: ArrayLike, density: ArrayLike, names: Sequence[str]) -> dict[str, Array]:
        def block(T: Array, density: Array) -> list[Array]:
            alpha = self.terms.total(*self.reduced(T, density))
            found = self.from_derivatives(T, density, alpha)
            if {"enthalpy", "entropy"} & set(names):
                enthalpy, entropy = self.ideal_enthalpy_and_entropy(T, density)
                found["enthalpy"] = enthalpy + self.R * T * (alpha.t + alpha.d)
                found["entropy"] = entropy + self.R * (alpha.t - alpha.a)
            return [found.get(name, np.full(len(T), np.nan)) for name in names]

        shape, states = flattened(T, density)
        return {name: column.reshape(shape) for name, column in zip(names, in_blocks(block, *states), strict=True)}

    def saturation(self, T: ArrayLike) -> Saturation:
        shape, (T,) = flattened(T)
        distinct, index = np.unique(T, return_inverse=True)
        return Saturation(*(column[index].reshape(shape) for column in in_blocks(self._saturation, distinct)))

    def boiling_point(self, p: ArrayLike) -> Array:
        shape, (p,) = flattened(p)
        distinct, index = np.unique(p, return_inverse=True)
        scale = self.constants.rhoc * self.R * self.constants.Tc
        with np.errstate(all="ignore"):
            start = self.constants.Tc / self.coexistence.approximate_tau(distinct / scale)
            return _temperature_at(lambda T: self.saturation(T).p, distinct, start)[index].reshape(shape)

    def approximate_saturation(self, T: Array) -> Saturation:
        """Return the saturation state quickly, to about 2 % in the pressure. A blend is treated as one fluid."""
        return self._in_si(T, self.coexistence.approximate(self.constants.Tc / T))

    def _saturation(self, T: Array) -> Saturation:
        return self._in_si(T, self.coexistence.exact(self.constants.Tc / T))

    def _in_si(self, T: Array, phases: Phases) -> Saturation:
        rhoc = self.constants.rhoc
        return Saturation(phases.J * rhoc * self.R * T, phases.liquid * rhoc, phases.vapour * rhoc)

    def _phase_boundary(self, T: Array, p: Array) -> Saturation:
        tau = self.constants.Tc / T
        boundary = np.array(self.approximate_saturation(T))
        close = (np.abs(np.log(p / boundary[0])) < 0.1) | (boundary[1] < 2 * boundary[2])
        if close.any():
            boundary[:, close] = self._in_si(T[close], self.coexistence.exact(tau[close]))
        return Saturation(*boundary)

    def _isotherms(self, T: Array) -> Isotherms:
        derivatives = self.terms.along_isotherms(self.constants.Tc / T)

        def isotherms(rows: Array, density: Array) -> tuple[Array, Array]:
            d, dd = derivatives(rows, density / self.constants.rhoc)
            RT = self.R * T[rows]
            return density * RT * (1 + d), RT * (1 + 2 * d + dd)

        return isotherms


class HelmholtzEquation(HelmholtzModel):
    """A pure fluid. `parameters` is the table `context.equation` of a published set, in the paper's molar units.

    Enthalpy and entropy are zero for the saturated liquid at one atmosphere.
    """

    def __init__(self, name: str, version: str, parameters: Mapping[str, Any], N: Sequence[float]):
        self.name, self.version, self.fluid, self.parameters = name, version, parameters["fluid"], parameters
        molar_mass = parameters["molar_mass"]
        self.R = parameters["gas_constant"] / molar_mass
        critical = parameters["Tc"], parameters["pc"], parameters["rhoc"] * molar_mass
        self.constants = Constants(molar_mass, *critical, *(parameters[key] for key in ("T_min", "T_max", "p_max")))

        # The paper lists l for the first terms alone, and the Gaussian parameters for the last.
        def padded(key: str) -> Array:
            missing = len(N) - len(parameters[key])
            return np.pad(np.array(parameters[key], float), (0, missing) if key == "l" else (missing, 0))

        self.terms = Terms(np.array(N, float), *map(padded, Terms._fields[1:]))

    def ideal_cp(self, T: Array) -> Array:
        return ideal_gas.heat_capacity(T, self.parameters["cp0"]) / self.constants.molar_mass

    def ideal_enthalpy_and_entropy(self, T: Array, density: Array) -> tuple[Array, Array]:
        (enthalpy, entropy), (enthalpy_zero, entropy_zero) = self._integrals(T, density), self._reference
        return enthalpy - enthalpy_zero, entropy - entropy_zero

    def _integrals(self, T: Array, density: Array) -> tuple[Array, Array]:
        cp0, molar_mass = self.parameters["cp0"], self.constants.molar_mass
        entropy = ideal_gas.entropy(T, cp0) / molar_mass - self.R * np.log(density * T)
        return ideal_gas.enthalpy(T, cp0) / molar_mass, entropy

    @cached_property
    def _reference(self) -> tuple[Array, Array]:
        T = self.boiling_point(ATMOSPHERE)
        liquid = self.saturation(T).liquid
        (enthalpy, entropy), alpha = self._integrals(T, liquid), self.terms.total(*self.reduced(T, liquid))
        return enthalpy + self.R * T * (alpha.t + alpha.d), entropy + self.R * (alpha.t - alpha.a)


def _temperature_at(pressure: Callable[[Array], Array], p: Array, start: Array) -> Array:
    """Return the T at which `pressure(T)` is p, by the secant method on ln(p) against 1/T, which is nearly straight."""
    found = np.full(len(p), np.nan)
    rows: Array = np.arange(len(p))
    inverse: Array = 1 / start
    last: Array = inverse * (1 + 1e-3)
    last_excess = np.log(pressure(1 / last) / p)
    for _ in range(30):
        excess = np.log(pressure(1 / inverse) / p[rows])
        converged = np.abs(excess) < 1e-11
        found[rows[converged]] = 1 / inverse[converged]
        active = np.isfinite(excess) & ~converged
        if not active.any():
            break
        step = excess * (inverse - last) / (last_excess - excess)
        rows, inverse, last, last_excess = (a[active] for a in (rows, inverse + step, inverse, excess))
    return found
