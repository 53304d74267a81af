"""How the properties that a refit uses respond to the coefficients N, to T and to p. All are exact."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.eos.residual import Derivatives

_STEP = 1e-30j


def of(name: str, equation: HelmholtzEquation, T: Array, density: Array) -> tuple[Array, Array]:
    """The property, and its derivatives: one column for each N, then T and p.

    A vapour pressure needs no density, and the property `p` is the pressure at the given density.
    """
    if name == "vapour_pressure":
        return _of_vapour_pressure(equation, T)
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

    nudged = Derivatives(*(whole[:, None] + _STEP * part for whole, part in zip(total, each, strict=True)))
    direct = np.column_stack([stepped(*state, nudged), stepped(T + _STEP, density), np.zeros(len(T))])
    return found[name], direct + stepped(T, density + _STEP)[:, None] * slopes


def _of_vapour_pressure(equation: HelmholtzEquation, T: Array) -> tuple[Array, Array]:
    """Both phases keep the same Gibbs energy. By T, that is Clapeyron's equation."""
    p, *densities = equation.saturation(T)
    liquid, vapour = (equation.terms.each(*equation.reduced(T, density)) for density in densities)
    expansion = 1 / densities[1] - 1 / densities[0]
    by_N = (equation.R * T / expansion)[:, None] * (liquid.a - vapour.a)
    entropy = ((vapour.t - vapour.a) - (liquid.t - liquid.a)) @ equation.terms.N + np.log(densities[0] / densities[1])
    return p, np.column_stack([by_N, equation.R * entropy / expansion, np.zeros(len(T))])
