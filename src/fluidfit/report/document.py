"""What a command has to say, apart from how it is shown: the terminal and the HTML page both render this.

Every string here is plain text, and is escaped by whatever renders it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from fluidfit.core.notices import Notice
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

if TYPE_CHECKING:
    pass

_SYNTHETIC = "(synthetic data)"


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


Block = str | ReportTable | Picture  # a string is a paragraph


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    notices: Sequence[Notice] = ()


def labelled_synthetic(document: Document) -> Document:
    """Say in the title, and on every table and figure, that the data are synthetic."""
    return replace(document, title=synthetic_title(document.title), blocks=synthetic_blocks(document.blocks))


def synthetic_blocks(blocks: Sequence[Block]) -> list[Block]:
    """Label each table and figure as synthetic, since they are often copied away from their page."""
    return [_labelled(block) for block in blocks]


def synthetic_title(title: str) -> str:
    return title if title.endswith(_SYNTHETIC) else f"{title} {_SYNTHETIC}"


def _labelled(block: Block) -> Block:
    if isinstance(block, ReportTable):
        return replace(block, title=synthetic_title(block.title))
    return replace(block, synthetic=True) if isinstance(block, Picture) else block
