"""The base class of every form. The solver, the reports and the commands know a form only through this class.

To add a form that is one explicit equation, subclass `EquationForm` in `equation_form.py`. Then come back here for the
optional methods.

Three arguments appear again and again. `table` holds the points, with every column in SI. `values` holds the
coefficients by name, in the units that the form declares for them. `held` holds the coefficients that are not fitted,
because the user or a restraint has fixed them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Protocol

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, UnsuitableFormError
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
    read_settings,
)
from fluidfit.models.exportable import Exportable
from fluidfit.models.gaps import Gap
from fluidfit.properties.quantities import Quantity, plain_name
from fluidfit.substances.compound import Compound


class Form(Exportable, ABC):
    """An equation with its settings chosen, but without values for its coefficients.

    A stored result rebuilds its form from `name`, `settings` and `context` alone. The settings are the user's choices.
    The context holds whatever else the form needs when the data are gone, and must be plain JSON. Its key
    `equation_of_state` is reserved for the name and version of an equation of state.

    `Exportable` has the methods that say how the form is printed and exported.
    """

    # Every form sets these three.
    name: str  # as the user types it after --model
    title: str  # one line that describes the form in `fluidfit list`
    measurand: str  # the name of the property that the form calculates, such as "density"

    # The columns that `calculate` reads. Set it to ("T",) if the pressure has no effect.
    inputs: tuple[str, ...] = ("T", "p")
    # The coefficients with their units, in the order in which reports list them.
    coefficients: tuple[Coefficient, ...] = ()
    # The choices that a user can make with --set. Their values are then in `self.settings`.
    declared_settings: ClassVar[tuple[Setting, ...]] = ()
    # The symbol and unit of each quantity that `derived` returns.
    derived_quantities: tuple[Quantity, ...] = ()
    # The names of coefficients that belong to a power series. They have no meaning one by one, so the fit does not
    # warn when one of them is smaller than its uncertainty.
    polynomial: tuple[str, ...] = ()
    # The name of a form with more coefficients, which the warning about a poor fit suggests.
    more_flexible: ClassVar[str] = ""
    # Further properties that the form can fit. `calculate` must then give each point the property in its label.
    other_measurands: tuple[str, ...] = ()
    # Properties that the form can describe in place of `measurand`. The one in use is then the context's `property`.
    serves: ClassVar[tuple[str, ...]] = ()
    # Set it to True if the form knows nothing of the property. Among equally good forms, `auto` then takes it last.
    is_general: ClassVar[bool] = False
    # The weights that are used when the user chooses none. Set it to None for a property that can be zero: the
    # stated uncertainties are then used if there are any, and otherwise all points have the same weight.
    default_weights: str | None = "relative"
    # Set it to False if the form has no coefficients, and can only be evaluated or compared with data.
    is_fittable: ClassVar[bool] = True
    # Set it to False if `starts` gives blind guesses. The solver then tries many of them, not only the first.
    has_informed_starts: ClassVar[bool] = True
    # Set it to True if the composition may differ from point to point. Otherwise such data are refused.
    takes_mixtures: ClassVar[bool] = False

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        self.settings = MappingProxyType(read_settings(self.name, self.declared_settings, settings or {}))
        self.context = MappingProxyType(dict(context or {}))
        if (served := self.context.get("property")) is not None:
            if served not in self.serves:
                raise InputError(f"{self.name} is no equation for {served!r}.")
            self.measurand = served

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.settings), dict(self.context))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the coefficients."""
        return tuple(coefficient.name for coefficient in self.coefficients)

    def column_name(self, name: str) -> str:
        """Given a name from a user or a stored result, return its name in the form's tables. Never override it."""
        return plain_name(name) if plain_name(name) in (self.measurand, *self.inputs) else name

    # Evaluating

    @abstractmethod
    def calculate(self, values: Values, table: Table) -> Array:
        """Return the property in SI at each point of `table`, or NaN where the equation has no value.

        The solver also tries absurd coefficients, so this method must never raise an error or give a warning.
        """

    @abstractmethod
    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        """Return the result of `calculate`, and its derivatives with respect to the coefficients or inputs in `by`.

        The derivatives are a matrix, with one row for each point and one column for each name in `by`.
        """

    @property
    def state(self) -> tuple[str, ...]:
        """The quantities that a user must give to evaluate the form.

        Override it, together with `complete`, if the user gives other quantities than `inputs`.
        """
        return self.inputs

    @property
    def tells_phases_apart(self) -> bool:
        """Whether one set of coefficients describes both the liquid and the gas. If not, a fit takes the liquid."""
        return True

    def complete(self, table: Table) -> Table:
        """Given a table with the columns of `state`, return it with all `inputs`. Raise InputError if one is missing.

        Override it to calculate an input, such as the density from T and p.
        """
        for name in self.inputs:
            missing = ~np.isfinite(table[name]) if name in table else np.ones(len(table), bool)
            if missing.any():
                raise (UnsuitableFormError if missing.all() else InputError)(
                    f"{table.place(int(missing.argmax()))}: {self.name} needs {name}, and none is given. "
                    "Add that column, or choose another --model."
                )
        return table

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        """Return further quantities at each point, in SI, under their names in `derived_quantities`.

        Override it if something useful follows from the equation, such as the compressibility from the density.
        """
        return {}

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        """Return the warnings for a user who evaluates the form at the states in `table`.

        Override it if the form has a limit of its own. The correlation already warns of states outside its range.
        """
        return []

    # Fitting, roughly in the order in which a fit calls the methods

    @classmethod
    def suitability(cls, table: Table) -> int:
        """Return a score for these data. When the user names no model, the form with the highest score is fitted.

        Override it to make the form a default for its property. A form with the score 0 is never chosen.
        """
        return 0

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterable[Mapping[str, Any]]:
        """Return each set of settings with which `--model auto` should try the form on these data.

        Override it to take part in that choice. A form without settings returns one empty mapping.
        """
        return ()

    @classmethod
    def preference(cls, table: Table) -> int:
        """Return a score that decides among forms that the data cannot tell apart. The highest wins."""
        return 0

    def open_choices(self, table: Table) -> Sequence[Mapping[str, Any]]:
        """Return the settings among which the data should decide, or nothing if the user's settings are complete."""
        return ()

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        """Given the data and their fluid, if it is known, return the form and the table that will be fitted.

        Override it to refuse unsuitable data, to choose settings from the data, or to add columns or points. The given
        points must keep their order, and added points go after them. `linked` holds the correlations that the user
        named in settings of the kind "correlation".
        """
        return Prepared(self, self.complete(table))

    def residual_scale(self, table: Table, weights: str) -> Array | float:
        """Return a multiplier for each point's expected error. Larger means less weight.

        Override it when one fit mixes properties. `weights` is the kind of weights in use, such as "relative".
        """
        return 1.0

    def staged(self, table: Table, held: Values, solve: SolveStage) -> Estimate | None:
        """Return the coefficients from a sequence of smaller fits, or None to have them all fitted at once.

        Override it to follow a paper that fits in stages. Call `solve` once for each stage.
        """
        return None

    def starts(self, table: Table, held: Values) -> Iterable[Values]:
        """Return or yield sets of starting values for all coefficients, the most promising set first.

        Override it unless the equation is linear in its coefficients. Estimate the values from the data, and never
        take them from a publication. The solver asks for a later set only when it needs one.
        """
        return [dict.fromkeys(self.names, 1.0)]

    def bounds(self, table: Table) -> Bounds:
        """Return the lowest and highest allowed value of each coefficient that has limits for these data.

        Override it if some values are impossible, such as a critical temperature below the hottest point.
        """
        return {}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        """Return unknowns that the solver varies in place of some of the `free` (fitted) coefficients, or None.

        Override it if the fit converges slowly, or if a limit applies to a combination of coefficients.
        """
        return None

    def linear(self, free: Sequence[str]) -> tuple[str, ...]:
        """Return those of the `free` coefficients in which, taken together, the result is linear.

        The solver finds them directly, which is faster. Override it only if the form is not an `EquationForm`.
        """
        return ()

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        """Return conventional values at which coefficients may be fixed, in the order in which to try them.

        Override it if ordinary data often cannot determine a coefficient.
        """
        return ()

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        """Return starting values for a new fit with the coefficients `held`, given the `values` of the last fit.

        Override it if you can easily find values that keep nearly the same surface. The default starts afresh.
        """
        return next(iter(self.starts(table, held)))

    def health(self, values: Values, table: Table) -> list[Notice]:
        """Given the fitted coefficients and the data, return warnings about the surface between the points.

        Override it to check what physics demands, such as a positive compressibility. `surface.py` has helpers.
        """
        return []

    def details(self, values: Values, table: Table) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        """Given the fitted coefficients and the data, return further tables for the report, by title.

        Override it to add such a table. A table is a list of rows, and a row maps each heading to a number or a text.
        """
        return {}

    def valid_ranges(self, table: Table) -> dict[str, tuple[float, float]]:
        """Return the range of validity, in SI, of each input for which it is not simply the range of the points."""
        return {}

    def gaps(self, table: Table) -> tuple[Gap, ...]:
        """Return the parts of the range of these data that hold no points. Evaluation there gives a warning.

        Override it if the equation cannot be trusted to bridge such parts, as `EquationForm` does.
        """
        return ()


