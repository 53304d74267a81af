"""Any document as one HTML file that works offline and prints well, with its figures as files beside it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from fluidfit.report.document import Document, Heading, Link, Verdict
from fluidfit.report.figures import Picture
from fluidfit.report.render.figure_files import RenderedFigure, figure_files, render_figures
from fluidfit.report.tables import ReportTable

_NUMBER = re.compile(r"[-+−<>]?\d[\d.e+\-−()]*( ?%| to [-−]?[\d.e+\-]+)?|[-–]?|fixed")
_UNBROKEN = 18  # letters in a cell that stays on one line


def document_files(document: Document, page_file: str = "report.html") -> dict[str, bytes]:
    """`report.html`, and each picture as `figures/<name>.png` and `.pdf`."""
    drawn = render_figures(block for block in document.blocks if isinstance(block, Picture))
    in_order = iter(drawn)
    blocks = [next(in_order) if isinstance(block, Picture) else block for block in document.blocks]
    blocks = [block for block in blocks if not isinstance(block, ReportTable) or block.rows]
    page = fill("document.html", title=document.title, notices=document.notices, blocks=blocks)
    return {page_file: page.encode(errors="replace"), **figure_files(drawn)}


def fill(template: str, **content: Any) -> str:
    """A template of `templates/`, with all text in `content` escaped."""
    return _templates().get_template(template).render(content)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    kinds: Mapping[str, type] = {
        "grid": ReportTable,
        "plate": RenderedFigure,
        "heading": Heading,
        "link": Link,
        "verdict": Verdict,
    }
    for name, kind in kinds.items():
        environment.tests[name] = lambda item, kind=kind: isinstance(item, kind)
    environment.filters.update(alignments=_alignments, address=_address, described=_described)
    return environment


def _alignments(grid: ReportTable) -> list[str]:
    return [_alignment([row[index] for row in grid.rows]) for index in range(len(grid.header))]


def _alignment(cells: Sequence[str]) -> str:
    if all(_NUMBER.fullmatch(cell) for cell in cells):
        return "number"
    return "short" if max(map(len, cells)) <= _UNBROKEN else "text"


def _address(link: Link) -> str:
    """Anything but a web address is a file's name, so that no link can be a script."""
    return quote(link.target, safe="/:#" if link.target.startswith("https://") else "/#")


def _described(item: Any) -> str:
    if isinstance(item, Mapping):
        return ", ".join(str(value) for value in item.values() if isinstance(value, str))
    return str(item)
