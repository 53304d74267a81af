"""Reading: ThermoML against thermoml-io, and how time and memory grow with a table's length."""

import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import fluidfit
from benchmarks.table import Row
from fluidfit.data.dataset import Measurements
from fluidfit.data.table import Table

# Written out again, so that the comparison does not lean on the reader's own table.
_NAMES = {
    "Temperature, K": ("T", 1),
    "Pressure, kPa": ("p", 1e3),
    "Mass density, kg/m3": ("density", 1),
    "Viscosity, Pa*s": ("viscosity", 1),
    "Thermal conductivity, W/m/K": ("conductivity", 1),
    "Speed of sound, m/s": ("speed_of_sound", 1),
    "Vapor or sublimation pressure, kPa": ("vapour_pressure", 1e3),
    "Surface tension liquid-gas, N/m": ("surface_tension", 1),
    "Kinematic viscosity, m2/s": ("kinematic_viscosity", 1),
    "Refractive index (Na D-line)": ("refractive_index", 1),
    "Excess molar volume, m3/mol": ("excess_volume", 1),
    "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol": ("excess_enthalpy", 1e3),
}


def disagreements(ours: Measurements, theirs: Any) -> list[tuple[int | None, str | None]]:
    """The blocks and properties in which our reading of a file differs from thermoml-io's."""
    stated = [d for d in ours.datasets if not d.headings.get(str(d.property), "").startswith("converted")]
    tables = {(dataset.block, dataset.property): dataset.table for dataset in stated}
    differing: list[tuple[int | None, str | None]] = []
    for block in theirs.datasets:
        for described in block.properties:
            if described.name in _NAMES and described.phase != "Crystal":
                key = (block.number, _NAMES[described.name][0])
                if key not in tables or not _has_points(tables.pop(key), block, described):
                    differing.append(key)
    return [*differing, *tables]


def _has_points(table: Table, block: Any, described: Any) -> bool:
    measured = [v for point in block.points for v in point.property_values if v.number == described.number]
    columns = [(described, [v.value for v in measured]), *((state, state.value) for state in block.constraints)]
    for state in block.variables:
        values = [v.value for point in block.points for v in point.variable_values if v.number == state.number]
        columns.append((state, values))
    expanded = np.array([v.uncertainties[0].expanded_value for v in measured], float)
    pairs = [(table.u_measured, expanded * _NAMES[described.name][1] / 2)]
    for column, values in columns:
        if column.name in _NAMES:
            name, scale = _NAMES[column.name]
            pairs.append((table[name], np.array(values, float) * scale))
        elif letter := {"Mole fraction": "x", "Mass fraction": "w"}.get(column.name):
            pairs.append(
                (table[f"{letter}{block.component_ids.index(column.component_id) + 1}"], np.array(values, float))
            )
    return len(table) == len(measured) and all(np.allclose(a, b, rtol=1e-14, atol=0) for a, b in pairs)


def _timed(function: Callable[[Path], Any], path: Path) -> tuple[Any, float]:
    start = time.process_time()
    return function(path), time.process_time() - start


def _thermoml_rows(folder: Path) -> list[Row]:
    import thermoml_io

    paths = sorted(folder.glob("*/*.xml"))
    agreeing, points, our_time, their_time = 0, 0, 0.0, 0.0
    for path in paths:
        (ours, spent), (theirs, baseline) = _timed(fluidfit.read, path), _timed(thermoml_io.parse_thermoml, path)
        agreeing += not disagreements(ours, theirs)
        points, our_time, their_time = points + len(ours), our_time + spent, their_time + baseline
    agreed = f"{agreeing} ({points} points)"
    return [
        Row("ThermoML files read as thermoml-io reads them", agreed, str(len(paths)), "all", agreeing == len(paths)),
        Row("time to read them", f"{our_time:.1f} s", f"{their_time:.1f} s", "less", our_time < their_time),
    ]


def _cost(folder: Path, count: int) -> tuple[float, float]:
    """Seconds and megabytes to read a CSV file of that many rows."""
    path = folder / f"{count}.csv"
    points = np.random.default_rng(1).uniform([280, 1, 800], [400, 50, 900], (count, 3))
    np.savetxt(path, points, "%.3f", ",", header="T/K,p/MPa,rho/(kg/m3)")
    seconds = min(_timed(fluidfit.read, path)[1] for _ in range(2))
    tracemalloc.start()
    fluidfit.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def rows() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = _cost(Path(folder), 20_000), _cost(Path(folder), 200_000)
    ours, baseline = (f"{seconds:.2f} s, {size:.0f} MB" for seconds, size in (large, small))
    is_linear = large[0] < 15 * small[0] and large[1] < 15 * small[1]
    growth = Row("reading 200,000 rows, against 20,000", ours, baseline, "under 15 times", is_linear)
    archive = os.environ.get("FLUIDFIT_THERMOML")
    return [*(_thermoml_rows(Path(archive)) if archive else []), growth]
