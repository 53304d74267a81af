"""The slope of a cloud line, in K/MPa, from the ambient cloud point and one cloud point at pressure."""

from collections.abc import Callable

import numpy as np

from fluidfit.core.schema import Strict
from fluidfit.models.viscosity.clouding import cloud_line_slope
from fluidfit.properties.typed_values import Kelvin, Megapascal
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    ambient_cloud_point: Kelvin
    T: Kelvin
    p: Megapascal


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    return Ours(1e6 * cloud_line_slope(spec.ambient_cloud_point, np.array([spec.T]), np.array([spec.p * 1e6])))
