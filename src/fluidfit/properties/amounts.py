"""Units of any dimension, and figures that are absolute, relative or a share of a full scale."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.models import expression
from fluidfit.properties import units

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(?![\d.,])(.*)")
PARTS = {"%": 1e-2, "ppm": 1e-6}
_RELATIVE = re.compile(r"(%|ppm) ?(?:of )?(?:the )?(?:(value|reading)|(fs|full[ _-]?scale))?", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    """SI = scale * number + offset."""

    text: str
    scale: float
    offset: float
    dimensions: Any  # pint's

    def to_si(self, number: Any) -> Any:
        return number * self.scale + self.offset

    def from_si(self, value: Any) -> Any:
        return (value - self.offset) / self.scale

    def measures(self, si_unit: str) -> bool:
        return bool(self.dimensions == read_unit(si_unit).dimensions)

    def __str__(self) -> str:
        return repr(self.text) if self.text else "a plain number"


@dataclass(frozen=True)
class Amount:
    """A difference: so much in SI, plus a fraction of whatever it is a difference in."""

    absolute: float = 0.0
    relative: float = 0.0

    def at(self, value: Any, unit: Unit) -> Any:
        # A data sheet's "% of reading" is of the reading on its own scale, such as degC or psig.
        return self.absolute + self.relative * abs(value - unit.offset)

    def over(self, divisor: float) -> "Amount":
        return Amount(self.absolute / divisor, self.relative / divisor)


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit:
    """
    >>> round(read_unit("g/cm3").to_si(0.5), 9), read_unit("°C").to_si(25)
    (500.0, 298.15)
    """
    import pint

    for name, si_unit in (("T", "K"), ("p", "Pa")):
        if text != si_unit and text and units.is_unit_of(text, name):
            return Unit(text, *units.conversion(text, name), read_unit(si_unit).dimensions)
    factor, spelt = units.for_pint("degree" if text.strip() == "°" else text)
    try:
        spelt = re.sub(r"\bdeg([CF])", r"delta_deg\1", spelt)
        base, zero = (units.registry().Quantity(size, spelt).to_base_units() for size in (factor, 0.0))
    except (pint.PintError, ValueError, TypeError, ArithmeticError, AssertionError, KeyError) as error:
        raise InputError(f"{text!r:.60} is not a unit. Case matters: mPa is not MPa.") from error
    if re.search(r"\b(rp[ms]|revolutions?\w*|turns?|cycles?)\b", spelt):
        raise InputError(f"{text!r:.60} may or may not hold a factor of 2 pi. Write 1/min, 1/s or rad/s.")
    if zero.magnitude:
        raise InputError(f"{text!r:.60} is not proportional to its quantity. Use a plain number, and the equation.")
    return Unit("" if text.strip() in ("1", "-") else text, float(base.magnitude), 0.0, base.dimensionality)


def split(figure: str) -> tuple[float, str]:
    """
    >>> split("−2.5e-3 K")
    (-0.0025, 'K')
    """
    found = _NUMBER.fullmatch(units.plain(figure))
    if not found or not math.isfinite(float(found[1])):
        raise InputError(f'{figure!r:.60} is not a number. Write one such as 2.5, "2.5 mK" or "0.1 %".')
    return float(found[1]), found[2]


def _written_in(text: str, unit: Unit) -> Unit:
    written = read_unit(text) if text else unit
    if written.dimensions != unit.dimensions:
        raise InputError(f"the units do not agree: {written} does not convert to {unit}. Correct one of them.")
    return written


def read_value(figure: str, unit: Unit) -> float:
    number, text = split(figure)
    return float(_written_in(text, unit).to_si(number))


def read_amount(figure: str, unit: Unit, full_scale: float | None = None, is_fraction: bool = False) -> Amount:
    """A percentage is of the quantity's value, unless the quantity `is_fraction` and has none.

    >>> read_amount("5 % FS", read_unit("bar"), full_scale=2e7), read_amount("2 %", read_unit("bar"))
    (Amount(absolute=1000000.0, relative=0.0), Amount(absolute=0.0, relative=0.02))
    """
    number, text = split(figure)
    if not (relative := _RELATIVE.fullmatch(text)):
        return Amount(number * _written_in(text, unit).scale)
    fraction = number * PARTS[relative[1].lower()]
    if relative[3]:
        if full_scale is None:
            raise InputError(f"{figure!r} needs the input's full_scale. Add it.")
        return Amount(fraction * full_scale)
    if is_fraction:
        return Amount(fraction)
    if unit.text in PARTS and not relative[2]:
        raise InputError(
            f"{figure!r} is ambiguous for a quantity that is itself in {unit.text}. "
            f'Write a bare number for {unit.text} points, or "{figure} of value".'
        )
    return Amount(relative=fraction)


def read_sensitivity(figure: str, of: Unit, by: Unit) -> Amount:
    """The measurand's change for one SI unit of an input. "-2 %/K" is relative to the measurand."""
    number, text = split(figure)
    if not text:
        return Amount(number * of.scale / by.scale)
    written = read_unit(text)
    if text.startswith(tuple(PARTS)) and of.text not in PARTS and not written.dimensions * by.dimensions:
        return Amount(relative=number * written.scale)
    if written.dimensions != of.dimensions / by.dimensions:
        raise InputError(f"the units do not agree: the sensitivity is in {written}, but must be {of} over {by}.")
    return Amount(number * written.scale)


def dimensions_of(tree: expression.Node, inputs: dict[str, Unit]) -> Any:
    """The dimensions of an expression, or an error that names the part in which they clash."""
    plain = read_unit("").dimensions

    def leaf(item: float | str) -> tuple[Any, expression.Node]:
        return inputs[item].dimensions if isinstance(item, str) else plain, item

    def described(dimensions: Any, node: expression.Node) -> str:
        names = expression.names(node)
        what = node if isinstance(node, str) else f"the term in {', '.join(names)}" if names else "a constant"
        return f"{what} ({dimensions})"

    def apply(operation: str, *arguments: tuple[Any, expression.Node]) -> tuple[Any, expression.Node]:
        node = expression.Call(operation, tuple(part for _, part in arguments))
        (first, _), (last, exponent) = arguments[0], arguments[-1]
        if operation in ("*", "/"):
            return first * last if operation == "*" else first / last, node
        if operation in ("+", "-", "neg", "abs"):
            if first != last:
                raise InputError(
                    f"the units do not agree: {described(*arguments[0])} and {described(*arguments[1])} cannot be "
                    "added or subtracted. Check their units; a constant that has a unit must be an input."
                )
            return first, node
        if operation == "sqrt" or (operation == "**" and not expression.names(exponent)):
            power = 0.5 if operation == "sqrt" else float(expression.evaluate(exponent, {}))
            return type(plain)({key: round(n * power, 9) for key, n in first.items() if power}), node
        for argument in arguments:
            if argument[0]:
                what = "a power with a variable exponent" if operation == "**" else f"{operation}()"
                raise InputError(
                    f"the units do not agree: {what} takes a plain number, not {described(*argument)}. "
                    "Divide it by a reference value."
                )
        return plain, node

    return expression.fold(tree, leaf, apply)[0]
