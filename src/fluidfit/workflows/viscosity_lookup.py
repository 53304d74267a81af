"""One fluid's viscosity at any T and p: from a correlation, from a new fit, or by interpolating measured points.

The studies of viscosity under `analyses` and `instruments` share these functions.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet, Measurements, Origin
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.deviations import Convention
from fluidfit.fitting.engine import Options, fit_form
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, calculated_at, form_of, lasting_warnings, warnings_at
from fluidfit.models.viscosity.ambient import positive_viscosities
from fluidfit.workflows import catalogue, fit
from fluidfit.workflows.compared_data import ComparedSource
from fluidfit.workflows.points import Deviation
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source, apply_source_settings
from fluidfit.workflows.study import Study

# `Interpolation` extrapolates at most this far beyond the measured points.
_MARGIN_T = 1.0  # K
_MARGIN_P = 2e6  # Pa
# States that differ by no more than these count as the same.
_SAME_T = 0.1  # K
_SAME_P = 0.1e6  # Pa
# A figure counts a measured point as on its isotherm, or on its isobar, if the point lies this near to it.
_NEAR = {"T": 0.5, "p": 0.5e6}  # K and Pa


class ViscosityStudy(Study):
    """A study whose deviations, from all its fits and predictions, have the one definition in its key `deviation`."""

    deviation: Deviation = Deviation()

    @property
    def convention(self) -> Convention:
        return Convention(self.deviation.sign, self.deviation.denominator)

    def deviation_summary(self) -> dict[str, str]:
        """Return `deviation` of the JSON, as a fit has it."""
        return {"formula": self.convention.formula, **asdict(self.convention)}


def states_at(T: Array | float, p: Array | float) -> Table:
    """Return a table of liquid states at which a viscosity can be calculated."""
    T, p = np.broadcast_arrays(np.atleast_1d(T), p)
    return Table({"T": T, "p": p}).with_labels(property="viscosity", phase="liquid")


def points_at(points: Table, name: str, value: float) -> Table:
    """Return the points of one isotherm (`name` is "T") or of one isobar ("p"). `value` is in SI."""
    return points.take(np.abs(points[name] - value) <= _NEAR[name])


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
    """Return the correlation's viscosity at each state (NaN where it is not positive), and the warnings there."""
    table, values = calculated_at(correlation, states_at(states["T"], states["p"]))
    return np.where(values > 0, values, np.nan), warnings_at(correlation, table, values)


def from_data_or_correlation(provenance: Provenance, name: str, source: ComparedSource, states: Table) -> Table:
    """Return the states with the viscosity that `source` gives there, and with its uncertainty if one is stated.

    `name` is the fluid's name in messages.
    """
    if source.correlation:
        values, notices = from_correlation(viscosity_correlation(provenance, source.correlation), states)
        provenance.notices.extend(notices, about=name)
        table = states_at(states["T"], states["p"]).with_values({"viscosity": values}).with_labels(file=name)
        # This applies the uncertainty that the study states. The source's `where` must not remove any state.
        try:
            return apply_source_settings(source.model_copy(update={"where": {}}), DataSet(table, "viscosity"))[0].table
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
    points = viscosity_pool(provenance, [source]).table
    values = Interpolation(points)(states)
    relative_u = points.u_measured / points.measured
    median_relative_u = np.nanmedian(relative_u) if np.isfinite(relative_u).any() else np.nan
    return states.with_values({"viscosity": values}).with_u({"viscosity": median_relative_u * values})


def default_form(points: Table) -> str:
    """Return the name of the form that `fit` would choose, or of the form for one isotherm if there is only one."""
    has_several_isotherms = isotherms(points["T"]).any()
    return registry.default_model("viscosity", points) if has_several_isotherms else "viscosity-isotherm"


