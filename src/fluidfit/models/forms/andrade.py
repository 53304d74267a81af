"""Andrade's equation for the viscosity of a liquid at one pressure."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient
from fluidfit.models.viscosity.ambient import AmbientViscosity
from fluidfit.properties.quantities import quantity


class Andrade(AmbientViscosity):
    """eta = A exp(B / T), with T in K and eta in mPa s."""

    name = "andrade"
    title = "liquid viscosity at one pressure, over a narrow range of temperature"
    expression = "A * exp(B / T)"
    coefficients = (Coefficient("A", "mPa s"), Coefficient("B", "K"))

    @classmethod
    def preference(cls, table: Table) -> int:
        # In real data, this curve through two points beats Litovitz's only for liquids thinner than about 1.5 mPa s.
        return 2 if table.measured.min() < 1.5 * quantity(table.label("property")[0]).scale else 0

    def log_terms(self, T: Array) -> Array:
        """Return the terms of ln(eta) = ln(A) + B / T. The starting values are fitted with them."""
        return np.column_stack([np.ones(len(T)), 1 / T])


FORMS = [Andrade]
