"""A correlation as a budget uses it: the measurand, and its slopes in T and p."""

from collections.abc import Mapping

import numpy as np

from fluidfit._messages import InputError
from fluidfit.data.quantities import quantity
from fluidfit.data.table import Array, Table
from fluidfit.models.correlation import Correlation, values_of


def calculated(correlation: Correlation, measurand: str, table: Table) -> Array:
    """The measurand at each point, whether it is the correlation's own property or one that it derives."""
    form, values = correlation._form, values_of(correlation)
    table = form.complete(table.with_labels(property=form.measurand))
    if form.measurand == measurand:
        return form.calculate(values, table)
    derived = form.derived(values, table)
    if measurand not in derived:
        raise InputError(
            f"The correlation gives {form.measurand}, but the budget's measurand is {measurand!r}. "
            "Name a correlation of the same property, or set the budget's 'measurand'."
        )
    return derived[measurand]


def slope(correlation: Correlation, measurand: str, states: Table, by: str) -> Array:
    """A central difference, which follows T and p through whatever the form derives from them, such as density."""
    step = 1e-3 if by == "T" else np.clip(1e-3 * np.abs(states[by]), 1e-3, 1e3)
    above, below = (
        calculated(correlation, measurand, states.with_values({by: states[by] + sign * step})) for sign in (1, -1)
    )
    return np.asarray((above - below) / (2 * step))


def state_text(state: Mapping[str, Array], index: int) -> str:
    """
    >>> state_text({"T": np.array([300.0]), "p": np.array([2e6])}, 0)
    '300 K, 2 MPa'
    """
    known = [quantity(name) for name in ("T", "p") if name in state]
    return ", ".join(f"{state[each.name][index] / each.scale:.6g} {each.unit}" for each in known)
