"""Writing output: whole or not at all, and never over a file that is not fluidfit's own."""

import hashlib
import json
import os
import re
import shutil
import unicodedata
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fluidfit.core.errors import InputError

# This file lists what fluidfit wrote into a folder, with the SHA-256 of each file.
MANIFEST = ".fluidfit.json"
# A file that begins with this line is fluidfit's own even with no manifest, as a committed scorecard is.
# Users have such files, so the line never changes.
OWN_MARK = b"<!-- Written by fluidfit, which replaces this file on its next run. -->"


def slug(text: str) -> str:
    """Turn any text into a word that is safe in a file name.

    >>> slug('../Methyl oleate "A"')
    'methyl-oleate-a'
    """
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower())[:80].strip("-") or "unnamed"


def write_file(path: Path, content: bytes) -> None:
    """Write the one file that the user named."""
    with _writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_folder(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = (), keep: bool = False) -> None:
    """Write `files`, named relative to `folder`, in place of fluidfit's earlier output there.

    `inputs` are the files that the job read, which are never overwritten. With `keep`, the earlier output is kept,
    except for its figures and the files that are written again.
    """
    inputs = list(inputs)
    with _writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, not a folder. Choose another --out.")
        own = _own_files(folder)
        for name, content in files.items():
            _check_replaceable(folder, name, content, own, inputs)
        digests = {name: _digest(content) for name, content in files.items()}
        # Earlier output is removed, unless it is an input of this run. Such a file is the user's from here on.
        stale = [name for name in own if name not in files and not _is_among(folder / name, inputs)]
        if keep:
            digests |= {n: _digest((folder / n).read_bytes()) for n in stale if not n.startswith("figures/")}
            stale = [name for name in stale if name not in digests]
        _swap_in(folder, {**files, MANIFEST: json.dumps(digests, indent=1).encode()})
        for name in stale:
            (folder / name).unlink()


def _check_replaceable(folder: Path, name: str, content: bytes, own: set[str], inputs: list[Path]) -> None:
    path = folder / name
    if not _is_inside(folder, name):
        raise InputError(f"{path} leads out of {folder}. Choose another --out.")
    if not path.exists() or (path.is_file() and path.read_bytes() == content):
        return
    if _is_among(path, inputs):
        raise InputError(f"{path} is an input, and is never overwritten. Choose another --out.")
    if name not in own and not (path.is_file() and path.read_bytes().startswith(OWN_MARK)):
        raise InputError(
            f"{path} was not written by fluidfit, or has been edited since. Move it, or choose another --out."
        )


def _swap_in(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all files to a temporary folder first, so that a failure leaves no half-written report."""
    is_new = not folder.exists()
    draft = (folder.parent if is_new else folder) / f".{uuid.uuid4().hex}.part"
    try:
        for name, content in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
        if is_new:
            draft.rename(folder)
            return
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name in files:
            (draft / name).replace(folder / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _own_files(folder: Path) -> set[str]:
    """Return the files that fluidfit wrote into the folder, and that nobody has changed since."""
    try:
        digests = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()
    present = [name for name in digests if _is_inside(folder, name) and (folder / name).is_file()]
    return {name for name in present if _digest((folder / name).read_bytes()) == digests[name]}


def _is_inside(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(os.path.exists(other) and path.samefile(other) for other in others)  # noqa: PTH110


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another --out.") from error
