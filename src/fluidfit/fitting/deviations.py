"""Percentage deviations, and the statistics of them that papers quote."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES


@dataclass(frozen=True)
class Convention:
    """How a deviation is defined. The default is that of Huber et al. (2009)."""

    sign: Literal["measured-calculated", "calculated-measured"] = "measured-calculated"
    denominator: Literal["measured", "calculated"] = "measured"

    @property
    def formula(self) -> str:
        return f"100 ({self.sign.replace('-', ' - ')}) / {self.denominator}"

    def percent(self, measured: Array, calculated: Array) -> Array:
        """Return the deviations in percent, with NaN where the denominator is zero."""
        difference = measured - calculated if self.sign == "measured-calculated" else calculated - measured
        with np.errstate(all="ignore"):
            deviations = 100 * difference / (measured if self.denominator == "measured" else calculated)
        return np.where(np.isfinite(deviations), deviations, np.nan)

    def of_points(self, table: Table, calculated: Array) -> Array:
        """Do the same for the points of a table. Those of an excess property get NaN: it is zero at both ends."""
        return np.where(is_excess_point(table.label("property")), np.nan, self.percent(table.measured, calculated))


def is_excess_point(properties: Array) -> Array:
    return np.isin(properties, [name for name in PROPERTIES if has_absolute_deviations(name)])


@dataclass(frozen=True)
class Statistics:
    """The statistics of `n` deviations, in percent. They are None if the deviation of any point is undefined."""

    n: int
    aard: float | None
    bias: float | None
    rms: float | None
    max: float | None


@dataclass(frozen=True)
class ResultStatistics(Statistics):
    """The statistics of a whole fit or comparison. `sigma` is its standard deviation, in the property's SI unit."""

    sigma: float | None = None


def standard_deviation(residuals: Array, dof: float) -> float | None:
    """Return sqrt(sum of squared residuals / degrees of freedom), or None if that is undefined.

    >>> standard_deviation(np.array([3.0, 0.0, -4.0]), 1), standard_deviation(np.zeros(2), 0)
    (5.0, None)
    """
    if not dof > 0 or not np.isfinite(residuals).all():
        return None
    return float(np.hypot.reduce(np.abs(residuals)) / np.sqrt(dof))  # unlike a square, hypot does not overflow


def statistics(deviations: Array) -> Statistics:
    """Return the average absolute deviation (AARD), the bias, the RMS and the largest deviation.

    >>> statistics(np.array([1.0, -7.0]))
    Statistics(n=2, aard=4.0, bias=-3.0, rms=5.0, max=7.0)
    """
    if not len(deviations) or not np.isfinite(deviations).all():
        return Statistics(len(deviations), None, None, None, None)
    size = np.abs(deviations)
    squares_may_overflow = size.max() > 1e100
    rms = np.hypot.reduce(size) / np.sqrt(len(size)) if squares_may_overflow else np.sqrt(np.mean(size**2))
    return Statistics(len(size), float(size.mean()), float(deviations.mean()), float(rms), float(size.max()))


def has_absolute_deviations(name: str) -> bool:
    """Tell whether a property passes through zero, so that a deviation in percent has no meaning for it."""
    return name in PROPERTIES and PROPERTIES[name].deviations == "absolute"


def last_digit(values: Array) -> float:
    """Return the largest power of ten of which all values are multiples, or zero if they have too many digits.

    >>> last_digit(np.array([902.4, 893.1, 884.0]))
    0.1
    """
    highest = int(np.floor(np.log10(np.abs(values).max() or 1.0)))
    # Values with only one or two digits are more likely to be round by chance than to be that coarse.
    for exponent in range(highest - 2, highest - 9, -1):
        steps = values / 10.0**exponent
        if np.abs(steps - steps.round()).max() < 1e-4:
            return 10.0**exponent
    return 0.0
