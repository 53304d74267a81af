"""`report.html` of a fit or a comparison, and the tables that a notebook shows."""

import base64
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.models.correlation import covariance_factor, form_of
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.report.document import Link
from fluidfit.report.render.figure_files import RenderedFigure
from fluidfit.report.render.html import fill
from fluidfit.report.render.typeset import equation_lines, letters
from fluidfit.report.result import tables
from fluidfit.report.result.document import method_sentences, notices, printed_coefficients, result_document, title
from fluidfit.report.result.equation import PrintedEquation, written
from fluidfit.report.result.point_columns import kinds
from fluidfit.report.result.points import COVERAGE, MOST_LISTED, Points
from fluidfit.report.result.record import Record
from fluidfit.report.tables import ReportTable

_MOST_LEFT_OUT = 200


def result_page(record: Record, plates: Sequence[RenderedFigure]) -> str:
    summary, correlation, everything = record.summary, record.correlation, Points.of(record)
    listed = everything.sample(MOST_LISTED)
    position = {row: index for index, row in enumerate(listed.rows.tolist())}
    texts, equation = printed_coefficients(record), written(correlation)

    def labelled(*grids: ReportTable) -> list[ReportTable]:
        return tables.all_labelled(grids, summary)

    return fill(
        "result.html",
        title=title(summary),
        verdict=verdict(everything),
        notices=notices(summary),
        equation=equation,
        symbols=_symbols(equation) if equation else [],
        typeset=_typeset(tuple(equation_lines(equation.equation))) if equation else None,
        description=form_of(correlation).title,
        correlation=[*method_sentences(record), *summary.get("notes", ())],
        coefficients=labelled(tables.coefficient_table(correlation, texts)),
        deviations=labelled(
            tables.source_table(summary, everything),
            *tables.isotherm_tables(everything),
            tables.other_correlations_table(summary),
        ),
        plates=plates,
        places={
            f"figure-{plate.name}": [
                (position[row], round(x, 4), round(y, 4)) for row, x, y in plate.marker_places if row in position
            ]
            for plate in plates
        },
        checks=labelled(_correlation_matrix(record), tables.check_table(correlation, texts)),
        details=labelled(*tables.detail_tables(summary)),
        inputs=[(entry, _doi(entry)) for entry in summary.get("inputs", ())],
        summary=summary,
        left_out=labelled(
            tables.left_out_table("Excluded points", summary.get("excluded", ()), _MOST_LEFT_OUT),
            tables.left_out_table("Rows that were not read", summary.get("skipped", ()), _MOST_LEFT_OUT),
        ),
        points=_point_table(listed, len(everything)),
    )


def notebook_html(record: Record) -> str:
    document = result_document(record)
    return fill("notebook.html", title=document.title, notices=document.notices, blocks=document.blocks)


def verdict(points: Points) -> str:
    """How well the correlation gives the data, in a few plain sentences."""
    summary, counted = points.record.summary, points.counted
    figures, count = summary["statistics"], len(summary.get("warnings", ()))
    sentences = []
    if summary.get("synthetic"):
        sentences.append("The data are synthetic, so this result says nothing about a real fluid.")
    if not summary.get("fit", {}).get("converged", True):
        sentences.append("The fit did not converge. This is its best attempt: do not use it.")
    subject = (
        f"The correlation gives the {figures['n']:,} {'fitted' if summary['kind'] == 'fit' else 'compared'} points"
    )
    if figures["aard"] is None:
        sentences.append("Deviations in percent are undefined, since a value is zero or could not be calculated.")
    else:
        aard, largest = significant(figures["aard"]), significant(figures["max"])
        sentences.append(f"{subject} to {aard} % on average (AARD), and to {largest} % at worst.")
    is_stated = counted.u > 0
    if is_stated.any():
        within = (np.abs(counted.measured - counted.calculated) <= COVERAGE * counted.u)[is_stated].sum()
        share = "All" if within == is_stated.sum() else f"{within:,} of the"
        sentences.append(
            f"{share} {is_stated.sum():,} points that state an uncertainty agree within it (k = {COVERAGE})."
        )
    else:
        sentences.append("The data state no uncertainty by which to judge this.")
    sentences.append(
        {0: "There are no warnings.", 1: "Read the warning below."}.get(count, f"Read the {count} warnings below.")
    )
    return " ".join(sentences)


