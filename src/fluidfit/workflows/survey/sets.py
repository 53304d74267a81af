"""One file of a survey: which of its data sets are suitable, and the fit of each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.choice import choose
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.reader import read_measurements
from fluidfit.data.readers import inputs
from fluidfit.data.readers.thermoml import may_hold, read_thermoml
from fluidfit.fitting.health import OUTLIER
from fluidfit.models import registry
from fluidfit.report.result.record import Record
from fluidfit.workflows.api import source_of
from fluidfit.workflows.fit import Spec, fit_study

Entry = dict[str, Any]  # a row of survey.csv, with the set's `coefficients` and `suspects`

_LARGEST_SCREENED = 50_000_000  # bytes; a larger file is left to the reader and its limit


def survey_file(path: Path, name: str, properties: Sequence[str]) -> tuple[str, list[Entry]]:
    """An entry for each data set of those properties, or one for a file that cannot be read. Never raises."""
    try:
        if path.suffix.lower() != ".xml":
            found = read_measurements(path)
        elif path.stat().st_size < _LARGEST_SCREENED and not may_hold(path.read_bytes(), properties):
            return name, []
        else:
            found = choose(read_thermoml(*inputs.load(path), pure=properties), None, None, [])
    except Exception as error:
        return name, [
            {"file": name, "status": "unreadable", "message": _told(error).replace(str(path.resolve()), name)}
        ]
    return name, [_entry(found, dataset, name) for dataset in found.datasets if dataset.property in properties]


def _entry(found: Measurements, dataset: DataSet, name: str) -> Entry:
    table = dataset.table
    entry = {
        "doi": found.origin.doi,
        "block": dataset.block,
        "property": dataset.property,
        "fluid": dataset.fluid,
        "n": len(table),
        "file": name,
        "sheet": table.label("sheet")[0],
    }
    try:
        if reason := _unsuitable(dataset):
            return {**entry, "status": "skipped", "message": reason}
        source = source_of(replace(found, datasets=(dataset,), skipped=()))
        return {**entry, **_fitted(fit_study(Spec(sources=[source])).record)}
    except InputError as error:
        return {**entry, "status": "skipped", "message": _told(error)}
    except Exception as error:  # one set must not end a night's run
        return {**entry, "status": "failed", "message": _told(error)}


def _unsuitable(dataset: DataSet) -> str | None:
    table = dataset.table
    if len(dataset.compounds) > 1:
        return "A mixture."
    if dataset.property != "conductivity" and "gas" in set(table.label("phase")):
        return "A gas; the forms for this property are for liquids."
    if "T" not in table or np.ptp(table["T"]) < 1:
        return "One temperature."
    model = registry.default_model(dataset.property, table)
    # With no points to spare, a small deviation says nothing of the data.
    needed = len(registry.build(model, {}).names) + 2
    return f"Too few points: {model} needs {needed}." if len(table) < needed else None


def _fitted(record: Record) -> Entry:
    summary = record.summary
    counted = np.flatnonzero(~record.table.is_added)
    table, calculated = record.table.take(counted), record.calculated[counted]
    codes = list(dict.fromkeys(warning["code"] for warning in summary["warnings"]))
    stated = table.u_measured > 0
    ratios = (table.measured - calculated)[stated] / table.u_measured[stated]
    return {
        **summary["statistics"],
        "status": next((code for code in ("not-converged", "unphysical") if code in codes), "ok"),
        "model": summary["model"],
        "scatter_ratio": float(np.sqrt(np.mean(ratios**2))) if stated.any() else None,
        "warnings": " ".join(codes),
        "coefficients": [(name, *stated.values()) for name, stated in summary["coefficients"].items()],
        "suspects": [warning["message"] for warning in summary["warnings"] if warning["code"] == OUTLIER],
    }


def _told(error: Exception) -> str:
    text = str(error) if isinstance(error, InputError | ComputationError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())
