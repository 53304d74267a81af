"""A formula that the user types, as a form.

A word in a formula is the symbol of a quantity, the name of a plain column, or else a coefficient. So a new short
symbol, such as sigma, would change the meaning of formulas that users have already written and stored. That is why a
new property has its full name as its symbol.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient, Linked, Values
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Prepared
from fluidfit.models.python_source import PythonSource
from fluidfit.properties.quantities import (
    PROPERTIES,
    QUANTITIES,
    is_added_property,
    is_ambiguous_name,
    plain_name,
    quantity,
    users_name,
)
from fluidfit.substances.compound import Compound

MAX_COEFFICIENTS = 50
_QUANTITY_OF_SYMBOL = {known.symbol: name for name, known in QUANTITIES.items()}
_RANDOM_STARTS = 600


class Formula(EquationForm):
    """A formula such as `y = a + b*x`.

    `prepare` finds out which of its words are columns, and keeps their names in the context under `inputs`. Under
    `properties` it lists the words that stand for added properties. Any other word that has the name of an added
    property is a plain column, as it was for every result that was stored before that property was added.
    """

    title = "a formula"
    in_si = True
    default_weights = None
    has_informed_starts = False
    takes_mixtures = True

    def __init__(self, text: str, settings: Mapping[str, Any], context: Mapping[str, Any] | None = None):
        self.name = " ".join(text.split())
        super().__init__(settings, context)
        left = self.name.split("=")[0].strip()
        if not left.isidentifier() or self.name.count("=") != 1:
            raise InputError(
                f"Write the formula as 'name = expression', with one column's name on the left, not {left!r:.60}. "
                "For log(y) = f, fit y = exp(f), or add a column of log(y)."
            )
        self.equation = Equation(self.name)
        if left in self.equation.names:
            raise InputError(f"{left} stands on both sides of the formula. Solve it for {left}.")
        self.measurand = self._plain_unless_listed(_QUANTITY_OF_SYMBOL.get(left, left))
        self.inputs = tuple(map(self._plain_unless_listed, self.context.get("inputs", ())))
        symbols = {quantity(name).symbol for name in self.inputs}
        unit = "SI" if {self.measurand, *self.inputs} & set(QUANTITIES) else "1"
        self.coefficients = tuple(Coefficient(word, unit) for word in self.equation.names if word not in symbols)

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.name, {}, dict(self.context))

    def _plain_unless_listed(self, name: str) -> str:
        is_prepared = "inputs" in self.context
        return plain_name(name) if is_prepared and name not in self.context.get("properties", ()) else name

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        columns = {quantity(name).symbol: name for name in table.values}
        left = self.equation.steps[0][0]
        if self.measurand not in table and plain_name(self.measurand) not in table:
            raise InputError(f"The data have no column {left!r} for the formula. {suggest(left, columns)}")
        for word in self.equation.names:
            if word in PROPERTIES and PROPERTIES[word].symbol != word:
                raise InputError(f"In a formula, {word} is written {PROPERTIES[word].symbol}.")
        inputs = [columns[word] for word in self.equation.names if word in columns]
        context = {"inputs": [users_name(name) for name in inputs]}
        if added := [name for name in (self.measurand, *inputs) if name in table and is_added_property(name)]:
            context["properties"] = added
        for name in added:
            if plain_name(name) in table:
                raise InputError(f"Only some of the data give {name} a unit and a temperature. Give both in all files.")
        form = Formula(self.name, {}, context)
        if not 0 < len(form.names) <= MAX_COEFFICIENTS:
            raise InputError(
                f"The formula has {len(form.names)} coefficients, and needs 1 to {MAX_COEFFICIENTS}. "
                f"Its coefficients are the names that are not columns ({', '.join(columns)})."
            )
        notices = list(form._check_coefficient_names(columns))
        for name in (form.measurand, *form.inputs):
            if name != users_name(name):
                record = PROPERTIES[users_name(name)]
                message = (
                    f"The column {record.name} is used as plain numbers, and is not converted to SI. To have it read "
                    f"as the {record.in_words}, give it a unit such as {record.unit}, and give the temperature."
                )
                if is_ambiguous_name(record.name):
                    message += f" Then give --property {record.name}"
                notices.append(Notice("assumed-column", message))
        notes = []
        if physical := [quantity(name) for name in (form.measurand, *form.inputs) if name in QUANTITIES]:
            units = ", ".join(f"{known.symbol} in {known.si_unit}" for known in physical)
            notes.append(f"The formula and its coefficients are in SI: {units}.")
        if not form.inputs:
            notes.append(f"The formula uses none of the columns ({', '.join(columns)}): it is a constant.")
        return Prepared(form, form.complete(table), notes, notices)

    def _check_coefficient_names(self, columns: Mapping[str, str]) -> Iterator[Notice]:
        """Raise an error, or yield a warning, for each coefficient that was probably meant to be a column."""
        for name in self.names:
            similar = next((word for word in columns if word.casefold() == name.casefold()), None)
            if name in ("T", "p") or (similar and not self.inputs):
                raise InputError(
                    f"The data have no column {name!r} for the formula. {suggest(name, columns)} "
                    "Names are case-sensitive."
                )
            # As a coefficient, cp is no surprise: a polynomial in p may have ap, bp and cp.
            if is_added_property(name) and not is_ambiguous_name(name):
                advice = f"For the {PROPERTIES[name].in_words}, head its column {name}/({PROPERTIES[name].unit})."
                yield Notice("doubtful-name", f"{name} is fitted as a coefficient. {advice}")
            elif similar and columns[similar] not in (self.measurand, *self.inputs):
                advice = f"Names are case-sensitive: for the column, write {similar}."
                yield Notice("doubtful-name", f"{name} is fitted as a coefficient. {advice}")

    def starts(self, table: Table, held: Values) -> Iterable[Values]:
        yield dict.fromkeys(self.names, 1.0)
        yield from self._random_starts(table)

    def _random_starts(self, table: Table) -> Iterator[Values]:
        """Yield guesses of the sizes that coefficients usually have: that of a column, of its inverse, or 1."""
        sizes = [np.abs(table[name]).mean() or 1.0 for name in self.inputs]
        typical = np.array([1.0, 1.0, np.abs(table.measured).mean() or 1.0, *sizes, *sizes, *(1 / np.array(sizes))])
        random = np.random.default_rng(0)
        count = len(self.names)
        for _ in range(_RANDOM_STARTS):
            values = random.choice(typical, count) * 10 ** random.uniform(-1, 1, count)
            values *= random.choice([1.0, 1.0, -1.0], count)
            yield dict(zip(self.names, values.tolist(), strict=True))

    def python_source(self, values: Values, name: str = "") -> PythonSource:
        # The user chose the arguments, so nobody expects them to be (T, p).
        return replace(super().python_source(values, name), density_by_keyword=False)
