"""A blend of esters: eqs 8 to 14 of Huber et al., Energy Fuels 23 (2009) 3790, with no interaction parameters.

At a fixed composition the blend is one fluid, whose residual terms are the esters' own times their mole fractions.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.eos.equation import Constants, Saturation, in_blocks
from fluidfit.eos.helmholtz import HelmholtzEquation, HelmholtzModel
from fluidfit.eos.residual import joined

_COLDEST_TESTED = 278.15  # K: the paper's coldest measurement of a fuel
_STEP = 1e-7


class Blend(HelmholtzModel):
    """`saturation` and `boiling_point` are those of the bubble point, with the density of the first bubble."""

    def __init__(self, name: str, version: str, esters: Sequence[HelmholtzEquation], mole_fractions: Sequence[float]):
        self.name, self.version, self.fluid, self.esters = name, version, "a blend of esters", tuple(esters)
        self.x = np.array(mole_fractions) / np.sum(mole_fractions)
        self.is_pure = bool(np.count_nonzero(self.x) == 1)
        pure = {key: np.array([vars(e.constants)[key] for e in esters]) for key in vars(esters[0].constants)}
        self._molar_masses, self._Tc, self._vc = pure["molar_mass"], pure["Tc"], pure["molar_mass"] / pure["rhoc"]
        molar_mass = self.x @ self._molar_masses
        self._mass_fractions = self.x * self._molar_masses / molar_mass
        self.R = self._mass_fractions @ [ester.R for ester in esters]
        self.terms = joined([e.terms._replace(N=x * e.terms.N) for e, x in zip(esters, self.x, strict=True)])
        self.constants = Constants(
            molar_mass=molar_mass,
            Tc=self.x @ self._Tc,
            pc=self.x @ pure["pc"],
            rhoc=molar_mass / (self.x @ self._vc),
            T_min=max(_COLDEST_TESTED, self.x @ pure["T_min"]),
            T_max=pure["T_max"].min(),
            p_max=pure["p_max"].min(),
        )

    def ideal_cp(self, T: Array) -> Array:
        return np.tensordot(self._mass_fractions, [ester.ideal_cp(T) for ester in self.esters], 1)

    def ideal_enthalpy_and_entropy(self, T: Array, density: Array) -> tuple[Array, Array]:
        # Each ester at its own partial density, which brings in the entropy of mixing.
        shares = zip(self.esters, self._mass_fractions, strict=True)
        each = [ester.ideal_enthalpy_and_entropy(T, w * density) for ester, w in shares]
        enthalpy, entropy = np.tensordot(self._mass_fractions, each, 1)
        return enthalpy, entropy

    def _saturation(self, T: Array) -> Saturation:
        return Saturation(*self._bubble_or_dew_point(T, boiling=True))

    def _density(self, T: Array, p: Array, stated_liquid: Array, stated_gas: Array) -> tuple[Array]:
        (density,) = super()._density(T, p, stated_liquid, stated_gas)
        return (np.where(self.is_two_phase(T, np.where(stated_liquid | stated_gas, np.nan, p)), np.nan, density),)

    def is_two_phase(self, T: Array, p: Array) -> Array:
        """Mark the states between the dew and the bubble line.

        Where a line cannot be found, it is assumed to lie 5 % from the vapour pressure of the blend as one fluid.
        """
        return in_blocks(self._is_two_phase, T, p)[0] if len(self.esters) > 1 else np.zeros(len(T), bool)

    def _is_two_phase(self, T: Array, p: Array) -> tuple[Array]:
        two_phase = np.zeros(len(T), bool)
        one_fluid = self.approximate_saturation(T).p
        pure = [ester.approximate_saturation(T).p for ester in self.esters]
        near = (p > 0.5 * np.fmin.reduce(pure)) & (p < 2 * np.fmax.reduce(pure)) & np.isfinite(one_fluid)
        if near.any():
            T, p, one_fluid = T[near], p[near], one_fluid[near]
            dew, bubble = (self._bubble_or_dew_point(T, boiling)[0] for boiling in (False, True))
            two_phase[near] = (p > np.where(dew > 0, dew, 0.95 * one_fluid)) & (
                p < np.where(bubble > 0, bubble, 1.05 * one_fluid)
            )
        return (two_phase,)

    def _fugacities(self, T: Array, densities: Array) -> tuple[Array, Array, Array]:
        """Return ln(f_i / RT), p / RT and (dp/drho) / RT, given each ester's molar density along the last axis."""
        density = densities.sum(axis=-1)
        x = densities / density[..., None]
        T_red, v_red = x @ self._Tc, x @ self._vc
        a, d, dd, t = np.stack([e.terms.total(density * v_red, T_red / T)[:4] for e in self.esters], axis=-1)
        d, dd, t = ((x * part).sum(axis=-1) for part in (d, dd, t))
        by_size, by_energy = (d / v_red)[..., None] * self._vc, t[..., None] * (self._Tc / T_red[..., None] - 1)
        return np.log(densities) + a + by_size + by_energy, density * (1 + d), 1 + 2 * d + dd

    def _bubble_or_dew_point(self, T: Array, boiling: bool) -> Array:
        """Return the pressure, the blend's density and the new phase's density at the bubble point, or the dew point.

        `boiling` chooses the bubble point. Newton's method makes the fugacities and the pressures of both phases equal.
        Its unknowns are the logarithms of the blend's density, and of each ester's density in the new phase.
        """
        found = np.full((3, len(T)), np.nan)
        unknowns = self._raoult_start(T, boiling)
        rows = np.flatnonzero(np.isfinite(unknowns).all(axis=1))
        unknowns, count = unknowns[rows], len(self.x) + 1
        perturbations = _STEP * np.eye(count + 1, count, -1)[:, None]
        for _ in range(40):
            if not rows.size:
                break
            trials = np.exp(unknowns + perturbations)
            own, new = trials[..., :1] * self.x, trials[..., 1:]
            (f_own, p_own, s_own), (f_new, p_new, s_new) = (self._fugacities(T[rows], part) for part in (own, new))
            excess = np.dstack([f_own - f_new, (p_own - p_new) * (self.x @ self._vc)])
            jacobian = np.moveaxis(excess[1:] - excess[0], 0, -1) / _STEP
            masses = own[0] @ self._molar_masses, new[0] @ self._molar_masses
            liquid, vapour = masses if boiling else masses[::-1]
            valid = (s_own[0] > 0) & (s_new[0] > 0) & (liquid > 1.01 * vapour) & (np.abs(np.linalg.det(jacobian)) > 0)
            jacobian[~valid] = np.eye(count)
            step = -np.linalg.solve(jacobian, excess[0][..., None])[..., 0]
            converged = valid & (np.abs(step).max(axis=1) < 1e-11)
            # The liquid's pressure is a small difference of large terms, so the vapour's is taken.
            p = (p_new if boiling else p_own)[0] * self.R * self.constants.molar_mass * T[rows]
            found[:, rows[converged]] = np.array([p, *masses])[:, converged]
            active = valid & ~converged
            rows, unknowns = rows[active], (unknowns + np.clip(step, -1, 1))[active]
        return found

    def _raoult_start(self, T: Array, boiling: bool) -> Array:
        """Return starting values: treat the blend as one fluid, and enrich the new phase by each ester's volatility."""
        one_fluid = self.coexistence.approximate(self.constants.Tc / T)
        liquid, vapour = (delta[:, None] * self.x / (self.x @ self._vc) for delta in one_fluid[1:])
        volatility = self._fugacities(T, liquid)[0] - self._fugacities(T, vapour)[0]
        if boiling:
            return np.log(np.column_stack([liquid.sum(axis=1), vapour * np.exp(volatility)]))
        drop = self.x * np.exp(-volatility)
        total = drop.sum(axis=1, keepdims=True)
        # Esters of different sizes fill the same volume.
        drop *= one_fluid.liquid[:, None] / (drop @ self._vc)[:, None]
        return np.log(np.column_stack([vapour.sum(axis=1) / total[:, 0], drop]))
