"""The temporary folder that holds copies of the user's files, and the reports made from them.

A study on the page names its files relative to this folder. The user's own files are only ever read, to be copied here.
"""

import json
import os
import re
import secrets
import shutil
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from fluidfit.core import supplied
from fluidfit.core.errors import InputError
from fluidfit.core.schema import is_literature, located, read_toml
from fluidfit.data import limits

FILES, REPORTS = "files", "reports"
KINDS = ("fit", "compare", "budget")  # the kinds of study that the page can show
_LOCATION_KEYS = ("path", "stand_in", "budget", "correlation")
_MAX_MEMBERS = 200  # of a zip file

Opened = dict[str, Any]  # the `study`, and any `remarks` on how it was opened


def new_file(folder: Path, batch: str, name: str) -> Path:
    """Return the path for an uploaded file. The files of one batch stay together, so that they can name each other."""
    if not re.fullmatch(r"\w{1,40}", batch, re.ASCII):
        raise InputError("The upload has no valid name.")
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", _last_part(name)).strip(". ")[-100:] or "data.txt"
    (folder / FILES / batch).mkdir(parents=True, exist_ok=True)
    return folder / FILES / batch / name


def _last_part(path: str) -> str:
    return PurePosixPath(path.replace("\\", "/")).name


def without_folder(message: str, folder: Path) -> str:
    """Call each file by its name alone, as the user knows it."""
    return re.sub(rf"(?:{re.escape(str(folder))}[/\\])?{FILES}[/\\]\w+[/\\]", "", message)


def with_locations(content: Any, change: Callable[[str], str], key: str = "") -> Any:
    """Return the content of a study, with `change` applied to every text that may name a file."""
    if isinstance(content, Mapping):
        return {
            name: with_locations(item, change, key if key == "settings" else name) for name, item in content.items()
        }
    if isinstance(content, list):
        return [with_locations(item, change, key) for item in content]
    is_location = isinstance(content, str) and key in (*_LOCATION_KEYS, "settings") and not is_literature(content)
    return change(content) if is_location else content


def _for_json(content: Any) -> Any:
    """Write infinity and dates as text, since JSON has neither. The study's schema reads "inf" as a number."""
    return json.loads(json.dumps(content, default=str), parse_constant=lambda name: name.replace("Infinity", "inf"))


def opened_by_user(folder: Path, data: str) -> Opened:
    """Open what the user named on the command line, or a study that comes with fluidfit. It may name any file."""

    def copied(text: str, beside: Path | None) -> str:
        path = Path(located(text, beside))
        result = (beside or Path()) / text / "result.json"  # a report's folder stands for its result
        original = next((each for each in (path, result) if os.path.isfile(each)), None)  # noqa: PTH113
        if original is None:
            return text
        limits.check_bytes(original.name, original.stat().st_size)
        copy = new_file(folder, secrets.token_hex(6), original.name)
        shutil.copyfile(original, copy)
        return copy.relative_to(folder).as_posix()

    path = Path(located(data, None))
    if (path / "study.toml").is_file():  # a report's folder
        path = (path / "study.toml").resolve()
    if path.suffix.lower() == ".toml":
        return _from_toml(read_toml(path), path.name, copied(str(path), None), lambda text: copied(text, path.parent))
    if path.is_absolute() and not path.is_file():
        raise InputError(f"{data}: no such file. Check the path.")
    return {"study": {"sources": [{"path": copied(data, None)}]}, "remarks": []}


def opened_from_uploads(folder: Path, uploads: Sequence[str], is_budget: bool = False) -> Opened:
    """Open files that were dropped together. A study among them may name only the others, and it does so by name."""
    paths = [Path(located(name, folder)) for name in uploads]
    paths = [member for path in paths for member in (_unpacked(path) if path.suffix.lower() == ".zip" else [path])]
    names = {path.name: path.relative_to(folder).as_posix() for path in paths}
    contents = {path: read_toml(path) for path in paths if path.suffix.lower() == ".toml"}
    studies = [path for path, content in contents.items() if {"sources", "kind"} & set(content)]
    budgets = [path for path, content in contents.items() if {"inputs", "claimed"} & set(content)]

    def among_uploads(text: str) -> str:
        if (name := _last_part(text)) in names:
            return names[name]
        if re.search(r"\.[a-z]\w{1,4}$", name, re.IGNORECASE) and not text.startswith(("10.", "doi:", "http")):
            raise InputError(f"The study needs the file {name}. Drop the study and its files on the page together.")
        return text

    if main := next(iter([*studies, *(budgets if len(budgets) == len(paths) or is_budget else ())]), None):
        return _from_toml(contents[main], main.name, names[main.name], among_uploads)
    if is_budget:
        return {"study": {"kind": "budget", "budget": names[paths[0].name]}, "remarks": []}
    return {"study": {"sources": [{"path": path} for path in names.values()]}, "remarks": []}


def _from_toml(content: dict[str, Any], name: str, copy: str, find: Callable[[str], str]) -> Opened:
    if not {"sources", "kind"} & set(content):
        if not {"inputs", "claimed"} & set(content):
            raise InputError(f"{name} is neither a study nor a budget. To compare with it, first open your data.")
        study = {"kind": "budget", "budget": copy}
        study |= {"correlation": find(content["correlation"])} if isinstance(content.get("correlation"), str) else {}
        return {"study": study, "remarks": []}
    if content.get("kind", "fit") not in KINDS:
        raise InputError(
            f"{name} is a study of the kind {str(content['kind'])!r}. The workbench shows fits, comparisons and "
            "budgets. Run this one with `fluidfit run`."
        )
    kept = {key: value for key, value in content.items() if key not in ("claims", "checks")}
    kept = with_locations(kept, find)
    for source in (each for each in kept.get("sources", ()) if isinstance(each, dict) and "stand_in" in each):
        if str(source.get("path")).startswith(supplied.PREFIX):  # the table has not been supplied
            source["path"] = source.pop("stand_in")
    remarks = ["The study's claims and checks are left out here. `fluidfit run` calculates them."]
    return {"study": _for_json(kept), "remarks": remarks if len(kept) < len(content) else []}


def _unpacked(path: Path) -> list[Path]:
    """Unpack a zip file beside itself, without its folders."""
    try:
        with zipfile.ZipFile(path) as packed:
            members = [
                member for member in packed.infolist() if not member.is_dir() and "__MACOSX" not in member.filename
            ]
            limits.check_bytes(path.name, sum(member.file_size for member in members), ", when unpacked")
            if not 0 < len(members) <= _MAX_MEMBERS:
                raise InputError(f"{path.name} must hold between 1 and {_MAX_MEMBERS} files.")
            batch, copies = secrets.token_hex(6), []
            for member in members:
                copies.append(new_file(path.parents[2], batch, member.filename))
                with packed.open(member) as source, copies[-1].open("xb") as copy:
                    shutil.copyfileobj(source, copy)
            return copies
    except (zipfile.BadZipFile, OSError, RuntimeError, NotImplementedError) as error:
        raise InputError(f"{path.name} cannot be unpacked. Unpack it yourself, and drop its files here.") from error