def fit_within_study(provenance: Provenance, name: str, study: fit.Spec) -> fit.Fitted:
    """Run a fit as one step of a larger study, which takes over its warnings. `name` begins each of its messages."""
    try:
        result = fit.fit_study(study)
    except MissingDataError:
        raise
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error
    new_notices = [notice for notice in result.record.notices if notice not in provenance.notices]
    provenance.notices.extend(new_notices, about=name)
    provenance.succeeded &= result.record.summary["fit"]["converged"]
    return result


def as_source(origin: Origin, table: Table, fluid: str | None, block: int | None = None) -> Source:
    """Make a fit's source of a table that was calculated from `origin`. `block` numbers the tables of one origin."""
    source = Source(path=origin.name, label=origin.name)
    dataset = DataSet(table, table.label("property")[0], fluid, block)
    return source.with_measurements(Measurements(replace(origin, path=None), (dataset,)))


class Interpolation:
    """Interpolates measured viscosities. Call it with a table of states; it gives NaN too far from the points.

    A smooth curve is fitted to the points, and their deviations from it are interpolated. So a state that was
    measured gets exactly its measured value. If the points are too few for a curve, only those states get a value.
    """

    def __init__(self, points: Table) -> None:
        self.points = points
        self.curve = _smooth_curve(points)

    def __call__(self, states: Table) -> Array:
        measured = self.points["viscosity"]
        if self.curve is None:
            return _mean_at_same_state(self.points, measured, states)
        return self.curve(states) * _interpolate(self.points, measured / self.curve(self.points), states)


def _smooth_curve(points: Table) -> Callable[[Table], Array] | None:
    """Return the default form fitted to the points, as a function of the states. Return None if they are too few."""
    form = registry.build(default_form(points), {})
    try:
        coefficients = fit_form(form, form.prepare(points, None, {}).table, Options()).values
    except InputError:
        return None
    return lambda states: form.calculate(coefficients, states)


def _mean_at_same_state(points: Table, values: Array, states: Table) -> Array:
    """Return, for each state, the mean of the values of the points at that state, or NaN if there are none."""
    is_same_T = np.abs(states["T"][:, None] - points["T"]) <= _SAME_T
    is_same_p = np.abs(states["p"][:, None] - points["p"]) <= _SAME_P
    is_same = is_same_T & is_same_p
    with np.errstate(invalid="ignore"):
        return np.where(is_same, values, 0.0).sum(axis=1) / is_same.sum(axis=1)


def _interpolate(points: Table, values: Array, states: Table) -> Array:
    """Interpolate linearly in p along each isotherm, and then in T between the isotherms that cover that pressure."""
    is_one_isobar = np.ptp(points["p"]) < _MARGIN_P
    isotherm_of_point = isotherms(points["T"], _SAME_T if is_one_isobar else 1.0)
    T = _group_means(isotherm_of_point, points["T"])
    on_isotherms = np.empty((len(T), len(states)))
    for index in range(len(T)):
        rows = isotherm_of_point == index
        on_isotherms[index] = _along_isotherm(points["p"][rows], values[rows], states["p"])
    # One isotherm says nothing about the dependence on T, so it is not extrapolated.
    margin = _MARGIN_T if len(T) > 1 else _SAME_T + np.ptp(points["T"])
    result = np.full(len(states), np.nan)
    for row, T_state in enumerate(states["T"]):
        covers = np.isfinite(on_isotherms[:, row])
        if covers.any() and T[covers][0] - margin <= T_state <= T[covers][-1] + margin:
            result[row] = np.interp(T_state, T[covers], on_isotherms[covers, row])
    return result


def _along_isotherm(p: Array, values: Array, p_states: Array) -> Array:
    """Return the values interpolated to `p_states`, or NaN too far outside `p`. Repeated points are averaged."""
    group = isotherms(p, _SAME_P)
    p, values = _group_means(group, p), _group_means(group, values)
    is_covered = (p_states > p[0] - _MARGIN_P) & (p_states < p[-1] + _MARGIN_P)
    return np.where(is_covered, np.interp(p_states, p, values), np.nan)


def _group_means(group: Array, values: Array) -> Array:
    return np.bincount(group, values) / np.bincount(group)
