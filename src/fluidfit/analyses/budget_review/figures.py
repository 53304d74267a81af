"""The figures of a budget, and of a budget applied to data."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import significant
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.properties.quantities import quantity
from fluidfit.report.figures import COLUMN_WIDTH, PAGE_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Label, Math, axis_label, deviation_label, over
from fluidfit.report.marks import Band, Bars, ErrorBars, Histogram, Mark, ReferenceLine, Scatter
from fluidfit.report.scales import has_relative_deviations, shown_deviations
from fluidfit.report.smooth_band import smooth_band
from fluidfit.report.tables import Row

_MAX_BARS = 15
_LONGEST_NAME = 48  # letters, which a figure prints in two lines
_BINS = 80


def contribution_picture(summary: Row, names: Sequence[str]) -> Picture:
    """Return bars of the largest contributions. `names` has a text for each of the components."""
    contributions = [component["contribution"] for component in summary["components"]]
    largest = sorted(range(len(contributions)), key=lambda index: -contributions[index])[:_MAX_BARS]
    lengths = [summary["u"], *(contributions[index] for index in largest)]
    bars = Bars(
        names=["combined", *(names[index][:_LONGEST_NAME] for index in largest)],
        lengths=lengths,
        series=[None, *(0 for _ in largest)],
        notes=[significant(length, 2) for length in lengths],
    )
    x_axis = Axis(over(Math(r"|c_i|\,u(x_i)"), summary["unit"]), limits=(0, 1.3 * max(bars.lengths) or 1))
    return Picture(
        "contributions",
        "The combined standard uncertainty, and the largest contributions to it. The numbers are the bars' lengths.",
        [Panel(x_axis, Axis(), [bars])],
        size=(COLUMN_WIDTH, 0.9 + 0.28 * len(largest)),
    )


def monte_carlo_picture(summary: Row, samples: Array) -> Picture:
    """Return a histogram of the Monte Carlo trials, which are given in the budget's unit."""
    simulated, value, U = summary["monte_carlo"], summary["value"], summary["U"]
    intervals = {
        "Monte Carlo interval": (simulated["low"] - value, simulated["high"] - value),
        "linear interval": (-U, U),
    }
    ends = np.array(list(intervals.values()))
    margin = 0.3 * np.ptp(ends)
    counts, edges = np.histogram(samples - value, _BINS, (ends.min() - margin, ends.max() + margin))
    marks: list[Mark] = [Histogram(edges, counts / counts.max())]
    for series, (label, interval) in enumerate(intervals.items()):
        marks += [ReferenceLine("x", end, series, label) for end in interval]
    x_axis = Axis(over("deviation from the estimate", summary["unit"]), limits=(edges[0], edges[-1]))
    return Picture(
        "monte-carlo",
        "The Monte Carlo distribution and its interval, compared with the linear interval.",
        [Panel(x_axis, Axis("relative frequency", limits=(0, 1.1)), marks)],
    )


def sweep_picture(measurand: str, points: Table) -> Picture:
    known = quantity(measurand)
    if has_relative_deviations(measurand, points.measured):
        kind, U = "relative expanded", 100 * points["U"] / np.abs(points.measured)
        label: Label = Math(rf"100\,U({known.latex})/{known.latex}")
    else:
        kind, U = "expanded", points["U"] / known.scale
        label = over(Math(f"U({known.latex})"), known.unit)
    y_axis = Axis(label, limits=(0, 1.15 * U.max() or 1))
    worst = [U.argmax()]

    def marks(variable: str) -> list[Mark]:
        x = _shown(points, variable)
        ring = Scatter(x[worst], U[worst], label="worst point", role="highlight")
        return [
            *_points_by(
                points.label("dominant"),
                x,
                U,
                {name: f"largest contribution: {name}" for name in set(points.label("dominant")) if name},
            ),
            ring,
        ]

    caption = f"The budget's {kind} uncertainty at each point. The ring marks the largest."
    return _against_state("sweep", caption, points, y_axis, marks, has_zero_line=False)


