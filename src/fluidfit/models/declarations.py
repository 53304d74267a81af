"""The small records that a form declares or returns: coefficients, settings, restraints and so on."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice

Values = Mapping[str, float]  # coefficients by name, in the units that the form declares
Bounds = Mapping[str, tuple[float, float]]  # the lowest and the highest allowed value, by name
# The correlations that settings name, by setting. Each is in its stored form, which `correlation.from_dict` reads.
Linked = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Coefficient:
    """A number in the equation that is fitted."""

    name: str  # as in the equation
    unit: str = "1"  # only a label for reports, since coefficients are never converted


@dataclass(frozen=True)
class Setting:
    """A choice that the user can make with `--set NAME=VALUE`."""

    name: str
    default: Any  # None if `Form.prepare` chooses the value from the data
    meaning: str  # a few words for the user
    # A count is a whole number, and a switch is true or false. A correlation is a published name or a result file.
    kind: Literal["number", "count", "switch", "text", "correlation"] = "number"
    unit: str = ""
    choices: tuple[str, ...] = ()  # the allowed values of a text; empty allows any
    limits: tuple[float, float] = (-math.inf, math.inf)  # of a number or a count

    def read(self, given: Any) -> Any:
        """Check the value that a flag or a file gives, and return it in the type of this setting."""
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
            expected = "a whole number" if self.kind == "count" else "a plain number"
            unit = f" in {self.unit}" if self.unit else ""
            raise InputError(f"The setting {self.name} takes {expected}{unit}, not {text!r}.") from None
        low, high = self.limits
        if not (low <= number <= high and math.isfinite(number)):
            limits = f"{low:g} and {high:g} {self.unit}".strip()
            raise InputError(f"The setting {self.name} must lie between {limits}, not at {text}.")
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
    """Return the value of every declared setting: the given one, or else its default."""
    known = [setting.name for setting in declared]
    for name in given:
        if name not in known:
            raise InputError(f"{form} has no setting {name!r}. {suggest(name, known)}")
    return {
        setting.name: setting.default if given.get(setting.name) is None else setting.read(given[setting.name])
        for setting in declared
    }


@dataclass(frozen=True)
class Coordinates:
    """A change of variables for the solver: it varies the `unknowns` in place of the same number of coefficients.

    Use it when coefficients are so strongly correlated that the fit converges slowly. Use it also when a limit applies
    to a combination of coefficients: make that combination an unknown, and give it bounds.
    """

    replaces: tuple[str, ...]  # the names of the coefficients
    unknowns: tuple[str, ...]  # the names of the unknowns, which a warning may show to the user
    # Given the unknowns, return the coefficients in the order of `replaces`. This function is differentiated by the
    # complex-step method, so it must be plain numpy arithmetic that also works on complex arrays.
    to_coefficients: Callable[[Any], Sequence[Any]]
    # Given all coefficients by name, return the unknowns.
    from_coefficients: Callable[[Values], Sequence[float]]
    # The bounds of the unknowns. Those of a replaced coefficient apply only if an unknown has the same name.
    bounds: Bounds = field(default_factory=dict)
    # Other unknowns for the first search. They converge faster, but their bounds are not those of single coefficients.
    for_search: Coordinates | None = None


def joined(first: Coordinates | None, second: Coordinates | None) -> Coordinates | None:
    """Combine two changes of variables that replace different coefficients. Either may be None."""
    if first is None or second is None:
        return first or second
    count = len(first.unknowns)
    for_search = None
    if first.for_search or second.for_search:
        for_search = joined(first.for_search or first, second.for_search or second)
    return Coordinates(
        first.replaces + second.replaces,
        first.unknowns + second.unknowns,
        lambda x: [*first.to_coefficients(x[:count]), *second.to_coefficients(x[count:])],
        lambda values: [*first.from_coefficients(values), *second.from_coefficients(values)],
        {**first.bounds, **second.bounds},
        for_search,
    )


@dataclass(frozen=True)
class Restraint:
    """Conventional values at which coefficients are fixed, if that makes the fit hardly any worse."""

    values: Values
    reason: str  # completes the sentence "beta4 is fixed at 0.2857, ..."
    after: str | None = None  # a coefficient that must be fixed first, such as the next higher term of a polynomial
    # True applies the restraint even if the fit gets worse. Use it when the data have too few isotherms or pressures,
    # so that a free coefficient would only follow the noise or the error of the equation.
    is_needed: bool = False
    # True if the values suit most liquids. They are then used when the data have no more points than coefficients.
    is_typical: bool = False
    # The restraint is not tried if the data give the coefficient with a relative uncertainty below this.
    unless_known_to: float = 0.0


@dataclass(frozen=True)
class Estimate:
    """The coefficients from one stage of a fit, or from all stages."""

    values: Values
    # For each fitted coefficient, its derivative with respect to each measured value of the whole fit. This carries the
    # uncertainty from one stage to the next.
    sensitivity: Mapping[str, Array]
    notices: Sequence[Notice] = ()
    # Further tables for the report, in the layout in which `Form.details` returns them.
    details: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
