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
from fluidfit.report.marks import BLACK, Curve, Histogram, Mark, Ordered, Scatter
from fluidfit.report.tables import Row

_T_AXIS, _P_AXIS = Axis(axis_label("T")), Axis(axis_label("p"))
_DEVIATION_AXIS = Axis(Math(r"100\,(\eta_\mathrm{corr}-\eta_\mathrm{ref})/\eta_\mathrm{ref}"))
_FIRST_FLUID = 2  # the first series whose colour does not occur among the isotherms


def correction_picture(corrected: CorrectedReadings) -> Picture:
    readings = corrected.readings
    factors = _points_by_isotherm(readings, corrected.viscosity / readings["viscosity"])
    panel = Panel(_P_AXIS, Axis(Math(r"\eta_\mathrm{corr}/\eta_\mathrm{raw}")), factors)
    return Picture("corrections", "The total correction factor of each reading: corrected over raw viscosity.", [panel])


def calibration_picture(label: str, calibration: Calibration) -> Picture:
    line, pressure = calibration.temperature, calibration.pressure
    ambient = calibration.readings.take(line.rows)
    fluid = ambient.label("fluid")

    def points_by_fluid(y: Array) -> list[Scatter]:
        return [
            Scatter(ambient["T"][rows], y[rows], series, fluid[rows[0]])
            for series, rows in enumerate(groups(fluid), _FIRST_FLUID)
        ]

    order = np.argsort(ambient["T"])
    fitted = Curve(ambient["T"][order], line.fitted[order], BLACK, "fitted factor")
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
    factors_in, residuals_in = ("(a) and (c)", "(b) and (d)") if pressure else ("(a)", "(b)")
    caption = (
        f"Calibration of {label}. In {factors_in}, the points are the factors that make each reading agree with its "
        f"reference, and the lines are the fitted factors. The residuals in {residuals_in} are the corrected reading "
        "minus the reference. In percent, that is also the calculated factor minus the measured one."
    )
    return Picture(f"calibration {label}", caption, panels)


def _isotherms(table: Table) -> Iterator[tuple[Ordered, str, Array]]:
    """Yield each isotherm's series, its label, and its rows in the order of pressure."""
    isotherms = levels("T", table["T"])
    for index, level in enumerate(isotherms):
        rows = np.flatnonzero(level.members)[np.argsort(table["p"][level.members])]
        yield Ordered(index, len(isotherms)), level.label, rows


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
    deviation_axis = Axis(Math(r"100\,|\eta_1-\eta_2|/\eta_\mathrm{mean}"))
    return Picture(
        "repeatability",
        "The deviation between two runs at the same state, without its sign: (a) the histogram, and each pair against "
        "(b) pressure, (c) temperature and (d) the reading as a share of the upper limit of the piston's range.",
        [
            Panel(deviation_axis, Axis("number of pairs", whole_numbers=True), histograms),
            Panel(_P_AXIS, deviation_axis, _points_by_piston(pairs, "p", 1e6)),
            Panel(_T_AXIS, deviation_axis, _points_by_piston(pairs, "T")),
            Panel(Axis("share of the piston's range/%"), deviation_axis, _points_by_piston(pairs, "share")),
        ],
    )


def overlap_picture(pairs: Sequence[Row]) -> Picture:
    y_axis = Axis(Math(r"100\,(\eta_\mathrm{high}-\eta_\mathrm{low})/\eta_\mathrm{low}"))
    caption = (
        "The deviations between two pistons that measured the same states. Each is the corrected viscosity from the "
        "piston with the higher range minus that from the piston with the lower range. A colour stands for a "
        "temperature, and a shape for a pair of pistons."
    )
    T, p, y, pistons = (np.array([pair[name] for pair in pairs]) for name in ("T", "p", "deviation", "piston"))
    names, nothing = list(dict.fromkeys(pistons)), np.empty(0)
    marks: list[Mark] = []
    for series, label, isotherm in _isotherms(Table({"T": T, "p": p})):
        marks.append(Scatter(nothing, nothing, series, label, shape=0))
        for shape, name in enumerate(names):
            rows = isotherm[pistons[isotherm] == name]
            marks.append(Scatter(p[rows] / 1e6, y[rows], series, shape=shape))
    marks += [Scatter(nothing, nothing, None, name, shape=shape, hollow=True) for shape, name in enumerate(names)]
    return Picture("overlap", caption, [Panel(_P_AXIS, y_axis, marks, has_zero_line=True)])


def _points_by_piston(pairs: Sequence[Row], key: str, unit: float = 1.0) -> list[Scatter]:
    x, y, piston = (np.array([pair[name] for pair in pairs]) for name in (key, "deviation", "piston"))
    return [Scatter(x[rows] / unit, y[rows], series, piston[rows[0]]) for series, rows in enumerate(groups(piston))]
