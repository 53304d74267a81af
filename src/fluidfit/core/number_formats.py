"""Numbers as a metrologist prints them (GUM 7.2): two digits of the uncertainty, and the value to match."""

import math
from decimal import Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

MISSING = "–"
_EXACT = Context(prec=800)  # more digits than lie between the largest and the smallest float


def significant(value: float | None, digits: int = 3) -> str:
    """Write a number to so many significant digits, with its trailing zeros.

    >>> significant(0.01), significant(1234.5), significant(5.5467e7), significant(None)
    ('0.0100', '1230', '5.55e7', '–')
    """
    if value is None or not math.isfinite(value):
        return MISSING
    return _text(Decimal(f"{value:.{digits - 1}e}")) if value else "0"


def general(value: float | None, digits: int = 6) -> str:
    """Write a number to at most so many significant digits.

    >>> general(764.0), general(1 / 3), general(1e-7)
    ('764', '0.333333', '1e-7')
    """
    if value is None or not math.isfinite(value):
        return MISSING
    return _text(Decimal(f"{value:.{digits - 1}e}").normalize()) if value else "0"


def span(values: ArrayLike, digits: int = 6) -> str:
    """Write the range of the finite values, with each end to at most so many significant digits.

    >>> span([310.0, 270.0, float("nan")]), span([0.1, 0.1000001], 3), span([])
    ('270 to 310', '0.1', '–')
    """
    numbers = np.asarray(values, float)
    finite = numbers[np.isfinite(numbers)]
    if not finite.size:
        return MISSING
    return " to ".join(dict.fromkeys(general(float(end), digits) for end in (finite.min(), finite.max())))


def counted(number: int, noun: str) -> str:
    """Write a count with its noun, whose plural must end in s.

    >>> counted(1, "paper"), counted(1200, "point")
    ('1 paper', '1,200 points')
    """
    return f"{number:,} {noun}{'s' * (number != 1)}"


def exact(value: float) -> str:
    """Write a number with the fewest digits that give the same float again.

    >>> exact(764.0), exact(0.1 + 0.2)
    ('764', '0.30000000000000004')
    """
    return _text(Decimal(repr(float(value))).normalize()) if math.isfinite(value) else MISSING


def rounded(value: float, u: float | None, digits: int = 2) -> tuple[str, str]:
    """Write a value and its uncertainty, both to the decimal place of the uncertainty's last digit.

    >>> rounded(50000838.2, 31.66), rounded(0.08284, 0.000996), rounded(764.0, None)
    (('50000838', '32'), ('0.0828', '0.0010'), ('764', '–'))
    """
    if not (u and math.isfinite(u) and math.isfinite(value)):
        return general(value, 12), general(u)
    mantissa, error, power = _aligned(value, u, digits)
    return f"{mantissa:f}{power}", f"{error:f}{power}"


def concise(value: float, u: float | None, digits: int = 2) -> str:
    """Write a value with its uncertainty in parentheses, in units of the last digit.

    >>> concise(185.68, 6.41), concise(-0.17120, 0.00288), concise(5.5467e7, 3.1e5)
    ('185.7(64)', '-0.1712(29)', '5.547(31)e7')
    """
    if not (u and math.isfinite(u) and math.isfinite(value)):
        return general(value, 12)
    mantissa, error, power = _aligned(value, u, digits)
    return f"{mantissa:f}({int(error.scaleb(max(0, -_place(error))))}){power}"


def _aligned(value: float, u: float, digits: int) -> tuple[Decimal, Decimal, str]:
    """Round both to the same decimal place. Return them, and the power of ten that they share, as in "e7"."""
    error = Decimal(f"{abs(u):.{digits - 1}e}")
    kept = Decimal(repr(float(value))).quantize(error, context=_EXACT)
    kept = kept if kept else abs(kept)
    leading = max(abs(kept), error).adjusted()
    if leading >= -4 and (_place(error) <= 0 or leading < 5):
        return kept, error, ""
    return kept.scaleb(-leading, _EXACT), error.scaleb(-leading), f"e{leading}"


def _place(number: Decimal) -> int:
    """Return the power of ten of the last digit."""
    return int(number.as_tuple().exponent)


def _text(number: Decimal) -> str:
    """Write a number plainly, or with a power of ten if it is very large or small."""
    leading = number.adjusted()
    is_plain = -5 < leading < 6 or (0 < leading < 12 and _place(number) <= 0)
    return f"{number:f}" if is_plain else f"{number.scaleb(-leading):f}e{leading}"
