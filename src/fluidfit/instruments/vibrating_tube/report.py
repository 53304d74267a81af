"""What `fluidfit reduce vibrating-tube` shows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import general, rounded, significant
from fluidfit.instruments.vibrating_tube.calibration import Calibration
from fluidfit.instruments.vibrating_tube.reduction import Reduced
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Block
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_SHOWN = 200


def calibration_blocks(calibration: Calibration, synthetic: bool) -> list[Block]:
    table, residuals = calibration.references.table, calibration.residuals
    rows = []
    for fluid, mask in calibration.references.fluids.items():
        equation = calibration.references.equations.get(fluid)
        source = f"{equation['name']} {equation['version']}" if equation else "–" if fluid == "vacuum" else "as given"
        spans = [_span(table[name][mask] / quantity(name).scale) for name in ("T", "p", "density")]
        sizes = np.sqrt(np.mean(residuals[mask] ** 2)), np.abs(residuals[mask]).max()
        rows.append([fluid, str(mask.sum()), *spans, *(significant(size, 2) for size in sizes), source])
    header = ["reference", "n", heading("T"), heading("p"), heading("density"), "RMS", "largest", "densities from"]
    note = "RMS and largest are of the residuals, the reference density minus A τ² − B, in kg·m⁻³."
    caption = "Residuals of the calibration: each reference density minus the one that its period gives."
    return [
        ReportTable("Calibration: ρ = A(T, p) τ² − B(T, p)", header, rows, note),
        Picture("calibration-residuals", caption, partial(_residual_figure, calibration, synthetic)),
    ]


def density_table(reduced: Reduced, bias: Array | None) -> ReportTable:
    table = reduced.table
    columns = {**reduced.parts, **({} if bias is None else {"additive's bias": bias})}
    rows = [
        [
            general(table["T"][index]),
            general(table["p"][index] / 1e6),
            general(1e6 * table["tau"][index], 9),
            *rounded(table["density"][index], table.u["density"][index]),
            *(significant(column[index], 2) for column in columns.values()),
            reduced.flag(index),
        ]
        for index in range(min(len(table), _ROWS_SHOWN))
    ]
    header = [heading("T"), heading("p"), "τ/µs", heading("density"), heading("density", "u({})"), *columns, "flag"]
    note = (
        "u is a standard uncertainty, and the next three columns are its parts. Those of the calibration and the "
        "references are shared between points, and do not average down. A flag marks a point outside the calibration, "
        "or one that its readings leave undetermined."
    )
    more = f" The first {_ROWS_SHOWN} of {len(table)} are shown." if len(table) > _ROWS_SHOWN else ""
    return ReportTable("Densities", header, rows, note + more)


def _span(values: Array) -> str:
    return " to ".join(dict.fromkeys(general(end, 5) for end in (values.min(), values.max())))


def _residual_figure(calibration: Calibration, synthetic: bool) -> Figure:
    from fluidfit.report.render import style

    table = calibration.references.table
    figure, panels = style.new_panels(1, 2, (6.5, 2.6), sharey=True)
    for axes, name in zip(panels, ("T", "p"), strict=True):
        for index, (fluid, mask) in enumerate(calibration.references.fluids.items()):
            x = table[name][mask] / quantity(name).scale
            axes.plot(x, calibration.residuals[mask], label=style.plain(fluid), **style.marker(index))
        style.zero_line(axes)
        axes.set_xlabel(style.axis_label(name))
    panels[0].set_ylabel(style.over(r"$(\rho_\mathrm{ref}-\rho_\mathrm{calc})$", "kg/m3"))
    style.legend(figure)
    if synthetic:
        style.mark_synthetic(figure)
    return figure
