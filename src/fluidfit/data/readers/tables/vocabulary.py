"""The columns that a reader looks for, and how a heading is matched to their names."""

import re
from dataclasses import dataclass
from functools import cache

from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, is_added_property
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


# Words that do not change the meaning of a heading: "measured density" is the density.
NEUTRAL_WORD = re.compile(
    r"exp|expt|exptl|experimental|meas|measured|obs|observed|mean|average|avg|abs|absolute|dynamic|dyn|shear|mass"
    r"|liquid|liq|fluid|sample|value|values|of|the|in|at"
)
# Words that turn a heading into something else: "calculated density" is not the density.
ALTERING_WORD = re.compile(
    r"cal|calc\w*|fit|fitted|model|pred\w*|cor|corr|correlation|eos|ref\w*|lit|literature|smoothed|dev\w*|resid\w*"
    r"|err\w*|diff\w*|delta|δ\w*|excess|e|rel\w*|ratio|reduced|r|ln|log|kin|kinematic|electric\w*|molar|crit\w*"
    r"|room|rise|drop|change|gradient|coefficient|index|std\w*|sd|sigma|σ|unc\w*|u|tolerance|min|max|offset|0"
)
KINEMATIC = re.compile(r"(?i)kinematic|\bkin\b|^(nu|ν)\b|(?<![a-z])cSt\b|\bm?m\^?2 ?(/ ?s\b|[· ]?s\^?-1)")

# The columns that are looked for in every table of measurements.
MEASUREMENTS = (
    *(ExpectedColumn(name, name, required=False) for name in QUANTITIES if not is_added_property(name)),
    ExpectedColumn(
        "fluid", None, ("compound", "substance", "liquid", "component", "fuel", "material", "ester", "oil"), False
    ),
    ExpectedColumn("sample", None, ("name", "sample name", "sample id", "blend", "mixture"), False),
    ExpectedColumn("kind", None, (), False),
    ExpectedColumn("phase", None, (), False),
)
# These are looked for in a separate reading of the table: see `data/added_properties.py`.
ADDED_COLUMNS = {name: ExpectedColumn(name, name, required=False) for name in PROPERTIES if is_added_property(name)}
ALL_MEASUREMENTS = (*MEASUREMENTS, *ADDED_COLUMNS.values())


def is_for_measurements(vocabulary: Vocabulary) -> bool:
    """Tell whether these are the columns of a table of measurements, and not those of an instrument's readings."""
    return vocabulary[: len(MEASUREMENTS)] == MEASUREMENTS


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+\*?|\d+", plain(text).casefold())


def _key(text: str) -> str:
    """Return the text without case, spaces and punctuation, for comparing names."""
    return re.sub(r"[\s_.:^-]+", "", plain(text).casefold())


@cache
def names_of(expected: ExpectedColumn) -> tuple[str, ...]:
    usual = QUANTITIES[expected.name].headings if expected.is_quantity else ()
    return tuple(filter(None, (expected.name, *expected.aliases, *usual)))


@cache
def _keys(expected: ExpectedColumn, with_symbols: bool) -> frozenset[str]:
    symbols = QUANTITIES[expected.name].ambiguous_symbols if with_symbols and expected.is_quantity else ()
    return frozenset(map(_key, (*names_of(expected), *symbols))) - {""}


def is_name(text: str, expected: ExpectedColumn, with_symbols: bool = False) -> bool:
    """Tell whether `text` names the column and says nothing more, like "Density", "rho_exp" or "Temperature, T"."""
    keys = _keys(expected, with_symbols)
    if _key(text) in keys:
        return True
    if re.search(r"[^\w\s.,:()\[\]^-]", text):
        return False
    words = [word for word in words_of(text) if not NEUTRAL_WORD.fullmatch(word) or word == "of"]
    splits = [("".join(words[:i]), "".join(words[i:])) for i in range(1, min(len(words), 5))]
    if "".join(words) in keys or (
        expected.unit is None and "".join(words_of(text)[:-1]) in keys and "name" in words[-1:]
    ):
        return True
    return any(
        (a in keys and b in _keys(expected, True)) or (b in keys and a in _keys(expected, True)) for a, b in splits
    )


def other_words(text: str, expected: ExpectedColumn) -> list[str] | None:
    """Return the other words of a text that contains the column's name, or None if it does not contain the name."""
    words = words_of(text)
    for name in sorted(map(words_of, names_of(expected)), key=len, reverse=True):
        for start in range(len(words) - len(name) + 1):
            if name and words[start : start + len(name)] == name:
                return [word for word in words[:start] + words[start + len(name) :] if not NEUTRAL_WORD.fullmatch(word)]
    return None


def is_mentioned(text: str, expected: ExpectedColumn) -> bool:
    """Tell whether one of the column's names or symbols occurs among the words of the text."""
    words = words_of(text)
    keys = {"".join(words_of(key)) for key in _keys(expected, True)}
    return any("".join(words[i : i + count]) in keys for i in range(len(words)) for count in range(1, 6))


def is_whole_name(text: str) -> bool:
    """Tell whether all the text before the unit is the name of a column of measurements."""
    return len(text) < 40 and any(is_name(re.split(r"[/(\[]", text)[0], expected) for expected in ALL_MEASUREMENTS)
