"""The components and blends of a blend study: what its file says of each, and their numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.core.schema import Location, Strict
from fluidfit.data.dataset import DataSet
from fluidfit.data.table import Table, concatenate
from fluidfit.models.correlation import Correlation
from fluidfit.models.viscosity.mixing import Basis, converted
from fluidfit.properties.typed_values import Positive, Pressures, Temperatures
from fluidfit.substances.compound import Compound
from fluidfit.substances.fractions import SUM_TOLERANCE, Fractions, in_order
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows import fit
from fluidfit.workflows.pool import refuse_varying_composition
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.viscosity_lookup import (
    Interpolation,
    default_form,
    fitted,
    from_correlation,
    states_at,
    viscosity_correlation,
    viscosity_pool,
)


class ComponentSpec(Strict):
    name: str
    correlation: Location | None = None
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    fit: bool = True  # False: use the measured points themselves
    molar_mass: Positive | None = None  # g/mol
    density: Positive | None = None  # kg/m3, where the volumes were measured out

    @model_validator(mode="after")
    def _one_origin(self) -> ComponentSpec:
        if bool(self.correlation) == bool(self.sources):
            raise ValueError("give either 'correlation' or 'sources'.")
        if self.molar_mass and self.molar_mass < 2:
            raise ValueError(f"molar_mass is in g/mol, and no liquid's is {self.molar_mass:g}. Is that in kg/mol?")
        if self.density and not 60 < self.density < 2e4:
            raise ValueError(f"density is in kg/m3, and no liquid's is {self.density:g}. Write 0.88 g/cm3 as 880.")
        return self


class BlendSpec(Strict):
    name: str
    fractions: Fractions | None = None  # by default, the data's own columns
    basis: Basis | None = None
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    T: Temperatures = Field([])
    p: Pressures = Field([0.101325])

    @model_validator(mode="after")
    def _complete(self) -> BlendSpec:
        if bool(self.sources) == bool(self.T):
            raise ValueError("give either 'sources' (measured points) or 'T' and 'p' (states to predict).")
        if bool(self.fractions) != bool(self.basis) or not (self.fractions or self.sources):
            raise ValueError("give 'fractions' together with their 'basis': mole, mass or volume.")
        return self


@dataclass(frozen=True, eq=False)
class Component:
    spec: ComponentSpec
    compound: Compound | None
    correlation: Correlation | None = None
    points: Interpolation | None = None
    fit_summary: dict[str, Any] | None = None

    def at(self, states: Table) -> tuple[Array, list[Notice]]:
        if self.points:
            return self.points(states), []
        assert self.correlation
        return from_correlation(self.correlation, states)


def component(provenance: Provenance, spec: ComponentSpec) -> Component:
    if spec.correlation:
        correlation = viscosity_correlation(provenance, spec.correlation)
        return Component(spec, Compound(correlation.fluid) if correlation.fluid else None, correlation)
    pool = viscosity_pool(provenance, spec.sources)
    table = provenance.exclude(pool.table, spec.exclude)
    refuse_varying_composition(pool, table, f"the component {spec.name!r}")
    if not spec.fit:
        return Component(spec, pool.fluid, points=Interpolation(table))
    model = default_form(table)
    try:
        record = fitted(provenance, spec.name, fit.Spec(sources=spec.sources, exclude=spec.exclude, model=model)).record
    except InputError as error:
        raise InputError(
            f"The {len(table)} points of the component {spec.name!r} are too few for a correlation. Give it "
            "fit = false, to use them as they are."
        ) from error
    summary = {key: record.summary[key] for key in ("model", "coefficients", "statistics")}
    return Component(spec, pool.fluid, record.correlation, fit_summary=summary)


def on_basis(fractions: Array, given: Basis, wanted: Basis, components: list[Component]) -> Array:
    molar_mass, density = np.array([(c.spec.molar_mass, c.spec.density) for c in components], float).T
    return converted(fractions, given, wanted, molar_mass, density)


def blend_points(provenance: Provenance, spec: BlendSpec, components: list[Component]) -> Table:
    """The blend's states, with its viscosity where that was measured, and a column of mole fractions a component."""
    names = [c.spec.name for c in components]

    def with_moles(table: Table, fractions: Array, basis: Basis) -> Table:
        x = on_basis(np.broadcast_to(fractions, (len(table), len(names))), basis, "mole", components)
        if np.isnan(x).any():
            keys = "molar_mass (g/mol)" + " and density (kg/m3)" * (basis == "volume")
            raise InputError(
                f"{spec.name} is in {basis} fractions, and the rules take moles. Give each component its {keys}."
            )
        kept = Table({"T": table["T"], "p": table["p"], "viscosity": table["viscosity"]}, labels=table.labels)
        return kept.with_values({mole_column(index): column for index, column in enumerate(x.T)})

    if spec.sources:
        pool = viscosity_pool(provenance, spec.sources)
        table = pool.table
    else:
        T, p = np.meshgrid(spec.T, np.array(spec.p) * 1e6, indexing="ij")
        table = states_at(T.ravel(), p.ravel()).with_values({"viscosity": np.nan}).with_labels(file=spec.name)
    if spec.fractions and spec.basis:
        if spec.sources:
            refuse_varying_composition(pool, table, f"the blend {spec.name!r}, which states its fractions,")
        table = with_moles(table, in_order(spec.fractions, names, spec.name), spec.basis)
    else:
        table = concatenate([with_moles(d.table, *_own_fractions(spec, d, components)) for d in pool.datasets])
    table = provenance.exclude(table, spec.exclude).with_labels(blend=spec.name)
    is_neat = (mole_fractions(table, len(names)).max(axis=1) == 1) & np.isfinite(table["viscosity"])
    if is_neat.all():
        return table
    return provenance.leave_out(
        table, is_neat, "since every rule is exact for a neat component, which would flatter it"
    )


