"""What a budget shows when it is applied to data: its extremes, the residuals, and the normalised errors."""

from collections.abc import Mapping

from fluidfit.analyses.budget_review import figures
from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING
from fluidfit.data.table import Table
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.report.document import Block, synthetic_blocks
from fluidfit.report.tables import ReportTable, Row, fixed, number, rounded_number, tabulate, text

_SCATTER_VERDICTS = {
    "consistent": "The residuals are consistent with the budget.",
    "understated": "The residuals are too large for the budget.",
    "random-understated": "The residuals lie within the total uncertainty, but scatter more than its random part "
    "allows.",
    "random-overstated": "The residuals scatter far less than the budget's random part, which may be overstated.",
}
_EXTREMES = {"worst": "worst, relative", "largest": "worst, absolute", "best": "best, relative"}


def data_blocks(
    summary: Row,
    points: Table,
    pairs: Table | None,
    source_names: Mapping[str, str],
    synthetic: bool,
    with_figures: bool,
) -> list[Block]:
    """Return the tables and figures. The terminal needs no figures, and those of many points take time to build."""
    shows_points = with_figures and "T" in points
    blocks: list[Block] = [_sweep_table(summary)]
    if shows_points:
        blocks.append(figures.sweep_picture(summary["measurand"], points))
    if "residuals" in summary:
        blocks.append(_residual_table(summary["residuals"]))
        if shows_points:
            blocks.append(figures.residual_picture(summary["measurand"], points, pairs, source_names))
    if pairs is not None:
        blocks.append(_normalised_error_table(summary["normalised_error"]))
        if with_figures:
            blocks.append(figures.normalised_error_picture(pairs, source_names))
    return synthetic_blocks(blocks) if synthetic else blocks


def _sweep_table(summary: Row) -> ReportTable:
    sweep = summary["sweep"]
    return tabulate(
        f"Sweep over {sweep['n']} points",
        [{"extreme": name, **sweep[key]} for key, name in _EXTREMES.items()],
        text("", "extreme"),
        number(heading("T"), "T"),
        number(heading("p"), "p", 1e6),
        number("value", "value"),
        rounded_number("U", "U", digits=2),
        rounded_number("U/%", "percent"),
        text("largest contribution", lambda point: point["dominant"] or MISSING),
        text("point", "place"),
        note=f"Value and U are in {unit_text(summary['unit'])}.",
    )


def _residual_table(residuals: Row) -> ReportTable:
    return tabulate(
        "Residuals of the correlation",
        [residuals],
        rounded_number("bias/%", "bias", digits=2),
        rounded_number("RMS/%", "rms", digits=2),
        fixed("within 2u/%", lambda row: 100 * row["within"], 1),
        rounded_number("RMS of residual/u", "ratio", digits=2),
        rounded_number("scatter/random part of u", "random_ratio", digits=2),
        note=f"{_SCATTER_VERDICTS[residuals['verdict']]} Deviations are 100 (measured - calculated) / measured. A "
        "correlation that was fitted to these data absorbs the error that all points share, so its residuals cannot "
        "test that part of the budget.",
    )


def _normalised_error_table(errors: Row) -> ReportTable:
    return tabulate(
        "Normalised error of the second source",
        [errors],
        text("points", "n"),
        text("not compared", "not_compared"),
        fixed("mean En", "mean"),
        fixed("largest |En|", "max"),
        text("at", "place"),
        text("|En| above 1", "beyond"),
        note=f"The sources {'agree' if errors['agrees'] else 'do not agree'} within their uncertainties. "
        "En = (second - first) / sqrt(U1² + U2²), with k = 2.",
    )


def csv_files(measurand: str, points: Table, pairs: Table | None, synthetic: bool) -> dict[str, bytes]:
    def csv_of(table: Table, more_columns: Mapping[str, Array]) -> bytes:
        names = [name for name in ("T", "p", measurand) if name in table]
        columns = {name: table.label(name) for name in ("source", "row")}
        columns |= {f"{name}/({quantity(name).unit})": table[name] / quantity(name).scale for name in names}
        columns |= more_columns
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return csv_bytes(list(columns), rows, ["synthetic: made from synthetic data"] if synthetic else [])

    unit, scale = quantity(measurand).unit, quantity(measurand).scale
    sizes = {f"{name}/({unit})": points[name] / scale for name in ("U", "residual") if name in points}
    files = {"sweep.csv": csv_of(points, {**sizes, "dominant": points.label("dominant")})}
    if pairs is not None:
        errors = {f"first source/({unit})": pairs["expected"] / scale, "En": pairs["En"]}
        files["normalised-error.csv"] = csv_of(pairs, errors)
    return files
