"""The conductivity of a liquid at one pressure: a straight line in temperature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient, Linked
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Prepared
from fluidfit.models.surface import spans_pressure, varies_in_pressure
from fluidfit.substances.compound import Compound


class Linear(EquationForm):
    """k = A - B t in W/(m K), with t in degrees Celsius, as in Lima Neto et al.'s Tables 3 and 4."""

    name = "linear"
    title = "liquid thermal conductivity at one pressure"
    measurand = "conductivity"
    inputs = ("T",)
    equation = Equation("t = T - 273.15", "lam = A - B*t")
    coefficients = (Coefficient("A", "W/(m K)"), Coefficient("B", "W/(m K2)"))

    @classmethod
    def suitability(cls, table: Table) -> int:
        return 1

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if not varies_in_pressure(table):
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table, notices = self.complete(table), []
        if spans_pressure(table):
            message = "The pressure varies in these data, and linear ignores it. Use --model dilute-residual."
            notices.append(Notice("pressure-ignored", message))
        return Prepared(self, table, ["In k = A - B t, t is in degrees Celsius."], notices)


FORMS = [Linear]
