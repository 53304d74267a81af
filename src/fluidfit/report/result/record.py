"""A fit or a comparison as the reports see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import Convention
from fluidfit.models.correlation import Correlation


@dataclass(frozen=True, eq=False)
class Record:
    """All that a report shows.

    `summary` is `result.json`. `table` has every point, with two further labels: `role` is `fitted`, `excluded`,
    `compared` (shown beside the fit, or all points of a comparison) or `added` (by the form), and `reason` says why
    a point is excluded. `calculated` is the correlation at each point, and `overlays` are other correlations, by
    label, to be drawn as lines. The figures that the study asks for are in `summary["figures"]`.
    """

    summary: Mapping[str, Any]
    correlation: Correlation
    table: Table
    calculated: Array
    convention: Convention
    overlays: Mapping[str, Correlation] = field(default_factory=dict)
    notices: Sequence[Notice] = ()  # the warnings of the summary, with their data