def residual_picture(measurand: str, points: Table, second: Table | None, source_names: Mapping[str, str]) -> Picture:
    """Return the deviations of the budget's own data, and those of a second source with its error bars."""
    in_percent = has_relative_deviations(measurand, points.measured)

    def deviations_and_U(table: Table) -> tuple[Array, Array]:
        measured = table.measured
        unit = np.abs(measured) / 100 if in_percent else quantity(measurand).scale
        deviations = shown_deviations(measurand, measured, measured - table["residual"], Convention(), in_percent)
        return deviations, 2 * table.u_measured / unit

    def marks(variable: str) -> list[Mark]:
        x, (y, U), sources = _shown(points, variable), deviations_and_U(points), points.label("source")
        is_alone = second is None and len(set(sources)) == 1
        found: list[Mark] = [*_points_by(sources, x, y, {sources[0]: ""} if is_alone else source_names)]
        label = "uncertainty from the budget (k = 2)"
        if band := smooth_band(x, U):
            found.append(Band(band.x, -band.half_width, band.half_width, label))
        else:
            found.append(ErrorBars(x, y, U, 0, label))
        if second is not None and variable in second:
            x, (y, U), first_series = _shown(second, variable), deviations_and_U(second), len(set(sources))
            for series, source in enumerate(dict.fromkeys(second.label("source")), first_series):
                rows, name = second.label("source") == source, source_names.get(source, source)
                found.append(Scatter(x[rows], y[rows], series, name))
                found.append(ErrorBars(x[rows], y[rows], U[rows], series, f"uncertainty of {name} (k = 2)"))
        return found

    caption = "Deviations from the correlation, and twice the standard uncertainty that the budget assigns."
    if second is not None:
        caption += " The points with error bars are those of the second source that could be compared."
    return _against_state("residuals", caption, points, Axis(deviation_label(measurand, in_percent=in_percent)), marks)


def normalised_error_picture(pairs: Table, source_names: Mapping[str, str]) -> Picture:
    sources = list(dict.fromkeys(pairs.label("source")))
    names = source_names if len(sources) > 1 else {sources[0]: ""}

    def marks(variable: str) -> list[Mark]:
        points = _points_by(pairs.label("source"), _shown(pairs, variable), pairs["En"], names)
        return [*points, ReferenceLine("y", -1), ReferenceLine("y", 1)]

    of = "the second source" if len(sources) > 1 else source_names.get(sources[0], sources[0])
    caption = f"Normalised errors of {of}. Between the dashed lines the two sources agree."
    limit = 1.15 * max(1.0, np.abs(pairs["En"]).max())
    return _against_state(
        "normalised-error", caption, pairs, Axis(Math(r"E_\mathrm{n}"), limits=(-limit, limit)), marks
    )


def _against_state(
    name: str,
    caption: str,
    table: Table,
    y_axis: Axis,
    marks: Callable[[str], list[Mark]],
    has_zero_line: bool = True,
) -> Picture:
    """Return a panel against T, and one against p if that varies. `marks` builds a panel's marks from its variable."""
    panels = [Panel(Axis(axis_label("T")), y_axis, marks("T"), has_zero_line=has_zero_line)]
    if "p" in table and np.ptp(table["p"]) > 0:
        unlabelled = Axis(limits=y_axis.limits)
        panels.append(Panel(Axis(axis_label("p")), unlabelled, marks("p"), has_zero_line=has_zero_line))
        caption += " Panel (a) is against temperature, and panel (b) against pressure."
    size = (PAGE_WIDTH if len(panels) > 1 else COLUMN_WIDTH, 2.6)
    return Picture(name, caption, panels, size=size, shared_axis="y")


def _shown(table: Table, variable: str) -> Array:
    return table[variable] / quantity(variable).scale


def _points_by(groups: Array, x: Array, y: Array, labels: Mapping[str, str]) -> list[Scatter]:
    """Return one series of points for each distinct name in `groups`. A name that `labels` lacks is its own label."""
    return [
        Scatter(x[groups == name], y[groups == name], series, labels.get(name, name))
        for series, name in enumerate(dict.fromkeys(groups))
    ]
