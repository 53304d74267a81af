"""Parts of a correlation's range that hold no data. The lowest and highest T and p alone do not show them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import span
from fluidfit.data.table import Table, isotherms
from fluidfit.models.surface import spans_pressure

_MARGIN_T, _MARGIN_P = 2.0, 1e6  # K, Pa
_HIGH = 0.25  # a pressure counts as high above this fraction of the range
_MOST_OF_RANGE = 0.75
# A path that is steeper or higher than these is no saturation line. Both are a little above the values of water.
_STEEPEST_SATURATION, _HIGHEST_CRITICAL_PRESSURE = 0.3e6, 23e6  # Pa/K, Pa
_WIDE = 50.0  # K; between two isotherms that are further apart than this, the curve is uncertain


@dataclass(frozen=True)
class Gap:
    """The states strictly between two temperatures, and above a pressure if one is given. In SI."""

    T: Sequence[float]
    p_above: float | None
    message: str

    def contains(self, states: Table) -> Array:
        between: Array = (states["T"] > self.T[0]) & (states["T"] < self.T[1])
        return between if self.p_above is None else between & (states["p"] > self.p_above)

    @property
    def notice(self) -> Notice:
        return Notice("extrapolation", self.message)


def gaps_of(table: Table, inputs: Sequence[str]) -> tuple[Gap, ...]:
    """Return the gaps in these data, for a form with these inputs."""
    if "T" not in inputs:
        return ()
    return (*_between_two_isotherms(table["T"]), *(_without_high_pressure(table) if "p" in inputs else ()))


def wide_gaps(gaps: Sequence[Gap], table: Table) -> list[Notice]:
    """Return a warning for the fit itself, if high pressures are missing over more than half of the range of T."""
    gaps = [gap for gap in gaps if gap.p_above is not None]
    empty = sum(np.ptp(np.clip(gap.T, table["T"].min(), table["T"].max())) for gap in gaps)
    return [gaps[0].notice] if gaps and empty > 0.5 * np.ptp(table["T"]) else []


def _between_two_isotherms(T: Array) -> Iterator[Gap]:
    """Yield the widest step in T, if it is wide and the data on either side of it are too short to bridge it."""
    ordered = np.unique(T)
    if len(ordered) < 2:
        return
    widest = int(np.diff(ordered).argmax())
    cold, hot = ordered[widest : widest + 2].tolist()
    if hot - cold > max(_WIDE, _MOST_OF_RANGE * np.ptp(T)):
        what = "Only two isotherms were measured, at" if isotherms(T).max() == 1 else "No temperature lies between"
        message = (
            f"{what} {cold:.6g} and {hot:.6g} K. No data test the curve between them, "
            "which may be off by far more than the fit's uncertainty."
        )
        yield Gap((cold + _MARGIN_T, hot - _MARGIN_T), None, message)


def path_warnings(model: str, inputs: Sequence[str], table: Table) -> list[Notice]:
    """Warn if the pressure follows the temperature along one path, such as an isochore."""
    if tuple(inputs) not in (("T",), ("T", "p")) or "p" not in table or not np.ptp(table["p"]) > 1e6:
        return []
    T, p = table["T"], table["p"]
    if not isotherms(T).any():
        return []
    powers = np.vander((T - T.mean()) / np.ptp(T), 2 if len(T) < 6 else 3)
    is_smooth = np.abs(p - powers @ np.linalg.lstsq(powers, p, rcond=None)[0]).max() < 0.03 * np.ptp(p)
    if not is_smooth and spans_pressure(table):
        return []
    slope = (p[T.argmax()] - p[T.argmin()]) / np.ptp(T)
    if "p" not in inputs and 0 < slope < _STEEPEST_SATURATION and p.max() < _HIGHEST_CRITICAL_PRESSURE:
        return []
    message = (
        f"The pressure changes together with the temperature, from {span(p / 1e6)} MPa. So the data cannot separate "
        f"their effects. This fit of {model} holds only along the measured path, and its slopes in T and p have no "
        "meaning. Add points at other pressures."
    )
    return [Notice("one-path", message)]


def _without_high_pressure(table: Table) -> Iterator[Gap]:
    T, p = table["T"], table["p"]
    compressed = T[p >= p.min() + _HIGH * np.ptp(p)]
    low, high = float(compressed.min()), float(compressed.max())
    where = f"at {low:.6g} K" if high - low < 1 else f"from {low:.6g} to {high:.6g} K"
    sides = [(0.0, low - _MARGIN_T), (high + _MARGIN_T, 2 * float(T.max()))]
    outside = [(first < T) & (last > T) for first, last in sides]
    if not np.any(outside):
        return
    highest = float(p[np.any(outside, axis=0)].max())
    message = (
        f"Pressures above {highest / 1e6:.4g} MPa were measured only {where}. At other temperatures the effect "
        "of pressure is extrapolated, and may be off by far more than the fit's uncertainty."
    )
    for side, points in zip(sides, outside, strict=True):
        if points.any():
            yield Gap(side, highest + _MARGIN_P, message)
