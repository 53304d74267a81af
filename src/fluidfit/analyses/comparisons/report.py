"""Several comparisons side by side: an AARD table for each source and property, and figures that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention, statistics
from fluidfit.properties.quantities import quantity
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONVENTION = Convention()


@dataclass(frozen=True, eq=False)
class ComparedData:
    """One property from one source, beside one correlation."""

    correlation: str
    equation_of_state: Mapping[str, str] | None
    fluid: str
    source: str
    property: str
    table: Table
    calculated: Array


def row(series: ComparedData) -> dict[str, Any]:
    names = ("correlation", "equation_of_state", "fluid", "source", "property")
    return {name: getattr(series, name) for name in names} | {"statistics": asdict(statistics(_deviations(series)))}


def statistics_csv(series: Sequence[ComparedData], synthetic: bool) -> bytes:
    header = ["correlation", "fluid", "source", "property", "n", "AARD/%", "bias/%", "RMS/%", "max/%"]
    rows = [[s.correlation, s.fluid, s.source, s.property, *row(s)["statistics"].values()] for s in series]
    return csv_bytes(header, rows, [f"d = {_CONVENTION.formula}", *["synthetic: some of these data are"] * synthetic])


def grids(series: Sequence[ComparedData]) -> list[ReportTable]:
    """One table for each correlation, ordered by property."""
    header = ["property", "source", "n", "T/K", "p/MPa", "AARD/%", "bias/%", "max/%"]
    groups: dict[str, list[ComparedData]] = {}
    for one in series:
        groups.setdefault(f"{one.fluid} ({one.correlation})", []).append(one)
    note = f"Deviation d = {_CONVENTION.formula}. AARD is the mean of |d|, and bias the mean of d."
    return [
        ReportTable(title, header, [_cells(one) for one in sorted(group, key=lambda one: one.property)], note)
        for title, group in groups.items()
    ]


def picture(name: str, caption: str, measurand: str, series: Sequence[ComparedData], synthetic: bool) -> Picture:
    shown = [one for one in series if one.property == measurand]
    return Picture(
        name, caption or f"{measurand.replace('_', ' ')} against temperature", lambda: _draw(shown, synthetic)
    )


def _deviations(series: ComparedData) -> Array:
    return _CONVENTION.percent(series.table.measured, series.calculated)


def _cells(series: ComparedData) -> list[str]:
    found = statistics(_deviations(series))
    figures = [significant(value, 2) for value in (found.aard, found.bias, found.max)]
    spans = [_span(series.table, name) for name in ("T", "p")]
    return [series.property.replace("_", " "), series.source, str(found.n), *spans, *figures]


def _span(table: Table, name: str) -> str:
    values = table[name][np.isfinite(table[name])] / quantity(name).scale if name in table else np.empty(0)
    return " to ".join(dict.fromkeys(general(end(values), 3) for end in (np.min, np.max))) if values.size else MISSING


def _draw(series: Sequence[ComparedData], synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    figure, (above, below) = style.new_panels(2, 1, (style.COLUMN[0], 4.0), sharex=True, height_ratios=[3, 2])
    known = quantity(series[0].property)
    has_sources = len({one.source for one in series}) > 1
    for index, one in enumerate(series):
        table, label = one.table, style.plain(f"{one.fluid}, {one.source}" if has_sources else one.fluid)
        T, order = table["T"], np.argsort(table["T"])
        above.plot(T, table.measured / known.scale, label=f"{label}, measured", **style.marker(index))
        # Points at several pressures lie on no one curve.
        is_curve = len(T) > 1 and ("p" not in table or not np.ptp(table["p"]) > 0.05e6)
        look = style.line(index) if is_curve else style.marker(index, hollow=True)
        above.plot(T[order], one.calculated[order] / known.scale, label=f"{label}, calculated", **look)
        below.plot(T, _deviations(one), **style.marker(index))
    style.zero_line(below)
    above.set(ylabel=style.axis_label(known.name), yscale="log" if known.name == "vapour_pressure" else "linear")
    below.set(xlabel=style.axis_label("T"), ylabel=style.deviation_label(known.name, _CONVENTION))
    style.legend(figure)
    if synthetic:
        style.mark_synthetic(figure)
    return figure
