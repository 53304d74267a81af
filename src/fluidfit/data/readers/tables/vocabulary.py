"""What people call their columns."""

import re
from dataclasses import dataclass
from functools import cache

from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, is_added_property
from fluidfit.properties.units import plain


@dataclass(frozen=True)
class ExpectedColumn:
    """A column to look for. `unit` is its SI unit or a known quantity; "" for a plain number, None for text."""

    name: str
    unit: str | None
    aliases: tuple[str, ...] = ()
    required: bool = True

    @property
    def is_quantity(self) -> bool:
        """Tell whether the column holds a quantity that has a record, whose usual headings then apply too."""
        return self.name == self.unit and self.name in QUANTITIES


Vocabulary = tuple[ExpectedColumn, ...]  # all the columns to look for in one table


# Words that leave a quantity what it is, and words that make it another.
NEUTRAL = re.compile(
    r"exp|expt|exptl|experimental|meas|measured|obs|observed|mean|average|avg|abs|absolute|dynamic|dyn|shear|mass"
    r"|liquid|liq|fluid|sample|value|values|of|the|in|at"
)
ALTERING = re.compile(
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
    return re.sub(r"[\s_.:^-]+", "", plain(text).casefold())


@cache
def names_of(want: ExpectedColumn) -> tuple[str, ...]:
    usual = QUANTITIES[want.name].headings if want.is_quantity else ()
    return tuple(filter(None, (want.name, *want.aliases, *usual)))


@cache
def _keys(want: ExpectedColumn, with_symbols: bool) -> frozenset[str]:
    symbols = QUANTITIES[want.name].ambiguous_symbols if with_symbols and want.is_quantity else ()
    return frozenset(map(_key, (*names_of(want), *symbols))) - {""}


def is_name(text: str, want: ExpectedColumn, with_symbols: bool = False) -> bool:
    """Whether `text` names the column and says no more: "Density", "rho_exp", "Temperature, T"."""
    keys = _keys(want, with_symbols)
    if _key(text) in keys:
        return True
    if re.search(r"[^\w\s.,:()\[\]^-]", text):
        return False
    words = [word for word in words_of(text) if not NEUTRAL.fullmatch(word) or word == "of"]
    cuts = [("".join(words[:i]), "".join(words[i:])) for i in range(1, min(len(words), 5))]
    if "".join(words) in keys or (want.unit is None and "".join(words_of(text)[:-1]) in keys and "name" in words[-1:]):
        return True
    return any((a in keys and b in _keys(want, True)) or (b in keys and a in _keys(want, True)) for a, b in cuts)


def other_words(text: str, want: ExpectedColumn) -> list[str] | None:
    """What else a heading says that has the column's name among its words; None if it has not."""
    words = words_of(text)
    for name in sorted(map(words_of, names_of(want)), key=len, reverse=True):
        for start in range(len(words) - len(name) + 1):
            if name and words[start : start + len(name)] == name:
                return [word for word in words[:start] + words[start + len(name) :] if not NEUTRAL.fullmatch(word)]
    return None


def is_mentioned(text: str, want: ExpectedColumn) -> bool:
    """Tell whether one of the column's names or symbols occurs among the words of the text."""
    words = words_of(text)
    keys = {"".join(words_of(key)) for key in _keys(want, True)}
    return any("".join(words[i : i + count]) in keys for i in range(len(words)) for count in range(1, 6))


def is_whole_name(text: str) -> bool:
    """Whether all before the unit names a column of measurements."""
    return len(text) < 40 and any(is_name(re.split(r"[/(\[]", text)[0], want) for want in ALL_MEASUREMENTS)
