"""What a reader returns: data sets, and where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fluidfit._messages import Notice
from fluidfit.data.table import Table


@dataclass(frozen=True)
class Origin:
    """One input: enough to cite it, and to tell whether it has changed."""

    name: str  # short, for tables and legends: the file's name, or "Ott 2008"
    sha256: str
    path: Path | None = None  # None for a DataFrame
    doi: str | None = None
    citation: str | None = None
    synthetic: bool = False


@dataclass(frozen=True)
class Compound:
    name: str
    inchikey: str | None = None
    cas: str | None = None
    synonyms: tuple[str, ...] = ()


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


@dataclass(frozen=True)
class Skipped:
    place: str
    reason: str


@dataclass(frozen=True, eq=False)
class Measurements:
    """All that one input holds, or the part of it that was asked for."""

    origin: Origin
    datasets: tuple[DataSet, ...]
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[Notice, ...] = ()
