"""A document: what a command has to say, as a list of blocks. The modules of `render/` show it.

Every string here is plain text. The renderer escapes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fluidfit.core.notices import Notice
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable

_SYNTHETIC = "(synthetic data)"


class Heading(str):
    """A paragraph that begins a section."""


class Verdict(str):
    """The main conclusion. A page puts this paragraph first, above the warnings."""


class ScreenHint(str):
    """A paragraph about pointing or clicking, which is left out when the page is printed."""


class Link(str):
    """A paragraph or a cell that is a link on a page. Its target is a DOI's address, or a file of the report."""

    target: str

    def __new__(cls, text: str, target: str = "") -> "Link":
        link = super().__new__(cls, text)
        link.target = target
        return link


@dataclass(frozen=True)
class Symbol:
    letter: str
    subscript: str
    meaning: str  # "in MPa", or "= 0.1 MPa"


@dataclass(frozen=True)
class DisplayedEquation:
    """An equation, typeset on a page, with its symbols explained below it."""

    latex: tuple[tuple[str, str], ...]  # the left and the right side of each line
    lines: Sequence[str]  # the same as plain text, for copying
    symbols: Sequence[Symbol]
    remark: str = ""


@dataclass(frozen=True)
class ListItem:
    name: str  # shown in bold
    text: str = ""  # follows the name directly
    link: Link | None = None
    note: str = ""  # in small print on a second line


@dataclass(frozen=True)
class BulletList:
    items: Sequence[ListItem]


@dataclass(frozen=True)
class PointTable:
    """The table of a result's points. On a page it can be sorted, and a figure's markers show their rows of it."""

    table: ReportTable
    point_numbers: Sequence[int]  # for each row, the number by which the figures know that point


@dataclass(frozen=True)
class SavedFigure:
    """A figure of another report, which a page shows from its file."""

    file: str  # relative to the page
    caption: str
    width: int  # in pixels on a screen
    title: str = ""  # shown in bold before the caption
    report: str = ""  # the page that the figure belongs to


@dataclass(frozen=True)
class Contents:
    """Links to other places. Without a title they stand on one line, and with one they are a list that opens."""

    links: Sequence[Link]
    title: str = ""


# A plain string is a paragraph. The terminal shows paragraphs and tables only.
Block = str | ReportTable | Picture | DisplayedEquation | BulletList | PointTable | SavedFigure | Contents


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    notices: Sequence[Notice] = ()

    @property
    def shown_blocks(self) -> list[Block]:
        """The blocks, without the tables that have no rows."""
        return [block for block in self.blocks if not isinstance(block, ReportTable) or block.rows]


def labelled_synthetic(document: Document) -> Document:
    """Say in the title, and on every table and figure, that the data are synthetic."""
    return replace(document, title=synthetic_title(document.title), blocks=synthetic_blocks(document.blocks))


def synthetic_blocks(blocks: Sequence[Block]) -> list[Block]:
    """Label each table and figure as synthetic, since they are often copied away from their page."""
    return [_labelled(block) for block in blocks]


def synthetic_title(title: str) -> str:
    return title if title.endswith(_SYNTHETIC) else f"{title} {_SYNTHETIC}"


def synthetic_table(table: ReportTable) -> ReportTable:
    return replace(table, title=synthetic_title(table.title))


def _labelled(block: Block) -> Block:
    if isinstance(block, ReportTable):
        return synthetic_table(block)
    if isinstance(block, PointTable):
        return replace(block, table=synthetic_table(block.table))
    if isinstance(block, Picture):
        return replace(block, synthetic=True)
    return block
