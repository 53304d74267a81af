"""A budget laid on data: where it is worst, the residuals beside it, and the normalised errors."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.data.table import Table
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.report.document import Block
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Summary = Mapping[str, Any]

_SCATTER = {
    "consistent": "The residuals are consistent with the budget.",
    "understated": "The residuals are too large for the budget.",
    "random-understated": "The residuals lie within the total, but scatter more than its random part allows.",
    "random-overstated": "The residuals scatter far less than the budget's random part: that may be overstated.",
}
SCALED = (
    "The data give T, p and the result, but not the equation's other inputs. So at each point these keep the "
    "relative contributions that they have at the budget's own values. Name the reading in solve_for to do better."
)
_MANY = 3000  # points, above which they are drawn as pixels


def data_blocks(summary: Summary, points: Table, pairs: Table | None, synthetic: bool) -> list[Block]:
    mark = " (synthetic data)" if synthetic else ""
    blocks: list[Block] = [_sweep(summary, mark)]
    if "T" in points:
        caption = "The budget's relative expanded uncertainty at each point. The ring marks the worst."
        blocks.append(Picture("sweep", caption, partial(_sweep_figure, summary["measurand"], points, synthetic)))
    if "residuals" in summary:
        blocks.append(_residuals(summary["residuals"], mark))
        if "T" in points:
            caption = "Deviations from the correlation, and twice the standard uncertainty that the budget assigns."
            draw = partial(_residual_figure, summary["measurand"], points, synthetic)
            blocks.append(Picture("residuals", caption, draw))
    if pairs is not None:
        caption = "Normalised errors of the second source. Between the dashed lines the two sources agree."
        blocks.append(_normalised(summary["normalised_error"], mark))
        blocks.append(Picture("normalised-error", caption, partial(_normalised_figure, pairs, synthetic)))
    return blocks


def csv_files(measurand: str, points: Table, pairs: Table | None, synthetic: bool) -> dict[str, bytes]:
    def written(table: Table, extra: Mapping[str, Array]) -> bytes:
        names = [name for name in ("T", "p", measurand) if name in table]
        columns = {name: table.label(name) for name in ("source", "row")}
        columns |= {f"{name}/({quantity(name).unit})": table[name] / quantity(name).scale for name in names}
        columns |= extra
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return csv_bytes(list(columns), rows, ["synthetic: made from synthetic data"] if synthetic else [])

    known = quantity(measurand)
    sizes = {f"{name}/({known.unit})": points[name] / known.scale for name in ("U", "residual") if name in points}
    files = {"sweep.csv": written(points, {**sizes, "dominant": points.label("dominant")})}
    if pairs is not None:
        extra = {f"first source/({known.unit})": pairs["expected"] / known.scale, "En": pairs["En"]}
        files["normalised-error.csv"] = written(pairs, extra)
    return files


def _sweep(summary: Summary, mark: str) -> ReportTable:
    sweep = summary["sweep"]
    rows = []
    for key, label in (("worst", "worst, relative"), ("largest", "worst, absolute"), ("best", "best, relative")):
        point = sweep[key]
        state = [general(point[name] and point[name] / quantity(name).scale, 5) for name in ("T", "p")]
        sizes = [general(point["value"], 5), significant(point["U"], 2), significant(point["percent"], 3)]
        rows.append([label, *state, *sizes, point["dominant"] or MISSING, point["place"]])
    header = ["", heading("T"), heading("p"), "value", "U", "U/%", "largest contribution", "point"]
    return ReportTable(
        f"Sweep over {sweep['n']} points{mark}", header, rows, f"Value and U are in {unit_text(summary['unit'])}."
    )


def _residuals(found: Summary, mark: str) -> ReportTable:
    header = ["bias/%", "RMS/%", "within 2u/%", "RMS of residual/u", "scatter/random part of u"]
    sizes = [significant(found[key], 2) for key in ("bias", "rms", "ratio", "random_ratio")]
    note = (
        f"{_SCATTER[found['verdict']]} Deviations are 100 (measured - calculated) / measured. A fit to these same "
        "data takes up their shared error, so its residuals cannot test that part."
    )
    return ReportTable(
        f"Residuals of the correlation{mark}", header, [[*sizes[:2], f"{100 * found['within']:.1f}", *sizes[2:]]], note
    )


def _normalised(found: Summary, mark: str) -> ReportTable:
    header = ["points", "not compared", "mean En", "largest |En|", "at", "|En| above 1"]
    row = [
        found["n"],
        found["not_compared"],
        f"{found['mean']:z.2f}",
        f"{found['max']:.2f}",
        found["place"],
        found["beyond"],
    ]
    note = (
        f"The sources {'agree' if found['agrees'] else 'do not agree'} within their uncertainties. "
        "En = (second - first) / sqrt(U1² + U2²), with k = 2."
    )
    return ReportTable(f"Normalised error of the second source{mark}", header, [list(map(str, row))], note)


def _against_state(
    table: Table, y: Array, label: str, by: str, synthetic: bool
) -> tuple[Figure, list[tuple[Axes, Array]]]:
    """A panel against T, and one against p if that varies, with a marker for each value of the label `by`."""
    from fluidfit.report.render import style

    names = ["T", "p"] if "p" in table and np.ptp(table["p"]) > 0 else ["T"]
    figure, panels = style.new_panels(1, len(names), (3.25 * len(names), 2.6), sharey=True)
    drawn = []
    for axes, name in zip(panels, names, strict=True):
        x = table[name] / quantity(name).scale
        for index, group in enumerate(dict.fromkeys(table.label(by))):
            rows = table.label(by) == group
            text = style.plain(f"largest contribution: {group}" if by == "dominant" and group else group)
            axes.plot(x[rows], y[rows], label=text or None, rasterized=len(x) > _MANY, **style.marker(index))
        axes.set_xlabel(style.axis_label(name))
        drawn.append((axes, x))
    panels[0].set_ylabel(label)
    if synthetic:
        style.mark_synthetic(figure)
    return figure, drawn


def _sweep_figure(measurand: str, points: Table, synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    percent = 100 * points["U"] / np.abs(points.measured)
    symbol = quantity(measurand).latex
    figure, panels = _against_state(points, percent, f"$100\\,U({symbol})/{symbol}$", "dominant", synthetic)
    for axes, x in panels:
        worst = x[percent.argmax()], percent.max()
        axes.plot(*worst, "ko", fillstyle="none", markersize=9, mew=0.7, label="worst point")
        axes.set_ylim(0, 1.15 * percent.max() or 1)
    style.legend(figure)
    return figure


def _residual_figure(measurand: str, points: Table, synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    percent, limit = 100 * points["residual"] / points.measured, 200 * points.u_measured / np.abs(points.measured)
    figure, panels = _against_state(points, percent, style.deviation_label(measurand), "source", synthetic)
    for axes, x in panels:
        ends = np.tile(x, 2), np.concatenate([limit, -limit])
        axes.plot(*ends, "_", color="0.45", markersize=5, mew=0.7, label="$\\pm 2u$", rasterized=len(x) > _MANY)
        style.zero_line(axes)
    style.legend(figure)
    return figure


def _normalised_figure(pairs: Table, synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    figure, panels = _against_state(pairs, pairs["En"], "$E_\\mathrm{n}$", "source", synthetic)
    reach = 1.15 * max(1.0, np.abs(pairs["En"]).max())
    for axes, _ in panels:
        style.zero_line(axes)
        for limit in (-1, 1):
            axes.axhline(limit, color="0.45", linestyle=style.DASHES[1])
        axes.set_ylim(-reach, reach)
    style.legend(figure)
    return figure
