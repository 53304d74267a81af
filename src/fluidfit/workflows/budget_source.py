"""Using an uncertainty budget as the uncertainty of a study's source."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows.catalogue import load


def apply_budget(path: Path, table: Table) -> Table:
    """Return the table of one data set with the budget's uncertainty, and its shared part, in place of its own."""
    budget = read_budget(path, load)
    name = property_of(budget)
    if (measured := table.label("property")[0]) != name:
        raise InputError(
            f"{path} is a budget for {name}, but {table.label('file')[0]} gives {measured or 'plain numbers'}. "
            "Name another budget, or choose the source's property."
        )
    u, u_shared = linearise(budget, table).total_and_shared_u()
    # Where the budget includes the effect of T or p in the property's uncertainty, ODR must not add it again.
    if budget.components:
        included = {state for component in budget.components if (state := budget.inputs[component.input].state)}
    else:
        included = {"T", "p"}  # a claimed total with no components is taken to include both
    # The label `combined` says that both are included. If only one is, its own uncertainty is set to zero instead.
    is_combined = len(included) == 2
    zeros = {} if is_combined else {state: 0.0 for state in included if state in table.u}
    table = table.with_u({name: u, **zeros}).with_labels(combined=is_combined)
    return replace(table, u_shared={**table.u_shared, name: np.asarray(u_shared)})


def budget_warnings(path: Path, table: Table) -> list[Notice]:
    """Return the warnings that arise when the budget is applied to this table."""
    budget = read_budget(path, load)
    notices = Notices()
    notices.extend([*budget.notices, *linearise(budget, table).notices], about=f"In the budget {path.name}")
    return list(notices)


def property_of(budget: Budget) -> str:
    """Return the property that the budget is for. A budget can be used with data only if it is for a property."""
    if budget.measurand not in PROPERTIES:
        raise InputError(
            f"{budget.place}: to use the budget with data, the measurand must be a property, not {budget.measurand!r}. "
            f"Set 'measurand' to one of {', '.join(PROPERTIES)}."
        )
    if not budget.unit.converts_to(PROPERTIES[budget.measurand].si_unit):
        raise InputError(f"{budget.place}: the units do not agree: {budget.unit} is not a unit of {budget.measurand}.")
    return budget.measurand
