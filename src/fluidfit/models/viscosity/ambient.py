"""The base class of the forms in which the viscosity depends on the temperature alone, and their helpers."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, UnsuitableFormError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import Coordinates, Linked, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.power_series import fit_terms
from fluidfit.models.surface import spans_pressure, varies_in_pressure
from fluidfit.properties.quantities import quantity
from fluidfit.substances.compound import Compound


class AmbientViscosity(LiquidForm):
    """A viscosity at one pressure. A subclass sets `name`, `title`, `expression`, `coefficients` and `log_terms`.

    The first coefficient must be a factor of the whole viscosity. If ln(eta) is linear in the other coefficients,
    nothing more is needed. Otherwise override `starts`, and perhaps `bounds`, `coordinates` and `restraints`.
    `TaitViscosity` extends any such form to high pressures.
    """

    measurand = "viscosity"
    serves = ("kinematic_viscosity",)
    with_pressure = "tait-litovitz"  # the form to use instead, if the pressure varies
    inputs = ("T",)
    expression: ClassVar[str]  # the right side of the equation, which gives eta in mPa s

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.equation = Equation(f"eta = {cls.expression}")

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        if self.measurand != "viscosity":
            record, (factor, *others) = quantity(self.measurand), self.coefficients
            self.equation = Equation(f"{record.symbol} = {self.expression}")
            self.coefficients = (replace(factor, unit=record.unit), *others)
            self.with_pressure = "polynomial"

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if not varies_in_pressure(table):
            yield {}

    @abstractmethod
    def log_terms(self, T: Array) -> Array:
        """Given the temperatures in K, return a matrix whose columns are the terms of ln(eta).

        Give one column for each coefficient, in their order, so that the first column is all ones. A form that has its
        own `starts` may give any columns of which ln(eta) is nearly a linear combination.
        """

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = positive_viscosities(self.complete(table), self.measurand)
        require_several_isotherms(self.name, table)
        return Prepared(self, table, notices=pressure_warnings(self.name, table, self.with_pressure))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        terms = dict(zip(self.names, self.log_terms(table["T"]).T, strict=True))
        yield fit_log_terms(terms, log_viscosity(table, self.measurand), held)

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return logarithmic_coordinates(self.names[0], free)


def logarithmic_coordinates(name: str, free: Sequence[str]) -> Coordinates | None:
    """Let the solver vary the logarithm of a coefficient that multiplies the whole viscosity."""
    if name not in free:
        return None
    return Coordinates((name,), (f"ln({name})",), lambda x: [np.exp(x[0])], lambda values: [np.log(values[name])])


def pressure_warnings(model: str, table: Table, instead: str) -> list[Notice]:
    message = f"The pressure varies in these data, and {model} ignores it. Use --model {instead}."
    return [Notice("pressure-ignored", message)] if spans_pressure(table) else []


def positive_viscosities(table: Table, name: str = "viscosity") -> Table:
    """Return the table unchanged, or raise `InputError` if a viscosity is not above zero."""
    if (is_bad := ~(table[name] > 0)).any():
        first, record = int(is_bad.argmax()), quantity(name)
        raise InputError(
            f"{table.place(first)}: a viscosity must be above zero, not {table[name][first] / record.scale:g} "
            f"{record.unit}. Correct or remove this row."
        )
    return table


def require_several_isotherms(model: str, table: Table) -> None:
    if isotherms(table["T"]).any():
        return
    if "p" in table and np.ptp(table["p"]) > 0.25e6:
        advice = "Add another isotherm, or fit this one against pressure with --model viscosity-isotherm."
    else:
        advice = "Add measurements at other temperatures."
    file = table.label("file")[0]
    place = f"{file}: " if file else ""
    raise UnsuitableFormError(
        f"{place}these data are a single isotherm ({table['T'].mean():.6g} K), and {model} needs at least two "
        f"temperatures. {advice}"
    )


def log_viscosity(table: Table, name: str = "viscosity") -> Array:
    """Return ln(eta / mPa s), or for the kinematic viscosity ln(nu / (mm2/s))."""
    return np.log(table[name] * round(1 / quantity(name).scale))


def fit_log_terms(terms: Mapping[str, Array], log_eta: Array, held: Values) -> dict[str, float]:
    """Fit ln(eta) = ln(A) + B term_B + ... by linear least squares, and return the coefficients A, B and so on.

    `terms` holds a column for each coefficient, by name. The first is that of the factor A, and is all ones.
    """
    factor = next(iter(terms))
    known = {name: np.log(abs(held[name])) if name == factor else held[name] for name in terms if name in held}
    found = fit_terms(terms, log_eta, known)
    return {name: np.exp(found[name]) if name == factor else found[name] for name in terms}
