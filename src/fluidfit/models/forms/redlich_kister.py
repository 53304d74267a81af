"""The expansion of Redlich and Kister (1948), for any property of a binary mixture."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.mixtures.binary import SETTINGS, terms_setting
from fluidfit.models.mixtures.stages import StagedBinaryForm
from fluidfit.properties.quantities import PROPERTIES, quantity


class RedlichKister(StagedBinaryForm):
    """The excess property is x1 x2 (A0 + A1 (x1 - x2) + ...).

    For the density that is the excess molar volume. For any other property it is the deviation from the mean by mole
    fraction. A property that is itself an excess property is fitted as it is.

    >>> RedlichKister({"terms": 2}, {"property": "excess_volume"}).equation.lines
    ('x2 = 1 - x1', 'excess_volume = x1*x2*(A0 + A1*(x1 - x2))')
    """

    name = "redlich-kister"
    title = "any property of a binary mixture, through its excess property"
    measurand = "density"
    serves = tuple(PROPERTIES)
    declared_settings = (*terms_setting(None), *SETTINGS)

    def interaction_names(self, terms: int) -> list[str]:
        return [f"A{k}" for k in range(terms)]

    def mixing_lines(self) -> list[str]:
        result, pure = quantity(self.measurand).symbol, self.symbol
        if self.is_excess:
            return [f"{result} = {self.expansion()}"]
        if self.measurand == "density":  # with M in g/mol and rho in kg/m3, 1000 M/rho is in cm3/mol
            return [f"V_E = {self.expansion()}", "rho = (x1*M1 + x2*M2)/(x1*M1/rho1 + x2*M2/rho2 + V_E/1000)"]
        return [f"Delta = {self.expansion()}", f"{result} = x1*{pure}1 + x2*{pure}2 + Delta"]

    def linearised(self, table: Table, pure: Array) -> Array:
        return np.asarray(self.excess_of(table.measured, table, pure) / self.excess_quantity.scale)


FORMS = [RedlichKister]
