"""The three kinds of figure: deviations, the property with its curves, and the map of states."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.models.correlation import Correlation, calculated_at
from fluidfit.properties.quantities import quantity
from fluidfit.report.render import style
from fluidfit.report.result.plots.bands import fit_band, stated_band
from fluidfit.report.result.plots.curves import Path, along, paths
from fluidfit.report.result.plots.markers import PointGroup, draw_points, series
from fluidfit.report.result.plots.contents import Plan
from fluidfit.report.result.points import COVERAGE

_MM_PER_INCH = 25.4
_LOWEST_PLOT = 32  # mm, with the axis and its label
_WIDEST_BAND = 12  # times the largest deviation: a wider band would flatten the points
_FARTHEST_LINE = 30  # the same for another correlation's line
_HIDING = 3000  # points, which would hide the band behind them
_WILD = 6  # times the 90th percentile of a source's deviations: further out, a point goes to the edge


def draw(plan: Plan) -> Figure:
    spec = plan.spec
    with style.house_style():
        size = (spec.size[0] / _MM_PER_INCH, spec.size[1] / _MM_PER_INCH) if spec.size else style.COLUMN
        figure, axes = style.new_figure(size)
        axes.set(xscale=spec.x_scale, yscale=spec.y_scale)
        axes.set_xlabel(style.axis_label(plan.x) if plan.x else "point")
        x = plan.points.shown(plan.x) if plan.x else plan.points.rows + 1.0
        found = series(plan)
        if spec.kind == "deviations":
            y, others = _deviations(axes, plan, x)
        elif spec.kind == "property":
            y, others = _property(axes, plan, found, x)
        else:
            y, others = plan.points.shown(plan.y), []
            axes.set_ylabel(style.axis_label(plan.y))
        _frame(axes, plan, x, y)
        entries, grow = draw_points(axes, plan, found, x, y), spec.size is None
        # The long labels of bands would squeeze many short ones into few columns.
        is_split = spec.kind == "deviations" and len(entries) > 5
        taken = style.legend(figure, entries if is_split else [*entries, *others], grow)
        taken += style.legend(figure, others if is_split else [], grow, above=True)
        if spec.size and spec.size[1] < (needed := np.ceil(taken * _MM_PER_INCH + _LOWEST_PLOT)):
            raise InputError(
                f"Figure {spec.name!r}: with its legend it needs a height of {needed:g} mm at this width. Make its "
                "size larger, or shorten the legend with group = 'none' or bands = false."
            )
        if plan.record.summary.get("synthetic"):
            style.mark_synthetic(figure)
    return figure


def is_relative(plan: Plan) -> bool:
    """Whether percentages mean anything: not for values that pass through zero."""
    measured = plan.points.measured
    return bool((measured > 0).all() or (measured < 0).all())


def _frame(axes: Axes, plan: Plan, x: Array, y: Array) -> None:
    is_shown = np.isfinite(x) & np.isfinite(y)
    for values, scale in ((x, plan.spec.x_scale), (y, plan.spec.y_scale)):
        if scale == "log":
            is_shown &= values > 0
    axes.update_datalim(np.column_stack([x, y])[is_shown])
    axes.autoscale_view()
    if plan.spec.x_limits:
        axes.set_xlim(plan.spec.x_limits)
    if plan.spec.y_limits:
        axes.set_ylim(plan.spec.y_limits)
    for axis in (axes.xaxis, axes.yaxis):
        style.plain_ticks(axis)
    if not plan.x:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))


def _deviations(axes: Axes, plan: Plan, x: Array) -> tuple[Array, list[Any]]:
    points, relative = plan.points, is_relative(plan)
    y = _difference(plan, points.measured, points.calculated)
    axes.set_ylabel(style.deviation_label(plan.measurand, plan.record.convention, relative))
    style.zero_line(axes)
    entries: list[Any] = []
    reach = _reach(plan, y)
    ends = [0.0]
    for label, where, other, own, dashes in _overlay_lines(plan, x):
        line = _difference(plan, other, own)
        entries += axes.plot(where, line, label=label, **dashes)
        ends += np.nan_to_num(line).clip(-_FARTHEST_LINE * reach, _FARTHEST_LINE * reach).tolist()
    stated, fitted = (band(plan, x, relative) if plan.spec.bands else None for band in (stated_band, fit_band))
    widths = [band.widest for band in (stated, fitted) if band]
    reach = max([reach, *(width for width in widths if width < _WIDEST_BAND * reach)])
    low, high = min(-reach, *ends), max(reach, *ends)
    axes.set_ylim(low - 0.07 * (high - low), high + 0.07 * (high - low))
    if stated:
        fills = np.nanmin(stated.half_width) > np.abs(plan.spec.y_limits or axes.get_ylim()).max()
        whose = f"uncertainty stated by {style.plain(stated.source)}" if stated.source else "stated uncertainty"
        label = f"{whose} (k = {COVERAGE}){', beyond the scale' if fills else ''}"
        look: dict[str, Any] = {"color": style.BAND, "linewidth": 0, "zorder": 0.5}
        entries.append(axes.fill_between(stated.x, -stated.half_width, stated.half_width, label=label, **look))
        for sign in (-1, 1) if len(points) > _HIDING else ():
            axes.plot(stated.x, sign * stated.half_width, color=style.BAND, linewidth=0.6, zorder=3.5)
    if fitted:
        look = {"color": "#222222", "linestyle": (0, (1, 1.3)), "linewidth": 0.8, "zorder": 3.5}
        axes.plot(fitted.x, -fitted.half_width, **look)
        entries += axes.plot(fitted.x, fitted.half_width, label=f"fit's uncertainty (k = {COVERAGE})", **look)
    return y, entries


def _difference(plan: Plan, measured: Array, calculated: Array) -> Array:
    convention = plan.record.convention
    if is_relative(plan):
        return convention.percent(measured, calculated)
    sign = 1 if convention.sign == "measured-calculated" else -1
    return sign * (measured - calculated) / quantity(plan.measurand).scale


def _reach(plan: Plan, y: Array) -> float:
    """The largest deviation that is kept on the scale. One wild point must not flatten the rest."""
    size, source = np.abs(y), plan.points.label("source")
    is_known = np.isfinite(size)
    counts = is_known & ~plan.points.has_role("excluded")
    counts = counts if counts.any() else is_known
    if not size[counts].any():
        return 1.0
    usual = max(np.percentile(size[counts & (source == name)], 90) for name in set(source[counts]))
    return float(size[is_known & (size <= _WILD * usual)].max(initial=0.0) or size[counts].max())


def _overlay_lines(plan: Plan, x: Array) -> list[tuple[str, Array, Array, Array, dict[str, Any]]]:
    """Each other correlation and ours: on the lowest and the highest isotherm or isobar, or else at the points."""
    found = paths(plan) if plan.overlays else []
    found = found[:1] + found[1:][-1:]
    own = along(plan.record.correlation, found)
    lines: list[Any] = []
    for index, (label, correlation) in enumerate(plan.overlays.items()):
        if own and (other := along(correlation, found)):
            for path, theirs, ours in zip(found, other, own, strict=True):
                name = style.plain(f"{label}, {path.label}" if path.label else label)
                lines.append((name, _abscissa(plan, path), theirs, ours, style.overlay(len(lines))))
        else:
            sample, theirs = _at_the_points(plan, correlation)
            lines.append((style.plain(label), x[sample], theirs, plan.points.calculated[sample], _crosses(index)))
    return lines


def _at_the_points(plan: Plan, correlation: Correlation) -> tuple[Array, Array]:
    """Which of the points are sampled, and another correlation's values there."""
    sample = np.isin(plan.points.rows, plan.points.sample(1000).rows)
    return sample, calculated_at(correlation, plan.points.where(sample).table)[1]


