"""Litovitz's viscosity at one pressure, and its product with Tait's pressure factor, from the Kansas dissertation."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient
from fluidfit.models.surface import spans_pressure
from fluidfit.models.viscosity.ambient import AmbientViscosity
from fluidfit.models.viscosity.tait import TaitViscosity


class Litovitz(AmbientViscosity):
    """eta = A exp(B / T^3), with T in K and eta in mPa s. B is the dissertation's B' = B/R.

    Where T^3 = B, the viscosity is e times A:

    >>> Litovitz().calculate({"A": 1.0, "B": 2.7e7}, Table({"T": np.array([300.0])})).round(7).tolist()
    [0.0027183]
    """

    name = "litovitz"
    title = "liquid viscosity at one pressure"
    more_flexible = "vft"
    expression = "A * exp(B / T^3)"
    coefficients = (Coefficient("A", "mPa s"), Coefficient("B", "K3"))

    @classmethod
    def suitability(cls, table: Table) -> int:
        return 1

    @classmethod
    def preference(cls, table: Table) -> int:
        return 1

    def log_terms(self, T: Array) -> Array:
        return np.column_stack([np.ones(len(T)), T**-3.0])


class TaitLitovitz(TaitViscosity):
    """eta = A exp(B / T^3) ((D + p) / (D + 0.1))^E, with E = a + b T and D / E = c + d T; p and D are in MPa.

    With E = 2 and D = 99.9 MPa, a further 100 MPa makes the liquid four times as viscous:

    >>> values = {"A": 1.0, "B": 0.0, "a": 2.0, "b": 0.0, "c": 49.95, "d": 0.0}
    >>> state = Table({"T": np.array([300.0]), "p": np.array([100.1e6])})
    >>> TaitLitovitz().calculate(values, state).round(9).tolist()
    [0.004]
    """

    name = "tait-litovitz"
    title = "liquid viscosity over a range of pressure"
    more_flexible = "vft-tait"
    ambient_form = Litovitz

    @classmethod
    def suitability(cls, table: Table) -> int:
        return 2 if spans_pressure(table) else 0


FORMS = [Litovitz, TaitLitovitz]
