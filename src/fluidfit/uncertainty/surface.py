"""A correlation as a budget uses it: the measurand, and its slopes in T and p."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at


def calculated(correlation: Correlation, measurand: str, table: Table) -> Array:
    """The measurand at each point, whether it is the correlation's own property or one that it derives."""
    form, values = form_of(correlation), values_of(correlation)
    table = _completed(correlation, table)
    if form.measurand == measurand:
        return form.calculate(values, table)
    derived = form.derived(values, table)
    if measurand not in derived:
        raise InputError(
            f"The correlation gives {form.measurand}, but the budget's measurand is {measurand!r}. "
            "Name a correlation of the same property, or set the budget's 'measurand'."
        )
    return derived[measurand]


def correlation_warnings(correlation: Correlation, table: Table, values: Array) -> list[Notice]:
    return warnings_at(correlation, _completed(correlation, table), values)


def _completed(correlation: Correlation, table: Table) -> Table:
    return form_of(correlation).complete(table.with_labels(property=form_of(correlation).measurand))


def slope(correlation: Correlation, measurand: str, states: Table, by: str) -> Array:
    """A central difference, which follows T and p through whatever the form derives from them, such as density."""
    step = 1e-3 if by == "T" else np.clip(1e-3 * np.abs(states[by]), 1e-3, 1e3)
    above, below = (
        calculated(correlation, measurand, states.with_values({by: states[by] + sign * step})) for sign in (1, -1)
    )
    return np.asarray((above - below) / (2 * step))
