"""A study that pools the pressure factor over fuels of one kind, and predicts fuels and blends with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from fluidfit.analyses.normalised_viscosity.report import pool_blocks, prediction_blocks, prediction_csv
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug
from fluidfit.core.jsontext import json_text
from fluidfit.core.schema import Strict
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import Convention, statistics
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at
from fluidfit.models.forms.normalised_viscosity import NORMALISED, NormalisedViscosity
from fluidfit.models.viscosity.mixing import kay, normalised_by_moles, normalised_by_volumes
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, P_REF
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.properties.typed_values import Pressures, Temperatures, Viscosities
from fluidfit.report.document import Block
from fluidfit.report.result.record import Record
from fluidfit.substances.fractions import Fractions, distinct, in_order
from fluidfit.workflows import fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import ComparedSource
from fluidfit.workflows.pool import refuse_varying_composition
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source, read_source
from fluidfit.workflows.study import Study
from fluidfit.workflows.viscosity_lookup import (
    Interpolation,
    as_source,
    fitted,
    from_entry,
    states_at,
    viscosity_pool,
)

_NO_AMBIENT = "since their fuel has no ambient viscosity at or around that temperature"


class PoolSpec(Strict):
    name: str
    sources: list[Source] = Field(min_length=1)
    exclude: list[Exclusion] = Field([])


class Prediction(Strict):
    name: str
    pool: str | None = None  # of a neat fuel
    fractions: Fractions | None = None  # of a blend, by pool
    basis: Literal["mole", "volume"] | None = None
    components: dict[str, ComparedSource] = Field({})  # their ambient viscosities, by pool, for mole fractions
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    T: Temperatures = Field([])
    ambient_viscosity: Viscosities = Field([])
    p: Pressures = Field([])

    @model_validator(mode="after")
    def _complete(self) -> Prediction:
        if bool(self.pool) == bool(self.fractions) or bool(self.fractions) != bool(self.basis):
            raise ValueError("give either 'pool' (a neat fuel), or 'fractions' and their 'basis' (a blend).")
        if set(self.components) != set((self.fractions or ()) if self.basis == "mole" else ()):
            raise ValueError("mole fractions, and only they, need 'components': the ambient viscosity of each.")
        if bool(self.sources) == bool(self.T) or (self.T and not self.p):
            raise ValueError("give either 'sources' (measured points), or 'T' and 'p'.")
        if len(self.ambient_viscosity) != len(self.T) and (self.ambient_viscosity or not self.components):
            raise ValueError("give one 'ambient_viscosity' for each 'T'.")
        return self


class Spec(Study):
    pools: list[PoolSpec] = Field(min_length=1)
    predictions: list[Prediction] = Field([])


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    distinct([slug(pool.name) for pool in spec.pools], "pools")
    records = {pool.name: _pooled(provenance, pool) for pool in spec.pools}
    factors = {name: record.correlation for name, record in records.items()}
    keys = ("coefficients", "statistics", "sources", "notes")
    summary = provenance.summary(
        {
            "pools": [{"name": name, **{key: record.summary[key] for key in keys}} for name, record in records.items()],
            "predictions": [_predicted(provenance, prediction, factors) for prediction in spec.predictions],
        }
    )
    blocks: list[Block] = [block for name, record in records.items() for block in pool_blocks(name, record)]

    def files(folder: Path) -> dict[str, bytes]:
        stored = {f"{slug(name)}/result.json": json_text(record.summary).encode() for name, record in records.items()}
        return stored | ({"predictions.csv": prediction_csv(summary)} if spec.predictions else {})

    return provenance.outcome("Normalised viscosity", summary, [*blocks, *prediction_blocks(summary)], files)


def _pooled(provenance: Provenance, spec: PoolSpec) -> Record:
    fuels = dict(_fuels(provenance, spec.sources))
    whole = concatenate([table.with_labels(fuel=name) for name, (_, table) in fuels.items()])
    whole = provenance.exclude(whole, spec.exclude)
    sources: list[Source] = []
    for name, (origin, _) in fuels.items():
        table = whole.take(whole.label("fuel") == name)
        table = _with_ambient(provenance, name, table, table.take(table["p"] > AMBIENT_LIMIT)) if len(table) else table
        if len(table):
            columns = {"T": table["T"], "p": table["p"], NORMALISED: table["viscosity"] / table["ambient"]}
            u = {NORMALISED: table.u_measured / table["ambient"]}
            normalised = Table(columns, u, table.labels).with_labels(property=NORMALISED)
            sources.append(as_source(replace(origin, name=name), normalised, spec.name, len(sources)))
    if not sources:
        raise InputError(f"The pool {spec.name!r} has no point above ambient pressure. Fit its fuels with litovitz.")
    notes = ["These uncertainties take each ambient viscosity as exact, though a whole isotherm shares its error."]
    record = fitted(
        provenance, spec.name, fit.Spec(sources=sources, model=NormalisedViscosity.name, notes=notes)
    ).record
    # The factor is one at ambient pressure by its definition, so it holds from there.
    spans = {**record.correlation.range, "p": (P_REF * 1e6, record.correlation.range["p"][1])}
    return replace(
        record, correlation=replace(record.correlation, range=spans), summary={**record.summary, "range": spans}
    )


def _fuels(provenance: Provenance, sources: list[Source]) -> Iterator[tuple[str, tuple[Origin, Table]]]:
    """Each fluid of each source is a fuel, with ambient viscosities of its own."""
    names: list[str] = []
    seen = set()
    for source in sources:
        found = read_source(source)
        fluids = list(dict.fromkeys(d.fluid for d in found.datasets if d.property == "viscosity")) or [None]
        for fluid in fluids:
            own = source.model_copy()
            own._measurements = replace(found, datasets=tuple(d for d in found.datasets if d.fluid == fluid))
            pool = viscosity_pool(provenance, [own])
            refuse_varying_composition(pool, pool.table, "a fuel of a pool")
            name = (source.label if len(fluids) == 1 else None) or fluid or found.origin.name
            if (points := pool.table["viscosity"].tobytes()) in seen:
                raise InputError(f"{name} is given twice, so each of its points would count twice. Give it once.")
            seen.add(points)
            names.append(name)
            yield f"{name} ({names.count(name)})" if names.count(name) > 1 else name, (pool.origins[0], pool.table)


def _with_ambient(provenance: Provenance, name: str, points: Table, states: Table) -> Table:
    """`states` with the column `ambient`, from the fuel's own points at ambient pressure."""
    ambient = points.take(points["p"] <= AMBIENT_LIMIT)
    if not len(ambient):
        raise InputError(
            f"{name} has no point at ambient pressure, which normalised viscosity rests on. Add some, or fit it "
            "alone with tait-litovitz, which needs none."
        )
    values = Interpolation(ambient)(states_at(states["T"], ambient["p"].mean()))
    return provenance.leave_out(states.with_values({"ambient": values}), np.isnan(values), _NO_AMBIENT)


