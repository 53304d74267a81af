"""Deciding what a column holds when its own heading is not enough.

These decisions need the whole table: which of two similar columns is meant, and what a grid's values are.
"""

import re
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.conditions import STATES
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.headings import heading_as, plain_heading, read_heading
from fluidfit.data.readers.tables.numerals import is_missing, is_number
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.readers.tables.sheet import Log, quoted
from fluidfit.data.readers.tables.titles import property_in
from fluidfit.data.readers.tables.vocabulary import (
    ALL_MEASUREMENTS,
    ExpectedColumn,
    Vocabulary,
    is_for_measurements,
    is_name,
)
from fluidfit.data.readers.tables.words import (
    MEAN_WORD,
    NEAR_THE_SAMPLE,
    REPEAT_WORD,
    VARIANT_WORD,
    phase_in_cell,
    words_of,
)
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.properties.units import is_unit_of

COLUMN_OF = {expected.name: expected for expected in ALL_MEASUREMENTS}


def named_columns(region: Region, vocabulary: Vocabulary, request: Request, log: Log) -> list[Column]:
    """Return the header's columns, after the decisions that need the whole table."""
    hints = [*filter(None, [request.property]), *request.units]
    columns = [_suited_to_cells(column, region) for column in region.header.columns]
    if any(not column.heading.text for column in columns):
        columns = _with_grid_values(columns, region, vocabulary, hints, log)
    if is_for_measurements(vocabulary):
        columns = [c.as_plain() if _is_plain_letter(c, columns, hints) else c for c in columns]
        columns = [_with_given_unit(_as_phase(c, columns, region, request), request, vocabulary) for c in columns]
        columns = _named_by_given_units(columns, request, vocabulary)
        columns = _without_readings_beside_mean(_without_hidden(columns, region, log), region, log)
        columns = _with_fluids_side_by_side(columns, request)
    columns = _with_whole_headings(_best_of_each(columns, region, log), region)
    for column in columns:
        heading = column.heading
        is_alone = sum(other.heading.name == heading.name for other in columns) == 1
        if heading.qualifier and is_alone and not NEAR_THE_SAMPLE.fullmatch(heading.qualifier):
            message = f"{region.place(column.index)}: {quoted(heading.text)} is taken as {heading.name}."
            log.warn("assumed-column", f"{message} If it is something else, give --columns {heading.name}=none")
    return columns


def _cells(column: Column, region: Region) -> list[str]:
    """Return the first cells of a column that are not missing."""
    return [cell for row in region.rows[:200] if not is_missing(cell := row.cell(column.index))]


def _suited_to_cells(column: Column, region: Region) -> Column:
    """Make a column plain if its cells do not suit its heading, such as a "phase" that holds angles."""
    heading, expected = column.heading, column.heading.expected
    if expected is None or column.is_named_by_user:
        return column
    if expected.unit and not heading.unit and all(is_missing(row.cell(column.index)) for row in region.rows):
        return column.as_plain()  # an empty column needs no unit
    if not (heading.qualifier or (expected.unit is None and expected.name in ("phase", "kind"))):
        return column
    cells = _cells(column, region)
    return column if not cells or any(map(is_number, cells)) == (expected.unit is not None) else column.as_plain()


def _as_phase(column: Column, columns: list[Column], region: Region, request: Request) -> Column:
    """Take a column as the phase if it holds nothing but liquid, gas and the like, whatever its heading is."""
    if request.is_named("phase") or column.heading.expected or any(c.heading.name == "phase" for c in columns):
        return column
    cells = set(_cells(column, region))
    if (
        cells
        and all(len(cell) > 2 and phase_in_cell(cell) for cell in cells)
        and set(map(phase_in_cell, cells)) != {"liquid"}
    ):
        return replace(column, heading=Heading(column.heading.text, "phase", COLUMN_OF["phase"]))
    return column


