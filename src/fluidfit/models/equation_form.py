"""The base class of a form that is one explicit equation. Most new forms start here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import Values
from fluidfit.models.derived import from_slopes, quantities_of
from fluidfit.models.equation import Equation
from fluidfit.models.form import Form
from fluidfit.models.gaps import Gap, gaps_of
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.models.surface import grid, unphysical
from fluidfit.properties.quantities import PROPERTIES, Quantity, must_be_positive, quantity


class EquationForm(Form):
    """A form that is evaluated, differentiated, printed and exported from the text of its equation.

    A subclass sets `name`, `title`, `measurand`, `inputs`, `equation` and `coefficients`, and usually overrides
    `starts`. `Form` describes these, and the optional methods.

    The equation writes each quantity as its symbol (`T`, `p`, `rho`, `eta`, `lam`), in the unit that papers print
    (K, MPa, kg/m3, mPa s). `properties/quantities.py` lists both. Every other name in the equation is a coefficient or
    one of `constants`.

    An equation in T, p or both gets the derived quantities of its property from its own slopes: see `derived.py`.
    """

    equation: Equation

    @property
    def constants(self) -> Mapping[str, float]:
        """The values of the names in the equation that are neither inputs nor coefficients.

        By default they are the settings of the same names. Override it to supply other numbers.
        """
        return {name: value for name, value in self.settings.items() if name in self.equation.names}

    @property
    def tells_phases_apart(self) -> bool:
        # Liquid and gas can have the same T and p. Only a further input, such as the density, distinguishes them.
        depends_on_phase = self.measurand in PROPERTIES and PROPERTIES[self.measurand].needs_pressure
        return not depends_on_phase or not set(self.inputs) <= {"T", "p"}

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

    @cached_property
    def derived_quantities(self) -> tuple[Quantity, ...]:  # type: ignore[override]
        # With a further input, such as the density, the slope in T would not be the one at constant pressure.
        return quantities_of(self.measurand, self.inputs) if set(self.inputs) <= {"T", "p"} else ()

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        if not self.derived_quantities:
            return {}
        calculated, slopes = self.derivatives(values, table, self.inputs)
        with np.errstate(all="ignore"):
            return from_slopes(self.measurand, dict(zip(self.inputs, slopes.T / calculated, strict=True)), table)

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        if "gas" not in table.labels.get("phase", ()):
            return []
        message = (
            f"{self.name} does not distinguish between phases. It gives values for the phase that it was fitted to, "
            "which may not be the gas."
        )
        return [Notice("wrong-phase", message)]

    def linear(self, free: Sequence[str]) -> tuple[str, ...]:
        chosen: tuple[str, ...] = ()
        for name in free:
            if self.equation.is_linear((*chosen, name)):
                chosen += (name,)
        return chosen

    def health(self, values: Values, table: Table) -> list[Notice]:
        """Warn if the surface has a pole or no value between the points, or if a positive property turns negative."""
        if not 0 < len(self.inputs) <= 3:
            return []
        states = grid(table, self.inputs)
        calculated = self.calculate(values, states)
        divisors = self.equation.divisors(self._known(values, states))
        if not np.isfinite(calculated).all() or any(divisor.min() < 0 < divisor.max() for divisor in divisors):
            return [unphysical("has a pole, or no value, somewhere")]
        if must_be_positive(self.measurand) and calculated.min() <= 0:
            return [unphysical("falls below zero")]
        return []

    def gaps(self, table: Table) -> tuple[Gap, ...]:
        return gaps_of(table, self.inputs)

    def printed_equation(self, values: Values) -> PrintedEquation:
        return PrintedEquation(
            self.equation,
            constants={name: float(value) for name, value in self.constants.items() if name in self.equation.names},
            inputs=tuple(self.variable(name) for name in self.inputs),
            result=self.variable(self.measurand),
            units={setting.name: setting.unit for setting in self.declared_settings},
        )

    def _known(self, values: Values, table: Table) -> dict[str, Any]:
        """Return the value of every name in the equation, in the equation's units."""
        constants, inputs = self._constants_and_inputs
        return {**constants, **values, **{symbol: table[name] / scale for name, symbol, scale in inputs}}

    @cached_property
    def _constants_and_inputs(self) -> tuple[Mapping[str, float], list[tuple[str, str, float]]]:
        # The solver calls `_known` thousands of times, so these are looked up only once.
        return self.constants, [(name, quantity(name).symbol, self.scale(name)) for name in self.inputs]
