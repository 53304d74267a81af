"""The base class of a form that is one explicit equation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import (
    Values,
)
from fluidfit.models.equation import Equation
from fluidfit.models.form import Form
from fluidfit.models.surface import grid, unphysical
from fluidfit.properties.quantities import PROPERTIES, quantity


class EquationForm(Form):
    """A form that is one explicit equation, which is evaluated, differentiated and exported as it stands.

    The equation names each quantity by its symbol (`T`, `p`, `rho`, `eta`, `lam`), and takes it in the unit
    that papers print (`Quantity.unit`: K, MPa, kg/m3, mPa s). Its other names are coefficients, numeric
    settings and `constants`.
    """

    equation: Equation
    in_si: ClassVar[bool] = False

    @property
    def constants(self) -> Mapping[str, float]:
        return {name: value for name, value in self.settings.items() if name in self.equation.names}

    def scale(self, name: str) -> float:
        """The SI value of the unit in which the equation takes or gives a quantity."""
        return 1.0 if self.in_si else quantity(name).scale

    def calculate(self, values: Values, table: Table) -> Array:
        result = self.equation.evaluate(self._known(values, table))
        with np.errstate(all="ignore"):
            return result * np.full(len(table), self.scale(self.measurand))

    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        symbols = [quantity(name).symbol if name in self.inputs else name for name in by]
        result, slopes = self.equation.differentiate(self._known(values, table), symbols)
        columns = np.empty((len(by) + 1, len(table)))
        columns[-1] = result
        for index, name in enumerate(by):
            columns[index] = slopes[index] / self.scale(name) if name in self.inputs else slopes[index]
        with np.errstate(all="ignore"):
            columns *= self.scale(self.measurand)
        return columns[-1], columns[:-1].T

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        message = f"{self.name} tells no phases apart. It gives the phase that it was fitted to, which may be no gas."
        return [Notice("wrong-phase", message)] if "gas" in table.labels.get("phase", ()) else []

    def linear(self, free: Sequence[str]) -> tuple[str, ...]:
        chosen: tuple[str, ...] = ()
        for name in free:
            if self.equation.is_linear((*chosen, name)):
                chosen += (name,)
        return chosen

    def health(self, values: Values, table: Table) -> list[Notice]:
        """Looks for a pole, a gap or a value below zero between the points."""
        if not 0 < len(self.inputs) <= 3:
            return []
        states = grid(table, self.inputs)
        calculated = self.calculate(values, states)
        divisors = self.equation.divisors(self._known(values, states))
        if not np.isfinite(calculated).all() or any(d.min() < 0 < d.max() for d in divisors):
            return [unphysical("has a pole, or no value, somewhere")]
        if self.measurand in PROPERTIES and calculated.min() <= 0:
            return [unphysical("falls below zero")]
        return []

    def _known(self, values: Values, table: Table) -> dict[str, Any]:
        constants, symbols = self._names
        return {**constants, **values, **{symbol: table[name] / scale for name, (symbol, scale) in symbols.items()}}

    @cached_property
    def _names(self) -> tuple[Mapping[str, float], dict[str, tuple[str, float]]]:
        return self.constants, {name: (quantity(name).symbol, self.scale(name)) for name in self.inputs}
