"""The three kinds of figure of a result: the deviations, the property with its curves, and the map of states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.correlation import Correlation, calculated_at
from fluidfit.properties.quantities import quantity
from fluidfit.report.figures import Axis, Panel
from fluidfit.report.labels import Label, axis_label, deviation_label
from fluidfit.report.marks import BLACK, Band, Curve, ErrorBars, Mark, Scatter, legend_line
from fluidfit.report.result.plots.bands import error_bars, fit_uncertainty, stated_uncertainty
from fluidfit.report.result.plots.contents import FigureContents
from fluidfit.report.result.plots.curves import calculate_along, curve_states
from fluidfit.report.result.plots.markers import data_marks, series_of
from fluidfit.report.result.points import COVERAGE
from fluidfit.report.scales import shown_deviations
from fluidfit.report.smooth_band import Uncertainty

# The y axis of deviations is not widened without limit, or the points would be squeezed onto the zero line.
_OUTLIER_FACTOR = 6  # times the 90th percentile of a source's deviations; a point further out is drawn at the edge
_WORST_PAPER = 24  # times the deviations of a typical paper
_WIDEST_BAND = 12  # times the largest deviation on the scale
_FARTHEST_OVERLAY = 30  # times the largest deviation on the scale
_MARGIN = 0.07  # of the range of the axis
_SAME_LINE = 0.015  # of the range of the deviations; two lines that are closer look like one

_MAX_CALCULATED_POINTS = 1000  # of a correlation that cannot be drawn as a curve


def panel(contents: FigureContents) -> Panel:
    if contents.spec.kind == "deviations":
        return _deviation_panel(contents)
    if contents.spec.kind == "property":
        return _property_panel(contents)
    marks = data_marks(contents, series_of(contents), contents.points.shown(contents.y))
    return Panel(_x_axis(contents), _y_axis(contents, axis_label(contents.y)), marks)


def _x_axis(contents: FigureContents) -> Axis:
    label = axis_label(contents.x) if contents.x else "point"
    return Axis(label, contents.spec.x_scale, contents.spec.x_limits, whole_numbers=not contents.x)


def _y_axis(contents: FigureContents, label: Label) -> Axis:
    return Axis(label, contents.spec.y_scale, contents.spec.y_limits)


def _property_panel(contents: FigureContents) -> Panel:
    points, x, unit = contents.points, contents.x_values, quantity(contents.measurand).scale
    all_series, all_states = series_of(contents), curve_states(contents)
    marks: list[Mark] = [*data_marks(contents, all_series, points.measured / unit)]
    if curves := calculate_along(contents.record.correlation, all_states):
        # The curve of an isotherm or an isobar has the colour of its points.
        numbers = {series.label: series.series for series in all_series if contents.group in points.variables}
        for states, curve in zip(all_states, curves, strict=True):
            marks.append(Curve(states.x, curve / unit, numbers.get(states.label, BLACK), thin=True))
        marks.append(legend_line("correlation", thin=True))
    else:
        sample = _sample(contents)
        marks.append(Scatter(x[sample], points.calculated[sample] / unit, label="correlation", role="calculated"))
    for number, (label, correlation) in enumerate(contents.overlays.items()):
        if curves := calculate_along(correlation, all_states):
            for states, curve in zip(all_states, curves, strict=True):
                marks.append(Curve(states.x, curve / unit, number, label, role="overlay", thin=True))
        else:
            sample, values = _at_the_points(contents, correlation)
            marks.append(Scatter(x[sample], values / unit, number, label, role="overlay"))
    marks += error_bars(contents, all_series, points.measured / unit)
    return Panel(_x_axis(contents), _y_axis(contents, axis_label(contents.measurand)), marks)


def _sample(contents: FigureContents) -> Array:
    """Return a mask of the points at which a correlation is shown if it has no curve."""
    return np.isin(contents.points.rows, contents.points.sample(_MAX_CALCULATED_POINTS).rows)


def _at_the_points(contents: FigureContents, correlation: Correlation) -> tuple[Array, Array]:
    """Return a mask of some of the points, and another correlation's values at those points."""
    sample = _sample(contents)
    return sample, calculated_at(correlation, contents.points.where(sample).table)[1]


def _deviation_panel(contents: FigureContents) -> Panel:
    points, spec = contents.points, contents.spec
    deviations = _deviations(contents, points.measured, points.calculated)
    all_series, largest = series_of(contents), _largest_on_scale(contents, deviations)
    overlays, bars = _overlay_deviations(contents, largest), error_bars(contents, all_series, deviations)
    stated, stated_label = (spec.bands and stated_uncertainty(contents)) or (None, "")
    of_fit = fit_uncertainty(contents) if spec.bands else None
    limits = spec.y_limits or _deviation_limits(largest, overlays, [band for band in (stated, of_fit) if band], bars)
    marks: list[Mark] = [*data_marks(contents, all_series, deviations), *overlays, *bars]
    if stated:
        if np.nanmin(stated.half_width) > np.abs(limits).max():
            stated_label += ", beyond the scale"
        marks.append(Band(stated.x, -stated.half_width, stated.half_width, stated_label))
    if of_fit:
        upper = Curve(of_fit.x, of_fit.half_width, label=f"uncertainty of the fit (k = {COVERAGE})", role="uncertainty")
        marks += [replace(upper, y=-upper.y, label=""), upper]
    label = deviation_label(contents.measurand, contents.record.convention, contents.in_percent)
    return Panel(_x_axis(contents), Axis(label, limits=limits), marks, has_zero_line=True)


