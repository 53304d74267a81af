"""Reading one column heading: its quantity, its unit and its scale factor, or the uncertainty that it names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from fluidfit.data.readers.tables.vocabulary import (
    ADDED_COLUMNS,
    ALTERING_WORD,
    KINEMATIC,
    ExpectedColumn,
    Vocabulary,
    is_name,
    names_of,
    other_words,
    words_of,
)
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
from fluidfit.properties.units import is_familiar, is_unit_of, plain

_FACTOR = r"(?:10\^\(?(?P<power>[-+]?\d\d?)\)?|10(?P<negative>-\d\d?)|1[eE](?P<exponent>[-+]?\d\d?)|1(?P<zeros>0{1,9}))"
_LEADING_FACTOR = re.compile(rf"\(?{_FACTOR}(?![\d/])\)? ?(?:[·*×]|x )? ?(?=[^\W\d])")
_TRAILING_FACTOR = re.compile(rf"(?: ?[·*×] ?| x ?| ){_FACTOR}$")
_COVERAGE = re.compile(r"[ ,;]*(?:\( ?k ?= ?(\d\d?(?:[.,]\d+)?) ?\)|\bk ?= ?(\d\d?(?:[.,]\d+)?))")
_PLUS_MINUS = re.compile(
    r"(?<=[\w)\]])(?: ?,? ?|(?P<open> ?\())(?:±|\+/-) ?(?P<size>\d[\d.,]* ?%?)(?(open)\))(?P<close>[)\]]?)$"
)
_GAUGE = re.compile(
    r"(?i)^(?:(?:p|pressure)[_ ,]+(?:g|rel|relative)|rel(?:ative|\.)? pressure)(?= ?[/(\[] ?(?:m?bar|[kM]?Pa|psi))"
)
# A mole, mass or volume fraction. A heading such as w(m/s) matches too, and is ruled out where this is used.
_FRACTION = re.compile(r"(?P<name>(?:[xw]|phi|φ)(?:_?\d|\([^%]+\)))(?P<percent> ?(?:/ ?%|[(\[]%[)\]]))?")
_UNCERTAINTY = re.compile(
    r"(?P<letter>[uU])(?P<flags>(?i:[_, ]?(?:shared|rel|r|c|95)){0,2})"
    r"(?: ?[(\[](?P<of>(?:[^()\[\]]|\([^()]*\))+)[)\]]|_(?P<word>[^\W_]+))(?P<rest>.*)"
)
_IN_WORDS = re.compile(
    r"(?i)(?<![^\W_])((?:(?:relative|combined|standard|expanded)[ _])*"
    r"(?:unc(?:ert(?:ainty)?)?|std(?:\.? ?dev)?|sd|sigma|σ|standard deviation)\.?)(?![^\W_])|^(?:±|\+/-)"
)


@dataclass(frozen=True)
class UncertaintyKind:
    """The kind of uncertainty that a column holds. `is_expanded` is None where the heading does not say."""

    is_expanded: bool | None
    is_relative: bool = False
    is_combined: bool = False
    is_shared: bool = False
    k: float | None = None


@dataclass(frozen=True)
class Heading:
    """What a heading says.

    `expected` is None for a plain number. `name` is empty for an uncertainty that does not name its quantity.
    """

    text: str
    name: str
    expected: ExpectedColumn | None = None
    unit: str | None = None
    factor: float = 1.0  # the column holds the quantity times this
    uncertainty: UncertaintyKind | None = None
    qualifier: str = ""  # further words, which make the match a guess: "bath" in "bath temperature"
    plus_minus: str = ""  # one uncertainty for the whole column: "± 0.5"
    second_unit: str | None = None  # from a row of units, where the heading has one already

    @property
    def is_property(self) -> bool:
        """Tell whether the heading names one of the properties that the reader is looking for."""
        return self.expected is not None and self.name in PROPERTIES


@lru_cache(maxsize=4096)
def read_heading(text: str, vocabulary: Vocabulary) -> Heading:
    """Return what the text of a heading says.

    >>> from fluidfit.data.readers.tables.vocabulary import MEASUREMENTS
    >>> heading = read_heading("10³ η/(Pa s)", MEASUREMENTS)
    >>> heading.name, heading.unit, heading.factor
    ('viscosity', 'Pa s', 1000.0)
    """
    if len(text) > 120:
        return Heading(text, text)
    cleaned = re.sub(r"\\(?:mathrm|text|rm)|[$\\{}]", "", plain(re.sub("[ᵃᵇᶜᵈᵉ†‡]", "", text)))
    cleaned = re.sub(r"(?<=[)\]K])\*+$", "", cleaned).strip(" :")
    if plus_minus := _PLUS_MINUS.search(cleaned):
        rest = read_heading(cleaned[: plus_minus.start()] + plus_minus["close"], vocabulary)
        return replace(rest, text=text, plus_minus=plus_minus["size"]) if rest.expected else Heading(text, text)
    cleaned = _GAUGE.sub("gauge pressure", cleaned)
    factor = 1.0
    if leading := _LEADING_FACTOR.match(cleaned):
        factor, cleaned = _factor_value(leading), cleaned[leading.end() :]
    if (fraction := _FRACTION.fullmatch(cleaned)) and not re.search(r"[/·^]|m s", fraction["name"]):
        return Heading(text, fraction["name"], factor=factor * (100 if fraction["percent"] else 1))
    heading = _uncertainty_heading(cleaned, vocabulary)
    if heading and (added := _added_property(cleaned)):  # with a property's unit, sigma is no uncertainty
        if added.expected not in vocabulary:
            return Heading(text, text)
        heading = added
    heading = heading or _exact_name(cleaned, vocabulary) or _name_among_words(cleaned, vocabulary)
    if heading:
        return replace(heading, text=text, factor=heading.factor * factor)
    for stem, unit, has_separator in _splits(" ".join(text.split())):
        if has_separator and is_familiar(unit) and stem.isidentifier():
            return Heading(text, stem, unit=unit)
    return Heading(text, text)


def _factor_value(found: re.Match[str]) -> float:
    return 10.0 ** int(found["power"] or found["negative"] or found["exponent"] or len(found["zeros"]))


def unbracketed(unit: str) -> str:
    """Return a unit without the brackets around it, and without a leading slash, comma or "in"."""
    unit = re.sub(r"^(?:[/,] ?|in )", "", unit.strip())
    inner = re.fullmatch(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)", unit)
    return (inner[1] or inner[2] or "").strip() if inner else unit


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each possible split into a name and a unit, and whether a separator such as / marks that place."""
    depth = 0
    for at, sign in enumerate(text):
        if at and not depth and sign in "/([,° _":
            stem, rest = text[:at].strip(), text[at:].lstrip("_")
            # In "η × 10^3 (Pa s)" the factor multiplies η, and is not part of the unit.
            if sign == " " and re.match(r" (?:[×*·x] ?1|10\S* ?[(\[])", rest):
                continue
            yield stem, unbracketed(rest), sign in "/([°" or rest.startswith(" in ")
            if sign == "/":
                return
        depth += (sign in "([") - (sign in ")]")


