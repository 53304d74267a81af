"""The figures of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fluidfit.report.figures import MM_PER_INCH, Picture
from fluidfit.report.result.plots.captions import caption
from fluidfit.report.result.plots.comparison import comparison_pictures
from fluidfit.report.result.plots.contents import FigureContents, figure_contents
from fluidfit.report.result.plots.derived import derived_pictures
from fluidfit.report.result.plots.excess import excess_pictures
from fluidfit.report.result.plots.panels import panel
from fluidfit.report.result.record import Record

if TYPE_CHECKING:
    from fluidfit.report.render.draw import FiguresByName


def figures(record: Record) -> FiguresByName:
    """Draw new matplotlib figures, which a user may restyle."""
    from fluidfit.report.render.draw import draw_all

    return draw_all(pictures(record))


def pictures(record: Record) -> list[Picture]:
    return [
        *excess_pictures(record),
        *pictures_of_points(record),
        *comparison_pictures(record),
        *default_derived_pictures(record),
    ]


def pictures_of_points(record: Record) -> list[Picture]:
    return [_picture(contents) for contents in figure_contents(record)]


def default_derived_pictures(record: Record) -> list[Picture]:
    """Return the figure of the derived quantities, unless the study lists the figures that it wants."""
    return [] if record.summary.get("figures") else derived_pictures(record)


def _picture(contents: FigureContents) -> Picture:
    spec = contents.spec
    return Picture(
        spec.name,
        caption(contents),
        [panel(contents)],
        size=(spec.size[0] / MM_PER_INCH, spec.size[1] / MM_PER_INCH) if spec.size else None,
        size_includes_legend=spec.size is not None,
        synthetic=bool(contents.record.summary.get("synthetic")),
    )
