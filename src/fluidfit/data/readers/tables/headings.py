"""Reading one column heading: its quantity, its unit and its scale factor, or the uncertainty that it names.

A heading names a quantity only if each of its words is understood. `words.py` lists the words.
"""

import re
from dataclasses import replace
from functools import lru_cache

from fluidfit.data.readers.tables.heading import Heading, Resemblance
from fluidfit.data.readers.tables.heading_units import (
    all_splits,
    matching_unit,
    split_factor_at_unit,
    split_leading_factor,
    split_trailing_factor,
    splits,
    unit_of_column,
)
from fluidfit.data.readers.tables.uncertainty_headings import uncertainty_heading
from fluidfit.data.readers.tables.vocabulary import (
    ADDED_COLUMNS,
    ALL_MEASUREMENTS,
    REFRACTIVE_INDEX,
    ExpectedColumn,
    Vocabulary,
    columns_named,
    is_for_measurements,
    is_neutral,
    other_words,
)
from fluidfit.data.readers.tables.words import (
    ALTERING_WORD,
    PHASE_DETAIL,
    PLACE_WORD,
    REPEAT_WORD,
    is_other_quantity,
    is_substance,
    phase_of,
    separated_words,
    words_of,
)
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, is_molar
from fluidfit.properties.units import is_familiar, plain

_PLUS_MINUS = re.compile(
    r"(?<=[\w)\]])(?: ?,? ?|(?P<open> ?\())(?:±|\+/-) ?(?P<size>\d[\d.,]* ?%?)(?(open)\))(?P<close>[)\]]?)$"
)
_GAUGE = re.compile(
    r"(?i)^(?:(?:p|pressure)[_ ,]+(?:g|rel|relative)|rel(?:ative|\.)? pressure)(?= ?[/(\[] ?(?:m?bar|[kM]?Pa|psi))"
)
# A mole, mass or volume fraction. A heading such as w(m/s) matches too, and is ruled out where this is used.
_FRACTION = re.compile(r"(?P<name>(?:[xw]|phi|φ)(?:_?\d|\([^%]+\)))(?P<percent> ?(?:/ ?%|[(\[]%[)\]]))?")
# With one of these signs, a heading is a formula of the quantity: 1/T, η^2, Δρ, ρ - ρ0, rho*cp.
_ARITHMETIC = re.compile(r"[/^*·×+√∂=<>%]| - |^-")
_KINEMATIC = "kinematic_viscosity"
# A heading alone cannot tell the refractive index, which has no unit: see `refractive_index.py`.
_KNOWN_BY_HEADING = tuple(expected for expected in ALL_MEASUREMENTS if expected != REFRACTIVE_INDEX)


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
    cleaned = cleaned_heading(text)
    if plus_minus := _PLUS_MINUS.search(cleaned):
        rest = read_heading(cleaned[: plus_minus.start()] + plus_minus["close"], vocabulary)
        return replace(rest, text=text, plus_minus=plus_minus["size"]) if rest.expected else Heading(text, text)
    cleaned, factor = split_leading_factor(_GAUGE.sub("gauge pressure", cleaned))
    if (fraction := _FRACTION.fullmatch(cleaned)) and not re.search(r"[/·^]|m s", fraction["name"]):
        return Heading(text, fraction["name"], factor=factor * (100 if fraction["percent"] else 1))
    # Every property is looked for, so that one which is not asked for cannot be mistaken for another.
    known = _KNOWN_BY_HEADING if is_for_measurements(vocabulary) else (*vocabulary, ADDED_COLUMNS[_KINEMATIC])
    heading = _quantity_heading(cleaned, known, is_for_measurements(vocabulary))
    if not (heading and heading.name in ADDED_COLUMNS and heading.unit):  # with mN/m, sigma is no uncertainty
        heading = uncertainty_heading(cleaned, vocabulary, known) or heading
    if heading and heading.expected and heading.expected not in vocabulary:
        if heading.uncertainty:
            return plain_heading(text)
        if uncertainty_heading(cleaned, vocabulary, known):  # sigma in a formula is then the property, in SI
            return Heading(text, text, other_property=heading.name)
        return replace(plain_heading(text), other_property=heading.name)
    if heading and (heading.expected or heading.uncertainty):
        has_two_senses = heading.has_two_senses or (factor != 1 and not _is_quotient(cleaned))
        return replace(heading, text=text, factor=heading.factor * factor, has_two_senses=has_two_senses)
    resembles = heading.resembles if heading else None
    if resembles and resembles.name in ADDED_COLUMNS and ADDED_COLUMNS[resembles.name] not in vocabulary:
        return replace(plain_heading(text), other_property="" if resembles.is_other else resembles.name)
    return replace(plain_heading(text), resembles=resembles)


