"""The lists and ranges of values that a user types for `fluidfit eval`."""

import re
from collections.abc import Mapping

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.properties.units import read_value

MAX_STATES = 1_000_000
_NUMBER_WITHOUT_UNIT = re.compile(r"\s*[-+]?[\d.]+(e[-+]?\d+)?\s*", re.IGNORECASE)


def read_values(text: str, name: str) -> Array:
    """Read a list of numbers and ranges `first:last:step`, and return the values in SI. A range includes both ends.

    >>> read_values("25degC,300:310:4", "T").tolist()
    [298.15, 300.0, 304.0, 308.0, 310.0]
    """
    return np.concatenate([_range(item, name) if ":" in item else [_number(item, name)] for item in text.split(",")])


def _number(text: str, name: str, difference: bool = False) -> float:
    if name in QUANTITIES:
        return read_value(text.strip(), name, quantity(name).unit, difference=difference)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name}: {text!r} is not a number.") from None


def _range(text: str, name: str) -> Array:
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(f"{name}: write a range as first:last:step, such as 300:400:25, not {text!r}.")
    first, last, step = _number(parts[0], name), _number(parts[1], name), abs(_number(parts[2], name, difference=True))
    lacks_unit = [bool(_NUMBER_WITHOUT_UNIT.fullmatch(part)) for part in parts]
    # A step with no unit is taken in K or MPa. That is safe only if the unit of the ends has the same size.
    unit = re.sub(r"^\s*[-+]?[\d.]+([eE][-+]?\d+)?", "", parts[0])
    is_step_clear = lacks_unit[2] == lacks_unit[0] or (
        lacks_unit[2] and _number(f"1{unit}", name, difference=True) == _number("1", name, difference=True)
    )
    if lacks_unit[0] != lacks_unit[1] or not is_step_clear:
        raise InputError(f"{name}: in the range {text!r}, give every number its unit, or none.")
    if not 0 < step < np.inf or not abs(last - first) / step <= MAX_STATES:
        raise InputError(f"{name}: the step of {text!r} must be above zero, and give at most {MAX_STATES} values.")
    count = int(np.ceil(abs(last - first) / step - 1e-9))
    return np.append(first + np.sign(last - first) * step * np.arange(count), last)


def mixed_unit_warnings(typed: Mapping[str, str]) -> list[Notice]:
    """Warn of a list in which some numbers have a unit and others have none."""
    return [
        Notice("mixed-units", f"In {text!r}, the numbers with no unit of their own are in {quantity(name).unit}.")
        for name, text in typed.items()
        if len({bool(_NUMBER_WITHOUT_UNIT.fullmatch(item.split(":")[0])) for item in text.split(",")}) > 1
    ]
