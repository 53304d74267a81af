"""Checks that pooled points are what one equation can describe: one composition. For phases, see `one_phase.py`."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, flag
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import span
from fluidfit.data.table import Table
from fluidfit.models.form import Form
from fluidfit.workflows.pool import Pool


def refuse_varying_composition(pool: Pool, table: Table, model: str) -> None:
    """Raise `InputError` if the points have several compositions, since `model` describes one fluid."""
    is_thermoml = any(dataset.block is not None for dataset in pool.datasets)
    for column in _composition_columns(pool):
        if (fractions := _if_varying(table, column, relative=False)).size:
            raise InputError(
                f"{pool.fluid.name if pool.fluid else 'This'} is a mixture whose composition varies ({column} from "
                f"{span(fractions)}), and {model} is for one fluid. Fit two components with --model redlich-kister. Or "
                f"fit a formula that uses {column}, "
                f"{'pick a pure fluid with --fluid or --block, ' if is_thermoml else ''}"
                f"or pick one composition, as in {_where(column, fractions)}"
            )
    refuse_other_conditions(pool, table, model)


def refuse_other_conditions(pool: Pool, table: Table, model: str) -> None:
    """Raise `InputError` if a condition varies that no form takes into account, such as a shear rate."""
    is_thermoml = any(dataset.block is not None for dataset in pool.datasets)
    for column in _other_columns(pool):
        if (values := _if_varying(table, column, relative=True)).size:
            other = "Pick a block with --block" if is_thermoml else "If it does not matter, give --columns fluid=none"
            if not is_thermoml and pool.fluid and "+" in pool.fluid.name and not _composition_columns(pool):
                by_mole, by_mass = (flag("--columns", {name: column}) for name in ("x1", "w1"))
                other = f"If it is the first component's fraction, give {by_mole} (mole) or {by_mass} (mass). {other}"
            raise InputError(
                f"The condition {column!r} varies in these data, from {span(values)}, and {model} ignores it. "
                f"{other}. Otherwise pick one value, as in {_where(column, values)}"
            )


def check_composition(pool: Pool, table: Table, form: Form) -> list[Notice]:
    """Refuse several compositions for a form of one fluid. Warn if a formula leaves the composition out."""
    if not form.takes_mixtures:
        refuse_varying_composition(pool, table, form.name)
    columns = [*_composition_columns(pool), *_other_columns(pool)]
    for column in columns if set(columns).isdisjoint((*form.inputs, form.measurand)) else ():
        if (values := _if_varying(table, column, relative=True)).size:
            message = (
                f"{column!r} varies in these data, from {span(values)}, and the equation does not use it. "
                f"To take one value only, give for example {_where(column, values)}"
            )
            return [Notice("unused-condition", message)]
    return []


def _composition_columns(pool: Pool) -> list[str]:
    return list(dict.fromkeys(column for dataset in pool.datasets for column in dataset.fractions.values()))


def _other_columns(pool: Pool) -> list[str]:
    return list(dict.fromkeys(column for dataset in pool.datasets for column in dataset.varying))


def _if_varying(table: Table, column: str, relative: bool) -> Array:
    """Return the known values of a column if they are not all the same, and otherwise an empty array."""
    values: Array = table[column][np.isfinite(table[column])] if column in table else np.empty(0)
    is_varying = values.size and np.ptp(values) > 1e-4 * (np.abs(values).max() if relative else 1)
    return values if is_varying else values[:0]


def _where(column: str, values: Array) -> str:
    return flag("--where", {column: f"{values.max():.12g}"})
