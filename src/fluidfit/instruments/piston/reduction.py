"""From raw readings to corrected viscosities, and from repeated readings to their mean."""

from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.instruments.piston.constants import P_MARGIN, Viscometer, near_range, outside_range
from fluidfit.instruments.piston.correction import FACTORS, factors, sensitivities
from fluidfit.instruments.piston.readings import flagged, states

_USUAL_REPEATABILITY = 0.012  # the dissertation's; it only decides what is flagged where nothing else is known
_FLAGS = {
    "outside-piston-range": "lie outside their piston's range. They are kept; repeat them with another piston",
    "outside-calibration": "lie outside the temperatures or pressures of their calibration, so their correction is "
    "extrapolated. They are kept; extend the calibration",
    "discordant-repeat": "differ from their repeats by far more than the repeatability. They are kept, and shift "
    "their means; check them against the record",
}


@dataclass(frozen=True, eq=False)
class Corrected:
    """Each reading. `u_calibration` and `repeatability` are relative, and NaN where the constants state none."""

    readings: Table
    entries: Array  # into the viscometer's constants
    factors: dict[str, Array]
    viscosity: Array
    u_calibration: Array
    repeatability: Array
    flags: dict[str, Array]

    def flags_of(self, rows: Array) -> list[str]:
        return [flag for flag, mask in self.flags.items() if mask[rows].any()]

    @property
    def notices(self) -> list[Notice]:
        return [n for flag, mask in self.flags.items() for n in flagged(flag, self.readings, mask, _FLAGS[flag])]


@dataclass(frozen=True)
class Point:
    """The mean of the readings of one state with one piston, in SI. What is not known is NaN."""

    fluid: str
    piston: str
    n: int
    T: float
    u_T: float
    p: float
    u_p: float
    viscosity: float
    u_viscosity: float
    u_repeatability: float
    u_calibration: float
    standard_deviation: float
    flags: list[str]


def correct(readings: Table, viscometer: Viscometer) -> Corrected:
    T, p = readings["T"], readings["p"]
    entries = viscometer.entries_of(readings)
    parts, ranges = np.empty((len(FACTORS), len(T))), np.empty((2, len(T)))
    u, repeatability, beyond = np.full(len(T), np.nan), np.full(len(T), np.nan), np.zeros(len(T), bool)
    for index, entry in enumerate(viscometer.constants):
        rows = entries == index
        parts[:, rows], ranges[:, rows] = factors(entry.vector, T[rows], p[rows]), 1e-3 * np.c_[list(entry.range)]
        for row in np.flatnonzero(rows & (parts <= 0).any(axis=0, where=rows))[:1]:
            raise InputError(
                f"{readings.place(row)}: the constants of '{entry.label}' give no positive correction here."
            )
        if entry.covariance is not None or entry.u_correction is not None:
            slopes = sensitivities(entry.vector, T[rows], p[rows])
            variance = np.einsum("ij,jk,ik->i", slopes, entry.covariance or np.zeros((5, 5)), slopes)
            u[rows] = np.hypot(np.sqrt(variance.clip(0)), (entry.u_correction or 0.0) / 100)
        if entry.repeatability is not None:
            repeatability[rows] = entry.repeatability / 100
        is_covered = near_range(T, entry.T) & (p < entry.p_max * 1e6 + P_MARGIN)
        beyond |= rows & ~is_covered
    viscosity = readings["viscosity"] * parts.prod(axis=0)
    discordant = _discordant(viscosity, states(readings, entries), repeatability)
    flags = dict(zip(_FLAGS, (outside_range(readings, ranges), beyond, discordant), strict=True))
    return Corrected(readings, entries, dict(zip(FACTORS, parts, strict=True)), viscosity, u, repeatability, flags)


def _discordant(viscosity: Array, repeats: list[Array], repeatability: Array) -> Array:
    """The readings that lie far from the median of their repeats. Of a pair that disagrees, both do."""
    repeats = [rows for rows in repeats if len(rows) > 1]
    gaps = np.zeros(len(viscosity))
    for rows in repeats:
        gaps[rows] = np.abs(np.log(viscosity[rows] / np.median(viscosity[rows]))) * (2 if len(rows) == 2 else 1)
    typical = np.median([gaps[rows].max() for rows in repeats]) if len(repeats) >= 5 else _USUAL_REPEATABILITY
    return gaps > np.maximum(6 * np.where(np.isnan(repeatability), typical, repeatability), 0.01)


def averaged(corrected: Corrected, viscometer: Viscometer) -> list[Point]:
    """One point for each state and entry of the constants. Repeats shrink the scatter's part, and no other."""
    readings, viscosity = corrected.readings, corrected.viscosity
    repeats = states(readings, corrected.entries)
    scatters = [viscosity[rows].std(ddof=1) / viscosity[rows].mean() if len(rows) > 1 else np.nan for rows in repeats]
    dof = np.array([len(rows) - 1 for rows in repeats])
    pooled = np.sqrt(np.nansum(dof * np.square(scatters)) / dof.sum()) if dof.any() else np.nan
    # Two or three readings can agree by chance, so their scatter counts only where it exceeds the usual one.
    usual = np.where(np.isnan(corrected.repeatability), pooled, corrected.repeatability)
    usual = np.fmax(usual, readings.uncertainty("viscosity") / readings["viscosity"])

    def stated(name: str, default: float | None, rows: Array) -> float:
        own = readings.uncertainty(name)[rows]
        return float(np.nanmean(own)) if np.isfinite(own).any() else np.nan if default is None else default

    sensors = viscometer.uncertainty
    points = []
    for rows, scatter in zip(repeats, scatters, strict=True):
        mean = float(viscosity[rows].mean())
        random = mean * float(np.fmax(scatter, np.fmax.reduce(usual[rows]))) / np.sqrt(len(rows))
        shared = mean * float(corrected.u_calibration[rows].mean())
        total = float(np.hypot(*np.nan_to_num([random, shared]))) or np.nan
        point = Point(
            fluid=readings.label("fluid")[rows[0]],
            piston=viscometer.constants[corrected.entries[rows[0]]].piston,
            n=len(rows),
            T=float(readings["T"][rows].mean()),
            u_T=stated("T", sensors.T, rows),
            p=float(readings["p"][rows].mean()),
            u_p=stated("p", sensors.p and sensors.p * 1e6, rows),
            viscosity=mean,
            u_viscosity=total,
            u_repeatability=random,
            u_calibration=shared,
            standard_deviation=mean * scatter,
            flags=corrected.flags_of(rows),
        )
        points.append(point)
    return points


def missing_uncertainties(points: list[Point]) -> list[Notice]:
    gaps = {
        "u_calibration": "the calibration's part: give the constants a covariance or u_correction",
        "u_repeatability": "the readings' scatter: repeat some readings, or give the constants a repeatability",
    }
    counts = {part: sum(np.isnan(getattr(point, part)) for point in points) for part in gaps}
    return [
        Notice("incomplete-uncertainty", f"The uncertainty of {count} of {len(points)} points lacks {gaps[part]}.")
        for part, count in counts.items()
        if count
    ]
