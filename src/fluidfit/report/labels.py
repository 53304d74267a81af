"""The labels of a figure's axes and legend.

A string is always text and is shown letter by letter, so a user's words can go into a label as they are.
Mathematics must be wrapped in `Math`. A label that mixes the two is a tuple of its parts.
"""

import re
from dataclasses import dataclass

from fluidfit.fitting.deviations import Convention
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import unit_text

_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPTS = str.maketrans(_SUPERSCRIPTS, "-0123456789")


@dataclass(frozen=True)
class Math:
    """LaTeX without the dollar signs. Never put a user's words in it."""

    latex: str


Label = str | Math | tuple[str | Math, ...]


def axis_label(name: str) -> Label:
    """Return the symbol of a quantity over its unit. `name` may also be the heading of a user's column.

    >>> axis_label("p"), axis_label("cost in $")
    ((Math(latex='p'), '/', 'MPa'), 'cost in $')
    """
    if name == "x1":
        return Math("x_1")
    known = quantity(name)
    return over(Math(known.latex) if known.latex else name, known.unit)


def over(symbol: str | Math, unit: str) -> Label:
    """Return a symbol, or some words, divided by a unit.

    >>> over("bias", "kg/m3")
    ('bias', '/(', 'kg·m', Math(latex='^{-3}'), ')')
    """
    if unit in ("", "1"):
        return symbol
    text = unit_text(unit)
    parts: list[str | Math] = []
    for part in filter(None, re.split(f"([{_SUPERSCRIPTS}]+)", text)):
        is_power = part[0] in _SUPERSCRIPTS
        parts.append(Math(f"^{{{part.translate(_FROM_SUPERSCRIPTS)}}}") if is_power else part)
    return (symbol, "/(", *parts, ")") if "·" in text else (symbol, "/", *parts)


def deviation_label(name: str, convention: Convention | None = None, in_percent: bool = True) -> Label:
    """Return the formula for the deviations of a quantity, either in percent or in the quantity's unit."""
    convention = convention or Convention()
    symbol = _symbol_without_subscript(name)
    terms = {"measured": rf"{symbol}_\mathrm{{exp}}", "calculated": rf"{symbol}_\mathrm{{calc}}"}
    first, second = (terms[word] for word in convention.sign.split("-"))
    if in_percent:
        return Math(rf"100\,({first}-{second})/{terms[convention.denominator]}")
    unit = quantity(name).unit
    return over(Math(f"({first}-{second})" if unit else f"{first}-{second}"), unit)


def _symbol_without_subscript(name: str) -> str:
    if symbol := quantity(name).latex.partition("_")[0]:
        return symbol
    # The name is a user's heading. Only a single letter is safe inside LaTeX.
    return name if re.fullmatch("[A-Za-z]", name) else "y"
