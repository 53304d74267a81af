"""Crossovers: the pressures at which two components have the same viscosity."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from pydantic import Field

from fluidfit.analyses.blends.components import Component
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.core.schema import Strict
from fluidfit.models.correlation import form_of
from fluidfit.models.viscosity.mixing import crossovers
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.properties.typed_values import Megapascal, Temperatures
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import states_at

_SEARCHED_PRESSURES = 300  # a crossover is found by a change of sign between two of these


class CrossoverSpec(Strict):
    T: Temperatures = Field(min_length=1)
    p_max: Megapascal = 300.0


def find_crossovers(provenance: Provenance, components: list[Component], spec: CrossoverSpec) -> list[dict[str, Any]]:
    """Search each pair of components on each isotherm, and return the entries of `crossovers` in the JSON."""
    for component in components:
        if not component.correlation or "p" not in form_of(component.correlation).state:
            raise InputError(f"A crossover needs correlations that depend on pressure, and {component.name} has none.")
    pressures = np.linspace(ATMOSPHERE, spec.p_max * 1e6, _SEARCHED_PRESSURES)
    return [
        entry
        for pair in combinations(components, 2)
        for T in spec.T
        for entry in _search_isotherm(provenance, pair, T, pressures)
    ]


def _search_isotherm(
    provenance: Provenance, pair: tuple[Component, Component], T: float, pressures: Array
) -> Iterator[dict[str, Any]]:
    """Yield an entry for each crossover. If there is none, yield one entry whose pressure is None."""
    first, second = (partial(_viscosity, component, T) for component in pair)

    def entry(p: float | None, notices: list[Notice]) -> dict[str, Any]:
        return {
            "components": [component.name for component in pair],
            "T": T,
            "p": p,
            "viscosity": None if p is None else float(first(np.array([p]))[0]),
            "searched_to": float(pressures[-1]),
            "extrapolated": any(notice.code == "extrapolation" for notice in notices),
        }

    crossover_pressures = crossovers(first, second, pressures)
    for p in crossover_pressures:
        notices = _warnings_at(pair, T, p)
        provenance.notices.extend(notices, about=f"The crossover at {T:g} K and {p / 1e6:.3g} MPa")
        yield entry(p, notices)
    if not crossover_pressures:
        yield entry(None, _warnings_at(pair, T, pressures[-1]))


def _viscosity(component: Component, T: float, p: Array) -> Array:
    values, _ = component.viscosity_at(states_at(T, p))
    return values


def _warnings_at(pair: tuple[Component, Component], T: float, p: float) -> list[Notice]:
    return [notice for component in pair for notice in component.viscosity_at(states_at(T, p))[1]]
