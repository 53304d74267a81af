"""`fluidfit reduce hot-wire`: from a folder of runs to a table that `fit` reads."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.schema import checked, read_toml
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.lookup import find
from fluidfit.instruments.hot_wire import power
from fluidfit.instruments.hot_wire.apparatus import EXAMPLE, Apparatus
from fluidfit.instruments.hot_wire.checks import trace_notices
from fluidfit.instruments.hot_wire.reduction import Reduced, reduce_run
from fluidfit.instruments.hot_wire.report import power_table, residual_pictures, run_table
from fluidfit.instruments.hot_wire.traces import Inputs, Run, read_runs
from fluidfit.report.document import Block, Document
from fluidfit.workflows.outcome import Outcome

_COLUMNS = {  # header: the key of a point, and its unit in SI
    "T/K": ("T", 1.0),
    "u(T)/K": ("u_T", 1.0),
    "p/MPa": ("p", 1e6),
    "u(p)/MPa": ("u_p", 1e6),
    "conductivity/(W/(m K))": ("conductivity", 1.0),
    "u(conductivity)/(W/(m K))": ("u_conductivity", 1.0),
    "STAT": ("stat", 1.0),
}


def reduce_hot_wire(
    source: Path,
    apparatus_file: Path | None,
    fluid: str | None,
    window: tuple[float, float] | None,
    units: Mapping[str, str],
) -> Outcome:
    if not source.exists():
        raise InputError(f"{source}: there is no such folder. Check the path.")
    path = apparatus_file or (source if source.is_dir() else source.parent) / "apparatus.toml"
    if not path.is_file():
        raise InputError(f"{path} is missing. Describe the cell there, or in the file of --apparatus:\n\n{EXAMPLE}")
    apparatus = checked(Apparatus, read_toml(path), path)
    apparatus = apparatus.model_copy(update={"fluid": fluid or apparatus.fluid, "window": window or apparatus.window})
    inputs = Inputs(units)
    runs = read_runs(source, apparatus, inputs)
    heat_capacities, equation, notes = _heat_capacities(runs, apparatus.fluid)
    reduced = [reduce_run(run, apparatus, known) for run, known in zip(runs, heat_capacities, strict=True)]
    states = power.states(reduced)
    synthetic = any(origin.synthetic for origin in inputs.origins)
    notices = [*dict.fromkeys(inputs.notices), *trace_notices(reduced), *_notices(states, apparatus, synthetic)]
    points = [_point(run, apparatus) for run in reduced]
    summary = {
        "format_version": 1,
        "instrument": "hot-wire",
        "fluid": apparatus.fluid,
        "equation_of_state": equation.record if equation else None,
        "points": points,
        "power_levels": [
            {"runs": [run.run.name for run in s.runs], "change": s.change, "depends_on_power": s.depends_on_power}
            for s in states
        ],
        "inputs": [
            {"name": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()},
            *({"name": origin.name, "sha256": origin.sha256} for origin in inputs.origins),
        ],
        "warnings": notices_to_json(notices),
    }
    title = f"Thermal conductivity of {apparatus.fluid or 'an unnamed fluid'} by the transient hot wire"
    blocks: list[Block] = [*notes, run_table(reduced), power_table(states), *residual_pictures(states, synthetic)]
    document = Document(f"{title} (synthetic data)" if synthetic else title, blocks, notices)

    def files(folder: Path) -> dict[str, bytes]:
        from fluidfit.report.render.html import document_files

        if folder.resolve() == source.resolve():
            raise InputError(f"{folder} holds the traces, where the table would pass for one. Choose another --out.")
        table = _table(points, apparatus.fluid, synthetic)
        return {"measurements.csv": table, "reduction.json": json_text(summary).encode(), **document_files(document)}

    paths = [path, *(origin.path for origin in inputs.origins if origin.path)]
    return Outcome(f"{source.resolve().stem}-reduced", summary, document, page_file="", other_files=files, inputs=paths)


def _heat_capacities(runs: Sequence[Run], fluid: str | None) -> tuple[list[float], EquationOfState | None, list[str]]:
    """Each run's rho cp: as given, or else from the fluid's equation of state, or else NaN."""
    T, p, density, cp = np.array([(run.T, run.p, run.density, run.cp) for run in runs]).T
    equation = find(fluid) if np.isnan(density * cp).any() else None
    notes = []
    if equation:
        placed = equation.density(T, p, np.array([run.phase for run in runs]))
        cp = np.where(np.isnan(cp), equation.properties(T, placed, ["cp"])["cp"], cp)
        density = np.where(np.isnan(density), placed, density)
        for run in (run for run, known in zip(runs, density * cp, strict=True) if not known > 0):
            raise InputError(
                f"{run.place}: {equation.name} has no {run.phase or 'fluid'} at {run.T:g} K and {run.p / 1e6:g} MPa. "
                "Check T, p and the phase, or give the columns rho and cp."
            )
        notes.append(f"The corrections take the fluid's density and heat capacity from {equation.name}.")
    elif np.isnan(density * cp).any():
        cause = f"No equation of state is known for {fluid!r}" if fluid else "The fluid is not named"
        notes.append(
            f"{cause}, so the corrections take its rho cp from the intercept of each line. Where they are large, as "
            "in a gas, give --fluid, or the columns rho and cp."
        )
    return (density * cp).tolist(), equation, notes


def _notices(states: Sequence[power.State], apparatus: Apparatus, synthetic: bool) -> Iterator[Notice]:
    for state, change in ((state, state.change) for state in states if state.depends_on_power and state.change):
        yield Notice(
            "power-dependence",
            f"At {state.T:.2f} K and {state.p / 1e6:.4g} MPa the conductivity changes by {100 * change:+.2g} % "
            f"from the lowest power to the highest ({', '.join(run.run.name for run in state.runs)}). "
            "Suspect convection at the high powers, or an offset in the power.",
        )
    if apparatus.uncertainty.conductivity is None:
        yield Notice(
            "scatter-only",
            "The uncertainty of each conductivity is only that of its slope. Give the rest (power, length, "
            "calibration) as conductivity under [uncertainty] in the apparatus file.",
        )
    if synthetic:
        yield Notice("synthetic-data", "These traces are synthetic: the conductivities are no measurements.")


def _point(run: Reduced, apparatus: Apparatus) -> dict[str, Any]:
    stated = apparatus.uncertainty
    return {
        "run": run.run.name,
        "T": run.T,
        "u_T": stated.T,
        "p": run.run.p,
        "u_p": stated.p,
        "phase": run.run.phase or None,
        "conductivity": run.fluid.conductivity,
        "u_conductivity": run.fluid.conductivity * np.hypot(run.stat / 2, stated.conductivity or 0.0),
        "stat": run.stat,
        "q": run.q,
        "window": [run.t[0], run.t[-1]],
        "corrections": dict(run.corrections),
        "curvature": run.bend,
    }


def _table(points: Sequence[Mapping[str, Any]], fluid: str | None, synthetic: bool) -> bytes:
    columns: dict[str, list[Any]] = {"fluid": [fluid] * len(points)}
    for header, (key, scale) in _COLUMNS.items():
        columns[header] = [None if point[key] is None else float(point[key] / scale) for point in points]
    columns["phase"] = [point["phase"] for point in points]
    columns["note"] = [f"run {point['run']}" for point in points]
    filled = {header: cells for header, cells in columns.items() if any(cell is not None for cell in cells)}
    comments = ["synthetic: reduced from synthetic hot-wire traces"] if synthetic else []
    return csv_bytes(list(filled), zip(*filled.values(), strict=True), comments)
