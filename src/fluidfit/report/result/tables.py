"""The tables of a fit or a comparison, rounded for a person."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.fitting.deviations import statistics
from fluidfit.models.correlation import Correlation, form_of
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, letter, unit_text
from fluidfit.report.levels import levels
from fluidfit.report.result.check_values import check_values
from fluidfit.report.result.digits import as_values
from fluidfit.report.result.points import COVERAGE, Points
from fluidfit.report.tables import ReportTable

Summary = Mapping[str, Any]

STATISTICS = {"aard": "AARD/%", "bias": "bias/%", "rms": "RMS/%", "max": "max/%"}
CHECK_DIGITS = 7


def labelled(title: str, summary: Summary) -> str:
    """A title that says so if the data are synthetic, since a table travels without its page."""
    return f"{title} (synthetic data)" if summary.get("synthetic") else title


def all_labelled(grids: Sequence[ReportTable], summary: Summary) -> list[ReportTable]:
    return [replace(grid, title=labelled(grid.title, summary)) for grid in grids if grid.rows]


def coefficient_table(correlation: Correlation, texts: Mapping[str, str]) -> ReportTable:
    entries = correlation.coefficients
    rows = [
        (name, texts[name], "fixed" if entry.fixed else significant(entry.u, 2), entry.unit)
        for name, entry in entries.items()
    ]
    if all(entry.u is None and not entry.fixed for entry in entries.values()):
        return ReportTable(
            "Coefficients", ("name", "value", "unit"), [(name, text, unit) for name, text, _, unit in rows]
        )
    note = "Keep every digit: rounded further, the coefficients no longer give the fitted values."
    return ReportTable("Coefficients", ("name", "value", "standard uncertainty", "unit"), rows, note)


def check_table(correlation: Correlation, texts: Mapping[str, str]) -> ReportTable:
    columns = check_values(correlation, as_values(texts), form_of(correlation).other_measurands)
    form = form_of(correlation)
    in_si = getattr(form, "in_si", False)  # a formula is checked in the units that it takes
    cells = []
    for name, column in columns.items():
        shown = column / (1.0 if in_si else quantity(name).scale)
        cells.append([general(x, 12) if name in form.state else significant(x, CHECK_DIGITS) for x in shown])
    header = [heading(name, unit=quantity(name).si_unit if in_si else None) for name in columns]
    note = "Calculated from the coefficients as printed." if texts else ""
    return ReportTable("Check values", header, list(zip(*cells, strict=True)), note)


def range_text(correlation: Correlation, summary: Summary) -> str:
    parts = []
    for name, limits in correlation.range.items():
        span = _span(np.array(limits) / quantity(name).scale)
        parts.append(f"{letter(name)} {'from' if ' to ' in span else 'at'} {span} {unit_text(quantity(name).unit)}")
        if meaning := summary.get("composition", {}).get(name):
            parts[-1] += f"(the {meaning})"
    return ", ".join(part.strip() for part in parts)


def setting_texts(correlation: Correlation) -> list[str]:
    form = form_of(correlation)
    units = {setting.name: setting.unit for setting in form.declared_settings}
    chosen = {name: value for name, value in form.settings.items() if value is not None}
    texts = {
        name: str(value).lower() if isinstance(value, bool) else _detail(value, 12) for name, value in chosen.items()
    }
    return [f"{name} = {text} {units[name]}".strip() for name, text in texts.items()]


def deviation_note(summary: Summary) -> str:
    return f"Deviation d = {summary['deviation']['formula']}. AARD is the mean of |d|, and bias the mean of d."


def statistic_cells(figures: Summary, overall: Summary | None = None) -> list[str]:
    """All to the place of the third digit of the AARD, so that columns line up and a bias of 1e-9 reads as zero."""
    aard, usual = figures["aard"], (overall or figures)["aard"]
    if aard and usual and 0.1 < aard / usual < 100:
        aard = usual
    if not aard or not 1e-4 <= aard < 1e5:
        return [str(figures["n"]), *(significant(figures[key]) for key in STATISTICS)]
    decimals = max(0, 2 - int(f"{aard:.2e}".partition("e")[2]))
    return [str(figures["n"]), *(f"{figures[key]:z.{decimals}f}" for key in STATISTICS)]


def source_table(summary: Summary, points: Points | None = None) -> ReportTable:
    """The statistics of each source. Given the points, also their ranges and stated uncertainty."""
    sources = summary["sources"]
    keys = ["source", *(["property"] if len({entry["property"] for entry in sources}) > 1 else []), "role"]
    rows = []
    for entry in sources:
        row = [
            *(words(entry[key]) if key == "property" else entry[key] for key in keys),
            *statistic_cells(entry["statistics"], summary["statistics"]),
        ]
        if points is not None:
            own = np.logical_and.reduce([points.label(key) == entry[key] for key in keys])
            row += _extent(points.where(own), points)
        rows.append(row)
    # The sources that count come first.
    totals = list(accumulate(entry["statistics"]["n"] for entry in sources))
    count = bisect_right(totals, summary["statistics"]["n"])
    if count > 1:
        extent = _extent(points.counted, points) if points is not None else []
        labels = ["all of the above", *[""] * (len(keys) - 2), sources[0]["role"]]
        rows.insert(count, [*labels, *statistic_cells(summary["statistics"]), *extent])
    header = [*keys, "n", *STATISTICS.values(), *(_extent_header(points) if points is not None else ())]
    return ReportTable("Deviations by source", header, rows, _note(summary, points))


def isotherm_tables(points: Points) -> Iterator[ReportTable]:
    """One table for each property, of the points that count."""
    counted, properties = points.counted, points.counted.distinct("property")
    for name in properties:
        own = counted.where(counted.label("property") == name)
        found = levels("T", own.column("T"))
        if not 1 < len(found) < len(own):
            continue
        overall = vars(statistics(own.deviations))
        members = [own.where(level.members) for level in found]
        rows = [
            [level.label, *statistic_cells(vars(statistics(part.deviations)), overall), *_extent(part, own, "T")]
            for level, part in zip(found, members, strict=True)
        ]
        kind = "range of temperature" if found[0].is_range else "isotherm"
        title = f"Deviations{f' of {words(name)}' if len(properties) > 1 else ''} by {kind}"
        header = ["T", "n", *STATISTICS.values(), *_extent_header(own, "T")]
        yield ReportTable(title, header, rows, _note(points.record.summary, own))


def other_correlations_table(summary: Summary) -> ReportTable:
    rows = []
    for other in summary.get("correlations", ()):
        parts = other.get("sources") or ()
        if len(parts) <= 1 or other["statistics"]["n"] not in [part["statistics"]["n"] for part in parts]:
            rows.append(
                [other["label"], "all that count", *statistic_cells(other["statistics"], summary["statistics"])]
            )
        if len(parts) > 1:
            several = len({part["property"] for part in parts}) > 1
            for part in parts:
                remarks = [words(part["property"])] * several + [part["role"]] * (part["role"] in ("excluded", "added"))
                rows.append(
                    [
                        other["label"],
                        ", ".join([part["source"], *remarks]),
                        *statistic_cells(part["statistics"], summary["statistics"]),
                    ]
                )
    header = ["correlation", "points", "n", *STATISTICS.values()]
    return ReportTable("Other correlations on the same points", header, rows, deviation_note(summary))


def detail_tables(summary: Summary) -> Iterator[ReportTable]:
    for title, entries in (summary.get("details") or {}).items():
        header = list(dict.fromkeys(key for entry in entries for key in entry))
        yield ReportTable(title, header, [[_detail(entry.get(key)) for key in header] for entry in entries])


def left_out_table(title: str, entries: Sequence[Summary], most: int) -> ReportTable:
    note = f"The first {most} of {len(entries)}. result.json lists them all." if len(entries) > most else ""
    return ReportTable(
        title, ("place", "reason"), [(entry["place"], entry["reason"]) for entry in entries[:most]], note
    )


def sample_note(listed: int, total: int) -> str:
    return (
        f"{listed:,} of the {total:,} points are listed: those that deviate most, those excluded, and a random sample "
        "of the rest. deviations.csv has every point."
    )


def words(name: str) -> str:
    """A property's name in a sentence."""
    return name.replace("_", " ") if quantity(name).latex else name


