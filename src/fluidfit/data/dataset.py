"""What a reader returns: data sets, and where they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.substances.compound import Compound


@dataclass(frozen=True)
class Article:
    """The parts of a paper's citation, besides its authors. A part that is not known is empty."""

    title: str
    journal: str
    volume: str
    year: str
    pages: str


@dataclass(frozen=True)
class Origin:
    """What identifies one input. It is enough to cite the input, and to tell whether it has changed."""

    name: str  # short, for tables and legends: the file's name, or "Ott 2008"
    sha256: str
    path: Path | None = None  # None for a DataFrame
    doi: str | None = None
    citation: str | None = None
    synthetic: bool = False
    authors: tuple[str, ...] = ()  # of a ThermoML file, each as in "Outcalt, S. L."
    article: Article | None = None
    literature: str = ""  # the source that found this paper, such as "literature:dodecane"


@dataclass(frozen=True)
class Skipped:
    """A row or another part of an input that was not used, and the reason."""

    place: str
    reason: str


@dataclass(frozen=True, eq=False)
class DataSet:
    """One property of one fluid, from one table or one ThermoML block.

    A table of plain numbers has no `property`. A mixture has several `compounds`, and its `fractions` name the
    columns of the table that hold their mole, mass or volume fractions, as `basis` says.
    """

    table: Table
    property: str | None
    fluid: str | None = None
    block: int | None = None
    compounds: tuple[Compound, ...] = ()
    fractions: Mapping[str, str] = field(default_factory=dict)  # compound's name: column
    basis: str | None = None
    method: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # column: the unit in which the file gave it
    notices: tuple[Notice, ...] = ()
    headings: Mapping[str, str] = field(default_factory=dict)  # column: what the file calls it
    skipped: tuple[Skipped, ...] = ()  # these are among the `Measurements.skipped` too
    varying: tuple[str, ...] = ()  # other columns that the property depends on, such as a shear rate


@dataclass(frozen=True, eq=False)
class Measurements:
    """All that one input holds, or the part of it that was asked for.

    `skipped` lists the rows that hold data but give no point. `unused` lists everything else that was not used: titles,
    footnotes, columns of text, and blocks of other properties.
    """

    origin: Origin
    datasets: tuple[DataSet, ...]
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[Notice, ...] = ()
    unused: tuple[Skipped, ...] = ()
    remarks: tuple[str, ...] = ()  # sentences that describe the file's format
    request: Mapping[str, Any] = field(default_factory=dict)  # the keywords that `read` was given
    # For each property that the input holds but that cannot be read: the message of the error.
    unreadable: Mapping[str, str] = field(default_factory=dict)
    # If the input holds only added properties: the same input as plain numbers, which a user's formula may name.
    as_plain_numbers: Measurements | None = None
    # Only for the literature: the papers that the data sets are from. Each point's label `source` is its paper's name.
    papers: tuple[Origin, ...] = ()

    def __len__(self) -> int:
        return sum(len(dataset.table) for dataset in self.datasets)
