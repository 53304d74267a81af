"""The effect of an additive on a measured density. It is also the measure `additive-bias` of a paper's claim."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from fluidfit.core.arrays import Array
from fluidfit.core.schema import Strict
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


def additive_bias(density: Array, additive_density: float, mass_fraction: float) -> Array:
    """Return the measured density minus the density without the additive, in kg/m3. The volumes are assumed to add.

    >>> round(float(additive_bias(np.array(960.0), 1200.0, 0.5)), 9)  # 1 kg of each of 800 and 1200 kg/m3
    160.0
    """
    return np.asarray(density - (1 - mass_fraction) / (1 / density - mass_fraction / additive_density))


class Spec(Strict):
    density: float = Field(gt=0)
    """The measured density in kg/m3."""
    additive_density: float = Field(gt=0)
    """The density of the additive in kg/m3."""
    mass_fraction: float = Field(ge=0, lt=1)
    """The mass fraction of the additive."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    return Ours(float(additive_bias(np.array(spec.density), spec.additive_density, spec.mass_fraction)))
