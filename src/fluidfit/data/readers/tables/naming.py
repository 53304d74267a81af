"""Deciding what a column holds when its own heading is not enough."""

import re
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.data.readers.tables.conditions import STATES
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.headings import Heading
from fluidfit.data.readers.tables.numerals import is_missing, is_number
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.sheet import Log, quoted
from fluidfit.data.readers.tables.titles import property_in
from fluidfit.data.readers.tables.vocabulary import (
    ALTERING_WORD,
    KINEMATIC,
    Vocabulary,
    is_for_measurements,
    is_name,
    words_of,
)
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
from fluidfit.properties.units import COMMON, SCALES, for_pint, is_familiar, is_unit_of

_KINEMATIC_ADVICE = "is a kinematic viscosity. Multiply it by the density, and give the product as eta/(mPa s)."


def named_columns(region: Region, vocabulary: Vocabulary, hints: list[str], log: Log) -> list[Column]:
    """Return the header's columns, after the decisions that need the whole table.

    `hints` are names that the user gave, in --property and --units.
    """
    columns = [_numeric_or_plain(column, region) for column in region.header.columns]
    if any(not column.heading.text for column in columns):
        columns = _with_grid_values(columns, region, vocabulary, hints, log)
    if is_for_measurements(vocabulary):
        columns = [_plain(c) if _is_plain_letter(c, columns, hints) else c for c in columns]
    certain = {
        c.heading.name for c in columns if c.heading.expected and not (c.heading.qualifier or c.heading.uncertainty)
    }
    certain |= {
        c.name
        for statement in region.statements
        for found in statement.conditions.values()
        for c in found
        if not c.is_guess
    }
    columns = [_plain(c) if c.heading.qualifier and c.heading.name in certain else c for c in columns]
    columns = _without_kinematic(columns, region, log)
    columns = _known_by_unit(columns, certain, vocabulary)
    for column in columns:
        heading, place = column.heading, region.sheet.place(region.header.number, column.index)
        if heading.qualifier and re.search(r"\b10\d\b", heading.qualifier + " " + " ".join(words_of(heading.text))):
            raise InputError(f"{place}: {quoted(heading.text)} seems to have lost a superscript. Write it as 10^3.")
        if heading.qualifier and sum(other.heading.name == heading.name for other in columns) == 1:
            log.warn(
                "assumed-column", f"{place}: {quoted(heading.text)} is taken as {heading.name}. If not, rename it."
            )
    return columns


def _plain(column: Column) -> Column:
    """Return the column as one of plain numbers."""
    text = column.heading.text
    return replace(column, heading=Heading(text, text), caption="")


def _is_plain_letter(column: Column, columns: list[Column], hints: list[str]) -> bool:
    """Tell whether t or w, with no unit, is a plain number such as a time or a weight. The other columns decide."""
    heading = column.heading
    if heading.text not in ("t", "w", "W") or not heading.expected or heading.unit:
        return False
    others = {other.heading.name for other in columns if other != column and not other.heading.uncertainty}
    has_property = any(c.heading.is_property for c in columns if c != column and not c.heading.uncertainty)
    is_plain = not has_property or "T" in others if heading.name == "T" else has_property or "T" not in others
    return is_plain and not any(is_name(hint, heading.expected) for hint in hints)


def _numeric_or_plain(column: Column, region: Region) -> Column:
    """Make a column plain if its cells do not suit its heading, such as a "phase" that holds angles."""
    expected = column.heading.expected
    if expected is None or not (
        column.heading.qualifier or (expected.unit is None and expected.name in ("phase", "kind"))
    ):
        return column
    cells = [cell for row in region.rows[:50] if not is_missing(cell := row.cell(column.index))]
    return column if not cells or any(map(is_number, cells)) == (expected.unit is not None) else _plain(column)


