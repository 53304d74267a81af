"""An equation in steps, as a paper prints it, with exact derivatives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.models.expression import OPERATIONS, Node, fold, one, parse


class Equation:
    """Lines of the form `name = expression`. Each line may use those above it, and the last gives the result.

    >>> equation = Equation("z = a * x", "y = z**2 + b")
    >>> value, slopes = equation.differentiate({"a": 3.0, "b": 1.0, "x": 2.0}, ["a", "x"])
    >>> float(value), [float(slope) for slope in slopes]
    (37.0, [24.0, 36.0])
    """

    def __init__(self, *lines: str) -> None:
        self.lines = lines
        sides = (line.split("=", 1) for line in lines)
        self.steps: tuple[tuple[str, Node], ...] = tuple((name.strip(), parse(text)) for name, text in sides)
        # For speed, the trees are turned into one numbered list of values, called slots. A slot holds a number, a name,
        # or an operation on earlier slots. A part that appears twice in the equation gets only one slot.
        self._slots: dict[Any, int] = {}
        defined: dict[float | str, int] = {}
        for name, node in self.steps:
            defined[name] = fold(
                node,
                lambda leaf: defined[leaf] if leaf in defined else self._slot(leaf),
                lambda operation, *arguments: self._slot((operation, arguments)),
            )
        self._result = defined[self.steps[-1][0]]
        self._leaves = [(index, slot) for slot, index in self._slots.items() if not isinstance(slot, tuple)]
        self._calls = [
            (index, OPERATIONS[slot[0]], slot[1]) for slot, index in self._slots.items() if isinstance(slot, tuple)
        ]
        # The same operations, unpacked for the inner loop: the slot, the function, and the slots of its arguments.
        self._program = [
            (index, operation.function, arguments[0], arguments[1] if len(arguments) == 2 else None)
            for index, operation, arguments in self._calls
        ]
        self._numbers: list[Any] = [np.float64(slot) if isinstance(slot, float) else None for slot in self._slots]
        self._named = [(index, leaf) for index, leaf in self._leaves if isinstance(leaf, str)]
        self.names = tuple(name for _, name in self._named)
        self._cached_steps: dict[tuple[str, ...], list[Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Equation, self.lines

    def evaluate(self, known: Mapping[str, Any]) -> Any:
        """Return the result, given the value of each name. Where it is NaN or infinite, numpy gives no warning."""
        with np.errstate(all="ignore"):
            return self._forward(known)[self._result]

    def differentiate(self, known: Mapping[str, Any], by: Sequence[str]) -> tuple[Any, list[Any]]:
        """Return the result and its derivative with respect to each name in `by` (reverse-mode differentiation)."""
        with np.errstate(all="ignore"):
            values = self._forward(known)
            slopes: dict[int, Any] = {self._result: 1.0}
            for index, partial, arguments, argument in self._chain_rule_steps(tuple(by)):
                if index in slopes:
                    slope = slopes[index]
                    if partial is not one:
                        slope = slope * partial(values[index], *map(values.__getitem__, arguments))
                    slopes[argument] = slopes[argument] + slope if argument in slopes else slope
        return values[self._result], [slopes.get(self._slots.get(name, -1), 0.0) for name in by]

    def divisors(self, known: Mapping[str, Any]) -> list[Any]:
        """Return the value of everything that the equation divides by. A change of sign there means a pole."""
        with np.errstate(all="ignore"):
            values = self._forward(known)
        calls = [slot for slot in self._slots if isinstance(slot, tuple)]
        quotients = [values[arguments[1]] for operation, arguments in calls if operation == "/"]
        powers = [(values[arguments[0]], values[arguments[1]]) for operation, arguments in calls if operation == "**"]
        return quotients + [base for base, exponent in powers if np.all(exponent < 0)]

    def is_linear(self, in_names: Sequence[str]) -> bool:
        """Tell whether the result is a linear function of these names, taken together."""
        # The degree of a slot is 0 if it is constant in the names, 1 if it is linear, and 2 or more otherwise.
        degree = {index: int(leaf in in_names) for index, leaf in self._leaves}
        for slot, index in self._slots.items():
            if isinstance(slot, tuple):
                operation, degrees = slot[0], [degree[i] for i in slot[1]]
                if operation in ("+", "-", "neg"):
                    degree[index] = max(degrees)
                elif operation == "*" or (operation == "/" and not degrees[1]):
                    degree[index] = sum(degrees)
                else:
                    degree[index] = 2 if any(degrees) else 0
        return degree[self._result] <= 1

    def _slot(self, key: Any) -> int:
        return self._slots.setdefault(key, len(self._slots))

    def _forward(self, known: Mapping[str, Any]) -> list[Any]:
        """Return the value of every slot."""
        values = self._numbers.copy()
        for index, name in self._named:
            values[index] = np.float64(known[name])
        for index, function, first, second in self._program:
            values[index] = function(values[first]) if second is None else function(values[first], values[second])
        return values

    def _chain_rule_steps(self, by: tuple[str, ...]) -> list[Any]:
        """Return the steps of the chain rule that lead to these names, starting from the result."""
        if by not in self._cached_steps:
            depends = {self._slots[name] for name in by if name in self._slots}
            steps = []
            for index, operation, arguments in self._calls:
                for partial, argument in zip(operation.partials, arguments, strict=True):
                    if argument in depends:
                        depends.add(index)
                        steps.append((index, partial, arguments, argument))
            self._cached_steps[by] = steps[::-1]
        return self._cached_steps[by]
