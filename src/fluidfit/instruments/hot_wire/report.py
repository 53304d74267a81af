"""What `fluidfit reduce hot-wire` shows: its tables, and each run's residuals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.instruments.hot_wire.power import State
from fluidfit.instruments.hot_wire.reduction import Reduced
from fluidfit.properties.symbols import heading
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS = 12


def run_table(runs: Sequence[Reduced]) -> ReportTable:
    corrections = [f"{name.replace('_', ' ')}/%" for name in runs[0].corrections]
    header = ["run", heading("T"), heading("p"), "q/(W·m⁻¹)", "window/s", heading("conductivity"), "STAT/%"]
    rows = [
        [
            run.run.name,
            f"{run.T:.3f}",
            general(run.run.p / 1e6),
            significant(run.q, 4),
            f"{general(run.t[0], 3)} to {general(run.t[-1], 3)}",
            significant(run.fluid.conductivity, 5),
            f"{100 * run.stat:.3f}",
            *(f"{100 * size:z.3f}" for size in run.corrections.values()),
        ]
        for run in runs
    ]
    note = (
        "T is the wire's mean temperature over the window. STAT is the relative uncertainty of the slope (k = 2). "
        "The last four columns are the changes that the corrections made to the conductivity."
    )
    return ReportTable("Runs", [*header, *corrections], rows, note)


def power_table(states: Sequence[State]) -> ReportTable:
    verdicts = {None: "not checked: one power level", True: "depends on the power", False: "passes"}
    rows = [
        [
            f"{state.T:.2f}",
            general(state.p / 1e6, 4),
            str(len(state.runs)),
            MISSING if state.change is None else f"{100 * state.change:z.2f}",
            " to ".join(f"{100 * limit:z.2f}" for limit in state.allowed) if state.allowed else MISSING,
            verdicts[state.depends_on_power],
        ]
        for state in states
    ]
    note = (
        "T is the cell's. The change is that of the conductivity from the lowest power to the highest. What is "
        "allowed covers the scatter, and the warmer wire at the highest power."
    )
    return ReportTable(
        "Power levels", [heading("T"), heading("p"), "runs", "change/%", "allowed/%", "verdict"], rows, note
    )


def residual_pictures(states: Sequence[State], synthetic: bool) -> list[Picture]:
    caption = "Each run's corrected temperature rise less its fitted line, against ln t: one panel a state."
    sheets = [states[first : first + _PANELS] for first in range(0, len(states), _PANELS)]
    return [
        Picture(f"residuals-{number}", caption, partial(_residuals, sheet, synthetic))
        for number, sheet in enumerate(sheets, 1)
    ]


def _residuals(states: Sequence[State], synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    columns = min(len(states), 3)
    rows = math.ceil(len(states) / columns)
    figure, panels = style.new_panels(rows, columns, (min(6.5, 3.33 * columns), 0.6 + 1.8 * rows))
    for axes, state in zip(panels, states, strict=False):
        for index, run in enumerate(state.runs):
            dots = {**style.marker(index), "markersize": 1.8, "markeredgewidth": 0}
            label = f"{style.plain(run.run.name[-14:])}: {run.q:.3g} W/m"
            axes.plot(np.log(run.t), 1e3 * run.residuals, label=label, **dots)
        style.zero_line(axes)
        reach = 1.1e3 * max(np.abs(run.residuals).max() for run in state.runs) or 1.0
        axes.set_ylim(-reach, reach * (1.2 + 0.45 * min(len(state.runs), 6)))
        axes.legend(loc="upper left", fontsize=6, markerscale=2, labelspacing=0.1, handletextpad=0, borderpad=0.2)
        axes.set_title(f"{state.T:.1f} K, {state.p / 1e6:.3g} MPa", fontsize=8)
    for axes in panels[len(states) :]:
        axes.set_visible(False)
    figure.supxlabel(r"$\ln(t/\mathrm{s})$", fontsize=9)
    figure.supylabel(r"$(\Delta T_\mathrm{id}-\Delta T_\mathrm{line})$/mK", fontsize=9)
    if synthetic:
        figure.suptitle("Synthetic data, not measurements", fontsize=7.5, style="italic")
    return figure
