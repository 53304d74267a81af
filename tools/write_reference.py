"""Writes the pages of docs/reference/ that repeat what the code says. Run it with `make reference`.

To change such a page, change its text in the code: the help of a command, the docstring below a key of a study, the
first paragraph of a form's docstring, the record of a property, or the meaning of a warning code.
"""

import ast
import inspect
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import click
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fluidfit import features
from fluidfit.cli.main import cli
from fluidfit.core.warning_codes import CODES_BY_TOPIC, Severity
from fluidfit.models import registry
from fluidfit.properties.quantities import PROPERTIES, quantity
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.workflows.compared_data import CompareEntry
from fluidfit.workflows.points import Deviation, PointsStudy
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.study import Check, Claim, Measure, Study

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
Model = type[BaseModel]


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(" ".join(cell.split()) for cell in line) + " |" for line in lines)


def code(names: Iterable[str], separator: str = ", ") -> str:
    return separator.join(f"`{name}`" for name in names)


def summary(documented: Any) -> str:
    """Return the first paragraph of a docstring."""
    return " ".join((documented.__doc__ or "").split("\n\n")[0].split())


def commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "`fluidfit COMMAND --help` prints the same text as this page. Add `--debug` to any command to see where in the "
        "code an error arose.\n[Warnings](warnings.md) explains the exit status, and "
        "[the result file](result.md#what---json-prints) lists what `--json` prints."
    )
    yield from _command_sections(click.Context(cli, info_name="fluidfit"))


def _command_sections(parent: click.Context) -> Iterator[str]:
    for name in parent.command.list_commands(parent):
        command = parent.command.get_command(parent, name)
        context = click.Context(command, parent, info_name=name)
        if isinstance(command, click.Group):
            yield from _command_sections(context)
            continue
        yield f"## {context.command_path.removeprefix('fluidfit ')}"
        yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
        yield inspect.cleandoc(command.help)
        records = filter(None, (p.get_help_record(context) for p in command.params if isinstance(p, click.Option)))
        yield table(("flag", "meaning"), [_flag_row(*record) for record in records])


def _flag_row(usage: str, help_text: str) -> tuple[str, str]:
    """click writes the choices of a flag as [a|b]. A bar would end the cell, so they move into the meaning."""
    flag, _, choices = usage.removesuffix("]").partition(" [")
    text = re.sub(r"(--[a-z-]+)", r"`\1`", help_text)
    if choices:
        return f"`{flag} CHOICE`", f"{code(choices.split('|'), ' or ')}. {text}"
    return f"`{usage}`", text


# The tables that several kinds of study share, with their headings.
SHARED_TABLES: dict[Model, str] = {
    Study: "Every study",
    PointsStudy: "Fits and comparisons",
    Source: "A source",
    Exclusion: "An exclusion",
    CompareEntry: "An entry of compare",
    Deviation: "The definition of a deviation",
    FigureSpec: "A figure",
    Claim: "A claim",
    Check: "A check",
}
MAIN_KINDS = ("fit", "compare", "budget")
PAGE_OF_KIND = {
    "blend": "../recipes/viscosity-blends.md",
    "budget": "../tutorials/budget-review.md",
    "clouding": "../recipes/clouding.md",
    "comparisons": "../theory/equations-of-state.md",
    "fit": "../theory/fitting.md",
    "group-contribution": "../theory/group-contribution.md",
    "normalised-viscosity": "../recipes/viscosity-blends.md",
    "piston-calibration": "../recipes/piston-viscometer.md",
    "piston-repeatability": "../recipes/piston-viscometer.md",
    "viscosity-of-fluids": "../theory/viscosity.md",
}


