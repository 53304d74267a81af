"""Finding the header of a table. It may have several rows: names, units below them, and isotherms above them."""

from dataclasses import dataclass, replace

from fluidfit.data.readers.tables.conditions import FRACTION, STATES, conditions_of, split_conditions
from fluidfit.data.readers.tables.headings import Heading, bare_uncertainty, read_heading, unbracketed
from fluidfit.data.readers.tables.numerals import is_missing, is_number
from fluidfit.data.readers.tables.sheet import Row
from fluidfit.data.readers.tables.vocabulary import ALTERING_WORD, NEUTRAL_WORD, Vocabulary, words_of
from fluidfit.properties.units import is_familiar


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    caption: str = ""  # other text above the column, which may name a fluid


@dataclass(frozen=True)
class Header:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    number: int  # of the row with the names

    @property
    def is_plain(self) -> bool:
        """Tell whether the header names none of the expected columns."""
        return not any(column.heading.expected for column in self.columns)


def find_header(rows_above: list[Row], first: Row, vocabulary: Vocabulary) -> Header | None:
    """Return the header among the rows above the `first` row of data, or None if there is none."""
    rows, units = _without_units(rows_above, vocabulary)
    numbers = [column for column, cell in first.filled if is_number(cell)]
    has_conditions = any(len(conditions_of(row)) > 1 for row in rows)

    def rank(at: int) -> tuple[float, bool, int]:
        """Return a key by which the most likely row of names sorts last. A negative score rules the row out."""
        row = rows[at]
        headings = [_heading(row, column, units, vocabulary) for column, _ in row.filled]
        known = [h for h in headings if h.expected and (h.expected.unit is not None or len(headings) > 2)]
        count = sum(0.6 if heading.qualifier else 1 for heading in known)
        if has_conditions and any(FRACTION.fullmatch(heading.text) for heading in headings):
            count += 1.5
        covered = sum(bool(row.cell(column)) for column in numbers)
        is_statement = len(conditions_of(row)) == 1 and not any(h.expected and h.unit for h in headings[1:])
        if any(is_number(cell) for _, cell in row.filled) or (is_statement and count < 2):
            return -1, False, at
        is_grid_side = has_conditions and not headings[0].is_property
        if count and (len(headings) > 1 or is_grid_side or len(first.filled) == 1):
            return count, not row.is_comment, at
        is_plain = covered >= max(min(2, len(first.filled)), len(numbers) - 1) and not conditions_of(row)
        return 0 if is_plain else -1, not row.is_comment, at

    score, _, at = max(map(rank, range(len(rows))), default=(-1, False, 0))
    if score < 0:
        return None
    header_rows = _header_rows(rows, at)
    columns = _columns(header_rows, rows[at], units, vocabulary)
    own = [row for row in rows_above if row in header_rows or (row not in rows and row.number > header_rows[0].number)]
    return Header(tuple(columns), tuple(own), rows[at].number)


def _without_units(rows: list[Row], vocabulary: Vocabulary) -> tuple[list[Row], dict[tuple[int, int], str]]:
    """Separate the rows of units from the others.

    Return the other rows, and each unit by the row number and column of the name that it belongs to.
    """
    kept: list[Row] = []
    units = {}
    for row in rows:
        cells = {column: unbracketed(cell) for column, cell in row.filled if not is_missing(unbracketed(cell))}
        familiar = [unit for unit in cells.values() if is_familiar(unit)]
        has_names = any(
            (h := read_heading(cell, vocabulary)).expected and (h.unit or not is_familiar(cell))
            for cell in cells.values()
        )
        is_below = 2 * sum(any(above.cell(column) for above in kept[-3:]) for column in cells) > len(cells)
        if is_below and familiar and 2 * len(familiar) >= len(cells) and not has_names and not conditions_of(row):
            for column, unit in cells.items():
                above = [r for r in kept[-3:] if split_conditions(r.cell(column))[1]]
                named = [r for r in above if read_heading(r.cell(column), vocabulary).expected]
                units[((named or above or kept)[-1].number, column)] = unit
        else:
            kept.append(row)
    return kept, units


