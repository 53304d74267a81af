"""What stands under a figure whose study gives it no caption."""

from fluidfit.report.result.phrases import in_words as words
from fluidfit.report.result.plots.panels import is_relative
from fluidfit.report.result.plots.contents import Plan

_VARIABLES = {"T": "temperature", "p": "pressure", "": "their order in the data"}


def caption(plan: Plan) -> str:
    summary = plan.record.summary
    text = plan.spec.caption or _described(plan)
    is_unsaid = summary.get("synthetic") and "synthetic" not in text.casefold()
    return f"{text} Synthetic data, not measurements." if is_unsaid else text


def _described(plan: Plan) -> str:
    record = plan.record
    x = _VARIABLES.get(plan.x, words(plan.x))
    of_fluid = f" of {record.correlation.fluid}" if record.correlation.fluid else ""
    if plan.spec.kind == "states":
        return f"The states of the data{of_fluid}: {_VARIABLES.get(plan.y, words(plan.y))} against {x}."
    subject = f"{words(plan.measurand)}{of_fluid}"
    if plan.spec.kind == "property":
        text = f"The {subject} against {x}: the data and the correlation."
    else:
        text = f"Deviations of the {subject} from the correlation, against {x}."
        if not is_relative(plan):
            text += " They are differences, since the values reach zero and percentages would mislead."
    if (record.table.label("role") == "added").any() and not plan.points.has_role("added").any():
        text += " The points that were added to steer the fit are not drawn."
    return text
