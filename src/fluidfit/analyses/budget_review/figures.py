"""The figures of a budget, and of a budget applied to data."""

from collections.abc import Callable, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.properties.quantities import quantity
from fluidfit.report.figures import PAGE_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Label, Math, axis_label, deviation_label, over
from fluidfit.report.marks import Bars, Histogram, Mark, ReferenceLine, Scatter
from fluidfit.report.scales import has_relative_deviations, shown_deviations
from fluidfit.report.tables import Row

_MAX_BARS = 15
_LONGEST_NAME = 40  # letters
_BINS = 80


def contribution_picture(summary: Row, names: Sequence[str], shares: Sequence[str]) -> Picture:
    """Return bars of the largest contributions. `names` and `shares` have a text for each of the components."""
    contributions = [component["contribution"] for component in summary["components"]]
    largest = sorted(range(len(contributions)), key=lambda index: -contributions[index])[:_MAX_BARS]
    bars = Bars(
        names=["combined", *(names[index][:_LONGEST_NAME] for index in largest)],
        lengths=[summary["u"], *(contributions[index] for index in largest)],
        series=[None, *(0 for _ in largest)],
        notes=["", *(f"{shares[index]} %" for index in largest)],
    )
    x_axis = Axis(over(Math(r"|c_i|\,u(x_i)"), summary["unit"]), limits=(0, 1.2 * max(bars.lengths) or 1))
    return Picture(
        "contributions",
        "Each component's contribution to the standard uncertainty, with its share of the variance.",
        [Panel(x_axis, Axis(), [bars])],
        size=(5.0, 0.9 + 0.22 * len(largest)),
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
        size=(5.0, 2.4),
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

    def marks(x: Array) -> list[Mark]:
        ring = Scatter(x[worst], U[worst], label="worst point", role="highlight")
        return [*_points_by(points.label("dominant"), x, U, "largest contribution: "), ring]

    caption = f"The budget's {kind} uncertainty at each point. The ring marks the largest."
    return _against_state("sweep", caption, points, y_axis, marks, has_zero_line=False)


def residual_picture(measurand: str, points: Table) -> Picture:
    measured = points.measured
    in_percent = has_relative_deviations(measurand, measured)
    deviations = shown_deviations(measurand, measured, measured - points["residual"], Convention(), in_percent)
    limit = 2 * points.u_measured / (np.abs(measured) / 100 if in_percent else quantity(measurand).scale)

    def marks(x: Array) -> list[Mark]:
        limits = Scatter(np.tile(x, 2), np.concatenate([limit, -limit]), label=Math(r"\pm 2u"), role="uncertainty")
        return [*_points_by(points.label("source"), x, deviations), limits]

    caption = "Deviations from the correlation, and twice the standard uncertainty that the budget assigns."
    return _against_state("residuals", caption, points, Axis(deviation_label(measurand, in_percent=in_percent)), marks)


def normalised_error_picture(pairs: Table) -> Picture:
    def marks(x: Array) -> list[Mark]:
        return [*_points_by(pairs.label("source"), x, pairs["En"]), ReferenceLine("y", -1), ReferenceLine("y", 1)]

    caption = "Normalised errors of the second source. Between the dashed lines the two sources agree."
    limit = 1.15 * max(1.0, np.abs(pairs["En"]).max())
    return _against_state(
        "normalised-error", caption, pairs, Axis(Math(r"E_\mathrm{n}"), limits=(-limit, limit)), marks
    )


def _against_state(
    name: str,
    caption: str,
    table: Table,
    y_axis: Axis,
    marks: Callable[[Array], list[Mark]],
    has_zero_line: bool = True,
) -> Picture:
    """Return a panel against T, and one against p if that varies. `marks` builds a panel's marks from its x values."""
    panels = [Panel(Axis(axis_label("T")), y_axis, marks(table["T"]), has_zero_line=has_zero_line)]
    if "p" in table and np.ptp(table["p"]) > 0:
        unlabelled = Axis(limits=y_axis.limits)
        panels.append(Panel(Axis(axis_label("p")), unlabelled, marks(table["p"] / 1e6), has_zero_line=has_zero_line))
    return Picture(name, caption, panels, size=(PAGE_WIDTH / 2 * len(panels), 2.6), shared_axis="y")


def _points_by(groups: Array, x: Array, y: Array, prefix: str = "") -> list[Scatter]:
    """Return one series of points for each distinct name in `groups`."""
    marks = []
    for series, name in enumerate(dict.fromkeys(groups)):
        rows = groups == name
        marks.append(Scatter(x[rows], y[rows], series, prefix + name if name else ""))
    return marks
