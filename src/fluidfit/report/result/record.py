"""The record of a fit or a comparison, from which all its reports are made."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.models.correlation import Correlation


@dataclass(frozen=True, eq=False)
class Record:
    """All that a report shows.

    `table` holds every point, with two more labels. `reason` says why a point is excluded. `role` is one of:

    - `fitted`: the point was fitted;
    - `excluded`: the study left it out;
    - `compared`: it is only compared with the correlation;
    - `added`: the form added it to guide the fit, and it is no measurement.
    """

    summary: Mapping[str, Any]  # the content of result.json, with the figures that the study asks for
    correlation: Correlation
    table: Table
    calculated: Array  # the value of the correlation at each point
    convention: Convention  # how a deviation is defined
    overlays: Mapping[str, Correlation] = field(default_factory=dict)  # other correlations to draw, by label
    notices: Sequence[Notice] = ()  # the warnings of the summary, with their data
    find_isentropic: Callable[[], Table | None] | None = None  # it may read a file, so only a report calls it

    @cached_property
    def isentropic(self) -> Table | None:
        """The isentropic compressibility at the states where the data give the second property that it needs."""
        return self.find_isentropic() if self.find_isentropic else None
