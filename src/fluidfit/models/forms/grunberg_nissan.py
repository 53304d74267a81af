"""The equation of Grunberg and Nissan (1949), for the viscosity of a binary mixture."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.mixtures.binary import SETTINGS, terms_setting
from fluidfit.models.mixtures.rules import grunberg_nissan
from fluidfit.models.mixtures.stages import StagedBinaryForm
from fluidfit.properties.quantities import quantity


class GrunbergNissan(StagedBinaryForm):
    """ln eta = x1 ln eta1 + x2 ln eta2 + x1 x2 G. With more than one term, G is G0 + G1 (x1 - x2) + ...

    >>> GrunbergNissan().equation.lines[-1]
    'eta = exp(x1*log(eta1) + x2*log(eta2) + x1*x2*G)'
    """

    name = "grunberg-nissan"
    title = "viscosity of a binary mixture, with one interaction coefficient"
    measurand = "viscosity"
    serves = ("viscosity", "kinematic_viscosity")
    declared_settings = (*terms_setting(1), *SETTINGS)
    more_flexible = "redlich-kister"
    is_logarithmic = True

    def interaction_names(self, terms: int) -> list[str]:
        return ["G"] if terms == 1 else [f"G{k}" for k in range(terms)]

    def mixing_lines(self) -> list[str]:
        pure = self.symbol
        return [f"{quantity(self.measurand).symbol} = exp(x1*log({pure}1) + x2*log({pure}2) + {self.expansion()})"]

    def linearised(self, table: Table, pure: Array) -> Array:
        x = np.column_stack([table["x1"], 1 - table["x1"]])
        return np.asarray(np.log(table.measured / grunberg_nissan(x, pure)))


FORMS = [GrunbergNissan]
