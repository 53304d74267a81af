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
    T: float  # K
    p: float | None = None  # MPa
    phase: str = ""
    quantity: str | None = None  # the correlation's own property by default
    scale: float | None = None  # multiplies the SI value, which is otherwise converted to the claim's unit
    measured: float | None = None  # in the scaled unit; the result is then its deviation, in percent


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
