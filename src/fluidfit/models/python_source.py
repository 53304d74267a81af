"""The Python code with which a form calculates its property. The Python export builds a module around it."""

import inspect
import keyword
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidfit.models.declarations import Coefficient, Values
from fluidfit.models.infix import infix
from fluidfit.models.printed_equation import PrintedEquation

_NAMES_IN_USE = ("np", "warnings", "float", "print")


@dataclass(frozen=True)
class PythonSource:
    """The body of the exported function. It may use numpy as `np`, and each argument under its symbol, in SI."""

    arguments: tuple[str, ...]  # the names of the quantities that the function takes
    result: str  # the expression that the function returns, in SI
    steps: Sequence[str] = ()  # statements that come before the result
    definitions: Sequence[str] = ()  # functions and constants for the module, whose names begin with an underscore
    remark: str = ""  # a note for the module's docstring
    warnings: Sequence[tuple[str, str]] = ()  # each is a condition that is tested after the steps, and its message
    # Most exported functions take (T, p). A density is passed by keyword, so that a pressure cannot be taken for it.
    density_by_keyword: bool = True


def identifier(name: str) -> str:
    """Return the name as a Python variable. An underscore is appended if Python or the module already uses it."""
    name = unicodedata.normalize("NFKC", name)
    is_taken = keyword.iskeyword(name) or name.rstrip("_") in _NAMES_IN_USE or name.startswith("_")
    return f"{name}_" if is_taken else name


def explicit_source(
    printed: PrintedEquation, coefficients: Sequence[Coefficient], values: Values, name: str = ""
) -> PythonSource:
    """Return code that defines an explicit equation as a function in its own units, and calls it from SI."""
    function = f"_{name or 'equation'}"
    units = {**printed.units, **{coefficient.name: coefficient.unit for coefficient in coefficients}}
    definition = _function(function, printed, {**printed.constants, **values}, units)
    arguments = []
    for variable in printed.inputs:
        symbol = identifier(variable.symbol)
        arguments.append(symbol if variable.scale == 1 else f"{symbol} / {variable.scale!r}")
    call = f"{function}({', '.join(arguments)})"
    if printed.result.scale != 1:
        call += f" * {printed.result.scale!r}"
    return PythonSource(tuple(variable.name for variable in printed.inputs), call, definitions=[definition])


def _function(function: str, printed: PrintedEquation, numbers: Values, units: Mapping[str, str]) -> str:
    equation, variables = printed.equation, (*printed.inputs, printed.result)
    lines = [f"def {function}({', '.join(identifier(variable.symbol) for variable in printed.inputs)}):"]
    if legend := ", ".join(f"{variable.symbol} in {variable.unit}" for variable in variables if variable.unit):
        lines.append(f'"""{legend}."""')
    for name, value in numbers.items():
        if name in equation.names:
            unit = units.get(name, "")
            comment = "" if unit in ("", "1", "SI") else f"  # {unit}"
            lines.append(f"{identifier(name)} = {float(value)!r}{comment}")
    for name, node in equation.steps:
        lines.append(f"{identifier(name)} = {infix(node, identifier, 'np.{}'.format, '**')}")
    lines.append(f"return {identifier(equation.steps[-1][0])}")
    return "\n    ".join(lines)


def function_sources(functions: Sequence[Callable[..., Any]]) -> list[str]:
    """Return the text of each function, to be copied into the module."""
    return [inspect.getsource(function) for function in functions]


def dictionary_source(name: str, numbers: Mapping[str, Any]) -> str:
    """Return the statement that defines a dictionary of numbers, lists and matrices."""
    lines = [f"{name} = {{"]
    for key, value in numbers.items():
        if np.ndim(value) == 2:
            lines += [f'    "{key}": [', *(f"        {row}," for row in value), "    ],"]
        else:
            lines.append(f'    "{key}": {np.asarray(value, float).tolist()},')
    return "\n".join([*lines, "}"])
