"""The index of the ThermoML Archive: an SQLite file in the cache, which follows the archive's folders.

It holds the points too, because parsing the hundreds of papers on water would take many seconds in every command.
It is only a copy, so it has no migrations: it is built again when it is damaged, or when the reader has changed.
"""

import hashlib
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeVar

from fluidfit.archive import local_files
from fluidfit.archive.entries import Entry, key_of, read_entry
from fluidfit.archive.lock import locked, not_writable
from fluidfit.archive.spelling import folded
from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.progress import tracked

Answer = TypeVar("Answer")

_SCHEMA = """
CREATE TABLE state (reader TEXT, listing TEXT);
CREATE TABLE files (id INTEGER PRIMARY KEY, path BLOB UNIQUE, stamp TEXT, problem TEXT, paper TEXT, origin BLOB);
CREATE TABLE names (file INTEGER, compound TEXT, position INTEGER, name TEXT, folded TEXT);
CREATE TABLE datasets (
    id INTEGER PRIMARY KEY, file INTEGER, system TEXT, block INTEGER, property TEXT, phase TEXT, n INTEGER,
    T_min REAL, T_max REAL, p_min REAL, p_max REAL, content BLOB
);
CREATE INDEX files_with_problem ON files (problem) WHERE problem != '';
CREATE INDEX files_by_paper ON files (paper);
CREATE INDEX names_by_file ON names (file);
CREATE INDEX names_by_compound ON names (compound, position, name);
CREATE INDEX names_by_spelling ON names (folded, compound, position, name);
CREATE INDEX datasets_by_file ON datasets (file);
CREATE INDEX datasets_by_system ON datasets (system, file);
"""
CAS_POSITION = -1  # in the table of names, where a compound's first name has the position 0

# The code that decides what the index holds, relative to the package.
_READER = (
    "archive/entries.py",
    "archive/index.py",
    "archive/spelling.py",
    "data/dataset.py",
    "data/readers/thermoml/*.py",
    "properties/quantities.py",
    "substances/molar_mass.py",
)
_FILES_IN_A_COMMIT = 200  # an interrupted run keeps what it has committed
_FILES_WORTH_WORKERS = 40
_DAMAGE = (sqlite3.Error, zlib.error, TypeError, UnicodeError)  # TypeError: a cell has lost its type


def search(query: Callable[[sqlite3.Connection], Answer]) -> Answer:
    """Bring the index up to date, and return what `query` finds in it. Raise `MissingDataError` with no archive."""
    folders = local_files.archive_folders()
    listing = dict(_xml_files(folders))
    if not listing:
        raise no_archive()
    path = index_path(folders)
    with locked(path):
        try:
            return _search(path, listing, query)
        except _DAMAGE:
            pass
        try:
            for damaged in (path, path.with_name(f"{path.name}-journal")):
                damaged.unlink(missing_ok=True)
            return _search(path, listing, query)
        except (OSError, sqlite3.OperationalError) as error:
            raise not_writable(path, error) from error


def no_archive() -> MissingDataError:
    named = os.environ.get("FLUIDFIT_THERMOML")
    where = f"FLUIDFIT_THERMOML names {named}, which holds no ThermoML file. " if named else ""
    return MissingDataError(
        f"The literature comes from the ThermoML Archive, which is not on this machine. {where}"
        "Run 'fluidfit download --all' once to fetch it (190 MB, and about 2 GB on the disk)."
    )


def index_path(folders: Sequence[Path]) -> Path:
    digest = hashlib.sha256(b"\0".join(map(os.fsencode, folders))).hexdigest()
    return local_files.cache_folder() / f"index-{digest[:12]}.sqlite"


def _xml_files(folders: Sequence[Path]) -> Iterator[tuple[str, str]]:
    """Yield the path of each XML file at any depth, and a text that changes whenever the file does."""
    waiting, seen = list(map(str, folders)), set()
    while waiting:
        folder = waiting.pop()
        if (real := os.path.realpath(folder)) in seen:  # a link may lead back to its own folder
            continue
        seen.add(real)
        try:
            entries = list(os.scandir(folder))
        except OSError as error:
            if Path(folder) in folders:
                raise InputError(f"{folder}: cannot be read ({error.strerror}). Check its permissions.") from error
            continue
        for entry in entries:
            try:
                if entry.name[0] == ".":
                    continue
                if entry.name[-4:].lower() == ".xml" and entry.is_file():
                    stat = entry.stat()
                    yield entry.path, f"{stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"
                elif entry.is_dir():
                    waiting.append(entry.path)
            except OSError:  # it was removed a moment ago
                continue


def _search(path: Path, listing: dict[str, str], query: Callable[[sqlite3.Connection], Answer]) -> Answer:
    is_new, reader = not path.exists(), _reader_digest()
    digest = hashlib.sha256(os.fsencode("\0".join([*listing, *listing.values()]))).hexdigest()
    with closing(sqlite3.connect(path)) as index:
        if is_new:
            index.executescript(f"BEGIN; {_SCHEMA}")
            index.execute("INSERT INTO state VALUES (?, '')", (reader,))
            index.commit()
        state = index.execute("SELECT listing FROM state WHERE reader = ?", (reader,)).fetchone()
        if state is None:
            raise sqlite3.DatabaseError("the index was built by another version of the reader")
        if state[0] != digest:
            index.execute("UPDATE state SET listing = ''")
            _update(index, listing)
            index.execute("UPDATE state SET listing = ?", (digest,))
            index.commit()
        return query(index)


def _reader_digest() -> str:
    package = Path(__file__).parents[1]
    code = (path.read_bytes() for pattern in _READER for path in sorted(package.glob(pattern)))
    return hashlib.sha256(b"".join(code)).hexdigest()


def _update(index: sqlite3.Connection, listing: dict[str, str]) -> None:
    """Remove the files that are gone or have changed, and read those that the index lacks."""
    missing = set(listing)
    for number, path, stamp in index.execute("SELECT id, path, stamp FROM files").fetchall():
        if listing.get(os.fsdecode(path)) == stamp:
            missing.remove(os.fsdecode(path))
            continue
        index.execute("DELETE FROM files WHERE id = ?", (number,))
        index.execute("DELETE FROM names WHERE file = ?", (number,))
        index.execute("DELETE FROM datasets WHERE file = ?", (number,))
    for count, entry in enumerate(_read_all(sorted(missing)), 1):
        _insert(index, entry, listing[entry.path])
        if count % _FILES_IN_A_COMMIT == 0:
            index.commit()


def _read_all(paths: list[str]) -> Iterator[Entry]:
    if len(paths) < _FILES_WORTH_WORKERS:
        return map(read_entry, paths)
    from fluidfit.core.workers import can_start_workers, in_parallel

    task = "Indexing the archive"
    if can_start_workers():
        return in_parallel(task, read_entry, [(path,) for path in paths])
    return tracked(task, map(read_entry, paths), len(paths))


def _insert(index: sqlite3.Connection, entry: Entry, stamp: str) -> None:
    file = (os.fsencode(entry.path), stamp, entry.problem, entry.paper, entry.origin)
    number = index.execute("INSERT INTO files VALUES (NULL, ?, ?, ?, ?, ?)", file).lastrowid
    names = [
        (number, key_of(compound), position, name, folded(name))
        for compound in entry.compounds
        for position, name in enumerate((compound.cas, compound.name, *compound.synonyms), CAS_POSITION)
        if name
    ]
    index.executemany("INSERT INTO names VALUES (?, ?, ?, ?, ?)", names)
    datasets = [(number, *row) for row in entry.datasets]
    index.executemany("INSERT INTO datasets VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", datasets)