def mole_column(index: int) -> str:
    return f"x{index + 1}"


def mole_fractions(table: Table, count: int) -> Array:
    return np.column_stack([table[mole_column(index)] for index in range(count)])


def _own_fractions(spec: BlendSpec, dataset: DataSet, components: list[Component]) -> tuple[Array, Any]:
    """The data's composition columns in the components' order, and their basis."""
    table = dataset.table
    if not dataset.fractions:
        raise InputError(
            f"{spec.name}: {table.label('file')[0]} states no composition. Give the blend 'fractions' and 'basis', "
            f"or the table a column such as x({components[0].spec.name})."
        )
    compounds = {compound.name: compound for compound in dataset.compounds}
    fractions, given = np.zeros((len(table), len(components))), set()
    for name, column in dataset.fractions.items():
        index = _index_of(compounds.get(name, Compound(name)), components, spec.name)
        fractions[:, index] += table[column]
        given.add(index)
    if len(absent := set(range(len(components))) - given) == 1 and len(given) == 1:  # a binary needs one column
        fractions[:, absent.pop()] = 1 - fractions.sum(axis=1)
    is_sound = (np.abs(fractions.sum(axis=1) - 1) <= SUM_TOLERANCE) & (fractions >= -1e-9).all(axis=1)
    for row in np.flatnonzero(~is_sound)[:1]:
        listed = ", ".join(f"{fraction:g}" for fraction in fractions[row])
        raise InputError(
            f"{table.place(row)}: the fractions ({listed}) must be zero or more and sum to one. Mend the row."
        )
    return fractions.clip(0) / fractions.sum(axis=1, keepdims=True), dataset.basis


def _index_of(compound: Compound, components: list[Component], subject: str) -> int:
    for index, known in enumerate(components):
        if any(own and same_fluid(compound, own) for own in (Compound(known.spec.name), known.compound)):
            return index
    names = [known.spec.name for known in components]
    raise InputError(
        f"{subject} holds {compound.name!r}, which is no component. {suggest(compound.name, names)} A table names it "
        f"in its column's header, as in x({names[0]})."
    )
