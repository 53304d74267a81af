"""CoolProp's fluids. CoolProp takes seconds to import, so it is imported only at the first calculation."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib import import_module, metadata
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.eos.equation import THERMODYNAMIC, Constants, EquationOfState, Saturation, flattened
from fluidfit.eos.roots import Isotherms
from fluidfit.substances.known_fluids import Fluid

_OUTPUTS = {
    "p": "P",
    "cp": "Cpmass",
    "cv": "Cvmass",
    "speed_of_sound": "speed_of_sound",
    "enthalpy": "Hmass",
    "entropy": "Smass",
    "viscosity": "viscosity",
    "conductivity": "conductivity",
}


def _library() -> Any:
    return import_module("CoolProp.CoolProp")


class CoolPropFluid(EquationOfState):
    def __init__(self, fluid: Fluid):
        self.fluid, self.name, self.coolprop_name = fluid.name, fluid.equation, fluid.key
        self.version = metadata.version("CoolProp")

    def new_state(self) -> Any:
        """Return a new `AbstractState` of CoolProp for this fluid."""
        try:
            return _library().AbstractState("HEOS", self.coolprop_name)
        except ValueError as error:
            raise InputError(f"CoolProp {self.version} lacks {self.fluid}. Upgrade CoolProp.") from error

    @cached_property
    def definition(self) -> dict[str, Any]:
        """CoolProp's own description of the fluid, with the constants of its transport models."""
        self.new_state()
        return dict(json.loads(_library().get_fluid_param_string(self.coolprop_name, "JSON"))[0])

    @cached_property
    def constants(self) -> Constants:  # type: ignore[override]
        state = self.new_state()
        critical = state.T_critical(), state.p_critical(), state.rhomass_critical()
        return Constants(state.molar_mass(), *critical, state.Tmin(), state.Tmax(), state.pmax())

    @cached_property
    def known(self) -> tuple[str, ...]:  # type: ignore[override]
        transport = self.definition.get("TRANSPORT", {})
        return (*THERMODYNAMIC, *(name for name in ("viscosity", "conductivity") if name in transport))

    @cached_property
    def is_pure(self) -> bool:  # type: ignore[override]
        """CoolProp treats air and some blends of refrigerants as if each were one fluid."""
        return not self.definition["EOS"][0]["pseudo_pure"]

    @property
    def acentric_factor(self) -> float:
        return float(self.new_state().acentric_factor())

    def properties(self, T: ArrayLike, density: ArrayLike, names: Sequence[str]) -> dict[str, Array]:
        shape, (T, density) = flattened(T, density)
        columns = self._at(T, density, [self._reader(name) for name in names])
        return {name: column.reshape(shape) for name, column in zip(names, columns, strict=True)}

    def saturation(self, T: ArrayLike) -> Saturation:
        shape, (T,) = flattened(T)
        distinct, index = np.unique(T, return_inverse=True)
        state, inputs = self.new_state(), _library().QT_INPUTS

        def saturated(temperature: float) -> tuple[float, ...]:
            state.update(inputs, 1.0, temperature)
            vapour = state.rhomass()
            state.update(inputs, 0.0, temperature)
            return state.p(), state.rhomass(), vapour

        found = _each(saturated, 3, np.where(distinct < self.constants.Tc, distinct, np.nan))
        found[:, ~((found > 0).all(axis=0) & (found[1] > found[2]))] = np.nan
        return Saturation(*(column[index].reshape(shape) for column in found))

    def boiling_point(self, p: ArrayLike) -> Array:
        shape, (p,) = flattened(p)
        state, inputs = self.new_state(), _library().PQ_INPUTS

        def boiling(pressure: float) -> tuple[float]:
            state.update(inputs, pressure, 0.0)
            return (state.T(),)

        return _each(boiling, 1, np.where(p > 0, p, np.nan))[0].reshape(shape)

    def _phase_boundary(self, T: Array, p: Array) -> Saturation:
        # The search for a supercooled liquid starts from the coldest saturated liquid.
        exact, coldest = self.saturation(T), self.saturation(self.constants.T_min)
        supercooled = np.isnan(exact.p) & (self.constants.T_min > T) & (p > coldest.p)
        return Saturation(*(np.where(supercooled, *pair) for pair in zip(coldest, exact, strict=True)))

    def _isotherms(self, T: Array) -> Isotherms:
        library = _library()
        by_density = library.iP, library.iDmass, library.iT
        readers = [self._reader("p"), lambda state: state.first_partial_deriv(*by_density)]

        def isotherms(rows: Array, density: Array) -> tuple[Array, Array]:
            pressure, slope = self._at(T[rows], density, readers)
            return pressure, slope

        return isotherms

    def _at(self, T: Array, density: Array, readers: Sequence[Callable[[Any], float]]) -> Array:
        """Return one row for each reader, with what it reads from CoolProp's state at each T and density."""
        library, state = _library(), self.new_state()
        state.specify_phase(library.iphase_gas)  # any single phase: it only stops CoolProp from splitting the state

        def read(temperature: float, rho: float) -> list[float]:
            # CoolProp divides by the density, so the dilute limit is taken just above zero.
            state.update(library.DmassT_INPUTS, rho or 1e-12, temperature)
            return [_or_nan(reader, state) for reader in readers]

        return _each(read, len(readers), T, density)

    def _reader(self, name: str) -> Callable[[Any], float]:
        library = _library()
        if name in ("drho_dp", "drho_dT"):
            by, held = (library.iP, library.iT) if name == "drho_dp" else (library.iT, library.iP)
            return lambda state: state.first_partial_deriv(library.iDmass, by, held)
        key = library.get_parameter_index(_OUTPUTS[name])
        return lambda state: state.keyed_output(key)


def _or_nan(reader: Callable[[Any], float], state: Any) -> float:
    try:
        return reader(state)
    except (ValueError, RuntimeError):
        return np.nan


def _each(calculate: Callable[..., Sequence[float]], count: int, *columns: Array) -> Array:
    """Call `calculate` at each point. Return its `count` results as rows, with NaN where CoolProp fails."""
    found = np.full((len(columns[0]), count), np.nan)
    for row in np.flatnonzero(np.isfinite(columns).all(axis=0)):
        try:
            found[row] = calculate(*(float(column[row]) for column in columns))
        except (ValueError, RuntimeError):
            continue
    return np.where(np.isfinite(found), found, np.nan).T
