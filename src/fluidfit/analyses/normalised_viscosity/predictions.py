"""The viscosity of a fuel or a blend under pressure: its ambient viscosity times a pool's normalised viscosity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from fluidfit.analyses.normalised_viscosity.ambient import with_ambient_viscosity
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import Convention, statistics
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at
from fluidfit.models.forms.normalised_viscosity import NORMALISED
from fluidfit.models.mixtures.rules import kay, normalised_by_moles, normalised_by_volumes
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.properties.typed_values import Pressures, Temperatures, Viscosities
from fluidfit.substances.fractions import Fractions, in_order
from fluidfit.workflows.compared_data import ComparedSource
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.viscosity_lookup import from_data_or_correlation, states_at, viscosity_pool

_POINT_KEYS = ("T", "p", "ambient", NORMALISED, "predicted", "viscosity")


class PredictionSpec(Strict):
    name: str
    pool: str | None = None  # for an unblended fuel: the pool of its kind
    fractions: Fractions | None = None  # for a blend: the fraction of each kind of fuel, by the name of its pool
    basis: Literal["mole", "volume"] | None = None
    components: dict[str, ComparedSource] = Field({})  # for mole fractions: each fuel's ambient viscosity, by pool
    sources: list[Source] = Field([])
    exclude: list[Exclusion] = Field([])
    T: Temperatures = Field([])
    ambient_viscosity: Viscosities = Field([])
    p: Pressures = Field([])

    @model_validator(mode="after")
    def _check_keys(self) -> PredictionSpec:
        if bool(self.pool) == bool(self.fractions) or bool(self.fractions) != bool(self.basis):
            raise ValueError("give either 'pool' (for one fuel), or 'fractions' and their 'basis' (for a blend).")
        needed_components = set(self.fractions or ()) if self.basis == "mole" else set()
        if set(self.components) != needed_components:
            raise ValueError(
                "with basis = 'mole', 'components' must give the ambient viscosity of each fuel in 'fractions'. "
                "Otherwise, leave 'components' out."
            )
        if bool(self.sources) == bool(self.T) or (self.T and not self.p):
            raise ValueError("give either 'sources' (measured points), or 'T' and 'p'.")
        is_ambient_from_components = self.components and not self.ambient_viscosity
        if len(self.ambient_viscosity) != len(self.T) and not is_ambient_from_components:
            raise ValueError("give one 'ambient_viscosity' for each 'T'.")
        return self


def predict(
    provenance: Provenance, spec: PredictionSpec, pools: Mapping[str, Correlation], convention: Convention
) -> dict[str, Any]:
    """Return one entry of `predictions` in the JSON. `pools` has the fitted normalised viscosity of each pool."""
    fractions = in_order(spec.fractions or {str(spec.pool): 1.0}, list(pools), spec.name)
    names = [name for name, fraction in zip(pools, fractions, strict=True) if fraction > 0]
    fractions = fractions[fractions > 0]
    table = _states_to_predict(provenance, spec)
    normalised_of_fuels = np.column_stack(
        [_normalised_at(provenance, f"{spec.name}, from the pool {name}", pools[name], table) for name in names]
    )
    ambient = table["ambient"]
    if spec.basis == "mole":
        states = states_at(table["T"], ATMOSPHERE)
        ambient_of_fuels = np.column_stack(
            [from_data_or_correlation(provenance, name, spec.components[name], states)["viscosity"] for name in names]
        )
        ambient = np.where(np.isnan(ambient), kay(fractions, ambient_of_fuels), ambient)
        normalised = normalised_by_moles(fractions, ambient_of_fuels, normalised_of_fuels)
    else:
        normalised = normalised_by_volumes(fractions, normalised_of_fuels)
    table = table.with_values({"ambient": ambient, NORMALISED: normalised, "predicted": ambient * normalised})
    reason = "since the factor or an ambient viscosity has no value there"
    table = provenance.leave_out(table, np.isnan(table["predicted"]), reason)
    if not len(table):
        raise InputError(f"{spec.name}: no state is left to predict. Give ambient viscosities at its temperatures.")
    deviations = convention.percent(table["viscosity"], table["predicted"])
    return {
        "name": spec.name,
        "model": f"{spec.basis} fractions" if spec.basis else f"pool {spec.pool}",
        "statistics": asdict(statistics(deviations[np.isfinite(deviations)])),
        "points": [{key: float(table[key][row]) for key in _POINT_KEYS} for row in range(len(table))],
    }


def overall_statistics(predictions: Sequence[Mapping[str, Any]], convention: Convention) -> dict[str, Any]:
    """Return the statistics of the measured points of all predictions together."""
    points = [point for prediction in predictions for point in prediction["points"]]
    measured, predicted = (np.array([point[key] for point in points]) for key in ("viscosity", "predicted"))
    deviations = convention.percent(measured, predicted)
    return asdict(statistics(deviations[np.isfinite(deviations)]))


def _states_to_predict(provenance: Provenance, spec: PredictionSpec) -> Table:
    """Return T and p, with the measured `viscosity` and the fuel's `ambient` viscosity. Both are NaN if unknown."""
    if not spec.sources:
        return _at_listed_pressures(spec, np.array(spec.T), 1e-3 * np.array(spec.ambient_viscosity or np.nan))
    pool = viscosity_pool(provenance, spec.sources)
    points = provenance.exclude(pool.table, spec.exclude)
    refuse_varying_composition(pool, points, "a prediction")
    is_ambient = points["p"] <= AMBIENT_LIMIT
    if spec.components and not is_ambient.any() and not spec.p:
        return points.with_values({"ambient": np.nan})  # it will be calculated from the components
    if is_ambient.all() and not spec.p:
        raise InputError(f"{spec.name} has ambient points only. Give 'p', the pressures at which to predict.")
    unmeasured = _at_listed_pressures(spec, np.unique(points["T"][is_ambient]), np.nan)
    return with_ambient_viscosity(provenance, spec.name, points, concatenate([points.take(~is_ambient), unmeasured]))


def _at_listed_pressures(spec: PredictionSpec, T: Array, ambient: Array | float) -> Table:
    """Return every combination of these temperatures with the prediction's pressures. `ambient` goes with `T`."""
    states = states_at(np.repeat(T, len(spec.p)), np.tile(np.array(spec.p) * 1e6, len(T)))
    ambient = np.repeat(np.broadcast_to(ambient, len(T)), len(spec.p))
    return states.with_values({"viscosity": np.nan, "ambient": ambient}).with_labels(file=spec.name)


def _normalised_at(provenance: Provenance, about: str, correlation: Correlation, states: Table) -> Array:
    values = form_of(correlation).calculate(values_of(correlation), states)
    provenance.notices.extend(warnings_at(correlation, states, values), about=about)
    return values
