"""What a budget takes from a correlation: the measurand, and its derivatives with respect to T and p."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, derived_at, form_of, values_of, warnings_at


def calculated(correlation: Correlation, measurand: str, table: Table) -> Array:
    """Return the measurand at each point. It may be the correlation's own property, or one derived from that."""
    form, values = form_of(correlation), values_of(correlation)
    table = _completed(correlation, table)
    if form.measurand == measurand:
        return form.calculate(values, table)
    derived = derived_at(correlation, table)
    if measurand not in derived:
        raise InputError(
            f"The correlation gives {form.measurand}, but the budget's measurand is {measurand!r}. "
            "Name a correlation of the same property, or set the budget's 'measurand'."
        )
    return derived[measurand]


def correlation_warnings(correlation: Correlation, table: Table, values: Array) -> list[Notice]:
    return warnings_at(correlation, _completed(correlation, table), values)


def _completed(correlation: Correlation, table: Table) -> Table:
    """Return the table with the further columns that the form needs, such as a density from T and p."""
    form = form_of(correlation)
    return form.complete(table.with_labels(property=form.measurand))


def derivative(correlation: Correlation, measurand: str, states: Table, variable: str) -> Array:
    """Return the derivative of the measurand with respect to `variable`, which is "T" or "p".

    A central difference is used because it includes the effect through other quantities, such as the density.
    """
    step = 1e-3 if variable == "T" else np.clip(1e-3 * np.abs(states[variable]), 1e-3, 1e3)
    above = calculated(correlation, measurand, states.with_values({variable: states[variable] + step}))
    below = calculated(correlation, measurand, states.with_values({variable: states[variable] - step}))
    return np.asarray((above - below) / (2 * step))
