"""What `fluidfit reduce vibrating-tube` shows."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import MISSING, rounded, span
from fluidfit.instruments.vibrating_tube.calibration import Calibration
from fluidfit.instruments.vibrating_tube.reduction import SampleDensities
from fluidfit.instruments.vibrating_tube.series import find_series
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Block
from fluidfit.report.figures import PAGE_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Label, Math, axis_label, over
from fluidfit.report.marks import Scatter
from fluidfit.report.tables import Column, ReportTable, number, rounded_number, tabulate, text

_MAX_ROWS = 200


def calibration_blocks(calibration: Calibration) -> list[Block]:
    residual_label = over(Math(r"(\rho_\mathrm{ref}-\rho_\mathrm{calc})"), "kg/m3")
    picture = Picture(
        "calibration-residuals",
        "Residuals of the calibration against (a) temperature and (b) pressure. A residual is the reference density "
        "minus the density calculated from its period.",
        [_residual_panel(calibration, "T", residual_label), _residual_panel(calibration, "p", "")],
        size=(PAGE_WIDTH, 2.6),
        shared_axis="y",
    )
    blocks: list[Block] = [_calibration_table(calibration), picture]
    if len(find_series(calibration.references)) < 3:
        blocks.append(
            "Two references always fit the tube's equation, so this calibration cannot show a drift of the tube or an "
            "impure reference. To check for those, add a third reference, and read the first one again at the end."
        )
    return blocks


def _calibration_table(calibration: Calibration) -> ReportTable:
    table, masks, residuals = calibration.references.table, calibration.references.fluids, calibration.residuals

    def range_column(name: str) -> Column:
        return Column(heading(name), lambda fluid: span(table[name][masks[fluid]] / quantity(name).scale, 5))

    return tabulate(
        "Calibration: ρ = A(T, p) τ² − B(T, p)",
        masks,
        Column("reference", str),
        text("n", lambda fluid: masks[fluid].sum()),
        *(range_column(name) for name in ("T", "p", "density")),
        rounded_number("RMS", lambda fluid: np.sqrt(np.mean(residuals[masks[fluid]] ** 2)), digits=2),
        rounded_number("largest", lambda fluid: np.abs(residuals[masks[fluid]]).max(), digits=2),
        Column("densities from", lambda fluid: _density_source(calibration, fluid)),
        note="RMS and largest describe the residuals, in kg·m⁻³. A residual is the reference density minus (A τ² − B).",
    )


def _density_source(calibration: Calibration, fluid: str) -> str:
    if equation := calibration.references.equations.get(fluid):
        return f"{equation['name']} {equation['version']}"
    return MISSING if fluid == "vacuum" else "as given"


def _residual_panel(calibration: Calibration, variable: str, y_label: Label) -> Panel:
    x = calibration.references.table[variable] / quantity(variable).scale
    marks = [
        Scatter(x[rows], calibration.residuals[rows], series, fluid)
        for series, (fluid, rows) in enumerate(calibration.references.fluids.items())
    ]
    return Panel(Axis(axis_label(variable)), Axis(y_label), marks, has_zero_line=True)


def density_table(reduced: SampleDensities, bias: Array | None) -> ReportTable:
    table = reduced.table

    def density_and_u(row: int) -> tuple[str, str]:
        return rounded(table["density"][row], table.u["density"][row])

    def size_column(header: str, sizes: Array) -> Column:
        return rounded_number(header, lambda row: sizes[row], digits=2)

    note = (
        "u is a standard uncertainty, and the next three columns are its parts. The parts from the calibration and "
        "the references are common to all points, so averaging does not reduce them. A flag marks a point that is "
        "outside the calibration, or at which the calibration's readings do not determine A and B."
    )
    if len(table) > _MAX_ROWS:
        note += f" The first {_MAX_ROWS} of {len(table)} points are shown."
    return tabulate(
        "Densities",
        range(min(len(table), _MAX_ROWS)),
        number(heading("T"), lambda row: table["T"][row], digits=6),
        number(heading("p"), lambda row: table["p"][row], 1e6, 6),
        number("τ/µs", lambda row: 1e6 * table["tau"][row], digits=9),
        Column(heading("density"), lambda row: density_and_u(row)[0]),
        Column(heading("density", "u({})"), lambda row: density_and_u(row)[1]),
        *(size_column(name, sizes) for name, sizes in reduced.u_components.items()),
        None if bias is None else size_column("additive's bias", bias),
        Column("flag", reduced.flag),
        note=note,
    )