def _predicted(provenance: Provenance, spec: Prediction, factors: Mapping[str, Correlation]) -> dict[str, Any]:
    shares = in_order(spec.fractions or {str(spec.pool): 1.0}, list(factors), spec.name)
    names, shares = [name for name, share in zip(factors, shares, strict=True) if share], shares[shares > 0]
    table = _states(provenance, spec)
    normalised = np.column_stack(
        [_factor(provenance, f"{spec.name}, from the pool {name}", factors[name], table) for name in names]
    )
    ambient = table["ambient"]
    if spec.basis == "mole":
        states = states_at(table["T"], ATMOSPHERE)
        own = np.column_stack(
            [from_entry(provenance, name, spec.components[name], states)["viscosity"] for name in names]
        )
        ambient = np.where(np.isnan(ambient), kay(shares, own), ambient)
        factor = normalised_by_moles(shares, own, normalised)
    else:
        factor = normalised_by_volumes(shares, normalised)
    table = table.with_values({"ambient": ambient, NORMALISED: factor, "predicted": ambient * factor})
    table = provenance.leave_out(
        table, np.isnan(table["predicted"]), "since the factor or an ambient viscosity has no value there"
    )
    if not len(table):
        raise InputError(f"{spec.name}: no state is left to predict. Give ambient viscosities at its temperatures.")
    deviations = Convention().percent(table["viscosity"], table["predicted"])
    keys = ("T", "p", "ambient", NORMALISED, "predicted", "viscosity")
    return {
        "name": spec.name,
        "model": f"{spec.basis} fractions" if spec.basis else f"pool {spec.pool}",
        "statistics": asdict(statistics(deviations[np.isfinite(deviations)])),
        "points": [{key: float(table[key][row]) for key in keys} for row in range(len(table))],
    }


def _states(provenance: Provenance, spec: Prediction) -> Table:
    """Where to predict, with the `viscosity` measured there and the fuel's `ambient` one, each NaN if unknown."""

    def isotherms_to_predict(T: Array, ambient: Array | float) -> Table:
        table = states_at(np.repeat(T, len(spec.p)), np.tile(np.array(spec.p) * 1e6, len(T)))
        known = np.repeat(np.broadcast_to(ambient, len(T)), len(spec.p))
        return table.with_values({"viscosity": np.nan, "ambient": known}).with_labels(file=spec.name)

    if not spec.sources:
        return isotherms_to_predict(np.array(spec.T), 1e-3 * np.array(spec.ambient_viscosity or np.nan))
    pool = viscosity_pool(provenance, spec.sources)
    points = provenance.exclude(pool.table, spec.exclude)
    refuse_varying_composition(pool, points, "a prediction")
    is_ambient = points["p"] <= AMBIENT_LIMIT
    if spec.components and not is_ambient.any() and not spec.p:
        return points.with_values({"ambient": np.nan})
    if is_ambient.all() and not spec.p:
        raise InputError(f"{spec.name} has ambient points only. Give 'p', the pressures at which to predict.")
    further = isotherms_to_predict(np.unique(points["T"][is_ambient]), np.nan)
    return _with_ambient(provenance, spec.name, points, concatenate([points.take(~is_ambient), further]))


def _factor(provenance: Provenance, subject: str, correlation: Correlation, table: Table) -> Array:
    values = form_of(correlation).calculate(values_of(correlation), table)
    provenance.notices.extend(warnings_at(correlation, table, values), about=subject)
    return values
