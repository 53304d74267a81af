"""Figures and equations as image files."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from PIL import Image

from fluidfit.core.arrays import Array
from fluidfit.report.figures import Picture
from fluidfit.report.render.draw import draw
from fluidfit.report.render.drawn import Images
from fluidfit.report.render.markers import marker_positions
from fluidfit.report.render.style import DPI, house_style

_EQUATION_SIZE = 19  # pixels


def images_of(picture: Picture) -> Images:
    with house_style():
        figure = draw(picture)
        figure.set_dpi(DPI)
        # The layout takes as long as the drawing, so it is calculated once for both formats.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        pixels, png, pdf = io.BytesIO(), io.BytesIO(), io.BytesIO()
        figure.savefig(pixels, format="rgba", dpi=DPI, facecolor="white")
        width = int(figure.bbox.width + 1e-8)
        image = Image.fromarray(np.frombuffer(pixels.getbuffer(), np.uint8).reshape(-1, width, 4)).convert("RGB")
        image.save(png, "png", dpi=(DPI, DPI), compress_level=3)
        figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return Images(png.getvalue(), pdf.getvalue(), figure.get_figwidth(), list(marker_positions(figure)))


def equation_svg(lines: Sequence[tuple[str, str]]) -> bytes | None:
    """Return lines of LaTeX as an SVG image that needs no font, or None if matplotlib cannot typeset them.

    Each line has a left side, which may be empty, and a right side. All right sides start at the same place.
    """
    placed, baseline = [], 0.0
    for left, right in lines:
        try:
            sides = [_outline(right)]
            if left:
                corners, codes = _outline(left)
                sides.append((corners - np.array([corners[:, 0].max() + 3, 0]), codes))
        except (ValueError, RecursionError):
            return None
        heights = np.concatenate([corners[:, 1] for corners, _ in sides])
        baseline -= heights.min()
        placed += [(corners + np.array([0, baseline]), codes) for corners, codes in sides]
        baseline += heights.max() + 0.6 * _EQUATION_SIZE
    corners = np.vstack([corners for corners, _ in placed])
    outline = Path(corners - corners.min(axis=0) + 2, np.concatenate([codes for _, codes in placed]))
    commands = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
    steps = "".join(
        commands[code] + " ".join(f"{x:.2f}" for x in points.tolist()) if code in commands else "Z"
        for points, code in outline.iter_segments(simplify=False)
    )
    width, height = np.ptp(corners, axis=0) + 4
    frame = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame}><path d="{steps}"/></svg>'.encode()


def _outline(latex: str) -> tuple[Array, Array]:
    """Return the corners of the letters, with y pointing down as in SVG, and the codes that say how they are joined."""
    with house_style():
        path = TextPath((0, 0), f"${latex}$", size=_EQUATION_SIZE)
    return np.asarray(path.vertices) * np.array([1, -1]), np.asarray(path.codes)
