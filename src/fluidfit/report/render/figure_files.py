"""A document's figures, drawn as image files."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fluidfit.core.files import slug
from fluidfit.report.figures import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PIXELS_PER_INCH = 132  # on a screen: two figures of a journal's column stand side by side


@dataclass(frozen=True, eq=False)
class RenderedFigure:
    """A picture as it stands on a page."""

    name: str
    caption: str
    figure: Figure
    png: bytes
    pdf: bytes

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"

    @property
    def width(self) -> int:
        return round(self.figure.get_figwidth() * _PIXELS_PER_INCH)

    @property
    def marker_places(self) -> list[tuple[int, float, float]]:
        """Each marker's row in the table of points, and its place as shares of the width and the height."""
        from fluidfit.report.result.plots.markers import places

        return list(places(self.figure))


def render_figures(pictures: Iterable[Picture]) -> list[RenderedFigure]:
    """The pictures drawn, each under a file name of its own."""
    drawn: dict[str, RenderedFigure] = {}
    for picture in pictures:
        from fluidfit.report.render.images import render

        name = slug(picture.name)
        while name in drawn:
            name += f"-{len(drawn) + 1}"
        image = render(picture)
        drawn[name] = RenderedFigure(name, picture.caption, image.figure, image.png, image.pdf)
    return list(drawn.values())


def figure_files(drawn: Sequence[RenderedFigure]) -> dict[str, bytes]:
    return {f"figures/{plate.name}.{kind}": getattr(plate, kind) for plate in drawn for kind in ("png", "pdf")}
