"""The blends of a study: their keys in the study file, and their points with the mole fractions of each."""

from __future__ import annotations

from typing import cast

import numpy as np
from pydantic import Field, model_validator

from fluidfit.analyses.blends.components import Component, convert_fractions
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Strict
from fluidfit.data.dataset import DataSet
from fluidfit.data.table import Table, concatenate
from fluidfit.models.mixtures.rules import Basis
from fluidfit.properties.typed_values import Pressures, Temperatures
from fluidfit.substances.compound import Compound
from fluidfit.substances.fractions import SUM_TOLERANCE, Fractions, in_order
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.viscosity_lookup import states_at, viscosity_pool


class BlendSpec(Strict):
    name: str
    fractions: Fractions | None = None  # by default, they are read from the columns of the data
    basis: Basis | None = None
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    T: Temperatures = Field([])
    p: Pressures = Field([0.101325])

    @model_validator(mode="after")
    def _check_keys(self) -> BlendSpec:
        if bool(self.sources) == bool(self.T):
            raise ValueError("give either 'sources' (measured points) or 'T' and 'p' (states to predict).")
        if bool(self.fractions) != bool(self.basis) or not (self.fractions or self.sources):
            raise ValueError("give 'fractions' together with their 'basis': mole, mass or volume.")
        return self


def blend_points(provenance: Provenance, spec: BlendSpec, components: list[Component]) -> Table:
    """Return the blend's T, p, measured viscosity (NaN if there is none), and the mole fractions x1, x2 and so on."""
    if spec.fractions and spec.basis:
        table = _states_of_one_composition(provenance, spec)
        fractions = in_order(spec.fractions, [component.name for component in components], spec.name)
        table = _with_mole_fractions(table, fractions, spec.basis, components, spec.name)
    else:
        tables = []
        for dataset in viscosity_pool(provenance, spec.sources).datasets:
            fractions, basis = _fractions_in_data(dataset, components, spec.name), cast(Basis, dataset.basis)
            tables.append(_with_mole_fractions(dataset.table, fractions, basis, components, spec.name))
        table = concatenate(tables)
    table = provenance.exclude(table, spec.exclude).with_labels(blend=spec.name)
    is_pure = (mole_fractions(table, len(components)).max(axis=1) == 1) & np.isfinite(table["viscosity"])
    if is_pure.all():
        return table
    return provenance.leave_out(
        table, is_pure, "since every rule is exact for a pure component, which would make the rules look too good"
    )


def mole_fractions(table: Table, component_count: int) -> Array:
    """Return the mole fractions of a table from `blend_points`, with one column for each component."""
    return np.column_stack([table[f"x{number}"] for number in range(1, component_count + 1)])


def _states_of_one_composition(provenance: Provenance, spec: BlendSpec) -> Table:
    """Return the blend's measured points, or every combination of the T and p that it lists."""
    if spec.sources:
        pool = viscosity_pool(provenance, spec.sources)
        refuse_varying_composition(pool, pool.table, f"the blend {spec.name!r}, which states its fractions,")
        return pool.table
    T, p = np.meshgrid(spec.T, np.array(spec.p) * 1e6, indexing="ij")
    return states_at(T.ravel(), p.ravel()).with_values({"viscosity": np.nan}).with_labels(file=spec.name)


def _with_mole_fractions(
    table: Table, fractions: Array, basis: Basis, components: list[Component], blend_name: str
) -> Table:
    x = convert_fractions(np.broadcast_to(fractions, (len(table), len(components))), basis, "mole", components)
    if np.isnan(x).any():
        keys = "molar_mass (g/mol) and density (kg/m3)" if basis == "volume" else "molar_mass (g/mol)"
        raise InputError(
            f"{blend_name} is given in {basis} fractions, but the mixing rules need mole fractions. Give each "
            f"component its {keys}."
        )
    kept = Table({name: table[name] for name in ("T", "p", "viscosity")}, labels=table.labels)
    return kept.with_values({f"x{number}": column for number, column in enumerate(x.T, 1)})


def _fractions_in_data(dataset: DataSet, components: list[Component], blend_name: str) -> Array:
    """Return the composition that the data give for each point, with one column for each component."""
    table = dataset.table
    if not dataset.fractions:
        raise InputError(
            f"{blend_name}: {table.label('file')[0]} states no composition. Give the blend 'fractions' and 'basis', "
            f"or give the table a column such as x({components[0].name})."
        )
    compounds = {compound.name: compound for compound in dataset.compounds}
    fractions, given = np.zeros((len(table), len(components))), set()
    for name, column in dataset.fractions.items():
        index = _component_index(compounds.get(name, Compound(name)), components, blend_name)
        fractions[:, index] += table[column]
        given.add(index)
    if len(components) == 2 and len(given) == 1:  # in a binary blend, one fraction gives the other
        fractions[:, 1 - given.pop()] = 1 - fractions.sum(axis=1)
    is_valid = (np.abs(fractions.sum(axis=1) - 1) <= SUM_TOLERANCE) & (fractions >= -1e-9).all(axis=1)
    if not is_valid.all():
        row = int(is_valid.argmin())
        listed = ", ".join(f"{fraction:g}" for fraction in fractions[row])
        raise InputError(
            f"{table.place(row)}: the fractions ({listed}) must be zero or more, and sum to one. Correct the row."
        )
    return fractions.clip(0) / fractions.sum(axis=1, keepdims=True)


def _component_index(compound: Compound, components: list[Component], blend_name: str) -> int:
    """Find a compound among the components, by their names in the study or by the fluids of their data."""
    for index, component in enumerate(components):
        if same_fluid(compound, Compound(component.name)):
            return index
        if component.compound and same_fluid(compound, component.compound):
            return index
    names = [component.name for component in components]
    raise InputError(
        f"{blend_name} contains {compound.name!r}, which is not one of the components. "
        f"{suggest(compound.name, names)} In a table, name the component in the column's header, as in x({names[0]})."
    )
