"""Draws a picture with matplotlib."""

import io
import math
import string
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, TypeGuard

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fluidfit.core.errors import InputError
from fluidfit.report.figures import COLUMN_WIDTH, MM_PER_INCH, PAGE_WIDTH, SYNTHETIC_LABEL, Axis, Panel, Picture
from fluidfit.report.marks import Band, Bars, Curve, ErrorBars, Histogram, Mark, ReferenceLine, Scatter
from fluidfit.report.render import style
from fluidfit.report.render.end_labels import add_end_labels
from fluidfit.report.render.legend import Entry, add_legend
from fluidfit.report.render.markers import MAX_VECTOR_POINTS, draw_data
from fluidfit.report.render.style import mathtext

FiguresByName = dict[str, Figure]

_ROW_HEIGHT = 2.5  # inches
_MIN_PLOT_HEIGHT = 32  # mm, with the x axis and its label
_LONGEST_SHORT_NUMBER = 5  # characters
_LONGEST_BAR_NAME = 26  # letters in one line
_POINTS_THAT_HIDE_A_BAND = 3000  # with more points in a panel, a band's edges are also drawn on top of them


class _StyledFigure(Figure):
    """A figure that keeps fluidfit's style in the user's hands.

    matplotlib reads many settings only when it draws or saves, such as those of the ticks and of a file's background.
    """

    def draw(self, renderer: RendererBase) -> None:
        with style.house_style():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with style.house_style():
            return super().get_tightbbox(*args, **kwargs)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with style.house_style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        """Let a notebook show the figure even if pyplot was never imported."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=170)
        return image.getvalue()


def draw_all(pictures: Iterable[Picture]) -> FiguresByName:
    return {picture.name: draw(picture) for picture in pictures}


def draw(picture: Picture) -> Figure:
    with style.house_style():
        figure, all_axes = _empty_figure(picture)
        pairs = list(zip(all_axes, picture.panels, strict=True))
        # A data point outside the limits is drawn at the edge, so the limits must be known before the points are drawn.
        # Panels may share an axis, so the limits are known only after the other marks of all panels are drawn.
        other_entries = [_draw_all_but_data(axes, panel) for axes, panel in pairs]
        for axes, panel in pairs:
            _set_limits_and_ticks(axes, panel)
            add_end_labels(axes, [mark for mark in panel.marks if _has_end_label(mark)])
        series, notes = zip(*(draw_data(axes, _data_marks(panel)) for axes, panel in pairs), strict=True)
        _add_legend(figure, picture, _flatten(series), _flatten([*other_entries, *notes]))
        _add_titles(figure, picture)
    return figure


def _empty_figure(picture: Picture) -> tuple[Figure, list[Axes]]:
    count = len(picture.panels)
    columns = min(count, picture.columns)
    rows = math.ceil(count / columns)
    size = picture.size or (COLUMN_WIDTH if columns == 1 else PAGE_WIDTH, _ROW_HEIGHT * rows)
    figure = _StyledFigure(figsize=size, layout="constrained")
    FigureCanvasAgg(figure)
    grid = figure.subplots(
        rows,
        columns,
        squeeze=False,
        sharex=picture.shared_axis == "x",
        sharey=picture.shared_axis == "y",
        height_ratios=picture.row_heights,
    )
    all_axes = list(grid.flat)
    for axes in all_axes[:count]:
        axes.tick_params(which="both", direction="in", top=True, right=True, width=0.6)
        axes.tick_params(which="both", labelfontfamily=style.FONTS, labelsize=style.FONT_SIZE - 0.5)
    for unused in all_axes[count:]:
        unused.set_visible(False)
    return figure, all_axes[:count]


def _data_marks(panel: Panel) -> list[Scatter]:
    return [mark for mark in panel.marks if isinstance(mark, Scatter) and mark.role == "data"]


def _has_end_label(mark: Mark) -> TypeGuard[Curve]:
    return isinstance(mark, Curve) and mark.label_at_end


def _draw_all_but_data(axes: Axes, panel: Panel) -> list[Entry]:
    """Draw a panel without its data points, but leave room for them. Return the entries for the legend."""
    axes.set(xscale=panel.x.scale, yscale=panel.y.scale)
    axes.set(xlabel=mathtext(panel.x.label), ylabel=mathtext(panel.y.label))
    if panel.has_zero_line:
        axes.axhline(0, color="black", linewidth=0.5, zorder=1.5)
    data = _data_marks(panel)
    for points in data:
        _widen_limits_for(axes, panel, points)
    points_in_panel = sum(len(points.x) for points in data)
    entries = []
    for mark in panel.marks:
        if isinstance(mark, Bars):
            _draw_bars(axes, mark)
        elif mark not in data:
            artist = _draw_mark(axes, mark, points_in_panel)
            if mark.label and not _has_end_label(mark):
                artist.set_label(mathtext(mark.label))
                entries.append(artist)
    return entries


def _widen_limits_for(axes: Axes, panel: Panel, points: Scatter) -> None:
    is_drawable = np.isfinite(points.x) & np.isfinite(points.y)
    for values, axis in ((points.x, panel.x), (points.y, panel.y)):
        if axis.scale == "log":
            is_drawable &= values > 0
    axes.update_datalim(np.column_stack([points.x, points.y])[is_drawable])


def _draw_mark(
    axes: Axes, mark: Scatter | Curve | ErrorBars | Band | Histogram | ReferenceLine, points_in_panel: int
) -> Entry:
    match mark:
        case Scatter():
            as_image = points_in_panel > MAX_VECTOR_POINTS
            return axes.plot(mark.x, mark.y, rasterized=as_image, **style.scatter_style(mark))[0]
        case Curve():
            return axes.plot(mark.x, mark.y, **style.curve_style(mark))[0]
        case ErrorBars():
            as_image = points_in_panel > MAX_VECTOR_POINTS
            return axes.errorbar(mark.x, mark.y, mark.half_width, rasterized=as_image, **style.error_bar_style(mark))
        case Band():
            if points_in_panel > _POINTS_THAT_HIDE_A_BAND:
                for edge in (mark.low, mark.high):
                    axes.plot(mark.x, edge, color=style.BAND_COLOUR, linewidth=0.6, zorder=3.5)
            return axes.fill_between(mark.x, mark.low, mark.high, color=style.BAND_COLOUR, linewidth=0, zorder=0.5)
        case Histogram():
            return axes.stairs(mark.heights, mark.edges, **style.histogram_style(mark))
        case ReferenceLine():
            line_at = axes.axvline if mark.axis == "x" else axes.axhline
            return line_at(mark.value, **style.reference_line_style(mark))


def _draw_bars(axes: Axes, bars: Bars) -> None:
    positions = range(len(bars.names))
    drawn = axes.barh(positions, bars.lengths, height=0.65, color=[style.colour(series) for series in bars.series])
    axes.bar_label(drawn, [mathtext(note) for note in bars.notes], padding=3, fontsize=8)
    axes.set_yticks(positions, [textwrap.fill(mathtext(name), _LONGEST_BAR_NAME) for name in bars.names])
    axes.tick_params(axis="y", length=0)
    axes.invert_yaxis()


def _set_limits_and_ticks(axes: Axes, panel: Panel) -> None:
    axes.autoscale_view()
    if panel.x.limits:
        axes.set_xlim(panel.x.limits)
    if panel.y.limits:
        axes.set_ylim(panel.y.limits)
    axes.set_autoscale_on(False)
    _set_ticks(axes.xaxis, panel.x)
    _set_ticks(axes.yaxis, panel.y)


def _set_ticks(drawn: DrawnAxis, axis: Axis) -> None:
    low, high = sorted(drawn.get_view_interval())
    # On a logarithmic axis of a few decades, numbers such as 0.5, 1, 2 and 5 are easier to read than powers of ten.
    if axis.scale == "log" and low > 1e-4 and high < 1e6 and high / low < 1e4:
        steps = (1,) if high / low > 500 else (1, 2, 5)
        drawn.set_major_locator(ticker.LogLocator(subs=steps) if high / low > 5 else ticker.AutoLocator())
        drawn.set_major_formatter("{x:g}")
        drawn.set_minor_formatter(ticker.NullFormatter())
    if axis.scale == "linear" and drawn is drawn.axes.xaxis:
        # matplotlib leaves room for numbers of a few digits only, so longer ones would run into each other.
        digits = max(map(len, drawn.get_major_formatter().format_ticks(list(drawn.get_majorticklocs()))), default=0)
        if digits > _LONGEST_SHORT_NUMBER:
            drawn.set_major_locator(ticker.MaxNLocator(3, steps=[1, 2, 5, 10]))
    if axis.whole_numbers:
        drawn.set_major_locator(ticker.MaxNLocator(integer=True))


def _flatten(entries_by_panel: Iterable[Sequence[Entry]]) -> list[Entry]:
    return [entry for entries in entries_by_panel for entry in entries]


def _add_legend(figure: Figure, picture: Picture, series: list[Entry], others: list[Entry]) -> None:
    height = add_legend(figure, series, others)
    if not picture.size_includes_legend:
        figure.set_figheight(figure.get_figheight() + height)
        return
    needed = math.ceil(height * MM_PER_INCH + _MIN_PLOT_HEIGHT)
    if figure.get_figheight() < needed / MM_PER_INCH:
        raise InputError(
            f"Figure {picture.name!r} is too small for its legend. At this width it needs a height of {needed} mm. "
            "In its [[figures]] entry, make 'size' larger, or shorten the legend with group = 'none' or bands = false."
        )


def _add_titles(figure: Figure, picture: Picture) -> None:
    """Print each panel's letter and title above it, where they cover no data."""
    # A fixed height saves matplotlib the search for a free place, which is slow.
    place: style.Style = {"y": 1.0, "pad": 4}
    for index, (axes, panel) in enumerate(zip(figure.axes, picture.panels, strict=False)):
        if len(picture.panels) > 1:
            repeats, letter = divmod(index, len(string.ascii_lowercase))
            title = f"({string.ascii_lowercase[letter] * (repeats + 1)}) {mathtext(panel.title)}"
            axes.set_title(title.strip(), loc="left", **place)
        else:
            axes.set_title(mathtext(panel.title), **place)
    if not picture.synthetic:
        return
    # The figure itself says that the data are synthetic, because a figure is often copied without its caption.
    font: style.Style = {"fontsize": style.LEGEND_FONT_SIZE, "style": "italic"}
    if any(panel.title for panel in picture.panels):
        figure.suptitle(SYNTHETIC_LABEL, **font)
    else:
        last_of_first_row = figure.axes[min(len(picture.panels), picture.columns) - 1]
        last_of_first_row.set_title(SYNTHETIC_LABEL, loc="right", **place, **font)
