"""The figures of a result."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from fluidfit.report.figures import Picture
from fluidfit.report.result.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figures(record: Record) -> dict[str, Figure]:
    """New figures, by name, for a user to restyle."""
    return {picture.name: picture.draw() for picture in pictures(record)}


def pictures(record: Record) -> list[Picture]:
    from fluidfit.report.result.plots.captions import caption
    from fluidfit.report.result.plots.panels import draw
    from fluidfit.report.result.plots.contents import plans

    return [Picture(plan.spec.name, caption(plan), partial(draw, plan)) for plan in plans(record)]
