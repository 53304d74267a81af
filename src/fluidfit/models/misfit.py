"""The smooth part of a fit's deviations, which shows how far the form's slopes are from those of the data.

A form can follow precise data to a hundredth of a percent, and still be a percent off in its slopes. The covariance of
its coefficients knows nothing of that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.surface import isotherm_count, pressure_count

_DEGREE = 4
_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Misfit:
    """measured / calculated - 1, as a Legendre series in T and p, each scaled to run from -1 to 1 over its range."""

    ranges: Mapping[str, Sequence[float]]  # of the form's inputs
    terms: Sequence[Sequence[float]]  # with a row for each degree in T, and a column for each degree in p

    def slopes(self, table: Table) -> dict[str, Array]:
        """Return what the data add to the derivative of ln(property) by each input."""
        scaled, slopes = _scaled(table, self.ranges), {}
        for axis, name in enumerate(("T", "p")):
            if name in self.ranges:
                series = legendre.legder(np.array(self.terms), axis=axis, scl=2 / np.ptp(self.ranges[name]))
                slopes[name] = np.asarray(legendre.legval2d(scaled[0], scaled[1], series))
        return slopes


def _scaled(table: Table, ranges: Mapping[str, Sequence[float]]) -> list[Array]:
    return [
        2 * (table[name] - ranges[name][0]) / np.ptp(ranges[name]) - 1 if name in ranges else np.zeros(len(table))
        for name in ("T", "p")
    ]


def significant_misfit(table: Table, inputs: Sequence[str], calculated: Array, free: int) -> Misfit | None:
    """Return the misfit of a form with `free` fitted coefficients, or None if an F-test puts it down to scatter."""
    deviations = table.measured / calculated - 1
    if not set(inputs) <= {"T", "p"} or not np.isfinite(deviations).all():
        return None
    ranges = {name: (float(table[name].min()), float(table[name].max())) for name in inputs}
    counts = [isotherm_count(table) if "T" in inputs else 1, pressure_count(table) if "p" in inputs else 1]
    degrees = [min(count - 1, _DEGREE) for count in counts]
    is_used = np.add.outer(*(np.arange(degree + 1) for degree in degrees)) <= _DEGREE
    extra, dof = is_used.sum() - free, len(table) - is_used.sum()
    if extra < 1 or dof < 3 or not all(high > low for low, high in ranges.values()):
        return None
    T, p = _scaled(table, ranges)
    basis = legendre.legvander2d(T, p, degrees)[:, is_used.ravel()]
    terms: Array = np.zeros(is_used.shape)
    terms[is_used] = np.linalg.lstsq(basis, deviations, rcond=1e-6)[0]
    before, after = np.sum(deviations**2), np.sum((deviations - basis @ terms[is_used]) ** 2) + 1e-24
    is_significant = before > after and special.fdtrc(extra, dof, (before / after - 1) * dof / extra) < _SIGNIFICANCE
    return Misfit(ranges, terms.tolist()) if is_significant else None
