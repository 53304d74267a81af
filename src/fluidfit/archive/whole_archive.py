"""`fluidfit download --all`: fetching the packed ThermoML Archive, checking it, and unpacking it into the cache."""

import hashlib
import http.client
import re
import shutil
import tarfile
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from pathlib import Path

from fluidfit.archive import download, local_files
from fluidfit.archive.lock import locked, not_writable
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.progress import reporter
from fluidfit.data import limits

FILE = "ThermoML.v2020-09-30.tgz"
URL = f"https://data.nist.gov/od/ds/mds2-2422/{FILE}"
SHA256 = "231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2"

_MEGABYTE = 10**6
_MAX_PACKED = 4000 * _MEGABYTE  # twenty times the archive; a server that sends more is sending something else
_SAFE_NAME = re.compile(r"[^\x00-\x1f\\.][^\x00-\x1f\\]{0,199}")


def url_of(base_url: str | None) -> str:
    """Return the address of the packed archive, given that of the file itself or of a mirror's folder."""
    if base_url is None:
        return URL
    is_file = urllib.parse.urlsplit(base_url).path.endswith((".tgz", ".tar.gz"))
    return base_url if is_file else f"{base_url.rstrip('/')}/{FILE}"


def download_all(url: str, sha256: str | None = None) -> tuple[Path, bool]:
    """Return the folder of the unpacked archive, and whether it was fetched just now."""
    sha256 = (sha256 or SHA256).strip().lower()
    if not re.fullmatch("[0-9a-f]{64}", sha256):
        raise InputError(f"--sha256 needs 64 hexadecimal digits, not {sha256!r:.80}.")
    folder = local_files.downloaded_archive()
    # The name keeps the parts of different archives apart.
    packed = folder.with_name(f"archive-{sha256[:12]}.tgz.part")
    draft = folder.with_name(".archive.part")
    with locked(folder):
        if next(folder.rglob("*.xml"), None):
            return folder, False
        try:
            if not packed.exists() or _digest(packed) != sha256:
                _fetch(url, packed)
                _check(packed, sha256, url)
            shutil.rmtree(draft, ignore_errors=True)  # of a run that was killed
            _unpack(packed, draft, url)
            shutil.rmtree(folder, ignore_errors=True)  # it holds no paper
            draft.rename(folder)
            packed.unlink()
        except OSError as error:
            raise not_writable(packed, error) from error
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder, True


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _check(packed: Path, sha256: str, url: str) -> None:
    if (found := _digest(packed)) != sha256:
        packed.unlink()
        raise ComputationError(
            f"The file from {url} has the SHA-256 checksum {found}, and not {sha256}. So it is damaged or is another "
            "file, and nothing is kept. Run the command again. If it is another version of the archive, give the "
            "checksum that its publisher states with --sha256."
        )


class _Break(Exception):
    """The connection failed, and another attempt may succeed."""


def _fetch(url: str, packed: Path) -> None:
    """Complete the file. Attempts go on for as long as they get further."""
    pauses, furthest = list(download.PAUSES), _size(packed)
    while True:
        try:
            return _continue(url, packed)
        except _Break as cause:
            if _size(packed) > furthest:
                pauses, furthest = list(download.PAUSES), _size(packed)
            if not pauses:
                kept = " It goes on from where it stopped." if _size(packed) else ""
                raise ComputationError(f"Could not get {url} ({cause}). Run the command again later.{kept}") from None
            time.sleep(pauses.pop(0))


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _continue(url: str, packed: Path) -> None:
    """Ask for the bytes that the file lacks, and append them."""
    done = _size(packed)
    headers = {"User-Agent": "fluidfit", **({"Range": f"bytes={done}-"} if done else {})}
    try:
        answer = urllib.request.urlopen(urllib.request.Request(url, headers=headers), timeout=download.TIMEOUT)
    except urllib.error.HTTPError as error:
        error.close()
        if error.code == 416 and done:  # the file is complete, or too long; its checksum will tell
            return
        if error.code >= 500 or error.code in (408, 429):
            raise _Break(f"the server answered {error.code}") from error
        raise ComputationError(
            f"Could not get {url} (the server answered {error.code}). Check the address. You can also fetch the "
            "archive from doi:10.18434/mds2-2422 with a browser, unpack it, and set FLUIDFIT_THERMOML to its folder."
        ) from error
    except (OSError, http.client.HTTPException) as error:
        raise _Break(download.cause_of(error)) from error
    with answer:
        if answer.status != 206:  # a server that cannot resume sends the whole file
            done = 0
        elif not answer.headers.get("Content-Range", "").startswith(f"bytes {done}-"):
            packed.unlink(missing_ok=True)
            raise _Break("the server sent another part of the file")
        total = done + answer.length if answer.length is not None else None
        report = reporter("Downloading, MB", (total or 0) // _MEGABYTE)
        with packed.open("ab" if done else "wb") as file:
            while chunk := _read(answer):
                done += file.write(chunk)
                limits.check_bytes(url, done, limit=_MAX_PACKED)
                report(done // _MEGABYTE)
    if total is not None and done < total:
        raise _Break("the answer was cut short")


def _read(answer: http.client.HTTPResponse) -> bytes:
    try:
        return answer.read1(1 << 18)
    except (OSError, http.client.HTTPException) as error:
        raise _Break(download.cause_of(error)) from error


def _unpack(packed: Path, folder: Path, url: str) -> None:
    """Write each XML file as `<DOI>.xml`. Nothing else is unpacked, so neither a link nor a name can lead outside."""
    report = reporter("Unpacking, MB", _size(packed) // _MEGABYTE)
    try:
        with packed.open("rb") as file, tarfile.open(fileobj=file, mode="r|*") as members:
            for member in members:
                name = _name_in_folder(member.name)
                is_wanted = name and member.isfile() and member.size <= limits.MAX_BYTES
                if is_wanted and (content := members.extractfile(member)):
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    with (folder / name).open("wb") as copy:
                        shutil.copyfileobj(content, copy)
                report(file.tell() // _MEGABYTE)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        problem = f"cannot be unpacked ({error})"
    else:
        problem = "" if folder.exists() else "holds no ThermoML file"
    report(_size(packed) // _MEGABYTE)
    if problem:
        packed.unlink()
        raise ComputationError(f"The file from {url} {problem}, so nothing is kept. Check the address.")


def _name_in_folder(name: str) -> str:
    """Return a member's path from its DOI's prefix on, or "" if it is no XML file or its name is not safe.

    >>> _name_in_folder("./data/10.1021/JE1.xml"), _name_in_folder("10.1021/../../a.xml"), _name_in_folder("a.json")
    ('10.1021/je1.xml', '', '')
    """
    parts = [part for part in name.lower().split("/") if part != "."]
    if not name.lower().endswith(".xml") or not all(map(_SAFE_NAME.fullmatch, parts)):
        return ""
    start = next((index for index, part in enumerate(parts) if re.fullmatch(r"10\.\d{4,9}", part)), 0)
    return local_files.portable("/".join(parts[start:]))