def _matching_unit(unit: str, expected: ExpectedColumn) -> str | None:
    """Return the unit if it suits the column, or else None. In kg_m3, an underscore may stand for a slash."""
    spaced = unit.replace("_", " ")
    for spelling in dict.fromkeys([spaced, unit.replace("_", "/", 1).replace("_", " ")]):
        if expected.unit and spelling and is_familiar(spelling) and is_unit_of(spelling, expected.unit):
            return spelling
    return None


def _split_factor(stem: str) -> tuple[str, float]:
    """Separate a name from the factor after it, as in "eta × 10^3"."""
    trailing = _TRAILING_FACTOR.search(stem)
    return (stem[: trailing.start()], _factor_value(trailing)) if trailing else (stem, 1.0)


def _candidates(stem: str, vocabulary: Vocabulary, with_symbols: bool = False) -> list[ExpectedColumn]:
    """Return the expected columns of this name. Those with the same case come first, since t may be the time."""
    found = [expected for expected in vocabulary if is_name(stem, expected, with_symbols)]
    return sorted(found, key=lambda expected: stem not in names_of(expected))


def _exact_name(text: str, vocabulary: Vocabulary) -> Heading | None:
    """Return the heading if the text is only the name of an expected column, with or without a unit."""
    splits = [(*_split_factor(stem), unit, has_separator) for stem, unit, has_separator in _splits(text)]
    for stem, factor, unit, _ in splits:
        for expected in _candidates(stem, vocabulary, with_symbols=True):
            if matching := _matching_unit(unit, expected):
                return Heading(text, expected.name, expected, matching, factor)
    stem, factor = _split_factor(text)
    for expected in _candidates(stem, vocabulary):
        return Heading(text, expected.name, expected, None, factor)
    # The unit is rare or wrong. The conversion of the column will show which.
    for stem, factor, unit, has_separator in splits:
        for expected in _candidates(stem, vocabulary) if has_separator or is_familiar(unit) else ():
            is_ratio = re.fullmatch(rf"{re.escape(stem)}(_\w+|\^?\d|[cro°*]|ref|crit|sat|\(.*\))", unit)
            is_other = stem in ("t", "w", "λ", "η", "eta") and is_familiar(unit) and not KINEMATIC.search(unit)
            is_remark = any(map(ALTERING_WORD.fullmatch, words_of(unit))) or re.search(r"[)\]] ?[/(\[]", unit)
            if not (is_ratio or is_other or is_remark):
                return Heading(text, expected.name, expected, unit, factor)
    return None


