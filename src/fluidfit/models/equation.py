"""An equation in steps, as a paper prints it, with exact derivatives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.models.expression import OPERATIONS, Node, fold, one, parse


class Equation:
    """Lines of `name = expression`. Each may use those above it, and the last gives the result.

    >>> equation = Equation("z = a * x", "y = z**2 + b")
    >>> value, slopes = equation.differentiate({"a": 3.0, "b": 1.0, "x": 2.0}, ["a", "x"])
    >>> float(value), [float(slope) for slope in slopes]
    (37.0, [24.0, 36.0])
    """

    def __init__(self, *lines: str) -> None:
        self.lines = lines
        sides = (line.split("=", 1) for line in lines)
        self.steps: tuple[tuple[str, Node], ...] = tuple((name.strip(), parse(text)) for name, text in sides)
        # The tree is flattened once: a slot is a number, a name, or an operation on earlier slots.
        self._slots: dict[Any, int] = {}
        defined: dict[float | str, int] = {}
        for name, node in self.steps:
            defined[name] = fold(
                node,
                lambda leaf: defined[leaf] if leaf in defined else self._slot(leaf),
                lambda operation, *arguments: self._slot((operation, arguments)),
            )
        self._result = defined[self.steps[-1][0]]
        self._leaves = [(i, slot) for slot, i in self._slots.items() if not isinstance(slot, tuple)]
        self._calls = [(i, OPERATIONS[s[0]], s[1]) for s, i in self._slots.items() if isinstance(s, tuple)]
        self._tape = [(i, call.function, at[0], at[1] if at[1:] else None) for i, call, at in self._calls]
        self._numbers: list[Any] = [np.float64(slot) if isinstance(slot, float) else None for slot in self._slots]
        self._named = [(index, leaf) for index, leaf in self._leaves if isinstance(leaf, str)]
        self.names = tuple(name for _, name in self._named)
        self._paths: dict[tuple[str, ...], list[Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Equation, self.lines

    def evaluate(self, known: Mapping[str, Any]) -> Any:
        """The result: NaN or infinite outside the equation's domain, with no numpy warning."""
        with np.errstate(all="ignore"):
            return self._forward(known)[self._result]

    def differentiate(self, known: Mapping[str, Any], by: Sequence[str]) -> tuple[Any, list[Any]]:
        """The result and its derivative by each name, from one pass of the chain rule backwards."""
        with np.errstate(all="ignore"):
            values = self._forward(known)
            slopes: dict[int, Any] = {self._result: 1.0}
            for index, partial, arguments, argument in self._path(tuple(by)):
                if index in slopes:
                    slope = slopes[index]
                    if partial is not one:
                        slope = slope * partial(values[index], *map(values.__getitem__, arguments))
                    slopes[argument] = slopes[argument] + slope if argument in slopes else slope
        return values[self._result], [slopes.get(self._slots.get(name, -1), 0.0) for name in by]

    def divisors(self, known: Mapping[str, Any]) -> list[Any]:
        """Everything that the equation divides by. Where one changes sign there is a pole."""
        with np.errstate(all="ignore"):
            values = self._forward(known)
        calls = [slot for slot in self._slots if isinstance(slot, tuple)]
        quotients = [values[arguments[1]] for operation, arguments in calls if operation == "/"]
        powers = [(values[arguments[0]], values[arguments[1]]) for operation, arguments in calls if operation == "**"]
        return quotients + [base for base, exponent in powers if np.all(exponent < 0)]

    def is_linear(self, in_names: Sequence[str]) -> bool:
        """Whether the result is a linear function of those names taken together."""
        degree = {index: int(leaf in in_names) for index, leaf in self._leaves}
        for slot, index in self._slots.items():
            if isinstance(slot, tuple):
                operation, degrees = slot[0], [degree[i] for i in slot[1]]
                if operation in ("+", "-", "neg"):
                    degree[index] = max(degrees)
                elif operation == "*" or (operation == "/" and not degrees[1]):
                    degree[index] = sum(degrees)
                else:
                    degree[index] = 2 * any(degrees)
        return degree[self._result] <= 1

    def _slot(self, key: Any) -> int:
        return self._slots.setdefault(key, len(self._slots))

    def _forward(self, known: Mapping[str, Any]) -> list[Any]:
        values = self._numbers.copy()
        for index, name in self._named:
            values[index] = np.float64(known[name])
        for index, function, first, second in self._tape:
            values[index] = function(values[first]) if second is None else function(values[first], values[second])
        return values

    def _path(self, by: tuple[str, ...]) -> list[Any]:
        """The links of the chain rule that lead to those names, last first."""
        if by not in self._paths:
            depends = {self._slots[name] for name in by if name in self._slots}
            links = []
            for index, operation, arguments in self._calls:
                for partial, argument in zip(operation.partials, arguments, strict=True):
                    if argument in depends:
                        depends.add(index)
                        links.append((index, partial, arguments, argument))
            self._paths[by] = links[::-1]
        return self._paths[by]
