"""The measure `value`: what a correlation gives at one state."""

from collections.abc import Callable

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import is_synthetic
from fluidfit.core.schema import Location, Strict
from fluidfit.models.correlation import evaluate, form_of, lasting_warnings, states
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    correlation: Location
    T: float  # K
    p: float | None = None  # MPa
    phase: str = ""
    quantity: str | None = None  # the correlation's own property by default
    scale: float = 1.0  # multiplies the SI value
    measured: float | None = None  # in the scaled unit; the result is then its deviation, in percent


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    correlation = load(spec.correlation)
    state = {"T": np.array([spec.T])} | ({} if spec.p is None else {"p": np.array([spec.p * 1e6])})
    columns = evaluate(correlation, states(correlation, state, spec.phase))
    name = spec.quantity or form_of(correlation).measurand
    if name not in columns:
        raise InputError(f"{spec.correlation} does not give {name!r}. {suggest(name, columns)}")
    value = float(columns[name][0]) * spec.scale
    if spec.measured:
        value = 100 * (spec.measured - value) / spec.measured
    return Ours(value, is_synthetic(lasting_warnings(correlation)))
