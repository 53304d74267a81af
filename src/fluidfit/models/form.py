"""What a form declares. The solver, the reports and the commands know forms only through this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Protocol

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
    Linked,
    Restraint,
    Setting,
    Values,
    settle,
)
from fluidfit.properties.quantities import Quantity
from fluidfit.substances.compound import Compound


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

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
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


@dataclass(frozen=True)
class Prepared:
    """A form and a table, ready to be fitted. `notes` say what was decided; `notices` are warnings.

    An added point has a `kind` of `ADDED_KINDS`, a `source` that says what it is, and a `u` of its own. Each of
    `weights` multiplies a point's squared residual; under weights by uncertainty, an added point's is ignored.
    """

    form: Form
    table: Table
    notes: Sequence[str] = ()
    notices: Sequence[Notice] = ()
    weights: Array | None = None


class SolveStage(Protocol):
    def __call__(
        self,
        form: Form,
        table: Table,
        *,
        origin: Array,
        after: Estimate | None = None,
        held: Values | None = None,
    ) -> Estimate:
        """Fit one stage with the user's weights, and return its coefficients together with those `after`.

        `origin` ties the stage's table to the whole fit's: the indices of its rows there, or, for values
        calculated from the measurements, the matrix of their derivatives by each measured value. Coefficients
        in `after` and `held` are not fitted; nor are those that the user fixed.
        """
