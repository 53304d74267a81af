"""A budget as the uncertainty of a study's source."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows.catalogue import load


def apply_budget(path: Path, table: Table) -> Table:
    """One data set, with the budget's uncertainty in place of its own, and the shared part of that kept apart."""
    budget = read_budget(path, load)
    name = property_of(budget)
    if (own := table.label("property")[0]) != name:
        raise InputError(
            f"{path} is a budget for {name}, but {table.label('file')[0]} gives {own or 'plain numbers'}. "
            "Name another budget, or choose the source's property."
        )
    u, shared = linearise(budget, table).assigned()
    # The effect of T and p is now in the property's u, and ODR must not add it again.
    included = {state for part in budget.components if (state := budget.inputs[part.input].state)}
    if not budget.components:  # a bare total is a combined one
        included = {"T", "p"}
    exact = {state: 0.0 for state in included if state in table.u and len(included) == 1}
    table = table.with_u({name: u, **exact}).with_labels(combined=len(included) == 2)
    return replace(table, u_shared={**table.u_shared, name: np.asarray(shared)})


def budget_doubts(path: Path, table: Table) -> list[Notice]:
    """The warnings that go with `apply_budget`."""
    budget = read_budget(path, load)
    notices = (*budget.notices, *linearise(budget, table).notices)
    return [Notice(notice.code, f"In the budget {path.name}: {notice.message}") for notice in notices]


def property_of(budget: Budget) -> str:
    """The property whose data the budget can be laid on."""
    if budget.measurand not in PROPERTIES:
        raise InputError(
            f"{budget.place}: to go with data, the measurand must be a property, not {budget.measurand!r}. "
            f"Set 'measurand' to one of {', '.join(PROPERTIES)}."
        )
    if not budget.unit.measures(QUANTITIES[budget.measurand].si_unit):
        raise InputError(f"{budget.place}: the units do not agree: {budget.unit} is no unit of {budget.measurand}.")
    return budget.measurand
