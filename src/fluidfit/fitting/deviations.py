"""Percentage deviations, and the statistics that papers quote of them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array


@dataclass(frozen=True)
class Convention:
    """How a deviation is defined. The default is that of Huber et al. (2009)."""

    sign: Literal["measured-calculated", "calculated-measured"] = "measured-calculated"
    denominator: Literal["measured", "calculated"] = "measured"

    @property
    def formula(self) -> str:
        return f"100 ({self.sign.replace('-', ' - ')}) / {self.denominator}"

    def percent(self, measured: Array, calculated: Array) -> Array:
        """The deviations, NaN where the denominator is zero."""
        difference = measured - calculated if self.sign == "measured-calculated" else calculated - measured
        with np.errstate(all="ignore"):
            deviations = 100 * difference / (measured if self.denominator == "measured" else calculated)
        return np.where(np.isfinite(deviations), deviations, np.nan)


@dataclass(frozen=True)
class Statistics:
    """In percent. All but `n` are None if any point's deviation is undefined."""

    n: int
    aard: float | None
    bias: float | None
    rms: float | None
    max: float | None


def statistics(deviations: Array) -> Statistics:
    """
    >>> statistics(np.array([1.0, -7.0]))
    Statistics(n=2, aard=4.0, bias=-3.0, rms=5.0, max=7.0)
    """
    if not len(deviations) or not np.isfinite(deviations).all():
        return Statistics(len(deviations), None, None, None, None)
    size = np.abs(deviations)
    rms = np.hypot.reduce(size) / np.sqrt(len(size)) if size.max() > 1e100 else np.sqrt(np.mean(size**2))
    return Statistics(len(size), float(size.mean()), float(deviations.mean()), float(rms), float(size.max()))
