"""The figures of the piston viscometer's reduction, calibration and repeatability."""

from collections.abc import Iterator, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.instruments.piston.calibration import Calibration
from fluidfit.instruments.piston.readings import groups
from fluidfit.instruments.piston.reduction import CorrectedReadings
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label
from fluidfit.report.levels import levels
from fluidfit.report.marks import BLACK, Curve, Histogram, Mark, Scatter
from fluidfit.report.tables import Row

_T_AXIS, _P_AXIS = Axis(axis_label("T")), Axis(axis_label("p"))
_DEVIATION_AXIS = Axis(Math(r"100\,(\eta-\eta_\mathrm{ref})/\eta_\mathrm{ref}"))


def correction_picture(corrected: CorrectedReadings) -> Picture:
    readings = corrected.readings
    factors = _points_by_isotherm(readings, corrected.viscosity / readings["viscosity"])
    panel = Panel(_P_AXIS, Axis(Math(r"\eta/\eta_\mathrm{raw}")), factors)
    return Picture("corrections", "The total correction factor of each reading.", [panel])


def calibration_picture(label: str, calibration: Calibration) -> Picture:
    line, pressure = calibration.temperature, calibration.pressure
    ambient = calibration.readings.take(line.rows)
    fluid = ambient.label("fluid")
    # The first markers stand for the isotherms, so the fluids get those that follow.
    first_series = len(levels("T", calibration.readings["T"][pressure.rows])) if pressure else 0

    def points_by_fluid(y: Array) -> list[Scatter]:
        return [
            Scatter(ambient["T"][rows], y[rows], series, fluid[rows[0]])
            for series, rows in enumerate(groups(fluid), first_series)
        ]

    order = np.argsort(ambient["T"])
    fitted = Curve(ambient["T"][order], line.fitted[order], BLACK, "fitted")
    panels = [
        Panel(_T_AXIS, Axis("temperature factor"), [*points_by_fluid(line.needed), fitted]),
        Panel(_T_AXIS, _DEVIATION_AXIS, points_by_fluid(line.deviations), has_zero_line=True),
    ]
    if pressure:
        compressed = calibration.readings.take(pressure.rows)
        factors: list[Mark] = [*_points_by_isotherm(compressed, pressure.needed)]
        for series, _, rows in _isotherms(compressed):
            factors.append(Curve(compressed["p"][rows] / 1e6, pressure.fitted[rows], series))
        panels += [
            Panel(_P_AXIS, Axis("pressure × cross factor"), factors),
            Panel(_P_AXIS, _DEVIATION_AXIS, _points_by_isotherm(compressed, pressure.deviations), has_zero_line=True),
        ]
    caption = (
        f"Calibration of {label}. On the left, the points are the factors that make each reading agree with its "
        "reference, and the lines are the fitted factors. On the right are the residuals."
    )
    return Picture(f"calibration {label}", caption, panels)


def _isotherms(table: Table) -> Iterator[tuple[int, str, Array]]:
    """Yield each isotherm's number, its label, and its rows in the order of pressure."""
    for series, level in enumerate(levels("T", table["T"])):
        yield series, level.label, np.flatnonzero(level.members)[np.argsort(table["p"][level.members])]


def _points_by_isotherm(table: Table, y: Array) -> list[Scatter]:
    return [Scatter(table["p"][rows] / 1e6, y[rows], series, label) for series, label, rows in _isotherms(table)]


def repeatability_picture(pairs: Sequence[Row]) -> Picture:
    deviations = np.array([pair["deviation"] for pair in pairs])
    is_ambient = np.array([pair["ambient"] for pair in pairs])
    edges = np.histogram_bin_edges(deviations, "sturges", range=(0, deviations.max() or 1.0))
    groups_of_pairs = ((~is_ambient, None, "above ambient pressure"), (is_ambient, BLACK, "ambient pressure"))
    histograms = [
        Histogram(edges, np.histogram(deviations[rows], edges)[0], series, label)
        for rows, series, label in groups_of_pairs
        if rows.any()
    ]
    deviation_axis = Axis("deviation of a pair/%")
    return Picture(
        "repeatability",
        "The deviations of repeated runs: their histogram, and their dependence on the state and the piston's range.",
        [
            Panel(deviation_axis, Axis("pairs", whole_numbers=True), histograms),
            Panel(_P_AXIS, deviation_axis, _points_by_piston(pairs, "p", 1e6)),
            Panel(_T_AXIS, deviation_axis, _points_by_piston(pairs, "T")),
            Panel(Axis("share of the piston's range/%"), deviation_axis, _points_by_piston(pairs, "share")),
        ],
    )


def overlap_picture(pairs: Sequence[Row]) -> Picture:
    panel = Panel(_P_AXIS, Axis("100 (first − second)/second"), _points_by_piston(pairs, "p", 1e6), has_zero_line=True)
    return Picture("overlap", "The deviations between two pistons that measured the same states.", [panel])


def _points_by_piston(pairs: Sequence[Row], key: str, unit: float = 1.0) -> list[Scatter]:
    x, y, piston = (np.array([pair[name] for pair in pairs]) for name in (key, "deviation", "piston"))
    return [Scatter(x[rows] / unit, y[rows], series, piston[rows[0]]) for series, rows in enumerate(groups(piston))]
