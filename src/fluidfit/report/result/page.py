"""The document behind `report.html` of a fit or a comparison. It says more than the terminal does."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.core.notices import for_reading, is_routine
from fluidfit.core.number_formats import counted, general, significant
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import (
    Block,
    BulletList,
    DisplayedEquation,
    Document,
    Heading,
    Link,
    ListItem,
    PointTable,
    ScreenHint,
    Symbol,
    Verdict,
)
from fluidfit.report.render.typeset import equation_lines, letters
from fluidfit.report.result import tables
from fluidfit.report.result.coefficient_tables import check_table, coefficient_table, correlation_matrix
from fluidfit.report.result.comparison import comparison_sentence, comparison_table
from fluidfit.report.result.derived import derived_table
from fluidfit.report.result.document import as_document, method_sentences, printed_coefficients, u_independent
from fluidfit.report.result.isentropic import isentropic_table
from fluidfit.report.result.mixture import mixture_tables
from fluidfit.report.result.phrases import consensus_sentences
from fluidfit.report.result.plots.comparison import comparison_pictures
from fluidfit.report.result.plots.excess import excess_pictures
from fluidfit.report.result.plots.pictures import default_derived_pictures, pictures_of_points
from fluidfit.report.result.point_columns import point_table
from fluidfit.report.result.points import COVERAGE, MAX_LISTED, Points
from fluidfit.report.result.record import Record
from fluidfit.report.result.references import reference_blocks
from fluidfit.report.tables import ReportTable

_MAX_LEFT_OUT = 200  # points that are listed as excluded, and again as not read
_FIGURE_HINT = (
    "Point at a marker to see the row that it came from. Each figure is also in the folder figures, as PNG and PDF."
)


def result_page(record: Record) -> Document:
    summary, correlation, points = record.summary, record.correlation, Points.of(record)
    listed = points.sample(MAX_LISTED)
    coefficients = printed_coefficients(record)
    details = list(tables.detail_tables(summary))
    laboratories = [table for table in details if table.title == tables.LABORATORIES]
    deviations: list[Block] = [
        Heading("Deviations"),
        tables.source_table(summary, points),
        *tables.isotherm_tables(points),
        tables.other_correlations_table(summary),
        *_comparison(record),
    ]
    figures: list[Block] = [Heading("Figures"), ScreenHint(_FIGURE_HINT), *pictures_of_points(record)]
    blocks: list[Block] = [
        Verdict(verdict(points)),
        Heading("Correlation"),
        _equation(correlation),
        coefficient_table(correlation, coefficients, u_independent(summary)),
        *method_sentences(record),
        *summary.get("notes", ()),
        *_section("Excess property", mixture_tables(record), excess_pictures(record)),
        # The tables of a consensus are long, so its figures come first.
        *([*figures, *_section("Consensus", laboratories), *deviations] if laboratories else [*deviations, *figures]),
        *_section("Derived quantities", [derived_table(record), isentropic_table(record)]),
        *default_derived_pictures(record),
        *_section("Checks", [correlation_matrix(correlation), check_table(correlation, coefficients)]),
        *_section("Details", [table for table in details if table.title != tables.LABORATORIES]),
        *reference_blocks(summary),
        Heading("Provenance"),
        _provenance(summary),
        *tables.left_out_tables(summary, _MAX_LEFT_OUT),
        PointTable(point_table(listed, len(points)), listed.rows.tolist()),
    ]
    return as_document(record, blocks)


def verdict(points: Points) -> str:
    """Say in a few plain sentences how well the correlation gives the data."""
    summary, counted = points.record.summary, points.counted
    statistics = summary["statistics"]
    warning_count = sum(not is_routine(notice) for notice in for_reading(points.record.notices))
    sentences = []
    if summary.get("synthetic") and len({entry["synthetic"] for entry in summary.get("inputs", ())}) > 1:
        sentences.append("Some of the data are synthetic. What rests on them says nothing about a real fluid.")
    elif summary.get("synthetic"):
        sentences.append("The data are synthetic, so this result says nothing about a real fluid.")
    if not summary.get("fit", {}).get("converged", True):
        sentences.append("The fit did not converge. This is its best attempt: do not use it.")
    if "consensus" in summary:
        sentences.append(consensus_sentences(summary["consensus"]))
    if has_absolute_deviations(name := summary["property"]) and (sigma := tables.sigma_in_papers_unit(summary)):
        size = f"{significant(sigma, 2)} {unit_text(quantity(name).unit)}"
        sentences.append(f"The correlation gives the {statistics['n']:,} points with a standard deviation of {size}.")
    elif statistics["aard"] is None:
        sentences.append("Deviations in percent are undefined, since a value is zero or could not be calculated.")
    else:
        which = f"{statistics['n']:,} {'fitted' if summary['kind'] == 'fit' else 'compared'} points"
        aard, largest = significant(statistics["aard"]), significant(statistics["max"])
        sentences.append(
            f"The correlation gives the {which} to {aard} % on average (AARD), and to {largest} % at worst."
        )
    is_stated = counted.u > 0
    if is_stated.any():
        within = (np.abs(counted.measured - counted.calculated) <= COVERAGE * counted.u)[is_stated].sum()
        share = "All" if within == is_stated.sum() else f"{within:,} of the"
        sentences.append(
            f"{share} {is_stated.sum():,} points that state an uncertainty agree within it (k = {COVERAGE})."
        )
    else:
        sentences.append("The data state no uncertainty by which to judge this.")
    sentences += filter(None, [comparison_sentence(summary)])
    if warning_count > 1:
        sentences.append(f"Read the {warning_count} warnings below.")
    else:
        sentences.append("Read the warning below." if warning_count else "There are no warnings.")
    return " ".join(sentences)


def _comparison(record: Record) -> list[Block]:
    if "comparison" not in record.summary:
        return []
    table = comparison_table(record.summary)
    sentences = filter(None, [comparison_sentence(record.summary), "" if table.rows else table.note])
    return [Heading("Comparison with other sources"), *sentences, *comparison_pictures(record), table]


def _section(heading: str, contents: Sequence[ReportTable], figures: Sequence[Block] = ()) -> list[Block]:
    """Return the tables under a heading, or nothing if all of them are empty."""
    return [Heading(heading), *figures, *contents] if any(table.rows for table in contents) else []


def _equation(correlation: Correlation) -> Block:
    """Return the equation, or the form's title if it has no equation that can be printed."""
    equation = form_of(correlation).printed_equation(values_of(correlation))
    if equation is None:
        title = form_of(correlation).title
        return f"{title[:1].upper()}{title[1:]}."
    symbols = [
        Symbol(*letters(variable.symbol), f"in {unit_text(variable.unit)}")
        for variable in (*equation.inputs, equation.result)
        if variable.unit
    ]
    for name, value in equation.constants.items():
        unit = unit_text(equation.units.get(name, ""))
        symbols.append(Symbol(*letters(name), f"= {general(value, 12)} {unit}".strip()))
    return DisplayedEquation(tuple(equation_lines(equation.equation)), equation.lines, symbols, equation.remark)


