"""Finding the points that deviate from a fit by more than random scatter explains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice, notice_with_data
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.properties.quantities import quantity

OUTLIER = "outlier"  # the code of the warning, whose data hold as `points` each `Outlier`, the largest error first
_MAX_LISTED = 10


@dataclass(frozen=True)
class Outlier:
    place: str  # the file and the row
    property: str
    measured: float  # in SI
    error: float  # measured - calculated, in SI

    def __str__(self) -> str:
        if has_absolute_deviations(self.property):
            record = quantity(self.property)
            deviation = f"{self.error / record.scale:+.3g} {record.unit}".strip()
            return f"{self.place} ({deviation})"
        if self.measured == 0:
            return self.place
        return f"{self.place} ({100 * self.error / self.measured:+.3g} %)"


def robust_deviation(residuals: Array) -> float:
    """Estimate the standard deviation from the median absolute residual, which outliers hardly affect."""
    return float(1.4826 * np.median(np.abs(residuals)))


def find_outliers(residuals: Array, leverage: Array, dof: float) -> Array:
    """Return a mask of the residuals that random scatter does not explain (1 % significance for the whole data set).

    Each studentised residual is tested twice. The first test uses the standard deviation of the other points. Several
    outliers can inflate that and so hide each other, so the second test uses the robust deviation. Its statistical
    efficiency is 37 %, and its degrees of freedom are reduced to match.
    """
    if dof < 3:
        return np.zeros(len(residuals), bool)
    size = np.abs(residuals) / np.sqrt(np.clip(1 - leverage, 1e-6, 1))
    deviation_of_others = np.sqrt(np.maximum(residuals @ residuals - size**2, 0) / (dof - 1))
    tail_probability = 0.005 / len(residuals)
    by_others = size > max(-special.stdtrit(dof - 1, tail_probability), 4.0) * deviation_of_others
    by_median = size > max(-special.stdtrit(0.37 * dof, tail_probability), 6) * robust_deviation(size)
    is_outlier: Array = by_others | by_median
    return is_outlier


def outlier_warning(table: Table, rows: Array, errors: Array) -> Notice:
    """Make the warning about these rows. `errors` is measured - calculated for the whole table."""
    largest_first = rows[np.argsort(-np.abs(errors[rows]))]
    properties = table.label("property")
    points = tuple(
        Outlier(table.place(row), properties[row], float(table.measured[row]), float(errors[row]))
        for row in largest_first
    )
    message = (
        f"These points deviate from the fit by more than the scatter of the others explains: {describe(points)}. "
        "All points were kept in the fit. Check them against the original record. A study file can exclude a point, "
        "with the reason."
    )
    return notice_with_data(OUTLIER, message, points=points)


def describe(points: Sequence[Outlier]) -> str:
    """Return the place and the deviation of the first ten points as text, and say how many more there are."""
    parts = [str(point) for point in points[:_MAX_LISTED]]
    if len(points) > _MAX_LISTED:
        parts.append(f"and {len(points) - _MAX_LISTED} more")
    return "; ".join(parts)
