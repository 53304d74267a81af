"""The look of every figure that matplotlib draws. It suits a journal's column, in grey as well as in colour.

Nothing here uses pyplot, depends on the user's style, or leaves a setting of matplotlib changed.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import matplotlib
from matplotlib.colors import to_hex
from matplotlib.rcsetup import cycler

from fluidfit.report.labels import Label, Math
from fluidfit.report.marks import Curve, ErrorBars, Histogram, Ordered, ReferenceLine, Scatter, Series

Style = dict[str, Any]  # keyword arguments for matplotlib

DPI = 300
POINTS_PER_INCH = 72
FONTS = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib
FONT_SIZE = 9
LEGEND_FONT_SIZE = 7.5
BAND_COLOUR = "#E9E9E9"

# The colours of Okabe and Ito, without their yellow, which is hard to see on white, and then three of Paul Tol's.
# There are 10 colours and 11 shapes, so the same pair comes again only after 110 series.
_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#000000",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#882255",
    "#999933",
    "#332288",
)
_GREY = "#555555"
_PALE_GREY = "#A6A6A6"
# This scale becomes steadily lighter, so it keeps its order in grey print. Its last part is too pale for white paper.
_ORDERED_SCALE, _ORDERED_SCALE_END = "plasma", 0.76
_SHAPES = ("o", "s", "^", "D", "v", "P", "<", "d", ">", "*", "p")
_SHAPE_SIZES = {"s": 3.4, "D": 3.1, "*": 5.6, "P": 4.4, "d": 3.8, "p": 4.4}
# When the shapes have all been used, they come again half filled, so that they still differ in grey print.
_HALF_FILLS = ("left", "bottom", "right", "top")
_CROSSES = "x+1234"
_DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_OVERLAY_DASHES = (_DASHES[1], _DASHES[2], _DASHES[4], (0, (10, 2)), (0, (2.5, 2.5)))
_OVERLAY_COLOURS = ("black", "#777777")

_DEFAULTS = matplotlib.rcParamsDefault
# These say how the user's windows and LaTeX are run, and not how a figure looks.
_LEFT_TO_THE_USER = ("backend", "interactive", "pgf.", "text.latex.")

_SETTINGS: dict[Any, Any] = {
    # Every setting is given, or the user's matplotlibrc file or notebook would decide the rest.
    **{key: _DEFAULTS[key] for key in _DEFAULTS if not key.startswith(_LEFT_TO_THE_USER)},
    "font.family": FONTS,
    "font.size": FONT_SIZE,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "text.parse_math": True,
    "axes.titlesize": FONT_SIZE,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 7),
    "lines.linewidth": 0.9,
    "lines.markersize": 3.8,
    "legend.fontsize": LEGEND_FONT_SIZE,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "fluidfit",  # otherwise the names inside an SVG file are random
}
_is_applied = ContextVar("is_applied", default=False)


@contextmanager
def house_style() -> Iterator[None]:
    """Apply fluidfit's settings of matplotlib while a figure is built, shown or saved."""
    if _is_applied.get():  # matplotlib would check some 300 settings again
        yield
        return
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # Letters that the fonts lack are drawn as boxes. The page shows the same name correctly in the caption.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        token = _is_applied.set(True)
        try:
            yield
        finally:
            _is_applied.reset(token)


def mathtext(label: Label) -> str:
    r"""Return a label in matplotlib's notation. Only its `Math` parts are set as mathematics.

    >>> print(mathtext(("$5 or $6 for ", Math(r"\rho"))))
    \$5 or \$6 for $\rho$
    """
    parts = label if isinstance(label, tuple) else (label,)
    text = "".join(f"${part.latex}$" if isinstance(part, Math) else _escaped(part) for part in parts)
    # matplotlib hides a label from the legend if it starts with an underscore.
    return f" {text}" if text.startswith("_") else text


def _escaped(text: str) -> str:
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)
    return printable.replace("$", r"\$")


def colour(series: Series | None) -> str:
    if isinstance(series, Ordered):
        return _ordered_colour(_ORDERED_SCALE_END * series.index / max(series.count - 1, 1))
    return _GREY if series is None else _COLOURS[series % len(_COLOURS)]


@cache
def _ordered_colour(fraction: float) -> str:
    return to_hex(matplotlib.colormaps[_ORDERED_SCALE](fraction))


def _number(series: Series | None) -> int:
    return series.index if isinstance(series, Ordered) else series or 0


def scatter_style(mark: Scatter) -> Style:
    number = _number(mark.series) if mark.shape is None else mark.shape
    shape = _SHAPES[number % len(_SHAPES)]
    is_open = mark.hollow or isinstance(mark.series, Ordered) or mark.prominence == "medium"
    repeat = 0 if mark.hollow else number // len(_SHAPES)
    fills = ("none" if is_open else "full", *_HALF_FILLS)
    data = {
        "marker": shape,
        "color": colour(mark.series),
        "markersize": _SHAPE_SIZES.get(shape, 3.8),
        "markeredgewidth": 0.65 if is_open else 0.4,
        "fillstyle": fills[repeat % len(fills)],
        "markerfacecoloralt": "white",
    }
    if mark.prominence == "low":
        data |= {"color": _PALE_GREY, "markersize": 2.6, "markeredgewidth": 0}
    ring = {"marker": "o", "color": "black", "fillstyle": "none"}
    by_role: dict[str, Style] = {
        "data": data,
        "trace": {**data, "markersize": 1.8, "markeredgewidth": 0, "fillstyle": "full"},
        "calculated": {"marker": "_", "color": "black", "markeredgewidth": 0.6, "zorder": 5},
        "overlay": {"marker": _CROSSES[number % len(_CROSSES)], "color": _GREY, "markeredgewidth": 0.5},
        "highlight": {**ring, "markersize": 9, "markeredgewidth": 0.7, "zorder": 5},
    }
    return {"linestyle": "none", **by_role[mark.role]}


def cross_style() -> Style:
    """The cross over a point that is set apart from a series of open markers."""
    return {"linestyle": "none", "marker": "x", "color": "black", "markersize": 6, "markeredgewidth": 0.7, "zorder": 4}


def error_bar_style(mark: ErrorBars) -> Style:
    lines = {"elinewidth": 0.5, "capsize": 1.5, "capthick": 0.5}
    return {"fmt": "none", "ecolor": colour(mark.series), "zorder": 2.5, **lines}


def curve_style(mark: Curve) -> Style:
    if mark.role == "uncertainty":
        return {"color": "#222222", "linestyle": (0, (1, 1.3)), "linewidth": 0.8, "zorder": 3.5}
    if mark.role == "overlay":
        round_number, pattern = divmod(_number(mark.series), len(_OVERLAY_DASHES))
        return {
            "color": _OVERLAY_COLOURS[round_number % len(_OVERLAY_COLOURS)],
            "linestyle": _OVERLAY_DASHES[pattern],
            "linewidth": 0.6 if mark.thin else 0.9,
        }
    return {
        "color": colour(mark.series),
        "linestyle": _DASHES[mark.dashes % len(_DASHES)],
        "linewidth": 0.7 if mark.thin else 0.9,
    }


def histogram_style(mark: Histogram) -> Style:
    if mark.series is None:
        return {"fill": True, "color": "0.78"}
    return {"color": colour(mark.series), "linewidth": 1.1}


def reference_line_style(mark: ReferenceLine) -> Style:
    if mark.series is None:
        return {"color": "0.45", "linestyle": _DASHES[1]}
    return {"color": colour(mark.series), "linestyle": _DASHES[mark.series % len(_DASHES)]}
