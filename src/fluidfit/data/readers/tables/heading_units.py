"""Finding the unit and the scale factor in a column's heading."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fluidfit.data.readers.tables.vocabulary import ExpectedColumn
from fluidfit.properties.quantities import PROPERTIES, is_molar
from fluidfit.properties.units import is_familiar, is_unit_of

FACTOR = r"(?:10\^\(?(?P<power>[-+]?\d\d?)\)?|10(?P<negative>-\d\d?)|1[eE](?P<exponent>[-+]?\d\d?)|1(?P<zeros>0{1,9}))"
_LEADING_FACTOR = re.compile(rf"\(?{FACTOR}(?![\d/])\)? ?(?:[·*×]|x )? ?(?=[^\W\d])")
_ONE_WORD = re.compile(r"[^\s\d/(\[]+\d? ?(?:[/(\[]|$)")
_TRAILING_FACTOR = re.compile(rf"(?: ?[·*×] ?| x ?| ){FACTOR}$")
# A power of ten that a sign of multiplication joins to a unit: "(Pa s) x 10-3", "(Pa s × 10^3)" or "(× 10^-3 Pa s)".
_FACTOR_AT_UNIT = re.compile(rf"(?:(?<=[)\]]) ?,? ?[(\[]?[×x*·]? ?|(?<=[(\[])[×x*] ?|(?<=\w) ?[×*] ?| x ?)\(?{FACTOR}")


class Split(NamedTuple):
    """One way to divide a heading into its words and its unit."""

    stem: str
    unit: str
    has_separator: bool  # a sign such as / or a bracket marks the place


def factor_value(found: re.Match[str]) -> float:
    return 10.0 ** int(found["power"] or found["negative"] or found["exponent"] or len(found["zeros"]))


def split_leading_factor(text: str) -> tuple[str, float]:
    """Separate a heading from the factor before it, as in "10^3 eta"."""
    leading = _LEADING_FACTOR.match(text)
    # Before several words, a bare 10 or 100 is part of a name, as in "10W-40 viscosity" or "10 wt% glycol".
    if leading and leading["zeros"] and not re.search("[·*×]", leading[0]) and not _ONE_WORD.match(text, leading.end()):
        return text, 1.0
    return (text[leading.end() :], factor_value(leading)) if leading else (text, 1.0)


def split_trailing_factor(stem: str) -> tuple[str, float]:
    """Separate a name from the factor after it, as in "eta × 10^3"."""
    trailing = _TRAILING_FACTOR.search(stem)
    # With no sign of multiplication, a number may count a run or a sample, or be a temperature: "viscosity 100".
    is_bare = trailing and trailing["zeros"] and trailing[0].strip().isdigit()
    if trailing and is_bare and (len(trailing["zeros"]) < 3 or " " in stem[: trailing.start()]):
        return stem, 1.0
    return (stem[: trailing.start()], factor_value(trailing)) if trailing else (stem, 1.0)


def split_factor_at_unit(text: str) -> tuple[str, float]:
    """Separate a heading from a power of ten that stands in or after the brackets of its unit.

    >>> split_factor_at_unit("Viscosity (N s/m2) x 10-3"), split_factor_at_unit("η (×10^3 Pa s)")
    (('Viscosity (N s/m2)', 0.001), ('η ( Pa s)', 1000.0))
    """
    opening = re.search(r"(?<![/\s]) ?[(\[]", text)
    found = opening and _FACTOR_AT_UNIT.search(text, opening.end())
    if not found:
        return text, 1.0
    rest = text[: found.start()] + text[found.end() :]
    surplus = sum(map(rest.count, ")]")) - sum(map(rest.count, "(["))
    if surplus < 0:  # the factor took the bracket that closes the unit
        rest += ")"
    return (rest[:-1] if surplus > 0 else rest), factor_value(found)


def unbracketed(unit: str) -> str:
    """Return a unit without the brackets around it, and without a leading slash, comma or "in"."""
    unit = re.sub(r"^(?:[/,:] ?|- |in |en )", "", unit.strip())
    inner = re.fullmatch(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|<([^<>]*)>", unit)
    return (inner[1] or inner[2] or inner[3] or "").strip().removeprefix("in ") if inner else unit


def splits(text: str) -> Iterator[Split]:
    """Yield each possible split into a name and the unit after it."""
    depth = 0
    for at, sign in enumerate(text):
        if at and not depth and sign in "/([,° _":
            stem, rest = text[:at].strip(), text[at:].lstrip("_")
            # In "η × 10^3 (Pa s)" the factor multiplies η, and is not part of the unit.
            if sign == " " and re.match(r" (?:[×*·x] ?1|10\S* ?[(\[])", rest):
                continue
            yield Split(stem, unbracketed(rest), sign in "/([°" or rest.startswith(" in "))
            if sign == "/":
                return
        depth += (sign in "([") - (sign in ")]")


def all_splits(text: str) -> Iterator[Split]:
    """Yield the usual splits, and then those whose unit is among the words or is joined to the name."""
    yield from splits(text)
    for bracket in re.finditer(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)", text):
        before, inner, after = text[: bracket.start()].rstrip("/ "), bracket[1] or bracket[2], text[bracket.end() :]
        if after:  # "Density (kg/m3) measured"
            yield Split(f"{before} {after}".strip(), inner, True)
        first, comma, second = inner.partition(",")
        if comma:  # "Density (l, kg/m3)"
            yield Split(f"{before} {first} {after}", second.strip(), True)
            yield Split(f"{before} {second} {after}", first.strip(), True)
    if found := re.fullmatch(r"(.+?), ?(.+) (?:=>|-) (\w+)", text):  # ILThermo: "Viscosity, Pa s => Liquid"
        yield Split(f"{found[1]} {found[3]}", found[2], True)
    if found := re.fullmatch(r"(.*[a-z]|T|[Pp])-?(K|C|F|Deg[CF]|[kM]?Pa|Bar|cP|cSt|[kK]gm3|mPas)", text):  # "TempC"
        yield Split(found[1], found[2], False)
    if re.fullmatch(r"[\w.]+", text) and "." in text:  # R writes "Density (kg/m3)" as Density..kg.m3.
        yield from splits(re.sub(r"\.+", "_", text).rstrip("_"))


def matching_unit(unit: str, quantity: str) -> str | None:
    """Return the unit if it is one of this quantity, or else None. In kg_m3, an underscore may stand for a slash."""
    spellings = [unit.replace("_", " "), unit.replace("_", "/", 1).replace("_", " ")]
    if quantity == "T" and unit in ("c", "f"):
        spellings = [unit.upper()]
    elif found := re.fullmatch(r"(?i)(k?g)(c?m3|ml|cc)|(m?W)_?m_?K|(m)(ps|s)", unit):  # a name cannot hold a slash
        spellings.append(f"{found[1]}/{found[2]}" if found[1] else f"{found[3]}/(m K)" if found[3] else "m/s")
    for spelling in dict.fromkeys(spellings):
        if (
            spelling
            and (is_familiar(spelling) or (spelling, quantity) == ("R", "T"))
            and is_unit_of(spelling, quantity)
        ):
            return spelling
    return None


def unit_of_column(unit: str, expected: ExpectedColumn) -> str | None:
    """Return the unit if it suits the column, or else None. Some properties may be given for one mole."""
    if not (unit and expected.unit):
        return None
    return matching_unit(unit, expected.unit) or molar_unit(unit, expected)


def molar_unit(unit: str, expected: ExpectedColumn) -> str | None:
    """Return the unit if it is a molar one of the column's property, such as mol/L for the density, or else None."""
    if not (expected.is_quantity and is_molar(expected.name, unit)):
        return None
    return matching_unit(unit, PROPERTIES[expected.name].molar_unit)
