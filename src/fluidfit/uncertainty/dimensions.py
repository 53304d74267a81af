"""The check that the units in a budget's equation agree with each other."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fluidfit.core.errors import InputError
from fluidfit.models import expression
from fluidfit.properties.amounts import Unit, read_unit


class _Term(NamedTuple):
    """A part of an expression, with its dimensions."""

    dimensions: Any
    node: expression.Node

    def __str__(self) -> str:
        if isinstance(self.node, str):
            return f"{self.node} ({self.dimensions})"
        if names := expression.names(self.node):
            return f"the term in {', '.join(names)} ({self.dimensions})"
        return f"a constant ({self.dimensions})"


def dimensions_of(tree: expression.Node, inputs: Mapping[str, Unit]) -> Any:
    """Return the dimensions of an expression. If its units do not agree, the error names the part at fault."""
    dimensionless = read_unit("").dimensions

    def leaf(item: float | str) -> _Term:
        return _Term(inputs[item].dimensions if isinstance(item, str) else dimensionless, item)

    def apply(operation: str, *arguments: _Term) -> _Term:
        node = expression.Call(operation, tuple(argument.node for argument in arguments))
        first, last = arguments[0], arguments[-1]
        if operation == "*":
            return _Term(first.dimensions * last.dimensions, node)
        if operation == "/":
            return _Term(first.dimensions / last.dimensions, node)
        if operation in ("+", "-", "neg", "abs"):
            if first.dimensions != last.dimensions:
                raise InputError(
                    f"the units do not agree: {first} and {last} cannot be added or subtracted. "
                    "Check their units. A constant that has a unit must be an input."
                )
            return _Term(first.dimensions, node)
        if operation == "sqrt" or (operation == "**" and not expression.names(last.node)):
            power = 0.5 if operation == "sqrt" else float(expression.evaluate(last.node, {}))
            # Rounding lets (x^3)^(1/3) have exactly the dimensions of x.
            exponents = {base: round(exponent * power, 9) for base, exponent in first.dimensions.items() if power}
            return _Term(type(dimensionless)(exponents), node)
        for argument in arguments:
            if argument.dimensions:
                function = "a power with a variable exponent" if operation == "**" else f"{operation}()"
                raise InputError(
                    f"the units do not agree: {function} takes a plain number, not {argument}. "
                    "Divide it by a reference value."
                )
        return _Term(dimensionless, node)

    return expression.fold(tree, leaf, apply).dimensions
