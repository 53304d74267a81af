"""Tables that cannot be shipped, and that a user may put into the folder of supplied tables.

A study names such a table as `supplied:PAPER/NAME`, without an extension, so that any kind of file will do.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.files import slug

PREFIX = "supplied:"


class NotSuppliedError(MissingDataError):
    """A table that is not in the folder of supplied tables."""

    has_other_tables = False  # of the same paper


def folder() -> Path:
    named = os.environ.get("FLUIDFIT_SUPPLIED")
    path = Path(named or "supplied").expanduser()
    if named and not path.is_dir():
        raise InputError(f"FLUIDFIT_SUPPLIED names {path}, and there is no such folder. Correct it, or unset it.")
    return path


def files_in(directory: Path) -> list[Path]:
    """Return a folder's files, without hidden ones and the lock files that a spreadsheet program leaves."""
    return sorted(path for path in directory.glob("*") if path.is_file() and not path.name.startswith((".", "~")))


def find(reference: str) -> Path | None:
    """Return the file of `supplied:PAPER/NAME`, or None. Capitals and spaces in the file's name do not matter."""
    wanted = folder() / reference.removeprefix(PREFIX)
    found = [path for path in files_in(wanted.parent) if slug(path.stem) == slug(wanted.name)]
    if len(found) > 1:
        raise InputError(f"{found[0]} and {found[1].name} are both the table {wanted.name}. Keep one of them there.")
    return found[0] if found else None


def locate(reference: str) -> Path:
    """Return the file of `supplied:PAPER/NAME`. Raise `NotSuppliedError` if there is none."""
    if path := find(reference):
        return path
    raise not_supplied([reference])


def not_supplied(references: Sequence[str]) -> NotSuppliedError:
    """Make the error that names these missing tables of one paper."""
    paths = [folder() / reference.removeprefix(PREFIX) for reference in references]
    error = NotSuppliedError(
        f"Not yet supplied: {', '.join(path.name for path in paths)}. Save each table under that name in the folder "
        f"{paths[0].parent.as_posix()}."
    )
    error.has_other_tables = bool(files_in(paths[0].parent))
    return error
