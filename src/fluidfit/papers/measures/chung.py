"""The measure `chung`: the largest difference, in percent, between Chung's estimate and a fitted dilute-gas term."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict
from fluidfit.data.table import Table
from fluidfit.models.conductivity.estimates import gas_conductivity, molecule_of
from fluidfit.models.correlation import form_of, lasting_warnings, values_of
from fluidfit.models.forms.dilute_residual import DiluteResidual
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    correlation: Location
    """A correlation of thermal conductivity that has a dilute-gas term."""
    variant: Literal["textbook", "paper"]
    """Whether Chung's method is taken as textbooks give it, or as Perkins and Huber used it."""
    T: tuple[float, float]
    """The range of temperature in K."""
    acentric_factor: float
    """The acentric factor, as the paper takes it."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    correlation = load(spec.correlation)
    form = form_of(correlation)
    if not isinstance(form, DiluteResidual) or form.densities.equation is None:
        raise InputError(f"{spec.correlation} has no dilute term with an equation of state, which this measure needs.")
    T, density = np.linspace(*spec.T, 25), np.zeros(25)
    dilute = form.calculate(values_of(correlation), Table({"T": T, "density": density}))
    molecule = replace(molecule_of(form.densities.equation), omega=spec.acentric_factor)
    estimated = gas_conductivity(form.densities.equation, molecule, T, density, spec.variant == "textbook")
    return Ours(float(100 * np.abs(estimated / dilute - 1).max()), lasting_warnings(correlation))
