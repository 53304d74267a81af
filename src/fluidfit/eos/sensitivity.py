"""Exact derivatives of the properties in a refit, with respect to the coefficients N, T and p."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.eos.residual import Derivatives

_STEP = 1e-30j  # for the complex-step method


def with_derivatives(name: str, equation: HelmholtzEquation, T: Array, density: Array) -> tuple[Array, Array]:
    """Return the property `name`, and its derivatives: one column for each N, then one for T and one for p.

    The density is ignored for the vapour pressure and the enthalpy of vaporisation. The property "p" is the pressure
    at the given density.
    """
    if name == "vapour_pressure":
        return _of_vapour_pressure(equation, T)
    if name == "enthalpy_of_vaporisation":
        return _of_enthalpy_of_vaporisation(equation, T)
    terms, state = equation.terms, (T[:, None], density[:, None])
    each = terms.each(*equation.reduced(T, density))
    total = Derivatives(*(part @ terms.N for part in each))
    found = equation.from_derivatives(T, density, total)
    if name == "p":
        by_N = (density * equation.R * T)[:, None] * each.d
        return found["p"], np.column_stack([by_N, -found["drho_dT"] / found["drho_dp"], np.zeros(len(T))])
    # At constant T and p, the density moves so as to undo the change in pressure.
    by_N = -(density * equation.R * T * found["drho_dp"])[:, None] * each.d
    slopes = np.column_stack([by_N, found["drho_dT"], found["drho_dp"]])
    if name == "density":
        return density, slopes

    def stepped(T: Array, density: Array, alpha: Derivatives | None = None) -> Array:
        alpha = alpha or terms.total(*equation.reduced(T, density))
        return equation.from_derivatives(T, density, alpha)[name].imag / _STEP.imag

    perturbed = Derivatives(*(whole[:, None] + _STEP * part for whole, part in zip(total, each, strict=True)))
    direct = np.column_stack([stepped(*state, perturbed), stepped(T + _STEP, density), np.zeros(len(T))])
    return found[name], direct + stepped(T, density + _STEP)[:, None] * slopes


def _of_enthalpy_of_vaporisation(equation: HelmholtzEquation, T: Array) -> tuple[Array, Array]:
    """The enthalpy of each phase changes at constant pressure, and then by (dh/dp)_T as the vapour pressure moves."""
    _, *densities = equation.saturation(T)
    _, of_pressure = _of_vapour_pressure(equation, T)
    slopes = []
    for density in densities:
        each = equation.terms.each(*equation.reduced(T, density))
        found = equation.properties(T, density, ["cp", "drho_dT"])
        by_p = (1 + T * found["drho_dT"] / density) / density
        # At constant density, each N changes both h and p. That change in p is then undone.
        by_N = (equation.R * T)[:, None] * (each.t + each.d - (density * by_p)[:, None] * each.d)
        slopes.append(np.column_stack([by_N, found["cp"], np.zeros(len(T))]) + by_p[:, None] * of_pressure)
    return equation.enthalpy_of_vaporisation(T), slopes[1] - slopes[0]


def _of_vapour_pressure(equation: HelmholtzEquation, T: Array) -> tuple[Array, Array]:
    """Both phases keep equal Gibbs energies. For the derivative with respect to T, this is Clapeyron's equation."""
    p, *densities = equation.saturation(T)
    liquid, vapour = (equation.terms.each(*equation.reduced(T, density)) for density in densities)
    expansion = 1 / densities[1] - 1 / densities[0]
    by_N = (equation.R * T / expansion)[:, None] * (liquid.a - vapour.a)
    entropy = ((vapour.t - vapour.a) - (liquid.t - liquid.a)) @ equation.terms.N + np.log(densities[0] / densities[1])
    return p, np.column_stack([by_N, equation.R * entropy / expansion, np.zeros(len(T))])
