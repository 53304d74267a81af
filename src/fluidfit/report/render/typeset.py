"""Equations as LaTeX. Only commands that matplotlib's mathtext also knows are used."""

import math
import re
import unicodedata
from typing import NamedTuple

from fluidfit.core.number_formats import exact
from fluidfit.models.equation import Equation
from fluidfit.models.expression import Call, Node, fold
from fluidfit.properties.quantities import is_added_property
from fluidfit.properties.symbols import letter as letter_of


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


# The Greek letters for which LaTeX has a command, each with the name of that command.
GREEK = {letter: _greek_name(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
_COMMANDS = {**GREEK, **{name: name for name in GREEK.values()}, "lam": "lambda"}
_SUM, _NEGATED, _PRODUCT, _FRACTION, _POWER, _ATOM = range(6)  # operator precedence, from the lowest
_LINE_LENGTH = 52  # in visible characters


class _Piece(NamedTuple):
    """A part of an expression as LaTeX, with the precedence of its outermost operator."""

    text: str
    precedence: int
    inline: str  # the same with a/b for each fraction, since a stacked fraction in an exponent is too small to read
    inline_precedence: int


def symbol(name: str) -> str:
    r"""Return the LaTeX for a name in an equation.

    >>> print(symbol("beta1"), symbol("rho_ref"), symbol("Tc"), symbol("slope"))
    \beta_{1} \rho_{\mathrm{ref}} T_{\mathrm{c}} \mathrm{slope}
    """
    base, index = _split(name)
    is_letter = len(base) == 1 and base.isascii() and base.isalpha()
    if base in _COMMANDS:
        letter = f"\\{_COMMANDS[base]}"
    elif is_letter:
        letter = base
    else:
        letter = _upright(base)
    if not index:
        return letter
    if index in _COMMANDS:
        return f"{letter}_{{\\{_COMMANDS[index]}}}"
    return f"{letter}_{{{index if index.isascii() and index.isdigit() else _upright(index)}}}"


def letters(name: str) -> tuple[str, str]:
    """Return a name's letter and its subscript as plain text, for an HTML page.

    >>> letters("rho_ref")
    ('ρ', 'ref')
    """
    base, index = _split(name)
    return next((letter for letter, command in GREEK.items() if command == _COMMANDS.get(base)), base), index


def _split(name: str) -> tuple[str, str]:
    """Split a name such as beta1, rho_ref or Tc into its letter and its subscript."""
    if is_added_property(name):  # a formula has its full name, which is typeset as its usual letter
        name = letter_of(name)
    match = re.fullmatch(r"([^\W\d_]+)(?:(\d+)|_([^\W_]+))", name) or re.fullmatch(r"(T|p|rho)([bcr])()", name)
    return (match[1], match[2] or match[3]) if match else (name, "")


def _upright(word: str) -> str:
    parts = []
    for character in word:
        if character in GREEK:
            parts.append(f"{{\\{GREEK[character]}}}")
        else:
            parts.append(character if character.isascii() else f"[U{ord(character):04X}]")
    return "\\mathrm{" + "".join(parts).replace("_", r"\_") + "}"


def number(text: str) -> str:
    r"""Return the LaTeX for a number that is given as text.

    >>> print(number("5.55e7"))
    5.55\times10^{7}
    """
    mantissa, _, power = text.partition("e")
    return rf"{mantissa}\times10^{{{int(power)}}}" if power else mantissa


def equation_lines(equation: Equation) -> list[tuple[str, str]]:
    """Return the left and right side of each line. A long sum continues on lines whose left side is empty."""
    lines = []
    for name, node in equation.steps:
        parts = [""]
        for term in _terms(node):
            if parts[-1] and _length(parts[-1] + term) > _LINE_LENGTH:
                parts.append("")
            parts[-1] += term
        lines += [(symbol(name), f"= {parts[0]}"), *(("", rf"\quad{part}") for part in parts[1:])]
    return lines


def _terms(node: Node) -> list[str]:
    """Return the terms of a sum, each with its sign. A line may be broken between them."""
    if isinstance(node, Call) and node.operation in ("+", "-"):
        last = fold(node.arguments[1], _leaf, _apply)
        return [*_terms(node.arguments[0]), f" {node.operation} {_bracketed(last.text, last.precedence, _PRODUCT)}"]
    return [fold(node, _leaf, _apply).text]


def _length(text: str) -> int:
    """Estimate how many characters this LaTeX prints."""
    return len(re.sub(r"\\(left|right|mathrm|dfrac|,)|[{}^_ ]|(?<=\\)[a-z]+", "", text))


def _leaf(leaf: float | str) -> _Piece:
    if isinstance(leaf, str):
        text = symbol(leaf)
    elif leaf == math.pi:
        text = r"\pi"
    else:
        text = number(exact(leaf))
    precedence = _PRODUCT if r"\times" in text else _ATOM
    return _Piece(text, precedence, text, precedence)


def _apply(operation: str, *pieces: _Piece) -> _Piece:
    inline = _joined(operation, [(piece.inline, piece.inline_precedence) for piece in pieces])
    if operation == "/":
        return _Piece(rf"\dfrac{{{pieces[0].text}}}{{{pieces[1].text}}}", _FRACTION, *inline)
    parts = [(piece.text, piece.precedence) for piece in pieces]
    if operation == "**":
        parts[1] = (pieces[1].inline, pieces[1].inline_precedence)
    return _Piece(*_joined(operation, parts), *inline)


def _joined(operation: str, parts: list[tuple[str, int]]) -> tuple[str, int]:
    """Return the LaTeX and the precedence of an operation, given those of its arguments."""
    first, last = parts[0], parts[-1]
    match operation:
        case "+" | "-":
            return f"{first[0]} {operation} {_bracketed(*last, _PRODUCT)}", _SUM
        case "neg":
            return f"-{_bracketed(*first, _PRODUCT)}", _SUM if "/" in first[0] else _NEGATED
        case "*":
            right = _bracketed(*last, _PRODUCT)
            left = first[0] if first[1] == _NEGATED else _bracketed(*first, _FRACTION if "/" in first[0] else _PRODUCT)
            is_mixed_number = left[-1].isdigit() and re.match(r"\\dfrac\{\d", right)
            times = r"\times " if right[0].isdigit() or is_mixed_number else r"\,"
            return left + times + right, _NEGATED if first[1] == _NEGATED else _PRODUCT
        case "/":
            return f"{_bracketed(*first, _PRODUCT)}/{_bracketed(*last, _POWER)}", _PRODUCT
        case "**":
            return f"{_bracketed(*first, _ATOM)}^{{{last[0]}}}", _POWER
        case "sqrt":
            return rf"\sqrt{{{first[0]}}}", _POWER
        case "abs":
            return rf"\left|{first[0]}\right|", _ATOM
    name = {"log": "ln", "log10": "log_{10}"}.get(operation, operation)
    return rf"\{name}\left({first[0]}\right)", _POWER


def _bracketed(text: str, precedence: int, needed: int) -> str:
    return text if precedence >= needed else rf"\left({text}\right)"
