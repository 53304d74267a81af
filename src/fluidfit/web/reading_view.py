"""One source as the page shows it: its first cells, and what was read as what."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.core.schema import checked
from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.inputs import is_xml, load, open_sheets
from fluidfit.data.readers.tables.sheet import Log, Sheet, letters
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
from fluidfit.report.render.html import fragment_html, warnings_html
from fluidfit.web.suggestions import in_page_words, suggestions_in
from fluidfit.web.workspace import without_folder
from fluidfit.workflows.display import what_was_read
from fluidfit.workflows.showing import showing
from fluidfit.workflows.sources import Source, read_source

_ROWS, _COLUMNS, _CELL = 60, 40, 200  # how much of a sheet is shown
_MOST_DATA_SETS = 12  # that are described in a sentence each


def choices() -> dict[str, Any]:
    """Return what a column can hold, with the usual units."""
    meanings = [
        {
            "name": name,
            "words": known.in_words,
            "units": list(dict.fromkeys(filter(None, [known.unit, *known.likely_units]))),
        }
        for name, known in QUANTITIES.items()
    ]
    return {"meanings": meanings, "properties": list(PROPERTIES)}


def inspect(source: Mapping[str, Any]) -> dict[str, Any]:
    """Read one source. If the reader has a question, the cells are still returned, so that the user can answer it."""
    entry = checked(Source, {key: value for key, value in source.items() if key in Source.model_fields})
    sheets = _sheets(entry)
    datasets: Sequence[DataSet] = ()
    found: dict[str, Any] = {}
    try:
        measurements = read_source(entry)
        document, datasets = showing(measurements).document, measurements.datasets
        found["read"] = what_was_read(datasets) if len(datasets) <= _MOST_DATA_SETS else []
        found["html"] = warnings_html(document.notices) + fragment_html(document.shown_blocks)
    except InputError as error:
        question = without_folder(str(error), Path.cwd())
        found |= {"question": in_page_words(question), "suggestions": suggestions_in(question)}
    return {
        **found,
        "sheets": [_cells(sheet, datasets) for sheet in sheets],
        "fluids": list(dict.fromkeys(filter(None, (dataset.fluid for dataset in datasets)))),
    }


def _sheets(source: Source) -> list[Sheet]:
    with suppress(InputError):  # reading the source then gives the same error
        if Path(source.path).is_absolute():
            content, origin = load(source.path)
            return [] if is_xml(content) else open_sheets(content, origin.name, Log())
    return []


def _cells(sheet: Sheet, datasets: Sequence[DataSet]) -> dict[str, Any]:
    rows = sheet.rows[:_ROWS]
    width = min(max((len(row.cells) for row in rows if not row.is_comment), default=0), _COLUMNS)
    own = [dataset for dataset in datasets if sheet.name in dataset.table.label("sheet")[:1]]
    return {
        "name": sheet.name,
        "count": len(sheet.rows),
        "rows": [
            {
                "number": row.number,
                "is_comment": row.is_comment,
                "cells": [cell[:_CELL] for cell in row.cells[:_COLUMNS]],
            }
            for row in rows
        ],
        "columns": [
            {"letter": letters(index), **_read_as([row.cell(index) for row in rows if not row.is_comment], own)}
            for index in range(width)
        ],
    }


def _read_as(cells: Sequence[str], datasets: Sequence[DataSet]) -> dict[str, str]:
    """Return the meaning and the unit of the column whose heading stands in these cells, in one or in a few of them."""
    texts = ["".join(cell.split()) for cell in cells if cell]
    headings = {"".join(texts[start : start + count]) for start in range(len(texts)) for count in (1, 2, 3)}
    for dataset in datasets:
        for name, heading in dataset.headings.items():
            if "".join(heading.split()) in headings:
                return {"meaning": name, "unit": dataset.units.get(name, "")}
    return {}
