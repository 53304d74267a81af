"""`fluidfit.fit` and `fluidfit.run`: they turn Python's objects into a study, and run it."""

import math
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import FluidfitWarning, InputError, suggest
from fluidfit.core.schema import checked
from fluidfit.data.dataset import Measurements
from fluidfit.features import STUDY_KINDS
from fluidfit.fitting.health import NOT_CONVERGED
from fluidfit.workflows import compare as comparing
from fluidfit.workflows.compared_data import CompareEntry, compare_entry
from fluidfit.workflows.fit import Spec, fit_study
from fluidfit.workflows.reading import read
from fluidfit.workflows.result import Result, result_of
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study, read_study

_SPECS: dict[str, type[Study]] = {"fit": Spec, "compare": comparing.Spec}
_READING_KEYS = ("fluid", "property", "block", "units", "sheet", "columns")


def fit(
    data: Any,
    model: str | None = None,
    *,
    method: str | None = None,
    weights: str | None = None,
    fix: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    bound: Mapping[str, tuple[float | None, float | None]] | None = None,
    settings: Mapping[str, Any] | None = None,
    loss: str = "squared",
    intervals: str | None = None,
    cross_validate: bool = False,
    compare: Any = (),
) -> Result:
    """Fit one correlation to `data`: a path, a DOI, "literature:FLUID", a DataFrame, what `read` gave, or a list.

    `model` is a form's name or a formula. By default it is chosen from the data. The other arguments are the flags
    of `fluidfit fit`. Bad input raises `InputError`. If the result may be wrong, `result.warnings` says why.

    The numbers in `fix`, `start` and `bound` are in the units of the coefficients, which `result.coefficients` gives.
    A bound is `(low, high)`, with None for no limit. The result's correlation takes and gives SI.

    >>> import pandas
    >>> made_up = pandas.DataFrame({"T/K": [290, 300, 310, 320], "rho/(kg/m3)": [807.1, 799.9, 792.9, 786.1]})
    >>> result = fit(made_up, "rho = a + b*T")
    >>> round(result.correlation(T=305.0), 1)  # in kg/m3; the line passes through the mean of the points
    796.5
    """
    content = {
        "sources": [source_of(item) for item in _as_list(data)],
        "model": model,
        "method": method or None,
        "weights": weights,
        "fix": fix or {},
        "start": start or {},
        "bound": {name: _with_infinite_ends(limits) for name, limits in (bound or {}).items()},
        "settings": _as_builtin(settings or {}),
        "loss": loss,
        "intervals": intervals,
        "cross_validate": cross_validate,
        "compare": [_compared(item) for item in _as_list(compare)],
    }
    return _result(checked(Spec, content))


def run(study: str | os.PathLike[str] | Mapping[str, Any]) -> Result:
    """Run a study of the kind "fit" or "compare", and return its `Result`. No file is written.

    `study` is the path of a study file, or a dict with the same keys. The units are those of a study file too, so
    `where` is in K and MPa. In a dict, paths are relative to the current folder. A source's `path` may be a DataFrame
    or what `read` gave, and a source with no other key may be given without its dict. The same holds for `compare`.

    Bad input raises `InputError`. A study's claims and checks are calculated only by the command `fluidfit run`.

    >>> import pandas
    >>> made_up = pandas.DataFrame({"x": [0, 1, 2, 3, 4], "y": [1.1, 2.9, 4.9, 7.1, 90.0]})
    >>> typo = {"rows": [5], "reason": "a typing error"}
    >>> result = run({"model": "y = a + b*x", "sources": [{"path": made_up, "label": "mine"}], "exclude": [typo]})
    >>> result.statistics.n, round(result.coefficients["b"].value, 6)
    (4, 2.0)
    """
    if isinstance(study, str | os.PathLike):
        return _result(read_study(Path(study)))
    if not isinstance(study, Mapping):
        raise InputError(
            f"A study is a path or a dict, not a {type(study).__name__}. To fit data, use fluidfit.fit(data), or "
            'fluidfit.run({"sources": [data]}).'
        )
    content = _as_builtin(study)
    spec_class = _spec_class(str(content.get("kind", "fit")))
    if "sources" in content:
        content["sources"] = [_entry(Source, item) for item in _as_list(content["sources"])]
    if "compare" in content:
        content["compare"] = [_entry(CompareEntry, item) for item in _as_list(content["compare"])]
    if isinstance(content.get("bound"), Mapping):
        content["bound"] = {name: _with_infinite_ends(limits) for name, limits in content["bound"].items()}
    return _result(checked(spec_class, content))


