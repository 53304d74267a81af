"""The kinds of weights, and the scale of each residual that follows from them."""

from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.models.declarations import Values
from fluidfit.models.form import Form
from fluidfit.properties.quantities import quantity

Weights = Literal["relative", "absolute", "uncertainty"]


def default_weights(form: Form, table: Table) -> str:
    """Return the form's default. A formula has none, and is weighted by the uncertainties if the data state any."""
    if form.default_weights is None:
        return "uncertainty" if np.isfinite(table.u_measured).any() else "absolute"
    return "absolute" if has_absolute_deviations(form.measurand) else form.default_weights


def residual_scale(form: Form, table: Table, weights: str) -> Array:
    """Return the number by which each point's residual is divided."""
    if weights == "absolute":
        scale = np.ones(len(table))
    elif weights == "relative":
        scale = np.abs(table.measured)
        if (is_zero := ~(scale > 0)).any():
            place = table.place(int(is_zero.argmax()))
            raise InputError(f"{place}: a value of zero has no relative residual. Use --weights absolute.")
    else:
        require_uncertainties(table, needed_by="weighting by uncertainty", alternative="other --weights")
        scale = table.u_measured
    return scale * form.residual_scale(table, weights)


def require_uncertainties(table: Table, needed_by: str, alternative: str, inputs: tuple[str, ...] = ()) -> None:
    """Raise `InputError` unless every measured value has an uncertainty.

    The message offers `alternative`, and says that the uncertainties of these `inputs` are used too.
    """
    is_missing = ~(table.u_measured > 0)
    if not is_missing.any():
        return
    first = int(is_missing.argmax())
    columns = f"u({quantity(table.label('property')[first]).symbol})"
    if inputs:
        input_columns = ", ".join(f"u({quantity(name).symbol})" for name in inputs)
        columns += f" (and {input_columns} where known)"
    raise InputError(
        f"{table.place(first)}: {needed_by} needs an uncertainty above zero for every value, and {is_missing.sum()} "
        f"of {(~table.is_added).sum()} values have none. Add a column {columns}, give the source an uncertainty in a "
        f"study file, or use {alternative}."
    )


def input_uncertainties(form: Form, table: Table) -> Array:
    """Return the standard uncertainties of the form's inputs, with one column for each input.

    Zero means that the input is taken as exact. Either no uncertainty is stated for it, or the property's stated
    uncertainty already includes its effect.
    """
    stated = np.zeros((len(table), len(form.inputs)))
    for index, name in enumerate(form.inputs):
        stated[:, index] = np.nan_to_num(table.uncertainty(name))
    stated[table.label("combined").astype(bool)] = 0.0
    return stated


def effective_scale(form: Form, values: Values, table: Table, scale: Array) -> Array:
    """Return `scale` combined in quadrature with the effect of the inputs' uncertainties on the property."""
    u_inputs = input_uncertainties(form, table)
    if not u_inputs.any():
        return scale
    _, slopes = form.derivatives(values, table, form.inputs)
    contributions = np.nan_to_num(slopes, posinf=0.0, neginf=0.0) * u_inputs
    return np.hypot(scale, np.linalg.norm(contributions, axis=1))