def _heading(row: Row, column: int, units: dict[tuple[int, int], str], vocabulary: Vocabulary) -> Heading:
    """Return the heading in one cell, with its unit from the row of units if there is one."""
    text = split_conditions(row.cell(column))[1]
    heading, unit = read_heading(text, vocabulary), units.get((row.number, column))
    if unit is None or (heading.expected and heading.expected.unit is None):
        return heading
    if heading.unit is None or not is_familiar(heading.unit):
        with_unit = read_heading(f"{text} [{unit}]", vocabulary)
        return (
            with_unit
            if with_unit.expected or with_unit.uncertainty
            else replace(with_unit, name=heading.name or text, unit=unit)
        )
    return replace(heading, second_unit=unit)


def _header_rows(rows: list[Row], at: int) -> list[Row]:
    """Return the row of names, `rows[at]`, with the neighbouring rows that describe single columns."""
    start = rows[at].filled[0][0]

    def belongs(row: Row) -> bool:
        filled = row.filled
        if len(filled) == 1:
            return filled[0][0] > start and not row.is_comment
        is_aside = row.is_comment and not rows[at].is_comment and len(conditions_of(row)) < 2
        # "Max. pressure | 70 MPa" does not describe a column.
        is_aside |= len(filled) == 2 and filled[1][1][0].isdigit() and not conditions_of(row)
        return not is_aside and not any(is_number(cell) for _, cell in filled)

    low = high = at
    while low > max(0, at - 2) and belongs(rows[low - 1]) and rows[low].number - rows[low - 1].number <= 2:
        low -= 1
    while high < min(len(rows) - 1, at + 2) and belongs(rows[high + 1]):
        high += 1
    return rows[low : high + 1]


def _columns(
    header_rows: list[Row], names: Row, units: dict[tuple[int, int], str], vocabulary: Vocabulary
) -> list[Column]:
    columns: list[Column] = []
    spanning: Heading | None = None  # a name that stands over several columns
    for index in range(max(len(row.cells) for row in header_rows)):
        own = {row.number: h for row in header_rows if (h := _heading(row, index, units, vocabulary)).text}
        known = {number: heading for number, heading in own.items() if heading.expected}
        lowest = max((row.number for row in header_rows if row.cell(index)), default=None)
        if lowest is None:
            continue
        has_condition = any(split_conditions(row.cell(index))[0] for row in header_rows)
        chosen = names.number if names.number in known else max(known, default=None)
        if chosen is not None:
            heading = own.pop(chosen)
            spanning = heading if (chosen < lowest or has_condition) and heading.name not in STATES else None
        elif spanning and (has_condition or min(own) == lowest):
            heading = spanning
        else:
            spanning = None
            heading = own.pop(names.number if names.number in own else max(own)) if own else Heading("", "")
            if has_condition and not heading.expected:  # a grid's column
                own, heading = {0: heading}, Heading("", "")
        column = _with_other_cells(index, heading, list(own.values()))
        if column.heading.text or has_condition:
            columns.append(_assign_uncertainty(column, columns[-1] if columns else None))
    return columns


def _with_other_cells(index: int, heading: Heading, others: list[Heading]) -> Column:
    """Combine a heading with the other header cells of its column, such as "calc.", "u" or the name of a fluid."""
    caption = heading.qualifier
    for other in others if heading.expected or not heading.text else ():
        uncertainty = other if other.uncertainty else bare_uncertainty(other)
        if uncertainty and heading.text:
            return Column(
                index, replace(heading, uncertainty=uncertainty.uncertainty, unit=uncertainty.unit or heading.unit)
            )
        words = [word for word in words_of(other.name) if not NEUTRAL_WORD.fullmatch(word)]
        if words and heading.is_property and all(map(ALTERING_WORD.fullmatch, words)):
            text = f"{heading.text} {other.text}"
            return Column(index, Heading(text, text))
        if not other.expected:
            heading = replace(heading, unit=heading.unit or other.unit)
            caption = other.name if words else caption
    return Column(index, heading, caption)


def _assign_uncertainty(column: Column, left: Column | None) -> Column:
    """Assign an uncertainty that does not name its quantity to the column on its left."""
    heading = column.heading
    owner = left.heading if left and left.heading.expected and left.heading.expected.unit else None
    if owner and owner.is_property:
        heading = bare_uncertainty(heading) or heading
    if heading.uncertainty is None or heading.name:
        return replace(column, heading=heading)
    if owner is None:
        is_of_value = left is not None and left.heading.text.casefold() in ("value", "unit", "units")
        return replace(column, heading=heading if is_of_value else Heading(heading.text, heading.text))
    return replace(column, heading=replace(heading, name=owner.name, expected=owner.expected))
