"""Anchors: values calculated from the parent equation, which are added to the data of a refit.

They keep the refit close to its parent where there are no data. They are not measurements.
"""

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, concatenate
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.forms._state import own_property
from fluidfit.properties.quantities import ATMOSPHERE

# The temperatures at which Ott et al. (2008) measured the liquid. The parents are far better known there.
_AMBIENT = np.linspace(278.15, 338.15, 7)
# An anchor is left out if a measurement of the same property is nearer than this, in K and in Pa.
_NEAR_T, _NEAR_P = 20.0, 10e6
_NEAR_T_SATURATION = 60.0  # K; the vapour-pressure curve cannot bend within a shorter distance
_TOO_FAR = 4  # a refit that departs from an anchor by this many tolerances gets a warning


def anchors(parent: EquationOfState, measured: Table, source: str, weight: float) -> Table:
    """Return the anchors for a refit of `parent` to the `measured` points.

    An anchor's uncertainty is its tolerance. A departure of that size costs as much as a routine deviation of one
    measurement. The tolerances are tight where the parent was fitted to measurements, and loose where it extrapolates.
    """
    c = parent.constants
    hottest = 0.95 * c.Tc
    liquid = _grid(T=np.linspace(c.T_min, hottest, 12), p=[2e6, 10e6, 25e6, c.p_max]).with_labels(phase="liquid")
    ambient = _grid(T=_AMBIENT[c.T_min <= _AMBIENT], p=[ATMOSPHERE]).with_labels(phase="liquid")
    # Chebyshev's spacing keeps the departures at the ends of the line as small as in its middle.
    line = _grid(T=1 / np.interp(np.cos(np.linspace(0, np.pi, 25)), [-1, 1], [1 / hottest, 1 / c.T_min]), p=[np.nan])
    # Near the critical point the density is not a smooth function of the coefficients, so the pressure is anchored.
    critical = _grid(T=c.Tc * np.array([1.0, 1.15]), density=c.rhoc * np.array([0.1, 0.4, 0.7, 1.0, 1.3, 1.6]))
    plan = [  # the property, the states, and the relative tolerance
        ("density", ambient, 0.001),
        ("density", liquid, 0.05),
        ("speed_of_sound", ambient, 0.0007),
        ("speed_of_sound", liquid, 0.2),
        ("vapour_pressure", line, 0.008),
        ("p", critical, 0.02),
    ]
    table = concatenate(
        [_with_parent_values(parent, name, states, tolerance / np.sqrt(weight)) for name, states, tolerance in plan]
    )
    return table.take(np.isfinite(table.measured) & ~_near_data(table, measured)).with_labels(
        kind="anchor", source=source
    )


def describe(anchors: Table) -> str:
    """Return the note that tells the user which anchors were added."""
    names, counts = np.unique(anchors.label("property"), return_counts=True)
    listed = ", ".join(f"{count} of {_in_words(name)}" for name, count in zip(names, counts, strict=True))
    return (
        f"{len(anchors)} anchors, calculated from the parent equation, were added where there are no data: {listed}. "
        "They are not measurements, and are left out of the statistics."
    )


def describe_largest_departure(anchors: Table, calculated: Array, weight: float) -> str | None:
    """Return a sentence about the anchor that the refit misses most, or None if all are near their tolerances."""
    departures = np.abs(calculated - anchors.measured)
    tolerances = np.nan_to_num(departures / (anchors.u_measured * np.sqrt(weight)))  # in tolerances at weight 1
    if not len(anchors) or tolerances.max() < _TOO_FAR:
        return None
    row = tolerances.argmax()
    name, T, p = _in_words(anchors.label("property")[row]), anchors["T"][row], anchors["p"][row]
    state = f"{T:.0f} K" + (f" and {p / 1e6:.3g} MPa" if np.isfinite(p) else "")
    percent = 100 * departures[row] / anchors.measured[row]
    return f"At {state}, where there are no data, the refit's {name} differs from the parent's by {percent:.2g} %."


def _in_words(name: str) -> str:
    return "pressure near the critical point" if name == "p" else name.replace("_", " ")


def _grid(**axes: ArrayLike) -> Table:
    return Table(dict(zip(axes, (axis.ravel() for axis in np.meshgrid(*axes.values(), indexing="ij")), strict=True)))


def _with_parent_values(parent: EquationOfState, name: str, states: Table, tolerance: float) -> Table:
    states = states.with_labels(property=name)
    values = own_property(parent, states)
    return states.with_values({name: values}).with_u({name: tolerance * values})


def _near_data(anchors: Table, measured: Table) -> Array:
    near = np.zeros(len(anchors), bool)
    for name in set(measured.label("property")):
        data = measured.take(measured.label("property") == name)
        phases = data.label("phase")
        for row in np.flatnonzero(anchors.label("property") == name):
            distance = np.abs(data["T"] - anchors["T"][row])
            if name == "vapour_pressure":
                close = distance < _NEAR_T_SATURATION
            else:
                close = (
                    (distance < _NEAR_T)
                    & (np.abs(data["p"] - anchors["p"][row]) < _NEAR_P)
                    & (phases == anchors.label("phase")[row])
                )
            near[row] = close.any()
    return near
