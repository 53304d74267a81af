"""What is written once for many rows: "T = 298.15 K" above an isotherm, "fluid: toluene", a grid's "270 K"."""

import re
from dataclasses import dataclass
from functools import lru_cache

from fluidfit.data.tables.headings import read_heading, unbracketed
from fluidfit.data.tables.sheet import Row
from fluidfit.data.tables.vocabulary import MEASUREMENTS
from fluidfit.data.units import is_familiar, is_unit_of, plain

STATES = ("T", "p")
FRACTION = re.compile(r"([xw]|phi|φ)(?:_?\d|\((.+)\))?|(mole?|mass|weight|vol|volume)[ _]frac(?:tion)?.*", re.I)

_VALUE = r"(?P<value>[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?(?:\(\d+\)| ?± ?\d+(?:[.,]\d+)?)?)"
_UNIT = r"(?P<unit>(?:° ?|deg )?[A-Za-z]+(?:\([ga]\)| gauge)?)"
_NAME = r"(?P<name>[^\W\d]\w*(?: ?/ ?[°\w]+| ?[(\[][°\w -]+[)\]])?)"
_STATED = re.compile(rf"(?<![\w/.]){_NAME} ?[=:≈] ?\(?{_VALUE}(?:\)? ?{_UNIT})?(?![\w^]|[.,]\d)")
_BARE = re.compile(rf"(?<![\w.,=^/-])(?<!/\()(?P<at>at |@ ?)?{_VALUE}[ _]?{_UNIT}(?![\w/·^-])")
_LABEL = re.compile(r"(?i)(fluid|substance|compound|liquid|phase) ?[:=] ?(\S.*)")
_INTRODUCTION = re.compile(r"(?i)\b(isotherm|isobar|temperature|pressure|at|and|for|[Tp])\b|[\W_]")
_MEANT = re.compile(r"(?i)(T|p|temp\w*|pressure)(?: ?/ ?\S+| ?\(\S+\))? ?=")


@dataclass(frozen=True)
class Condition:
    """`is_guess` where it was picked from a sentence. `value` is None where it cannot be read."""

    name: str
    value: str | None
    unit: str | None = None
    is_guess: bool = False


@dataclass(frozen=True)
class Mark:
    """The conditions of one row, by column. They hold from the table's data row number `start` on."""

    start: int
    row: Row
    conditions: dict[int, tuple[Condition, ...]]
    is_own_row: bool = True  # and not a cell among numbers


@lru_cache(maxsize=4096)
def split_conditions(cell: str) -> tuple[tuple[Condition, ...], str]:
    """A cell's conditions, and the rest of its text.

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
        if heading.name in STATES and not heading.qualifier and not heading.role:
            found.append(Condition(heading.name, value, unit or heading.unit))
        elif FRACTION.fullmatch(match["name"]) and not unit:
            found.append(Condition(match["name"], match["value"]))
        else:
            return match[0].replace(match["value"], "")  # u(T) = 0.03 K is no temperature
        return ""

    rest = _STATED.sub(stated, text)
    if not found and (meant := _MEANT.match(text)):
        return (Condition(read_heading(meant[1], MEASUREMENTS).name, None),), ""
    bare = [(match, name) for match in _BARE.finditer(rest) if (name := _state_in(match["unit"]))]
    remainder = _BARE.sub(lambda match: "" if _state_in(match["unit"]) else match[0], rest)
    is_alone = not _INTRODUCTION.sub("", remainder)
    is_short = "=" not in rest and (len(remainder.split()) <= 3 or any(match["at"] for match, _ in bare))
    if bare and (is_alone or is_short) and len({name for _, name in bare}) == len(bare):
        is_heading = read_heading(_trimmed(remainder), MEASUREMENTS).want is not None
        found += [Condition(name, m["value"], m["unit"], not (is_alone or is_heading)) for m, name in bare]
        rest = "" if is_alone else remainder
    return (tuple(found), _trimmed(rest)) if found else ((), cell)


def _trimmed(text: str) -> str:
    return re.sub(r"(?: |^)(?:at|and)(?= *(?:[/(\[]|$))", "", re.sub(r"[(\[][ ,;]*[)\]]", "", text)).strip(" ,;:_-")


def _state_in(unit: str) -> str | None:
    is_symbol = is_familiar(unit) and unit not in ("k", "in", "m", "g", "h", "min", "s")
    return next((name for name in STATES if is_symbol and is_unit_of(unit, name)), None)


def conditions_of(row: Row) -> dict[int, tuple[Condition, ...]]:
    filled = row.filled
    if whole := _spread_over_cells(row):
        return {filled[0][0]: whole}
    return {column: found for column, cell in filled if (found := split_conditions(cell)[0])}


def _spread_over_cells(row: Row) -> tuple[Condition, ...]:
    """One statement in two or three cells: T/K | 298.15, or T = | 298.15 | K, or Fluid: | toluene."""
    cells = [cell for _, cell in row.filled]
    if row.line and (label := _LABEL.fullmatch(row.line)):
        return split_conditions(label[0])[0]
    if not 2 <= len(cells) <= 4 or re.search(r"[=:] ?\S", cells[0]):
        return ()
    name, value = cells[0].rstrip(" =:"), " ".join(unbracketed(cell) for cell in cells[1:] if cell != "=")
    found, rest = split_conditions(f"{name} = {value}")
    if len(found) != 1 or rest or found[0].value is None:
        return ()
    # "fluid, T/K" is a header.
    is_label = found[0].name in ("fluid", "phase")
    return () if is_label and (len(cells) > 2 or read_heading(value, MEASUREMENTS).want) else found
