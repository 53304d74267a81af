"""One column's heading: its quantity, its unit and its scale factor, or whose uncertainty it is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from fluidfit.data.readers.tables.vocabulary import (
    ADDED_COLUMNS,
    ALTERING,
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
_SPREAD = re.compile(
    r"(?<=[\w)\]])(?: ?,? ?|(?P<open> ?\())(?:±|\+/-) ?(?P<size>\d[\d.,]* ?%?)(?(open)\))(?P<close>[)\]]?)$"
)
_GAUGE = re.compile(
    r"(?i)^(?:(?:p|pressure)[_ ,]+(?:g|rel|relative)|rel(?:ative|\.)? pressure)(?= ?[/(\[] ?(?:m?bar|[kM]?Pa|psi))"
)
# A mixture's fraction. w(m/s) is none.
_SHARE = re.compile(r"(?P<name>(?:[xw]|phi|φ)(?:_?\d|\([^%]+\)))(?P<percent> ?(?:/ ?%|[(\[]%[)\]]))?")
_UNCERTAINTY = re.compile(
    r"(?P<letter>[uU])(?P<flags>(?i:[_, ]?(?:shared|rel|r|c|95)){0,2})"
    r"(?: ?[(\[](?P<of>(?:[^()\[\]]|\([^()]*\))+)[)\]]|_(?P<word>[^\W_]+))(?P<rest>.*)"
)
_IN_WORDS = re.compile(
    r"(?i)(?<![^\W_])((?:(?:relative|combined|standard|expanded)[ _])*"
    r"(?:unc(?:ert(?:ainty)?)?|std(?:\.? ?dev)?|sd|sigma|σ|standard deviation)\.?)(?![^\W_])|^(?:±|\+/-)"
)


@dataclass(frozen=True)
class Role:
    """The kind of uncertainty that a column holds. `is_expanded` is None where the heading does not say."""

    is_expanded: bool | None
    is_relative: bool = False
    is_combined: bool = False
    is_shared: bool = False
    k: float | None = None


@dataclass(frozen=True)
class Heading:
    """`want` is None for a plain number. `name` is empty for an uncertainty that does not say of what."""

    text: str
    name: str
    want: ExpectedColumn | None = None
    unit: str | None = None
    factor: float = 1.0  # the column holds the quantity times this
    role: Role | None = None
    qualifier: str = ""  # further words, which make the match a guess: "bath" in "bath temperature"
    spread: str = ""  # one uncertainty for the whole column: "± 0.5"
    second_unit: str | None = None  # from a row of units, where the heading has one already

    @property
    def is_property(self) -> bool:
        """Tell whether the heading names one of the properties that the reader is looking for."""
        return self.want is not None and self.name in PROPERTIES


@lru_cache(maxsize=4096)
def read_heading(text: str, vocabulary: Vocabulary) -> Heading:
    """What a heading says.

    >>> from fluidfit.data.readers.tables.vocabulary import MEASUREMENTS
    >>> heading = read_heading("10³ η/(Pa s)", MEASUREMENTS)
    >>> heading.name, heading.unit, heading.factor
    ('viscosity', 'Pa s', 1000.0)
    """
    if len(text) > 120:
        return Heading(text, text)
    bare = re.sub(r"\\(?:mathrm|text|rm)|[$\\{}]", "", plain(re.sub("[ᵃᵇᶜᵈᵉ†‡]", "", text)))
    bare = re.sub(r"(?<=[)\]K])\*+$", "", bare).strip(" :")
    if spread := _SPREAD.search(bare):
        rest = read_heading(bare[: spread.start()] + spread["close"], vocabulary)
        return replace(rest, text=text, spread=spread["size"]) if rest.want else Heading(text, text)
    bare = _GAUGE.sub("gauge pressure", bare)
    factor = 1.0
    if leading := _LEADING_FACTOR.match(bare):
        factor, bare = _size(leading), bare[leading.end() :]
    if (share := _SHARE.fullmatch(bare)) and not re.search(r"[/·^]|m s", share["name"]):
        return Heading(text, share["name"], factor=factor * (100 if share["percent"] else 1))
    heading = _uncertainty(bare, vocabulary)
    if heading and (added := _added_property(bare)):  # sigma is no standard deviation if a property's unit follows
        if added.want not in vocabulary:
            return Heading(text, text)
        heading = added
    heading = heading or _named(bare, vocabulary) or _qualified(bare, vocabulary)
    if heading:
        return replace(heading, text=text, factor=heading.factor * factor)
    for stem, unit, is_marked in _cuts(" ".join(text.split())):
        if is_marked and is_familiar(unit) and stem.isidentifier():
            return Heading(text, stem, unit=unit)
    return Heading(text, text)


def _size(found: re.Match[str]) -> float:
    return 10.0 ** int(found["power"] or found["negative"] or found["exponent"] or len(found["zeros"]))


def unbracketed(unit: str) -> str:
    unit = re.sub(r"^(?:[/,] ?|in )", "", unit.strip())
    inner = re.fullmatch(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)", unit)
    return (inner[1] or inner[2] or "").strip() if inner else unit


def _cuts(text: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to part a name from a unit, and whether a sign marks that place."""
    depth = 0
    for at, sign in enumerate(text):
        if at and not depth and sign in "/([,° _":
            stem, rest = text[:at].strip(), text[at:].lstrip("_")
            # In "η × 10^3 (Pa s)" the factor multiplies η, and is no part of the unit.
            if sign == " " and re.match(r" (?:[×*·x] ?1|10\S* ?[(\[])", rest):
                continue
            yield stem, unbracketed(rest), sign in "/([°" or rest.startswith(" in ")
            if sign == "/":
                return
        depth += (sign in "([") - (sign in ")]")


