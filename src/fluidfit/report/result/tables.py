"""The tables of a result's deviations, of its details, and of the points that it left out."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from fluidfit.core.number_formats import significant, span
from fluidfit.fitting.deviations import has_absolute_deviations, statistics
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.report.result.phrases import in_words, value_text
from fluidfit.report.result.points import COVERAGE, Points
from fluidfit.report.tables import Column, ReportTable, Row, rounded_number, tabulate, text

Summary = Mapping[str, Any]  # the content of result.json

LABORATORIES = "The laboratories"  # the title of a consensus's table among the details
MAX_SOURCES_IN_TERMINAL = 30
STATISTICS = {"aard": "AARD/%", "bias": "bias/%", "rms": "RMS/%", "max": "max/%"}


def statistic_text(key: str, own: Summary, overall: Summary | None = None) -> str:
    """Write one of the `STATISTICS` of a set of points, to the decimal place of the AARD's third digit.

    So a column lines up, and a bias of 1e-9 reads as zero. The AARD of `overall` sets the place, unless the set's
    own is of a very different size.
    """
    aard, overall_aard = own["aard"], (overall or own)["aard"]
    if aard and overall_aard and 0.1 < aard / overall_aard < 100:
        aard = overall_aard
    if not aard or not 1e-4 <= aard < 1e5:
        return significant(own[key])
    exponent = int(f"{aard:.2e}".partition("e")[2])
    return f"{own[key]:z.{max(0, 2 - exponent)}f}"


def sigma_in_papers_unit(summary: Summary) -> float | None:
    """Return the standard deviation of the fit, or None if the result has none, as those of release 0.1.0 do not."""
    sigma = summary["statistics"].get("sigma")
    return None if sigma is None else sigma / quantity(summary["sources"][0]["property"]).scale


def sigma_heading(summary: Summary) -> str:
    return heading(summary["sources"][0]["property"], "σ")


def largest_sources(rows: list[Any], most: int | None) -> tuple[list[Any], str]:
    """Keep the rows with the most points, in their order. Also return the end of a note that says so."""
    if most is None or len(rows) <= most:
        return rows, ""
    kept = sorted(sorted(range(len(rows)), key=lambda index: -rows[index]["statistics"]["n"])[:most])
    return [
        rows[index] for index in kept
    ], f" Only the {most} largest rows of {len(rows)} are shown. The report has all."


def source_table(summary: Summary, points: Points | None = None, most: int | None = None) -> ReportTable:
    """Return the statistics of each source. If the points are given, add their ranges and stated uncertainty."""
    if has_absolute_deviations(summary["sources"][0]["property"]):
        return _absolute_table("Deviations by source", summary, summary["sources"])
    rows = [{**entry, "points": _points_of(entry, points)} for entry in summary["sources"]]
    # The sources behind the overall statistics come first. If there are several, a row with their total follows.
    totals = list(accumulate(row["statistics"]["n"] for row in rows))
    counted_sources = bisect_right(totals, summary["statistics"]["n"])
    if "comparison" in summary:  # the other sources have a table of their own
        rows = [row for number, row in enumerate(rows) if number < counted_sources or row["role"] != "compared"]
    has_several_properties = len({row["property"] for row in rows}) > 1
    if counted_sources > 1:
        total = {"source": "all of the above", "property": "", "role": rows[0]["role"]}
        counted = None if points is None else points.counted
        rows.insert(counted_sources, {**total, "statistics": summary["statistics"], "points": counted})
    sigma, note = sigma_in_papers_unit(summary), _note(summary, points)
    if sigma is not None:
        rows[counted_sources if counted_sources > 1 else 0]["sigma"] = significant(sigma)
        divisor = "the degrees of freedom" if summary["kind"] == "fit" else "n"
        note += f" σ is the standard deviation: the root of the sum of squared residuals over {divisor}."
    rows, shortened = largest_sources(rows, most)
    if shortened and counted_sources > 1:
        rows = [row if row["property"] else {**row, "source": "all sources"} for row in rows]
    n, aard, *others = _statistic_columns(summary["statistics"])
    return tabulate(
        "Deviations by source",
        rows,
        text("source"),
        text("property", lambda row: in_words(row["property"])) if has_several_properties else None,
        text("role"),
        n,
        aard,
        None if sigma is None else Column(sigma_heading(summary), lambda row: row.get("sigma", "")),
        *others,
        *([] if points is None else _range_columns(points.variables[:2])),
        note=note + shortened,
    )


def _absolute_table(title: str, summary: Summary, rows: Sequence[Row]) -> ReportTable:
    """Return the deviations of an excess property. It is zero at both ends, so percentages mean nothing for it."""
    name, sigma = summary["sources"][0]["property"], sigma_in_papers_unit(summary)
    note = "RMS is the root mean square of the differences between the measured and the calculated values."
    if sigma is not None and rows is summary["sources"]:
        note += f" The standard deviation σ is {significant(sigma)} {unit_text(quantity(name).unit)}."
    return tabulate(
        title,
        rows,
        text("correlation") if rows and "correlation" in rows[0] else None,
        text("source"),
        text("role"),
        text("n", lambda row: row["statistics"]["n"]),
        rounded_number(heading(name, "RMS"), lambda row: row.get("rms_difference"), quantity(name).scale),
        note=note,
    )


def isotherm_tables(points: Points) -> Iterator[ReportTable]:
    """Yield the statistics of each isotherm, in one table for each property."""
    counted, properties = points.counted, points.counted.distinct("property")
    for name in properties:
        own = counted.where(counted.label("property") == name)
        if has_absolute_deviations(name) or not (isotherms := own.isotherms()):
            continue
        rows = []
        for isotherm in isotherms:
            members = own.where(isotherm.members)
            rows.append({"T": isotherm.label, "statistics": vars(statistics(members.deviations)), "points": members})
        of_property = f" of {in_words(name)}" if len(properties) > 1 else ""
        yield tabulate(
            f"Deviations{of_property} by {'range of temperature' if isotherms[0].is_range else 'isotherm'}",
            rows,
            text("T"),
            *_statistic_columns(vars(statistics(own.deviations))),
            *_range_columns([variable for variable in own.variables[:2] if variable != "T"]),
            note=_note(points.record.summary, own),
        )


def other_correlations_table(summary: Summary) -> ReportTable:
    if summary.get("correlations") and has_absolute_deviations(summary["sources"][0]["property"]):
        rows = [{**row, "correlation": other["label"]} for other in summary["correlations"] for row in other["sources"]]
        return _absolute_table("Other correlations on the same points", summary, rows)
    return tabulate(
        "Other correlations on the same points",
        [row for other in summary.get("correlations", ()) for row in _other_correlation_rows(other)],
        text("correlation"),
        text("points"),
        *_statistic_columns(summary["statistics"]),
        note=_note(summary, None),
    )


def _other_correlation_rows(other: Summary) -> Iterator[Row]:
    """Yield a row for all points, unless that would repeat another, and one for each source if there are several."""
    sources = other.get("sources") or ()
    if len(sources) <= 1 or other["statistics"]["n"] not in [source["statistics"]["n"] for source in sources]:
        yield {"correlation": other["label"], "points": "all that count", "statistics": other["statistics"]}
    if len(sources) <= 1:
        return
    has_several_properties = len({source["property"] for source in sources}) > 1
    for source in sources:
        description = [source["source"]]
        if has_several_properties:
            description.append(in_words(source["property"]))
        if source["role"] in ("excluded", "added"):
            description.append(source["role"])
        yield {"correlation": other["label"], "points": description, "statistics": source["statistics"]}


def detail_tables(summary: Summary, most: int | None = None) -> Iterator[ReportTable]:
    """Yield the tables that the form or the fit added to the result. That of the laboratories is cut to `most`."""

    def column(key: str) -> Column:
        return Column(key, lambda row: value_text(row.get(key)))

    for title, rows in (summary.get("details") or {}).items():
        is_cut = title == LABORATORIES and most is not None and len(rows) > most
        note = f"These are the {most} heaviest of {len(rows)} sources. The report has all." if is_cut else ""
        keys = dict.fromkeys(key for row in rows for key in row)
        yield tabulate(title, rows[:most] if is_cut else rows, *map(column, keys), note=note)


def left_out_tables(summary: Summary, most: int) -> Iterator[ReportTable]:
    """Yield the excluded points, and the rows that were not read. Each table lists at most `most`."""
    for title, key in (("Excluded points", "excluded"), ("Rows that were not read", "skipped")):
        rows = summary.get(key, ())
        note = f"The first {most} of {len(rows)}. result.json lists them all." if len(rows) > most else ""
        yield tabulate(title, rows[:most], text("place"), text("reason"), note=note)


def _points_of(source: Summary, points: Points | None) -> Points | None:
    if points is None:
        return None
    matches = [points.label(key) == source[key] for key in ("source", "property", "role")]
    return points.where(np.logical_and.reduce(matches))


def _statistic_columns(overall: Summary) -> list[Column]:
    """Return the columns that show each row's `statistics`."""

    def column(key: str) -> Column:
        return Column(STATISTICS[key], lambda row: statistic_text(key, row["statistics"], overall))

    return [text("n", lambda row: row["statistics"]["n"]), *map(column, STATISTICS)]


def _range_columns(variables: Sequence[str]) -> list[Column]:
    """Return the columns that show the range of these variables, and of the uncertainty, over each row's `points`."""

    def column(name: str) -> Column:
        return Column(heading(name), lambda row: span(row["points"].shown(name), 5))

    return [*map(column, variables), Column("stated U/%", lambda row: span(row["points"].stated_percent, 2))]


def _note(summary: Summary, points: Points | None) -> str:
    note = f"Deviation d = {summary['deviation']['formula']}. AARD is the mean of |d|, and bias the mean of d."
    if points is not None and np.isfinite(points.stated_percent).any():
        note += f" U is the uncertainty that the data state, at k = {COVERAGE}."
    return note
