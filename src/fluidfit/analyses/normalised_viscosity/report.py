"""What a study of normalised viscosity shows."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of, values_of
from fluidfit.models.forms.normalised_viscosity import NORMALISED
from fluidfit.report.document import Block
from fluidfit.report.figures import COLUMN_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label, deviation_label
from fluidfit.report.levels import levels
from fluidfit.report.marks import Curve, Mark, Ordered, Scatter, legend_line
from fluidfit.report.result.coefficient_tables import coefficient_table
from fluidfit.report.result.digits import printed
from fluidfit.report.result.record import Record
from fluidfit.report.tables import STATE, STATISTICS, Row, deviation_note, fixed, number, tabulate, text

_P_AXIS = Axis(axis_label("p"))


def pool_blocks(name: str, record: Record) -> Iterator[Block]:
    summary, correlation = record.summary, record.correlation
    yield replace(
        coefficient_table(correlation, printed(correlation, summary["statistics"]["rms"])),
        title=f"Pressure factor of {name}",
    )
    yield from summary["notes"]
    rows = [{"fuel": source["source"], **source["statistics"]} for source in summary["sources"]]
    if len(rows) > 1:
        rows.append({"fuel": "all", **summary["statistics"]})
    note = f"{deviation_note(record.convention.formula)} Points at ambient pressure are not counted."
    yield tabulate(f"Fuels of {name}", rows, text("fuel"), *STATISTICS, note=note)
    yield _pool_picture(name, record)


def _pool_picture(name: str, record: Record) -> Picture:
    table, correlation = record.table, record.correlation
    p, isotherms, source = table["p"] / 1e6, levels("T", table["T"]), table.label("source")
    deviations = record.convention.percent(table[NORMALISED], record.calculated)
    fuels = list(dict.fromkeys(source))
    factors: list[Mark] = []
    residuals: list[Mark] = []
    for index, isotherm in enumerate(isotherms):
        series = Ordered(index, len(isotherms))
        for shape, fuel in enumerate(fuels):
            rows = isotherm.members & (source == fuel)
            factors.append(Scatter(p[rows], table[NORMALISED][rows], series, shape=shape))
            residuals.append(Scatter(p[rows], deviations[rows], series, shape=shape))
        curve_p = np.linspace(0.1, p[isotherm.members].max(), 60)
        states = Table({"T": np.full(len(curve_p), isotherm.centre), "p": curve_p * 1e6})
        factor = form_of(correlation).calculate(values_of(correlation), states)
        factors.append(Curve(curve_p, factor, series, isotherm.label))
    factors += [
        Scatter(np.empty(0), np.empty(0), None, fuel, shape=shape, hollow=True) for shape, fuel in enumerate(fuels)
    ]
    return Picture(
        f"normalised {name}",
        f"{name}: (a) each fuel's viscosity divided by its viscosity at ambient pressure, with the pooled factor as "
        "lines; (b) the deviations from that factor. A colour stands for a temperature, and a shape for a fuel.",
        [
            Panel(Axis(), Axis(Math(r"\eta/\eta_0")), factors),
            Panel(_P_AXIS, Axis(deviation_label("viscosity", record.convention)), residuals, has_zero_line=True),
        ],
        columns=1,
        size=(COLUMN_WIDTH, 4.4),
        row_heights=(3, 2),
        shared_axis="x",
    )


def prediction_blocks(summary: Row) -> Iterator[Block]:
    predictions = summary["predictions"]
    compared = [{**entry, **entry["statistics"]} for entry in predictions if entry["statistics"]["n"]]
    fuel_columns = (text("fuel", "name"), text("from", "model"))
    total = [{"name": "all", "model": "", **summary["prediction_statistics"]}] if len(compared) > 1 else []
    yield tabulate("Predictions against measurements", [*compared, *total], *fuel_columns, *STATISTICS)
    yield tabulate(
        "Predicted viscosity",
        [{**entry, **point} for entry in predictions for point in entry["points"] if math.isnan(point["viscosity"])],
        *fuel_columns,
        *STATE,
        number("η0/(mPa·s)", "ambient", 1e-3, 4),
        fixed("η/η0", NORMALISED, 3),
        number("η/(mPa·s)", "predicted", 1e-3, 4),
    )
    for prediction in compared:
        yield _prediction_picture(prediction)


def _prediction_picture(prediction: Row) -> Picture:
    T, p, measured, predicted = (
        np.array([point[key] for point in prediction["points"]]) for key in ("T", "p", "viscosity", "predicted")
    )
    marks: list[Mark] = []
    isotherms = levels("T", T)
    for index, isotherm in enumerate(isotherms):
        series = Ordered(index, len(isotherms))
        rows = np.flatnonzero(isotherm.members)[np.argsort(p[isotherm.members])]
        marks.append(Scatter(p[rows] / 1e6, 1e3 * measured[rows], series, isotherm.label))
        marks.append(Curve(p[rows] / 1e6, 1e3 * predicted[rows], series))
    marks.append(legend_line("predicted"))
    name = prediction["name"]
    caption = f"{name}: the measured points, and the lines predicted from its viscosity at ambient pressure."
    return Picture(f"predicted {name}", caption, [Panel(_P_AXIS, Axis(axis_label("viscosity")), marks)])


def prediction_csv(summary: Row) -> bytes:
    header = ["fuel", "T/K", "p/MPa", "eta/eta0", *(f"{name}/(mPa s)" for name in ("eta0", "predicted", "measured"))]
    rows = []
    for prediction in summary["predictions"]:
        for point in prediction["points"]:
            viscosities = [1e3 * point[key] for key in ("ambient", "predicted", "viscosity")]
            rows.append([prediction["name"], point["T"], point["p"] / 1e6, point[NORMALISED], *viscosities])
    return csv_bytes(header, rows, ["synthetic: calculated from synthetic data"] if summary["synthetic"] else [])
