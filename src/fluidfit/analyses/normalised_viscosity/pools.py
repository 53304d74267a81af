"""The fit of normalised viscosity to a pool: several fuels of one kind, such as biodiesels."""

from dataclasses import dataclass, replace

from pydantic import Field

from fluidfit.analyses.normalised_viscosity.ambient import with_ambient_viscosity
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table, concatenate
from fluidfit.models.forms.normalised_viscosity import NORMALISED, NormalisedViscosity
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, P_REF
from fluidfit.report.result.record import Record
from fluidfit.workflows import fit
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.points import Deviation
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source, read_source
from fluidfit.workflows.viscosity_lookup import as_source, fit_within_study, viscosity_pool

_NOTE = "These uncertainties take each ambient viscosity as exact, though a whole isotherm shares its error."


class PoolSpec(Strict):
    name: str
    sources: list[Source] = Field(min_length=1)
    exclude: list[Exclusion] = Field([])


@dataclass(frozen=True, eq=False)
class _Fuel:
    origin: Origin
    points: Table


def fit_pool(provenance: Provenance, spec: PoolSpec, deviation: Deviation) -> Record:
    """Divide each fuel's viscosities by its own ambient viscosity, and fit all the fuels together."""
    fuels = _read_fuels(provenance, spec.sources)
    all_points = concatenate([fuel.points.with_labels(fuel=name) for name, fuel in fuels.items()])
    all_points = provenance.exclude(all_points, spec.exclude)
    sources: list[Source] = []
    for name, fuel in fuels.items():
        points = all_points.take(all_points.label("fuel") == name)
        if not len(points):  # the study excludes this fuel
            continue
        compressed = with_ambient_viscosity(provenance, name, points, points.take(points["p"] > AMBIENT_LIMIT))
        if len(compressed):
            sources.append(as_source(replace(fuel.origin, name=name), _normalise(compressed), spec.name, len(sources)))
    if not sources:
        raise InputError(f"The pool {spec.name!r} has no point above ambient pressure. Fit its fuels with litovitz.")
    study = fit.Spec(sources=sources, model=NormalisedViscosity.name, notes=[_NOTE], deviation=deviation)
    return _valid_from_ambient_pressure(fit_within_study(provenance, spec.name, study).record)


def _read_fuels(provenance: Provenance, sources: list[Source]) -> dict[str, _Fuel]:
    """Return the fuels by name. Each fluid of each source is a fuel of its own, even if two have the same name."""
    fuels = {}
    names: list[str] = []
    seen_viscosities = set()
    for source in sources:
        measurements = read_source(source)
        fluids = list(dict.fromkeys(d.fluid for d in measurements.datasets if d.property == "viscosity")) or [None]
        label = source.label if len(fluids) == 1 else None
        for fluid in fluids:
            datasets = tuple(dataset for dataset in measurements.datasets if dataset.fluid == fluid)
            one_fluid = source.with_measurements(replace(measurements, datasets=datasets))
            pool = viscosity_pool(provenance, [one_fluid])
            refuse_varying_composition(pool, pool.table, "a fuel of a pool")
            name = label or fluid or measurements.origin.name
            viscosities = pool.table["viscosity"].tobytes()
            if viscosities in seen_viscosities:
                raise InputError(f"{name} is given twice, so each of its points would count twice. Give it once.")
            seen_viscosities.add(viscosities)
            names.append(name)
            if names.count(name) > 1:
                name = f"{name} ({names.count(name)})"
            fuels[name] = _Fuel(pool.origins[0], pool.table)
    return fuels


def _normalise(points: Table) -> Table:
    values = {"T": points["T"], "p": points["p"], NORMALISED: points["viscosity"] / points["ambient"]}
    u = {NORMALISED: points.u_measured / points["ambient"]}
    return Table(values, u, points.labels).with_labels(property=NORMALISED)


def _valid_from_ambient_pressure(record: Record) -> Record:
    """Extend the fit's range down to ambient pressure, where normalised viscosity is one by definition."""
    _, p_max = record.correlation.range["p"]
    extended = {**record.correlation.range, "p": (P_REF * 1e6, p_max)}
    correlation = replace(record.correlation, range=extended)
    return replace(record, correlation=correlation, summary={**record.summary, "range": extended})
