"""Grouping points by one variable: into isotherms or isobars, or into ranges if the values are spread evenly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import general, span
from fluidfit.data.table import isotherms
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import letter, unit_text

MAX_LEVELS = 30
_RANGES = 8  # the most ranges into which a variable is divided
_THERMOSTAT_SPAN = 0.2  # K: the spread of an isotherm that a thermostat holds
_HEATED_SPAN = 8.0  # K: the power levels of a hot wire spread one isotherm over several kelvin


@dataclass(frozen=True, eq=False)
class Level:
    """One isotherm, isobar or range of a variable."""

    label: str
    members: Array  # true for the points that belong to it
    centre: float  # in SI
    is_range: bool = False


def levels(name: str, values: Array) -> list[Level]:
    """Group the values of a variable, given in SI, from the lowest. A point whose value is NaN is in no group."""
    known = np.isfinite(values)
    if not known.any():
        return []
    numbers = np.full(len(values), -1)
    found = _clusters(name, values[known])
    if found is None:
        return _ranges(name, values)
    numbers[known] = found
    masks = [numbers == number for number in range(found.max() + 1)]
    return [Level(_label(name, values[mask]), mask, float(np.median(values[mask]))) for mask in masks]


def _clusters(name: str, values: Array) -> Array | None:
    """Number the cluster of each value, or return None if the values form no clusters."""
    if name == "T":
        narrow, wide = isotherms(values), _between_gaps(values, 2.0)
        candidates = [narrow]
        if 0 < wide.max() < MAX_LEVELS and _widest(values, wide) <= _HEATED_SPAN:
            is_thermostatted = narrow.max() < len(values) / 2 and _widest(values, narrow) < _THERMOSTAT_SPAN
            candidates = [narrow, wide] if is_thermostatted else [wide, narrow]
    elif name == "p":
        candidates = [_between_gaps(values, 0.15e6)]
    else:
        candidates = [np.unique(values, return_inverse=True)[1]]
    for numbers in candidates:
        count = numbers.max() + 1
        if count > MAX_LEVELS or (count > _RANGES and count > len(values) / 2):
            continue
        if name != "p" or all(_is_isobar(values[numbers == n]) for n in range(count)):
            return numbers
    return None


def _widest(values: Array, numbers: Array) -> float:
    return float(max(np.ptp(values[numbers == number]) for number in np.unique(numbers)))


def _is_isobar(p: Array) -> bool:
    return bool(np.ptp(p) <= max(0.2e6, 0.02 * p.max()))


def _between_gaps(values: Array, gap: float) -> Array:
    """Number the groups that are separated by more than `gap`."""
    ordered = np.unique(values)
    return np.searchsorted(ordered[1:][np.diff(ordered) > gap], values, side="right")


def _label(name: str, values: Array) -> str:
    known = quantity(name)
    shown = values / known.scale
    spread, centre = np.ptp(shown), float(np.median(shown))
    if name == "T" and spread >= 1:
        return f"{shown.min():.0f}–{shown.max():.0f} K"
    if name in ("T", "p") and spread:
        centre = round(centre, 2 if spread < 0.03 or centre < 1 else 1)
    return _named(name, general(centre, 5))


def _named(name: str, number: str) -> str:
    unit = unit_text(quantity(name).unit)
    return f"{number} {unit}" if unit else f"{letter(name)} = {number}"


def _ranges(name: str, values: Array) -> list[Level]:
    """Divide the values into ranges with round ends."""
    shown = values / quantity(name).scale
    rough = (np.nanmax(shown) - np.nanmin(shown)) / _RANGES
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 2.5, 5, 10) if decade * factor >= rough)
    numbers = np.floor(shown / step)
    numbers[shown == np.nanmax(shown)] = math.ceil(np.nanmax(shown) / step) - 1  # the last range holds its end
    return [
        Level(
            _named(name, span([number * step, (number + 1) * step])),
            numbers == number,
            float(np.median(values[numbers == number])),
            is_range=True,
        )
        for number in np.unique(numbers[np.isfinite(numbers)])
    ]


def bands(values: Array, edges: Sequence[float] | None, unit: str) -> dict[str, Array]:
    """Divide the values at these edges, or into thirds, and return a mask for each band by its label.

    A band includes its upper edge. Empty bands are left out.

    >>> {label: mask.tolist() for label, mask in bands(np.array([0.1, 20.0, 60.0]), None, "MPa").items()}
    {'up to 20 MPa': [True, True, False], 'above 40 MPa': [False, False, True]}
    """
    edges = sorted(set(edges or (float(f"{values.max(initial=0) * third / 3:.2g}") for third in (1, 2))))
    labels = [f"up to {edges[0]:g}", *(span(ends) for ends in pairwise(edges)), f"above {edges[-1]:g}"]
    index = np.searchsorted(edges, values * (1 - 1e-9))
    return {f"{labels[n]} {unit}": index == n for n in np.unique(index)}
