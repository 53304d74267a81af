"""The columns that a reader looks for, and how a heading is matched to their names."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from fluidfit.data.readers.tables.translations import TRANSLATIONS
from fluidfit.data.readers.tables.words import NEUTRAL_BESIDE, NEUTRAL_WORD, words_of
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, is_added_property, is_ambiguous_name
from fluidfit.properties.units import plain


@dataclass(frozen=True)
class ExpectedColumn:
    """A column to look for.

    `unit` is its SI unit or the name of a known quantity. It is "" for a plain number, and None for text.
    """

    name: str
    unit: str | None
    aliases: tuple[str, ...] = ()
    required: bool = True

    @property
    def is_quantity(self) -> bool:
        """Tell whether the column holds a quantity that has a record, whose usual headings then apply too."""
        return self.name == self.unit and self.name in QUANTITIES


Vocabulary = tuple[ExpectedColumn, ...]  # all the columns to look for in one table


# The columns that are looked for in every table of measurements.
MEASUREMENTS = (
    *(ExpectedColumn(name, name, required=False) for name in QUANTITIES if not is_added_property(name)),
    ExpectedColumn(
        "fluid", None, ("compound", "substance", "liquid", "component", "fuel", "material", "ester", "oil"), False
    ),
    ExpectedColumn("sample", None, ("name", "sample name", "sample id", "blend", "mixture"), False),
    ExpectedColumn("kind", None, (), False),
    ExpectedColumn("phase", None, ("phases",), False),
)
# These are looked for in a separate reading of the table: see `data/added_properties.py`.
ADDED_COLUMNS = {name: ExpectedColumn(name, name, required=False) for name in PROPERTIES if is_added_property(name)}
ALL_MEASUREMENTS = (*MEASUREMENTS, *ADDED_COLUMNS.values())
REFRACTIVE_INDEX = ADDED_COLUMNS["refractive_index"]


def is_for_measurements(vocabulary: Vocabulary) -> bool:
    """Tell whether these are the columns of a table of measurements, and not those of an instrument's readings."""
    return vocabulary[: len(MEASUREMENTS)] == MEASUREMENTS


@lru_cache(maxsize=1024)
def _key(text: str) -> str:
    """Return the text without case, spaces and punctuation, for comparing names."""
    return re.sub(r"[\s_.:^-]+", "", plain(text).casefold())


@cache
def names_of(expected: ExpectedColumn) -> tuple[str, ...]:
    """Return the names that mean this column even if no unit follows."""
    usual = QUANTITIES[expected.name].headings if expected.is_quantity else ()
    own = "" if expected.is_quantity and is_ambiguous_name(expected.name) else expected.name
    return tuple(filter(None, (own, *expected.aliases, *usual)))


@cache
def names_with_unit(expected: ExpectedColumn) -> tuple[str, ...]:
    """Return the names that mean this column only if one of its units follows."""
    if not expected.is_quantity:
        return ()
    record = QUANTITIES[expected.name]
    return (*record.ambiguous_symbols, *record.abbreviations, *TRANSLATIONS.get(expected.name, ()))


@cache
def _keys(expected: ExpectedColumn, with_symbols: bool) -> frozenset[str]:
    return frozenset(map(_key, (*names_of(expected), *(names_with_unit(expected) if with_symbols else ())))) - {""}


def is_neutral(word: str, expected: ExpectedColumn) -> bool:
    """Tell whether the word leaves the meaning of this column's name as it is."""
    own = NEUTRAL_BESIDE.get(expected.name)
    return bool(NEUTRAL_WORD.fullmatch(word) or (own and own.fullmatch(word)))


@lru_cache(maxsize=1024)
def _words_of_name(text: str) -> tuple[str, ...]:
    """Return the words of the text, or none if it has a sign that no name has."""
    return () if re.search(r"[^\w\s.,:()\[\]^-]", text) else tuple(words_of(text))


@cache
def _all_keys(expected: ExpectedColumn) -> str:
    return " ".join(_keys(expected, True))


def _may_hold_name(text: str, expected: ExpectedColumn) -> bool:
    """Tell quickly whether each word is neutral or a part of a name. Running text fails at its first words."""
    words, keys = _words_of_name(text), _all_keys(expected)
    return bool(words) and all(word in keys or word == "name" or is_neutral(word, expected) for word in words)


def is_name(text: str, expected: ExpectedColumn, with_symbols: bool = False) -> bool:
    """Tell whether `text` names the column and says nothing more, like "Density", "rho_exp" or "Temperature, T"."""
    keys = _keys(expected, with_symbols)
    if _key(text) in keys:
        return True
    if not _may_hold_name(text, expected):
        return False
    words = [word for word in words_of(text) if not is_neutral(word, expected) or word == "of"]
    splits = [("".join(words[:i]), "".join(words[i:])) for i in range(1, min(len(words), 5))]
    if "".join(words) in keys or (
        expected.unit is None and "".join(words_of(text)[:-1]) in keys and "name" in words[-1:]
    ):
        return True
    return any(
        (a in keys and b in _keys(expected, True)) or (b in keys and a in _keys(expected, True)) for a, b in splits
    )


def columns_named(text: str, vocabulary: Vocabulary, with_symbols: bool = False) -> list[ExpectedColumn]:
    """Return the expected columns of this name. Those with the same case come first, since t may be the time."""
    found = [expected for expected in vocabulary if is_name(text, expected, with_symbols)]
    return sorted(found, key=lambda expected: text not in names_of(expected))


@cache
def _names_as_words(expected: ExpectedColumn, with_symbols: bool) -> list[list[str]]:
    names = (*names_of(expected), *(names_with_unit(expected) if with_symbols else ()))
    return sorted(filter(None, map(words_of, names)), key=lambda words: -len("".join(words)))


@cache
def _first_words(expected: ExpectedColumn, with_symbols: bool) -> frozenset[str]:
    return frozenset(name[0] for name in _names_as_words(expected, with_symbols))


def other_words(words: list[str], expected: ExpectedColumn, with_symbols: bool = False) -> list[str] | None:
    """Return the words that remain without the column's names, or None if none of its names is among them."""
    if _first_words(expected, with_symbols).isdisjoint(words):  # as in nearly all running text
        return None
    others = list(words)
    for name in _names_as_words(expected, with_symbols):
        for start in range(len(others) - len(name) + 1):
            if others[start : start + len(name)] == name:
                # A second name is only the symbol of the first, as in "density ρ". Two symbols are a product.
                if len(others) == len(words) or len("".join(words)) - len("".join(others)) > 3:
                    del others[start : start + len(name)]
                break
    return others if len(others) < len(words) else None


def is_whole_name(text: str) -> bool:
    """Tell whether all the text before the unit is the name of a column of measurements."""
    return len(text) < 40 and any(is_name(re.split(r"[/(\[]", text)[0], expected) for expected in ALL_MEASUREMENTS)
