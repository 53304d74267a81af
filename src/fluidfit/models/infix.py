"""An expression as source text, for a language with the usual operators."""

from collections.abc import Callable

from fluidfit.models.expression import Node, fold

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def infix(node: Node, name: Callable[[str], str], function: Callable[[str], str], power: str) -> str:
    """Bracketed so that it means the same in Python and in Excel, which disagree on -a^b and on a^b^c.

    >>> from fluidfit.models.expression import parse
    >>> infix(parse("-a^b^c / (d * exp(e))"), str, str.upper, "^")
    '(-(a ^ (b ^ c))) / (d * EXP(e))'
    """

    def leaf(item: float | str) -> tuple[str, int]:
        return name(item) if isinstance(item, str) else repr(item).removesuffix(".0"), _ATOM

    def apply(operation: str, *parts: tuple[str, int]) -> tuple[str, int]:
        def side(index: int, needed: int) -> str:
            text, binding = parts[index]
            return text if binding >= needed else f"({text})"

        match operation:
            case "+" | "-":
                return f"{side(0, _SUM)} {operation} {side(1, _PRODUCT)}", _SUM
            case "*" | "/":
                return f"{side(0, _PRODUCT)} {operation} {side(1, _POWER)}", _PRODUCT
            case "**":
                return f"{side(0, _ATOM)} {power} {side(1, _ATOM)}", _POWER
            case "neg":
                return f"-{side(0, _ATOM)}", _SUM
        return f"{function(operation)}({parts[0][0]})", _ATOM

    return fold(node, leaf, apply)[0]
