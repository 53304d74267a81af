"""What a form declares. The solver, the reports and the commands know forms only through this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import (
    Bounds,
    Coefficient,
    Coordinates,
    Estimate,
    Prepared,
    Restraint,
    Setting,
    SolveStage,
    Values,
    settle,
)
from fluidfit.models.equation import Equation
from fluidfit.models.surface import grid, unphysical
from fluidfit.properties.quantities import PROPERTIES, Quantity, quantity
from fluidfit.substances.compound import Compound

if TYPE_CHECKING:
    from fluidfit.models.correlation import Correlation


class Form(ABC):
    """A family of correlations, with its settings chosen. Tables and results are in SI.

    A form is rebuilt from its name, `settings` and `context` alone. `context` holds, as JSON, whatever else it
    needs in order to be evaluated without the data; the key `equation_of_state` names one, with its version.
    """

    name: str
    title: str  # one line, for `fluidfit list`
    measurand: str  # the property that it calculates
    inputs: tuple[str, ...] = ("T", "p")  # the columns that `calculate` reads
    coefficients: tuple[Coefficient, ...] = ()
    declared_settings: ClassVar[tuple[Setting, ...]] = ()
    derived_quantities: tuple[Quantity, ...] = ()  # what `derived` can return
    polynomial: tuple[str, ...] = ()  # coefficients of a power series, which mean nothing one by one
    other_measurands: tuple[str, ...] = ()  # further properties that `calculate` gives, point by point
    default_weights: str | None = "relative"  # None: by the stated uncertainties if there are any
    is_fittable: ClassVar[bool] = True
    has_informed_starts: ClassVar[bool] = True  # False: `starts` are blind guesses, of which many are screened
    takes_mixtures: ClassVar[bool] = False  # whether the composition may vary between the points

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        self.settings = MappingProxyType(settle(self.name, self.declared_settings, settings or {}))
        self.context = MappingProxyType(dict(context or {}))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.settings), dict(self.context))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(coefficient.name for coefficient in self.coefficients)

    # Evaluating

    @abstractmethod
    def calculate(self, values: Values, table: Table) -> Array:
        """Each point's property, or NaN outside the domain. Never raises or warns for a trial value."""

    @abstractmethod
    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        """`calculate`, and its derivatives by the named coefficients or inputs, one column each."""

    @property
    def state(self) -> tuple[str, ...]:
        """What a user gives in order to evaluate the form."""
        return self.inputs

    def complete(self, table: Table) -> Table:
        """The table with all `inputs`, given its `state`: for instance with densities from T and p."""
        for name in self.inputs:
            absent = ~np.isfinite(table[name]) if name in table else np.ones(len(table), bool)
            if absent.any():
                raise InputError(
                    f"{table.place(int(absent.argmax()))}: {self.name} needs {name}, and none is given. "
                    "Add that column, or choose another --model."
                )
        return table

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        """Other quantities that follow from the correlation, by the names in `derived_quantities`."""
        return {}

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        """What anyone who evaluates the form at these states should be told, other than its range."""
        return []

    # Fitting

    @classmethod
    def suitability(cls, table: Table) -> int:
        """Above zero where this is a default for such data of its measurand. The highest is chosen."""
        return 0

    def prepare(self, table: Table, fluid: Compound | None, linked: Mapping[str, Correlation]) -> Prepared:
        """Make ready for these data: refuse unsuitable ones, settle open settings, add columns or points.

        Added points go after the given ones, which keep their order. `linked` holds the correlations that
        settings of the kind "correlation" name.
        """
        return Prepared(self, self.complete(table))

    def residual_scale(self, table: Table, weights: str) -> Array | float:
        """A factor on each residual's scale, for a form whose points are not all of one kind."""
        return 1.0

    def starts(self, table: Table, held: Values) -> Iterable[Values]:
        """Starting values from the data alone, best first. Later ones are asked for only when needed."""
        return [dict.fromkeys(self.names, 1.0)]

    def bounds(self, table: Table) -> Bounds:
        return {}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Better unknowns for the solver than some of the `free` coefficients, if there are any."""
        return None

    def linear(self, free: Sequence[str]) -> tuple[str, ...]:
        """Those of `free` that enter linearly together, and so can be solved for directly."""
        return ()

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        """Conventional values for coefficients that data often cannot determine, to be tried in order."""
        return ()

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        """A start for the fit with `held`, from a fit without: as nearly the same surface as is easily had."""
        return next(iter(self.starts(table, held)))

    def staged(self, table: Table, held: Values, solve: SolveStage) -> Estimate | None:
        """The coefficients by a paper's own sequence of fits, if the settings ask for that."""
        return None

    def details(self, values: Values, table: Table) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        """Tables about a fit for its report, by title."""
        return {}

    def health(self, values: Values, table: Table) -> list[Notice]:
        """Warnings about the fitted surface inside the range of `table`, with the code `unphysical`."""
        return []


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
