"""The figure of a fit's derived quantities: one panel for each, along a few isotherms or isobars."""

from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, concatenate
from fluidfit.models.correlation import form_of
from fluidfit.models.derived import ISENTROPIC_COMPRESSIBILITY, THERMAL_PRESSURE
from fluidfit.properties.quantities import Quantity, quantity
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label, over
from fluidfit.report.levels import Level, levels
from fluidfit.report.marks import BLACK, Band, Curve, ErrorBars, Mark, Ordered, Scatter, Series
from fluidfit.report.result.derived import derived_columns, fitted_states, spread
from fluidfit.report.result.points import COVERAGE
from fluidfit.report.result.record import Record

_MAX_CURVES = 6
_STEPS = 30  # states along a curve
_MAX_POINTS = 300
_LEAST_SPAN = {"T": 1.0, "p": 0.25e6}  # in SI; a shorter curve is not drawn


@dataclass(frozen=True, eq=False)
class _Line:
    """The states along one isotherm or isobar."""

    label: str
    series: Series
    states: Table


def derived_pictures(record: Record) -> list[Picture]:
    """Return the figure, or nothing if the fit has no derived quantities to draw."""
    panels: dict[Quantity, Panel] = {}
    sentences = []
    if (states := fitted_states(record)) is not None:
        inputs = form_of(record.correlation).inputs
        x = "p" if _lines(states, "p", inputs) else "T"
        if lines := _lines(states, x, inputs):
            quantities, columns = derived_columns(record, concatenate([line.states for line in lines]))
            panels = {known: _curve_panel(known, x, lines, columns) for known in quantities}
        if panels:
            sentences.append("The curves follow from the correlation.")
        if any(isinstance(mark, Band) for panel in panels.values() for mark in panel.marks):
            sentences.append("Their bands leave out the error of the form itself.")
    if record.isentropic is not None:
        panels[ISENTROPIC_COMPRESSIBILITY] = _point_panel(record.isentropic)
        sentences.append(f"The points combine the correlation with measurements. Their bars are for k = {COVERAGE}.")
    panels.pop(THERMAL_PRESSURE, None)  # each panel takes time to draw, and the internal pressure says nearly the same
    if not panels:
        return []
    names = [known.name.replace("pressure_viscosity", "pressure-viscosity").replace("_", " ") for known in panels]
    if len(names) > 1:
        names = [f"({letter}) {name}" for letter, name in zip("abcd", names, strict=False)]
    of_fluid = f" of {record.correlation.fluid}" if record.correlation.fluid else ""
    caption = " ".join([f"Derived quantities{of_fluid}: {', '.join(names)}.", *sentences])
    columns_of_panels, is_synthetic = 3 if len(panels) == 3 else 2, bool(record.summary.get("synthetic"))
    return [Picture("derived", caption, list(panels.values()), columns=columns_of_panels, synthetic=is_synthetic)]


def _lines(states: Table, x: str, inputs: tuple[str, ...]) -> list[_Line]:
    """Return lines along x that span the fitted states. Each stays in one phase."""
    if x not in inputs:
        return []
    other = "T" if x == "p" else "p"
    groups = [("", states)]
    if other in inputs:
        groups = [(_label(level, other), states.take(level.members)) for level in levels(other, states[other])]
    groups = [(label, group) for label, group in groups if np.ptp(group[x]) >= _LEAST_SPAN[x]]
    chosen = spread(np.arange(len(groups)), _MAX_CURVES)
    lines = []
    for number, (label, group) in enumerate(groups[index] for index in chosen):
        phases = group.label("phase")
        for piece in (group.take(rows) for rows in (phases == "gas", phases != "gas") if rows.any()):
            line = Table({x: np.linspace(piece[x].min(), piece[x].max(), _STEPS)})
            line = line.with_values({other: np.median(piece[other])} if other in inputs else {})
            line = line.with_labels(property=piece.label("property")[0], phase=piece.label("phase")[0])
            lines.append(_Line(label, Ordered(number, len(chosen)) if len(chosen) > 1 else BLACK, line))
    return lines


def _label(level: Level, name: str) -> str:
    """Name an isotherm or an isobar. Points that form neither get a line through the middle of each range."""
    return f"{level.centre / quantity(name).scale:.4g} {quantity(name).unit}" if level.is_range else level.label


def _curve_panel(known: Quantity, x: str, lines: list[_Line], columns: dict[str, Array]) -> Panel:
    values = columns[known.name] / known.scale
    half_widths = COVERAGE * columns.get(f"u_{known.name}", np.full(len(values), np.nan)) / known.scale
    curves: list[Mark] = []
    bands: list[Mark] = []
    for line, y, half_width in zip(lines, values.reshape(-1, _STEPS), half_widths.reshape(-1, _STEPS), strict=True):
        along = line.states[x] / quantity(x).scale
        curves.append(Curve(along, y, line.series, line.label))
        if np.isfinite(half_width).any():
            bands.append(Band(along, y - half_width, y + half_width, f"uncertainty of the fit (k = {COVERAGE})"))
    return Panel(Axis(axis_label(x)), Axis(over(Math(known.latex), known.unit)), [*curves, *bands])


def _point_panel(points: Table) -> Panel:
    known, points = ISENTROPIC_COMPRESSIBILITY, points.take(spread(np.arange(len(points)), _MAX_POINTS))
    x = "p" if np.ptp(points["p"]) >= _LEAST_SPAN["p"] else "T"
    along, y = points[x] / quantity(x).scale, points[known.name] / known.scale
    half_width = COVERAGE * points.u[known.name] / known.scale
    marks: list[Mark] = [Scatter(along, y, BLACK), ErrorBars(along, y, half_width, BLACK)]
    return Panel(Axis(axis_label(x)), Axis(over(Math(known.latex), known.unit)), marks)