@lru_cache(maxsize=16)
def _typeset(lines: tuple[tuple[str, str], ...]) -> str | None:
    from fluidfit.report.render.images import equation_svg

    image = equation_svg(lines)
    return f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}" if image else None


def _correlation_matrix(record: Record) -> ReportTable:
    factor, names = covariance_factor(record.correlation), form_of(record.correlation).names
    rows = []
    varied = (
        [] if factor is None else [i for i in range(len(names)) if factor[i].any() and np.isfinite(factor[i]).all()]
    )
    if factor is not None and len(varied) > 1:
        scaled = factor[varied] / np.abs(factor[varied]).max(axis=1, keepdims=True)
        unit = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
        decimals = 4 if len(varied) <= 9 else 3
        for count, (index, row) in enumerate(zip(varied, unit @ unit.T, strict=True)):
            rows.append(
                [names[index], *(_nines(r, decimals) for r in row[:count]), "1", *[""] * (len(row) - count - 1)]
            )
    note = "Coefficients correlated near ±1 can be traded against each other: only together do they fix the surface."
    return ReportTable("Correlation matrix of the coefficients", ["", *(names[index] for index in varied)], rows, note)


def _nines(r: float, decimals: int) -> str:
    """With further decimals where it would round to one."""
    return next((f"{r:z.{n}f}" for n in range(decimals, 9) if abs(round(r, n)) < 1), f"{r:.0f}")


def _symbols(equation: PrintedEquation) -> list[tuple[tuple[str, str], str]]:
    """Each symbol that needs explaining, with what follows it."""
    variables = (*equation.inputs, equation.result)
    found = [(letters(one.symbol), f"in {unit_text(one.unit)}") for one in variables if one.unit]
    for name, value in equation.constants.items():
        found.append((letters(name), f"= {general(value, 12)} {unit_text(equation.units.get(name, ''))}".strip()))
    return found


def _doi(entry: dict[str, Any]) -> Link | None:
    return Link(f"doi:{entry['doi']}", f"https://doi.org/{entry['doi']}") if entry.get("doi") else None


def _point_table(points: Points, total: int) -> ReportTable:
    table, properties = points.record.table, points.distinct("property")
    role, kind, reason = points.label("role"), kinds(points), points.label("reason")
    labels = {"file": "", "sheet": "sheet ", "block": "block ", "row": "row "}
    parts = [
        [f"{word}{cell}" if cell else "" for cell in table.label(name)[points.rows]] for name, word in labels.items()
    ]
    columns: list[tuple[str, Sequence[str]]] = [
        ("source", points.label("source").tolist()),
        ("place", [", ".join(filter(None, place)) for place in zip(*parts, strict=True)]),
        (
            "role",
            [", ".join(w for w in said if w not in ("", "measured")) for said in zip(role, kind, reason, strict=True)],
        ),
        *((heading(name), [general(x, 7) for x in points.shown(name)]) for name in points.variables[:6]),
    ]
    if len(properties) > 1:
        columns.append(("property", [heading(name) for name in points.label("property")]))
    unit = f" {heading(properties[0])}" if len(properties) == 1 else ""
    columns += [
        (f"measured{unit}", [general(x, 8) for x in points.measured / points.scale]),
        (f"calculated{unit}", [significant(x, 6) for x in points.calculated / points.scale]),
        ("d/%", [significant(x) if np.isfinite(x) else MISSING for x in points.deviations]),
    ]
    header, cells = zip(*columns, strict=True)
    note = f"d = {points.record.convention.formula}. " + (
        tables.sample_note(len(points), total) if len(points) < total else ""
    )
    return ReportTable(tables.labelled("Points", points.record.summary), header, list(zip(*cells, strict=True)), note)
