"""The spread between laboratories that a consensus has found, as a function of T and p."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table

# The powers of t = (T - T_centre) / 100 K and of q = p / 100 MPa in each term of a laboratory's systematic error.
TERMS = ((0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (0, 2))


def terms_at(table: Table, T_centre: float) -> Array:
    """Return one column for each of `TERMS`. A variable that the table lacks counts as zero."""
    t = np.nan_to_num((table["T"] - T_centre) / 100) if "T" in table else np.zeros(len(table))
    q = np.nan_to_num(table["p"] / 100e6) if "p" in table else np.zeros(len(table))
    return np.column_stack([t**i * q**j for i, j in TERMS])


@dataclass(frozen=True)
class Spread:
    """The standard deviation of the systematic error of one laboratory."""

    T_centre: float
    deviations: Sequence[float]  # the standard deviation of each of `TERMS`
    is_relative: bool = True  # False if they are in the unit of the property

    def at(self, table: Table, calculated: Array) -> Array:
        """Return the spread in SI at each state, given the correlation's values there."""
        size: Array = np.linalg.norm(terms_at(table, self.T_centre) * self.deviations, axis=1)
        return size * np.abs(calculated) if self.is_relative else size
