"""Andrade's equation for the viscosity of a liquid at one pressure."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.declarations import Coefficient
from fluidfit.models.viscosity.ambient import AmbientViscosity


class Andrade(AmbientViscosity):
    """eta = A exp(B / T), with T in K and eta in mPa s."""

    name = "andrade"
    title = "liquid viscosity at one pressure, over a narrow range of temperature"
    expression = "A * exp(B / T)"
    coefficients = (Coefficient("A", "mPa s"), Coefficient("B", "K"))

    def log_terms(self, T: Array) -> Array:
        """Return the terms of ln(eta) = ln(A) + B / T. The starting values are fitted with them."""
        return np.column_stack([np.ones(len(T)), 1 / T])


FORMS = [Andrade]
