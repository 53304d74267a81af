"""The work of a survey on one file: deciding which of its data sets are suitable, and fitting each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.notices import data_of, severity_of
from fluidfit.core.warning_codes import Severity
from fluidfit.data.choice import choose
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.reader import read_measurements
from fluidfit.data.readers import inputs
from fluidfit.data.readers.thermoml import may_hold, read_thermoml
from fluidfit.data.readers.thermoml.blocks import DamagedBlock
from fluidfit.data.table import COMPILER
from fluidfit.fitting import outliers
from fluidfit.report.result.record import Record
from fluidfit.substances.known_fluids import identify
from fluidfit.workflows.api import source_of
from fluidfit.workflows.display import evaluators_of, kinds_of
from fluidfit.workflows.fit import Spec, fit_study
from fluidfit.workflows.one_phase import why_not_liquid
from fluidfit.workflows.pool import compound

# A row of survey.csv. That of a fitted set also has its `coefficients`, and its outliers as text under `suspects`.
# The journal keeps the coefficients as one JSON text.
Entry = dict[str, Any]

# A ThermoML file up to this size in bytes is first searched for the properties, which is faster than parsing it.
_MAX_SEARCHED_SIZE = 50_000_000

# Programs rely on a survey that names no property having the rows of these, and of no others.
DEFAULT_PROPERTIES = ("density", "viscosity", "conductivity")

POOR_FIT = "poor-fit"
# In percent. No measurement scatters this much, so a fit with a larger RMS deviation does not describe its data.
_MAX_RMS = {"density": 2.0, "speed_of_sound": 5.0, "cp": 10.0, "refractive_index": 0.5}
_MAX_RMS_OF_OTHERS = 25.0


def survey_file(path: Path, name: str, properties: Sequence[str], model: str | None = None) -> tuple[str, list[Entry]]:
    """Return the file's name, and an entry for each of its data sets that has one of the properties.

    This never raises an error. A file that cannot be read gets one entry that says why.
    """
    try:
        if path.suffix.lower() != ".xml":
            found = read_measurements(path)
        elif path.stat().st_size < _MAX_SEARCHED_SIZE and not may_hold(path.read_bytes(), properties):
            return name, []
        else:
            found = choose(read_thermoml(*inputs.load(path), pure=properties), None, None, [])
    except Exception as error:
        message = _error_message(error).replace(str(path.resolve()), name)
        return name, [{"file": name, "status": "unreadable", "message": message}]
    entries = [_entry(found, dataset, name, model) for dataset in found.datasets if dataset.property in properties]
    for block in found.unused:
        if isinstance(block, DamagedBlock):
            entries.append({"file": name, "status": "unreadable", "message": f"{block.place}, {block.reason}"})
    return name, entries


def _entry(found: Measurements, dataset: DataSet, name: str, model: str | None) -> Entry:
    table = dataset.table
    entry = {
        "doi": found.origin.doi,
        "block": dataset.block,
        "property": dataset.property,
        "fluid": dataset.fluid,
        "n": len(table),
        "file": name,
        "sheet": table.label("sheet")[0],
        "kinds": kinds_of(dataset),
        "is_u_from_compiler": COMPILER in evaluators_of(dataset),
    }
    if any(notice.code == "not-measured" for notice in dataset.notices):
        entry["warnings"] = "not-measured"  # so that a set that is not fitted is marked too
    try:
        if reason := _reason_to_skip(dataset):
            return {**entry, "status": "skipped", "message": reason}
        source = source_of(replace(found, datasets=(dataset,), skipped=()))
        record = fit_study(Spec(sources=[source], model=model)).record
        return {**entry, **_fit_results(record, str(dataset.property))}
    except InputError as error:
        return {**entry, "status": "skipped", "message": _error_message(error)}
    except Exception as error:  # one data set must not stop the whole survey
        return {**entry, "status": "failed", "message": _error_message(error)}


def _reason_to_skip(dataset: DataSet) -> str | None:
    table = dataset.table
    if len(dataset.compounds) > 1:
        return "The data are of a mixture."
    if "T" not in table or np.ptp(table["T"]) < 1:
        return "The data are at one temperature."
    # The thermal conductivity has a form for every phase.
    if dataset.property != "conductivity" and (why_not_liquid(table, identify(compound(dataset))) != "").all():
        return "The data are of a gas or a supercritical fluid, and a survey fits this property for liquids only."
    return None


def _fit_results(record: Record, property: str) -> Entry:
    summary, notices = record.summary, record.notices
    measured_rows = np.flatnonzero(~record.table.is_added)
    table, calculated = record.table.take(measured_rows), record.calculated[measured_rows]
    has_uncertainty = table.u_measured > 0
    ratios = (table.measured - calculated)[has_uncertainty] / table.u_measured[has_uncertainty]
    failures = [notice.code for notice in notices if severity_of(notice) is Severity.FAILURE]
    remarks = [notice.message for notice in notices if notice.code == "wrong-phase"]
    rms, limit = summary["statistics"]["rms"], _MAX_RMS.get(property, _MAX_RMS_OF_OTHERS)
    if rms is not None and rms > limit:
        failures.append(POOR_FIT)
        remarks.insert(
            0,
            f"The RMS deviation is {rms:.3g} %, and the limit is {limit:g} %. The form does not suit these data, or "
            "they hold a gross error. Fit the set alone to see its deviations, and try `--model auto`.",
        )
    return {
        **summary["statistics"],
        "message": " ".join(remarks) or None,
        "excluded": len(summary["excluded"]),
        "status": failures[0] if failures else "ok",
        "model": summary["model"],
        "scatter_ratio": float(np.sqrt(np.mean(ratios**2))) if has_uncertainty.any() else None,
        "warnings": " ".join(dict.fromkeys(notice.code for notice in notices)),
        "coefficients": [(name, *coefficient.values()) for name, coefficient in summary["coefficients"].items()],
        "suspects": [
            outliers.describe(data_of(notice)["points"]) for notice in notices if notice.code == outliers.OUTLIER
        ],
    }


def _error_message(error: Exception) -> str:
    text = str(error) if isinstance(error, InputError | ComputationError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())