def subject(properties: Sequence[str], fluid: str | None) -> str:
    *first, last = map(words, dict.fromkeys(properties))
    what = f"{', '.join(first)} and {last}" if first else last
    what = what.capitalize() if quantity(properties[0]).latex and len(what) > 1 else what
    return f"{what} of {fluid}" if fluid else what


def _detail(item: Any, digits: int = 6) -> str:
    if isinstance(item, bool | np.bool_):
        return "yes" if item else "no"
    return MISSING if item is None else general(item, digits) if isinstance(item, float) else str(item)


def _note(summary: Summary, points: Points | None) -> str:
    is_stated = points is not None and np.isfinite(points.stated_percent).any()
    return deviation_note(summary) + f" U is the uncertainty that the data state, at k = {COVERAGE}." * bool(is_stated)


def _ranged(points: Points, without: str) -> list[str]:
    return [name for name in points.variables[:2] if name != without]


def _extent_header(points: Points, without: str = "") -> list[str]:
    return [*map(heading, _ranged(points, without)), "stated U/%"]


def _extent(part: Points, whole: Points, without: str = "") -> list[str]:
    return [*(_span(part.shown(name)) for name in _ranged(whole, without)), _span(part.stated_percent, 2)]


def _span(values: Array, digits: int = 5) -> str:
    values = values[np.isfinite(values)]
    ends = dict.fromkeys(general(end, digits) for end in (values.min(), values.max())) if len(values) else [MISSING]
    return " to ".join(ends)
