"""What the user chooses about a fit, and the weights that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.data.table import Table
from fluidfit.models.declarations import Bounds, Values
from fluidfit.models.form import Form
from fluidfit.properties.quantities import quantity
from fluidfit.substances.compound import Compound

Method = Literal["ls", "odr"]
Weights = Literal["relative", "absolute", "uncertainty"]
Loss = Literal["squared", "huber"]


@dataclass(frozen=True, eq=False)
class Options:
    method: Method = "ls"
    weights: str | None = None  # None: the form's default
    loss: Loss = "squared"
    fix: Values = field(default_factory=dict)
    start: Values = field(default_factory=dict)
    bound: Bounds = field(default_factory=dict)
    restrain: bool = True
    point_weights: Array | None = None  # each multiplies a point's squared residual
    fluid: Compound | None = None


def check_names(form: Form, options: Options) -> None:
    given: Mapping[str, Mapping[str, object]] = {"fix": options.fix, "start": options.start, "bound": options.bound}
    for flag, entries in given.items():
        for name in entries:
            if name not in form.names:
                raise InputError(f"{flag}: {form.name} has no coefficient {name!r}. {suggest(name, form.names)}")
    for name, (low, high) in options.bound.items():
        if not low < high:
            raise InputError(f"bound: the lower limit of {name} must be below the upper. To hold it, use --fix.")
        for flag, values in (("fix", options.fix), ("start", options.start)):
            if not low <= values.get(name, low) <= high:
                raise InputError(f"{flag}: {name} = {values[name]:g} is outside its bounds, {low:g} to {high:g}.")


def chosen_weights(form: Form, table: Table, options: Options) -> str:
    if options.method == "odr":
        if options.weights not in (None, "uncertainty"):
            raise InputError(f"ODR weights by the stated uncertainties. Leave out --weights {options.weights}.")
        return "uncertainty"
    by_data = "uncertainty" if np.isfinite(table.u_measured).any() else "absolute"
    return options.weights or form.default_weights or by_data


def residual_scale(form: Form, table: Table, weights: str, method: str = "ls") -> Array:
    """What each point's residual is divided by."""
    if weights == "absolute":
        return np.ones(len(table)) * form.residual_scale(table, weights)
    scale = np.abs(table.measured) if weights == "relative" else table.u_measured
    unusable = ~(scale > 0)
    if not unusable.any():
        return scale * form.residual_scale(table, weights)
    first = int(unusable.argmax())
    if weights == "relative":
        raise InputError(f"{table.place(first)}: a value of zero has no relative residual. Use --weights absolute.")
    symbol = quantity(table.label("property")[first]).symbol
    inputs = ", ".join(f"u({quantity(name).symbol})" for name in form.inputs)
    also = f" (and {inputs} where known)" if method == "odr" else ""
    who, other = ("ODR", "--method ls") if method == "odr" else ("Weighting by uncertainty", "other --weights")
    raise InputError(
        f"{table.place(first)}: {who} needs an uncertainty above zero for every value, and {unusable.sum()} of "
        f"{(~table.is_added).sum()} have none. Add a column u({symbol}){also}, "
        f"give the source an uncertainty in a study file, or use {other}."
    )


def input_uncertainties(form: Form, table: Table) -> Array:
    """One column for each input. Zero means exact: none is stated, or the property's figure includes its effect."""
    stated = np.zeros((len(table), len(form.inputs)))
    for index, name in enumerate(form.inputs):
        stated[:, index] = np.nan_to_num(table.uncertainty(name))
    stated[table.label("combined").astype(bool)] = 0.0
    return stated


def effective_scale(form: Form, values: Values, table: Table, scale: Array) -> Array:
    """`scale` with the inputs' uncertainties carried into it."""
    u_inputs = input_uncertainties(form, table)
    if not u_inputs.any():
        return scale
    _, slopes = form.derivatives(values, table, form.inputs)
    carried = np.nan_to_num(slopes, posinf=0.0, neginf=0.0) * u_inputs
    return np.hypot(scale, np.linalg.norm(carried, axis=1))
