"""What a column is, where its own heading does not settle it."""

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
    ALTERING,
    KINEMATIC,
    Vocabulary,
    is_for_measurements,
    is_name,
    words_of,
)
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
from fluidfit.properties.units import COMMON, SCALES, for_pint, is_familiar, is_unit_of

_MEND_KINEMATIC = "is a kinematic viscosity. Multiply it by the density, and give the product as eta/(mPa s)."


def named_columns(region: Region, vocabulary: Vocabulary, hints: list[str], log: Log) -> list[Column]:
    """The header's columns, with the doubts settled that only the whole table can settle."""
    columns = [_numeric_or_plain(column, region) for column in region.header.columns]
    if any(not column.heading.text for column in columns):
        columns = _with_grid_values(columns, region, vocabulary, hints, log)
    if is_for_measurements(vocabulary):
        columns = [_plain(c) if _is_mere_letter(c, columns, hints) else c for c in columns]
    sure = {c.heading.name for c in columns if c.heading.want and not (c.heading.qualifier or c.heading.role)}
    sure |= {c.name for mark in region.marks for found in mark.conditions.values() for c in found if not c.is_guess}
    columns = [_plain(c) if c.heading.qualifier and c.heading.name in sure else c for c in columns]
    columns = _without_kinematic(columns, region, log)
    columns = _known_by_unit(columns, sure, vocabulary)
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
    text = column.heading.text
    return replace(column, heading=Heading(text, text), caption="")


def _is_mere_letter(column: Column, columns: list[Column], hints: list[str]) -> bool:
    """With no unit, t may be a time and w a weight or a mass fraction. The other columns tell."""
    heading = column.heading
    if heading.text not in ("t", "w", "W") or not heading.want or heading.unit:
        return False
    others = {other.heading.name for other in columns if other != column and not other.heading.role}
    has_property = any(c.heading.is_property for c in columns if c != column and not c.heading.role)
    is_plain = not has_property or "T" in others if heading.name == "T" else has_property or "T" not in others
    return is_plain and not any(is_name(hint, heading.want) for hint in hints)


def _numeric_or_plain(column: Column, region: Region) -> Column:
    """A phase angle is no phase, and "pressure sensor" no pressure."""
    want = column.heading.want
    if want is None or not (column.heading.qualifier or (want.unit is None and want.name in ("phase", "kind"))):
        return column
    cells = [cell for row in region.rows[:50] if not is_missing(cell := row.cell(column.index))]
    return column if not cells or any(map(is_number, cells)) == (want.unit is not None) else _plain(column)


def _with_grid_values(
    columns: list[Column], region: Region, vocabulary: Vocabulary, hints: list[str], log: Log
) -> list[Column]:
    """A grid's property stands in its header or its title, or else is the one that was asked for."""
    columns = [c for c in columns if c.heading.text or any(is_number(row.cell(c.index)) for row in region.rows)]
    if all(column.heading.text for column in columns):
        return columns
    found = [c.heading for c in columns if c.heading.is_property and not c.heading.role]
    found += filter(None, (property_in(caption, vocabulary) for caption in {c.caption: None for c in columns}))
    for title in reversed(region.titles):
        if (heading := property_in(title.text, vocabulary)) and not any(
            h.unit or h.want != heading.want for h in found
        ):
            found.insert(0, heading)
            log.used.add(region.sheet.place(title.number))
    if not found and region.is_sequel:  # of some other quantity
        return [c if c.heading.text else replace(c, heading=Heading("value", "value")) for c in columns]
    found += filter(None, [property_in(region.sheet.name, vocabulary)])
    found += [Heading(w.name, w.name, w) for h in hints for w in vocabulary if is_name(h, w) and w.name in PROPERTIES]
    if not found:
        raise InputError(
            f"{region.sheet.place(region.header.number)}: this grid does not say what its values are. "
            "Write a line such as 'density/(kg/m3)' above it, or give --units density=kg/m3. "
            "If it is no grid and each point has a column, transpose it."
        )
    return [
        c if c.heading.text else replace(c, heading=replace(found[0], unit=c.heading.unit or found[0].unit))
        for c in columns
    ]


def _without_kinematic(columns: list[Column], region: Region, log: Log) -> list[Column]:
    kinematic = [
        column
        for column in columns
        if not (column.heading.want and column.heading.name in QUANTITIES.keys() - {"viscosity"})
        and KINEMATIC.search(f"{column.heading.text} {column.heading.unit or ''}".replace("²", "2").replace("_", " "))
        and re.search(r"(?i)visc|^(nu|ν|v|eta|η|mu|μ|µ)(?![a-z])", column.heading.text)
    ]
    others = {column.heading.name for column in columns if column not in kinematic}
    if not kinematic or not others & set(STATES):
        return columns
    message = f"{region.sheet.place(region.header.number, kinematic[0].index)}: {quoted(kinematic[0].heading.text)}"
    if not any(column.heading.is_property for column in columns if column not in kinematic):
        raise InputError(f"{message} {_MEND_KINEMATIC}")
    if "viscosity" not in others:
        log.warn("kinematic-viscosity", f"{message} is not read as viscosity: it {_MEND_KINEMATIC}")
    return [_plain(column) if column in kinematic and column.heading.want else column for column in columns]


def _known_by_unit(columns: list[Column], sure: set[str], vocabulary: Vocabulary) -> list[Column]:
    """Druck/bar is a pressure, where nothing else is. A table of x and y stays one."""
    present = sure | {column.heading.name for column in columns if column.heading.want}
    guessed = []
    for column in columns:
        heading = column.heading
        stem, unit = _stem_and_unit(heading)
        is_altered = any(map(ALTERING.fullmatch, words_of(stem))) or re.match(r"Δ|d[TpP]|[xyz]\d?$|.*\d", stem)
        for want in vocabulary if unit and not is_altered else ():
            if want.is_quantity and want.name not in present and _measures(unit, want.name):
                heading = Heading(heading.text, want.name, want, unit, qualifier=stem)
        guessed.append(replace(column, heading=heading, caption=column.caption or heading.qualifier))
    names = {column.heading.name for column in guessed if column.heading.want}
    if not (names & set(PROPERTIES) and (names | sure) & set(STATES)):
        return columns
    # A second property is not worth a guess.
    has_property = bool(present & set(PROPERTIES))
    pairs = zip(columns, guessed, strict=True)
    return [old if has_property and new.heading.is_property else new for old, new in pairs]


def _stem_and_unit(heading: Heading) -> tuple[str, str]:
    found = re.fullmatch(r"([^/(\[]+?) ?(?:/(.+)|[(\[](.+)[)\]])", heading.text[:120])
    return (found[1], found[2] or found[3]) if found and not heading.want and not heading.role else ("", "")


def _measures(unit: str, name: str) -> bool:
    record = QUANTITIES[name]
    if not (record.is_known_by_unit and is_familiar(unit)):
        return False
    if record.si_unit not in COMMON:
        return is_unit_of(unit, name)
    spelling = for_pint(unit)[1]
    return spelling in COMMON[record.si_unit] or (name == "T" and spelling in SCALES)
