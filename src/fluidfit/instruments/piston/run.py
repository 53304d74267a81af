"""`fluidfit reduce piston`: from raw readings to a table that `fit` reads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.core.schema import checked, read_toml
from fluidfit.data.table import Table, concatenate
from fluidfit.instruments.piston.constants import Viscometer
from fluidfit.instruments.piston.readings import read_readings
from fluidfit.instruments.piston.reduction import Corrected, Point, averaged, correct, missing_uncertainties
from fluidfit.instruments.piston.report import reduction_blocks
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance

CONSTANTS_FILE = "pistons.toml"

_STATE = {"T/K": ("T", 1.0), "p/MPa": ("p", 1e6)}  # header: the key of a row, and its unit in SI
_MEASUREMENTS = {
    **_STATE,
    "eta/(mPa s)": ("viscosity", 1e-3),
    "u(T)/K": ("u_T", 1.0),
    "u(p)/MPa": ("u_p", 1e6),
    "u(eta)/(mPa s)": ("u_viscosity", 1e-3),
    "u_shared(eta)/(mPa s)": ("u_calibration", 1e-3),
}


def read_all(provenance: Provenance, paths: Iterable[Path | str], units: Mapping[str, str]) -> Table:
    """Return the readings of several files as one table, and record the files."""
    found = [read_readings(path, units) for path in paths]
    if len({columns.origin.sha256 for columns in found}) < len(found):
        raise InputError("One file of readings is given twice, and would pass for a perfect repeat. Give it once.")
    for columns in found:
        provenance.add_columns(columns)
    return concatenate([columns.table for columns in found])


def reduce_piston(
    paths: Sequence[Path], constants: Path | None, fluid: str | None, units: Mapping[str, str]
) -> Outcome:
    provenance = Provenance()
    readings = _of_fluid(read_all(provenance, paths, units), fluid)
    constants = constants or paths[0].parent / CONSTANTS_FILE
    if not constants.is_file():
        raise InputError(
            f"{constants} is missing. Give --constants the file of the pistons' constants, which a study with "
            "kind = 'piston-calibration' writes."
        )
    viscometer = read_viscometer(provenance, constants)
    corrected, points = reduced(provenance, readings, viscometer)
    rows = _reading_rows(corrected, viscometer)
    summary = provenance.summary(
        {"instrument": "piston", "points": [asdict(point) for point in points], "readings": rows}
    )

    def tables(folder: Path) -> dict[str, bytes]:
        comments = ["synthetic: reduced from synthetic piston readings or constants"] * provenance.synthetic
        return {
            "measurements.csv": _measurements(summary["points"], comments),
            "corrections.csv": _corrections(rows, comments),
        }

    outcome = provenance.outcome(
        "Viscosity by the oscillating piston", summary, reduction_blocks(summary, corrected), tables
    )
    return replace(outcome, name=f"{paths[0].stem}-reduced")


def read_viscometer(provenance: Provenance, path: Path) -> Viscometer:
    viscometer = checked(Viscometer, read_toml(path), path)
    provenance.add_file(path, viscometer.synthetic)
    return viscometer


def reduced(provenance: Provenance, readings: Table, viscometer: Viscometer) -> tuple[Corrected, list[Point]]:
    corrected = correct(readings, viscometer)
    points = averaged(corrected, viscometer)
    provenance.notices.extend([*corrected.notices, *missing_uncertainties(points)])
    return corrected, points


def as_table(points: Sequence[Point]) -> Table:
    """What `fit` reads from measurements.csv, without the file."""

    def column(key: str) -> Any:
        return np.array([getattr(point, key) for point in points])

    names = ("T", "p", "viscosity")
    table = Table(
        {name: column(name) for name in names},
        {name: column(f"u_{name}") for name in names},
        u_shared={"viscosity": column("u_calibration")},
    )
    return table.with_labels(property="viscosity", fluid=column("fluid"), row=range(1, len(points) + 1))


def _of_fluid(readings: Table, fluid: str | None) -> Table:
    names = readings.label("fluid")
    if fluid is None:
        return readings
    if not any(names):
        return readings.with_labels(fluid=fluid)
    chosen = np.array([name.casefold() == fluid.casefold() for name in names])
    if not chosen.any():
        raise InputError(
            f"No reading is of {fluid!r}. The readings are of: {', '.join(filter(None, dict.fromkeys(names)))}."
        )
    return readings.take(chosen)


def _reading_rows(corrected: Corrected, viscometer: Viscometer) -> list[dict[str, Any]]:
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
    columns: dict[str, list[Any]] = {"fluid": [p["fluid"] for p in points]} if any(p["fluid"] for p in points) else {}
    for header, (key, unit) in _MEASUREMENTS.items():
        if any(np.isfinite(point[key]) for point in points):
            columns[header] = [point[key] / unit for point in points]
    columns["note"] = ["; ".join([f"piston {p['piston']}", f"n = {p['n']}", *p["flags"]]) for p in points]
    return csv_bytes(list(columns), zip(*columns.values(), strict=True), comments)


def _corrections(rows: Sequence[Mapping[str, Any]], comments: list[str]) -> bytes:
    numbers = {**_STATE, "raw/(mPa s)": ("raw", 1e-3)}
    numbers |= {key.replace("_", " "): (key, 1.0) for key in rows[0] if key.endswith("_factor")}
    numbers |= {"eta/(mPa s)": ("viscosity", 1e-3)}
    texts = ("file", "row", "fluid", "constants")
    cells = (
        [*(row[key] for key in texts), *(row[key] / unit for key, unit in numbers.values()), " ".join(row["flags"])]
        for row in rows
    )
    return csv_bytes([*texts, *numbers, "flags"], cells, comments)
