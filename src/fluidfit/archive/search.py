"""Finding a compound in the index by its name, and the papers on a pure fluid or a mixture."""

import os
from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from sqlite3 import Connection

from fluidfit.archive.entries import stored_dataset, stored_origin, system_of
from fluidfit.archive.index import CAS_POSITION
from fluidfit.archive.spelling import folded, other_spellings
from fluidfit.core.errors import InputError
from fluidfit.data.dataset import DataSet, Origin
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import identify

_NEAREST = 5  # names that a message suggests


class UnknownCompoundError(InputError):
    """No compound in the archive has this name."""


@dataclass(frozen=True, eq=False)
class Paper:
    origin: Origin
    datasets: list[DataSet]


def find_compound(index: Connection, text: str) -> Compound:
    """Return the one compound that has this name, CAS number or InChIKey, with all its names in the archive."""
    keys = keys_named(index, text)
    if not keys:
        raise UnknownCompoundError(
            f"The ThermoML Archive has no data on a fluid named {text!r}. {_nearest(index, text)}"
        )
    if len(keys) > 1:
        choices = "".join(f"\n  literature:{key}   ({_compound(index, key, '').name})" for key in keys)
        raise InputError(f"Several compounds of the ThermoML Archive are called {text!r}. Choose one:{choices}")
    return _compound(index, keys[0], text)


def keys_named(index: Connection, text: str) -> list[str]:
    """Return the key of each compound that `text` may mean."""
    key = text.strip().upper().removeprefix("INCHIKEY=")
    if _has_key(index, key):
        return [key]
    known, keys = identify(text) or identify(folded(text)), _keys_of_name(index, text)
    if known and _has_key(index, known.inchikey) and (not keys or known.inchikey in keys):
        return [known.inchikey]
    if known and not keys:
        # Sources disagree on the stereochemical part of some InChIKeys. So the name and the skeleton must agree.
        named = (key for name in (known.name, *known.aliases) for key in _keys_of_name(index, name))
        keys = sorted({key for key in named if key[:14] == known.inchikey[:14]})
    return keys or next(filter(None, (_keys_of_name(index, name) for name in other_spellings(text))), [])


def _has_key(index: Connection, key: str) -> bool:
    return index.execute("SELECT 1 FROM names WHERE compound = ?", (key,)).fetchone() is not None


def _keys_of_name(index: Connection, name: str) -> list[str]:
    """Return the compounds that have this name. One whose first name it is comes before those with such a synonym."""
    rows = index.execute("SELECT DISTINCT compound, position, name FROM names WHERE folded = ?", (folded(name),))
    found = rows.fetchall()
    found = [row for row in found if row[2].casefold() == name.strip().casefold()] or found
    return sorted({key for key, position, _ in found if position == 0} or {key for key, _, _ in found})


def _compound(index: Connection, key: str, asked: str) -> Compound:
    """Return the compound under the name that was asked for, or else under its usual name."""
    rows = index.execute(
        "SELECT name, position FROM names WHERE compound = ? GROUP BY position, name "
        "ORDER BY position, count(*) DESC, name",
        (key,),
    ).fetchall()
    names = list(dict.fromkeys(name for name, position in rows if position != CAS_POSITION))
    cas = next((name for name, position in rows if position == CAS_POSITION), None)
    inchikey = key if key.isupper() else None
    known = identify(Compound(names[0], inchikey, cas, tuple(names)))
    usual = known.name if known else names[0]
    name = next((name for name in (usual, *names) if folded(name) == folded(asked)), usual)
    return Compound(name, inchikey, cas, tuple(other for other in names if other != name))


def _nearest(index: Connection, text: str) -> str:
    """Return the sentence that names the compounds whose names are most like `text`."""
    rows = index.execute("SELECT folded, compound, name, count(*) FROM names GROUP BY folded, compound").fetchall()
    wanted, papers = folded(text), Counter[str]()
    named: dict[str, tuple[str, str]] = {}
    for spelling, key, name, count in rows:
        named.setdefault(spelling, (key, name))
        papers[key] = max(papers[key], count)
    # A name such as "xylene" or "butanol" lacks only its locant.
    longer = [name for name in named if wanted and name.endswith(wanted) and len(name) <= len(wanted) + 1]
    longer.sort(key=lambda name: -papers[named[name][0]])
    nearest: dict[str, str] = {}
    for spelling in (*longer, *get_close_matches(wanted, named, n=4 * _NEAREST, cutoff=0.7)):
        nearest.setdefault(*named[spelling])
    if not nearest:
        return "Try its systematic name or its InChIKey."
    return f"The nearest names are: {'; '.join(list(nearest.values())[:_NEAREST])}. An InChIKey works too."


def papers_on(index: Connection, *compounds: Compound) -> list[Paper]:
    """Return each paper with its data sets on one compound, or on the mixture of several, the oldest first.

    A mixture's components are in the paper's own order. Of several files with one DOI, the first is taken.
    """
    rows = index.execute(
        "SELECT files.path, files.paper, files.id, datasets.id FROM datasets JOIN files ON files.id = datasets.file "
        "WHERE system = ? ORDER BY files.path, datasets.id",
        (system_of(*compounds),),
    )
    files: dict[str, tuple[int, bytes, list[int]]] = {}
    for path, paper, file, dataset in rows:
        if files.setdefault(paper, (file, path, []))[0] == file:
            files[paper][2].append(dataset)
    papers = []
    for file, path, numbers in files.values():
        (origin,) = index.execute("SELECT origin FROM files WHERE id = ?", (file,)).fetchone()
        query = "SELECT content FROM datasets WHERE id = ?"
        datasets = [stored_dataset(row[0]) for number in numbers for row in index.execute(query, (number,))]
        papers.append(Paper(stored_origin(origin, Path(os.fsdecode(path))), datasets))
    return sorted(papers, key=lambda paper: _age(paper.origin))


def _age(origin: Origin) -> tuple[str, str, str]:
    return origin.article.year if origin.article else "", origin.name, origin.doi or origin.sha256


def problems(index: Connection) -> list[str]:
    """Return a message for each file that cannot be read."""
    return sorted(problem for (problem,) in index.execute("SELECT problem FROM files WHERE problem != ''"))


def file_of(index: Connection, doi: str) -> Path | None:
    row = index.execute("SELECT path FROM files WHERE paper = ? ORDER BY path", (doi.lower(),)).fetchone()
    return Path(os.fsdecode(row[0])) if row else None
