"""What `fluidfit list` shows: the forms and the published correlations."""

from typing import Any

from fluidfit.core.schema import read_toml
from fluidfit.models import registry
from fluidfit.models.form import Form
from fluidfit.properties.quantities import quantity
from fluidfit.report.document import Block, Document
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.catalogue import published
from fluidfit.workflows.outcome import Outcome


def listing() -> Outcome:
    forms = [_described(form()) for form in registry.forms().values() if form.is_fittable]
    sets: list[dict[str, Any]] = []
    for name, path in published().items():
        stored = read_toml(path)
        known = {key: stored.get(key) for key in ("model", "fluid", "citation", "range")}
        sets.append({"name": name, "property": registry.forms()[stored["model"]].measurand, **known})
    blocks: list[Block] = [
        ReportTable("Forms", ["--model", "For", "Coefficients"], [[f["name"], f["title"], _units(f)] for f in forms]),
        ReportTable(
            "Settings",
            ["Form", "--set", "Default", "Meaning"],
            [[form["name"], *_setting(setting)] for form in forms for setting in form["settings"]],
        ),
        ReportTable(
            "Published correlations",
            ["Names", "Property", "Range"],
            _published_rows(sets),
            "coolprop/NAME stands for any fluid of CoolProp.",
        ),
    ]
    return Outcome("list", {"forms": forms, "correlations": sets}, Document("fluidfit", blocks), page_file="")


def _described(form: Form) -> dict[str, Any]:
    return {
        "name": form.name,
        "title": form.title,
        "property": form.measurand,
        "coefficients": {coefficient.name: coefficient.unit for coefficient in form.coefficients},
        "settings": [
            {"name": s.name, "default": s.default, "unit": s.unit, "choices": s.choices, "meaning": s.meaning}
            for s in form.declared_settings
        ],
    }


def _published_rows(sets: list[dict[str, Any]]) -> list[list[str]]:
    """Sets that differ only in their names share a row."""
    rows: dict[tuple[str, str, str], list[str]] = {}
    for entry in sets:
        rows.setdefault((entry["name"].split("/")[0], entry["property"], _span(entry["range"] or {})), []).append(
            entry["name"]
        )
    return [[", ".join(names), measurand, span] for (_, measurand, span), names in rows.items()]


def _units(form: dict[str, Any]) -> str:
    return ", ".join(name if unit == "1" else f"{name} ({unit})" for name, unit in form["coefficients"].items())


def _setting(setting: dict[str, Any]) -> list[str]:
    default = "from the data" if setting["default"] is None else f"{setting['default']} {setting['unit']}".strip()
    choices = f": {' or '.join(setting['choices'])}" if setting["choices"] else ""
    return [setting["name"], default, setting["meaning"] + choices]


def _span(spans: dict[str, list[float]]) -> str:
    known = {quantity(name): span for name, span in spans.items()}
    return ", ".join(f"{low / q.scale:g} to {high / q.scale:g} {q.unit}" for q, (low, high) in known.items())