def plain_heading(text: str) -> Heading:
    """Return the heading of a column of plain numbers. A formula knows "cp/(J/K)" by the name cp."""
    for stem, unit, has_separator in splits(" ".join(text[:120].split())):
        if has_separator and is_familiar(unit) and stem.isidentifier() and name_for_plain(stem) == stem:
            return Heading(text, stem, unit=unit)
    return Heading(text, name_for_plain(text))


def name_for_plain(text: str) -> str:
    """Return a name for plain numbers that other code cannot mistake for a quantity in SI."""
    return f"{text} (not converted)" if text in QUANTITIES and text not in ADDED_COLUMNS else text


def heading_as(text: str, expected: ExpectedColumn) -> Heading:
    """Return the heading of a column that the user has named. Only its unit and its scale factor are read."""
    own = read_heading(text, ALL_MEASUREMENTS)
    if own.expected == expected and not own.uncertainty:
        return replace(own, qualifier="")
    if expected == REFRACTIVE_INDEX:
        return Heading(text, expected.name, expected, "1")
    cleaned, leading = split_leading_factor(cleaned_heading(text[:120]))
    cleaned, at_unit = split_factor_at_unit(cleaned)
    for stem, unit, _ in [*all_splits(cleaned), ("", cleaned, True)]:
        if matching := unit_of_column(unit, expected):
            factor = leading * split_trailing_factor(stem)[1] / at_unit
            unit = f"{matching} gauge" if {"gauge", "gage"} & set(words_of(stem)) else matching
            return Heading(text, expected.name, expected, unit, factor, has_two_senses=not _is_quotient(cleaned))
    return Heading(text, expected.name, expected)


def cleaned_heading(text: str) -> str:
    """Return the heading without its footnote marks and its LaTeX."""
    cleaned = re.sub(r"\\(?:mathrm|text|rm)|[$\\{}]", "", plain(re.sub("[ᵃᵇᶜᵈᵉ†‡]", "", text)))
    cleaned = cleaned.replace("Spd. (v,", "Spd. (vapor,")  # the NIST WebBook means the phase, and not the symbol v
    # In Te and Pe, the e is for "experimental". As a word of place, it gives way to a column that is headed T or p.
    cleaned = re.sub(r"^([TPp])[_ ]?e(?= ?[/(\[])", r"\1 test", cleaned)
    cleaned = re.sub(r"∆(?=[_ ]?(?:[Hh]|vap|v[_ ]?H|[lg]\^?[lg]))", "Δ", cleaned)  # journals print either sign
    return re.sub(r"(?<=[)\]K])\*+$", "", cleaned).strip(" :'")


def _is_quotient(text: str) -> bool:
    """Tell whether the heading is a quantity divided by its unit, for which IUPAC fixes the sense of a factor."""
    return bool(re.match(r"[^(\[,]*/", text))


def _quantity_heading(text: str, known: Vocabulary, is_strict: bool) -> Heading | None:
    """Return the heading if the text holds the name of a known column."""
    without_factor, at_unit = split_factor_at_unit(text)
    if at_unit != 1 and not _is_quotient(text):
        heading = _quantity_heading(without_factor, known, is_strict)
        if heading and heading.expected and heading.unit:
            return replace(heading, factor=heading.factor / at_unit, has_two_senses=True)
    among_words = None
    if not (heading := _exact_name(text, known)):
        among_words = _name_among_words(text, known, is_strict)
        is_usable = among_words and (among_words.expected or (among_words.resembles and among_words.resembles.unit))
        heading = among_words if is_usable else _name_with_other_unit(text, known) or among_words
    if heading and heading.factor != 1 and not _is_quotient(text):
        return replace(heading, has_two_senses=True)
    return heading


def _with_unit(expected: ExpectedColumn, unit: str) -> tuple[ExpectedColumn, str] | None:
    """Return the column and the unit if they suit each other. The unit decides which viscosity is meant."""
    if matching := unit_of_column(unit, expected):
        return expected, matching
    if expected.name == "viscosity" and (matching := matching_unit(unit, _KINEMATIC)):
        return ADDED_COLUMNS[_KINEMATIC], matching
    return None


def _exact_name(text: str, known: Vocabulary) -> Heading | None:
    """Return the heading if the text is only the name of a known column, with a fitting unit or with none."""
    for whole, unit, _ in all_splits(text):
        stem, factor = split_trailing_factor(whole)
        for expected in columns_named(stem, known, with_symbols=True):
            if found := _with_unit(expected, unit):
                phase = "liquid" if {"liquid", "liq"} & set(words_of(stem)) else ""
                return Heading(text, found[0].name, *found, factor, phase=phase)
    stem, factor = split_trailing_factor(text)
    for expected in columns_named(stem, known):
        return Heading(text, expected.name, expected, None, factor)
    return None


