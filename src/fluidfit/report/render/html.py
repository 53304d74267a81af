"""A document as one HTML file that works offline and prints well, or as a fragment of HTML for a notebook."""

import base64
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jinja2.runtime import Context

from fluidfit.core.files import slug
from fluidfit.core.notices import Notice, for_reading, is_routine
from fluidfit.report.document import (
    Block,
    BulletList,
    Contents,
    DisplayedEquation,
    Document,
    Heading,
    Link,
    PointTable,
    SavedFigure,
    ScreenHint,
    Verdict,
)
from fluidfit.report.figures import Picture
from fluidfit.report.render.background import Latex, start_drawing
from fluidfit.report.render.figure_files import RenderedFigure, figure_files, named_figures
from fluidfit.report.tables import ReportTable

_NUMBER = re.compile(r"[-+−<>]?\d[\d.e+\-−()]*( ?%| to [-−]?[\d.e+\-]+)?|[-–]?|fixed")
_LONGEST_UNBROKEN = 18  # letters in a cell that stays on one line

# How the templates ask for the type of a block, as in `{% if block is table %}`.
_BLOCK_TYPES: dict[str, type] = {
    "bullet_list": BulletList,
    "contents": Contents,
    "equation": DisplayedEquation,
    "figure": RenderedFigure,
    "heading": Heading,
    "link": Link,
    "point_table": PointTable,
    "saved_figure": SavedFigure,
    "screen_hint": ScreenHint,
    "table": ReportTable,
    "verdict": Verdict,
}


def document_files(document: Document, page_file: str = "report.html") -> dict[str, bytes]:
    """Return the page, and each of its figures as `figures/<name>.png` and `.pdf`."""
    return start_document_files(document, page_file)()


def start_document_files(document: Document, page_file: str) -> Callable[[], dict[str, bytes]]:
    """Return a function that gives `document_files`. Until it is called, another process may draw the figures."""
    pictures = [block for block in document.blocks if isinstance(block, Picture)]
    equations = [block.latex for block in document.blocks if isinstance(block, DisplayedEquation)]
    drawings = start_drawing([*pictures, *equations])

    def files() -> dict[str, bytes]:
        for template in ("document.html", "parts.html"):  # these are compiled before the wait for the figures
            _templates().get_template(template)
        drawn = drawings()
        figures = named_figures(pictures, drawn[: len(pictures)])
        remaining = iter(figures)
        blocks = [next(remaining) if isinstance(block, Picture) else block for block in document.shown_blocks]
        points = next((block for block in blocks if isinstance(block, PointTable)), None)
        page = _fill(
            "document.html",
            title=document.title,
            **_warnings(document.notices),
            blocks=blocks,
            places=_marker_positions(figures, points) if points else None,
            drawn_equations=dict(zip(equations, drawn[len(pictures) :], strict=True)),
        )
        return {page_file: page.encode(errors="replace"), **figure_files(figures)}

    return files


def notebook_html(document: Document) -> str:
    """Return the document's warnings, paragraphs and tables, for a notebook to show."""
    blocks = [block for block in document.shown_blocks if isinstance(block, str | ReportTable)]
    return _fill("notebook.html", title=document.title, **_warnings(document.notices), blocks=blocks)


def fragment_html(blocks: Sequence[Block]) -> str:
    """Return these blocks for a page that has the report's style. None may be a figure."""
    return _fill("fragment.html", **_warnings([]), blocks=blocks)


def warnings_html(notices: Sequence[Notice]) -> str:
    return _fill("fragment.html", **_warnings(notices), blocks=[])


def _warnings(given: Sequence[Notice]) -> dict[str, list[Notice]]:
    notices = for_reading(given)
    return {"warnings": [n for n in notices if not is_routine(n)], "notes": [n for n in notices if is_routine(n)]}


def _fill(template: str, **content: Any) -> str:
    """Fill in a file of `templates/`. All text in `content` is escaped."""
    return _templates().get_template(template).render(content)


def _marker_positions(
    figures: Sequence[RenderedFigure], points: PointTable
) -> dict[str, list[tuple[int, float, float]]]:
    """Return, for each figure, the row of the table that each marker shows and the marker's place in the image."""
    row_of = {number: row for row, number in enumerate(points.point_numbers)}
    return {
        f"figure-{figure.name}": [
            (row_of[number], round(x, 4), round(y, 4)) for number, x, y in figure.marker_positions if number in row_of
        ]
        for figure in figures
    }


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name, kind in _BLOCK_TYPES.items():
        environment.tests[name] = lambda block, kind=kind: isinstance(block, kind)
    environment.filters.update(column_classes=_column_classes, address=_address, typeset=_typeset, slug=slug)
    return environment


def _column_classes(table: ReportTable) -> list[str]:
    """Return the CSS class of each column, which decides how it is aligned and whether its lines may break."""
    return [_column_class([row[index] for row in table.rows]) for index in range(len(table.header))]


def _column_class(cells: Sequence[str]) -> str:
    if all(_NUMBER.fullmatch(cell) for cell in cells):
        return "number"
    return "short" if max(map(len, cells)) <= _LONGEST_UNBROKEN else "text"


def _address(link: Link | str) -> str:
    """Return the link's target. Anything but a web address counts as a file's name, so no link can be a script."""
    target = link.target if isinstance(link, Link) else link
    return quote(target, safe="/:#" if target.startswith("https://") else "/#")


@jinja2.pass_context
def _typeset(context: Context, latex: Latex) -> str | None:
    """Return the equation as an image that a page can embed, or None if matplotlib cannot typeset it."""
    drawn = context.get("drawn_equations", {})
    image = drawn[latex] if latex in drawn else start_drawing([latex])()[0]
    return f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}" if image else None
