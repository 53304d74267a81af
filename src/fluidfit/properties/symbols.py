"""Writing units and quantities as plain text, with Greek letters and superscripts."""

import re

from fluidfit.properties.quantities import Quantity, quantity

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FACTOR = re.compile(r"([^\W\d_]+)\^?(-?\d+)?")


def unit_factors(unit: str) -> list[tuple[str, int]] | None:
    """Return each factor of a unit with its power, or None if the unit is not a simple quotient.

    >>> unit_factors("W/(m K)")
    [('W', 1), ('m', -1), ('K', -1)]
    """
    above, _, below = unit.partition("/")
    factors = []
    for side, sign in ((above, 1), (below.strip().removeprefix("(").removesuffix(")"), -1)):
        for word in side.split():
            if match := _FACTOR.fullmatch(word):
                factors.append((match[1], sign * int(match[2] or 1)))
            elif word != "1":
                return None
    return factors


def unit_text(unit: str) -> str:
    """Return a unit as a product of powers.

    >>> unit_text("kg/m3"), unit_text("mPa s"), unit_text("%")
    ('kg·m⁻³', 'mPa·s', '%')
    """
    factors = unit_factors(unit)
    if not factors:
        return unit
    return "·".join(name if power == 1 else name + str(power).translate(_SUPERSCRIPTS) for name, power in factors)


def letter(name: str) -> str:
    return quantity(name).letter or quantity(name).symbol


def heading(name: str, pattern: str = "{}", unit: str | None = None) -> str:
    """Return the heading of a column, as the quantity divided by its unit.

    >>> heading("T"), heading("density", "u({})")
    ('T/K', 'u(ρ)/(kg·m⁻³)')
    """
    return heading_of(quantity(name), pattern, unit)


def heading_of(known: Quantity, pattern: str = "{}", unit: str | None = None) -> str:
    """Do the same as `heading` for any quantity, such as a derived one."""
    text = unit_text(known.unit if unit is None else unit)
    symbol = pattern.format(known.letter or known.symbol)
    if not text:
        return symbol
    return f"{symbol}/({text})" if "·" in text else f"{symbol}/{text}"
