"""Conditions that are written once for many rows.

Examples are "T = 298.15 K" above an isotherm, "fluid: toluene", and "270 K" above a column of a grid.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.heading_units import unbracketed
from fluidfit.data.readers.tables.headings import read_heading
from fluidfit.data.readers.tables.sheet import Row
from fluidfit.data.readers.tables.vocabulary import ALL_MEASUREMENTS, MEASUREMENTS
from fluidfit.data.readers.tables.words import NEUTRAL_WORD, PLACE_WORD, REPEAT_WORD, is_substance, words_of
from fluidfit.properties.quantities import is_recent_property
from fluidfit.properties.units import is_familiar, is_unit_of, plain

STATES = ("T", "p")
# A column or a line that gives a mixture's composition: x1, w(benzene), mole fraction, wt% ethanol.
FRACTION = re.compile(
    r"(?i)(?:[xw]|phi|φ)(?:_?\d|\((?P<compound>.+)\))?"
    r"|.{0,40}?(?:(?<![a-z])(?:mole?|mass|weight|wt|vol|volume)\.?[ _-]?(?:%|frac|percent)"
    r"|% ?\(?(?:[vwm]/[vwm]|wt|mass|vol|mol)|molal|molarity|concentration|salinity|(?<![a-z])conc(?![a-z])"
    r"|(?<![a-z])m?mol ?[/·. ]? ?kg|(?<![a-z])ppm).*|[cb]\d? ?[/(\[]{1,2} ?m?mol.*"
)

SYMBOLS = {"mass": "w", "volume": "phi", "mole": "x"}  # of a fraction, by its basis
_BASES = {"mass": r"mass|weight|wt|[wm]/[wm]", "volume": r"vol|v/v", "mole": r"mol(?!al|arity| ?[/·])"}

_VALUE = r"(?P<value>[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?(?:\(\d+\)| ?± ?\d+(?:[.,]\d+)?)?)"
_UNIT = r"(?P<unit>(?:° ?|deg )?[A-Za-z]+(?:\([ga]\)| gauge)?)"
_NAME = r"(?P<name>[^\W\d]\w*(?: ?/ ?[°\w]+| ?[(\[][°\w -]+[)\]])?)"
_STATED = re.compile(rf"(?<![\w/.]){_NAME} ?[=:≈] ?\(?{_VALUE}(?:\)? ?{_UNIT})?(?![\w^]|[.,]\d)")
# "5 K/min" is no temperature. But in "density at 15 °C/(kg/m3)", the slash introduces the unit of the column.
_END_OF_UNIT = r"(?:(?![\w/·^-])|(?=/ ?(?:[(\[]|k?g|[mµμ]?Pa\W?s|c[PS]|m?W|mm)))"
_BARE = re.compile(rf"(?<![\w.,=^/-])(?<!/\()(?P<at>at |@ ?)?{_VALUE}[ _]?{_UNIT}{_END_OF_UNIT}")
_LABEL = re.compile(r"(?i)(fluid|substance|compound|liquid|phase) ?[:=] ?(\S.*)")
_INTRODUCTION = re.compile(r"(?i)\b(isotherm|isobar|temperature|pressure|at|and|for|[Tp])\b|[\W_]")
# After one of these words, a temperature or a pressure is not the one at which the points were measured.
_OTHER_MEANING = re.compile(
    r"(?i)\b(max|min|maximum|minimum|limit|range|rated|up to|critical|calibrat\w+|ref|reference|vapou?r|saturation"
    r"|boiling|melting|freezing|flash|cloud|pour|room|lab|storage|stored|dried|degassed"
    r"|uncertaint\w+|accuracy|stability|within|tolerance|precision|resolution|error|offset|step|increment|ramp|rate"
    r"|drift|corrected|referred|point)\b"
)
_UNREADABLE_CONDITION = re.compile(r"(?i)(T|p|temp\w*|pressure)(?: ?/ ?\S+| ?\(\S+\))? ?=")


@dataclass(frozen=True)
class Condition:
    """The value of one quantity or label, such as T or the fluid.

    `value` is None if it cannot be read. `is_guess` is true if it was picked out of a sentence, and `is_doubtful` if
    that sentence also has words that are not understood.
    """

    name: str
    value: str | None
    unit: str | None = None
    is_guess: bool = False
    is_doubtful: bool = False


@dataclass(frozen=True)
class Statement:
    """The conditions that one row states, by column. They apply from the table's data row of index `start` onwards."""

    start: int
    row: Row
    conditions: dict[int, tuple[Condition, ...]]
    is_own_row: bool = True  # False if the condition stands in a row that also holds numbers

    def without(self, name: str) -> "Statement":
        """Return the statement without what it says about one quantity."""
        kept = {column: tuple(c for c in found if c.name != name) for column, found in self.conditions.items()}
        return replace(self, conditions=kept)


