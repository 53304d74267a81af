"""The look of every figure: a journal's column, read as well in grey as in colour.

    figure, axes = new_figure()
    axes.plot(T, density, label=plain(source), **marker(0))
    axes.set(xlabel=axis_label("T"), ylabel=axis_label("density"))
    legend(figure)

Nothing here touches pyplot, or leaves a matplotlib setting changed.
"""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from fluidfit.fitting.deviations import Convention
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import unit_text

COLUMN = (3.33, 2.5)  # inches: one column of an ACS journal
WIDE = (6.5, 3.0)
DPI = 300

# Okabe and Ito's colours, without the yellow that vanishes on white. Their count and the shapes' have no common
# factor, so a pair recurs only after 77 series.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
SHAPES = ("o", "s", "^", "D", "v", "P", "<", "X", ">", "*", "p")
DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_SIZES = {"s": 3.4, "D": 3.1, "*": 5.6, "P": 4.4, "X": 4.4, "p": 4.4}
BAND = "#E4E4E4"

_FONTS = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib
_FONT_SIZE = 9
_LEGEND_SIZE = 7.5
_SETTINGS: dict[Any, Any] = {
    "font.family": _FONTS,
    "font.size": _FONT_SIZE,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "text.parse_math": True,
    "axes.titlesize": _FONT_SIZE,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 7),
    "lines.linewidth": 0.9,
    "lines.markersize": 3.8,
    "legend.fontsize": _LEGEND_SIZE,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "savefig.bbox": "standard",
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows the figure even if pyplot was never imported."""
        image = io.BytesIO()
        with house_style():
            self.savefig(image, format="png", dpi=170)
        return image.getvalue()


@contextmanager
def house_style() -> Iterator[None]:
    """Every `Picture` is drawn within this."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the fonts lack is drawn as boxes, and stands whole in the caption.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(size: tuple[float, float] = COLUMN) -> tuple[Figure, Axes]:
    figure, (axes,) = new_panels(1, 1, size)
    return figure, axes


def new_panels(rows: int, columns: int, size: tuple[float, float] = WIDE, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """A figure with several axes, row by row. `sharing` is `sharex`, `sharey`, `height_ratios` and the like."""
    with house_style():
        figure = _Figure(figsize=size, layout="constrained")
        FigureCanvasAgg(figure)
        panels = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
        for axes in panels:
            axes.tick_params(which="both", direction="in", top=True, right=True, width=0.6)
            axes.tick_params(which="both", labelfontfamily=_FONTS, labelsize=_FONT_SIZE - 0.5)
    return figure, panels


def marker(index: int, hollow: bool = False) -> dict[str, Any]:
    """Arguments of `Axes.plot` for the points of a series. Hollow points are those left out of a fit."""
    shape, colour = SHAPES[index % len(SHAPES)], COLOURS[index % len(COLOURS)]
    # When the shapes come round again, half of each is filled, so that grey print still tells them apart.
    fill = ("full", "left", "bottom", "right", "top")[index // len(SHAPES) % 5]
    return {
        "linestyle": "none",
        "marker": shape,
        "color": colour,
        "markersize": _SIZES.get(shape, 3.8),
        "markeredgewidth": 0.6 if hollow else 0.4,
        "fillstyle": "none" if hollow else fill,
        "markerfacecoloralt": "white",
    }


def line(index: int) -> dict[str, Any]:
    """Arguments of `Axes.plot` for one of several curves that no markers tell apart."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def overlay(index: int) -> dict[str, Any]:
    """Arguments of `Axes.plot` for another correlation, drawn beside the one that a figure is about."""
    dashes = (DASHES[1], DASHES[2], DASHES[4], (0, (10, 2)), (0, (2.5, 2.5)))
    return {"color": ("black", "#777777")[index // len(dashes) % 2], "linestyle": dashes[index % len(dashes)]}


def plain_ticks(axis: Axis) -> None:
    """On a logarithmic axis of a few decades, 0.5, 1, 2 and 5 in place of powers of ten. Call it last."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and low > 1e-4 and high < 1e6 and high / low < 1e4:
        steps = (1,) if high / low > 500 else (1, 2, 5)
        axis.set_major_locator(ticker.LogLocator(subs=steps) if high / low > 5 else ticker.AutoLocator())
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(ticker.NullFormatter())


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color="black", linewidth=0.5, zorder=1.5)


def plain(text: str) -> str:
    r"""A user's text as a label: never mathematics, and never hidden from a legend by a leading underscore.

    >>> print(plain("$5 or $6"))
    \$5 or \$6
    """
    shown = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def axis_label(name: str, unit: str | None = None) -> str:
    r"""Quantity over unit. `name` is a known quantity or a column's header.

    >>> print(axis_label("density"))
    $\rho$/(kg·m$^{-3}$)
    """
    known = quantity(name)
    return over(f"${known.latex}$" if known.latex else plain(name), known.unit if unit is None else unit)


def over(symbol: str, unit: str) -> str:
    """A label of your own, such as `$\\Delta T$`, over a unit such as `W/(m K)`."""
    if unit in ("", "1"):
        return symbol
    raised = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"$^{{{power[0].translate(raised)}}}$", plain(unit_text(unit)))
    return f"{symbol}/({text})" if "·" in text else f"{symbol}/{text}"


