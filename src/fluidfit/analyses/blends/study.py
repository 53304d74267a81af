"""A study of blends: the mixing rules compared with measurements, predictions, and crossover pressures."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, get_args

import numpy as np
from pydantic import Field, model_validator

from fluidfit.analyses.blends.components import Component, ComponentSpec, convert_fractions, load_component
from fluidfit.analyses.blends.crossover import CrossoverSpec, crossover_picture, find_crossovers
from fluidfit.analyses.blends.figures import blend_pictures
from fluidfit.analyses.blends.points import BlendSpec, blend_points, mole_fractions
from fluidfit.analyses.blends.report import blend_blocks, blend_csv
from fluidfit.analyses.blends.rules import apply_rules, fit_interactions
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import statistics
from fluidfit.models.mixtures.rules import Basis
from fluidfit.properties.typed_values import Pressures
from fluidfit.report.document import Block
from fluidfit.report.levels import bands
from fluidfit.substances.fractions import distinct
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import ViscosityStudy


class Spec(ViscosityStudy):
    components: list[ComponentSpec] = Field(min_length=2)
    blends: list[BlendSpec] = Field([])
    pressure_bands: Pressures | None = None
    crossover: CrossoverSpec | None = None

    @model_validator(mode="after")
    def _check_blends_or_crossover(self) -> "Spec":
        if not (self.blends or self.crossover):
            raise ValueError("give [[blends]] to compare or predict, or crossover = { T = 298.15 }.")
        return self


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    names = distinct([component.name for component in spec.components], "components")
    distinct([blend.name for blend in spec.blends], "blends")
    components = [load_component(provenance, component, spec.deviation) for component in spec.components]
    results: dict[str, Any] = {
        "deviation": spec.deviation_summary(),
        "components": [{"name": component.name, "fit": component.fit_summary} for component in components],
        "crossovers": find_crossovers(provenance, components, spec.crossover) if spec.crossover else [],
        "compositions": [],
        "interactions": [],
        "points": [],
        "rules": {},
    }
    pictures: list[Block] = []
    if spec.blends:
        blend_results, pictures = _calculate_blends(provenance, spec, components)
        results |= blend_results
    if spec.crossover:
        pictures.append(crossover_picture(components, spec.crossover, results["crossovers"]))
    summary = provenance.summary(results)
    tables = {"blends.csv": blend_csv(summary)} if spec.blends else {}
    title = f"Viscosity of {' + '.join(names)}"
    return provenance.outcome(title, summary, [*blend_blocks(summary), *pictures], lambda folder: tables)


def _calculate_blends(
    provenance: Provenance, spec: Spec, components: list[Component]
) -> tuple[dict[str, Any], list[Block]]:
    """Apply the mixing rules. Return their part of the summary, and the figures of the blends."""
    table = concatenate([blend_points(provenance, blend, components) for blend in spec.blends])
    table, x, pure = _with_pure_viscosities(provenance, table, components)
    interactions = fit_interactions(provenance, x, pure, table["viscosity"])
    calculated = apply_rules(x, pure, interactions)
    names = [component.name for component in components]
    results = {
        "compositions": list(_compositions(table, x, components)),
        "interactions": [{"components": [names[G.i], names[G.j]], "value": G.value, "u": G.u} for G in interactions],
        "rules": {rule: _rule_statistics(spec, table, values) for rule, values in calculated.items()},
        "points": [_point_summary(table, row, x, calculated) for row in range(len(table))],
    }
    return results, list(blend_pictures(table, components, pure, interactions, spec.convention))


def _with_pure_viscosities(
    provenance: Provenance, table: Table, components: list[Component]
) -> tuple[Table, Array, Array]:
    """Return the usable points, their mole fractions, and the viscosities of the pure components at their states.

    A point is usable if every component that it contains has a viscosity at its T and p.
    """
    x = mole_fractions(table, len(components))
    pure = np.full(x.shape, np.nan)
    for index, component in enumerate(components):
        pure[:, index], _ = component.viscosity_at(table)
        # A warning about a component matters only at the points that contain it.
        if (contains_it := x[:, index] > 0).any():
            _, notices = component.viscosity_at(table.take(contains_it))
            provenance.notices.extend(notices, about=component.name)
    is_unusable = (np.isnan(pure) & (x > 0)).any(axis=1)
    if is_unusable.all():
        raise InputError(
            "At every state of the blends, some component has no viscosity. With fit = false, a component has one only "
            "within the range of its measurements. Remove fit = false, or give correlations."
        )
    table = provenance.leave_out(table, is_unusable, "since a component has no viscosity at their state")
    return table, x[~is_unusable], pure[~is_unusable]


def _rule_statistics(spec: Spec, table: Table, calculated: Array) -> dict[str, Any]:
    """Return the statistics of one rule's deviations: overall, by pressure band and by blend."""
    is_measured = np.isfinite(table["viscosity"])
    table = table.take(is_measured)
    deviations = spec.convention.percent(table["viscosity"], calculated[is_measured])
    blend_names = table.label("blend")

    def by_group(masks: dict[str, Array]) -> list[dict[str, Any]]:
        return [{"group": label, **asdict(statistics(deviations[mask]))} for label, mask in masks.items()]

    return {
        "statistics": asdict(statistics(deviations)),
        "by_p": by_group(bands(table["p"] / 1e6, spec.pressure_bands, "MPa")),
        "by_blend": by_group({name: blend_names == name for name in blend_names}),
    }


def _point_summary(table: Table, row: int, x: Array, calculated: dict[str, Array]) -> dict[str, Any]:
    state = {name: float(table[name][row]) for name in ("T", "p", "viscosity")}
    rules = {rule: float(values[row]) for rule, values in calculated.items()}
    return {"blend": table.label("blend")[row], "x": x[row].tolist(), **state, **rules}


def _compositions(table: Table, x: Array, components: list[Component]) -> Iterator[dict[str, Any]]:
    """Yield each distinct composition of each blend, in mole, mass and volume fractions."""
    for name, moles in dict.fromkeys(zip(table.label("blend"), map(tuple, x), strict=True)):
        fractions = {
            basis: convert_fractions(np.array(moles), "mole", basis, components).tolist() for basis in get_args(Basis)
        }
        yield {"blend": name, **fractions}
