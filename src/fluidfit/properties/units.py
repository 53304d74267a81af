"""Units as people write them, and their conversion to SI.

The library pint converts the units. It is slow to load, so the most common units are converted from a table.
"""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.properties.quantities import ATMOSPHERE, QUANTITIES

# For each SI unit, the size of each common unit, spelt as `for_pint` spells it. A test compares these with pint.
# The table only saves time. A property needs no entry here, because pint converts every other unit.
COMMON = {
    "K": {"K": 1.0},
    "Pa": {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "atm": ATMOSPHERE, "psi": 6894.757293168361},
    "kg/m3": {"kg*m**-3": 1.0, "g*cm**-3": 1e3, "g*mL**-1": 1e3},
    "Pa s": {"Pa*s": 1.0, "mPa*s": 1e-3, "uPa*s": 1e-6, "cP": 1e-3},
    "W/(m K)": {"W*m**-1*K**-1": 1.0, "mW*m**-1*K**-1": 1e-3},
    "m/s": {"m*s**-1": 1.0},
    "s": {"s": 1.0, "ms": 1e-3, "us": 1e-6},
}
# For each temperature scale, the size of its degree and the temperature of its zero, both in K.
SCALES = {"degC": (1.0, 273.15), "degF": (5 / 9, 459.67 * 5 / 9), "degR": (5 / 9, 0.0)}

