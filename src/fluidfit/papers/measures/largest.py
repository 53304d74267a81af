"""The measure `largest`: the largest size among the results of other measures, for a claim that covers several."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pydantic import Field

from fluidfit.core.schema import Strict
from fluidfit.core.supplied import NotSuppliedError, not_supplied
from fluidfit.papers.shipped import missing_tables
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import MeasureKeys, Ours


class Spec(Strict):
    of: list[MeasureKeys] = Field(min_length=1)
    """The other measures. The result is the largest of them, without its sign."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    try:
        results = [each.calculate(outcome) for each in spec.of]
    except NotSuppliedError as first:
        missing = missing_tables(spec)  # it is empty if the study itself lacks the table
        raise (not_supplied(missing) if missing else first) from None
    largest = results[int(np.abs([ours.value for ours in results]).argmax())]  # a NaN counts as the largest
    return replace(largest, value=abs(largest.value), notices=[notice for ours in results for notice in ours.notices])
