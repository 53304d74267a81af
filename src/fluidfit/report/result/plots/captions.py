"""The captions of a result's figures."""

from fluidfit.report.result.phrases import in_words
from fluidfit.report.result.plots.contents import FigureContents

_VARIABLES = {"T": "temperature", "p": "pressure", "": "their order in the data"}


def caption(contents: FigureContents) -> str:
    """Return the caption that the study gives, or else a description of the figure."""
    return contents.spec.caption or _description(contents)


def _description(contents: FigureContents) -> str:
    record = contents.record
    x, y = (_VARIABLES.get(name, in_words(name)) for name in (contents.x, contents.y))
    of_fluid = f" of {record.correlation.fluid}" if record.correlation.fluid else ""
    if contents.spec.kind == "states":
        return f"The states of the data{of_fluid}: {y} against {x}."
    measurand = f"{in_words(contents.measurand)}{of_fluid}"
    if contents.spec.kind == "property":
        text = f"The {measurand} against {x}: the data and the correlation."
    else:
        text = f"Deviations of the {measurand} from the correlation, against {x}."
        if not contents.in_percent:
            text += " They are absolute differences, because percentages mislead for values that can reach zero."
    if (record.table.label("role") == "added").any() and not contents.points.has_role("added").any():
        text += " The points that were added to guide the fit are not drawn."
    return text
