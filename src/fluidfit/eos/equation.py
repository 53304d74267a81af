"""The interface that all equations of state share, ours and CoolProp's.

States are numbers or arrays that broadcast together. Quantities are in SI, and per unit mass. A value that does not
exist is NaN.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array
from fluidfit.eos.roots import Isotherms, Search, find_density

GAS_CONSTANT = 8.314462618  # J/(mol K); an equation keeps the value with which it was fitted

_BLOCK = 4096

THERMODYNAMIC = ("p", "cp", "cv", "speed_of_sound", "enthalpy", "entropy", "drho_dp", "drho_dT")


@dataclass(frozen=True)
class Constants:
    molar_mass: float  # kg/mol
    Tc: float  # K
    pc: float  # Pa
    rhoc: float  # kg/m3
    T_min: float  # T_min, T_max and p_max are the range of validity
    T_max: float
    p_max: float


class Saturation(NamedTuple):
    p: Array
    liquid: Array  # kg/m3
    vapour: Array


class EquationOfState(ABC):
    name: str  # as `fluidfit.load` takes it: "coolprop/toluene", "huber-2009/methyl-oleate"
    version: str
    fluid: str
    constants: Constants
    known: tuple[str, ...] = THERMODYNAMIC  # what `properties` gives; some fluids add viscosity and conductivity
    is_pure: bool = True  # False for a blend, which boils over a range of temperatures

    @property
    def record(self) -> dict[str, str]:
        """What a result stores under `equation_of_state`, and `lookup.recorded` reads."""
        return {"name": self.name, "version": self.version}

    @property
    def acentric_factor(self) -> float:
        return float(-1 - np.log10(self.saturation(0.7 * self.constants.Tc).p / self.constants.pc))

    @abstractmethod
    def properties(self, T: ArrayLike, density: ArrayLike, names: Sequence[str]) -> dict[str, Array]:
        """Return the named properties of a single phase, even a metastable one. A name that is not `known` gives NaN.

        `drho_dp` is taken at constant T, and `drho_dT` at constant p.
        """

    @abstractmethod
    def saturation(self, T: ArrayLike) -> Saturation:
        """Return the vapour pressure and both saturated densities. They are NaN above the critical temperature."""

    @abstractmethod
    def boiling_point(self, p: ArrayLike) -> Array:
        """Return the temperature at which the vapour pressure is p."""

    def density(self, T: ArrayLike, p: ArrayLike, phase: ArrayLike = "") -> Array:
        """Return the density in the stated `phase`, "liquid" or "gas". Any other text gives the stable phase.

        A stated phase may be metastable, as far as its spinodal. Above the critical temperature there is one phase.
        There, "liquid" is accepted only at or above the critical pressure.
        """
        shape, (T, p) = flattened(T, p, like=phase)
        liquid, gas = (np.broadcast_to(np.asarray(phase) == name, shape).ravel() for name in ("liquid", "gas"))
        T = np.where(np.isfinite(T) & np.isfinite(p) & (T > 0), T, np.nan)
        (density,) = in_blocks(self._density, T, p, liquid, gas)
        return density.reshape(shape)

    def enthalpy_of_vaporisation(self, T: ArrayLike) -> Array:
        """Return the enthalpy of the saturated vapour minus that of the saturated liquid.

        It is NaN for a blend, where the heat depends on how much evaporates, and on whether T or p is held constant.
        """
        if not self.is_pure:
            return np.full(np.shape(T), np.nan)
        _, *densities = self.saturation(T)
        liquid, vapour = (self.properties(T, density, ["enthalpy"])["enthalpy"] for density in densities)
        return np.asarray(vapour - liquid)

    def is_metastable(self, T: Array, p: Array, liquid: Array) -> Array:
        """Mark each liquid below its vapour pressure and each gas above it. A margin of 0.5 % is allowed."""
        with np.errstate(all="ignore"):
            ratio = p / self._phase_boundary(T, p).p
        return np.where(liquid, ratio < 0.995, ratio > 1.005)

    def _density(self, T: Array, p: Array, stated_liquid: Array, stated_gas: Array) -> tuple[Array]:
        return (find_density(self._isotherms(T), p, self._search(T, p, stated_liquid, stated_gas)),)

    @abstractmethod
    def _isotherms(self, T: Array) -> Isotherms:
        """Return the function that the density solver calls for the pressure and its slope at these temperatures."""

    def _phase_boundary(self, T: Array, p: Array) -> Saturation:
        """Return the saturation state, accurately enough to decide on which side of it each state lies."""
        return self.saturation(T)

    def _search(self, T: Array, p: Array, stated_liquid: Array, stated_gas: Array) -> Search:
        """Return where to search for each density.

        Each search stays on the liquid or the gas branch of the isotherm, since the loop between them has false roots.
        """
        boundary = self._phase_boundary(T, p)
        gap = boundary.liquid - boundary.vapour
        # The equation's own critical point is near the nominal one. The last 0.1 mK below it count as supercritical.
        one_phase = ~(gap > 4e-3 * self.constants.rhoc) & (0.98 * self.constants.Tc < T)
        condensed = p >= boundary.p
        liquid = ~one_phase & (stated_liquid | (condensed & ~stated_gas))
        gas = ~one_phase & ~liquid
        metastable = (liquid & ~condensed) | (gas & condensed)
        # The search for a stable phase may pass the saturated density by this much.
        overshoot = np.where(liquid, 0.02 * gap, np.minimum(0.02 * gap, 0.2 * boundary.vapour))
        overshoot = np.where(gap < 0.05 * self.constants.rhoc, gap / 2, overshoot)  # a narrow loop is simple
        saturated = np.where(liquid, boundary.liquid, boundary.vapour)
        ideal = p * self.constants.molar_mass / (GAS_CONSTANT * T)
        start = np.where(one_phase, np.minimum(ideal, 2 * self.constants.rhoc), saturated)
        start = np.where(gas, np.minimum(ideal, start), start)
        no_answer = np.isnan(T) | (~liquid & (p <= 0)) | (one_phase & stated_liquid & (p < self.constants.pc))
        return Search(
            start=np.where(no_answer, np.nan, start),
            low=np.where(liquid & ~metastable, saturated - overshoot, 0.0),
            high=np.where(gas & ~metastable, saturated + overshoot, np.inf),
            max_step=np.where(metastable, 0.02 * gap, np.inf),
            stiff=liquid & ~metastable,
        )


def flattened(*given: ArrayLike, like: ArrayLike = 0.0) -> tuple[tuple[int, ...], list[Array]]:
    """Return the shape to which the arrays and `like` broadcast, and each array flattened to that size."""
    arrays = [np.asarray(array, float) for array in given]
    shape = np.broadcast_shapes(np.shape(like), *(array.shape for array in arrays))
    return shape, [np.broadcast_to(array, shape).ravel() for array in arrays]


def in_blocks(calculate: Callable[..., Sequence[Array]], *columns: Array) -> list[Array]:
    """Calculate a few thousand rows at a time, which keeps the work in the cache and the memory small."""
    starts = range(0, max(len(columns[0]), 1), _BLOCK)
    with np.errstate(all="ignore"):
        blocks = [calculate(*(column[start : start + _BLOCK] for column in columns)) for start in starts]
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]
