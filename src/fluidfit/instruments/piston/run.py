"""`fluidfit reduce piston`: from raw readings to a table that `fit` reads."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.instruments.piston.averaging import correct_and_average
from fluidfit.instruments.piston.constants import CONSTANTS_FILE, Viscometer, read_viscometer
from fluidfit.instruments.piston.correction import FACTORS
from fluidfit.instruments.piston.readings import read_readings
from fluidfit.instruments.piston.reduction import CorrectedReadings
from fluidfit.instruments.piston.report import reduction_blocks
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.reduce import MEASUREMENTS_FILE, NumericColumns, in_header_units, measurements_csv, select_fluid

_MEASUREMENT_COLUMNS: NumericColumns = {
    "T/K": ("T", 1.0),
    "p/MPa": ("p", 1e6),
    "eta/(mPa s)": ("viscosity", 1e-3),
    "u(T)/K": ("u_T", 1.0),
    "u(p)/MPa": ("u_p", 1e6),
    "u(eta)/(mPa s)": ("u_viscosity", 1e-3),
    "u_shared(eta)/(mPa s)": ("u_calibration", 1e-3),
}
_CORRECTION_COLUMNS: NumericColumns = {
    "T/K": ("T", 1.0),
    "p/MPa": ("p", 1e6),
    "raw/(mPa s)": ("raw", 1e-3),
    **{f"{name} factor": (f"{name}_factor", 1.0) for name in FACTORS},
    "eta/(mPa s)": ("viscosity", 1e-3),
}


def reduce_piston(
    paths: Sequence[Path], constants_file: Path | None, fluid: str | None, units: Mapping[str, str]
) -> Outcome:
    """Correct the raw readings in these files, and average the readings of each state."""
    provenance = Provenance()
    readings = select_fluid(read_readings(provenance, paths, units), fluid)
    constants_file = constants_file or paths[0].parent / CONSTANTS_FILE
    if not constants_file.is_file():
        raise InputError(
            f"{constants_file} is missing. Name the file of the pistons' constants with --constants. A study with "
            "kind = 'piston-calibration' writes that file."
        )
    viscometer = read_viscometer(provenance, constants_file)
    corrected, points = correct_and_average(provenance, readings, viscometer)
    summary = provenance.summary(
        {
            "instrument": "piston",
            "points": [asdict(point) for point in points],
            "readings": _reading_summaries(corrected, viscometer),
        }
    )

    def other_files(folder: Path) -> dict[str, bytes]:
        comments = ["synthetic: reduced from synthetic piston readings or constants"] if provenance.synthetic else []
        return {
            MEASUREMENTS_FILE: _measurements(summary["points"], comments),
            "corrections.csv": _corrections(summary["readings"], comments),
        }

    blocks = reduction_blocks(summary, corrected)
    outcome = provenance.outcome("Viscosity by the oscillating piston", summary, blocks, other_files)
    return replace(outcome, name=f"{paths[0].stem}-reduced")


def _reading_summaries(corrected: CorrectedReadings, viscometer: Viscometer) -> list[dict[str, Any]]:
    table = corrected.readings
    return [
        {
            **{name: table.label(name)[row] for name in ("file", "row", "fluid", "piston")},
            "constants": viscometer.constants[entry].label,
            **{name: float(table[name][row]) for name in ("T", "p")},
            "raw": float(table["viscosity"][row]),
            **{f"{name}_factor": float(factor[row]) for name, factor in corrected.factors.items()},
            "viscosity": float(corrected.viscosity[row]),
            "flags": corrected.flags_of(np.array([row])),
        }
        for row, entry in enumerate(corrected.entries)
    ]


def _measurements(points: Sequence[Mapping[str, Any]], comments: list[str]) -> bytes:
    columns = {
        "fluid": [point["fluid"] for point in points],
        **in_header_units(points, _MEASUREMENT_COLUMNS),
        "note": ["; ".join([f"piston {point['piston']}", f"n = {point['n']}", *point["flags"]]) for point in points],
    }
    return measurements_csv(columns, comments)


def _corrections(readings: Sequence[Mapping[str, Any]], comments: list[str]) -> bytes:
    columns = {
        **{key: [reading[key] for reading in readings] for key in ("file", "row", "fluid", "constants")},
        **in_header_units(readings, _CORRECTION_COLUMNS),
        "flags": [" ".join(reading["flags"]) for reading in readings],
    }
    return csv_bytes(list(columns), zip(*columns.values(), strict=True), comments)
