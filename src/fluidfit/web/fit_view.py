"""A fit or a comparison, as the page shows it. The words and the tables are those of the report."""

import math
from dataclasses import replace
from typing import Any

from fluidfit.core.arrays import Array
from fluidfit.core.notices import for_reading, is_routine
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.methods import method_names, method_title
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, calculated_at, form_of
from fluidfit.properties.quantities import quantity, users_name
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Block, Heading, PointTable, ScreenHint
from fluidfit.report.figures import Picture
from fluidfit.report.render.html import fragment_html, warnings_html
from fluidfit.report.result.page import verdict
from fluidfit.report.result.points import Points
from fluidfit.web.suggestions import in_page_words, suggestions_in
from fluidfit.workflows.listing import listing
from fluidfit.workflows.outcome import Outcome

_LABELS = ("source", "sheet", "block", "row", "role", "reason")


def choices() -> dict[str, Any]:
    """Return the forms, the methods and the published correlations among which the user can choose."""
    listed = listing().summary
    forms = [{**form, "serves": registry.forms()[form["name"]].serves} for form in listed["forms"]]
    methods = [{"name": name, "title": method_title(name)} for name in method_names()]
    published = [{"name": entry["name"], "property": entry["property"]} for entry in listed["correlations"]]
    return {"forms": forms, "methods": methods, "published": published}


def view(outcome: Outcome) -> dict[str, Any]:
    """Return what must follow every change at once: the verdict, the warnings, the points and the coefficients."""
    record = outcome.record
    assert record
    summary, everything, notices = record.summary, Points.of(record), for_reading(record.notices)
    form, warnings = form_of(record.correlation), [notice for notice in notices if not is_routine(notice)]
    return {
        "title": outcome.document.title,
        "verdict": verdict(everything),
        "fit": summary.get("fit"),
        "warnings": warnings_html([replace(notice, message=in_page_words(notice.message)) for notice in warnings]),
        "suggestions": [each for notice in warnings for each in suggestions_in(notice.message)],
        "notes": warnings_html([notice for notice in notices if is_routine(notice)]),
        "hints": [note for note in summary["notes"] if any("model" in each["keys"] for each in suggestions_in(note))],
        "state": [
            {"name": users_name(name), "heading": heading(name), "range": _range(summary, name)} for name in form.state
        ],
        "points": _points(everything.where(~everything.has_role("added"))),
        **{key: summary.get(key) for key in ("model", "settings", "property", "fluid", "coefficients", "statistics")},
    }


def _range(summary: Any, name: str) -> list[float]:
    return [end / quantity(name).scale for end in summary["range"].get(users_name(name), ())]


def _points(points: Points) -> dict[str, Any]:
    measurand = form_of(points.record.correlation).measurand
    deviations, label = points.deviations, "deviation/%"
    if has_absolute_deviations(measurand):
        deviations, label = (points.measured - points.calculated) / points.scale, heading(measurand, "Δ{}")
    variables = [
        {
            "name": users_name(name),
            "heading": heading(name),
            "varies": points.varies(name),
            "values": _listed(points.shown(name)),
        }
        for name in points.variables
    ]
    return {
        "variables": variables,
        "heading": heading(measurand),
        "deviation_heading": label,
        "measured": _listed(points.measured / points.scale),
        "calculated": _listed(points.calculated / points.scale),
        "deviation": _listed(deviations),
        "stated": _listed(points.stated_percent) if label.endswith("%") else None,
        "overlays": [
            {"label": name, "deviation": _listed(_deviation_of(other, points))}
            for name, other in points.record.overlays.items()
        ],
        "is_other": points.is_of_other_source.tolist(),
        **{name: points.label(name).tolist() for name in _LABELS},
    }


def _deviation_of(other: Correlation, points: Points) -> Array:
    """Return how far another correlation lies from this one, at each point."""
    values = calculated_at(other, points.table)[1]
    if has_absolute_deviations(form_of(other).measurand):
        return (values - points.calculated) / points.scale
    return points.record.convention.percent(values, points.calculated)


def _listed(values: Array) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def tables(outcome: Outcome) -> dict[str, Any]:
    """Return the sections of the report that hold no figures."""
    assert outcome.page
    sections: list[tuple[str, list[Block]]] = []
    for block in outcome.page().shown_blocks:
        if isinstance(block, Heading):
            sections.append((str(block), []))
        elif sections and not isinstance(block, Picture | PointTable | ScreenHint):
            sections[-1][1].append(block)
    return {"sections": [{"title": title, "html": fragment_html(blocks)} for title, blocks in sections if blocks]}
