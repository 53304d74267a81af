"""The components of a blend: their keys in the study file, and their viscosity at any state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.notices import Notice
from fluidfit.core.schema import Location, Strict
from fluidfit.data.table import Table
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation
from fluidfit.models.mixtures.rules import Basis, converted
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT
from fluidfit.properties.typed_values import Kelvin, Positive
from fluidfit.substances.compound import Compound
from fluidfit.workflows import fit
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.points import Deviation
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.viscosity_lookup import (
    Interpolation,
    as_source,
    default_form,
    fit_within_study,
    from_correlation,
    points_at,
    states_at,
    viscosity_correlation,
    viscosity_pool,
)


class ComponentSpec(Strict):
    name: str
    correlation: Location | None = None
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    fit: bool = True  # False interpolates the measured points instead of fitting them
    settings: dict[str, bool | int | float | str] = Field({})  # of the form that is fitted
    isotherm: Kelvin | None = None  # fits D and E at this temperature only, on Litovitz's ambient viscosity
    molar_mass: Positive | None = None  # g/mol
    density: Positive | None = None  # kg/m3, at the temperature at which the volumes were measured

    @model_validator(mode="after")
    def _check_keys(self) -> ComponentSpec:
        if bool(self.correlation) == bool(self.sources):
            raise ValueError("give either 'correlation' or 'sources'.")
        if self.settings and not (self.sources and self.fit):
            raise ValueError("'settings' are for a fit, and this component is not fitted. Remove them.")
        if self.isotherm and (self.settings or not (self.sources and self.fit)):
            raise ValueError("'isotherm' chooses its own fit. It needs 'sources', and no 'settings' or fit = false.")
        if self.molar_mass and self.molar_mass < 2:
            raise ValueError(f"molar_mass is in g/mol, and no liquid has {self.molar_mass:g}. Is your value in kg/mol?")
        if self.density and not 60 < self.density < 2e4:
            raise ValueError(f"density is in kg/m3, and no liquid has {self.density:g}. Write 0.88 g/cm3 as 880.")
        return self


@dataclass(frozen=True, eq=False)
class Component:
    """A component has either a correlation or an interpolation of its measured points."""

    spec: ComponentSpec
    compound: Compound | None
    correlation: Correlation | None = None
    interpolation: Interpolation | None = None
    fit_summary: dict[str, Any] | None = None  # only if the study itself fitted the correlation
    points: Table | None = None  # the measured points to which it was fitted

    @property
    def name(self) -> str:
        return self.spec.name

    def viscosity_at(self, states: Table) -> tuple[Array, list[Notice]]:
        """Return the viscosity at each state (NaN where it is not known), and the warnings there."""
        if self.interpolation:
            return self.interpolation(states), []
        assert self.correlation
        return from_correlation(self.correlation, states)


def load_component(provenance: Provenance, spec: ComponentSpec, deviation: Deviation) -> Component:
    """Load the component's correlation, or read its measurements and fit or interpolate them."""
    if spec.correlation:
        correlation = viscosity_correlation(provenance, spec.correlation)
        return Component(spec, Compound(correlation.fluid) if correlation.fluid else None, correlation)
    pool = viscosity_pool(provenance, spec.sources)
    table = provenance.exclude(pool.table, spec.exclude)
    refuse_varying_composition(pool, table, f"the component {spec.name!r}")
    if not spec.fit:
        return Component(spec, pool.fluid, interpolation=Interpolation(table))
    if spec.isotherm:
        study, table = _isotherm_study(provenance, spec.name, pool, table, spec.isotherm)
        return _fitted(provenance, spec, pool, table, study.model_copy(update={"deviation": deviation}))
    model = default_form(table)
    if len(table) <= len(registry.build(model, {}).names):
        raise InputError(
            f"The {len(table)} points of the component {spec.name!r} are too few for a correlation. Give it "
            "fit = false, to use them as they are."
        )
    study = fit.Spec(
        sources=spec.sources, exclude=spec.exclude, model=model, settings=spec.settings, deviation=deviation
    )
    return _fitted(provenance, spec, pool, table, study)


def _isotherm_study(provenance: Provenance, name: str, pool: Pool, table: Table, T: float) -> tuple[fit.Spec, Table]:
    """Return the fit of one isotherm as the Kansas dissertation makes it, and that isotherm's points.

    The ambient viscosity is not fitted with D and E. It is from Litovitz's equation, fitted to all ambient points.
    """
    ambient, points = table.take(table["p"] <= AMBIENT_LIMIT), points_at(table, "T", T)
    if len(np.unique(ambient["T"].round())) < 3 or len(points) < 3:
        raise InputError(
            f"The component {name!r} needs three points within 0.5 K of {T:g} K, and ambient points at three "
            "temperatures. Check its key 'isotherm', or remove it."
        )
    used = {*zip(ambient["T"], ambient["p"], strict=True), *zip(points["T"], points["p"], strict=True)}
    others = [row for row, state in enumerate(zip(table["T"], table["p"], strict=True)) if state not in used]
    provenance.left_out += [{"place": table.place(row), "reason": "on another isotherm"} for row in others]
    of_ambient, of_points = (as_source(pool.origins[0], part, None) for part in (ambient, points))
    litovitz = fit_within_study(provenance, name, fit.Spec(sources=[of_ambient], model="litovitz"))
    eta0 = from_correlation(litovitz.record.correlation, states_at(T, ambient["p"].mean()))[0][0]
    return fit.Spec(sources=[of_points], model="viscosity-isotherm", fix={"eta0": 1e3 * eta0}), points


def _fitted(provenance: Provenance, spec: ComponentSpec, pool: Pool, table: Table, study: fit.Spec) -> Component:
    try:
        record = fit_within_study(provenance, spec.name, study).record
    except MissingDataError:
        raise
    except InputError as error:
        raise InputError(f"{error} To use this component's points without a fit, give it fit = false.") from error
    summary = {key: record.summary[key] for key in ("model", "coefficients", "statistics")}
    return Component(spec, pool.fluid, record.correlation, fit_summary=summary, points=table)


def convert_fractions(fractions: Array, from_basis: Basis, to_basis: Basis, components: list[Component]) -> Array:
    """Convert between mole, mass and volume fractions. The result is NaN if a molar mass or density is lacking."""
    molar_mass = np.array([component.spec.molar_mass for component in components], float)
    density = np.array([component.spec.density for component in components], float)
    return converted(fractions, from_basis, to_basis, molar_mass, density)