def _spec_class(kind: str) -> type[Study]:
    if kind not in STUDY_KINDS:
        raise InputError(f"Unknown kind of study {kind!r}. {suggest(kind, _SPECS)}")
    if kind not in _SPECS:
        raise InputError(
            f"A study of the kind {kind!r} does not end with one correlation, so fluidfit.run has no result to return. "
            "Use the command `fluidfit run`, with --json if a program is to read its figures."
        )
    return _SPECS[kind]


def _result(study: Study) -> Result:
    _spec_class(study.kind)
    if isinstance(study, Spec):
        result, failure = result_of(fit_study(study, tries_other_forms=True)), NOT_CONVERGED.code
    else:
        assert isinstance(study, comparing.Spec)
        result, failure = result_of(comparing.Comparison(study, *comparing.compare_study(study))), "undefined"
    for notice in result.warnings:
        # The command would exit with status 1 here. A script must not miss the failure either.
        if notice.code == failure:
            warnings.warn(f"{notice.code}: {notice.message}", FluidfitWarning, stacklevel=3)
    return result


def _entry(layout: type[Source], given: Any) -> Any:
    """Return one entry of `sources` or `compare`. Data that are in memory are read with the entry's own keys."""
    if not isinstance(given, Mapping):
        return _compared(given) if layout is CompareEntry else source_of(given)
    data = given.get("path")
    if data is None or isinstance(data, str):
        return given
    keys = checked(layout, {**given, "path": "data"})
    request = {name: getattr(keys, name) for name in _READING_KEYS if getattr(keys, name)}
    if isinstance(data, Measurements) and request:
        raise InputError(f"These data have been read already. Give {', '.join(request)} to fluidfit.read instead.")
    found = data if isinstance(data, Measurements) else read(data, **request)
    entry = checked(layout, {**source_of(found).model_dump(exclude_defaults=True), **given, "path": _path_of(found)})
    return entry.with_measurements(found)


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _path_of(found: Measurements) -> str:
    return found.origin.name if found.papers else str(found.origin.path or "data")


def source_of(data: Any) -> Source:
    """Return a study's source for a path, a DOI, a DataFrame or what `read` returned."""
    if isinstance(data, str | os.PathLike):
        return Source(path=os.fspath(data))
    found = data if isinstance(data, Measurements) else read(data)
    source = checked(Source, {"path": _path_of(found), **found.request})
    return source.with_measurements(found)


def _compared(data: Any) -> Any:
    """Return the `[[compare]]` entry for a name that `--compare` takes, a DataFrame or what `read` returned."""
    if isinstance(data, str | os.PathLike):
        return compare_entry(os.fspath(data))
    source = source_of(data)
    entry = CompareEntry(**source.model_dump(exclude_defaults=True), extrapolate=False)
    return entry.with_measurements(source.given_measurements() or read(data))


def _with_infinite_ends(limits: Any) -> Any:
    """Replace None in a pair of bounds by infinity. Anything but a pair is left for the schema to refuse."""
    if not isinstance(limits, list | tuple) or len(limits) != 2:
        return limits
    low, high = limits
    return -math.inf if low is None else low, math.inf if high is None else high


def _as_builtin(value: Any) -> Any:
    """Turn a path into a string, and a numpy number into a Python number, inside dicts and lists too."""
    if isinstance(value, Mapping):
        return {name: _as_builtin(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_builtin(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value