def _is_plain_letter(column: Column, columns: list[Column], hints: list[str]) -> bool:
    """Tell whether t or w, with no unit, is a plain number such as a time or a weight. The other columns decide."""
    heading = column.heading
    if heading.text not in ("t", "w", "W") or not heading.expected or heading.unit or column.is_named_by_user:
        return False
    others = {other.heading.name for other in columns if other != column and not other.heading.uncertainty}
    has_property = any(c.heading.is_property for c in columns if c != column and not c.heading.uncertainty)
    is_plain = not has_property or "T" in others if heading.name == "T" else has_property or "T" not in others
    return is_plain and not any(is_name(hint, heading.expected) for hint in hints)


def _with_given_unit(column: Column, request: Request, vocabulary: Vocabulary) -> Column:
    """Read a heading again with the unit from --units, where its meaning depends on its unit."""
    heading, resembles = column.heading, column.heading.resembles
    lacks_only_unit = resembles and not (resembles.unit or resembles.unknown_words or resembles.is_other)
    if resembles and lacks_only_unit and not request.is_named(resembles.name):
        unit = request.unit_for(COLUMN_OF[resembles.name])
    elif heading.name == "viscosity" and heading.is_value and not heading.unit:
        unit = request.unit_for(COLUMN_OF["viscosity"]) or request.unit_for(COLUMN_OF["kinematic_viscosity"])
        unit = unit if unit and is_unit_of(unit, "kinematic_viscosity") else None
    else:
        return column
    return replace(column, heading=read_heading(f"{heading.text} [{unit}]", vocabulary)) if unit else column


def _named_by_given_units(columns: list[Column], request: Request, vocabulary: Vocabulary) -> list[Column]:
    """Find a quantity that the table seems to lack, under a name that counts only with a unit, such as "Dichte"."""
    present = {column.heading.name for column in columns if column.heading.is_value}
    for expected in vocabulary if request.units else ():
        if expected.name in present or request.is_named(expected.name) or not (unit := request.unit_for(expected)):
            continue
        for at, column in enumerate(columns):
            own = column.heading
            heading = read_heading(f"{own.text} [{unit}]", vocabulary)
            is_plain = not (own.expected or own.unit or own.uncertainty) and len(own.text) > 1
            if is_plain and heading.expected == expected and heading.is_value and not heading.qualifier:
                columns = [*columns[:at], replace(column, heading=heading), *columns[at + 1 :]]
    return columns


def _without_readings_beside_mean(columns: list[Column], region: Region, log: Log) -> list[Column]:
    """Keep only the mean where "run 1", "run 2" and "mean" stand under one heading. Otherwise each counts twice."""

    def has_word(column: Column, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(word) for row in region.header.rows for word in words_of(row.cell(column.index)))

    readings: list[Column] = []
    for mean in (c for c in columns if c.heading.is_property and c.heading.is_value and has_word(c, MEAN_WORD)):
        others = [c for c in columns if c is not mean and c.heading == mean.heading and c.conditions == mean.conditions]
        if len(others) > 1 and all(has_word(c, REPEAT_WORD) and not has_word(c, MEAN_WORD) for c in others):
            readings += others
            columns = [replace(c, caption="") if c is mean else c for c in columns]
    for column in readings:
        log.unused.append(Skipped(region.place(column.index), f"{quoted(column.caption)}, since the mean is read"))
    return [column for column in columns if column not in readings]


def _mentioned(column: Column) -> str:
    """Return the quantity that a column holds, or that its heading only resembles."""
    heading = column.heading
    return heading.name if heading.is_value else heading.resembles.name if heading.resembles else ""


def _without_hidden(columns: list[Column], region: Region, log: Log) -> list[Column]:
    """Leave a hidden column out if a visible one is about the same quantity. Its owner sees only the visible one."""
    hidden = [c for c in columns if c.index in region.sheet.hidden_columns and not c.is_named_by_user]
    kept = []
    for column in columns:
        heading = column.heading
        if column in hidden and heading.is_value:
            if any(_mentioned(other) == heading.name for other in columns if other not in hidden):
                log.unused.append(Skipped(region.place(column.index), f"the hidden column {quoted(heading.text)}"))
                continue
            message = f"{region.place(column.index)}: the hidden column {quoted(heading.text)} is read like any other."
            log.warn("hidden-rows", f"{message} To leave it out, give --columns {heading.name}=none")
        kept.append(column)
    return kept