def _fitting(unit: str, want: ExpectedColumn) -> str | None:
    """The unit, if it is one of that column's. In kg_m3 and g_per_cm3, underscores stand for other signs."""
    spaced = unit.replace("_", " ")
    for spelling in dict.fromkeys([spaced, unit.replace("_", "/", 1).replace("_", " ")]):
        if want.unit and spelling and is_familiar(spelling) and is_unit_of(spelling, want.unit):
            return spelling
    return None


def _unscaled(stem: str) -> tuple[str, float]:
    trailing = _TRAILING_FACTOR.search(stem)
    return (stem[: trailing.start()], _size(trailing)) if trailing else (stem, 1.0)


def _candidates(stem: str, vocabulary: Vocabulary, with_symbols: bool = False) -> list[ExpectedColumn]:
    """Those spelt with the same case come first: t for time, beside T."""
    found = [want for want in vocabulary if is_name(stem, want, with_symbols)]
    return sorted(found, key=lambda want: stem not in names_of(want))


def _named(text: str, vocabulary: Vocabulary) -> Heading | None:
    cuts = [(*_unscaled(stem), unit, is_marked) for stem, unit, is_marked in _cuts(text)]
    for stem, factor, unit, _ in cuts:
        for want in _candidates(stem, vocabulary, with_symbols=True):
            if fitting := _fitting(unit, want):
                return Heading(text, want.name, want, fitting, factor)
    stem, factor = _unscaled(text)
    for want in _candidates(stem, vocabulary):
        return Heading(text, want.name, want, None, factor)
    # A unit that is rare, or wrong: converting the column will tell.
    for stem, factor, unit, is_marked in cuts:
        for want in _candidates(stem, vocabulary) if is_marked or is_familiar(unit) else ():
            is_ratio = re.fullmatch(rf"{re.escape(stem)}(_\w+|\^?\d|[cro°*]|ref|crit|sat|\(.*\))", unit)
            is_other = stem in ("t", "w", "λ", "η", "eta") and is_familiar(unit) and not KINEMATIC.search(unit)
            is_remark = any(map(ALTERING.fullmatch, words_of(unit))) or re.search(r"[)\]] ?[/(\[]", unit)
            if not (is_ratio or is_other or is_remark):
                return Heading(text, want.name, want, unit, factor)
    return None


