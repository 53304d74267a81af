"""The uncertainty of the data, as a band or as error bars, and that of the fit, along the x axis of a figure."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table
from fluidfit.models.correlation import band_factor, form_of, propagate, spread_of
from fluidfit.report.marks import ErrorBars, legend_error_bar
from fluidfit.report.result.plots.contents import FigureContents
from fluidfit.report.result.plots.curves import calculate_along, curve_states
from fluidfit.report.result.plots.markers import DataSeries
from fluidfit.report.result.plots.uncertainty_labels import uncertainty_labels
from fluidfit.report.result.points import COVERAGE
from fluidfit.report.smooth_band import Uncertainty, smooth_band

_MAX_SAMPLED_POINTS = 1500
_STATES_ON_A_CURVE = 40  # each takes time with an equation of state


def stated_uncertainty(contents: FigureContents) -> tuple[Uncertainty, str] | None:
    """Return the smoothed local mean of the uncertainty of the first source that has one, and its label.

    Sources are not mixed, because the band could then not say whose uncertainty it is. There is no band if that source
    has error bars, which show the same.
    """
    points = contents.points
    if spread := spread_of(contents.record.correlation):  # a consensus has many sources, and their spread says more
        size = np.abs(points.calculated) / 100 if contents.in_percent else points.scale
        band = _band(contents, contents.x_values, COVERAGE * spread.at(points.table, points.calculated) / size, np.mean)
        return (band, f"spread between laboratories (k = {COVERAGE})") if band else None
    width = points.stated_percent if contents.in_percent else COVERAGE * points.u / points.scale
    is_stated = (width > 0) & ~points.has_role("added")
    if contents.ranks_sources:  # the uncertainty of one paper among many would say nothing
        is_stated &= contents.is_own
    for name in points.distinct("source"):
        chosen = is_stated & (points.label("source") == name)
        if chosen.any() and name in contents.sources_with_error_bars:
            return None
        if band := _band(contents, contents.x_values[chosen], width[chosen], np.mean):
            return band, uncertainty_labels(contents, [name])[0]
    return None


def error_bars(contents: FigureContents, all_series: Sequence[DataSeries], y: Array) -> list[ErrorBars]:
    """Return the error bars of each series and their entries for the legend, given each point's y value."""
    points, sources = contents.points, contents.sources_with_error_bars
    if not sources:
        return []
    unit = points.scale
    if contents.spec.kind == "deviations" and contents.in_percent:
        is_of_measured = contents.record.convention.denominator == "measured"
        unit = np.abs(points.measured if is_of_measured else points.calculated) / 100
    with np.errstate(all="ignore"):
        width = COVERAGE * points.u / unit
    has_bar = np.isin(points.label("source"), sources) & (width > 0) & np.isfinite(width + y + contents.x_values)
    bars = [
        ErrorBars(contents.x_values[chosen], y[chosen], width[chosen], series.series)
        for series in all_series
        if (chosen := series.members & has_bar).any()
    ]
    return [*bars, *map(legend_error_bar, uncertainty_labels(contents, sources))]


def fit_uncertainty(contents: FigureContents) -> Uncertainty | None:
    """Return the correlation's uncertainty: on its curve if it has only one, and otherwise the smoothed local maximum.

    It is calculated for the points that count in the statistics. If the figure has none of those, all points are used.
    """
    correlation, points = contents.record.correlation, contents.points
    factor = band_factor(correlation)
    if factor is None or not factor.any():
        return None

    def width(table: Table, calculated: Array) -> Array:
        u = propagate(correlation, form_of(correlation).complete(table), factor)
        with np.errstate(all="ignore"):
            return np.asarray(COVERAGE * u / (np.abs(calculated) / 100 if contents.in_percent else points.scale[0]))

    counted = points.counted or points
    try:
        curves = curve_states(replace(contents, points=counted, overlays={}), _STATES_ON_A_CURVE)
        if len(curves) == 1 and (calculated := calculate_along(correlation, curves)):
            on_curve = width(curves[0].table, calculated[0])
            if np.isfinite(on_curve).all() and on_curve.any():
                return Uncertainty(curves[0].x, on_curve)
        sample = counted.sample(_MAX_SAMPLED_POINTS)
        at_points = width(sample.table, sample.calculated)
    except (InputError, ComputationError):
        return None
    return _band(contents, contents.x_values[np.isin(points.rows, sample.rows)], at_points, np.max)


def _band(contents: FigureContents, x: Array, width: Array, summarise: Callable[[Array], float]) -> Uncertainty | None:
    return smooth_band(x, width, summarise, contents.spec.x_scale == "log", contents.widest_gap)
