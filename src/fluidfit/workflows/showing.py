"""`fluidfit show`: a report of how an input was read."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.properties.quantities import quantity, users_name
from fluidfit.report.document import Block, Document, synthetic_title
from fluidfit.report.tables import ReportTable, tabulate, text
from fluidfit.workflows import display
from fluidfit.workflows.outcome import Outcome


def showing(found: Measurements) -> Outcome:
    origin = found.origin
    # The routine notes on hundreds of papers would hide the list. A fit gives those that concern its own points.
    notices = list(found.notices) if found.papers else display.all_notices(found)
    summary = {
        "source": origin.name,
        "sha256": origin.sha256,
        "doi": origin.doi,
        "citation": origin.citation,
        "synthetic": origin.synthetic,
        "datasets": [{**_summary(dataset), "doi": origin.doi} for dataset in found.datasets],
        "skipped": [asdict(row) for row in found.skipped],
        "unused": [asdict(part) for part in found.unused],
        "warnings": notices_to_json(notices),
    }
    if found.papers:
        return _literature(found, summary, notices)
    blocks: list[Block] = [*filter(None, [origin.citation]), " ".join(found.remarks)]
    if len(found.datasets) > 1:
        blocks.append(display.overview(found.datasets))
    blocks += [_columns(dataset) for dataset in found.datasets] or ["It holds no data that fluidfit reads."]
    blocks += [*_listed("Skipped rows", found.skipped), *_listed("Not used", found.unused)]
    title = synthetic_title(origin.name) if origin.synthetic else origin.name
    return Outcome(origin.name, summary, Document(title, blocks, notices), page_file="")


def _literature(found: Measurements, summary: dict[str, Any], notices: list[Notice]) -> Outcome:
    from fluidfit.workflows.literature_listing import listing, paper_summary

    papers = {paper.name: paper_summary(paper) for paper in found.papers}
    for entry, dataset in zip(summary["datasets"], found.datasets, strict=True):
        entry |= papers[dataset.table.label("source")[0]]
    summary["papers"] = [{**papers[paper.name], "citation": paper.citation} for paper in found.papers]
    summary["notes"] = list(found.remarks)
    left_out = [*_listed("Skipped rows", found.skipped), *_listed("Not used", found.unused)]
    blocks = [*listing(found, summary["datasets"]), *left_out, f"\n{' '.join(found.remarks)}"]
    return Outcome(found.origin.name, summary, Document(found.origin.name, blocks, notices), page_file="")


def _summary(dataset: DataSet) -> dict[str, Any]:
    table = dataset.table
    columns = {
        users_name(name): {
            "unit": quantity(name).si_unit or dataset.units.get(name) or None,
            "read_in": dataset.units.get(name) or None,
            "min": float(np.fmin.reduce(values)),
            "max": float(np.fmax.reduce(values)),
            "has_uncertainty": name in table.u,
        }
        for name, values in table.values.items()
    }
    return {
        "fluid": dataset.fluid,
        "property": dataset.property,
        "block": dataset.block,
        "n": len(table),
        "phases": display.phases_of(dataset),
        "method": dataset.method,
        "kind": ", ".join(display.kinds_of(dataset)) or None,
        "uncertainty_estimated_by": " and ".join(display.evaluators_of(dataset)) or None,
        "notes": display.notes_on(dataset),
        "columns": columns,
    }


def _columns(dataset: DataSet) -> ReportTable:
    """Return a table that says, for each column of a data set, what the file calls it and what range it covers."""
    table = dataset.table

    def with_unit(name: str, numbers: str) -> str:
        return f"{numbers} {quantity(name).unit or dataset.units.get(name, '')}" if numbers else ""

    title = dataset.property or "plain numbers"
    if dataset.block is not None:
        title = f"Block {dataset.block}: {title}"
    if dataset.fluid:
        title += f" of {dataset.fluid}"
    if display.phases_of(dataset) == ["gas"]:
        title += ", gas"
    title += ", 1 point" if len(table) == 1 else f", {len(table)} points"
    return tabulate(
        title,
        table.values,
        text("column", lambda name: name),
        text("in the file", lambda name: display.name_in_file(dataset, name)),
        text("read in", lambda name: dataset.units.get(name, "")),
        text("range", lambda name: with_unit(name, display.printed_range(table.values, name))),
        text("standard uncertainty", lambda name: with_unit(name, display.printed_range(table.u, name, digits=2))),
        note=_note(dataset),
    )


def _note(dataset: DataSet) -> str:
    """Say which rows the data set came from, and give its phase, its method and the other names of its fluid."""
    sentences = []
    sheets = dataset.table.label("sheet")
    for sheet in dict.fromkeys(sheets):
        rows = dataset.table.label("row")[sheets == sheet]
        start = f"Sheet {sheet}, rows" if sheet else "Rows"
        sentences.append(f"{start} {min(rows)} to {max(rows)}.")
    if phases := display.phases_of(dataset):
        sentences.append(f"Phase: {', '.join(phases)}.")
    if dataset.method:
        sentences.append(f"Method: {dataset.method}.")
    if len(dataset.compounds) == 1 and dataset.compounds[0].synonyms:
        sentences.append(f"Also called: {'; '.join(dataset.compounds[0].synonyms)}.")
    return " ".join([*sentences, *display.notes_on(dataset)])


def _listed(title: str, parts: Sequence[Skipped]) -> list[Block]:
    """List the parts as lines of text, because a table of many thousands of rows is slow to format."""
    lines = "".join(f"\n  {part.place}: {part.reason}" for part in parts)
    return [f"\n{title} ({len(parts)}):{lines}"] if parts else []
