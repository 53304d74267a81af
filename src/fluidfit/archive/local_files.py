"""Finding the ThermoML Archive's files on this machine by their DOI."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from fluidfit.core.errors import MissingDataError

_DOI = re.compile(r"(?:doi:\s*|(https?://(?:dx\.)?doi\.org/))?(10\.\d{4,9}/[^\s\\]{1,150})", re.IGNORECASE)


def as_doi(text: str) -> str | None:
    """Return the DOI that `text` gives, in lower case, or None.

    >>> as_doi("https://doi.org/10.1021/JE2008582"), as_doi("oleate.csv")
    ('10.1021/je2008582', None)
    """
    doi = as_typed_doi(text)
    return doi.lower() if doi else None


def as_typed_doi(text: str) -> str | None:
    """Return the DOI that `text` gives, with its capitals as they were typed, or None."""
    found = _DOI.fullmatch(text.strip())
    if not found:
        return None
    doi = unquote(found[2]) if found[1] else found[2]
    is_plain = doi.isprintable() and "\\" not in doi and not {"", ".", ".."} & set(doi.split("/"))
    return doi if is_plain else None


def cache_folder() -> Path:
    if folder := os.environ.get("FLUIDFIT_CACHE"):
        return Path(folder).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("fluidfit", appauthor=False) / "thermoml"


def cached_path(doi: str) -> Path:
    return cache_folder() / f"{portable(doi)}.xml"


def portable(name: str) -> str:
    """Replace the characters that Windows does not allow in a file's name."""
    return re.sub(r'[<>:"|?*%]', lambda sign: f"%{ord(sign[0]):02x}", name)


def downloaded_archive() -> Path:
    """Return the folder that `download --all` fills. It exists only when it is complete."""
    return cache_folder() / "archive"


def archive_folders() -> list[Path]:
    """Return the folders that hold the literature. Papers that were downloaded one by one are no part of it."""
    named = os.environ.get("FLUIDFIT_THERMOML")
    folders = [*([Path(named).expanduser()] if named else []), downloaded_archive()]
    return [folder.resolve() for folder in folders if folder.is_dir()]


def find(doi: str) -> Path | None:
    """Return the file of a DOI under FLUIDFIT_THERMOML or else in the cache, or None if it is in neither."""
    if folder := os.environ.get("FLUIDFIT_THERMOML"):
        path = Path(folder).expanduser() / f"{doi}.xml"
        if path.is_file():
            return path
        # Case does not matter in a DOI, but it does in the archive's file names.
        for other in path.parent.glob("*.xml"):
            if other.name.lower() == path.name:
                return other
    copies = (cached_path(doi), downloaded_archive() / f"{portable(doi)}.xml")
    return next((path for path in copies if path.is_file()), None)


def locate(doi: str) -> Path:
    """Return the file of a DOI. Raise `MissingDataError` if it is not on this machine."""
    if path := find(doi):
        return path
    raise MissingDataError(
        f"{doi} is not on this machine. Run 'fluidfit download {doi}', "
        "or set FLUIDFIT_THERMOML to a folder that holds the ThermoML Archive."
    )
