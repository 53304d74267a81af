"""Units as people write them, converted to SI. pint is behind all but the commonest, which need not wait for it."""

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

# SI unit: {unit, as `for_pint` spells it: its size}. A test holds these against pint.
COMMON = {
    "K": {"K": 1.0},
    "Pa": {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "atm": ATMOSPHERE, "psi": 6894.757293168361},
    "kg/m3": {"kg*m**-3": 1.0, "g*cm**-3": 1e3, "g*mL**-1": 1e3},
    "Pa s": {"Pa*s": 1.0, "mPa*s": 1e-3, "uPa*s": 1e-6, "cP": 1e-3},
    "W/(m K)": {"W*m**-1*K**-1": 1.0, "mW*m**-1*K**-1": 1e-3},
    "m/s": {"m*s**-1": 1.0},
    "s": {"s": 1.0, "ms": 1e-3, "us": 1e-6},
}
# Temperature scale: (kelvin per degree, kelvin at its zero)
SCALES = {"degC": (1.0, 273.15), "degF": (5 / 9, 459.67 * 5 / 9), "degR": (5 / 9, 0.0)}

# What each spelling can only mean. A prefix m or M is never guessed.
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
_RUN_TOGETHER = (
    (r"(°|\b(?i:deg(?:rees?)?)\.?)\s*(?=[CFKR]\b)", "deg"),
    (r"\bdeg(?:rees?)? (?=[CcFf][a-z])", ""),
    (r"Pa-?s(?:ec)?\b", "Pa s"),
    (r"\b(k?g)(c?m|dm)(?=\^?-3)", r"\1 \2"),
    (r"(W\s*/\s*\(?c?m)-?(K|degC)\b", r"\1 \2"),
    (r"W(c?m\^?-1)", r"W \1"),
    (r"\bmm Hg\b", "mmHg"),
)
_GAUGE = re.compile(r"(psi|m?bar|[kM]?Pa|PSI|Bar|BAR)[\s,_-]*(?:\(?(?:[gG]|gauge|gage)\)?)")
_ABSOLUTE = re.compile(r"(?<=[a-zI])(?:[\s,_]+(?:a|abs\.?|absolute)|\s*\((?:a|abs\.?|absolute)\))$")
_TOKEN = re.compile(
    r"[\s*·.×]*(?:(?P<slash>/|per\b)|(?P<open>[(\[])|(?P<close>[)\]])(?:\^?(?P<outer>[-+]?\d))?"
    r"|10(?:\^?(?=-)|\^)\(?(?P<decade>[-+]?\d\d?)\)?|1[eE](?P<exponent>[-+]?\d\d?)|(?P<whole>10{0,9})(?![\d.])"
    r"|(?P<symbol>(?:[^\W\d]|%)+(?:2O)?)(?:\^\((?P<raised>[-+]?\d)\)|\^?(?P<power>[-+]?\d))?(?:-(?=[a-zA-Z]))?)"
)
_FAMILIAR = re.compile(
    r"[GMkhdcmun]?(?:Pa|bar|g|m|s|L|W|J|N|K|P|St|V|A|Hz|mol|ohm)|deg[CFR]|atm|[kp]si|torr|mmHg|inHg|lbf?|ft|in|gal"
    r"|Btu|k?cal|h|hr|min|poise|centipoise|%"
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans("−–‐‑⋅∙•º˚∕⁄", "----···°°//")


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


def plain(text: str) -> str:
    """Typeset text as it would be typed.

    >>> plain("10³ ρ/kg⋅m⁻³")
    '10^3 ρ/kg·m^-3'
    """
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return " ".join(text.split())


def is_gauge(unit: str) -> bool:
    return bool(_GAUGE.fullmatch(plain(unit)))


def for_pint(unit: str) -> tuple[float, str]:
    """A unit's numerical factor, and the rest of it in pint's spelling. All after a slash is a divisor.

    >>> for_pint("10^-3 W/m·K")
    (0.001, 'W*m**-1*K**-1')
    """
    text = re.sub("[{}]", "", plain(unit).replace("**", "^").replace("μ", "u"))
    for pattern, replacement in _RUN_TOGETHER:
        text = re.sub(pattern, replacement, text)
    text = _ABSOLUTE.sub("", text).rstrip(". ")
    groups: list[list[tuple[str, int]]] = [[]]
    signs = [1]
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
            inner, _ = groups.pop(), signs.pop()
            groups[-1] += [(symbol, power * signs[-1] * int(token["outer"] or 1)) for symbol, power in inner]
        elif token["symbol"]:
            power = int(token["power"] or token["raised"] or 1)
            groups[-1].append((_SYMBOLS.get(token["symbol"], token["symbol"]), power * signs[-1]))
        else:
            groups[-1].append(("10", int(token["decade"] or token["exponent"] or len(token["whole"]) - 1) * signs[-1]))
    decades = sum(power for symbol, power in groups[0] if symbol == "10")
    if len(groups) > 1 or abs(decades) > 30 or any(abs(power) > 30 for _, power in groups[0]):
        raise InputError(f"{unit!r:.60} is not a unit.")
    factors = [symbol if power == 1 else f"{symbol}**{power}" for symbol, power in groups[0] if symbol != "10"]
    return 10.0**decades, "*".join(factors)


@lru_cache(maxsize=512)
def conversion(unit: str, quantity: str) -> tuple[float, float]:
    """(scale, offset) such that SI = scale * value + offset.

    `quantity` is a known quantity's name, or an SI unit. "K^1" is a difference of temperature.
    """
    si_unit = QUANTITIES[quantity].si_unit if quantity in QUANTITIES else quantity
    if si_unit == "Pa" and (gauge := _GAUGE.fullmatch(plain(unit))):
        return conversion(gauge[1], quantity)[0], ATMOSPHERE
    factor, spelt = for_pint(unit)
    if si_unit in ("K", "K^1") and spelt in SCALES:
        return factor * SCALES[spelt][0], SCALES[spelt][1] if si_unit == "K" else 0.0
    if spelt in COMMON.get(si_unit, ()):
        return factor * COMMON[si_unit][spelt], 0.0
    target = for_pint(si_unit)[1]
    if spelt == target:
        return factor, 0.0
    if (size := _size(spelt, target)) is None:
        raise InputError(_mismatch(unit, spelt, quantity, si_unit))
    return factor * size, 0.0


def _size(spelt: str, target: str) -> float | None:
    import pint

    try:
        # Inside a compound unit, a degree is a difference.
        size = registry().Quantity(1.0, re.sub(r"\bdeg([CF])", r"delta_deg\1", spelt)).to(target).magnitude
    except (pint.PintError, ValueError, TypeError, ArithmeticError, AssertionError, KeyError):
        return None
    return float(size) if 0 < size < math.inf else None


def _mismatch(unit: str, spelt: str, quantity: str, si_unit: str) -> str:
    wrong = f"{unit!r:.60} is not a unit of {quantity}" if quantity in QUANTITIES else f"{unit!r:.60} is not a unit"
    if quantity == "viscosity" and _size(spelt, "m**2/s"):
        return f"{unit!r} is a unit of kinematic viscosity. Multiply by the density to get the dynamic viscosity."
    for common in COMMON.get(si_unit, ()):
        if common.casefold() == spelt.casefold():
            return f"{wrong}: case matters in units. Did you mean {common.replace('**', '').replace('*', ' ')!r}?"
    if quantity in QUANTITIES:
        return f"{wrong}. Write one such as {QUANTITIES[quantity].unit!r}."
    return f"{wrong} that converts to {si_unit or 'a plain number'}."


@lru_cache(maxsize=4096)
def is_familiar(text: str) -> bool:
    """Whether `text` is made of everyday unit symbols. This tells a unit from a word without loading pint."""
    try:
        spelt = for_pint(text)[1]
    except InputError:
        return is_gauge(text)
    symbols = re.sub(r"\*\*-?\d+", "", spelt).split("*")
    return is_gauge(text) or all(_FAMILIAR.fullmatch(symbol) for symbol in symbols)


@lru_cache(maxsize=4096)
def is_unit_of(unit: str, quantity: str) -> bool:
    si_unit = QUANTITIES[quantity].si_unit if quantity in QUANTITIES else quantity
    try:
        spelt = "Pa" if is_gauge(unit) else for_pint(unit)[1]
        measures = [si for si, units in COMMON.items() if spelt in units] + ["K"] * (spelt in SCALES)
        if measures and si_unit in COMMON:
            return si_unit in measures
        conversion(unit, quantity)
    except InputError:
        return False
    return True


def to_si(values: ArrayLike, unit: str, quantity: str, *, difference: bool = False) -> Array:
    """`values` in SI. A `difference`, such as an uncertainty, takes no offset.

    >>> to_si([25.0], "°C", "T").tolist(), to_si([9.0], "°F", "T", difference=True).tolist()
    ([298.15], [5.0])
    """
    scale, offset = conversion(unit, quantity)
    return np.asarray(values, dtype=float) * scale + (0.0 if difference else offset)


def read_value(text: str, quantity: str, default_unit: str, *, difference: bool = False) -> float:
    """A number with or without its unit, in SI.

    >>> read_value("100bar", "p", "MPa"), read_value("2", "p", "MPa")
    (10000000.0, 2000000.0)
    """
    found = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(?![\d.,])(.*)", plain(str(text)))
    if not found or not math.isfinite(float(found[1])):
        raise InputError(f"{text!r:.60} is not a number. Write one such as '25' or '25 {default_unit}'.")
    return float(to_si(float(found[1]), found[2] or default_unit, quantity, difference=difference))
