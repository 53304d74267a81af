"""A module that needs only numpy, with one function named after the property."""

import textwrap
from collections.abc import Iterator

from fluidfit.core.errors import InputError
from fluidfit.core.number_formats import general
from fluidfit.models.correlation import Correlation, form_of, gaps_in, values_of
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.report.export._item import Exported, ExportItem, tolerated
from fluidfit.report.export._python_body import Body, body_of, identifier, symbol_of
from fluidfit.report.result.check_values import check_values

SUFFIX = ".py"
MARK = b", exported from fluidfit."

_CHECKS = """def _check(name, values, low, high, span):
    if values is not None and np.any((np.asarray(values) < low) | (np.asarray(values) > high)):
        warnings.warn(f"{name} is outside the correlation's range of {span}. Values may be far off.", stacklevel=3)


def _doubt(where, message):
    if np.any(where):
        warnings.warn(message, stacklevel=3)"""


def export(subject: ExportItem) -> Exported:
    correlation = subject.correlation
    try:
        body = body_of(correlation)
    except InputError as error:
        raise subject.refusal("Python", str(error)) from error
    function = identifier(form_of(correlation).measurand)
    parameters = _parameters(correlation, body)
    signature = f"{function}({', '.join(parameters)})"
    parts = [
        f'"""{_docstring(subject, body, function)}"""\n\nimport warnings\n\nimport numpy as np',
        "\n    ".join([f"def {signature}:", *_statements(correlation, body, parameters)]),
        *(text.rstrip() for text in body.definitions),
        _CHECKS,
    ]
    return Exported(("\n\n\n".join(parts) + "\n").encode(), f"It defines {signature}, in SI. {body.remark}".strip())


def _ordered(body: Body) -> list[str]:
    return sorted(body.arguments, key=lambda name: {"T": 0, "p": 1}.get(name, 2))


def _is_by_keyword(correlation: Correlation, body: Body) -> bool:
    """Where (T, p) is expected, a pressure must not pass for a density."""
    return "=" not in form_of(correlation).name and "density" in body.arguments


def _parameters(correlation: Correlation, body: Body) -> list[str]:
    symbols = [symbol_of(name) for name in _ordered(body)]
    if _is_by_keyword(correlation, body):
        return [*symbols[:-1], "*", symbols[-1]]
    # A correlation for one pressure is called like any other, and warns of a pressure that it does not hold at.
    return ["T", "p=None"] if symbols == ["T"] and form_of(correlation).measurand in QUANTITIES else symbols


def _units(names: list[str]) -> str:
    return ", ".join(f"{symbol_of(name)} in {quantity(name).si_unit}" for name in names if name in QUANTITIES)


def _statements(correlation: Correlation, body: Body, parameters: list[str]) -> list[str]:
    names = _ordered(body)
    symbols = ", ".join(map(symbol_of, names))
    units = _units([*names, form_of(correlation).measurand])
    lines = [f'"""Takes numbers or arrays{f": {units}" if units else ""}."""']
    if names:
        arrays = ", ".join(f"np.asarray({symbol_of(name)}, float)" for name in names)
        lines.append(f"{symbols} = np.broadcast_arrays({arrays})" if len(names) > 1 else f"{symbols} = {arrays}")
    lines += _range_checks(correlation, [*names, *["p"] * ("p=None" in parameters)])
    for gap in gaps_in(correlation):
        above = "" if gap.p_above is None else f" & (p > {float(gap.p_above)!r})"
        lines.append(f"_doubt((T > {float(gap.T[0])!r}) & (T < {float(gap.T[1])!r}){above}, {str(gap.message)!r})")
    steps = [
        *body.steps,
        *_range_checks(correlation, [name for name in form_of(correlation).inputs if name not in names]),
        *(f"_doubt({where}, {message!r})" for where, message in body.doubts),
        f"return np.asarray({body.value})[()]",
    ]
    if len(body.definitions) > 1:  # a solver tries branches on which there is no answer
        return [*lines, 'with np.errstate(all="ignore"):', *(f"    {step}" for step in steps)]
    return [*lines, *steps]


def _range_checks(correlation: Correlation, names: list[str]) -> Iterator[str]:
    for name in filter(correlation.range.__contains__, names):
        low, high = correlation.range[name]
        limits, symbol = ", ".join(f"{end:.9g}" for end in tolerated(correlation, name)), symbol_of(name)
        span = f"{general(low)} to {general(high)} {quantity(name).si_unit}".strip()
        yield f'_check("{symbol}", {symbol}, {limits}, "{span}")'


def _docstring(subject: ExportItem, body: Body, function: str) -> str:
    correlation = subject.correlation
    measurand, names = form_of(correlation).measurand, _ordered(body)
    facts = [*subject.facts(), ("Units", _units([*names, measurand]) or "those of the data")]
    facts += [("Note", body.remark)] * bool(body.remark)
    facts += [("Note", message) for _, message in body.doubts]
    lines = [_escaped(f"{' '.join(subject.title.split())}, exported from fluidfit."), ""]
    lines += [_escaped(_wrapped(f"{name}: {text}")) for name, text in facts]
    lines += ["", "Check values, which `python -m doctest` runs:", ""]
    checks = check_values(correlation, values_of(correlation))
    for row, value in enumerate(checks.get(measurand, ())):
        state = ", ".join(f"{symbol_of(name)}={checks[name][row]:.12g}" for name in names)
        lines += [f'>>> print(f"{{{function}({state}):.7g}}")', f"{value:.7g}"]
    return "\n".join([*lines, ""])


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 110, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)


def _escaped(text: str) -> str:
    """Text within a docstring, from which it can neither break out nor pass for an example to be run."""
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    return shown.replace("\\", "\\\\").replace('"""', '\\"\\"\\"').replace(">>>", "> > >")
