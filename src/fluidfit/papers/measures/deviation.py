"""The measure `deviation`: a statistic of the deviations of some data from a correlation."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from fluidfit.core.schema import Location, Strict
from fluidfit.workflows import compare
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Ours


class Spec(Strict):
    correlation: Location
    """The correlation to compare with."""
    sources: list[Source] = Field(min_length=1)
    """The data."""
    statistic: Literal["aard", "bias", "rms", "max"]
    """The statistic of the deviations, in percent."""
    scale: float = 1.0
    """A factor on the statistic."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    record, _ = compare.compare_study(compare.Spec(correlation=spec.correlation, sources=spec.sources))
    value = record.summary["statistics"][spec.statistic]
    return Ours(float("nan") if value is None else spec.scale * value, record.notices)
