"""The measure `largest`: the largest size among the results of other measures, for a claim that covers several."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from fluidfit.core.schema import Strict
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import MeasureKeys, Ours


class Spec(Strict):
    of: list[MeasureKeys] = Field(min_length=1)


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    results = [each.calculate(outcome) for each in spec.of]
    return Ours(float(np.abs([ours.value for ours in results]).max()), any(ours.synthetic for ours in results))