def _added_property(text: str) -> Heading | None:
    """Return the heading if the text names an added property and gives one of its units."""
    heading = _exact_name(text, tuple(ADDED_COLUMNS.values()))
    return heading if heading and heading.expected and _matching_unit(heading.unit or "", heading.expected) else None


def _name_among_words(text: str, vocabulary: Vocabulary) -> Heading | None:
    """Return the heading if a name stands among other words, as in "bath temperature (°C)"."""
    longest_first = sorted(
        (expected for expected in vocabulary if expected.unit), key=lambda expected: -len(expected.name)
    )
    for whole, unit, _ in [*_splits(text), (text, "", False)]:
        stem, factor = _split_factor(whole)
        for expected in longest_first:
            others = other_words(stem, expected)
            if others is None or "/" in stem or len(others) > 5 or any(map(ALTERING_WORD.fullmatch, others)):
                continue
            matching = _matching_unit(unit, expected)
            is_full_word = (
                not unit and expected.name in QUANTITIES and len("".join(words_of(stem))) > len("".join(others)) + 6
            )
            if matching and {"gauge", "gage"} & set(others):
                return Heading(text, expected.name, expected, f"{matching} gauge", factor)
            if matching or (is_full_word and expected.name not in PROPERTIES and len(others) == 1):
                return Heading(text, expected.name, expected, matching, factor, qualifier=" ".join(others))
    return None


def _uncertainty_heading(text: str, vocabulary: Vocabulary) -> Heading | None:
    """Return the heading if the text names an uncertainty, by a symbol or in words."""
    coverage = _COVERAGE.search(text)
    k = float((coverage[1] or coverage[2]).replace(",", ".")) if coverage else None
    text = re.sub(r" ?\(95 ?%\)", "", _COVERAGE.sub("", text))
    if (found := _UNCERTAINTY.fullmatch(text)) and not _is_plain_u(found):
        return _uncertainty_from_symbol(found, k, vocabulary)
    if found := _IN_WORDS.search(text):
        words = found[0].casefold()
        is_expanded = None
        if "expanded" in words or k:
            is_expanded = True
        elif re.search("st|sd|sigma|σ", words):
            is_expanded = False
        kind = UncertaintyKind(is_expanded, "relative" in words, "combined" in words, k=k)
        rest = (text[: found.start()] + " " + text[found.end() :]).strip(" _")
        rest = re.sub(r"^(?:of|in) |^\((\w+)\)(?=.*\S)", r"\1", rest)
        if not rest or rest[0] in "/([%":
            return Heading(text, "", unit=unbracketed(rest) or None, uncertainty=kind)
        if (heading := _exact_name(rest, vocabulary)) and heading.expected and heading.expected.unit:
            return replace(heading, uncertainty=kind)
    return None


def _is_plain_u(found: re.Match[str]) -> bool:
    """Tell whether u is a quantity itself, as in "u (m/s)" and "u_exp/(m/s)", and not an uncertainty."""
    inner = found["of"] or ""
    return found["word"] in ("exp", "calc", "m") or (not inner.isalnum() and is_familiar(inner)) or inner == "cP"


def _uncertainty_from_symbol(found: re.Match[str], k: float | None, vocabulary: Vocabulary) -> Heading:
    flags = re.findall("shared|rel|r|c", found["flags"].casefold())
    kind = UncertaintyKind(found["letter"] == "U", "r" in flags or "rel" in flags, "c" in flags, "shared" in flags, k)
    of, rest = (found["of"] or found["word"]).strip(), found["rest"]
    if found["word"] and any(
        is_name(of + rest.partition("/")[0], expected) for expected in vocabulary
    ):  # u_speed_of_sound
        of, rest = of + rest.partition("/")[0], rest.partition("/")[2]
    factor = 1.0
    if scaled := re.match(rf" ?[·*×x] ?{_FACTOR}", rest):
        factor, rest = _factor_value(scaled), rest[scaled.end() :]
    expected = next(iter(_candidates(of, vocabulary)), None)
    unit = unbracketed(rest.lstrip("_")) or None
    return Heading(
        "",
        expected.name if expected else of,
        expected,
        (unit and expected and _matching_unit(unit, expected)) or unit,
        factor,
        kind,
    )


def bare_uncertainty(heading: Heading) -> Heading | None:
    """Return the heading as an uncertainty if it is only u, U or Ur. It belongs to the column on its left."""
    found = (
        re.fullmatch(r"([uU])_?(r?)(?:95)?", heading.name)
        if heading.expected is None and heading.uncertainty is None
        else None
    )
    return replace(heading, name="", uncertainty=UncertaintyKind(found[1] == "U", bool(found[2]))) if found else None
