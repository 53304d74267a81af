"""The figure that lays a study's own data beside those of other sources, with the correlation as the zero line."""

from dataclasses import replace
from typing import TypeGuard

from fluidfit.core.files import slug
from fluidfit.core.number_formats import counted
from fluidfit.report.figures import COLUMN_WIDTH, PAGE_WIDTH, Panel, Picture
from fluidfit.report.marks import Curve, Mark
from fluidfit.report.result.phrases import in_words
from fluidfit.report.result.plots.contents import FigureContents, comparison_contents
from fluidfit.report.result.plots.markers import series_of
from fluidfit.report.result.plots.panels import panel
from fluidfit.report.result.record import Record

_HEIGHT = 2.7  # inches, without the legend
_VARIABLES = {"T": "temperature", "p": "pressure"}


def comparison_pictures(record: Record) -> list[Picture]:
    """Return one figure for each property that is compared, with a panel for each variable."""
    all_contents = comparison_contents(record)
    pictures = [_picture(contents, is_one_of_several=len(all_contents) > 1) for contents in all_contents]
    # A study's own figure of the same name takes the place of this one.
    taken = {slug(figure["name"]) for figure in record.summary.get("figures") or ()}
    return [picture for picture in pictures if slug(picture.name) not in taken]


def _picture(all_contents: list[FigureContents], is_one_of_several: bool) -> Picture:
    first = all_contents[0]
    panels = [panel(contents) for contents in all_contents]
    low, high = zip(*(each.y.limits or (0.0, 0.0) for each in panels), strict=True)
    y = replace(panels[0].y, limits=(min(low), max(high)))
    panels = [replace(each, y=replace(y, label="") if number else y) for number, each in enumerate(panels)]
    if len(panels) > 1:
        panels[1] = _with_own_dashes(panels[1], panels[0])
    return Picture(
        f"comparison-{first.measurand}" if is_one_of_several else "comparison",
        _caption(all_contents),
        panels,
        size=(PAGE_WIDTH if len(panels) > 1 else COLUMN_WIDTH, _HEIGHT),
        shared_axis="y" if len(panels) > 1 else None,
        synthetic=bool(first.record.summary.get("synthetic")),
    )


def _with_own_dashes(second: Panel, first: Panel) -> Panel:
    """Another correlation is drawn along isobars in one panel and isotherms in the other, but they share one legend."""

    def is_overlay(mark: Mark) -> TypeGuard[Curve]:
        return isinstance(mark, Curve) and mark.role == "overlay"

    dashes = {mark.label: mark.series for mark in first.marks if is_overlay(mark)}
    marks = [replace(m, series=dashes.setdefault(m.label, len(dashes))) if is_overlay(m) else m for m in second.marks]
    return replace(second, marks=marks)


def _caption(all_contents: list[FigureContents]) -> str:
    first = all_contents[0]
    axes = [_VARIABLES.get(contents.x, in_words(contents.x)) for contents in all_contents]
    against = axes[0] if len(axes) == 1 else f"(a) {axes[0]} and (b) {axes[1]}"
    of_fluid = f" of {first.record.correlation.fluid}" if first.record.correlation.fluid else ""
    others = counted(len(first.points.where(first.points.is_of_other_source).distinct("source")), "other source")
    text = (
        f"Deviations of the {in_words(first.measurand)}{of_fluid} from the correlation, against {against}, "
        f"for the data of this study and of {others}."
    )
    if any(series.prominence == "low" for series in series_of(first)):
        text += " The sources with the most points are named, and the others are grey."
    if first.record.summary["comparison"]["n_outside"]:
        text += " Points outside the range of the correlation are not shown."
    return text
