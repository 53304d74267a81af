"""How far an additive raises a density, in kg/m3."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from fluidfit.core.schema import Strict
from fluidfit.instruments.vibrating_tube.reduction import additive_bias
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    density: float = Field(gt=0)  # as measured, in kg/m3
    additive_density: float = Field(gt=0)
    mass_fraction: float = Field(ge=0, lt=1)


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    return Ours(float(additive_bias(np.array(spec.density), spec.additive_density, spec.mass_fraction)))
