"""The shipped papers: their studies, what the scorecard's page shows of each, and the files that they need.

A paper's studies are in `fits/studies/PAPER/`, and its description is `fits/papers/PAPER.toml`. A description names a
study as `PAPER/STUDY`, and a study's figure as `PAPER/STUDY#FIGURE`.
"""

import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from fluidfit.archive.local_files import as_doi, find
from fluidfit.core import supplied
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Strict, checked, read_toml
from fluidfit.core.shipped import FITS

STUDIES = FITS / "studies"
_DESCRIPTIONS = FITS / "papers"


class Item(Strict):
    """One or several figures or tables of a paper. The lists hold figures, or whole studies for a table."""

    item: str  # such as "Figure 2"
    shows: str
    regenerated: list[str] = Field([])  # what gives it from the paper's own data
    other_data: list[str] = Field([])  # what shows the same thing on other data, while those are missing
    is_input: bool = False  # it is taken as published, since it cannot be derived
    is_partial: bool = False  # its studies give only a part of it, even with all their data
    note: str = ""


class CoefficientColumn(Strict):
    label: str
    correlation: str | None = None  # a published one
    study: str | None = None  # or else a fit


class CoefficientTable(Strict):
    title: str
    columns: list[CoefficientColumn]
    note: str = ""


class StudyTable(Strict):
    """A table of a study's report, which the page repeats."""

    study: str
    table: str  # its title there
    title: str


class Paper(Strict):
    title: str
    order: int = 99  # its place on the page
    citation: str = ""
    doi: str = ""
    summary: str = ""
    until_supplied: str = ""  # stands before the summary, while none of the paper's tables is supplied
    items: list[Item] = Field([])
    coefficients: list[CoefficientTable] = Field([])
    tables: list[StudyTable] = Field([])
    deviations: dict[str, str] = Field({})  # the studies of the AARD table, each with the name of its equation
    deviation_note: str = ""
    supplied: dict[str, str] = Field({})  # what each table that a user may supply must hold, by its name


def papers() -> dict[str, Paper]:
    """Return the description of each folder of studies, in the order of the page."""
    found = {}
    for folder in sorted(path for path in STUDIES.iterdir() if path.is_dir()):
        path = _DESCRIPTIONS / f"{folder.name}.toml"
        found[folder.name] = checked(Paper, read_toml(path), path) if path.is_file() else Paper(title=folder.name)
    return dict(sorted(found.items(), key=lambda entry: entry[1].order))


def study_files(names: Sequence[str]) -> dict[str, Path]:
    """Return the file of each study of these papers, by its name."""
    for name in names:
        if name not in papers():
            raise InputError(f"No shipped study is of {name!r}. {suggest(name, papers())}")
    paths = [path for name in names for path in sorted((STUDIES / name).rglob("*.toml"))]
    return {path.relative_to(STUDIES).with_suffix("").as_posix(): path for path in paths}


def dois(names: Sequence[str]) -> list[str]:
    """Return the DOI of each ThermoML file that the studies of these papers read."""
    return sorted({doi for text in _paths(names) if (doi := as_doi(text))})


def supplied_tables(names: Sequence[str]) -> list[str]:
    """Return each table that the studies of these papers read if it is supplied, as `supplied:PAPER/NAME`."""
    return sorted({text for text in _paths(names) if text.startswith(supplied.PREFIX)})


def missing_tables(keys: Strict) -> list[str]:
    """Return the tables that a measure, or a study without its claims, reads and that are not supplied."""
    own = keys.model_dump(exclude={"claims", "checks"})
    return [
        text for text in dict.fromkeys(_paths_in(own)) if text.startswith(supplied.PREFIX) and not supplied.find(text)
    ]


def checksums(name: str) -> dict[str, str]:
    """Return the SHA-256 of each file that a paper's studies read, and that a user may add, change or remove."""
    files = [*supplied.files_in(supplied.folder() / name), *filter(None, map(find, dois([name])))]
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files if os.access(path, os.R_OK)}


def _paths(names: Sequence[str]) -> Iterator[str]:
    for path in study_files(names).values():
        yield from _paths_in(read_toml(path))


def _paths_in(content: Any) -> Iterator[str]:
    if isinstance(content, list):
        for item in content:
            yield from _paths_in(item)
    elif isinstance(content, dict):
        yield from (content[key] for key in ("path", "constants") if isinstance(content.get(key), str))
        yield from _paths_in(list(content.values()))
