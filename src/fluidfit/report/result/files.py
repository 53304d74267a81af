"""The files of a result's report, its figures, and its view in a notebook."""

from __future__ import annotations

from fluidfit.core.jsontext import json_text
from fluidfit.report.render.figure_files import figure_files, render_figures
from fluidfit.report.result.page import result_page
from fluidfit.report.result.plots.pictures import pictures
from fluidfit.report.result.record import Record
from fluidfit.report.result.saved import POINTS_FILE, deviations_csv


def report_files(record: Record) -> dict[str, bytes]:
    from fluidfit.report.result.workbook import result_workbook

    return {
        **drawn_files(record),
        "result.json": f"{json_text(record.summary)}\n".encode(),
        POINTS_FILE: deviations_csv(record),
        "report.xlsx": result_workbook(record),
    }


def drawn_files(record: Record) -> dict[str, bytes]:
    """The figures, and the page that shows them."""
    drawn = render_figures(pictures(record))
    return {"report.html": result_page(record, drawn).encode(errors="replace"), **figure_files(drawn)}
