"""Copying single files of the ThermoML Archive into the cache. Only this and `whole_archive.py` use the network."""

import http.client
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Sequence
from pathlib import Path

from fluidfit.archive import local_files
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.files import write_file
from fluidfit.data import limits
from fluidfit.data.readers import inputs, thermoml

TIMEOUT = 30.0  # s without an answer
DEADLINE = 300.0  # s for one whole attempt, even if the server keeps sending slowly
PAUSES = (1.0, 3.0)  # s before the second and the third attempt


class UnreachableError(ComputationError):
    """The server gave no answer at all, so it is of no use to ask it for other files."""


def download(doi: str, base_url: str, typed: Sequence[str] = ()) -> Path:
    """Download one paper's file into the cache, and return its path. Any other content is refused.

    `typed` has the DOI as the user wrote it, since case does not matter in a DOI but can in the name of its file.
    It is empty for a DOI that a shipped study names.
    """
    url, content = _fetch_any_spelling(doi, base_url, typed)
    try:
        stated = thermoml.doi_of(thermoml.parse(content, url))
    except InputError as error:
        raise ComputationError(
            f"{doi}: the answer from {url} is not ThermoML, so nothing is kept. "
            "A proxy or a login page may be in the way."
        ) from error
    if stated and stated.lower() != doi.lower():
        raise ComputationError(f"{doi}: {url} holds another paper, {stated[:80]}, so nothing is kept.")
    path = local_files.cached_path(doi.lower())
    try:
        write_file(path, content)
    except InputError as error:
        raise InputError(f"{path}: cannot be written. Set FLUIDFIT_CACHE to a folder that you may write to.") from error
    return path


def valid_copy(doi: str) -> Path | None:
    """Return the path of the DOI's file on this machine, or None if it is missing or its cached copy is damaged."""
    path = local_files.find(doi)
    try:
        if path:
            thermoml.parse(inputs.load(path)[0], str(path))
    except InputError:
        if path != local_files.cached_path(doi):
            raise
        return None
    return path


def check_base_url(base_url: str) -> None:
    try:
        parts = urllib.parse.urlsplit(base_url)
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and base_url.isascii()
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError(f"{base_url!r} is not a web address. Give one that starts with https:// or http://.")


def _fetch_any_spelling(doi: str, base_url: str, typed: Sequence[str]) -> tuple[str, bytes]:
    # Capitals are tried too, because fluidfit's own messages give each DOI in lower case, and users copy it from there.
    spellings = dict.fromkeys([doi.lower(), *typed, doi.upper()])
    urls = [f"{base_url.rstrip('/')}/{urllib.parse.quote(spelling)}.xml" for spelling in spellings]
    for url in urls:
        if (content := _fetch(url, doi)) is not None:
            return url, content
    if not typed:
        raise InputError(f"{doi} is not at {urls[0]} (404). Check that --base-url is the address of the whole archive.")
    raise InputError(
        f"{doi} is not in the ThermoML Archive (404 from {' and '.join(urls)}). Check the DOI. If the paper prints it "
        "with capitals, type them too. The archive covers only a few journals and years; for other papers, put the "
        "table in a CSV file."
    )


def _fetch(url: str, doi: str) -> bytes | None:
    """Return the content at `url`, or None if the server has no such file."""
    for pause in (0.0, *PAUSES):
        time.sleep(pause)
        try:
            return _get(url)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code in (404, 410):
                return None
            cause, is_unreachable = f"the server answered {error.code}", False
            if error.code < 500 and error.code not in (408, 429):
                break
        except (OSError, http.client.HTTPException) as error:
            cause = cause_of(error)
            is_unreachable = isinstance(error, urllib.error.URLError | TimeoutError)
    raise (UnreachableError if is_unreachable else ComputationError)(
        f"{doi}: could not get {url} ({cause}). Try later, or save that file with a browser and give its path."
    )


def cause_of(error: Exception) -> str:
    """Say in a few words why a connection failed."""
    reason = getattr(error, "reason", error)
    return "it timed out" if isinstance(reason, TimeoutError) else str(reason) or type(reason).__name__


def _get(url: str) -> bytes:
    deadline = time.monotonic() + DEADLINE
    request = urllib.request.Request(url, headers={"User-Agent": "fluidfit"})
    content = bytearray()
    with urllib.request.urlopen(request, timeout=TIMEOUT) as answer:
        expected = answer.length or 0
        limits.check_bytes(url, expected)
        while chunk := answer.read1(1 << 16):
            content += chunk
            limits.check_bytes(url, len(content))
            if time.monotonic() > deadline:
                raise TimeoutError
    if len(content) < expected:
        raise ConnectionError("the answer was cut short")
    return bytes(content)
