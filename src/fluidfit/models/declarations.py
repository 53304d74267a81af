"""The parts from which a form is declared."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice

Values = Mapping[str, float]  # coefficients by name, in the paper's units
Bounds = Mapping[str, tuple[float, float]]
# The correlations that settings name, by setting. Each is in its stored form, which `correlation.from_dict` reads.
Linked = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Coefficient:
    name: str
    unit: str = "1"


@dataclass(frozen=True)
class Setting:
    """What `--set` can choose. A default of None leaves the choice to the data."""

    name: str
    default: Any
    meaning: str
    kind: Literal["number", "count", "switch", "text", "correlation"] = "number"
    unit: str = ""
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)

    def read(self, given: Any) -> Any:
        """The value, from a flag's text or from a file."""
        text = str(given).strip()
        if self.choices and text not in self.choices:
            raise InputError(f"The setting {self.name} cannot be {text!r}. {suggest(text, self.choices)}")
        if self.kind in ("text", "correlation"):
            return text
        if self.kind == "switch":
            if text.lower() not in ("true", "false"):
                raise InputError(f"The setting {self.name} is true or false, not {text!r}.")
            return text.lower() == "true"
        try:
            number = int(text) if self.kind == "count" else float(text)
        except ValueError:
            wanted = "a whole number" if self.kind == "count" else "a plain number"
            unit = f" in {self.unit}" if self.unit else ""
            raise InputError(f"The setting {self.name} takes {wanted}{unit}, not {text!r}.") from None
        low, high = self.limits
        if not (low <= number <= high and math.isfinite(number)):
            span = f"{low:g} and {high:g} {self.unit}".strip()
            raise InputError(f"The setting {self.name} must lie between {span}, not at {text}.")
        return number


PROCEDURE = Setting(
    "procedure",
    "joint",
    "all coefficients at once, or in the paper's stages",
    "text",
    "",
    ("joint", "staged"),
)


def read_settings(form: str, declared: Sequence[Setting], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every declared setting, as given or by default."""
    known = [setting.name for setting in declared]
    for name in given:
        if name not in known:
            raise InputError(f"{form} has no setting {name!r}. {suggest(name, known)}")
    return {s.name: s.default if given.get(s.name) is None else s.read(given[s.name]) for s in declared}


@dataclass(frozen=True)
class Coordinates:
    """Unknowns that stand in for as many coefficients, to straighten a valley or to make a limit a box.

    `to_coefficients` maps a sequence of unknowns to a sequence of coefficients, in the order of `replaces`. It
    is differentiated by a complex step, so it must be plain numpy arithmetic that also works on complex arrays.
    `bounds` are by the names in `unknowns`, which a warning may quote. A replaced coefficient's own bounds
    apply only if an unknown has its name. `for_search` are other unknowns that descend faster, but in which a
    limit is not that of one coefficient.
    """

    replaces: tuple[str, ...]
    unknowns: tuple[str, ...]
    to_coefficients: Callable[[Any], Sequence[Any]]
    from_coefficients: Callable[[Values], Sequence[float]]
    bounds: Bounds = field(default_factory=dict)
    for_search: Coordinates | None = None


def joined(first: Coordinates | None, second: Coordinates | None) -> Coordinates | None:
    """The coordinates of two factors of one equation, side by side."""
    if first is None or second is None:
        return first or second
    count = len(first.unknowns)
    return Coordinates(
        first.replaces + second.replaces,
        first.unknowns + second.unknowns,
        lambda x: [*first.to_coefficients(x[:count]), *second.to_coefficients(x[count:])],
        lambda values: [*first.from_coefficients(values), *second.from_coefficients(values)],
        {**first.bounds, **second.bounds},
        joined(first.for_search or first, second.for_search or second)
        if first.for_search or second.for_search
        else None,
    )


@dataclass(frozen=True)
class Restraint:
    values: Values
    reason: str  # completes "beta4 is held at 0.2857, ..."
    after: str | None = None  # a coefficient that must be held first, as a higher term before a lower
    is_needed: bool = False  # too few isotherms or pressures: if free, it would fit only noise or the form's error


@dataclass(frozen=True)
class Estimate:
    """Coefficients from one stage of a fit, or from all of them.

    `sensitivity` holds, for each fitted coefficient, its derivative by each measured value of the whole fit.
    It carries the uncertainty from stage to stage. `details` are tables for the report, by title: each a list
    of rows, and each row a mapping from a header to a number or a text.
    """

    values: Values
    sensitivity: Mapping[str, Array]
    notices: Sequence[Notice] = ()
    details: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
