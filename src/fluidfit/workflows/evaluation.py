"""A correlation's values on a grid of states that a user has typed."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import notices_to_json
from fluidfit.models.correlation import evaluate, form_of, states, warnings_at
from fluidfit.models.form import Form
from fluidfit.properties.quantities import QUANTITIES, Quantity, quantity, users_name
from fluidfit.properties.symbols import heading, unit_text
from fluidfit.report.document import Document
from fluidfit.report.tables import Column, ReportTable, number, rounded_number, rows_of, tabulate, text
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.typed_states import MAX_STATES, mixed_unit_warnings, read_values

_SPREAD = (
    "The spread is the standard deviation between laboratories. Neither includes an error that all laboratories share."
)


def evaluate_grid(name: str, typed: Mapping[str, str], phase: str) -> Outcome:
    """Evaluate a correlation at every combination of the `typed` values. The first input varies most slowly."""
    correlation = load(name)
    form = form_of(correlation)
    # A symbol such as rho stands for its quantity, unless a formula has a column of that very name.
    names = {known.symbol: known.name for known in QUANTITIES.values() if known.symbol not in form.inputs}
    typed = {form.column_name(key): text for key, text in typed.items()}
    axes = {names.get(key, key): read_values(text, names.get(key, key)) for key, text in typed.items()}
    if prod(map(len, axes.values())) > MAX_STATES:
        raise InputError(f"The grid has more than {MAX_STATES} states. Take larger steps.")
    if missing := [key for key in form.state if key not in axes and not set(form.inputs) <= set(axes)]:
        flags = " and ".join(f"-{key}" if key in ("T", "p") else f"--at {users_name(key)}=VALUES" for key in missing)
        components = "x1" in missing and form.context.get("components")
        whose = f" x1 is the mole fraction of {components[0]}. No other fraction can be given." if components else ""
        raise InputError(f"{form.name} needs {flags}.{whose}")
    given = dict(zip(axes, (axis.ravel() for axis in np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    table = states(correlation, given, phase)
    columns = {**given, **evaluate(correlation, table)}
    notices = [*mixed_unit_warnings(typed), *warnings_at(correlation, table, columns[form.measurand])]
    of_fluid = f" of {correlation.fluid}" if correlation.fluid else ""
    title = f"{form.measurand.replace('_', ' ')}{of_fluid}: {form.name}"
    document = Document(title, _tables(form, columns, list(given)), notices)
    points = rows_of({users_name(key): column.tolist() for key, column in columns.items()})
    summary = {"points": points, "warnings": notices_to_json(notices)}
    return Outcome(name, summary, document, page_file="", succeeded=bool(np.isfinite(columns[form.measurand]).all()))


def _tables(form: Form, columns: Mapping[str, Array], state: Sequence[str]) -> list[ReportTable]:
    """Return a table of the property, and then narrow tables of the derived quantities, which fit a terminal."""
    points = rows_of({name: column.tolist() for name, column in columns.items()})
    own, derived = quantity(form.measurand), {known.name: known for known in form.derived_quantities}
    uncertainties = {
        f"u_{own.name}": (
            "u(fit)",
            "u(fit) is the standard uncertainty that comes from the scatter of the data, in the same unit.",
        ),
        f"u_systematic_{own.name}": (
            "u(data)",
            "u(data) is the effect of their stated uncertainty, which does not average down.",
        ),
        f"spread_{own.name}": ("spread", _SPREAD),
    }
    if f"spread_{own.name}" in columns:
        uncertainties[f"u_{own.name}"] = ("u(fit)", "u(fit) is the standard uncertainty of the consensus.")

    def column(name: str) -> Column:
        if name in uncertainties:
            return rounded_number(uncertainties[name][0], name, own.scale, digits=2)
        known = derived.get(name) or quantity(name)
        if isinstance(points[0][name], str):  # such as the phase
            return text(_heading(known), name)
        return number(_heading(known), name, known.scale, digits=6)

    calculated = [name for name in columns if name not in state]
    first = [name for name in (own.name, *uncertainties) if name in calculated]
    of_derived = {f"u_{name}" for name in calculated}
    others = [name for name in calculated if name not in first and name not in of_derived]
    note = " ".join(meaning for name, (_, meaning) in uncertainties.items() if name in calculated)
    tables = [tabulate("", points, *map(column, (*state, *first)), note=note)]
    has_uncertainties = any(f"u_{name}" in columns for name in others)
    count = 2 if has_uncertainties else 3
    for start in range(0, len(others), count):
        shown = list(map(column, state))
        for name in others[start : start + count]:
            shown.append(column(name))
            if f"u_{name}" in columns:
                scale = (derived.get(name) or quantity(name)).scale
                shown.append(rounded_number("u(fit)", f"u_{name}", scale, digits=2))
        tables.append(tabulate("", points, *shown))
    return tables


def _heading(known: Quantity) -> str:
    if known.name in QUANTITIES or not known.unit:
        return heading(known.name)
    return f"{known.name.replace('_', ' ')} ({unit_text(known.unit)})"
