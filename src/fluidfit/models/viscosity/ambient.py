"""Viscosity as a function of temperature alone: a form of its own, and the first factor of one with pressure."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.models.declarations import Coordinates, Linked, Values
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.surface import spans_pressure
from fluidfit.substances.compound import Compound


class AmbientViscosity(LiquidForm):
    """A subclass declares `expression`, its coefficients, `log_terms` and `starts`.

    It may add `bounds`, `coordinates` and `restraints`, which a `TaitViscosity` built on it takes over.
    """

    measurand = "viscosity"
    inputs = ("T",)
    expression: ClassVar[str]  # eta in mPa s

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.equation = Equation(f"eta = {cls.expression}")

    @abstractmethod
    def log_terms(self, T: Array) -> Array:
        """Columns of which ln(eta) is a weighted sum, exactly or nearly."""

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = positive_viscosities(self.complete(table))
        several_isotherms(self.name, table)
        message = f"The pressure varies in these data, and {self.name} ignores it. Use --model tait-litovitz."
        return Prepared(self, table, notices=[Notice("pressure-ignored", message)] * spans_pressure(table))


def by_its_logarithm(name: str, free: Sequence[str]) -> Coordinates | None:
    """For a coefficient that multiplies the whole viscosity."""
    if name not in free:
        return None
    return Coordinates((name,), (f"ln({name})",), lambda x: [np.exp(x[0])], lambda values: [np.log(values[name])])


def positive_viscosities(table: Table) -> Table:
    if (is_bad := ~(table["viscosity"] > 0)).any():
        first = int(is_bad.argmax())
        raise InputError(
            f"{table.place(first)}: a viscosity must be above zero, not {table['viscosity'][first] * 1e3:g} mPa s. "
            "Mend or remove the row, and the rest can be fitted."
        )
    return table


def several_isotherms(model: str, table: Table) -> None:
    if isotherms(table["T"]).any():
        return
    instead = "Add other temperatures: one state has nothing to fit."
    if "p" in table and np.ptp(table["p"]) > 0.25e6:
        instead = "Add another, or fit this one against pressure with --model viscosity-isotherm."
    file = table.label("file")[0]
    raise InputError(
        f"{f'{file}: ' if file else ''}these data are a single isotherm ({table['T'].mean():.6g} K), and {model} "
        f"needs at least two temperatures. {instead}"
    )


def log_viscosity(table: Table) -> Array:
    """ln(eta / mPa s)."""
    return np.log(table["viscosity"] * 1e3)


def fitted_logarithm(terms: Mapping[str, Array], logs: Array, held: Values) -> dict[str, float]:
    """The multipliers of named columns whose sum comes nearest to `logs`."""
    free = [name for name in terms if name not in held]
    rest = logs - sum(held[name] * column for name, column in terms.items() if name in held)
    basis = np.array([terms[name] for name in free]).reshape(len(free), len(logs)).T
    sizes = np.abs(basis).max(axis=0)
    found = np.linalg.lstsq(basis / sizes, rest, rcond=1e-10)[0] / sizes if free else ()
    return {**{name: held[name] for name in terms if name in held}, **dict(zip(free, found, strict=True))}
