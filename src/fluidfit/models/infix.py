"""Writing an expression as source text, for Python or Excel."""

from collections.abc import Callable

from fluidfit.models.expression import Node, fold

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # operator precedence, from the lowest


def infix(node: Node, name: Callable[[str], str], function: Callable[[str], str], power: str) -> str:
    """Return the expression as text. `name` and `function` spell names and functions, and `power` is the operator.

    Python and Excel read -a^b and a^b^c differently, so these always get brackets.

    >>> from fluidfit.models.expression import parse
    >>> infix(parse("-a^b^c / (d * exp(e))"), str, str.upper, "^")
    '(-(a ^ (b ^ c))) / (d * EXP(e))'
    """

    def leaf(item: float | str) -> tuple[str, int]:
        return name(item) if isinstance(item, str) else repr(item).removesuffix(".0"), _ATOM

    def apply(operation: str, *parts: tuple[str, int]) -> tuple[str, int]:
        def operand(index: int, needed: int) -> str:
            text, precedence = parts[index]
            return text if precedence >= needed else f"({text})"

        match operation:
            case "+" | "-":
                return f"{operand(0, _SUM)} {operation} {operand(1, _PRODUCT)}", _SUM
            case "*" | "/":
                return f"{operand(0, _PRODUCT)} {operation} {operand(1, _POWER)}", _PRODUCT
            case "**":
                return f"{operand(0, _ATOM)} {power} {operand(1, _ATOM)}", _POWER
            case "neg":
                return f"-{operand(0, _ATOM)}", _SUM
        return f"{function(operation)}({parts[0][0]})", _ATOM

    return fold(node, leaf, apply)[0]
