"""What a command has to say, apart from how it is shown: the terminal and the HTML page both render this.

Every string here is plain text, and is escaped by whatever renders it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fluidfit.core.errors import Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Heading(str):
    """A paragraph that begins a section of a page."""


class Verdict(str):
    """The paragraph that a page puts first, above the warnings."""


class Link(str):
    """A paragraph or a cell that leads, on a page, to a file beside it (`oleate/report.html`) or to a DOI's address."""

    target: str

    def __new__(cls, text: str, target: str = "") -> "Link":
        link = super().__new__(cls, text)
        link.target = target
        return link


@dataclass(frozen=True)
class ReportTable:
    """A table whose cells are already rounded for a person."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


@dataclass(frozen=True)
class Picture:
    """A figure, drawn only if a report is written. It is saved as `figures/<name>.png` and `.pdf`."""

    name: str
    caption: str
    draw: Callable[[], "Figure"]


Block = str | ReportTable | Picture  # a string is a paragraph


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    notices: Sequence[Notice] = ()
