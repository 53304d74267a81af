"""A document's figures, drawn as image files."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fluidfit.core.files import slug
from fluidfit.report.figures import Picture
from fluidfit.report.render.background import start_drawing
from fluidfit.report.render.drawn import Images

_PIXELS_PER_INCH = 132  # on a screen, so that two figures of a journal's column fit side by side


@dataclass(frozen=True, eq=False)
class RenderedFigure:
    """A picture that has been drawn, with all that a page needs to show it."""

    name: str  # of its files
    caption: str
    png: bytes
    pdf: bytes
    width: int  # in pixels on a screen
    # Each marker's row in the table of points, and its place as fractions of the width and height from the top left.
    marker_positions: list[tuple[int, float, float]]

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


def screen_width(inches: float) -> int:
    """Return the width in pixels at which a page shows a figure."""
    return round(inches * _PIXELS_PER_INCH)


def render_figures(pictures: Iterable[Picture]) -> list[RenderedFigure]:
    """Draw the pictures, and give each a file name that no other has."""
    listed = list(pictures)
    return named_figures(listed, start_drawing(listed)())


def named_figures(pictures: Sequence[Picture], drawings: Sequence[Images]) -> list[RenderedFigure]:
    rendered: dict[str, RenderedFigure] = {}
    for picture, images in zip(pictures, drawings, strict=True):
        name = slug(picture.name)
        while name in rendered:
            name += f"-{len(rendered) + 1}"
        width = screen_width(images.width)
        rendered[name] = RenderedFigure(
            name, picture.full_caption, images.png, images.pdf, width, images.marker_positions
        )
    return list(rendered.values())


def figure_files(figures: Sequence[RenderedFigure]) -> dict[str, bytes]:
    files = {}
    for figure in figures:
        files[f"figures/{figure.name}.png"] = figure.png
        files[f"figures/{figure.name}.pdf"] = figure.pdf
    return files
