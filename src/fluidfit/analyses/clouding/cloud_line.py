"""The measure `cloud-line` of a paper's claim: how fast the cloud point rises with pressure, in K/MPa."""

from collections.abc import Callable

import numpy as np

from fluidfit.core.schema import Strict
from fluidfit.models.viscosity.clouding import cloud_line_slope
from fluidfit.properties.typed_values import Kelvin, Megapascal
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    ambient_cloud_point: Kelvin
    """The cloud point at ambient pressure, in K."""
    T: Kelvin
    """The cloud point at the pressure `p`, in K."""
    p: Megapascal
    """The pressure in MPa."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    return Ours(1e6 * cloud_line_slope(spec.ambient_cloud_point, np.array([spec.T]), np.array([spec.p * 1e6])))
