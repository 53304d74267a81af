"""The measure `value`: what a correlation gives at one state."""

from collections.abc import Callable

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Location, Strict
from fluidfit.models.correlation import evaluate, form_of, states, warnings_at
from fluidfit.properties.quantities import quantity
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    correlation: Location
    """The correlation to evaluate."""
    T: float
    """The temperature in K."""
    p: float | None = None
    """The pressure in MPa."""
    phase: str = ""
    """`"liquid"` or `"gas"`. Without this key, it is the stable phase."""
    quantity: str | None = None
    """The quantity to calculate. Without this key, it is the correlation's own property."""
    scale: float | None = None
    """A factor on the value in SI. Without it, the value is converted to the unit of the claim."""
    measured: float | None = None
    """A value in the scaled unit. With it, the result is the deviation of that value, in percent."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    correlation = load(spec.correlation)
    state = {"T": np.array([spec.T])} | ({} if spec.p is None else {"p": np.array([spec.p * 1e6])})
    form, table = form_of(correlation), states(correlation, state, spec.phase)
    columns = evaluate(correlation, table)
    name = spec.quantity or form.measurand
    if name not in columns:
        raise InputError(f"{spec.correlation} does not give {name!r}. {suggest(name, columns)}")
    value = float(columns[name][0]) * (1.0 if spec.scale is None else spec.scale)
    if spec.measured:
        value = 100 * (spec.measured - value) / spec.measured
    of = name.removeprefix("u_").removeprefix("systematic_")  # an uncertainty has the unit of its quantity
    known = next((each for each in form.derived_quantities if each.name == of), quantity(of))
    return Ours(
        value,
        warnings_at(correlation, table, columns[form.measurand]),
        si_unit=known.si_unit if spec.scale is None and not spec.measured else "",
        is_difference=of != name,
        why_none=f"The correlation gives no {name} at this state. T is in K, and p is in MPa.",
    )
