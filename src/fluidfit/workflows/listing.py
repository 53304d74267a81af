"""What `fluidfit list` shows: the forms and the published correlations."""

from collections.abc import Mapping, Sequence
from typing import Any

from fluidfit.core.number_formats import span
from fluidfit.core.schema import read_toml
from fluidfit.models import registry
from fluidfit.models.form import Form
from fluidfit.properties.quantities import quantity
from fluidfit.report.document import Document
from fluidfit.report.tables import ReportTable, Row, tabulate, text
from fluidfit.workflows.catalogue import published
from fluidfit.workflows.outcome import Outcome


def listing() -> Outcome:
    forms = [_described(form()) for form in registry.forms().values() if form.is_fittable]
    sets: list[dict[str, Any]] = []
    for name, path in published().items():
        stored = read_toml(path)
        known = {key: stored.get(key) for key in ("model", "fluid", "citation", "range")}
        sets.append({"name": name, "property": registry.forms()[stored["model"]].measurand, **known})
    blocks = [_form_table(forms), _setting_table(forms), _published_table(sets)]
    return Outcome("list", {"forms": forms, "correlations": sets}, Document("fluidfit", blocks), page_file="")


def _described(form: Form) -> dict[str, Any]:
    return {
        "name": form.name,
        "title": form.title,
        "property": None if form.is_general else form.measurand,
        "coefficients": {coefficient.name: coefficient.unit for coefficient in form.coefficients},
        "settings": [
            {"name": s.name, "default": s.default, "unit": s.unit, "choices": s.choices, "meaning": s.meaning}
            for s in form.declared_settings
        ],
    }


def _form_table(forms: Sequence[Row]) -> ReportTable:
    def coefficients(form: Row) -> list[str]:
        return [name if unit == "1" else f"{name} ({unit})" for name, unit in form["coefficients"].items()]

    return tabulate(
        "Forms",
        forms,
        text("--model", "name"),
        text("For", "title"),
        text("Coefficients", coefficients),
        note="--model auto chooses among these from the data.",
    )


def _setting_table(forms: Sequence[Row]) -> ReportTable:
    def default(setting: Row) -> str:
        return "from the data" if setting["default"] is None else f"{setting['default']} {setting['unit']}".strip()

    def meaning(setting: Row) -> str:
        choices = f": {' or '.join(setting['choices'])}" if setting["choices"] else ""
        return f"{setting['meaning']}{choices}"

    rows = [{**setting, "form": form["name"]} for form in forms for setting in form["settings"]]
    columns = (text("Form", "form"), text("--set", "name"), text("Default", default), text("Meaning", meaning))
    return tabulate("Settings", rows, *columns)


def _published_table(sets: Sequence[Row]) -> ReportTable:
    """Return the table, in which a paper's correlations share a row if they have the same property and range."""
    names: dict[tuple[str, str, str], list[str]] = {}
    for entry in sets:
        paper = entry["name"].split("/")[0]
        names.setdefault((paper, entry["property"], _range_text(entry["range"] or {})), []).append(entry["name"])
    rows = [{"Names": group, "Property": name, "Range": limits} for (_, name, limits), group in names.items()]
    note = "coolprop/NAME stands for any fluid of CoolProp."
    return tabulate("Published correlations", rows, text("Names"), text("Property"), text("Range"), note=note)


def _range_text(ranges: Mapping[str, Sequence[float]]) -> str:
    return ", ".join(
        f"{span([end / quantity(name).scale for end in ends])} {quantity(name).unit}" for name, ends in ranges.items()
    )
