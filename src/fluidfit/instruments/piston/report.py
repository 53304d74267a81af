"""What the piston viscometer's reduction, calibration and repeatability show."""

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import rounded, significant
from fluidfit.data.table import Table
from fluidfit.instruments.piston.calibration import Calibration
from fluidfit.instruments.piston.correction import FACTORS, NAMES, UNITS
from fluidfit.instruments.piston.readings import groups
from fluidfit.instruments.piston.reduction import Corrected
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Block
from fluidfit.report.figures import BLACK, P_AXIS, T_AXIS, Panel, Picture, Series, picture
from fluidfit.report.levels import levels
from fluidfit.report.tables import STATE, STATISTICS, Column, ReportTable, Row, fixed, number, tabulate, text

_AGAINST_REFERENCE = r"$100\,(\eta-\eta_\mathrm{ref})/\eta_\mathrm{ref}$"
_ETA = heading("viscosity")


def reduction_blocks(summary: Row, corrected: Corrected) -> list[Block]:
    fluid = [text("fluid")] * any(corrected.readings.label("fluid"))
    readings = tabulate(
        "Readings",
        summary["readings"],
        text("row"),
        *fluid,
        text("piston"),
        *STATE,
        number(f"raw {_ETA}", "raw", 1e-3),
        *(fixed(name, f"{name}_factor", 4) for name in FACTORS),
        number(_ETA, "viscosity", 1e-3),
        text("flags"),
        note="The raw viscosity is multiplied by the temperature, pressure and cross factors.",
    )
    means = tabulate(
        "Corrected viscosities",
        summary["points"],
        *fluid,
        text("piston"),
        *STATE,
        text("n"),
        Column(_ETA, lambda row: _with_its_digits(1e3 * row["viscosity"], 1e3 * row["u_viscosity"])),
        _uncertainty("u", "u_viscosity"),
        _uncertainty("from scatter", "u_repeatability"),
        _uncertainty("from calibration", "u_calibration"),
        text("flags"),
        note="Each is the mean of n readings. u is its standard uncertainty, in mPa·s like its two parts.",
    )
    table = corrected.readings
    factor = Panel(P_AXIS, r"$\eta/\eta_\mathrm{raw}$", _by_isotherm(table, corrected.viscosity / table["viscosity"]))
    return [
        readings,
        means,
        picture("corrections", "The whole correction of each reading.", summary["synthetic"], factor),
    ]


def _with_its_digits(value: float, u: float) -> str:
    return rounded(value, u)[0] if u > 1e-6 * value else significant(value, 5)


def _uncertainty(header: str, key: str) -> Column:
    return Column(header, lambda row: significant(1e3 * row[key], 2))


def calibration_blocks(label: str, entry: Row, calibration: Calibration, synthetic: bool) -> list[Block]:
    rows = []
    for name, unit in zip(NAMES, UNITS, strict=True):
        value, u = entry["coefficients"][name]["value"], entry["coefficients"][name]["u"]
        rows.append([name, *(rounded(value, u) if u else (f"{value:g}", "not fitted")), unit])
    steps = [{"step": name, **figures} for name, figures in entry["statistics"].items()]
    note = "Deviation d = 100 (corrected - reference) / reference; in the pressure step, of each scaled isotherm."
    return [
        ReportTable(f"Constants of {label}", ["name", "value", "standard uncertainty", "unit"], rows),
        tabulate(f"Residuals of {label}", steps, text("step"), *STATISTICS, note=note),
        tabulate(
            f"Scaled isotherms of {label}",
            entry["scales"],
            text("fluid"),
            fixed(heading("T"), "T"),
            fixed("scale", "scale", 4),
            fixed("temperature line", "line", 4),
            fixed("difference/%", "difference"),
        ),
        _calibration_picture(label, calibration, synthetic),
    ]


