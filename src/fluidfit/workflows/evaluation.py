"""A correlation's values on a grid of states that a user has typed."""

import re
from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.number_formats import general, significant
from fluidfit.models.correlation import Correlation, evaluate, form_of, states, warnings_at
from fluidfit.properties.quantities import QUANTITIES, Quantity, quantity
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.properties.units import read_value
from fluidfit.report.document import Document
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome

MAX_STATES = 1_000_000
_BARE = re.compile(r"\s*[-+]?[\d.]+(e[-+]?\d+)?\s*", re.IGNORECASE)


def evaluate_grid(name: str, typed: Mapping[str, str], phase: str) -> Outcome:
    """`typed` holds each input's values as text. The first input is outermost."""
    correlation = load(name)
    form = form_of(correlation)
    names = {known.symbol: known.name for known in QUANTITIES.values()}
    axes = {names.get(key, key): read_values(text, names.get(key, key)) for key, text in typed.items()}
    if prod(map(len, axes.values())) > MAX_STATES:
        raise InputError(f"The grid has more than {MAX_STATES} states. Take larger steps.")
    if missing := [key for key in form.state if key not in axes and not set(form.inputs) <= set(axes)]:
        flags = " and ".join(f"-{key}" if key in ("T", "p") else f"--at {key}=VALUES" for key in missing)
        raise InputError(f"{form.name} needs {flags}.")
    given = dict(zip(axes, (axis.ravel() for axis in np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    table = states(correlation, given, phase)
    columns = {**given, **evaluate(correlation, table)}
    notices = [*_mixed_units(typed), *warnings_at(correlation, table, columns[form.measurand])]
    points = [dict(zip(columns, row, strict=True)) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]
    title = f"{form.measurand.replace('_', ' ')}{f' of {correlation.fluid}' * bool(correlation.fluid)}: {form.name}"
    document = Document(title, _grids(correlation, columns, list(given)), notices)
    summary = {"points": points, "warnings": notices_to_json(notices)}
    return Outcome(name, summary, document, page_file="", succeeded=bool(np.isfinite(columns[form.measurand]).all()))


def read_values(text: str, name: str) -> Array:
    """A list of numbers and of ranges `first:last:step`, in SI. A range has both its ends.

    >>> read_values("25degC,300:310:4", "T").tolist()
    [298.15, 300.0, 304.0, 308.0, 310.0]
    """
    return np.concatenate([_range(item, name) if ":" in item else [_number(item, name)] for item in text.split(",")])


def _number(text: str, name: str, difference: bool = False) -> float:
    if name in QUANTITIES:
        return read_value(text.strip(), name, quantity(name).unit, difference=difference)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name}: {text!r} is not a number.") from None


def _range(text: str, name: str) -> Array:
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(f"{name}: write a range as first:last:step, such as 300:400:25, not {text!r}.")
    first, last, step = _number(parts[0], name), _number(parts[1], name), abs(_number(parts[2], name, True))
    bare = [bool(_BARE.fullmatch(part)) for part in parts]
    # A bare step is in K or MPa, which is safe only if the ends' unit is of that size.
    unit = re.sub(r"^\s*[-+]?[\d.]+([eE][-+]?\d+)?", "", parts[0])
    is_step_clear = bare[2] == bare[0] or (bare[2] and _number(f"1{unit}", name, True) == _number("1", name, True))
    if bare[0] != bare[1] or not is_step_clear:
        raise InputError(f"{name}: in the range {text!r}, give every number its unit, or none.")
    if not 0 < step < np.inf or not abs(last - first) / step <= MAX_STATES:
        raise InputError(f"{name}: the step of {text!r} must be above zero, and give at most {MAX_STATES} values.")
    count = int(np.ceil(abs(last - first) / step - 1e-9))
    return np.append(first + np.sign(last - first) * step * np.arange(count), last)


def _mixed_units(typed: Mapping[str, str]) -> list[Notice]:
    return [
        Notice("mixed-units", f"In {text!r}, the numbers with no unit of their own are in {quantity(name).unit}.")
        for name, text in typed.items()
        if len({bool(_BARE.fullmatch(item.split(":")[0])) for item in text.split(",")}) > 1
    ]


def _grids(correlation: Correlation, columns: Mapping[str, Array], given: list[str]) -> list[ReportTable]:
    """The property first; what is derived from it follows in tables that fit a terminal."""
    form = form_of(correlation)
    derived = {known.name: known for known in form.derived_quantities}
    own = quantity(form.measurand)
    shown: dict[str, tuple[str, list[str]]] = {}
    for name, column in columns.items():
        is_u = name in (f"u_{own.name}", f"u_systematic_{own.name}")
        known = own if is_u else derived.get(name) or quantity(name)
        head = ("u(fit)" if name == f"u_{own.name}" else "u(data)") if is_u else _heading(known)
        shown[name] = (head, [_cell(value, known, is_u) for value in column.tolist()])

    def grid(names: list[str], note: str = "") -> ReportTable:
        heads, cells = zip(*(shown[name] for name in (*given, *names)), strict=True)
        return ReportTable("", heads, list(zip(*cells, strict=True)), note)

    meanings = {
        f"u_{own.name}": "u(fit) is the standard uncertainty that the scatter of the data leaves, in the same unit.",
        f"u_systematic_{own.name}": "u(data) is the effect of their stated uncertainty, which does not average down.",
    }
    first = [name for name in (own.name, *meanings) if name in columns and name not in given]
    others = [name for name in columns if name not in (*given, *first)]
    note = " ".join(meaning for name, meaning in meanings.items() if name in columns)
    return [grid(first, note), *(grid(others[start : start + 3]) for start in range(0, len(others), 3))]


def _heading(known: Quantity) -> str:
    if known.name in QUANTITIES or not known.unit:
        return heading(known.name)
    return f"{known.name.replace('_', ' ')} ({unit_text(known.unit)})"


def _cell(value: Any, known: Quantity, is_uncertainty: bool) -> str:
    if isinstance(value, str):
        return value
    return significant(value / known.scale, 2) if is_uncertainty else general(value / known.scale)
