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
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label, deviation_label
from fluidfit.report.levels import levels
from fluidfit.report.marks import Curve, Mark, Scatter, legend_line
from fluidfit.report.result.coefficient_tables import coefficient_table
from fluidfit.report.result.digits import printed
from fluidfit.report.result.record import Record
from fluidfit.report.tables import DEVIATION_NOTE, STATE, STATISTICS, Row, fixed, number, tabulate, text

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
    note = f"{DEVIATION_NOTE} Points at ambient pressure are not counted."
    yield tabulate(f"Fuels of {name}", rows, text("fuel"), *STATISTICS, note=note)
    yield _pool_picture(name, record)


def _pool_picture(name: str, record: Record) -> Picture:
    table, correlation = record.table, record.correlation
    p, isotherms = table["p"] / 1e6, levels("T", table["T"])
    factors: list[Mark] = []
    for series, isotherm in enumerate(isotherms):
        factors.append(Scatter(p[isotherm.members], table[NORMALISED][isotherm.members], series, isotherm.label))
        curve_p = np.linspace(0.1, p[isotherm.members].max(), 60)
        states = Table({"T": np.full(len(curve_p), isotherm.centre), "p": curve_p * 1e6})
        factors.append(Curve(curve_p, form_of(correlation).calculate(values_of(correlation), states), series))
    factors.append(legend_line("pooled factor"))
    deviations, source = 100 * (1 - record.calculated / table[NORMALISED]), table.label("source")
    # The first markers stand for the isotherms, so the fuels get those that follow.
    residuals = [
        Scatter(p[source == fuel], deviations[source == fuel], series, fuel)
        for series, fuel in enumerate(dict.fromkeys(source), len(isotherms))
    ]
    return Picture(
        f"normalised {name}",
        f"{name}: on the left, each fuel's viscosity divided by its viscosity at ambient pressure, with the pooled "
        "factor. On the right are the residuals.",
        [
            Panel(_P_AXIS, Axis(Math(r"\eta/\eta_0")), factors),
            Panel(_P_AXIS, Axis(deviation_label("viscosity")), residuals, has_zero_line=True),
        ],
    )


def prediction_blocks(summary: Row) -> Iterator[Block]:
    predictions = summary["predictions"]
    compared = [{**entry, **entry["statistics"]} for entry in predictions if entry["statistics"]["n"]]
    fuel_columns = (text("fuel", "name"), text("from", "model"))
    yield tabulate("Predictions against measurements", compared, *fuel_columns, *STATISTICS)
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
    for series, isotherm in enumerate(levels("T", T)):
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
