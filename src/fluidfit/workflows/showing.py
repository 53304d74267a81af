"""How an input was read."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fluidfit.core.notices import notices_to_json
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.properties.quantities import quantity
from fluidfit.report.document import Block, Document
from fluidfit.report.tables import ReportTable
from fluidfit.workflows import display
from fluidfit.workflows.outcome import Outcome


def showing(found: Measurements) -> Outcome:
    origin, notices = found.origin, display.all_notices(found)
    summary = {
        "source": origin.name,
        "sha256": origin.sha256,
        "doi": origin.doi,
        "citation": origin.citation,
        "synthetic": origin.synthetic,
        "datasets": [_summary(dataset) for dataset in found.datasets],
        "skipped": [asdict(row) for row in found.skipped],
        "unused": [asdict(part) for part in found.unused],
        "warnings": notices_to_json(notices),
    }
    blocks: list[Block] = [*filter(None, [origin.citation]), " ".join(found.remarks)]
    if len(found.datasets) > 1:
        blocks.append(_overview(found.datasets))
    blocks += [_columns(dataset) for dataset in found.datasets] or ["It holds no data that fluidfit reads."]
    blocks += [*_listed("Skipped rows", found.skipped), *_listed("Not used", found.unused)]
    title = f"{origin.name}{' (synthetic data)' if origin.synthetic else ''}"
    return Outcome(origin.name, summary, Document(title, blocks, notices), page_file="")


def _summary(dataset: DataSet) -> dict[str, Any]:
    table = dataset.table
    columns = {
        name: {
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
        "phases": list(filter(None, dict.fromkeys(table.label("phase")))),
        "method": dataset.method,
        "columns": columns,
    }


def _overview(datasets: Sequence[DataSet]) -> ReportTable:
    columns = zip(display.OVERVIEW, *map(display.overview, datasets), strict=True)
    header, *rows = zip(*(column for column in columns if any(column[1:])), strict=True)
    return ReportTable("Data sets", header, rows)


def _columns(dataset: DataSet) -> ReportTable:
    table = dataset.table
    whose = {column: f"{dataset.basis or 'share'}: {name}" for name, column in dataset.fractions.items()}
    rows = []
    for name in table.values:
        unit = quantity(name).unit or dataset.units.get(name, "")
        u = display.span(dataset, name, is_uncertainty=True)
        heading = ", ".join(filter(None, [dataset.headings.get(name), dataset.headings.get(f"u({name})")]))
        heading = heading or whose.get(name, "" if name in dataset.units else "(assumed)")
        span = f"{display.span(dataset, name)} {unit}"
        rows.append([name, heading, dataset.units.get(name, ""), span, u and f"{u} {unit}"])
    block, fluid, property, count, *_, phases = display.overview(dataset)
    sheets = {sheet: table.label("row")[table.label("sheet") == sheet] for sheet in dict.fromkeys(table.label("sheet"))}
    title = f"{f'Block {block}: ' if block else ''}{property}{f' of {fluid}' if fluid else ''}"
    title += f", {count} point{'s' * (len(table) != 1)}"
    notes = [
        *(f"{f'Sheet {sheet}, rows' if sheet else 'Rows'} {min(at)} to {max(at)}." for sheet, at in sheets.items()),
        phases and f"Phase: {phases}.",
        dataset.method and f"Method: {dataset.method}.",
        len(dataset.compounds) == 1
        and (names := dataset.compounds[0].synonyms)
        and f"Also called: {'; '.join(names)}.",
    ]
    header = ["column", "in the file", "read in", "range", "standard uncertainty"]
    return ReportTable(title, header, rows, " ".join(note for note in notes if note))


def _listed(title: str, parts: Sequence[Skipped]) -> list[Block]:
    """As lines, since a table of many thousands is slow to lay out."""
    lines = "".join(f"\n  {part.place}: {part.reason}" for part in parts)
    return [f"\n{title} ({len(parts)}):{lines}"] if parts else []