def study_keys() -> Iterator[str]:
    yield "# Keys of a study"
    yield (
        "[Studies](studies.md) shows how to write a study file. This page lists every key. A key with no default may "
        "be left out, unless it is marked as required.\nIn TOML, a *table* is a group of keys, such as "
        "`{ T = 300, p = 0.1 }`. Each entry of a *list of tables* starts with a heading such as `[[sources]]`."
    )
    headings = dict(SHARED_TABLES)
    for model, heading in SHARED_TABLES.items():
        yield f"## {heading}"
        yield from _key_tables(model, heading, headings)
    for kind in dict.fromkeys([*MAIN_KINDS, *features.STUDY_KINDS]):
        module = features.load(features.STUDY_KINDS, kind, "kind of study")
        yield f"## Kind {kind}"
        if module.Spec.model_fields.keys() != Study.model_fields.keys():
            link = f" See [the page on it]({PAGE_OF_KIND[kind]})." if kind in PAGE_OF_KIND else ""
            yield summary(module) + link
        yield from _key_tables(module.Spec, kind, headings)
    yield "## Measures"
    yield "A measure is a table. Its key `kind` is one of the following, and is `result` if you leave it out."
    for kind in features.MEASURES:
        module = features.load(features.MEASURES, kind, "kind of measure")
        yield from (f"### Measure {kind}", summary(module), *_key_tables(module.Spec, kind, headings))


def _key_tables(model: Model, owner: str, headings: dict[Model, str]) -> Iterator[str]:
    """Yield the keys of a model, and then those of each table inside it that has no heading yet."""
    base = next((base for base in model.__mro__[1:] if base in SHARED_TABLES), None)
    inherited = base.model_fields if base else {}
    own = {
        name: field
        for name, field in model.model_fields.items()
        if name not in inherited or meaning(model, name) != meaning(base, name)
    }
    inner = {part: name for name, field in own.items() for part in _models(field.annotation) if part not in headings}
    headings |= {part: f"{name} in {owner}" for part, name in inner.items()}
    if base:
        yield f"It has the keys of [{headings[base].lower()}]({_anchor(headings[base])})" + (
            ", and these:" if own else ", and no others."
        )
    rows = [(f"`{n}`", _type(f.annotation, headings), _default(f), meaning(model, n)) for n, f in own.items()]
    if rows:
        width = 4 if any(row[3] for row in rows) else 3
        yield table(("key", "type", "default", "meaning")[:width], [row[:width] for row in rows])
    for part in inner:
        yield f"### {headings[part]}"
        yield from _key_tables(part, owner, headings)


def meaning(model: Model, key: str) -> str:
    """Return the docstring below a key. pydantic could collect these, but then every run would parse the source."""
    for owner in model.__mro__:
        if key in inspect.get_annotations(owner):
            for field, below in pairwise(ast.parse(inspect.getsource(owner)).body[0].body):
                if isinstance(field, ast.AnnAssign) and field.target.id == key and isinstance(below, ast.Expr):
                    return below.value.value
    return ""


def _models(annotation: Any) -> Iterator[Model]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models(part)


def _anchor(heading: str) -> str:
    return "#" + heading.lower().replace(" ", "-")


def _type(annotation: Any, headings: dict[Model, str]) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type(parts[0], headings)
    if origin is Literal:
        return code(map(json.dumps, parts))
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_type(part, headings) for part in parts if part is not NoneType))
    if origin is list:
        return "list of " + re.sub(r"\b(table|number|text|measure)\b", r"\1s", _type(parts[0], headings), count=1)
    if origin in (dict, tuple):
        return "table" if origin is dict else "two numbers"
    if annotation in headings:
        return f"[table]({_anchor(headings[annotation])})"
    plain = {str: "text", float: "number", int: "whole number", bool: "`true`, `false`"}
    return "[measure](#measures)" if annotation is Measure else plain[annotation]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    is_empty = field.default in (None, "", [], {}) or isinstance(field.default, BaseModel)
    return "" if is_empty else f"`{json.dumps(field.default)}`"


