"""Telling which measured points are not of a liquid, without an equation of state.

Data banks often call a whole table "liquid" although it runs into the gas or past the critical point. The rules here
err on the side of keeping a point. A stated pressure is never compared with the vapour pressure, because many tables
give 101 kPa for a liquid that was kept under pressure.
"""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.substances.known_fluids import Fluid

# In SI: a gas has values below the limit, and most liquids have values well above it.
_GAS_LIMITS = {
    "density": 400.0,
    "viscosity": 4e-5,
    "conductivity": 0.04,
    "speed_of_sound": 450.0,
    "refractive_index": 0.1,  # of n - 1, which is nearly proportional to the density
}
_JUMP = 2.5  # no liquid changes by this factor between two neighbouring values of a table
# A liquid is at most about four times as dense as at its critical point, even at a high pressure.
_WIDEST_DENSITY_RATIO = 4.0
_THINNEST_LIQUID = 1.8e-5  # Pa s, about the viscosity of a light fluid at its critical point
# Above this multiple of the critical density, a supercritical fluid still follows the equations for a liquid.
_DENSE = 1.7
# d ln(rho) / d ln(p) is 1 for an ideal gas and below 0.2 for a liquid, until it is very near its critical point.
_SOFT = 0.6
_HEAVIEST_GAS = 1.5  # kg/mol, for M / Z
_GAS_CONSTANT = 8.314  # J/(mol K)


def is_liquid_like(property: str, values: Array, fluid: Fluid | None) -> Array:
    """Tell for each value whether it is too high for a gas. For some properties no value can tell."""
    if property == "density" and fluid:
        return values > fluid.rhoc
    return _magnitude(property, values) > _GAS_LIMITS.get(property, np.inf)


def is_gas(property: str, T: Array, p: Array, values: Array, fluid: Fluid | None) -> Array:
    """Mark the points whose values are those of a gas, in data that also hold a liquid."""
    is_dense = is_liquid_like(property, values, fluid)
    if not is_dense.any():
        return is_dense
    magnitude = _magnitude(property, values)
    if property == "density" and fluid:
        is_light = ~is_dense
    else:
        is_light = _below_jump(magnitude, _GAS_LIMITS[property])
        if property == "speed_of_sound" and np.sum(~is_light) < 5:  # in a short table, a hot liquid can make that jump
            is_light[:] = False
        if property == "density":
            is_light |= ~is_dense & (values < np.percentile(values[is_dense], 90) / _WIDEST_DENSITY_RATIO)
        elif property == "viscosity" and values.max() > 5 * _THINNEST_LIQUID:  # so not for hydrogen or helium
            is_light |= values < _THINNEST_LIQUID
    if not is_light.any():
        return is_light
    # A typing error must stay in the fit, where it is named as an outlier.
    # Several light points at one pressure are no such errors: that pressure stands in for the vapour pressures.
    if np.ptp(p) > 0 or is_light.sum() < 3:
        is_light &= ~_is_colder_and_more_compressed(T, p, T[~is_light], p[~is_light])
    if property == "density" and is_light.sum() == 1:
        is_light &= values * _GAS_CONSTANT * T < _HEAVIEST_GAS * p
    return is_light


def is_dense_fluid(property: str, T: Array, p: Array, values: Array, fluid: Fluid) -> Array:
    """Tell for each supercritical point whether it is compressed to the density of a liquid."""
    if property == "density":
        return values > _DENSE * fluid.rhoc
    return p / fluid.pc > 2.5 + 20 * (T / fluid.Tc - 1)  # for most fluids, this line is near that density


def coldest_critical_isotherm(T: Array, p: Array, density: Array, isotherms: Array) -> float:
    """Return the lowest T at which the density varies as only a nearly critical or supercritical fluid's does.

    It is infinite if the data show no such isotherm. Leave the gas out first. `isotherms` numbers those of the points.
    """
    ordered = np.sort(density)
    if len(ordered) < 5 or ordered[1] > 0.75 * ordered[-2]:  # one stray point proves nothing
        return np.inf
    order = np.lexsort((p, isotherms))
    low, high = order[:-1], order[1:]
    with np.errstate(all="ignore"):
        rise, compression = np.log(density[high] / density[low]), np.log(p[high] / p[low])
    # A small rise may be scatter, and a large one may be the step from the gas to the liquid.
    is_soft = (isotherms[low] == isotherms[high]) & (rise > 0.05) & (rise < 0.5) & (rise > _SOFT * compression)
    for row in low[is_soft & (compression > 0) & (p[low] > 5e5)]:
        on_isotherm = order[isotherms[order] == isotherms[row]]
        # After a typing error, or between two laboratories, the density would fall again with rising pressure.
        if (np.diff(np.log(density[on_isotherm])) > -0.03).all():
            return float(T[on_isotherm].min())
    return np.inf


def _magnitude(property: str, values: Array) -> Array:
    return values - 1 if property == "refractive_index" else values


def _below_jump(values: Array, limit: float) -> Array:
    """Mark the values under the highest jump that begins below the limit and ends above it, or just below it."""
    ordered = np.unique(values)
    lower, upper = ordered[:-1], ordered[1:]
    is_jump = (lower < limit) & (upper > _JUMP * lower) & (upper > 0.75 * limit)
    return values <= lower[is_jump].max(initial=-np.inf)


def _is_colder_and_more_compressed(T: Array, p: Array, T_liquid: Array, p_liquid: Array) -> Array:
    """Tell for each state whether a liquid was found at a higher T and no higher p, or at its T and a lower p."""
    order = np.argsort(T_liquid)
    lowest_p = np.append(np.fmin.accumulate(p_liquid[order][::-1])[::-1], np.inf)  # at this T or a higher one
    if_hotter, if_as_hot = (lowest_p[np.searchsorted(T_liquid[order], T + margin)] for margin in (1.0, -0.1))
    result: Array = (if_hotter <= p) | (if_as_hot < 0.95 * p)  # a saturated vapour has the T and p of its liquid
    return result
