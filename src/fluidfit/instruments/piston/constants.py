"""The file of correction constants, with one entry for each piston, drive level and temperature range."""

import re
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import tomli_w
from pydantic import BeforeValidator, Field, FiniteFloat, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict, Versioned, checked, read_toml
from fluidfit.data.table import Table
from fluidfit.instruments.piston.correction import NAMES
from fluidfit.instruments.piston.readings import piston_key
from fluidfit.properties.typed_values import Megapascal, TemperatureRange, ViscosityRange
from fluidfit.workflows.provenance import Provenance

CONSTANTS_FILE = "pistons.toml"

# A thermostat drifts and a gauge rounds, so a state this near to the calibrated range counts as inside it.
T_MARGIN = 0.5  # K
P_MARGIN = 0.5e6  # Pa

NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _number_as_text(name: Any) -> Any:
    return str(name) if isinstance(name, int | float) else name


class Piston(Strict):
    piston: Annotated[str, BeforeValidator(_number_as_text)]  # its name, such as "5 cP" or 5
    range: ViscosityRange  # of its raw readings, in mPa s


class Constants(Piston):
    """One entry of the file. `correction.py` has the equation."""

    cdl: FiniteFloat | None = None  # the calibration drive level; None if the constants hold at any level
    T: TemperatureRange
    p_max: Megapascal
    intercept: FiniteFloat
    slope: FiniteFloat
    X1: FiniteFloat = 0.0
    X2: FiniteFloat = 0.0
    M: FiniteFloat = 0.0
    repeatability: NonNegative | None = None  # the standard deviation of one reading, in percent
    u_correction: NonNegative | None = None  # of the whole correction, in percent; it adds to the covariance's part
    covariance: list[list[FiniteFloat]] | None = None

    @model_validator(mode="after")
    def _check_covariance(self) -> "Constants":
        if self.covariance is None:
            return self
        if len(self.covariance) != len(NAMES) or any(len(row) != len(NAMES) for row in self.covariance):
            raise ValueError(f"covariance must have five rows of five numbers, in the order {', '.join(NAMES)}.")
        u = np.sqrt(np.abs(np.diag(self.covariance))) + 1e-150  # a constant that was not fitted has zero variance
        correlation = self.covariance / np.outer(u, u)
        if not np.allclose(correlation, correlation.T, atol=1e-6) or np.linalg.eigvalsh(correlation).min() < -1e-6:
            raise ValueError("covariance must be symmetric and positive semi-definite. Do not round its numbers.")
        return self

    @property
    def vector(self) -> Array:
        """The five constants, in the order of `NAMES`."""
        return np.array([getattr(self, name) for name in NAMES])

    @property
    def label(self) -> str:
        # This text is a value in the JSON and the CSV of a reduction. It gives both ends of T even if they are equal.
        return f"{piston_label(self.piston, self.cdl)}, {self.T[0]:.6g} to {self.T[1]:.6g} K"

    def distance_from_range(self, T: float) -> float:
        """Return how far a temperature lies outside this entry's range, or zero if it is inside."""
        return max(self.T[0] - T, T - self.T[1], 0)


class Uncertainty(Strict):
    """Standard uncertainties of the thermometer in K and of the gauge in MPa, for readings that state none."""

    T: NonNegative | None = None
    p: NonNegative | None = None


