"""`fluidfit reduce vibrating-tube`: from periods to a table that `fit` reads."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.data.reader import Columns, ExpectedColumn, read_columns
from fluidfit.data.table import Table, concatenate
from fluidfit.instruments.vibrating_tube import reduction
from fluidfit.instruments.vibrating_tube.calibration import TERMS, Calibration, calibrate
from fluidfit.instruments.vibrating_tube.reduction import Reduced
from fluidfit.instruments.vibrating_tube.references import is_vacuum, with_densities
from fluidfit.instruments.vibrating_tube.report import calibration_blocks, density_table
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.report.document import Block, Document
from fluidfit.workflows.outcome import Outcome

_READINGS = (
    ExpectedColumn("T", "T"),
    ExpectedColumn("p", "p", required=False),
    ExpectedColumn("tau", "s", ("τ", "period")),
    ExpectedColumn("fluid", None, ("reference", "sample"), required=False),
)
_COLUMNS = {  # header: the key of a point, and its unit in SI
    "T/K": ("T", 1.0),
    "u(T)/K": ("u_T", 1.0),
    "p/MPa": ("p", 1e6),
    "u(p)/MPa": ("u_p", 1e6),
    "density/(kg/m3)": ("density", 1.0),
    "u(density)/(kg/m3)": ("u_density", 1.0),
    "u_shared(density)/(kg/m3)": ("u_shared_density", 1.0),
}


def reduce_vibrating_tube(
    sample_file: Path,
    calibration_files: Sequence[Path],
    *,
    fluid: str | None,
    reference_u: Mapping[str, float],
    additive: tuple[float, float] | None,
    units: Mapping[str, str],
) -> Outcome:
    """`additive` is its density and its mass fraction."""
    wanted = [*_READINGS, ExpectedColumn("density", "density", required=False)]
    inputs = [read_columns(sample_file, _READINGS, units=units)]
    inputs += [read_columns(path, wanted, units=units) for path in dict.fromkeys(calibration_files)]
    notices = [notice for each in inputs for notice in (*each.notices, *_skipped(each))]
    sample, *known = (_readings(each, notices) for each in inputs)
    calibration = calibrate(with_densities(concatenate(known), reference_u))
    reduced = reduction.reduce_sample(calibration, _named(sample, fluid))
    bias = reduction.additive_bias(reduced.table["density"], *additive) if additive else None
    notices += reduction.reduction_warnings(calibration, reduced)
    if synthetic := any(each.origin.synthetic for each in inputs):
        notices.append(Notice("synthetic-data", "These periods are synthetic: the densities are no measurements."))
    points = _points(reduced, bias)
    summary = {
        "format_version": 1,
        "instrument": "vibrating-tube",
        "calibration": _calibration(calibration),
        "points": points,
        "inputs": [{"name": each.origin.name, "sha256": each.origin.sha256} for each in inputs],
        "warnings": notices_to_json(notices),
    }
    remarks = [] if bias is None else [_bias_text(bias)]
    blocks: list[Block] = [*calibration_blocks(calibration, synthetic), density_table(reduced, bias), *remarks]
    fluids = ", ".join(filter(None, dict.fromkeys(reduced.table.label("fluid")))) or "an unnamed fluid"
    title = f"Density of {fluids} by the vibrating tube{' (synthetic data)' if synthetic else ''}"
    document = Document(title, blocks, notices)

    def files(folder: Path) -> dict[str, bytes]:
        from fluidfit.report.render.html import document_files

        table = _table(points, ["synthetic: reduced from synthetic periods"] if synthetic else [])
        return {"measurements.csv": table, "reduction.json": json_text(summary).encode(), **document_files(document)}

    paths = [sample_file, *calibration_files]
    return Outcome(f"{sample_file.stem}-reduced", summary, document, page_file="", other_files=files, inputs=paths)


def _skipped(columns: Columns) -> list[Notice]:
    if not columns.skipped:
        return []
    first = columns.skipped[0]
    message = f"{len(columns.skipped)} rows of {columns.origin.name} were not used ({first.place}: {first.reason})."
    return [Notice("skipped-rows", message)]


def _readings(columns: Columns, notices: list[Notice]) -> Table:
    table = columns.table
    reduction.check_readings(table)
    if "p" in table and np.isfinite(table["p"]).any():
        return table
    empty = is_vacuum(table)
    if not empty.all():
        message = f"{columns.origin.name} gives no pressures, so they are taken as one standard atmosphere."
        notices.append(Notice("assumed-pressure", message))
    return table.with_values({"p": np.where(empty, 0.0, ATMOSPHERE)})


def _named(sample: Table, fluid: str | None) -> Table:
    if (lacking := np.isnan(sample["p"])).any():
        raise InputError(f"{sample.place(int(lacking.argmax()))}: there is no pressure. Give p on every row.")
    names = [str(name) for name in sample.label("fluid")]
    if not fluid:
        return sample
    if not any(names):
        return sample.with_labels(fluid=fluid)
    chosen = np.array([name.casefold() == fluid.casefold() for name in names])
    if not chosen.any():
        held = ", ".join(filter(None, dict.fromkeys(names)))
        raise InputError(f"{sample.label('file')[0]} has no readings of {fluid!r}. Choose --fluid from: {held}.")
    return sample.take(chosen)


def _bias_text(bias: Array) -> str:
    return (
        f"The additive shifts the densities by {bias.min():+.2g} to {bias.max():+.2g} kg/m3, if the volumes add and "
        "its own density is the same at every state. This bias is neither corrected for nor a part of u."
    )


def _points(reduced: Reduced, bias: Array | None) -> list[dict[str, Any]]:
    table = reduced.table
    columns = {name: table[name] for name in ("T", "p", "tau", "density")}
    columns |= {f"u_{name}": table.uncertainty(name) for name in ("T", "p", "density")}
    columns |= {f"u_{name}": part for name, part in reduced.parts.items()}
    columns["u_shared_density"] = np.hypot(reduced.parts["calibration"], reduced.parts["references"])
    columns["additive_bias"] = np.full(len(table), np.nan) if bias is None else bias
    return [
        {
            "fluid": fluid or None,
            **{name: None if np.isnan(column[index]) else float(column[index]) for name, column in columns.items()},
            "flag": reduced.flag(index) or None,
        }
        for index, fluid in enumerate(table.label("fluid"))
    ]


def _calibration(calibration: Calibration) -> dict[str, Any]:
    tube, table, residuals = calibration.tube, calibration.references.table, calibration.residuals
    scales = np.array([tube.tau0**-2 if name == "A" else 1.0 for name, _, _ in TERMS])
    values, u = tube.values * scales, np.linalg.norm(calibration.factor, axis=1) * scales
    columns = {"fluid": table.label("fluid"), **{name: table[name] for name in ("T", "p", "density")}}
    columns["residual"] = residuals
    return {
        "T0": tube.T0,
        "coefficients": {
            f"{name}{i}{j}": {"value": values[index], "u": u[index]} for index, (name, i, j) in enumerate(TERMS)
        },
        "range": reduction.calibrated_range(calibration),
        "rms": np.sqrt(np.mean(residuals**2)),
        "dof": calibration.dof,
        "equations_of_state": list(calibration.references.equations.values()),
        "points": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }


def _table(points: Sequence[Mapping[str, Any]], comments: Sequence[str]) -> bytes:
    columns = {"fluid": [point["fluid"] for point in points]}
    for header, (key, scale) in _COLUMNS.items():
        columns[header] = [point[key] and point[key] / scale for point in points]
    columns["note"] = [point["flag"] for point in points]
    used = [header for header, cells in columns.items() if any(cell is not None for cell in cells)]
    return csv_bytes(used, zip(*(columns[header] for header in used), strict=True), comments)
