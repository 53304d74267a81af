"""Crossovers: the pressures at which two components have the same viscosity."""

from collections.abc import Iterator, Sequence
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
from fluidfit.models.mixtures.rules import crossovers
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.properties.typed_values import Megapascal, Temperatures
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import axis_label
from fluidfit.report.marks import Curve, Mark, Scatter, legend_line
from fluidfit.report.tables import Row
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import points_at, states_at

_SEARCHED_PRESSURES = 300  # a crossover is found by a change of sign between two of these
_DRAWN_PRESSURES = 101
_DASHED = 1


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
        remark = "extrapolated" if _is_extrapolation(notices) else "within both ranges"
        return {
            "components": [component.name for component in pair],
            "T": T,
            "p": p,
            "viscosity": None if p is None else float(first(np.array([p]))[0]),
            "searched_to": float(pressures[-1]),
            "extrapolated": _is_extrapolation(notices),
            "remark": f"none up to {pressures[-1] / 1e6:g} MPa, {remark}" if p is None else remark,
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


def _warnings_at(components: Sequence[Component], T: float, p: float) -> list[Notice]:
    return [notice for component in components for notice in component.viscosity_at(states_at(T, p))[1]]


def _is_extrapolation(notices: list[Notice]) -> bool:
    return any(notice.code == "extrapolation" for notice in notices)


def crossover_picture(components: list[Component], spec: CrossoverSpec, found: Sequence[Row]) -> Picture:
    """Return the components' isotherms, with a panel for each temperature. `found` is from `find_crossovers`."""
    p = np.linspace(ATMOSPHERE, spec.p_max * 1e6, _DRAWN_PRESSURES)
    panels = []
    for T in dict.fromkeys(spec.T):
        marks = [mark for series, component in enumerate(components) for mark in _isotherm(component, series, T, p)]
        is_extrapolated = any(isinstance(mark, Curve) and mark.dashes for mark in marks)
        marks += [legend_line("extrapolated", _DASHED)] if is_extrapolated else []
        if crossings := [(entry["p"], entry["viscosity"]) for entry in found if entry["T"] == T and entry["p"]]:
            at_p, viscosity = np.array(crossings).T
            marks.append(Scatter(at_p / 1e6, 1e3 * viscosity, None, "crossover", role="highlight"))
        panels.append(Panel(Axis(axis_label("p")), Axis(axis_label("viscosity")), marks, title=f"{T:g} K"))
    caption = (
        "Viscosity against pressure. The lines are the liquids' correlations, and any points are measurements. "
        "At a crossover, two liquids have the same viscosity."
    )
    return Picture("crossovers", caption, panels, columns=1 if len(panels) < 3 else 2)


def _isotherm(component: Component, series: int, T: float, p: Array) -> Iterator[Mark]:
    """Yield one component's measured points and its line, which is dashed where the correlation is extrapolated."""
    label = component.name
    if component.points is not None and len(points := points_at(component.points, "T", T)):
        yield Scatter(points["p"] / 1e6, 1e3 * points["viscosity"], series, label)
        label = ""
    viscosity = 1e3 * _viscosity(component, T, p)
    is_outside = np.array([_is_extrapolation(_warnings_at([component], T, pressure)) for pressure in p])
    yield Curve(p / 1e6, np.where(is_outside, np.nan, viscosity), series, label)
    if is_outside.any():
        # The dashed part reaches one step further, so that it joins the solid part.
        is_dashed = np.convolve(is_outside, np.ones(3), "same") > 0
        yield Curve(p / 1e6, np.where(is_dashed, viscosity, np.nan), series, dashes=_DASHED)