def forms() -> Iterator[str]:
    yield "# Forms"
    yield (
        "A form is a built-in equation. Choose one with `--model NAME`, or "
        "[let the data choose](../recipes/forms.md). Change a setting with `--set NAME=VALUE`.\n"
        "Where the number of terms or the property can vary, the coefficients that are listed are an example.\n"
        "The theory pages explain the forms for "
        "[density](../theory/density.md), [viscosity](../theory/viscosity.md) and "
        "[conductivity](../theory/conductivity.md), and a recipe explains those for [mixtures](../recipes/mixtures.md)."
    )
    fittable = {name: form() for name, form in sorted(registry.forms().items()) if form.is_fittable}
    yield table(("form", "for"), [(f"[`{name}`](#{name})", form.title) for name, form in fittable.items()])
    for name, form in fittable.items():
        yield f"## {name}"
        yield f"For {form.title}." + (f"\n\n{summary(form)}" if " = " in summary(form) else "")
        if form.coefficients:
            units = (f"`{c.name}`" + ("" if c.unit == "1" else f" ({c.unit})") for c in form.coefficients)
            yield f"Coefficients: {', '.join(units)}."
        rows = [
            (
                f"`{s.name}`",
                "from the data" if s.default is None else code([json.dumps(s.default).strip('"')]),
                s.meaning
                + (f", in {s.unit}" if s.unit else "")
                + (f": {code(s.choices, ' or ')}" if s.choices else ""),
            )
            for s in form.declared_settings
        ]
        if rows:
            yield table(("setting", "default", "meaning"), rows)


def properties() -> Iterator[str]:
    yield "# Properties"
    yield (
        "Use a property's name with `--property` and in a study. It is also its key in JSON. JSON, Python and formulas "
        "use the SI unit.\nTables, figures and the ranges of `where` use the printed unit, which is the usual one in "
        "papers."
    )
    yield table(
        ("name", "in a formula", "SI unit", "printed unit", "routine uncertainty"),
        [
            (
                f"`{p.name}`",
                f"`{p.symbol}`",
                *("none" if unit in ("1", "") else unit for unit in (p.si_unit, p.unit)),
                f"{100 * p.routine_uncertainty:g} %",
            )
            for p in PROPERTIES.values()
        ],
    )
    yield (
        "The routine uncertainty is the relative standard uncertainty of ordinary laboratory work. It stands in for "
        "[data that state no uncertainty](warnings.md#data-with-no-uncertainty)."
    )
    yield "## Headings"
    yield (
        "A column is recognised by the name of its quantity, or by a heading such as these. Spaces and underscores "
        "do not matter.\n[Reading data](reading.md#headings-and-units) has the rules, and [Units](units.md) the units."
    )
    yield table(
        ("quantity", "headings", "only if one of its units follows", "units, for example"),
        [
            (f"`{q.name}`", code(q.headings[:7]), code(q.ambiguous_symbols), code(q.likely_units))
            for q in map(quantity, ("T", "p", *PROPERTIES))
        ],
    )


def warning_codes() -> Iterator[str]:
    yield "# Warning codes"
    yield "[Warnings](warnings.md) explains the three levels, and what it means that a code *stays* with a correlation."
    levels = {Severity.NOTE: "note", Severity.DOUBT: "doubt", Severity.FAILURE: "failure"}
    for topic, codes in CODES_BY_TOPIC.items():
        yield f"## {topic}"
        yield table(
            ("code", "level", "meaning"),
            [
                (f"`{name}`", levels[entry.severity] + ", stays" * entry.stays_with_correlation, entry.meaning)
                for name, entry in sorted(codes.items())
            ],
        )


def pages() -> dict[Path, str]:
    label = "<!-- `make reference` writes this page from the code. Change the text there. -->"
    return {
        FOLDER / f"{page.__name__.replace('_', '-')}.md": "\n\n".join([*page(), label]) + "\n"
        for page in (commands, study_keys, forms, properties, warning_codes)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