def _name_with_other_unit(text: str, known: Vocabulary) -> Heading | None:
    """Return the heading if a name is followed by a rare or wrong unit. Converting the column will show which."""
    for whole, unit, has_separator in splits(text):
        stem, factor = split_trailing_factor(whole)
        for expected in columns_named(stem, known) if has_separator or is_familiar(unit) else ():
            is_ratio = re.fullmatch(rf"{re.escape(stem)}(_\w+|\^?\d|[cro°*]|ref|crit|sat|\(.*\))", unit)
            is_other = stem in ("t", "w", "W", "λ", "η", "eta") and is_familiar(unit)
            is_remark = any(map(ALTERING_WORD.fullmatch, words_of(unit))) or re.search(r"[)\]] ?[/(\[]", unit)
            if expected.unit is not None and not (is_ratio or is_other or is_remark):
                return Heading(text, expected.name, expected, unit, factor)
    return None


def _name_among_words(text: str, known: Vocabulary, is_strict: bool) -> Heading | None:
    """Return the heading if a name stands among other words, as in "bath temperature (°C)".

    If those words are not all understood, the heading is a plain one that only resembles the quantity.
    """
    longest_first = sorted((expected for expected in known if expected.unit), key=lambda expected: -len(expected.name))
    found = []
    for whole, unit, _ in [*all_splits(text), (text, "", False)]:
        stem, factor = split_trailing_factor(whole)
        words = separated_words(stem)
        for named in longest_first:
            others = other_words(words, named, with_symbols=bool(unit))
            suited = _with_unit(named, unit) if unit and others is not None else (named, None)
            if others is not None and suited:
                heading = Heading(text, suited[0].name, suited[0], suited[1], factor)
                found.append(_with_other_words(heading, others, stem, is_strict))
    # A reading that accounts for the unit is preferred, and then one that accounts for every word.
    return min(found, key=lambda h: (not (h.resembles or h).unit, not h.expected), default=None)


def _with_other_words(heading: Heading, others: list[str], stem: str, is_strict: bool) -> Heading:
    """Account for the words beside a quantity's name."""
    expected = heading.expected
    assert expected
    name, is_property = heading.name, heading.name in PROPERTIES
    follows_of = set(words_of(stem.partition(" of ")[2])) if is_property else set()
    if is_property and PROPERTIES[name].needs_pressure:
        phases = {phase_of(word) for word in others} - {""}
        heading = replace(heading, phase=phases.pop() if len(phases) == 1 else "")
        others = [word for word in others if not (PHASE_DETAIL.fullmatch(word) or (heading.phase and phase_of(word)))]
    others = [word for word in others if not is_neutral(word, expected)]
    if name == "p" and heading.unit and {"gauge", "gage"} & set(others):
        heading = replace(heading, unit=f"{heading.unit} gauge")
        others = [word for word in others if word not in ("gauge", "gage")]
    if is_molar(name, heading.unit or ""):
        others = [word for word in others if word not in ("molar", "amount", "m", "mol")]
    if name == _KINEMATIC:
        others = [word for word in others if word not in ("kin", "kinematic")]
    if name == "T" and heading.unit and _is_property_name(others):  # a densimeter writes "Density Temperature"
        others = ["cell"]
    is_other = bool(_ARITHMETIC.search(stem)) or any(map(ALTERING_WORD.fullmatch, others))
    is_other |= expected.is_quantity and is_other_quantity(name, stem)
    is_understood = not is_strict or set(others) <= follows_of or _is_detail(others, stem, is_property)
    # Without a unit, only a whole word is taken for T or p. The p in "p value" is something else.
    is_whole_word = name in QUANTITIES and not is_property and len("".join(words_of(stem))) > len("".join(others)) + 6
    if not is_other and is_understood and (heading.unit or (is_whole_word and len(others) <= 1)):
        return replace(heading, qualifier=" ".join(others))
    resemblance = Resemblance(
        name, heading.unit, "" if is_understood else " ".join(others), is_other, phase=heading.phase
    )
    return Heading(heading.text, heading.text, resembles=resemblance)


def _is_property_name(words: list[str]) -> bool:
    properties = [expected for expected in _KNOWN_BY_HEADING if expected.name in PROPERTIES]
    return len("".join(words)) > 3 and any(other_words(words, expected) == [] for expected in properties)


def _is_detail(words: list[str], stem: str, is_property: bool) -> bool:
    """Tell whether the words only say which liquid, which repeat or which place is meant."""
    detail = REPEAT_WORD if is_property else PLACE_WORD
    is_numbered = any(map(detail.fullmatch, words))
    # A number of two digits may be a temperature, as in "d20".
    rest = [
        word for word in words if not (detail.fullmatch(word) or (word.isdigit() and (is_numbered or len(word) == 1)))
    ]
    return not rest or is_substance([word for word in words if not detail.fullmatch(word)], stem)
