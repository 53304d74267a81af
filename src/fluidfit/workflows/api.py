"""`fluidfit.fit`, and the result that it returns."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fluidfit.core.errors import FluidfitWarning
from fluidfit.core.files import write_folder
from fluidfit.core.notices import Notice, notices_from_json
from fluidfit.core.schema import checked
from fluidfit.data.dataset import Measurements
from fluidfit.fitting.deviations import ResultStatistics
from fluidfit.fitting.health import NOT_CONVERGED
from fluidfit.models.correlation import Correlation, Value
from fluidfit.workflows.compared_data import CompareEntry, compare_entry
from fluidfit.workflows.fit import Fitted, Spec, fit_study, outcome_of_fit
from fluidfit.workflows.reading import read
from fluidfit.workflows.sources import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The result of a fit. Call `correlation` to evaluate it. The `statistics` are in percent, except `sigma`."""

    model: str
    fluid: str | None
    coefficients: Mapping[str, Value]
    statistics: ResultStatistics
    warnings: tuple[Notice, ...]
    correlation: Correlation
    _fitted: Fitted

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report folder, as `fluidfit fit` does."""
        outcome = outcome_of_fit(self._fitted)
        write_folder(Path(folder), outcome.files(Path(folder)), outcome.inputs)
        return Path(folder)

    def figures(self) -> dict[str, Figure]:
        """Draw the report's figures and return them by name, so that you can show them or change their style."""
        from fluidfit.report.result.plots.pictures import figures

        return figures(self._fitted.record)

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of `result.json`."""
        import json

        from fluidfit.core.jsontext import json_text

        return dict(json.loads(json_text(self._fitted.record.summary)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _result_of, (self._fitted,)

    def __repr__(self) -> str:
        fluid = f" of {self.fluid}" if self.fluid else ""
        aard = "" if self.statistics.aard is None else f", AARD {self.statistics.aard:.3g} %"
        codes = "".join(f", {code}" for code in dict.fromkeys(notice.code for notice in self.warnings))
        return f"<{self.model} fit of {self.statistics.n} points{fluid}{aard}{codes}>"

    def _repr_html_(self) -> str:
        from fluidfit.report.render.html import notebook_html
        from fluidfit.report.result.document import result_document

        return notebook_html(result_document(self._fitted.record))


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
    """
    content = {
        "sources": [source_of(item) for item in (data if isinstance(data, list | tuple) else [data])],
        "model": model,
        "method": method or None,
        "weights": weights,
        "fix": fix or {},
        "start": start or {},
        "bound": {name: _with_infinite_ends(limits) for name, limits in (bound or {}).items()},
        "settings": {name: _as_builtin(value) for name, value in (settings or {}).items()},
        "loss": loss,
        "intervals": intervals,
        "cross_validate": cross_validate,
        "compare": [_compared(item) for item in (compare if isinstance(compare, list | tuple) else [compare])],
    }
    result = _result_of(fit_study(checked(Spec, content), tries_other_forms=True))
    for notice in result.warnings:
        # The command would exit with status 1 here. A script must not miss the failure either.
        if notice.code == NOT_CONVERGED.code:
            warnings.warn(f"{notice.code}: {notice.message}", FluidfitWarning, stacklevel=2)
    return result


def _result_of(fitted: Fitted) -> Result:
    summary, correlation = fitted.record.summary, fitted.record.correlation
    notices = notices_from_json(summary["warnings"])
    statistics = ResultStatistics(**summary["statistics"])
    return Result(
        summary["model"], summary["fluid"], correlation.coefficients, statistics, notices, correlation, fitted
    )


def source_of(data: Any) -> Source:
    """Return a study's source for a path, a DOI, a DataFrame or what `read` returned."""
    if isinstance(data, str | os.PathLike):
        return Source(path=os.fspath(data))
    found = data if isinstance(data, Measurements) else read(data)
    path = found.origin.name if found.papers else str(found.origin.path or "data")
    source = checked(Source, {"path": path, **found.request})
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
    """Turn a path into a string, and a numpy number into a Python number."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if hasattr(value, "item") else value