def _with_fluids_side_by_side(columns: list[Column], request: Request) -> list[Column]:
    """Take unknown words as names of fluids where they distinguish several columns of one property.

    This is safe, because the columns stay apart and the user must choose one by its name.
    """

    def is_candidate(column: Column) -> bool:
        heading, resembles = column.heading, column.heading.resembles
        if resembles:
            is_other = resembles.is_other or re.search(r"\d (deg )?([ckf]|[km]?pa|bar)\b", resembles.unknown_words)
            return bool(resembles.unit and not is_other and not request.is_named(resembles.name))
        return heading.is_value and bool(heading.qualifier)

    names = [_mentioned(column) for column in columns if is_candidate(column)]
    result = []
    for column in columns:
        resembles = column.heading.resembles
        if resembles and is_candidate(column) and resembles.name in PROPERTIES and names.count(resembles.name) > 1:
            heading = heading_as(column.heading.text, COLUMN_OF[resembles.name])
            heading = replace(heading, qualifier=resembles.unknown_words, phase=resembles.phase)
            column = replace(column, heading=heading, caption=resembles.unknown_words)
        result.append(column)
    return result


def _best_of_each(columns: list[Column], region: Region, log: Log) -> list[Column]:
    """Where a quantity has several columns, make plain those that another one outranks.

    "Density" outranks "density of water", "density at 15 °C" and a molar density. "T/K" outranks "T/(N m)".
    """

    def rank(column: Column) -> tuple[bool, ...]:
        heading = column.heading
        assert heading.expected
        has_own_condition = heading.is_property and column.has_own_conditions
        is_elsewhere = heading.name in STATES and not NEAR_THE_SAMPLE.fullmatch(heading.qualifier or "cell")
        is_unfit = not _has_fitting_unit(heading, heading.expected)
        return is_unfit, not heading.unit, has_own_condition, bool(heading.qualifier), is_elsewhere

    def rivals(column: Column) -> list[Column]:
        key = (column.heading.name, column.heading.phase == "gas")
        return [c for c in columns if c.heading.is_value and (c.heading.name, c.heading.phase == "gas") == key]

    kept = []
    for column in columns:
        heading = column.heading
        if heading.is_value and heading.expected and heading.expected.unit and len(same := rivals(column)) > 1:
            best = min(same, key=rank)
            is_written_alike = heading.text == best.heading.text and not column.has_own_conditions
            if (
                rank(column) > rank(best)
                and not is_written_alike
                and (not column.conditions or column.has_own_conditions)
            ):
                reason = f"{quoted(column.full_text)} is not read as {heading.name}, since {quoted(best.full_text)} is"
                log.unused.append(Skipped(region.place(column.index), reason))
                is_one_word = heading.qualifier and re.match(r"[^\W_]+/", heading.text)  # as "Tset/K" is
                column = replace(column, heading=plain_heading(heading.text)) if is_one_word else column.as_plain()
        kept.append(column)
    return kept


def _with_whole_headings(columns: list[Column], region: Region) -> list[Column]:
    """Name a column such as "T_low/K" by its whole heading if the table has T itself. Users' programs rely on this."""
    present = {column.heading.name for column in columns if column.heading.is_value} | region.stated_names
    result = []
    for column in columns:
        heading, resembles = column.heading, column.heading.resembles
        is_beside = resembles and resembles.unit and resembles.name in present and "_" in heading.name
        if is_beside and not any(map(VARIANT_WORD.fullmatch, words_of(heading.name))):
            column = replace(column, heading=replace(heading, name=heading.text, unit=None))
        result.append(column)
    return result


def _has_fitting_unit(heading: Heading, expected: ExpectedColumn) -> bool:
    return not heading.unit or is_unit_of(heading.unit, expected.unit or "")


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
            f"{region.place()}: this grid does not say what its values are. If it is not a grid, and each point has "
            "its own column, transpose the table. Otherwise write a line such as 'density/(kg/m3)' above it, or name "
            "the property and its unit, as in --units density=kg/m3"
        )
    return [
        c if c.heading.text else replace(c, heading=replace(found[0], unit=c.heading.unit or found[0].unit))
        for c in columns
    ]
