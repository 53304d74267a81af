"""Reading TOML files, and checking them against a pydantic model, with errors that say what to correct."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainSerializer,
    SerializationInfo,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fluidfit.core import supplied
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice, synthetic_data

# If it is set, files that a study or a budget names must lie in this folder. The workbench sets it for uploaded files.
only_folder: ContextVar[Path | None] = ContextVar("only_folder", default=None)

LITERATURE = "literature:"  # before the name of a fluid, it stands for all papers of the ThermoML Archive on that fluid


class Strict(BaseModel):
    """A TOML table in which an unknown key is an error. The message suggests the key that was probably meant."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, Mapping) else ():
            if key not in known:
                raise ValueError(f"unknown key {key!r}. {suggest(str(key), known)}")
        return given


class Versioned(Strict):
    """The top level of a file that users keep. When its format changes, raise the default of `format_version`."""

    format_version: int = 1
    """The version of the file's format."""

    @field_validator("format_version")
    @classmethod
    def _readable(cls, version: int) -> int:
        newest = cls.model_fields["format_version"].default
        if version < 1:
            raise ValueError(f"there is no version {version}. The first version is 1.")
        if version > newest:
            raise ValueError(f"this fluidfit reads version {newest}, not {version}. Upgrade it.")
        return version


def is_literature(source: Any) -> bool:
    return isinstance(source, str) and source[: len(LITERATURE)].lower() == LITERATURE


def located(text: str, folder: Path | None) -> str:
    """Make a path absolute, taking it as relative to `folder`. A DOI or a published name stays as it is."""
    if is_literature(text):
        return text
    if (allowed := only_folder.get()) is not None:
        _refuse_outside(text, folder, allowed)
    if text.startswith(supplied.PREFIX):
        found = supplied.find(text)
        return os.path.realpath(found) if found else text
    path = (folder or Path()) / Path(text).expanduser()
    is_name = text.startswith(("10.", "doi:", "http:", "https:", "coolprop/")) or not path.suffix
    return text if is_name and not os.path.isfile(path) else os.path.realpath(path)  # noqa: PTH113


def _refuse_outside(text: str, folder: Path | None, allowed: Path) -> None:
    """Raise `InputError` unless `text` is a path inside `allowed`, or a name that cannot lead to any other file."""
    if "\0" not in text and Path(os.path.realpath((folder or Path()) / text)).is_relative_to(allowed):
        return
    name = re.sub(r"^(?:doi:|https?://)", "", text)
    if not re.match(r"\w", name) or re.search(r"^\w+:|\\|\.\.|\0", name) or os.path.exists(text):  # noqa: PTH110
        raise InputError(f"{text!r:.80} is not among the files that were opened here. Drop that file on the page too.")


def relative(text: str, folder: Path | None) -> str:
    """Make a path relative to `folder`, so that a study file and its data can be moved together."""
    if folder is None or not Path(text).is_absolute():
        return text
    try:
        return Path(os.path.relpath(text, folder.resolve())).as_posix()
    except ValueError:  # another drive on Windows
        return text


def _on_read(text: str, info: ValidationInfo) -> str:
    return located(text, (info.context or {}).get("folder"))


def _on_write(text: str, info: SerializationInfo) -> str:
    return relative(text, (info.context or {}).get("folder"))


# A file, a DOI or a published name. A file is absolute in memory and relative on disk.
Location = Annotated[str, AfterValidator(_on_read), PlainSerializer(_on_write)]

_SYNTHETIC = re.compile(rb"(?im)^[^\w\n#]*#+[ \t]*synthetic[ \t]*(?:[:=](?![ \t]*(?:no|false)\s*$)|\r?$| data\b)")

Layout = TypeVar("Layout", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not UTF-8 text. Save the TOML file as UTF-8.") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = ' A key with a colon or a space needs quotes: "C18:1" = 0.3.' if "Expected '='" in str(error) else ""
        raise InputError(f"{path}: not valid TOML: {error}.{hint}") from error


def synthetic_label(path: Path) -> list[Notice]:
    """Return the warning of synthetic data if this is a TOML file with a line `# synthetic: why`, as a table has it."""
    text = path.read_bytes().replace(b"\0", b"") if path.suffix.lower() == ".toml" else b""  # UTF-16 has zeros
    return [synthetic_data(path.name)] if _SYNTHETIC.search(text) else []


def checked(layout: type[Layout], content: Mapping[str, Any], path: Path | None = None) -> Layout:
    """Check `content` against the model `layout`, and return it as one. Paths in it are relative to the file `path`."""
    try:
        return layout.model_validate(content, context={"folder": path.parent if path else None})
    except ValidationError as error:
        problems = "\n".join(dict.fromkeys(_problems(error)))
        raise InputError(f"{path}: {problems}" if path else problems) from error


def _problems(error: ValidationError) -> Iterator[str]:
    for problem in error.errors():
        # Where a key may have several types, pydantic adds the name of each type, which means nothing to a user.
        keys = [key for key in problem["loc"] if key != "str" and not str(key).startswith("function-")]
        place = " ".join(f"no. {key + 1}" if isinstance(key, int) else key for key in keys)
        cause = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "missing":
            cause = "this key is required."
        elif problem["type"] != "value_error":
            cause = f"{cause[0].lower()}{cause[1:]}, not {problem['input']!r:.60}."
        yield f"{place}: {cause}" if place else cause
