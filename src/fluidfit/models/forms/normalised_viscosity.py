"""The pressure factor alone: a fuel's viscosity divided by its viscosity at ambient pressure, at the same T."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import Linked, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.viscosity import pressure_factor, pressure_starts
from fluidfit.models.viscosity.tait import WithPressureFactor
from fluidfit.substances.compound import Compound

NORMALISED = "normalised_viscosity"


class NormalisedViscosity(WithPressureFactor):
    """eta(T, p) / eta(T, 0.1 MPa) = ((D + p) / (D + 0.1))^E, with E = a + b T and D / E = c + d T."""

    name = "normalised-viscosity"
    title = "viscosity over its ambient value, pooled over fuels by a study of the kind normalised-viscosity"
    measurand = NORMALISED
    equation = Equation(*pressure_factor.STEPS, f"{NORMALISED} = {pressure_factor.FACTOR}")
    coefficients = pressure_factor.COEFFICIENTS

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        if NORMALISED not in table or not (table[NORMALISED] > 0).all():
            raise InputError(f"To fit {self.name} to viscosities, use a study file with kind = 'normalised-viscosity'.")
        if not isotherms(self.complete(table)["T"]).any():
            raise InputError(
                f"These data are a single isotherm, and {self.name} needs at least two temperatures. Add another, "
                "or fit each fuel with --model viscosity-isotherm."
            )
        return Prepared(self, table)

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        no_ambient_terms = np.empty((len(table), 0))
        for guess in pressure_starts.starts(table["T"], table["p"] / 1e6, np.log(table[NORMALISED]), no_ambient_terms):
            yield self.restart_values(guess, held, table)

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        return pressure_factor.with_held(values, held, table["T"])


FORMS = [NormalisedViscosity]
