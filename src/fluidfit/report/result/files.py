"""The files of a result's report, its figures, and its view in a notebook."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from fluidfit.core.jsontext import json_text
from fluidfit.report.figures import Picture
from fluidfit.report.render.html import figure_files, plates
from fluidfit.report.result.page import notebook_html, result_page
from fluidfit.report.result.record import Record
from fluidfit.report.result.saved import POINTS_FILE, deviations_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["drawn_files", "figures", "notebook_html", "pictures", "report_files"]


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
    drawn = plates(pictures(record))
    return {"report.html": result_page(record, drawn).encode(errors="replace"), **figure_files(drawn)}


def figures(record: Record) -> dict[str, Figure]:
    """New figures, by name, for a user to restyle."""
    return {picture.name: picture.draw() for picture in pictures(record)}


def pictures(record: Record) -> list[Picture]:
    from fluidfit.report.result.plots.captions import caption
    from fluidfit.report.result.plots.draw import draw
    from fluidfit.report.result.plots.plan import plans

    return [Picture(plan.spec.name, caption(plan), partial(draw, plan)) for plan in plans(record)]