def _added_property(text: str) -> Heading | None:
    """Return the heading if the text names an added property and gives one of its units."""
    heading = _named(text, tuple(ADDED_COLUMNS.values()))
    return heading if heading and heading.want and _fitting(heading.unit or "", heading.want) else None


def _qualified(text: str, vocabulary: Vocabulary) -> Heading | None:
    """A name among other words: "bath temperature (°C)", "rho(oleate)/kg m-3", "gauge pressure/bar"."""
    longest_first = sorted((want for want in vocabulary if want.unit), key=lambda want: -len(want.name))
    for whole, unit, _ in [*_cuts(text), (text, "", False)]:
        stem, factor = _unscaled(whole)
        for want in longest_first:
            others = other_words(stem, want)
            if others is None or "/" in stem or len(others) > 5 or any(map(ALTERING.fullmatch, others)):
                continue
            fitting = _fitting(unit, want)
            is_spelt_out = (
                not unit and want.name in QUANTITIES and len("".join(words_of(stem))) > len("".join(others)) + 6
            )
            if fitting and {"gauge", "gage"} & set(others):
                return Heading(text, want.name, want, f"{fitting} gauge", factor)
            if fitting or (is_spelt_out and want.name not in PROPERTIES and len(others) == 1):
                return Heading(text, want.name, want, fitting, factor, qualifier=" ".join(others))
    return None


def _uncertainty(text: str, vocabulary: Vocabulary) -> Heading | None:
    coverage = _COVERAGE.search(text)
    k = float((coverage[1] or coverage[2]).replace(",", ".")) if coverage else None
    text = re.sub(r" ?\(95 ?%\)", "", _COVERAGE.sub("", text))
    if (found := _UNCERTAINTY.fullmatch(text)) and not _is_plain_u(found):
        return _of_symbol(found, k, vocabulary)
    if found := _IN_WORDS.search(text):
        words = found[0].casefold()
        is_expanded = True if "expanded" in words or k else False if re.search("st|sd|sigma|σ", words) else None
        role = Role(is_expanded, "relative" in words, "combined" in words, k=k)
        rest = (text[: found.start()] + " " + text[found.end() :]).strip(" _")
        rest = re.sub(r"^(?:of|in) |^\((\w+)\)(?=.*\S)", r"\1", rest)
        if not rest or rest[0] in "/([%":
            return Heading(text, "", unit=unbracketed(rest) or None, role=role)
        if (heading := _named(rest, vocabulary)) and heading.want and heading.want.unit:
            return replace(heading, role=role)
    return None


def _is_plain_u(found: re.Match[str]) -> bool:
    """u (m/s) and u_exp/(m/s) name no other column."""
    inner = found["of"] or ""
    return found["word"] in ("exp", "calc", "m") or (not inner.isalnum() and is_familiar(inner)) or inner == "cP"


def _of_symbol(found: re.Match[str], k: float | None, vocabulary: Vocabulary) -> Heading:
    flags = re.findall("shared|rel|r|c", found["flags"].casefold())
    role = Role(found["letter"] == "U", "r" in flags or "rel" in flags, "c" in flags, "shared" in flags, k)
    of, rest = (found["of"] or found["word"]).strip(), found["rest"]
    if found["word"] and any(is_name(of + rest.partition("/")[0], want) for want in vocabulary):  # u_speed_of_sound
        of, rest = of + rest.partition("/")[0], rest.partition("/")[2]
    factor = 1.0
    if scaled := re.match(rf" ?[·*×x] ?{_FACTOR}", rest):
        factor, rest = _size(scaled), rest[scaled.end() :]
    want = next(iter(_candidates(of, vocabulary)), None)
    unit = unbracketed(rest.lstrip("_")) or None
    return Heading("", want.name if want else of, want, (unit and want and _fitting(unit, want)) or unit, factor, role)


def bare_uncertainty(heading: Heading) -> Heading | None:
    """u, U or Ur alone, as the uncertainty of the column on its left."""
    found = (
        re.fullmatch(r"([uU])_?(r?)(?:95)?", heading.name) if heading.want is None and heading.role is None else None
    )
    return replace(heading, name="", role=Role(found[1] == "U", bool(found[2]))) if found else None