def _with_grid_values(
    columns: list[Column], region: Region, vocabulary: Vocabulary, hints: list[str], log: Log
) -> list[Column]:
    """Name the values of a grid. The property comes from its header, its title, its sheet or the user's hints."""
    columns = [c for c in columns if c.heading.text or any(is_number(row.cell(c.index)) for row in region.rows)]
    if all(column.heading.text for column in columns):
        return columns
    found = [c.heading for c in columns if c.heading.is_property and not c.heading.uncertainty]
    found += filter(None, (property_in(caption, vocabulary) for caption in {c.caption: None for c in columns}))
    for title in reversed(region.titles):
        if (heading := property_in(title.text, vocabulary)) and not any(
            h.unit or h.expected != heading.expected for h in found
        ):
            found.insert(0, heading)
            log.used.add(region.sheet.place(title.number))
    if not found and region.is_further_grid:  # its title names a quantity that is not a known property
        return [c if c.heading.text else replace(c, heading=Heading("value", "value")) for c in columns]
    found += filter(None, [property_in(region.sheet.name, vocabulary)])
    found += [Heading(w.name, w.name, w) for h in hints for w in vocabulary if is_name(h, w) and w.name in PROPERTIES]
    if not found:
        raise InputError(
            f"{region.sheet.place(region.header.number)}: this grid does not say what its values are. "
            "Write a line such as 'density/(kg/m3)' above it, or give --units density=kg/m3. "
            "If it is not a grid, and each point has its own column, transpose the table."
        )
    return [
        c if c.heading.text else replace(c, heading=replace(found[0], unit=c.heading.unit or found[0].unit))
        for c in columns
    ]


def _without_kinematic(columns: list[Column], region: Region, log: Log) -> list[Column]:
    """Make sure that a kinematic viscosity is never read as a dynamic one."""
    kinematic = [
        column
        for column in columns
        if not (column.heading.expected and column.heading.name in QUANTITIES.keys() - {"viscosity"})
        and KINEMATIC.search(f"{column.heading.text} {column.heading.unit or ''}".replace("²", "2").replace("_", " "))
        and re.search(r"(?i)visc|^(nu|ν|v|eta|η|mu|μ|µ)(?![a-z])", column.heading.text)
    ]
    others = {column.heading.name for column in columns if column not in kinematic}
    if not kinematic or not others & set(STATES):
        return columns
    message = f"{region.sheet.place(region.header.number, kinematic[0].index)}: {quoted(kinematic[0].heading.text)}"
    if not any(column.heading.is_property for column in columns if column not in kinematic):
        raise InputError(f"{message} {_KINEMATIC_ADVICE}")
    if "viscosity" not in others:
        log.warn("kinematic-viscosity", f"{message} is not read as viscosity: it {_KINEMATIC_ADVICE}")
    return [_plain(column) if column in kinematic and column.heading.expected else column for column in columns]


def _known_by_unit(columns: list[Column], certain: set[str], vocabulary: Vocabulary) -> list[Column]:
    """Identify columns by their unit alone: "Druck/bar" is the pressure if no other column is.

    The guesses are kept only if they give a property and a state, so a table of x and y stays plain.
    """
    present = certain | {column.heading.name for column in columns if column.heading.expected}
    guessed = []
    for column in columns:
        heading = column.heading
        stem, unit = _stem_and_unit(heading)
        is_altered = any(map(ALTERING_WORD.fullmatch, words_of(stem))) or re.match(r"Δ|d[TpP]|[xyz]\d?$|.*\d", stem)
        for expected in vocabulary if unit and not is_altered else ():
            if expected.is_quantity and expected.name not in present and _unit_identifies(unit, expected.name):
                heading = Heading(heading.text, expected.name, expected, unit, qualifier=stem)
        guessed.append(replace(column, heading=heading, caption=column.caption or heading.qualifier))
    names = {column.heading.name for column in guessed if column.heading.expected}
    if not (names & set(PROPERTIES) and (names | certain) & set(STATES)):
        return columns
    # If the table already has a property, a second one is not guessed.
    has_property = bool(present & set(PROPERTIES))
    pairs = zip(columns, guessed, strict=True)
    return [old if has_property and new.heading.is_property else new for old, new in pairs]


def _stem_and_unit(heading: Heading) -> tuple[str, str]:
    found = re.fullmatch(r"([^/(\[]+?) ?(?:/(.+)|[(\[](.+)[)\]])", heading.text[:120])
    return (found[1], found[2] or found[3]) if found and not heading.expected and not heading.uncertainty else ("", "")


def _unit_identifies(unit: str, name: str) -> bool:
    """Tell whether the unit alone shows that a column holds this quantity."""
    record = QUANTITIES[name]
    if not (record.is_known_by_unit and is_familiar(unit)):
        return False
    if record.si_unit not in COMMON:
        return is_unit_of(unit, name)
    spelling = for_pint(unit)[1]
    return spelling in COMMON[record.si_unit] or (name == "T" and spelling in SCALES)
