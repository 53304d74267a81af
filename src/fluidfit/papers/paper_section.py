"""What the scorecard's page shows of one paper: its figures, its coefficients, its AARD table, and their status."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from fluidfit.core import supplied
from fluidfit.core.errors import InputError
from fluidfit.core.number_formats import MISSING, general
from fluidfit.models.correlation import values_of
from fluidfit.papers.shipped import CoefficientColumn, CoefficientTable, Item, Paper
from fluidfit.papers.study_runs import StudyRun
from fluidfit.report.document import Block, Link, SavedFigure, synthetic_title
from fluidfit.report.result.phrases import in_words
from fluidfit.report.tables import Column, ReportTable, rounded_number, tabulate, text
from fluidfit.workflows import catalogue
from fluidfit.workflows.reading import read

Runs = Mapping[str, StudyRun]  # by the name of the study


def results(name: str, paper: Paper, runs: Runs) -> Iterator[Block]:
    count = sum(bool(_supplied_file(name, table)) for table in paper.supplied)
    of_tables = f"Tables that you have supplied: {count} of {len(paper.supplied)}. This section ends with their list."
    if summary := f"{of_tables if count else paper.until_supplied} {paper.summary}".strip():
        yield summary
    if paper.citation:
        yield Link(paper.citation, f"https://doi.org/{paper.doi}") if paper.doi else paper.citation
    yield from _figures(paper, runs)
    yield from (_coefficient_table(table, runs) for table in paper.coefficients)
    for wanted in paper.tables:
        run = runs.get(wanted.study)
        if run and (table := run.tables.get(synthetic_title(wanted.table) if run.synthetic else wanted.table)):
            yield replace(table, title=synthetic_title(wanted.title) if run.synthetic else wanted.title)
    yield _deviation_table(paper, runs)
    yield tabulate(
        "Its figures and tables",
        paper.items,
        text("In the paper", "item"),
        text("What it shows", "shows"),
        text("Here", lambda item: _status(item, runs)[0]),
        text("Remark", "note"),
    )


def _is_available(reference: str, item: Item, runs: Runs) -> bool:
    study, _, figure = reference.partition("#")
    if (run := runs.get(study)) is None:
        return False
    if figure:
        return figure in run.figures
    # A study of claims alone has no report. It gives a table by calculating the claims that the table prints.
    return run.has_report or any(each.where == item.item and each.ours is not None for each in run.judgements)


def _is_synthetic(reference: str, runs: Runs) -> bool:
    return runs[reference.partition("#")[0]].synthetic


def _status(item: Item, runs: Runs) -> tuple[str, list[str]]:
    """Return how far the item could be made, and the references that show it. Measurements go before synthetic data."""
    if item.is_input:
        return "taken as published", []
    if not item.regenerated and not item.other_data:
        return "not drawn", []
    own, other = (
        [each for each in listed if _is_available(each, item, runs)] for listed in (item.regenerated, item.other_data)
    )
    if measured := [each for each in own if not _is_synthetic(each, runs)]:
        is_whole = measured == item.regenerated and not item.is_partial
        return "regenerated" if is_whole else "regenerated in part", measured
    if measured := [each for each in other if not _is_synthetic(each, runs)]:
        return "shown on other data", [*own, *other]
    return ("shown on synthetic data", own or other) if own or other else ("needs data", [])


def _figures(paper: Paper, runs: Runs) -> Iterator[SavedFigure]:
    shown = set()
    for item in paper.items:
        status, references = _status(item, runs)
        for reference in references:
            study, _, name = reference.partition("#")
            if name and reference not in shown:
                shown.add(reference)
                how = "shown on synthetic data" if runs[study].synthetic else status
                report = f"{study}/report.html#figure-{name}"
                figure = runs[study].figures[name]
                # Where one item has the same figure from several studies, only their titles tell them apart.
                is_one_of_several = sum(each.endswith(f"#{name}") for each in references) > 1
                caption = f"{runs[study].title}. {figure.caption}" if is_one_of_several else figure.caption
                yield replace(figure, title=f"{item.item}, {how}.", caption=caption, report=report)


def _coefficient_table(table: CoefficientTable, runs: Runs) -> ReportTable:
    columns, remarks = {}, []
    for column in table.columns:
        run = runs.get(column.study or "")
        label = synthetic_title(column.label) if run and run.synthetic else column.label
        if values := _coefficients(column, run):
            columns[label] = values
        if run and (codes := [code for code in run.warning_codes if code != "synthetic-data"]):
            remarks.append(f'The fit "{column.label}" has warnings ({", ".join(codes)}), which its report explains.')

    def cells(label: str) -> Column:
        return Column(label, lambda name: columns[label].get(name, MISSING))

    names = dict.fromkeys(name for values in columns.values() for name in values)
    note = " ".join([table.note, "The digits in brackets are the standard uncertainty of the last digits.", *remarks])
    return tabulate(table.title, names, text("", str), *map(cells, columns), note=note.strip())


def _coefficients(column: CoefficientColumn, run: StudyRun | None) -> dict[str, str]:
    if column.correlation:
        return {name: general(value, 10) for name, value in values_of(catalogue.load(column.correlation)).items()}
    return run.coefficients if run else {}


def _deviation_table(paper: Paper, runs: Runs) -> ReportTable:
    rows = [
        {
            **row,
            "equation": equation,
            "fluid": row["fluid"] or run.title.partition(":")[0],  # a supplied table need not name its fluid
            "source": synthetic_title(row["source"]) if run.synthetic else row["source"],
        }
        for study, equation in paper.deviations.items()
        if (run := runs.get(study))
        for row in run.deviations
        if row["role"] != "excluded"
    ]
    has_several_properties = len({row["property"] for row in rows}) > 1
    return tabulate(
        "Deviations of the data",
        rows,
        text("Fluid", "fluid"),
        text("Property", lambda row: in_words(row["property"])) if has_several_properties else None,
        text("Data", "source"),
        text("Equation", "equation") if len({row["equation"] for row in rows}) > 1 else None,
        text("n"),
        *(rounded_number(f"{header}/%", header.lower()) for header in ("AARD", "bias", "max")),
        note=f"{paper.deviation_note} AARD is the mean of |d|, bias the mean of d, and max the largest |d|.".strip(),
    )


def _supplied_file(name: str, table: str) -> Path | None:
    return supplied.find(f"{supplied.PREFIX}{name}/{table}")


def _can_be_read(path: Path, failures: str) -> bool:
    """A study stops at its first bad or missing table, so the `failures` need not name every bad one."""
    if re.search(rf"(?<![\w-]){re.escape(path.name)}", failures):
        return False
    try:
        return path.suffix.lower() == ".toml" or any(dataset.property for dataset in read(path).datasets)
    except InputError:
        return False


def tables_to_supply(name: str, paper: Paper, runs: Runs) -> Iterator[Block]:
    failures = " ".join(notice.message for run in runs.values() if run.paper == name for notice in run.failures)

    def state(table: str) -> str:
        path = _supplied_file(name, table)
        return "missing" if path is None else "supplied" if _can_be_read(path, failures) else "cannot be read"

    yield tabulate(
        "Tables that you can supply",
        paper.supplied,
        text("Name", str),
        text("What it holds", paper.supplied.get),
        text("State", state),
        note=f"Save each under its name in the folder supplied/{name}/, as a CSV file or a workbook, and run `fluidfit "
        "reproduce` again. The manual's page on regenerating a paper's figures says which columns they need.",
    )