# Other spellings of a symbol. Each has only one possible meaning, so the prefixes m and M are never corrected.
_SPELLINGS = {
    "degC": "C oC ℃ degc degreeC degreesC celsius Celsius centigrade",
    "degF": "F oF degf degreeF degreesF fahrenheit Fahrenheit",
    "degR": "rankine Rankine",
    "K": "degK kelvin Kelvin kelvins k",
    "MPa": "Mpa MPaa",
    "kPa": "KPa Kpa kpa KPA kPaa",
    "bar": "Bar BAR bars bara",
    "psi": "psia PSI PSIA Psi Psia",
    "atm": "Atm ATM",
    "torr": "Torr",
    "kg": "Kg KG",
    "lb": "lbm lbs",
    "mL": "ml cc",
    "cP": "cp cps cPs CP",
    "cSt": "cst",
    "ohm": "Ω Ohm",
    "Btu": "BTU",
    "s": "sec",
    "m": "meter metre",
}
_SYMBOLS = {spelling: symbol for symbol, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# Replacements for units that are typed with a space too few or too many, such as "mPas" and "deg C".
_SPACING_FIXES = (
    (r"(°|\b(?i:deg(?:rees?)?)\.?)\s*(?=[CFKR]\b)", "deg"),
    (r"\bdeg(?:rees?)? (?=[CcFf][a-z])", ""),
    (r"Pa-?s(?:ec)?\b", "Pa s"),
    (r"\b(k?g)(c?m|dm)(?=\^?-3)", r"\1 \2"),
    (r"(W\s*/\s*\(?c?m)-?(K|degC)\b", r"\1 \2"),
    (r"([WN])(c?m\^?-1)", r"\1 \2"),
    (r"\bmm Hg\b", "mmHg"),
)
_GAUGE = re.compile(r"(psi|m?bar|[kM]?Pa|PSI|Bar|BAR)[\s,_-]*(?:\(?(?:[gG]|gauge|gage)\)?)")
_ABSOLUTE = re.compile(r"(?<=[a-zI])(?:[\s,_]+(?:a|abs\.?|absolute)|\s*\((?:a|abs\.?|absolute)\))$")
# One piece of a unit: a slash, a bracket, a power of ten, or a symbol with its exponent.
_TOKEN = re.compile(
    r"[\s*·.×]*(?:(?P<slash>/|per\b)|(?P<open>[(\[])|(?P<close>[)\]])(?:\^?(?P<outer>[-+]?\d))?"
    r"|10(?:\^?(?=-)|\^)\(?(?P<decade>[-+]?\d\d?)\)?|1[eE](?P<exponent>[-+]?\d\d?)|(?P<whole>10{0,9})(?![\d.])"
    r"|(?P<symbol>(?:[^\W\d]|%)+(?:2O)?)(?:\^\((?P<raised>[-+]?\d)\)|\^?(?P<power>[-+]?\d))?(?:-(?=[a-zA-Z]))?)"
)
_FAMILIAR = re.compile(
    r"[GMkhdcmun]?(?:Pa|bar|g|m|s|L|W|J|N|K|P|St|V|A|Hz|mol|ohm)|deg[CFR]|atm|[kp]si|torr|mmHg|inHg|lbf?|ft|in|gal"
    r"|Btu|k?cal|h|hr|min|poise|centipoise|%"
)
# These are familiar only together with cm, as in dyn/cm. In a heading, "dyn" alone usually means "dynamic".
_CGS = ("dyn", "dyne", "dynes", "erg")
_DIGITS = r"\d+(?:_\d+)*"
_NUMBER_AND_UNIT = re.compile(
    rf"([-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?{_DIGITS})?) ?(?![\d.,])(.*)"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans("−–‐‑⋅∙•º˚∕⁄", "----···°°//")


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


def plain(text: str) -> str:
    """Return typeset text as it would be typed on a keyboard.

    >>> plain("10³ ρ/kg⋅m⁻³")
    '10^3 ρ/kg·m^-3'
    """
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return " ".join(text.split())


def is_gauge(unit: str) -> bool:
    """Tell whether this is a unit of gauge pressure, such as psig, whose zero is the atmosphere."""
    return bool(_GAUGE.fullmatch(plain(unit)))


def for_pint(unit: str) -> tuple[float, str]:
    """Return a unit's numerical factor, and the rest of the unit in pint's spelling.

    Everything after a slash is in the denominator.

    >>> for_pint("10^-3 W/m·K")
    (0.001, 'W*m**-1*K**-1')
    """
    text = re.sub("[{}]", "", plain(unit).replace("**", "^").replace("μ", "u"))
    for pattern, replacement in _SPACING_FIXES:
        text = re.sub(pattern, replacement, text)
    text = _ABSOLUTE.sub("", text).rstrip(". ")
    # Both lists have one item for the whole unit, and one more for each bracket that is open.
    groups: list[list[tuple[str, int]]] = [[]]  # the symbols with their exponents
    signs = [1]  # -1 after a slash
    position = 0
    while position < len(text) and text != "-":
        token = _TOKEN.match(text, position)
        if token is None or (token["close"] and len(groups) == 1) or position > 100:
            raise InputError(f"{unit!r:.60} is not a unit.")
        position = token.end()
        if token["slash"]:
            signs[-1] = -1
        elif token["open"]:
            groups.append([])
            signs.append(1)
        elif token["close"]:
            inner = groups.pop()
            signs.pop()
            groups[-1] += [(symbol, power * signs[-1] * int(token["outer"] or 1)) for symbol, power in inner]
        elif token["symbol"]:
            power = int(token["power"] or token["raised"] or 1)
            groups[-1].append((_SYMBOLS.get(token["symbol"], token["symbol"]), power * signs[-1]))
        else:
            power = int(token["decade"] or token["exponent"] or len(token["whole"]) - 1)
            groups[-1].append(("10", power * signs[-1]))
    decades = sum(power for symbol, power in groups[0] if symbol == "10")
    if len(groups) > 1 or abs(decades) > 30 or any(abs(power) > 30 for _, power in groups[0]):
        raise InputError(f"{unit!r:.60} is not a unit.")
    factors = [symbol if power == 1 else f"{symbol}**{power}" for symbol, power in groups[0] if symbol != "10"]
    return 10.0**decades, "*".join(factors)


@lru_cache(maxsize=512)
def conversion(unit: str, quantity: str) -> tuple[float, float]:
    """Return (scale, offset), such that the value in SI is scale * value + offset.

    `quantity` is the name of a known quantity, or an SI unit. "K^1" stands for a temperature difference.
    """
    si_unit = _si_unit(quantity)
    if si_unit == "Pa" and (gauge := _GAUGE.fullmatch(plain(unit))):
        return conversion(gauge[1], quantity)[0], ATMOSPHERE
    factor, spelling = for_pint(unit)
    if si_unit in ("K", "K^1") and spelling in SCALES:
        degree, zero = SCALES[spelling]
        return factor * degree, zero if si_unit == "K" else 0.0
    if spelling in COMMON.get(si_unit, ()):
        return factor * COMMON[si_unit][spelling], 0.0
    target = for_pint(si_unit)[1]
    if spelling == target:
        return factor, 0.0
    if (size := _size_from_pint(spelling, target)) is None:
        raise InputError(_wrong_unit_message(unit, spelling, quantity))
    return factor * size, 0.0


def _si_unit(quantity: str) -> str:
    return QUANTITIES[quantity].si_unit if quantity in QUANTITIES else quantity


def convert_with_pint(number: float, spelling: str, target: str | None = None) -> Any:
    """Return pint's quantity in the unit `target`, or in base units. Return None if pint cannot convert it.

    Degrees Celsius and Fahrenheit are taken as differences, which is what they mean inside a unit such as W/(m °C).
    """
    import pint

    try:
        amount = registry().Quantity(number, re.sub(r"\bdeg([CF])", r"delta_deg\1", spelling))
        return amount.to_base_units() if target is None else amount.to(target)
    except (pint.PintError, ValueError, TypeError, ArithmeticError, AssertionError, KeyError):
        return None


def _size_from_pint(spelling: str, target: str) -> float | None:
    converted = convert_with_pint(1.0, spelling, target)
    if converted is None or not 0 < converted.magnitude < math.inf:
        return None
    return float(converted.magnitude)


def _wrong_unit_message(unit: str, spelling: str, quantity: str) -> str:
    si_unit = _si_unit(quantity)
    problem = f"{unit!r:.60} is not a unit"
    if quantity in QUANTITIES:
        problem += f" of {quantity}"
        if si_unit == "Pa s" and _size_from_pint(spelling, "m**2/s"):
            return f"{unit!r} is a unit of kinematic viscosity. Multiply by the density to get the dynamic viscosity."
    for common in COMMON.get(si_unit, ()):
        if common.casefold() == spelling.casefold():
            return f"{problem}: case matters in units. Did you mean {common.replace('**', '').replace('*', ' ')!r}?"
    if quantity not in QUANTITIES:
        return f"{problem} that converts to {si_unit or 'a plain number'}."
    if not si_unit:
        return f"{problem}, which is a plain number. Leave the unit out."
    return f"{problem}. Write one such as {QUANTITIES[quantity].unit!r}."


@lru_cache(maxsize=4096)
def is_familiar(text: str) -> bool:
    """Tell whether `text` consists of everyday unit symbols, or is the unit of a known quantity.

    The readers use this to tell a unit from an ordinary word without loading pint.

    >>> is_familiar("mN/m"), is_familiar("dyn/cm"), is_familiar("sample")
    (True, True, False)
    """
    if is_gauge(text):
        return True
    try:
        spelling = for_pint(text)[1]
    except InputError:
        return False
    symbols = re.sub(r"\*\*-?\d+", "", spelling).split("*")
    if all(_FAMILIAR.fullmatch(symbol) or (symbol in _CGS and "cm" in symbols) for symbol in symbols):
        return True
    return spelling in _units_of_known_quantities()


@cache
def _units_of_known_quantities() -> frozenset[str]:
    units = {unit for record in QUANTITIES.values() for unit in (record.si_unit, record.unit, *record.likely_units)}
    return frozenset(for_pint(unit)[1] for unit in units) - {""}


@lru_cache(maxsize=4096)
def is_unit_of(unit: str, quantity: str) -> bool:
    """Tell whether `unit` converts to `quantity`, which is the name of a known quantity or an SI unit."""
    si_unit = _si_unit(quantity)
    try:
        spelling = "Pa" if is_gauge(unit) else for_pint(unit)[1]
        converts_to = ["K"] if spelling in SCALES else [si for si, sizes in COMMON.items() if spelling in sizes]
        if converts_to and si_unit in COMMON:  # the table gives the answer, so pint is not needed
            return si_unit in converts_to
        conversion(unit, quantity)
    except InputError:
        return False
    return True


def to_si(values: ArrayLike, unit: str, quantity: str, *, difference: bool = False) -> Array:
    """Convert `values` to SI. A `difference`, such as an uncertainty, is converted without the unit's offset.

    >>> to_si([25.0], "°C", "T").tolist(), to_si([9.0], "°F", "T", difference=True).tolist()
    ([298.15], [5.0])
    """
    scale, offset = conversion(unit, quantity)
    return np.asarray(values, dtype=float) * scale + (0.0 if difference else offset)


def number_and_unit(text: str, examples: str = '2.5, "2.5 mK" or "0.1 %"') -> tuple[float, str]:
    """Split a typed amount into its number and the text after it. The error message shows the `examples`.

    >>> number_and_unit("−2.5e-3 K"), number_and_unit("5% FS"), number_and_unit("7")
    ((-0.0025, 'K'), (5.0, '% FS'), (7.0, ''))
    """
    found = _NUMBER_AND_UNIT.fullmatch(plain(text))
    if not found or not math.isfinite(float(found[1])):
        raise InputError(f"{text!r:.60} is not a number. Write one such as {examples}.")
    return float(found[1]), found[2]


def read_value(text: str, quantity: str, default_unit: str, *, difference: bool = False) -> float:
    """Read a number with or without its unit, and return it in SI.

    >>> read_value("100bar", "p", "MPa"), read_value("2", "p", "MPa")
    (10000000.0, 2000000.0)
    """
    number, unit = number_and_unit(str(text), f"'25' or '25 {default_unit}'" if default_unit else "'25'")
    return float(to_si(number, unit or default_unit, quantity, difference=difference))
