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
from fluidfit.report.figures import DEVIATION_AXIS, ETA_AXIS, P_AXIS, Panel, Series, legend_line, picture
from fluidfit.report.levels import levels
from fluidfit.report.result.coefficient_tables import coefficient_table
from fluidfit.report.result.digits import printed
from fluidfit.report.result.record import Record
from fluidfit.report.tables import DEVIATION_NOTE, STATE, STATISTICS, Row, fixed, number, tabulate, text


def pool_blocks(name: str, record: Record) -> Iterator[Block]:
    summary, table, correlation = record.summary, record.table, record.correlation
    yield replace(
        coefficient_table(correlation, printed(correlation, summary["statistics"]["rms"])),
        title=f"Pressure factor of {name}",
    )
    yield from summary["notes"]
    rows = [{"fuel": source["source"], **source["statistics"]} for source in summary["sources"]]
    rows += [{"fuel": "all", **summary["statistics"]}] * (len(rows) > 1)
    yield tabulate(
        f"Fuels of {name}", rows, text("fuel"), *STATISTICS, note=f"{DEVIATION_NOTE} Ambient points do not count."
    )
    p, deviations = table["p"] / 1e6, 100 * (1 - record.calculated / table[NORMALISED])
    fuels = {fuel: table.label("source") == fuel for fuel in table.label("source")}
    isotherms = levels("T", table["T"])
    residuals = [
        Series(p[own], deviations[own], i, fuel) for i, (fuel, own) in enumerate(fuels.items(), len(isotherms))
    ]
    curves = []
    for index, level in enumerate(isotherms):
        rows_of = level.members
        along = np.linspace(0.1, p[rows_of].max(), 60)
        states = Table({"T": np.full(len(along), level.centre), "p": along * 1e6})
        curves.append(Series(p[rows_of], table[NORMALISED][rows_of], index, level.label))
        curves.append(
            Series(along, form_of(correlation).calculate(values_of(correlation), states), index, kind="curve")
        )
    yield picture(
        f"normalised {name}",
        f"{name}: each fuel's viscosity over its ambient one, with the pooled factor; and the residuals.",
        summary["synthetic"],
        Panel(P_AXIS, r"$\eta/\eta_0$", [*curves, legend_line("pooled factor")]),
        Panel(P_AXIS, DEVIATION_AXIS, residuals, has_zero_line=True),
    )


def prediction_blocks(summary: Row) -> Iterator[Block]:
    predictions = summary["predictions"]
    rows = [{**entry, **entry["statistics"]} for entry in predictions if entry["statistics"]["n"]]
    yield tabulate("Predictions against measurements", rows, text("fuel", "name"), text("from", "model"), *STATISTICS)
    yield tabulate(
        "Predicted viscosity",
        [{**entry, **point} for entry in predictions for point in entry["points"] if math.isnan(point["viscosity"])],
        text("fuel", "name"),
        text("from", "model"),
        *STATE,
        number("η0/(mPa·s)", "ambient", 1e-3, 4),
        fixed("η/η0", NORMALISED, 3),
        number("η/(mPa·s)", "predicted", 1e-3, 4),
    )
    for entry in rows:
        T, p, measured, predicted = (
            np.array([point[key] for point in entry["points"]]) for key in ("T", "p", "viscosity", "predicted")
        )
        series = []
        for index, level in enumerate(levels("T", T)):
            own = np.flatnonzero(level.members)[np.argsort(p[level.members])]
            series.append(Series(p[own] / 1e6, 1e3 * measured[own], index, level.label))
            series.append(Series(p[own] / 1e6, 1e3 * predicted[own], index, kind="curve"))
        series.append(legend_line("predicted"))
        caption = f"{entry['name']}: its points, and the lines predicted from its ambient viscosity."
        yield picture(f"predicted {entry['name']}", caption, summary["synthetic"], Panel(P_AXIS, ETA_AXIS, series))


def prediction_csv(summary: Row) -> bytes:
    header = ["fuel", "T/K", "p/MPa", "eta/eta0", *(f"{name}/(mPa s)" for name in ("eta0", "predicted", "measured"))]
    rows = (
        [
            entry["name"],
            p["T"],
            p["p"] / 1e6,
            p[NORMALISED],
            *(1e3 * p[k] for k in ("ambient", "predicted", "viscosity")),
        ]
        for entry in summary["predictions"]
        for p in entry["points"]
    )
    return csv_bytes(header, rows, ["synthetic: calculated from synthetic data"] * summary["synthetic"])