def _crosses(index: int) -> dict[str, Any]:
    return {"marker": "x+1234"[index % 6], "linestyle": "none", "color": "#555555", "markeredgewidth": 0.5}


def _property(axes: Axes, plan: Plan, found: list[PointGroup], x: Array) -> tuple[Array, list[Any]]:
    points, scale = plan.points, quantity(plan.measurand).scale
    axes.set_ylabel(style.axis_label(plan.measurand))
    routes = paths(plan)
    curves = along(plan.record.correlation, routes)
    if curves:
        colours = {one.label: style.marker(one.index)["color"] for one in found if plan.group in points.variables}
        for path, curve in zip(routes, curves, strict=True):
            axes.plot(_abscissa(plan, path), curve / scale, color=colours.get(path.label, "black"), linewidth=0.7)
        entries = axes.plot([], [], color="black", linewidth=0.7, label="correlation")
    else:
        look: dict[str, Any] = {"marker": "_", "linestyle": "none", "color": "black", "markeredgewidth": 0.6}
        sample = np.isin(points.rows, points.sample(1000).rows)
        entries = axes.plot(x[sample], points.calculated[sample] / scale, label="correlation", zorder=5, **look)
    for index, (label, correlation) in enumerate(plan.overlays.items()):
        if not (lines := along(correlation, routes) or []):
            sample, theirs = _at_the_points(plan, correlation)
            entries += axes.plot(x[sample], theirs / scale, label=style.plain(label), **_crosses(index))
        for path, curve in zip(routes, lines, strict=False):
            look = {**style.overlay(index), "linewidth": 0.6}
            entries += axes.plot(_abscissa(plan, path), curve / scale, label=style.plain(label), **look)
    return points.measured / scale, entries


def _abscissa(plan: Plan, path: Path) -> Array:
    return path.states[plan.x] / quantity(plan.x).scale
