"""Reading a folder of runs: each a trace, with the state of the cell and the power."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import Origin
from fluidfit.data.reader import ExpectedColumn, read_columns
from fluidfit.data.table import Table
from fluidfit.instruments.hot_wire.apparatus import Apparatus

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_CONDITIONS = (
    ExpectedColumn("T", "T", ("T0", "Ti", "T_i"), required=False),
    ExpectedColumn("p", "p", required=False),
    ExpectedColumn("q", "W/m", ("power per length",), required=False),
    ExpectedColumn("power", "W", required=False),
    ExpectedColumn("current", "A", ("I",), required=False),
    ExpectedColumn("density", "density", required=False),
    ExpectedColumn("cp", "J/(kg K)", ("heat capacity",), required=False),
    ExpectedColumn("phase", None, required=False),
)
_RESISTANCE = ExpectedColumn("R", "ohm", ("resistance",), required=False)
_TRACE = (
    ExpectedColumn("time", "s", ("t",)),
    # Kelvin to the power of one is a difference: a rise in degrees Celsius takes no offset.
    ExpectedColumn("rise", "K^1", ("dT", "ΔT", "deltaT", "delta T", "delta_T", "temperature rise"), required=False),
    _RESISTANCE,
    ExpectedColumn("run", None, required=False),
    *_CONDITIONS,
)
_INDEX = (ExpectedColumn("run", None, ("file", "trace")), *_CONDITIONS)


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    place: str  # for messages
    t: Array
    rise: Array
    q: Array  # W/m, at each reading
    T: float  # of the cell, before the heating
    p: float
    phase: str = ""
    density: float = np.nan
    cp: float = np.nan


@dataclass
class Inputs:
    """Reads tables, and remembers which, and what was wrong with them."""

    units: Mapping[str, str]
    origins: list[Origin] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def read(self, path: Path, wanted: tuple[ExpectedColumn, ...]) -> Table:
        names = {name for want in wanted for name in (want.name, *want.aliases)}
        known = {name for want in _TRACE for name in (want.name, *want.aliases)}
        units = {name: unit for name, unit in self.units.items() if name in names or name not in known}
        found = read_columns(path, wanted, units=units)
        self.origins.append(found.origin)
        self.notices += found.notices
        self.notices += [Notice("skipped-rows", f"{row.place}: {row.reason}") for row in found.skipped]
        return found.table


def read_runs(source: Path, apparatus: Apparatus, inputs: Inputs) -> list[Run]:
    """Every run of a folder or a file. A table named `runs` gives the conditions that the traces lack."""
    calibration = Path(apparatus.calibration.file) if apparatus.calibration and apparatus.calibration.file else None
    paths = [path for path in _tables(source) if path.resolve() != calibration]
    index = [path for path in paths if path.stem.casefold() == "runs" and source.is_dir()]
    listed = _listed(index, inputs)
    resistance = _resistance_curve(apparatus, inputs)
    runs, unlisted = [], []
    for path in paths:
        for name, trace in () if path in index else _traces(path, inputs):
            place = path.name if name == path.stem else f"{path.name}, run {name}"
            conditions = listed.pop(name, None) or (listed.pop(path.name, None) if name == path.stem else None)
            runs.append(_run(name, place, trace, conditions, apparatus, resistance))
            unlisted += [name] * (conditions is None)
    for name, row in listed.items():
        mend = suggest(name, unlisted) if unlisted else "Add its file, or delete this row."
        raise InputError(f"{row.place(0)}: {source} has no trace {name!r}. {mend}")
    if not runs:
        raise InputError(f"{source} holds no traces. A trace is a table ({', '.join(_TABLES)}) of t/s and dT/K.")
    return runs


def _tables(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    found = (path for path in sorted(source.iterdir()) if path.is_file() and path.suffix.lower() in _TABLES)
    return [path for path in found if not path.name.casefold().startswith((".", "~$", "readme"))]


def _listed(index: list[Path], inputs: Inputs) -> dict[str, Table]:
    listed: dict[str, Table] = {}
    for path in index:
        table = inputs.read(path, _INDEX)
        for row, name in enumerate(map(str, table.label("run"))):
            if name in listed:
                raise InputError(f"{table.place(row)}: the run {name!r} is listed twice. Keep one row.")
            listed[name] = table.take(np.array([row]))
    return listed


def _traces(path: Path, inputs: Inputs) -> Iterator[tuple[str, Table]]:
    table = inputs.read(path, _TRACE)
    names, last = [], path.stem
    for name in table.label("run"):
        names.append(last := str(name) or last)
    for name in dict.fromkeys(names):
        yield name, table.take(np.array(names) == name)


def _run(
    name: str, place: str, trace: Table, listed: Table | None, apparatus: Apparatus, curve: Polynomial | None
) -> Run:
    def given(column: str) -> Array:
        """One value a reading. A value that is written once holds until the next."""
        for table in (trace, listed):
            if table is not None and column in table and (stated := np.isfinite(table[column])).any():
                latest = np.maximum(np.cumsum(stated) - 1, 0)
                return np.broadcast_to(table[column][stated][latest], len(trace))
        return np.full(len(trace), np.nan)

    T, p, density, cp = (float(given(column)[0]) for column in ("T", "p", "density", "cp"))
    where = "Add that column to the trace, or list the run in runs.csv."
    if not (T > 0 and p > 0):
        raise InputError(f"{place}: the cell's {'pressure p' if T > 0 else 'temperature T'} is missing. {where}")
    if density <= 0 or cp <= 0:
        raise InputError(f"{place}: the fluid's density and heat capacity must be above zero.")
    if (backwards := np.diff(trace["time"]) <= 0).any():
        raise InputError(
            f"{trace.place(int(backwards.argmax()) + 1)}: the time does not increase. "
            "Where a file holds several runs, name them in a column 'run'."
        )
    rise = _rise(place, trace, T, p, apparatus, curve)
    resistance = trace.values.get("R", np.nan)
    powers = (
        given("q"),
        given("power") / apparatus.wire.length,
        given("current") ** 2 * resistance / apparatus.wire.length,
    )
    q = next((power for power in powers if np.isfinite(power).any()), None)
    if q is None:
        raise InputError(f"{place}: the power is missing: q/(W/m), power/W, or I/A with resistances. {where}")
    phases = [*trace.label("phase"), *(listed.label("phase") if listed else ())]
    phase = next(filter(None, phases), "").casefold().replace("vapour", "gas").replace("vapor", "gas")
    if phase not in ("", "liquid", "gas", "supercritical"):
        raise InputError(f"{place}: the phase is liquid, gas or supercritical, not {phase!r}.")
    return Run(name, place, trace["time"], rise, q, T, p, phase, density, cp)


def _rise(place: str, trace: Table, T: float, p: float, apparatus: Apparatus, curve: Polynomial | None) -> Array:
    if "rise" in trace and np.isfinite(trace["rise"]).any():
        return trace["rise"]
    if "R" not in trace:
        raise InputError(f"{place}: there is no column of the temperature rise, dT/K, or of the resistance, R/ohm.")
    if curve is None or apparatus.calibration is None:
        raise InputError(f"{place} holds resistances. Give the wire's [calibration] in the apparatus file.")
    wanted = trace["R"] - apparatus.calibration.pressure_coefficient * p / 1e6
    slope, wire = curve.deriv(), np.full(len(trace), T)
    with np.errstate(all="ignore"):
        for _ in range(8):
            wire = wire - (curve(wire) - wanted) / slope(wire)
    rise = wire - T
    if not 0 < np.median(rise[np.isfinite(rise)] if np.isfinite(rise).any() else 0.0) < 50:
        raise InputError(
            f"{place}: by its calibration the wire has {curve(T):.6g} ohm at {T:g} K, and the trace's "
            f"{np.nanmax(trace['R']):.6g} ohm is no rise of a few kelvin from that. Check the calibration and T."
        )
    return rise


def _resistance_curve(apparatus: Apparatus, inputs: Inputs) -> Polynomial | None:
    """The resistance against T, at zero pressure."""
    calibration = apparatus.calibration
    if calibration is None or calibration.file is None:
        return Polynomial(calibration.coefficients) if calibration and calibration.coefficients else None
    wanted = (
        ExpectedColumn("T", "T"),
        ExpectedColumn("R", "ohm", _RESISTANCE.aliases),
        ExpectedColumn("p", "p", required=False),
    )
    table = inputs.read(Path(calibration.file), wanted)
    temperatures = len(np.unique(table["T"].round()))
    if temperatures < 2:
        raise InputError(f"{calibration.file}: a calibration needs resistances at two temperatures or more.")
    p = np.nan_to_num(table["p"]) if "p" in table else 0.0
    curve: Polynomial = Polynomial.fit(
        table["T"], table["R"] - calibration.pressure_coefficient * p / 1e6, min(2, temperatures - 1)
    )
    return curve