@dataclass(frozen=True)
class Prepared:
    """What `Form.prepare` returns: a form and a table that are ready to be fitted.

    A point that the form adds needs a label `kind` from `ADDED_KINDS`, a label `source` that says what it is, and an
    uncertainty.
    """

    form: Form  # the same form, or a new one with the settings and context that were chosen from the data
    table: Table
    notes: Sequence[str] = ()  # sentences for the report that say what was decided
    notices: Sequence[Notice] = ()  # warnings about the data
    # A multiplier for each point's squared residual. With weights by uncertainty, it is ignored for added points.
    weights: Array | None = None


class SolveStage(Protocol):
    """The function that `Form.staged` is given for fitting one stage."""

    def __call__(
        self,
        form: Form,
        table: Table,
        *,
        origin: Array,
        after: Estimate | None = None,
        held: Values | None = None,
    ) -> Estimate:
        """Fit `form` to `table` with the user's weights. Return its coefficients, together with those in `after`.

        `after` is the result of the earlier stages. Its coefficients are not fitted again. Neither are those in `held`,
        or those that the user fixed.

        `origin` says how `table` derives from the table of the whole fit, so that uncertainties can be propagated. If
        the stage fits measured points, give their row numbers in the whole table. If it fits values that were
        calculated from the measurements, give the matrix of their derivatives with respect to each measured value.
        """