def _deviations(contents: FigureContents, measured: Array, calculated: Array) -> Array:
    return shown_deviations(contents.measurand, measured, calculated, contents.record.convention, contents.in_percent)


def _overlay_deviations(contents: FigureContents, largest: float) -> list[Curve | Scatter]:
    """Return the deviations of the other correlations, whose values are treated as if they were measurements.

    They are drawn along the lowest and the highest isotherm or isobar. If there is none, they are drawn at the points.
    """
    all_states = curve_states(contents) if contents.overlays else []
    if len(all_states) > 2:
        all_states = [all_states[0], all_states[-1]]
    own_curves = calculate_along(contents.record.correlation, all_states)
    marks: list[Curve | Scatter] = []
    patterns: dict[str, int] = {}  # the number of each label's pattern of dashes
    for number, (name, correlation) in enumerate(contents.overlays.items()):
        if own_curves and (other_curves := calculate_along(correlation, all_states)):
            lines = [
                Curve(states.x, _deviations(contents, other, own), label=states.label, role="overlay")
                for states, other, own in zip(all_states, other_curves, own_curves, strict=True)
            ]
            for line in _merged_if_same(lines, largest):
                label = f"{name}, {line.label}" if line.label else name
                marks.append(replace(line, series=patterns.setdefault(label, len(patterns)), label=label))
        else:
            sample, other = _at_the_points(contents, correlation)
            deviations = _deviations(contents, other, contents.points.calculated[sample])
            marks.append(Scatter(contents.x_values[sample], deviations, number, name, role="overlay"))
    return marks


def _merged_if_same(lines: list[Curve], largest: float) -> list[Curve]:
    """Return one line in place of two that would lie on top of each other. `largest` is the largest deviation drawn."""
    if len(lines) != 2:
        return lines
    shorter, longer = sorted(lines, key=lambda line: np.ptp(line.x))
    is_shared = (shorter.x >= longer.x[0]) & (shorter.x <= longer.x[-1])
    distance = np.abs(shorter.y - np.interp(shorter.x, longer.x, longer.y))[is_shared]
    if not len(distance) or not (distance <= _SAME_LINE * (largest + max(largest, np.abs(longer.y).max()))).all():
        return lines
    x, y = np.append(longer.x, shorter.x[~is_shared]), np.append(longer.y, shorter.y[~is_shared])
    return [replace(longer, x=np.sort(x), y=y[np.argsort(x)], label="")]


def _largest_on_scale(contents: FigureContents, deviations: Array) -> float:
    """Return the size of the largest deviation that is not an extreme outlier."""
    size, source = np.abs(deviations), contents.points.label("source")
    is_finite = np.isfinite(size)
    sets_the_scale = is_finite & ~contents.points.has_role("excluded")
    if not sets_the_scale.any():
        sets_the_scale = is_finite
    if not size[sets_the_scale].any():
        return 1.0
    usual = [np.percentile(size[sets_the_scale & (source == name)], 90) for name in set(source[sets_the_scale])]
    limit = _OUTLIER_FACTOR * max(usual)
    if contents.ranks_sources and len(usual) > 3:  # among many papers some are wrong, and must not set the scale
        own, typical = size[sets_the_scale & contents.is_own], np.median(usual)
        limit = np.clip(
            1.5 * np.percentile(size[sets_the_scale], 95), _OUTLIER_FACTOR * typical, _WORST_PAPER * typical
        )
        limit = max(limit, 2 * np.percentile(own, 90) if own.size else 0.0)
    largest = size[is_finite & (size <= limit)].max(initial=0.0)
    return float(largest or size[sets_the_scale].max())


def _deviation_limits(
    largest: float, overlays: Sequence[Curve | Scatter], bands: Sequence[Uncertainty], bars: Sequence[ErrorBars]
) -> tuple[float, float]:
    """Return limits that hold the deviations, and the overlays, bands and error bars unless those are far larger."""
    half_range = max([largest, *(band.widest for band in bands if band.widest < _WIDEST_BAND * largest)])
    values = [-half_range, half_range]
    for bar in bars:
        is_held = (np.abs(bar.y) <= largest) & (bar.half_width < _WIDEST_BAND * largest)
        values += [*(bar.y - bar.half_width)[is_held], *(bar.y + bar.half_width)[is_held]]
    for overlay in overlays:
        values += np.nan_to_num(overlay.y).clip(-_FARTHEST_OVERLAY * largest, _FARTHEST_OVERLAY * largest).tolist()
    low, high = min(values), max(values)
    return low - _MARGIN * (high - low), high + _MARGIN * (high - low)