def _calibration_picture(label: str, calibration: Calibration, synthetic: bool) -> Picture:
    line, pressure = calibration.line, calibration.pressure
    ambient = calibration.readings.take(line.rows)
    taken = len(levels("T", calibration.readings["T"][pressure.rows])) if pressure else 0  # the isotherms' markers
    fluids = list(enumerate(groups(ambient.label("fluid")), taken))

    def by_fluid(y: Array) -> list[Series]:
        return [Series(ambient["T"][r], y[r], i, ambient.label("fluid")[r[0]]) for i, r in fluids]

    order = np.argsort(ambient["T"])
    fitted = Series(ambient["T"][order], line.fitted[order], BLACK, "fitted", "curve")
    panels = [
        Panel(T_AXIS, "temperature factor", [*by_fluid(line.needed), fitted]),
        Panel(T_AXIS, _AGAINST_REFERENCE, by_fluid(line.deviations), has_zero_line=True),
    ]
    if pressure:
        compressed = calibration.readings.take(pressure.rows)
        curves = _by_isotherm(compressed, pressure.fitted, as_curves=True)
        panels += [
            Panel(P_AXIS, "pressure × cross factor", [*_by_isotherm(compressed, pressure.needed), *curves]),
            Panel(P_AXIS, _AGAINST_REFERENCE, _by_isotherm(compressed, pressure.deviations), has_zero_line=True),
        ]
    caption = f"Calibration of {label}: the factors that the references call for, the fitted ones, and the residuals."
    return picture(f"calibration {label}", caption, synthetic, *panels)


def _by_isotherm(table: Table, y: Array, as_curves: bool = False) -> list[Series]:
    series = []
    for index, level in enumerate(levels("T", table["T"])):
        rows = np.flatnonzero(level.members)[np.argsort(table["p"][level.members])]
        label = "" if as_curves else level.label
        series.append(Series(table["p"][rows] / 1e6, y[rows], index, label, "curve" if as_curves else "points"))
    return series


def repeatability_blocks(summary: Row) -> list[Block]:
    columns = (text("pairs", "n"), fixed("mean/%", "mean"), fixed("95th percentile/%", "p95"), fixed("max/%", "max"))
    overall = [{"group": where, **summary[key]} for key, where in _PRESSURES.items() if summary[key]["n"]]
    note = "A pair's deviation is the difference of its two raw viscosities over their mean."
    blocks: list[Block] = [tabulate("Repeated runs", overall, text("pressure", "group"), *columns, note=note)]
    for key, name in _GROUPINGS.items():
        blocks.append(tabulate(f"Above ambient pressure, by {name}", summary[key], text(name, "group"), *columns))
    note = "Deviation d = 100 (first - second) / second, of the corrected viscosities at the same state."
    blocks.append(
        tabulate(
            "Overlapping pistons",
            summary["overlaps"],
            text("pistons"),
            fixed(heading("T"), "T"),
            *STATISTICS,
            note=note,
        )
    )
    if summary["pairs"]:
        blocks.append(_repeatability_picture(summary["pairs"], summary["synthetic"]))
    if overlapping := summary["overlapping_pairs"]:
        panel = Panel(P_AXIS, "100 (first − second)/second", _by_piston(overlapping, "p", 1e6), has_zero_line=True)
        blocks.append(picture("overlap", "Two pistons at the same states.", summary["synthetic"], panel))
    return blocks


_PRESSURES = {"at_pressure": "above ambient", "ambient": "ambient"}
_GROUPINGS = {"by_piston": "piston", "by_T": "temperature", "by_p": "pressure", "by_share": "share of the range"}


def _repeatability_picture(pairs: Sequence[Row], synthetic: bool) -> Picture:
    deviations = np.array([pair["deviation"] for pair in pairs])
    is_ambient = np.array([pair["ambient"] for pair in pairs])
    edges = np.histogram_bin_edges(deviations, "sturges", range=(0, deviations.max() or 1.0))
    histograms = [
        Series(edges, np.histogram(deviations[rows], edges)[0], index, label, "histogram")
        for index, rows, label in ((0, ~is_ambient, "above ambient pressure"), (BLACK, is_ambient, "ambient pressure"))
        if rows.any()
    ]
    size = "deviation of a pair/%"
    return picture(
        "repeatability",
        "The deviations of repeated runs: their histogram, and their dependence on the state and the piston's range.",
        synthetic,
        Panel(size, "pairs", histograms),
        Panel(P_AXIS, size, _by_piston(pairs, "p", 1e6)),
        Panel(T_AXIS, size, _by_piston(pairs, "T", 1.0)),
        Panel("share of the piston's range/%", size, _by_piston(pairs, "share", 1.0)),
    )


def _by_piston(pairs: Sequence[Row], key: str, unit: float) -> list[Series]:
    x, y, piston = (np.array([pair[name] for pair in pairs]) for name in (key, "deviation", "piston"))
    return [Series(x[rows] / unit, y[rows], index, piston[rows[0]]) for index, rows in enumerate(groups(piston))]
