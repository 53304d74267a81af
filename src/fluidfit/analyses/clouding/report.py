"""What a search for clouding shows."""

from collections.abc import Sequence

import numpy as np

from fluidfit.data.table import Table
from fluidfit.models.viscosity.clouding import Onset
from fluidfit.report.document import Block
from fluidfit.report.figures import BLACK, ETA_AXIS, P_AXIS, T_AXIS, Panel, Series, legend_line, picture
from fluidfit.report.levels import levels
from fluidfit.report.tables import Row, fixed, number, tabulate, text


def clouding_blocks(summary: Row, table: Table, onsets: Sequence[Onset]) -> list[Block]:
    blocks: list[Block] = [
        f"Isotherms tested: {summary['isotherms_tested']}. Breaking away from their smooth curve: {len(onsets)}. "
        "The two lowest pressures of each are taken as clear liquid.",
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
            note="The onset is an estimate between two readings. The excess is the top point's, over the smooth curve.",
        ),
    ]
    if line := summary["cloud_line"]:
        blocks.append(f"Cloud line: T/K = {line['T']:.6g} + {1e6 * line['slope']:.3g} p/MPa.")
    p, eta = table["p"] / 1e6, table["viscosity"] * 1e3
    is_clouded = np.isin(np.arange(len(table)), [row for onset in onsets for row in onset.clouded])
    series = []
    isotherms = levels("T", table["T"])
    for index, level in enumerate(isotherms):
        clear, clouded = level.members & ~is_clouded, level.members & is_clouded
        series += [
            Series(p[clear], eta[clear], index, level.label),
            Series(p[clouded], eta[clouded], index, "", "hollow"),
        ]
        for onset in (onset for onset in onsets if level.members[onset.isotherm[0]]):
            series.append(Series(p[onset.isotherm], onset.curve * 1e3, index, kind="curve"))
            series.append(Series(np.full(2, onset.p / 1e6), np.array([eta.min(), eta.max()]), index, "", "curve", 3))
    if onsets:
        hollow = Series(np.empty(0), np.empty(0), BLACK, "clouded", "hollow")
        series += [hollow, legend_line("smooth curve"), legend_line("onset", 3)]
    caption = "The isotherms. Hollow points break away from the line, which continues those below them."
    panels = [Panel(P_AXIS, ETA_AXIS, series)]
    if line:
        T, top = np.array([(onset.T, onset.p) for onset in onsets]).T
        ends = np.array([0, top.max()])
        points = Series(np.r_[0, top / 1e6], np.r_[line["T"], T], len(isotherms), "cloud points")
        panels.append(
            Panel(
                P_AXIS,
                T_AXIS,
                [points, Series(ends / 1e6, line["T"] + line["slope"] * ends, len(isotherms), kind="curve")],
            )
        )
        caption += " On the right, the cloud line."
    return [*blocks, picture("clouding", caption if onsets else "The isotherms.", summary["synthetic"], *panels)]
