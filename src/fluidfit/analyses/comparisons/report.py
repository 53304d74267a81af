"""What a study of several comparisons shows: a table of deviations for each correlation, and shared figures."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, span
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention, Statistics, statistics
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading
from fluidfit.report.figures import COLUMN_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import axis_label, deviation_label
from fluidfit.report.marks import BLACK, Curve, Mark, Scatter
from fluidfit.report.result.phrases import in_words
from fluidfit.report.scales import has_relative_deviations, scale_for, shown_deviations
from fluidfit.report.tables import DEVIATION_NOTE, Column, ReportTable, rounded_number, tabulate, text

_CONVENTION = Convention()
_ISOBAR_WIDTH = 0.05e6  # Pa


@dataclass(frozen=True, eq=False)
class ComparedData:
    """The values of one property from one source, with the values that one correlation gives for them."""

    correlation: str
    equation_of_state: Mapping[str, str] | None
    fluid: str
    source: str
    property: str
    table: Table
    calculated: Array

    @cached_property
    def statistics(self) -> Statistics:
        return statistics(_CONVENTION.percent(self.table.measured, self.calculated))


def summary_entry(data: ComparedData) -> dict[str, Any]:
    """Return the entry of one comparison in the summary."""
    names = ("correlation", "equation_of_state", "fluid", "source", "property")
    return {name: getattr(data, name) for name in names} | {"statistics": asdict(data.statistics)}


def statistics_csv(compared: Sequence[ComparedData], synthetic: bool) -> bytes:
    header = ["correlation", "fluid", "source", "property", "n", "AARD/%", "bias/%", "RMS/%", "max/%"]
    rows = [
        [data.correlation, data.fluid, data.source, data.property, *asdict(data.statistics).values()]
        for data in compared
    ]
    comments = [f"d = {_CONVENTION.formula}"]
    if synthetic:
        comments.append("synthetic: some of these data are synthetic")
    return csv_bytes(header, rows, comments)


def statistics_tables(compared: Sequence[ComparedData]) -> list[ReportTable]:
    """Return one table for each correlation, with its rows ordered by property."""
    by_title: dict[str, list[ComparedData]] = {}
    for data in compared:
        by_title.setdefault(f"{data.fluid} ({data.correlation})", []).append(data)
    columns = (
        Column("property", lambda data: in_words(data.property)),
        text("source"),
        text("n", lambda data: data.statistics.n),
        Column(heading("T"), lambda data: _range_of(data.table, "T")),
        Column(heading("p"), lambda data: _range_of(data.table, "p")),
        rounded_number("AARD/%", lambda data: data.statistics.aard, digits=2),
        rounded_number("bias/%", lambda data: data.statistics.bias, digits=2),
        rounded_number("max/%", lambda data: data.statistics.max, digits=2),
    )
    return [
        tabulate(title, sorted(group, key=lambda data: data.property), *columns, note=DEVIATION_NOTE)
        for title, group in by_title.items()
    ]


def _range_of(table: Table, name: str) -> str:
    return span(table[name] / quantity(name).scale, 3) if name in table else MISSING


def picture(
    name: str, caption: str, measurand: str, compared: Sequence[ComparedData], source_names: Mapping[str, str]
) -> Picture:
    """Return a figure of one property against temperature, with its deviations in a second panel.

    `source_names` has what the legend calls those sources that are named after their files.
    """
    shown = [data for data in compared if data.property == measurand]
    all_measured = np.concatenate([data.table.measured for data in shown])
    in_percent = has_relative_deviations(measurand, all_measured)
    has_several_sources = len({data.source for data in shown}) > 1
    correlations = {data.correlation: data.fluid for data in shown}
    # The legend names only what tells the series apart. Two correlations of one fluid need their own names.
    if len(set(correlations.values())) < len(correlations):
        correlations = {label: label for label in correlations}
    values: list[Mark] = []
    deviations = []
    for series, data in enumerate(shown):
        of = correlations[data.correlation] if len(correlations) > 1 else ""
        source = source_names.get(data.source, data.source) if has_several_sources else "measured"
        values += _value_marks(data, series, of, source)
        y = shown_deviations(measurand, data.table.measured, data.calculated, _CONVENTION, in_percent)
        deviations.append(Scatter(data.table["T"], y, series))
    deviation_axis = Axis(deviation_label(measurand, _CONVENTION, in_percent))
    return Picture(
        name,
        caption
        or f"(a) The {measurand.replace('_', ' ')} against temperature. (b) Its deviations from the calculated values.",
        [
            Panel(Axis(), Axis(axis_label(measurand), scale_for(measurand, all_measured)), values),
            Panel(Axis(axis_label("T")), deviation_axis, deviations, has_zero_line=True),
        ],
        columns=1,
        size=(COLUMN_WIDTH, 4.4),
        row_heights=(5, 4),
        shared_axis="x",
    )


def _value_marks(data: ComparedData, series: int, correlation: str, source: str) -> list[Mark]:
    """`correlation` is what the legend calls the correlation, and is "" if the figure has only one."""
    table, unit = data.table, quantity(data.property).scale
    prefix = f"{correlation}, " if correlation else ""
    measured = Scatter(table["T"], table.measured / unit, series, prefix + source)
    order = np.argsort(table["T"])
    T, calculated = table["T"][order], data.calculated[order] / unit
    has_several_pressures = "p" in table and np.ptp(table["p"]) > _ISOBAR_WIDTH
    if len(table) == 1 or has_several_pressures:  # then no single curve passes through the calculated values
        return [measured, Scatter(T, calculated, label="calculated at each point", role="calculated")]
    if not correlation:
        return [measured, Curve(T, calculated, BLACK, "calculated")]
    label = f"{prefix}calculated" if source == "measured" else f"{prefix}calculated for {source}"
    return [measured, Curve(T, calculated, series, label, dashes=series)]
