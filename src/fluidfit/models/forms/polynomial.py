"""A polynomial in T, in p or in both, for any property."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient, Coordinates, Linked, Setting, Values
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Prepared
from fluidfit.models.power_series import (
    fit_terms,
    orthogonal_coordinates,
    power,
    require_temperatures,
    unit_of_term,
)
from fluidfit.models.surface import (
    is_wide_and_dense,
    isotherm_count,
    negative_compressibility,
    pressure_count,
    spans_pressure,
    temperature_notes,
    varies_in_pressure,
)
from fluidfit.properties.quantities import PROPERTIES, quantity
from fluidfit.substances.compound import Compound

# The logarithms of these properties are nearly linear in 1/T.
_ACTIVATED = ("viscosity", "kinematic_viscosity", "vapour_pressure")
_HIGHEST_TRIED = 4  # the highest power that is tried when the terms are chosen from the data


class Polynomial(EquationForm):
    """y = A0 + A1 T + ..., or y = the sum of Aij T^i p^j. T is in K, p in MPa, and y in the unit that papers print.

    >>> form = Polynomial({"degree": 1, "p_degree": 1}, {"property": "speed_of_sound"})
    >>> form.equation.lines
    ('w = A00 + A10*T + A01*p + A11*T*p',)
    """

    name = "polynomial"
    title = "any property, as a polynomial in T, or in T and p"
    measurand = "density"
    serves = tuple(PROPERTIES)
    is_general = True
    declared_settings = (
        Setting("degree", None, "the highest power of T", "count", limits=(0, 9)),
        Setting("p_degree", None, "the highest power of p", "count", limits=(0, 9)),
        Setting("total_degree", None, "the highest sum of the two powers in one term", "count", limits=(1, 18)),
        Setting("logarithm", False, "whether the polynomial gives the natural logarithm of the property", "switch"),
        Setting("variable", "T", "the variable for the temperature", "text", choices=("T", "1/T")),
    )

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        degree = 2 if self.settings["degree"] is None else self.settings["degree"]
        p_degree = self.settings["p_degree"] or 0
        total = self.settings["total_degree"] or degree + p_degree
        sign = 1 if self.settings["variable"] == "T" else -1
        self.inputs = ("T", "p") if degree and p_degree else ("p",) if p_degree else ("T",)
        # The powers of T and of p in each term, by the name of its coefficient.
        self._powers = {
            f"A{i}{j}" if degree and p_degree else f"A{i + j}": (sign * i, j)
            for j, i in product(range(p_degree + 1), range(degree + 1))
            if i + j <= total
        }
        record, is_logarithm = quantity(self.measurand), self.settings["logarithm"]
        self.coefficients = tuple(
            Coefficient(name, unit_of_term("" if is_logarithm else record.unit, {"K": i, "MPa": j}))
            for name, (i, j) in self._powers.items()
        )
        self.polynomial = self.names
        self.equation = Equation(*self._lines(record.symbol, is_logarithm))

    def _lines(self, symbol: str, is_logarithm: bool) -> list[str]:
        """Return the equation. A long one has a line for each power of p, so that it fits on a page."""
        lines, terms = [], self._powers.items()
        total = " + ".join(f"{name}{power('T', i)}{power('p', j)}" for name, (i, j) in terms)
        if len(terms) > 6 and len(self.inputs) == 2:
            exponents = range(max(j for _, j in self._powers.values()) + 1)
            for exponent in exponents:
                series = " + ".join(f"{name}{power('T', i)}" for name, (i, j) in terms if j == exponent)
                lines.append(f"a{exponent} = {series}")
            total = " + ".join(f"a{exponent}{power('p', exponent)}" for exponent in exponents)
        return [*lines, f"{symbol} = exp({total})" if is_logarithm else f"{symbol} = {total}"]

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        degrees = range(1, min(isotherm_count(table), _HIGHEST_TRIED + 1 + 2 * is_wide_and_dense(table))) or [0]
        p_degrees = range(1, min(pressure_count(table), _HIGHEST_TRIED + 1)) if varies_in_pressure(table) else [0]
        shape = {"logarithm": True, "variable": "1/T"} if measurand in _ACTIVATED else {}
        for degree, p_degree in product(degrees, p_degrees):
            if degree and p_degree:
                # The terms of the highest powers in both variables are seldom needed.
                for total in (max(degree, p_degree), max(degree, p_degree) + 1):
                    yield {"degree": degree, "p_degree": p_degree, "total_degree": total, **shape}
            elif degree or p_degree:
                yield {"degree": degree, "p_degree": p_degree, **shape}

    def open_choices(self, table: Table) -> list[dict[str, Any]]:
        given = {name: value for name, value in self.settings.items() if value is not None}
        if "degree" in given and ("p_degree" in given or not varies_in_pressure(table)):
            return []
        if "p_degree" in given and isotherm_count(table) < 2:
            return []
        choices = [{**settings, **given} for settings in self.candidates(table, self.measurand)]
        if "total_degree" not in given and given.keys() & {"degree", "p_degree"}:  # keep every term that was asked for
            choices = [{name: value for name, value in each.items() if name != "total_degree"} for each in choices]
        return choices

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        count = isotherm_count(table)
        degree = min(2, count - 1) if self.settings["degree"] is None else self.settings["degree"]
        p_degree = self.settings["p_degree"] or 0
        form = type(self)({**self.settings, "degree": degree, "p_degree": p_degree}, self.context)
        table = form.complete(table)
        require_temperatures(self.name, "degree", degree, count)
        if p_degree and p_degree >= (pressures := pressure_count(table)):
            raise InputError(
                f"{self.name} with p_degree = {p_degree} needs at least {p_degree + 1} pressures, and these data have "
                f"{pressures}. Give --set p_degree={pressures - 1}, or leave the setting out."
            )
        if self.settings["logarithm"] and (is_bad := ~(table.measured > 0)).any():
            raise InputError(
                f"{table.place(int(is_bad.argmax()))}: a value of zero or less has no logarithm. Correct this row, or "
                "give --set logarithm=false."
            )
        notices = []
        if not p_degree and spans_pressure(table):
            message = "The pressure varies in these data, and this polynomial ignores it. Leave out --set p_degree=0."
            notices.append(Notice("pressure-ignored", message))
        if not degree and p_degree and count > 1:
            raise InputError("The temperature varies in these data, and degree = 0 ignores it. Leave out this setting.")
        notes = temperature_notes(table) if count == 1 else []
        notes += ["These data are of a gas."] if (table.label("phase") == "gas").all() else []
        return Prepared(form, table, notes, notices)

    def _terms(self, table: Table) -> dict[str, Array]:
        T = table["T"] if "T" in self.inputs else np.ones(len(table))
        p = table["p"] / 1e6 if "p" in self.inputs else np.ones(len(table))
        return {name: T ** float(i) * p**j for name, (i, j) in self._powers.items()}

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        target = table.measured / self.scale(self.measurand)
        yield fit_terms(self._terms(table), np.log(target) if self.settings["logarithm"] else target, held)

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        return orthogonal_coordinates(self._terms(table), free)

    def health(self, values: Values, table: Table) -> list[Notice]:
        notices = super().health(values, table)
        if not notices and self.measurand == "density" and "p" in self.inputs:
            return negative_compressibility(partial(self.derivatives, values), table, self.inputs)
        return notices


FORMS = [Polynomial]
