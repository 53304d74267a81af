"""What `fluidfit reduce hot-wire` shows: its tables, and the residuals of each run."""

import math
from collections.abc import Sequence

import numpy as np

from fluidfit.core.number_formats import MISSING, span
from fluidfit.instruments.hot_wire.power import PowerLevels
from fluidfit.instruments.hot_wire.reduction import RunResult
from fluidfit.properties.symbols import heading
from fluidfit.report.figures import COLUMN_WIDTH, PAGE_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Math, over
from fluidfit.report.marks import Ordered, Scatter
from fluidfit.report.tables import Column, ReportTable, fixed, number, rounded_number, tabulate, text

_MAX_PANELS = 12  # in one figure
_PANELS_PER_ROW = 3
_MAX_NAMED_RUNS = 8  # of one state; with more, the legend names only the first and the last
_PERCENT = 0.01
# The key is `PowerLevels.depends_on_power`.
_VERDICTS = {None: "not checked: one power level", True: "depends on the power", False: "passes"}
_TIME_LABEL = Math(r"\ln(t/\mathrm{s})")
_RESIDUAL_LABEL = over(Math(r"(\Delta T_\mathrm{id}-\Delta T_\mathrm{line})"), "mK")


def run_table(runs: Sequence[RunResult]) -> ReportTable:
    return tabulate(
        "Runs",
        runs,
        text("run", lambda reduced: reduced.run.name),
        fixed(heading("T"), "T", decimals=3),
        number(heading("p"), lambda reduced: reduced.run.p, unit=1e6, digits=6),
        rounded_number("q/(W·m⁻¹)", "q", digits=4),
        Column("window/s", lambda reduced: span(reduced.t, digits=3)),
        rounded_number(heading("conductivity"), lambda reduced: reduced.fluid.conductivity, digits=5),
        fixed("STAT/%", "stat", decimals=3, unit=_PERCENT),
        *(_correction_column(name) for name in runs[0].corrections),
        note="The window is the range of times in which the line was fitted. T is the wire's mean temperature over the "
        "window, and q is the power per length of wire. STAT is the relative uncertainty of the line's slope (k = 2). "
        "The last four columns are the changes that the corrections made to the conductivity.",
    )


def _correction_column(name: str) -> Column:
    return fixed(f"{name.replace('_', ' ')}/%", lambda reduced: reduced.corrections[name], decimals=3, unit=_PERCENT)


def power_table(states: Sequence[PowerLevels]) -> ReportTable:
    return tabulate(
        "Power levels",
        states,
        fixed(heading("T"), "T"),
        number(heading("p"), "p", unit=1e6, digits=4),
        text("runs", lambda state: len(state.runs)),
        fixed("change/%", "change", unit=_PERCENT),
        Column("allowed/%", _allowed_change),
        Column("verdict", lambda state: _VERDICTS[state.depends_on_power]),
        note="T is the temperature of the cell. The change is that of the conductivity from the lowest power to the "
        "highest. A change in the allowed range can be explained by the scatter, and by the wire being warmer at the "
        "highest power.",
    )


def _allowed_change(state: PowerLevels) -> str:
    return span([round(100 * limit, 2) for limit in state.allowed]) if state.allowed else MISSING


def residual_pictures(states: Sequence[PowerLevels]) -> list[Picture]:
    caption = (
        "The corrected temperature rise of each run minus its fitted line, against ln t. Each panel is one state. "
        "Its runs are coloured in the order of their power, which the table of runs gives."
    )
    pictures = []
    for page, first in enumerate(range(0, len(states), _MAX_PANELS), 1):
        shown = states[first : first + _MAX_PANELS]
        columns = min(len(shown), _PANELS_PER_ROW)
        rows = math.ceil(len(shown) / _PANELS_PER_ROW)
        labels = _power_labels(shown)
        panels = [
            _residual_panel(state, labels, is_leftmost=index % columns == 0, is_lowest=index + columns >= len(shown))
            for index, state in enumerate(shown)
        ]
        size = (min(PAGE_WIDTH, COLUMN_WIDTH * columns), 0.6 + 1.8 * rows)
        pictures.append(Picture(f"residuals-{page}", caption, panels, columns=columns, size=size))
    return pictures


def _power_labels(states: Sequence[PowerLevels]) -> list[str]:
    """Return a label for each place in the order of power. It gives the power itself if all states have the same."""
    powers = [sorted(reduced.q for reduced in state.runs) for state in states]
    printed = {tuple(f"{q:.3g} W/m" for q in of_state) for of_state in powers}
    count = max(map(len, powers))
    labels = list(printed.pop()) if len(printed) == 1 else []
    if len(set(labels)) < count:
        labels = ["run 1 (lowest power)" if count > 1 else "", *(f"run {place}" for place in range(2, count + 1))]
    return labels if count <= _MAX_NAMED_RUNS else [labels[0], *[""] * (count - 2), labels[-1]]


def _residual_panel(state: PowerLevels, labels: Sequence[str], is_leftmost: bool, is_lowest: bool) -> Panel:
    traces = [
        Scatter(np.log(reduced.t), 1e3 * reduced.residuals, Ordered(place, len(labels)), labels[place], role="trace")
        for place, reduced in enumerate(sorted(state.runs, key=lambda reduced: reduced.q))
    ]
    largest_residual = max(np.abs(trace.y).max() for trace in traces)
    limit = 1.0 if largest_residual == 0 else 1.1 * largest_residual
    return Panel(
        Axis(_TIME_LABEL if is_lowest else ""),
        Axis(_RESIDUAL_LABEL if is_leftmost else "", limits=(-limit, limit)),
        traces,
        title=f"{state.T:.1f} K, {state.p / 1e6:.3g} MPa",
        has_zero_line=True,
    )
