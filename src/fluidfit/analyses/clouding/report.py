"""What a search for clouding shows."""

from collections.abc import Sequence

import numpy as np

from fluidfit.data.table import Table
from fluidfit.models.viscosity.clouding import Onset
from fluidfit.report.document import Block
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import axis_label
from fluidfit.report.levels import Level, levels
from fluidfit.report.marks import BLACK, DOTTED, Curve, Mark, Ordered, Scatter, legend_hollow, legend_line
from fluidfit.report.tables import Row, fixed, number, tabulate, text


def clouding_blocks(summary: Row, table: Table, onsets: Sequence[Onset]) -> list[Block]:
    blocks: list[Block] = [
        f"Isotherms tested: {summary['isotherms_tested']}. Breaking away from their smooth curve: {len(onsets)}. "
        "The liquid is assumed to be clear at the two lowest pressures of each isotherm.",
        tabulate(
            "Breaks",
            summary["onsets"],
            text("source"),
            fixed("T/K", "T"),
            number("onset/MPa", "p", 1e6, 3),
            number("last smooth/MPa", "last_smooth", 1e6, 4),
            number("first clouded/MPa", "first_clouded", 1e6, 4),
            text("points", "n"),
            fixed("excess/%", "excess", 1),
            note="The onset is estimated between two readings. The excess says how far the point at the highest "
            "pressure lies above the smooth curve.",
        ),
    ]
    if cloud_line := summary["cloud_line"]:
        blocks.append(f"Cloud line: T/K = {cloud_line['T']:.6g} + {1e6 * cloud_line['slope']:.3g} p/MPa.")
    return [*blocks, _picture(table, onsets, cloud_line)]


def _picture(table: Table, onsets: Sequence[Onset], cloud_line: Row | None) -> Picture:
    isotherms = levels("T", table["T"])
    panels = [_isotherm_panel(table, isotherms, onsets)]
    caption = f"{'(a) ' if cloud_line else ''}Viscosity against pressure."
    if onsets:
        caption += " The clouded points break away from the smooth curve, which is extrapolated from lower pressures."
    if cloud_line:
        panels.append(_cloud_line_panel(cloud_line, onsets))
        caption += " (b) The cloud line."
    return Picture("clouding", caption, panels, columns=1)


def _isotherm_panel(table: Table, isotherms: Sequence[Level], onsets: Sequence[Onset]) -> Panel:
    p, viscosity = table["p"] / 1e6, table["viscosity"] * 1e3
    is_clouded = np.isin(np.arange(len(table)), [row for onset in onsets for row in onset.clouded])
    whole_range = np.array([viscosity.min(), viscosity.max()])
    marks: list[Mark] = []
    for index, isotherm in enumerate(isotherms):
        series = Ordered(index, len(isotherms))
        clear, clouded = isotherm.members & ~is_clouded, isotherm.members & is_clouded
        marks.append(Scatter(p[clear], viscosity[clear], series, isotherm.label))
        marks.append(Scatter(p[clouded], viscosity[clouded], series, hollow=True))
        for onset in onsets:
            if isotherm.members[onset.isotherm[0]]:
                marks.append(Curve(p[onset.isotherm], onset.curve * 1e3, series))
                marks.append(Curve(np.full(2, onset.p / 1e6), whole_range, series, dashes=DOTTED))
    if onsets:
        marks += [legend_hollow("clouded"), legend_line("smooth curve"), legend_line("onset", DOTTED)]
    return Panel(Axis(axis_label("p")), Axis(axis_label("viscosity")), marks)


def _cloud_line_panel(cloud_line: Row, onsets: Sequence[Onset]) -> Panel:
    # The first point is the cloud point at ambient pressure.
    T = np.array([cloud_line["T"], *(onset.T for onset in onsets)])
    p = np.array([0, *(onset.p for onset in onsets)])
    ends = np.array([0, p.max()])
    line = Curve(ends / 1e6, cloud_line["T"] + cloud_line["slope"] * ends, BLACK, "cloud line", dashes=1)
    return Panel(Axis(axis_label("p")), Axis(axis_label("T")), [Scatter(p / 1e6, T, BLACK, "cloud points"), line])
