"""The measure `acentric-factor`: -1 - log10(p_sat / p_c) at 0.7 T_c, from an equation of state."""

from collections.abc import Callable

from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict
from fluidfit.models.correlation import form_of, lasting_warnings, values_of
from fluidfit.models.forms.coolprop import CoolPropForm
from fluidfit.models.forms.helmholtz import Helmholtz
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    correlation: Location
    """An equation of state."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    correlation = load(spec.correlation)
    form = form_of(correlation)
    if not isinstance(form, Helmholtz | CoolPropForm):
        raise InputError(f"{spec.correlation} is not a pure fluid's equation of state, which this measure needs.")
    equation = form.equation_of_state(values_of(correlation))
    return Ours(equation.acentric_factor, lasting_warnings(correlation))