@lru_cache(maxsize=4096)
def split_conditions(cell: str) -> tuple[tuple[Condition, ...], str]:
    """Return the conditions that a cell states, and the rest of its text.

    >>> (condition,), rest = split_conditions("Toluene, t = 25 °C")
    >>> condition.name, condition.value, condition.unit, rest
    ('T', '25', '°C', 'Toluene')
    """
    text = plain(cell[:500])
    if label := _LABEL.fullmatch(text):
        return (Condition("phase" if label[1].casefold() == "phase" else "fluid", label[2]),), ""
    found: list[Condition] = []

    def stated(match: re.Match[str]) -> str:
        heading = read_heading(match["name"], MEASUREMENTS)
        unit = match["unit"] if match["unit"] not in ("and", "at") else None
        value = match["value"] if not unit or is_familiar(unit) else None
        before = re.split(r"[,;:(\d]", text[: match.start()])[-1]
        if heading.name in STATES and not (heading.qualifier or heading.uncertainty or _OTHER_MEANING.search(before)):
            is_qualified = len(match["name"].partition("/")[0].strip()) > 1 and bool(_INTRODUCTION.sub("", before))
            is_doubtful = is_qualified and not _is_understood(before)
            found.append(Condition(heading.name, value, unit or heading.unit, is_qualified, is_doubtful))
        elif FRACTION.fullmatch(match["name"]) and not unit:
            found.append(Condition(match["name"], match["value"]))
        else:
            return match[0].replace(match["value"], "")  # "u(T) = 0.03 K" is not a temperature
        return ""

    rest = _STATED.sub(stated, text)
    if not found and (unreadable := _UNREADABLE_CONDITION.match(text)):
        return (Condition(read_heading(unreadable[1], MEASUREMENTS).name, None),), ""
    bare = [(match, name) for match in _BARE.finditer(rest) if (name := _state_in(match["unit"]))]
    remainder = _BARE.sub(lambda match: "" if _state_in(match["unit"]) else match[0], rest)
    is_alone = not _INTRODUCTION.sub("", remainder)
    is_short = "=" not in rest and (len(remainder.split()) <= 3 or any(match["at"] for match, _ in bare))
    heading = _heading_beside_state(_trimmed(remainder))
    is_short &= not _OTHER_MEANING.search(rest) or heading.is_property
    if bare and (is_alone or is_short) and len({name for _, name in bare}) == len(bare):
        is_guess = not (is_alone or heading.expected)
        is_doubtful = is_guess and not (any(match["at"] for match, _ in bare) or _is_understood(remainder))
        found += [Condition(name, m["value"], m["unit"], is_guess, is_doubtful) for m, name in bare]
        rest = "" if is_alone else remainder
    return (tuple(found), _trimmed(rest)) if found else ((), cell)


def _is_understood(text: str) -> bool:
    """Tell whether the words beside a temperature or a pressure leave it that of the points, as in "Toluene, run 2"."""
    harmless = (NEUTRAL_WORD, PLACE_WORD, REPEAT_WORD, _INTRODUCTION, re.compile(r"\d+|temp|table|all|constant|fixed"))
    words = [word for word in words_of(text) if not any(pattern.fullmatch(word) for pattern in harmless)]
    return not words or is_substance(words, text) or _heading_beside_state(" ".join(words)).is_property


def _heading_beside_state(text: str) -> Heading:
    """Read the words beside a T or p. A note such as "heat capacity at 25 °C" may stand above another property."""
    heading = read_heading(text, ALL_MEASUREMENTS)
    return Heading(text, text) if is_recent_property(heading.name) else heading


def _trimmed(text: str) -> str:
    """Remove the empty brackets and the joining words that remain when a condition is taken out of a text."""
    return re.sub(r"(?: |^)(?:at|and)(?= *(?:[/(\[]|$))", "", re.sub(r"[(\[][ ,;]*[)\]]", "", text)).strip(" ,;:_-")


def _state_in(unit: str) -> str | None:
    """Return "T" or "p" if this is a unit of temperature or pressure, and otherwise None."""
    is_symbol = is_familiar(unit) and unit not in ("k", "in", "m", "g", "h", "min", "s")
    return next((name for name in STATES if is_symbol and is_unit_of(unit, name)), None)


def conditions_of(row: Row) -> dict[int, tuple[Condition, ...]]:
    """Return the conditions that a row states, by column."""
    filled = row.filled
    if whole := _spread_over_cells(row):
        return {filled[0][0]: whole}
    stated = {column: found for column, cell in filled if (found := split_conditions(cell)[0])}
    if len(filled) == 2 and list(stated) == [filled[1][0]] and not is_column_name(filled[0][1]):
        # "Max. pressure | 70 MPa": the first cell says what the second is.
        found = split_conditions(f"{filled[0][1].rstrip(' :=')} {filled[1][1]}")[0]
        return {filled[1][0]: found} if found else {}
    return stated


def basis_of(heading: str) -> str | None:
    """Return "mole", "mass" or "volume" for the heading of a fraction. Its words count before its symbol."""
    text = heading.casefold().replace("φ", "phi")
    by_words = (basis for basis, words in _BASES.items() if re.search(words, re.sub(r"^(x|w|phi)\(\w+\)$", "", text)))
    by_symbol = (basis for basis, symbol in SYMBOLS.items() if re.match(rf"{symbol}(\W|_?\d|$)", text))
    return next(by_words, None) or next(by_symbol, None)


def is_column_name(cell: str) -> bool:
    heading = read_heading(cell, MEASUREMENTS)
    return bool(FRACTION.fullmatch(cell) or (heading.expected and not heading.qualifier))


def _spread_over_cells(row: Row) -> tuple[Condition, ...]:
    """Return a condition that is written across several cells, as in "T/K | 298.15" or "Fluid: | toluene"."""
    cells = [cell for _, cell in row.filled]
    if row.line and (label := _LABEL.fullmatch(row.line)):
        return split_conditions(label[0])[0]
    if not 2 <= len(cells) <= 4 or re.search(r"[=:] ?\S", cells[0]):
        return ()
    name, value = cells[0].rstrip(" =:"), " ".join(unbracketed(cell) for cell in cells[1:] if cell != "=")
    found, rest = split_conditions(f"{name} = {value}")
    if len(found) != 1 or (rest and not found[0].is_guess) or found[0].value is None:
        return ()
    # The cells "fluid | T/K" are a header, and do not name a fluid.
    is_label = found[0].name in ("fluid", "phase")
    return () if is_label and (len(cells) > 2 or read_heading(value, MEASUREMENTS).expected) else found
