"""Finding a correlation: a published one by name, or a stored one by its path."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import notices_from_json
from fluidfit.core.schema import read_toml, synthetic_label
from fluidfit.core.shipped import FITS
from fluidfit.models.correlation import (
    Correlation,
    form_of,
    from_dict,
    lasting_warnings,
    values_of,
    with_lasting_warnings,
    with_result,
)
from fluidfit.models.stored_check import edit_warnings, stored_check_values

RESULT_VERSION = 1


def published() -> dict[str, Path]:
    """Return the file of each published correlation, by its name."""
    return {f"{path.parent.name}/{path.stem}": path for path in sorted((FITS / "published").glob("*/*.toml"))}


def load(correlation: str | os.PathLike[str]) -> Correlation:
    """Load a published correlation by its name (see `fluidfit list`), or a fit by the path of its `result.json`.

    The correlation takes and gives SI. Here T is in K, p in Pa, and the density in kg/m3:

    >>> round(load("outcalt-2011/methyl-oleate")(T=350.0, p=20e6))  # Table 2 of that paper has 848.8 kg/m3
    849
    """
    name = os.fspath(correlation)
    if name in published():
        return _rebuilt(read_toml(published()[name]), name)
    path = file_of(name)
    if path is None and name.startswith("coolprop/"):
        from fluidfit.workflows.equations_of_state import coolprop_correlation

        return coolprop_correlation(name)
    if path is None:
        if Path(name).suffix:
            raise InputError(f"{name}: no such file. Give the path of a result.json, or a name from `fluidfit list`.")
        raise InputError(f"No published correlation or file is named {name!r}. {suggest(name, published())}")
    if path.suffix.lower() != ".toml":
        stored = read_result(path)
        return with_result(_with_doubts(stored, path, name), stored, path.resolve())
    content = read_toml(path)
    if "sources" in content:
        raise InputError(f"{name} is a study. Run it with `fluidfit run`, and give its result.json here.")
    if "model" in content:
        return with_lasting_warnings(_rebuilt(content, name), synthetic_label(path))
    from fluidfit.workflows.equations_of_state import fuel_correlation

    return fuel_correlation(path)


def file_of(name: str) -> Path | None:
    """Return the user's file that `name` refers to, or None. For a report folder, that is its result.json."""
    if name in published():
        return None
    # Unlike Path.is_dir, os.path.isdir raises no error for a name that is too long to be a path.
    path = Path(name) / "result.json" if os.path.isdir(name) else Path(name)  # noqa: PTH112
    return path if os.path.isfile(path) else None  # noqa: PTH113


def label_of(name: str) -> str:
    """Return a short name for a correlation, which does not show where its file is on this computer."""
    path = file_of(name)
    if path is None:
        return name
    return path.resolve().parent.name if path.name == "result.json" else path.stem


def read_result(path: Path) -> dict[str, Any]:
    """Read a result.json, and check that it holds a correlation in a format that this version knows."""
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a result.json: {error}. Give the file that `fluidfit fit` wrote.") from error
    if not isinstance(stored, dict) or "format_version" not in stored or "model" not in stored:
        raise InputError(f"{path} holds no correlation. Give the result.json that `fluidfit fit` wrote.")
    if stored["format_version"] != RESULT_VERSION:
        raise InputError(
            f"{path} has format version {stored['format_version']}, and this fluidfit reads version "
            f"{RESULT_VERSION}. Upgrade fluidfit."
        )
    return stored


def _with_doubts(stored: Mapping[str, Any], path: Path, name: str) -> Correlation:
    """Rebuild a stored result, with each warning that must stay with it and a warning if it was edited."""
    correlation = _rebuilt(stored, name)
    with _damage_reported(name):
        # The first release stored no check values, and kept this warning only in the list of all warnings.
        is_early_fit = stored.get("kind") == "fit" and "check_values" not in stored
        of_fit = notices_from_json(stored.get("warnings", ())) if is_early_fit else ()
        added = [n for n in of_fit if n.code == "unidentifiable" and n not in lasting_warnings(correlation)]
        checks = stored["check_values"] if "check_values" in stored else _points_as_checks(path, correlation)
        file = f"{label_of(name)}/{path.name}" if path.name == "result.json" else path.name
        added += edit_warnings(form_of(correlation), values_of(correlation), checks, file)
    return with_lasting_warnings(correlation, added)


def _points_as_checks(path: Path, correlation: Correlation) -> list[dict[str, Any]]:
    """Return check values for a result that stores none, from the points in its folder if they are there."""
    from fluidfit.report.result.saved import read_record

    form = form_of(correlation)
    try:
        record = read_record(path, correlation)
    except InputError:
        return []
    is_usable = np.isin(record.table.label("role"), ["fitted", "compared"]) & np.isfinite(record.calculated)
    # An equation of state may need more than the file of points holds.
    if form.other_measurands or not is_usable.any() or not all(name in record.table for name in form.inputs):
        return []
    return stored_check_values(form, record.table.take(is_usable), record.calculated[is_usable])


def _rebuilt(stored: Mapping[str, Any], name: str) -> Correlation:
    with _damage_reported(name):
        return from_dict(stored)


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{name} is incomplete or damaged ({error!r}). Restore it, or run the fit again.") from error