class Viscometer(Versioned):
    """The whole file."""

    synthetic: bool = False
    uncertainty: Uncertainty = Uncertainty()
    constants: list[Constants] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_no_overlap(self) -> "Viscometer":
        for first, second in combinations(self.constants, 2):
            is_same_setting = piston_key(first.piston) == piston_key(second.piston) and first.cdl == second.cdl
            is_overlapping = first.T == second.T or (first.T[0] < second.T[1] and second.T[0] < first.T[1])
            if is_same_setting and is_overlapping:
                raise ValueError(f"'{first.label}' and '{second.label}' overlap. Give each temperature one entry.")
        return self

    def as_toml(self) -> str:
        content = {"format_version": self.format_version, **self.model_dump(exclude_defaults=True, exclude_none=True)}
        # tomli_w gives each number a line of its own, which makes the covariance matrix hard to read.
        text = re.sub(r"\[\n([-+.\de,\s]+)\]", _on_one_line, tomli_w.dumps(content))
        return f"# T in K, p in MPa, range in mPa s, repeatability in percent; slope and M per degree Celsius.\n{text}"

    def choose_entries(self, readings: Table) -> Array:
        """Return, for each reading, the index of the entry of `constants` that corrects it.

        If a reading's temperature is outside the ranges of all the entries that could apply, the nearest is chosen.
        """
        chosen = np.zeros(len(readings), int)
        for row, T in enumerate(readings["T"]):
            candidates = _entries_of_drive_level(entries_of_piston(self.constants, readings, row), readings, row)
            nearest = candidates[np.argmin([entry.distance_from_range(T) for entry in candidates])]
            chosen[row] = self.constants.index(nearest)
        return chosen


def _on_one_line(array_of_numbers: re.Match[str]) -> str:
    numbers = " ".join(array_of_numbers[1].split()).rstrip(",")
    return f"[{numbers}]"


def read_viscometer(provenance: Provenance, path: Path) -> Viscometer:
    """Read a file of constants, and record it."""
    viscometer = checked(Viscometer, read_toml(path), path)
    provenance.add_file(path, viscometer.synthetic)
    return viscometer


Entry = TypeVar("Entry", bound=Piston)


def entries_of_piston(entries: Sequence[Entry], readings: Table, row: int) -> list[Entry]:
    """Return the entries for the piston of one reading. There is at least one, since an unknown piston is an error."""
    name = readings.label("piston")[row]
    if matching := [entry for entry in entries if piston_key(entry.piston) == piston_key(name)]:
        return matching
    known = ", ".join(dict.fromkeys(entry.piston for entry in entries))
    raise InputError(
        f"{readings.place(row)}: unknown piston {name!r}. Readings with these pistons can be used: {known}. Correct "
        "the name, or add an entry for that piston."
    )


def _entries_of_drive_level(entries: list[Constants], readings: Table, row: int) -> list[Constants]:
    """Return those of one piston's entries that hold at the drive level of one reading."""
    level = None if np.isnan(readings["cdl"][row]) else readings["cdl"][row]
    if level is None and len({entry.cdl for entry in entries}) == 1:
        return entries
    at_this_level = [entry for entry in entries if entry.cdl == level]
    at_any_level = [entry for entry in entries if entry.cdl is None]
    if at_this_level or at_any_level:
        return at_this_level or at_any_level
    levels = ", ".join(dict.fromkeys(f"{entry.cdl:g}" for entry in entries))
    advice = "Add the column cdl." if level is None else f"Calibrate it at {level:g}, or correct this reading's cdl."
    raise InputError(
        f"{readings.place(row)}: the {entries[0].piston} piston has constants for the drive levels {levels} only, and "
        f"the constants of one drive level do not hold at another. {advice}"
    )


def piston_ranges(entries: Sequence[Piston], readings: Table) -> Array:
    """Return the lower and the upper limit of the range of each reading's piston, in Pa s, as two rows."""
    return 1e-3 * np.array([entries_of_piston(entries, readings, row)[0].range for row in range(len(readings))]).T


def is_outside_piston_range(readings: Table, ranges: Array) -> Array:
    return (readings["viscosity"] < ranges[0] * (1 - 1e-9)) | (readings["viscosity"] > ranges[1] * (1 + 1e-9))


def is_near_range(T: Array, limits: tuple[float, float]) -> Array:
    """Return True for each temperature that is inside the limits, or less than `T_MARGIN` outside them."""
    return np.abs(T - np.clip(T, *limits)) < T_MARGIN


def piston_label(piston: str, cdl: float | None) -> str:
    return piston if cdl is None else f"{piston}, cdl {cdl:g}"
