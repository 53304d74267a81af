"""Values of a parent equation that hold a refit in place where there are no data. They are not measurements."""

import numpy as np

from fluidfit.data.quantities import ATMOSPHERE
from fluidfit.data.table import Array, Table, concatenate
from fluidfit.fluids.equation import EquationOfState

# The temperatures at which Ott et al. (2008) measured the liquid. The parents are far better known there.
_AMBIENT = np.linspace(278.15, 338.15, 7)
# An anchor gives way to a measurement of its own property that is this near, in K and in Pa.
_NEAR_T, _NEAR_P = 20.0, 10e6
_STRAINED = 5  # tolerances


def anchors(parent: EquationOfState, measured: Table, source: str) -> Table:
    """Each anchor's `u` is its tolerance: the departure that costs as much as a usual deviation of one measurement."""
    c = parent.constants
    liquid = _grid(np.linspace(c.T_min, 0.95 * c.Tc, 12), [2e6, 10e6, 25e6, c.p_max])
    fluid = _grid(c.Tc * np.array([0.99, 1.02, 1.1, 1.3]), c.pc * np.array([0.4, 0.7, 1.1, 1.5, 3, 10, 30]))
    warm = np.linspace(0.7, 0.95, 6) * c.Tc
    gas = warm, 0.8 * parent.saturation(warm).p
    ambient = _grid(_AMBIENT[c.T_min <= _AMBIENT], [ATMOSPHERE])
    line = _grid(np.linspace(c.T_min, 0.99 * c.Tc, 25), [np.nan])
    table = concatenate(
        [
            _values(parent, "density", *liquid, 0.005, "liquid"),
            _values(parent, "density", *gas, 0.005, "gas"),
            _values(parent, "density", *fluid, 0.02),
            _values(parent, "speed_of_sound", *ambient, 0.001, "liquid"),
            _values(parent, "speed_of_sound", *liquid, 0.02, "liquid"),
            _values(parent, "vapour_pressure", *line, 0.01),
        ]
    )
    return table.take(~_near_data(table, measured)).with_labels(kind="anchor", source=source)


def declaration(anchors: Table) -> str:
    names, counts = np.unique(anchors.label("property"), return_counts=True)
    listed = ", ".join(f"{count} of {name.replace('_', ' ')}" for name, count in zip(names, counts, strict=True))
    return (
        f"{len(anchors)} anchors, calculated from the parent equation, hold the regions with no data: {listed}. "
        "They are not measurements, and count in no statistic."
    )


def strain(anchors: Table, calculated: Array) -> str | None:
    """A sentence on the anchor from which a refit departs most, if that is by far more than its tolerance."""
    departures = np.abs(calculated - anchors.measured)
    tolerances = np.nan_to_num(departures / anchors.u_measured)
    if not len(anchors) or tolerances.max() < _STRAINED:
        return None
    row = tolerances.argmax()
    name, T, p = anchors.label("property")[row].replace("_", " "), anchors["T"][row], anchors["p"][row]
    state = f"{T:.0f} K" + (f" and {p / 1e6:.3g} MPa" if np.isfinite(p) else "")
    percent = 100 * departures[row] / anchors.measured[row]
    return f"The refit moves the {name} at {state}, where there are no data, by {percent:.2g} % from the parent's."


def _grid(T: Array, p: Array | list[float]) -> tuple[Array, Array]:
    return np.repeat(T, len(p)), np.tile(p, len(T))


def _values(parent: EquationOfState, name: str, T: Array, p: Array, tolerance: float, phase: str = "") -> Table:
    if name == "vapour_pressure":
        values = parent.saturation(T).p
    else:
        values = parent.density(T, p, phase)
        values = values if name == "density" else parent.properties(T, values, [name])[name]
    table = Table({"T": T, "p": p, name: values}, {name: tolerance * values})
    return table.with_labels(property=name, phase=phase).take(np.isfinite(values))


def _near_data(anchors: Table, measured: Table) -> Array:
    near = np.zeros(len(anchors), bool)
    for name in set(measured.label("property")):
        data = measured.take(measured.label("property") == name)
        phases = data.label("phase")
        for row in np.flatnonzero(anchors.label("property") == name):
            close = np.abs(data["T"] - anchors["T"][row]) < _NEAR_T
            if name != "vapour_pressure":
                close &= (np.abs(data["p"] - anchors["p"][row]) < _NEAR_P) & (phases == anchors.label("phase")[row])
            near[row] = close.any()
    return near
