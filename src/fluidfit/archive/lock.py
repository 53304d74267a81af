"""Letting only one command at a time work on a file of the cache."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fluidfit.core.errors import InputError


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until no other command holds the lock of `path`, and then hold it.

    The lock is that of an empty SQLite database. It works on every system, and ends when its process is killed.
    """
    lock = path.with_name(f"{path.name}.lock")
    try:
        lock.parent.mkdir(parents=True, exist_ok=True)
        # A short wait is repeated, because Ctrl+C cannot interrupt SQLite while it waits.
        connection = sqlite3.connect(lock, timeout=0.2, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise not_writable(lock, error) from error
    with closing(connection):
        while not _acquire(connection, lock):
            pass
        yield


def _acquire(connection: sqlite3.Connection, lock: Path) -> bool:
    try:
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT) and lock.stat().st_size:
            lock.write_bytes(b"")
        elif error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise not_writable(lock, error) from error
        return False
    return True


def not_writable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path.parent}: cannot be written ({getattr(error, 'strerror', None) or error}). "
        "Set FLUIDFIT_CACHE to a folder that you may write to, on a disk with free space."
    )
