"""A figure as files."""

import io
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from fluidfit.reporting.document import Picture
from fluidfit.reporting.style import DPI, house_style


@dataclass(frozen=True, eq=False)
class Rendered:
    figure: Figure  # with its layout settled
    png: bytes
    pdf: bytes


def render(picture: Picture) -> Rendered:
    with house_style():
        figure = picture.draw()
        figure.set_dpi(DPI)
        # Laying out costs as much as drawing, so it is done once for both formats.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        pixels, png, pdf = io.BytesIO(), io.BytesIO(), io.BytesIO()
        figure.savefig(pixels, format="rgba", dpi=DPI, facecolor="white")
        width = int(figure.bbox.width + 1e-8)
        image = Image.fromarray(np.frombuffer(pixels.getbuffer(), np.uint8).reshape(-1, width, 4)).convert("RGB")
        image.save(png, "png", dpi=(DPI, DPI), compress_level=3)
        figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return Rendered(figure, png.getvalue(), pdf.getvalue())
