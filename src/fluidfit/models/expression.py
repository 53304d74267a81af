"""Arithmetic expressions as trees. The parser accepts only listed operations, and never runs the text as code."""

from __future__ import annotations

import ast
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fluidfit.core.errors import InputError, suggest

MAX_LENGTH = 4000
MAX_DEPTH = 100
MAX_EXPONENT = 1000


@dataclass(frozen=True)
class Call:
    """An operator (`+ - * / ** neg`) or one of `FUNCTIONS`, applied to its arguments."""

    operation: str
    arguments: tuple[Node, ...]


Node = float | str | Call  # a number, a name, or a call


@dataclass(frozen=True)
class Operation:
    """A function, and its partial derivatives. Each of these is given the result, followed by the arguments."""

    function: Callable[..., Any]
    partials: tuple[Callable[..., Any], ...]


def one(*_: Any) -> float:
    """Return 1, the most common partial derivative. The chain rule recognises this function and skips it."""
    return 1.0


def _unary(function: Callable[..., Any], partial: Callable[..., Any]) -> Operation:
    return Operation(function, (partial,))


FUNCTIONS = {
    "exp": _unary(np.exp, lambda y, x: y),
    "log": _unary(np.log, lambda y, x: 1 / x),
    "log10": _unary(np.log10, lambda y, x: 1 / (x * math.log(10))),
    "sqrt": _unary(np.sqrt, lambda y, x: 0.5 / y),
    "abs": _unary(np.abs, lambda y, x: np.sign(x)),
    "sin": _unary(np.sin, lambda y, x: np.cos(x)),
    "cos": _unary(np.cos, lambda y, x: -np.sin(x)),
    "tan": _unary(np.tan, lambda y, x: 1 + y * y),
    "arcsin": _unary(np.arcsin, lambda y, x: 1 / np.sqrt(1 - x * x)),
    "arccos": _unary(np.arccos, lambda y, x: -1 / np.sqrt(1 - x * x)),
    "arctan": _unary(np.arctan, lambda y, x: 1 / (1 + x * x)),
    "sinh": _unary(np.sinh, lambda y, x: np.cosh(x)),
    "cosh": _unary(np.cosh, lambda y, x: np.sinh(x)),
    "tanh": _unary(np.tanh, lambda y, x: 1 - y * y),
}
OPERATIONS = {
    **FUNCTIONS,
    "neg": _unary(np.negative, lambda y, x: -1.0),
    "+": Operation(np.add, (one, one)),
    "-": Operation(np.subtract, (one, lambda y, a, b: -1.0)),
    "*": Operation(np.multiply, (lambda y, a, b: b, lambda y, a, b: a)),
    "/": Operation(np.divide, (lambda y, a, b: 1 / b, lambda y, a, b: -y / b)),
    # 0**b is zero for every positive b, so its derivative with respect to b is zero too. Hence log(1) where a = 0.
    "**": Operation(np.power, (lambda y, a, b: b * a ** (b - 1), lambda y, a, b: y * np.log(a + (a == 0)))),
}
_ALIASES = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}

T = TypeVar("T")


def parse(text: str) -> Node:
    """Return the tree of an expression. Both `^` and `**` mean a power, and `pi` is the number π.

    >>> parse("a + x^2")
    Call(operation='+', arguments=('a', Call(operation='**', arguments=('x', 2.0))))
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula has {len(text)} characters; the limit is {MAX_LENGTH}.")
    source = " ".join(text.replace("^", "**").replace("−", "-").split())
    try:
        if "#" in source:  # Python would drop the rest as a comment
            raise SyntaxError
        with warnings.catch_warnings(action="error"):
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(
            f"Cannot read the formula {source!r:.200}. Check its brackets, write each product with *, "
            "and write lambda as lam."
        ) from error
    return _converted(tree.body, 0)


def _converted(node: ast.expr, depth: int) -> Node:
    if depth > MAX_DEPTH:
        raise InputError(f"The formula is nested more than {MAX_DEPTH} deep. Use fewer terms.")
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if abs(value) > 1e308:
                raise InputError("The formula holds a number that is too large to calculate with.")
            return float(value)
        case ast.Name(id=name) if name not in FUNCTIONS and not name.startswith("__"):
            return math.pi if name == "pi" else name
        case ast.UnaryOp(op=ast.UAdd()):
            return _converted(node.operand, depth + 1)
        case ast.UnaryOp(op=ast.USub()):
            return _call("neg", _converted(node.operand, depth + 1))
        case ast.BinOp() if type(node.op) in _OPERATORS:
            left, right = _converted(node.left, depth + 1), _converted(node.right, depth + 1)
            return _call(_OPERATORS[type(node.op)], left, right)
        case ast.Call(func=ast.Name(id=name)):
            name = _ALIASES.get(name, name)
            if name not in FUNCTIONS:
                raise InputError(f"Unknown function {name!r} in the formula. {suggest(name, FUNCTIONS)}")
            if len(node.args) != 1 or node.keywords:
                raise InputError(f"{name}() in the formula takes one argument.")
            return _call(name, _converted(node.args[0], depth + 1))
    raise InputError(
        "A formula may hold only numbers, names, + - * / ^, brackets and calls of these functions: "
        f"{', '.join(FUNCTIONS)}. Check character {node.col_offset + 1} of the expression."
    )


def _call(operation: str, *arguments: Node) -> Node:
    call = Call(operation, arguments)
    if not names(call) and not np.isfinite(_constant(call)):
        raise InputError("A constant part of the formula is infinite or undefined. Check its numbers.")
    if operation == "**" and not names(arguments[1]) and abs(_constant(arguments[1])) > MAX_EXPONENT:
        raise InputError(f"The formula has an exponent above {MAX_EXPONENT}. Check its numbers.")
    return call


def _constant(node: Node) -> float:
    with np.errstate(all="ignore"):
        return float(evaluate(node, {}))


def fold(node: Node, leaf: Callable[[float | str], T], apply: Callable[..., T]) -> T:
    """Reduce the tree to one result: call `leaf` on each number or name, and `apply` on each operation.

    `apply` is given the name of the operation, followed by the results for its arguments.
    """
    if isinstance(node, Call):
        return apply(node.operation, *(fold(argument, leaf, apply) for argument in node.arguments))
    return leaf(node)


def names(node: Node) -> tuple[str, ...]:
    """Return the names in an expression, in the order in which they first appear."""
    if isinstance(node, Call):
        return tuple(dict.fromkeys(name for argument in node.arguments for name in names(argument)))
    return (node,) if isinstance(node, str) else ()


def evaluate(node: Node, known: Mapping[str, Any]) -> Any:
    """Return the value of an expression, given a number or an array for each name."""
    return fold(
        node,
        lambda leaf: known[leaf] if isinstance(leaf, str) else leaf,
        lambda operation, *arguments: OPERATIONS[operation].function(*arguments),
    )