def deviation_label(name: str, convention: Convention | None = None, in_percent: bool = True) -> str:
    """The formula of the deviations of a quantity, for their axis."""
    convention = convention or Convention()
    symbol = quantity(name).latex
    if not symbol or "_" in symbol:
        symbol = symbol.partition("_")[0] or (name if name.isascii() and name.isalpha() and len(name) == 1 else "y")
    terms = {"measured": rf"{symbol}_\mathrm{{exp}}", "calculated": rf"{symbol}_\mathrm{{calc}}"}
    first, second = (terms[word] for word in convention.sign.split("-"))
    if not in_percent:
        unit = quantity(name).unit
        return over(f"$({first}-{second})$" if unit else f"${first}-{second}$", unit)
    return rf"$100\,({first}-{second})/{terms[convention.denominator]}$"


def legend(figure: Figure, handles: Sequence[Any] | None = None, grow: bool = True, above: bool = False) -> float:
    """A legend of all that has a label, below the axes, where it covers no data, and its height in inches."""
    if handles is None:
        handles = [handle for axes in figure.axes for handle in axes.get_legend_handles_labels()[0]]
    entries = {str(handle.get_label()): handle for handle in handles}
    if not entries:
        return 0.0
    width, height = figure.get_size_inches()
    room = int(width * 72 / _LEGEND_SIZE / 0.47)  # in letters
    labels = [_wrapped(label, room - 8) for label in entries]
    columns = max(n for n in range(1, min(len(labels), 8) + 1) if n == 1 or _letters(labels, n) <= room)
    rows = math.ceil(len(labels) / columns)
    taken = ((rows + sum(label.count("\n") for label in labels)) * 1.25 + 0.8) * _LEGEND_SIZE / 72
    if grow:
        figure.set_size_inches(width, height + taken)
    with house_style():
        spacing: dict[str, Any] = {
            "handlelength": 1.7,
            "handletextpad": 0.4,
            "columnspacing": 0.9,
            "labelspacing": 0.25,
            "borderpad": 0.1,
        }
        where: Any = f"outside {'upper' if above else 'lower'} center"
        figure.legend(entries.values(), labels, loc=where, ncols=math.ceil(len(labels) / rows), **spacing)
    return taken


def _wrapped(label: str, letters: int) -> str:
    has_mathematics = re.search(r"(?<!\\)\$", label)
    return label if has_mathematics or len(label) <= letters else textwrap.fill(label, letters, max_lines=3)


def _letters(labels: Sequence[str], columns: int) -> float:
    """The width of a legend, which fills its first columns first."""
    lengths = [len(re.sub(r"\\[a-z]+|[${}^_]", "", label)) for label in labels]
    rows, longer = divmod(len(labels), columns)
    starts = [column * rows + min(column, longer) for column in range(columns + 1)]
    return sum(max(lengths[starts[column] : starts[column + 1]]) + 6.5 for column in range(columns))


def mark_synthetic(figure: Figure) -> None:
    """Say on the figure itself that its points are no measurements, since it will travel without its page."""
    with house_style():
        figure.axes[0].set_title("Synthetic data, not measurements", loc="right", fontsize=_LEGEND_SIZE, style="italic")
