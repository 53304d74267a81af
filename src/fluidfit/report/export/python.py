"""The export to Python: a module that needs only numpy, with one function named after the property."""

import textwrap
from collections.abc import Iterator

from fluidfit.core.errors import InputError
from fluidfit.core.number_formats import span
from fluidfit.models.correlation import Correlation, form_of, gaps_in, range_with_margin, values_of
from fluidfit.models.form import Form
from fluidfit.models.python_source import PythonSource, identifier
from fluidfit.properties.quantities import QUANTITIES, quantity, users_name
from fluidfit.report.export._item import Exported, ExportItem
from fluidfit.report.result.check_values import check_values

SUFFIX = ".py"
MARK = b", exported from fluidfit."

_CHECKS = """def _check(name, values, low, high, span):
    if values is not None and np.any((np.asarray(values) < low) | (np.asarray(values) > high)):
        warnings.warn(f"{name} is outside the correlation's range of {span}. Values may be far off.", stacklevel=3)


def _warn_if(condition, message):
    if np.any(condition):
        warnings.warn(message, stacklevel=3)"""


def export(item: ExportItem) -> Exported:
    form = form_of(item.correlation)
    try:
        source = form.python_source(values_of(item.correlation))
    except InputError as error:
        raise item.refusal("Python", str(error)) from error
    function = identifier(users_name(form.measurand))
    parameters = _parameters(form, source)
    signature = f"{function}({', '.join(parameters)})"
    parts = [
        f'"""{_docstring(item, source, function)}"""\n\nimport warnings\n\nimport numpy as np',
        "\n    ".join([f"def {signature}:", *_statements(item.correlation, source, parameters)]),
        *(text.rstrip() for text in source.definitions),
        _CHECKS,
    ]
    return Exported(("\n\n\n".join(parts) + "\n").encode(), f"It defines {signature}, in SI. {source.remark}".strip())


def _arguments(source: PythonSource) -> list[str]:
    """Return the names of the function's arguments, with T first and p second."""
    return sorted(source.arguments, key=lambda name: {"T": 0, "p": 1}.get(name, 2))


def _variable(name: str) -> str:
    """Return the Python variable that holds the quantity `name`."""
    return identifier(quantity(name).symbol)


def _parameters(form: Form, source: PythonSource) -> list[str]:
    variables = [_variable(name) for name in _arguments(source)]
    if source.density_by_keyword and "density" in source.arguments:
        return [*variables[:-1], "*", variables[-1]]
    if variables == ["T"] and form.measurand in QUANTITIES:
        # A correlation for one pressure accepts (T, p) like any other, and warns if p is outside its range.
        return ["T", "p=None"]
    return variables


def _units(names: list[str]) -> str:
    return ", ".join(f"{_variable(name)} in {quantity(name).si_unit}" for name in names if name in QUANTITIES)


def _statements(correlation: Correlation, source: PythonSource, parameters: list[str]) -> list[str]:
    """Return the lines of the function's body."""
    form, names = form_of(correlation), _arguments(source)
    units = _units([*names, form.measurand])
    lines = [f'"""Takes numbers or arrays: {units}."""' if units else '"""Takes numbers or arrays."""']
    if names:
        variables = ", ".join(_variable(name) for name in names)
        arrays = ", ".join(f"np.asarray({_variable(name)}, float)" for name in names)
        lines.append(f"{variables} = np.broadcast_arrays({arrays})" if len(names) > 1 else f"{variables} = {arrays}")
    lines += _range_checks(correlation, [*names, "p"] if "p=None" in parameters else names)
    for gap in gaps_in(correlation):
        condition = f"(T > {float(gap.T[0])!r}) & (T < {float(gap.T[1])!r})"
        if gap.p_above is not None:
            condition += f" & (p > {float(gap.p_above)!r})"
        lines.append(f"_warn_if({condition}, {str(gap.message)!r})")
    steps = [
        *source.steps,
        *_range_checks(correlation, [name for name in form.inputs if name not in names]),
        *(f"_warn_if({condition}, {message!r})" for condition, message in source.warnings),
        f"return np.asarray({source.result})[()]",
    ]
    # More than one definition means a solver. It also tries a phase that does not exist, of which numpy would warn.
    if len(source.definitions) > 1:
        return [*lines, 'with np.errstate(all="ignore"):', *(f"    {step}" for step in steps)]
    return [*lines, *steps]


def _range_checks(correlation: Correlation, names: list[str]) -> Iterator[str]:
    for name in names:
        if name in correlation.range:
            variable = _variable(name)
            low, high = range_with_margin(correlation, name)
            described = f"{span(correlation.range[name])} {quantity(name).si_unit}".strip()
            yield f'_check("{variable}", {variable}, {low:.9g}, {high:.9g}, "{described}")'


def _docstring(item: ExportItem, source: PythonSource, function: str) -> str:
    """Return the module's docstring: the facts about the correlation, and check values as doctests."""
    form, names = form_of(item.correlation), _arguments(source)
    facts = [*item.facts(), ("Units", _units([*names, form.measurand]) or "those of the data")]
    if source.remark:
        facts.append(("Note", source.remark))
    facts += [("Note", message) for _, message in source.warnings]
    lines = [_escaped(f"{' '.join(item.title.split())}, exported from fluidfit."), ""]
    lines += [_escaped(_wrapped(f"{name}: {text}")) for name, text in facts]
    lines += ["", "Check values, which `python -m doctest` runs:", ""]
    checks = check_values(item.correlation, values_of(item.correlation))
    for row, value in enumerate(checks.get(form.measurand, ())):
        state = ", ".join(f"{_variable(name)}={checks[name][row]:.12g}" for name in names)
        lines += [f'>>> print(f"{{{function}({state}):.7g}}")', f"{value:.7g}"]
    return "\n".join([*lines, ""])


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 110, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)


def _escaped(text: str) -> str:
    """Make a user's text safe in a docstring: it can neither end the docstring nor be run as a doctest."""
    printable = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    return printable.replace("\\", "\\\\").replace('"""', '\\"\\"\\"').replace(">>>", "> > >")