def _provenance(summary: Mapping[str, Any]) -> BulletList:
    items = [_input(entry) for entry in summary.get("inputs", ()) if not entry.get("literature")]
    papers = Counter(entry["literature"] for entry in summary.get("inputs", ()) if entry.get("literature"))
    for name, count in papers.items():
        items.append(ListItem(name, f": {counted(count, 'paper')}. result.json lists them, each with its SHA-256."))
    equation_of_state = summary.get("equation_of_state") or ""
    if isinstance(equation_of_state, Mapping):
        equation_of_state = ", ".join(value for value in equation_of_state.values() if isinstance(value, str))
    facts = {
        "Fluid": summary["fluid"],
        "Correlation": summary["citation"],
        "Equation of state": equation_of_state,
        "Program": f"fluidfit {summary['fluidfit_version']}",
    }
    return BulletList([*items, *(ListItem(name, f": {fact}") for name, fact in facts.items() if fact)])


def _input(entry: Mapping[str, Any]) -> ListItem:
    text = " (synthetic)" if entry["synthetic"] else ""
    if entry["citation"]:
        text += f": {entry['citation']}"
    link = Link(f"doi:{entry['doi']}", f"https://doi.org/{entry['doi']}") if entry.get("doi") else None
    file = f"{entry['file']}, " if entry["file"] else ""
    return ListItem(entry["name"], text, link, f"{file}SHA-256 {entry['sha256']}")
