"""One fluid's viscosity at any states: from a correlation, from a fit, or between measured points."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet, Measurements, Origin
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.engine import Options, fit_form
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, calculated_at, form_of, lasting_warnings, warnings_at
from fluidfit.models.viscosity.ambient import positive_viscosities
from fluidfit.workflows import catalogue, fit
from fluidfit.workflows.points import ComparedSource
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source, as_stated

# How far a state may lie beyond measured points, with a smooth curve to carry them there and without one.
_REACH_T, _REACH_P = 1.0, 2e6
_SAME_T, _SAME_P = 0.1, 0.1e6


def states_at(T: Array | float, p: Array | float) -> Table:
    T, p = np.broadcast_arrays(np.atleast_1d(T), p)
    return Table({"T": T, "p": p}).with_labels(property="viscosity", phase="liquid")


def viscosity_pool(provenance: Provenance, sources: Sequence[Source]) -> Pool:
    """Read and pool the viscosities of these sources, and record them."""
    pool = gather(sources, ["viscosity"])
    positive_viscosities(pool.table)
    provenance.add_pool(pool)
    return pool


def viscosity_correlation(provenance: Provenance, name: str) -> Correlation:
    """Load a correlation of viscosity, and record it. The warnings that stay with it become the study's."""
    correlation = catalogue.load(name)
    form = form_of(correlation)
    if "viscosity" not in (form.measurand, *form.other_measurands):
        raise InputError(f"{name} gives {form.measurand}, not viscosity. Name a viscosity correlation.")
    if path := catalogue.file_of(name):
        provenance.add_file(path)
    provenance.notices.extend(lasting_warnings(correlation))
    return correlation


def from_correlation(correlation: Correlation, states: Table) -> tuple[Array, list[Notice]]:
    """Its values, and the warnings that go with them."""
    bare = states_at(states["T"], states["p"])
    table, values = calculated_at(correlation, bare)
    return np.where(values > 0, values, np.nan), warnings_at(correlation, table, values)


def default_form(points: Table) -> str:
    """As `fit` would choose, but a single isotherm is welcome."""
    return registry.default_model("viscosity", points) if isotherms(points["T"]).any() else "viscosity-isotherm"


def fitted(provenance: Provenance, subject: str, study: fit.Spec) -> fit.Fitted:
    """A fit within a larger study, which takes over its inputs and warnings."""
    try:
        result = fit.fit_study(study)
    except InputError as error:
        raise type(error)(f"{subject}: {error}") from error
    provenance.notices.extend((notice for notice in result.record.notices if notice not in provenance.notices), subject)
    provenance.succeeded &= result.record.summary["fit"]["converged"]
    return result


def as_source(origin: Origin, table: Table, fluid: str | None, part: int | None = None) -> Source:
    """A table that was calculated from `origin`, for a fit. `part` tells several from one origin apart."""
    source = Source(path=origin.name, label=origin.name)
    dataset = DataSet(table, table.label("property")[0], fluid, part)
    source._measurements = Measurements(replace(origin, path=None), (dataset,))
    return source


class Interpolation:
    """The measured viscosity at any states, NaN beyond the points' reach.

    A smooth curve carries a point to a nearby state, and the points' deviations from it are interpolated, so
    that a state that was measured gets its measured value.
    """

    def __init__(self, points: Table) -> None:
        self.points, self.curve = points, _smooth(points)

    def __call__(self, states: Table) -> Array:
        points = self.points
        if self.curve is None:
            return _at_same_state(points, points["viscosity"], states)
        return self.curve(states) * _interpolated(points, points["viscosity"] / self.curve(points), states)


def from_entry(provenance: Provenance, subject: str, entry: ComparedSource, states: Table) -> Table:
    """`states` with the viscosity of a source or a correlation, and its uncertainty where one is stated."""
    if entry.correlation:
        values, notices = from_correlation(viscosity_correlation(provenance, entry.correlation), states)
        provenance.notices.extend(notices, about=subject)
        table = states_at(states["T"], states["p"]).with_values({"viscosity": values}).with_labels(file=subject)
        try:
            return as_stated(entry.model_copy(update={"where": {}}), DataSet(table, "viscosity"))[0].table
        except InputError as error:
            raise InputError(f"{subject}: {error}") from error
    points = viscosity_pool(provenance, [entry]).table
    values, stated = Interpolation(points)(states), points.u_measured / points.measured
    typical = np.nanmedian(stated) if np.isfinite(stated).any() else np.nan
    return states.with_values({"viscosity": values}).with_u({"viscosity": typical * values})


def _smooth(points: Table) -> Callable[[Table], Array] | None:
    """None where the points are too few for any form."""
    form = registry.build(default_form(points), {})
    try:
        values = fit_form(form, form.prepare(points, None, {}).table, Options()).values
    except InputError:
        return None
    return lambda table: form.calculate(values, table)


def _at_same_state(points: Table, column: Array, states: Table) -> Array:
    near = [np.abs(states[name][:, None] - points[name]) <= most for name, most in (("T", _SAME_T), ("p", _SAME_P))]
    is_same = near[0] & near[1]
    with np.errstate(invalid="ignore"):
        return np.where(is_same, column, 0.0).sum(axis=1) / is_same.sum(axis=1)


def _interpolated(points: Table, column: Array, states: Table) -> Array:
    """Along each isotherm in p, and then in T across those that reach the state's pressure."""
    number = isotherms(points["T"], _SAME_T if np.ptp(points["p"]) < _REACH_P else 1.0)
    T = np.bincount(number, points["T"]) / np.bincount(number)
    along = np.empty((len(T), len(states)))
    for index in range(len(T)):
        p, values = points["p"][number == index], column[number == index]
        level = isotherms(p, _SAME_P)
        p, values = (np.bincount(level, x) / np.bincount(level) for x in (p, values))
        is_reached = (states["p"] > p[0] - _REACH_P) & (states["p"] < p[-1] + _REACH_P)
        along[index] = np.where(is_reached, np.interp(states["p"], p, values), np.nan)
    reach = _REACH_T if len(T) > 1 else _SAME_T + np.ptp(points["T"])  # one isotherm has no slope in T
    found = np.full(len(states), np.nan)
    for row, state in enumerate(states["T"]):
        known = np.isfinite(along[:, row])
        if known.any() and T[known][0] - reach <= state <= T[known][-1] + reach:
            found[row] = np.interp(state, T[known], along[known, row])
    return found
