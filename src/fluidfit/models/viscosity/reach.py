"""Data that go to high pressure at only some of their temperatures, which a box of T and p would hide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit._messages import Notice
from fluidfit.data.table import Array, Table

_MARGIN_T, _MARGIN_P = 2.0, 1e6  # K, Pa
_HIGH = 0.25  # of the span of pressure


@dataclass(frozen=True)
class PressureReach:
    """Outside the temperatures `T`, nothing was measured above the pressure `p`. In SI."""

    T: Sequence[float]
    p: float

    @classmethod
    def of(cls, table: Table) -> PressureReach | None:
        """None if the coldest and the warmest points both go some way up in pressure."""
        T, p = table["T"], table["p"]
        compressed = T[p > p.min() + _HIGH * np.ptp(p)]
        span = [float(compressed.min()), float(compressed.max())]
        outside = _outside(T, span)
        return cls(span, float(p[outside].max())) if outside.any() else None

    def excludes(self, states: Table) -> Array:
        return _outside(states["T"], self.T) & (states["p"] > self.p + _MARGIN_P)

    def notice(self) -> Notice:
        low, high = self.T
        where = f"at {low:.6g} K" if high - low < 1 else f"from {low:.6g} to {high:.6g} K"
        return Notice(
            "extrapolation",
            f"Pressures above {self.p / 1e6:.4g} MPa were measured only {where}. At other temperatures the effect "
            "of pressure is extrapolated, and may be off by far more than the fit's uncertainty.",
        )


def _outside(T: Array, span: Sequence[float]) -> Array:
    return np.abs(T - np.clip(T, span[0], span[1])) > _MARGIN_T
