"""The file of correction constants: one entry for each piston, drive level and temperature range."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Any, TypeVar

import numpy as np
import tomli_w
from pydantic import BeforeValidator, Field, FiniteFloat, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict, Versioned
from fluidfit.data.table import Table
from fluidfit.instruments.piston.correction import NAMES
from fluidfit.instruments.piston.readings import piston_key
from fluidfit.properties.typed_values import Megapascal, TemperatureRange, ViscosityRange

Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]

# A thermostat's wander or a gauge's last digit is no extrapolation.
T_MARGIN = 0.5  # K
P_MARGIN = 0.5e6  # Pa


class Piston(Strict):
    piston: Annotated[str, BeforeValidator(lambda name: str(name) if isinstance(name, int | float) else name)]
    range: ViscosityRange  # of its raw readings


class Constants(Piston):
    cdl: FiniteFloat | None = None  # the calibration drive level
    T: TemperatureRange
    p_max: Megapascal
    intercept: FiniteFloat
    slope: FiniteFloat
    X1: FiniteFloat = 0.0
    X2: FiniteFloat = 0.0
    M: FiniteFloat = 0.0
    repeatability: Size | None = None  # the standard deviation of one reading, in percent
    u_correction: Size | None = None  # in percent, besides or in place of the covariance
    covariance: list[list[FiniteFloat]] | None = None

    @model_validator(mode="after")
    def _is_a_covariance(self) -> "Constants":
        if self.covariance is None:
            return self
        if [len(row) for row in self.covariance] != [len(NAMES)] * len(NAMES):
            raise ValueError(f"covariance has five rows of five numbers, in the order {', '.join(NAMES)}.")
        sizes = np.sqrt(np.abs(np.diag(self.covariance))) + 1e-150
        scaled = self.covariance / np.outer(sizes, sizes)
        if not np.allclose(scaled, scaled.T, atol=1e-6) or np.linalg.eigvalsh(scaled).min() < -1e-6:
            raise ValueError("covariance must be symmetric and positive semi-definite. Keep all its digits.")
        return self

    @property
    def vector(self) -> Array:
        return np.array([getattr(self, name) for name in NAMES])

    @property
    def label(self) -> str:
        return f"{setting_label(self.piston, self.cdl)}, {self.T[0]:.6g} to {self.T[1]:.6g} K"


class Uncertainty(Strict):
    """Standard uncertainties of the thermometer in K and of the gauge in MPa, for readings that state none."""

    T: Size | None = None
    p: Size | None = None


class Viscometer(Versioned):
    synthetic: bool = False
    uncertainty: Uncertainty = Uncertainty()
    constants: list[Constants] = Field(min_length=1)

    @model_validator(mode="after")
    def _one_entry_a_reading(self) -> "Viscometer":
        for first, second in combinations(self.constants, 2):
            is_same = (piston_key(first.piston), first.cdl) == (piston_key(second.piston), second.cdl)
            if is_same and (first.T == second.T or (first.T[0] < second.T[1] and second.T[0] < first.T[1])):
                raise ValueError(f"'{first.label}' and '{second.label}' overlap. Give each temperature one entry.")
        return self

    def as_toml(self) -> str:
        text = tomli_w.dumps(
            {"format_version": self.format_version, **self.model_dump(exclude_defaults=True, exclude_none=True)}
        )
        one_line = re.sub(r"\[\n([-+.\de,\s]+)\]", lambda row: f"[{' '.join(row[1].split()).rstrip(',')}]", text)
        return (
            f"# T in K, p in MPa, range in mPa s, repeatability in percent; slope and M per degree Celsius.\n{one_line}"
        )

    def entries_of(self, readings: Table) -> Array:
        """Which of `constants` corrects each reading. Beyond all the ranges of its piston, the nearest does."""
        chosen = np.zeros(len(readings), int)
        for row, (T, cdl) in enumerate(zip(readings["T"], readings["cdl"], strict=True)):
            own = of_piston(self.constants, readings, row)
            level = None if np.isnan(cdl) else cdl
            fitting = [e for e in own if e.cdl == level] or [e for e in own if e.cdl is None]
            if level is None and len({entry.cdl for entry in own}) == 1:
                fitting = own
            if not fitting:
                levels = ", ".join(dict.fromkeys(f"{entry.cdl:g}" for entry in own))
                mend = "Add the column cdl" if level is None else f"Calibrate it at {level:g}, or mend the cell"
                raise InputError(
                    f"{readings.place(row)}: the {own[0].piston} piston has constants for the drive levels {levels} "
                    f"only. {mend}: constants do not carry over from one drive level to another."
                )
            chosen[row] = self.constants.index(min(fitting, key=lambda e: max(e.T[0] - T, T - e.T[1], 0)))
        return chosen


Entry = TypeVar("Entry", bound=Piston)


def of_piston(entries: Sequence[Entry], readings: Table, row: int) -> list[Entry]:
    name = readings.label("piston")[row]
    if own := [entry for entry in entries if piston_key(entry.piston) == piston_key(name)]:
        return own
    known = ", ".join(dict.fromkeys(entry.piston for entry in entries))
    raise InputError(
        f"{readings.place(row)}: unknown piston {name!r}. Readings with these pistons can be used: {known}. Mend the "
        "cell, or add an entry for that piston."
    )


def piston_ranges(entries: Sequence[Piston], readings: Table) -> Array:
    """The lowest and the highest raw viscosity of each reading's piston, in SI, as two rows."""
    return 1e-3 * np.array([of_piston(entries, readings, row)[0].range for row in range(len(readings))]).T


def outside_range(readings: Table, ranges: Array) -> Array:
    return (readings["viscosity"] < ranges[0] * (1 - 1e-9)) | (readings["viscosity"] > ranges[1] * (1 + 1e-9))


def near_range(T: Array, span: tuple[float, float]) -> Array:
    return np.abs(T - np.clip(T, *span)) < T_MARGIN


def setting_label(piston: str, cdl: Any) -> str:
    return piston if cdl is None or np.isnan(cdl) else f"{piston}, cdl {cdl:g}"
