"""Finding the header of a table. It may have several rows: names, units below them, and isotherms above them."""

from dataclasses import dataclass, field, replace

from fluidfit.data.readers.tables.conditions import FRACTION, STATES, Condition, conditions_of, split_conditions
from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.heading_units import unbracketed
from fluidfit.data.readers.tables.headings import name_for_plain, read_heading
from fluidfit.data.readers.tables.numerals import is_missing, is_number
from fluidfit.data.readers.tables.sheet import Row, letters
from fluidfit.data.readers.tables.uncertainty_headings import bare_uncertainty
from fluidfit.data.readers.tables.vocabulary import Vocabulary
from fluidfit.data.readers.tables.words import (
    ALTERING_WORD,
    NEUTRAL_WORD,
    PHASE_DETAIL,
    is_other_quantity,
    phase_of,
    words_of,
)
from fluidfit.properties.units import is_familiar, is_unit_of

# A sentence that is split at its spaces may look like a header, but no column is headed by one of these words.
_ONLY_IN_SENTENCES = ("the", "is", "are", "was", "were")

Units = dict[tuple[int, int], str]  # from rows of units, by the row number and column of the name that each belongs to


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    caption: str = ""  # other text above the column, which may name a fluid
    # A header that is repeated with other conditions is still the same header, so these are not compared.
    conditions: tuple[Condition, ...] = field(default=(), compare=False)  # that the header states in this column
    with_conditions: str = field(default="", compare=False)  # the heading's cell, if it states conditions itself
    is_named_by_user: bool = False

    @property
    def has_own_conditions(self) -> bool:
        return bool(self.with_conditions)

    @property
    def full_text(self) -> str:
        return self.with_conditions or self.heading.text

    def as_plain(self) -> "Column":
        """Return the column as one of plain numbers."""
        text = self.full_text
        return replace(self, heading=Heading(text, name_for_plain(text)), caption="")


@dataclass(frozen=True)
class Header:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    number: int  # of the row with the names

    @property
    def is_plain(self) -> bool:
        """Tell whether the header names none of the expected columns."""
        return not any(column.heading.expected for column in self.columns)


def header_of_letters(first: Row) -> Header:
    """Return a header for a table that has none. Its columns are known by their letters."""
    names = [f"column {letters(index)}" for index in range(len(first.cells))]
    columns = tuple(Column(index, Heading(name, name)) for index, name in enumerate(names))
    return Header(columns, (Row(first.number, names),), first.number)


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
        count += sum(0.5 for h in headings if (h.unit and h.other_property) or (h.resembles and h.resembles.unit))
        if has_conditions and any(FRACTION.fullmatch(heading.text) for heading in headings):
            count += 1.5
        covered = sum(bool(row.cell(column)) for column in numbers)
        is_statement = len(conditions_of(row)) == 1 and not any(h.expected and h.unit for h in headings[1:])
        if any(is_number(cell) or cell in _ONLY_IN_SENTENCES for _, cell in row.filled) or (is_statement and count < 2):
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


def _without_units(rows: list[Row], vocabulary: Vocabulary) -> tuple[list[Row], Units]:
    """Separate the rows of units from the others. Return the other rows, and the units."""
    kept: list[Row] = []
    units = {}
    for row in rows:
        cells = {column: unbracketed(cell) for column, cell in row.filled if not is_missing(unbracketed(cell))}
        familiar = [unit for unit in cells.values() if is_familiar(unit) or unit == "R"]
        has_names = any(_is_name_and_no_unit(cell, vocabulary) for cell in cells.values())
        is_below = 2 * sum(any(above.cell(column) for above in kept[-3:]) for column in cells) > len(cells)
        if is_below and familiar and 2 * len(familiar) >= len(cells) and not has_names and not conditions_of(row):
            for column, unit in cells.items():
                above = [r for r in kept[-3:] if split_conditions(r.cell(column))[1]]
                named = [r for r in above if read_heading(r.cell(column), vocabulary).expected]
                units[((named or above or kept)[-1].number, column)] = unit
        else:
            kept.append(row)
    return kept, units


def _is_name_and_no_unit(cell: str, vocabulary: Vocabulary) -> bool:
    """Tell whether a cell names a column. P/MPa does, but W/(m K) is a unit although w is the speed of sound."""
    heading = read_heading(cell, vocabulary)
    if not heading.expected:
        return False
    return not is_familiar(cell) or bool(heading.unit and is_unit_of(heading.unit, heading.expected.unit or ""))


def _heading(row: Row, column: int, units: Units, vocabulary: Vocabulary) -> Heading:
    """Return the heading in one cell, with its unit from the row of units if there is one."""
    return with_unit(split_conditions(row.cell(column))[1], units.get((row.number, column)), vocabulary)


def with_unit(text: str, unit: str | None, vocabulary: Vocabulary) -> Heading:
    """Return the heading of a column whose unit is written in another cell."""
    heading = read_heading(text, vocabulary)
    if unit is None or (heading.expected and heading.expected.unit is None):
        return heading
    if heading.unit is None or not is_familiar(heading.unit):
        both = read_heading(f"{text} [{unit}]", vocabulary)
        if both.expected or both.uncertainty:
            return both
        return replace(both, name=name_for_plain(text if heading.expected else heading.name or text), unit=unit)
    return replace(heading, second_unit=unit)


def _header_rows(rows: list[Row], at: int) -> list[Row]:
    """Return the row of names, `rows[at]`, with the neighbouring rows that describe single columns."""
    start, names = rows[at].filled[0][0], [cell for _, cell in rows[at].filled]
    has_series_side_by_side = len(set(names)) < len(names)

    def belongs(row: Row) -> bool:
        filled = row.filled
        if len(filled) == 1:
            return filled[0][0] > start and not row.is_comment
        is_aside = row.is_comment and not rows[at].is_comment and len(conditions_of(row)) < 2
        # "Max. pressure | 70 MPa" does not describe a column, but "water | 1-butanol" above two series does.
        is_above_series = has_series_side_by_side and filled[-1][0] > start + 1
        is_aside |= len(filled) == 2 and filled[1][1][0].isdigit() and not (conditions_of(row) or is_above_series)
        return not is_aside and not any(is_number(cell) for _, cell in filled)

    low = high = at
    while low > max(0, at - 2) and belongs(rows[low - 1]) and rows[low].number - rows[low - 1].number <= 2:
        low -= 1
    while high < min(len(rows) - 1, at + 2) and belongs(rows[high + 1]):
        high += 1
    return rows[low : high + 1]


def _columns(header_rows: list[Row], names: Row, units: Units, vocabulary: Vocabulary) -> list[Column]:
    columns: list[Column] = []
    spanning: Heading | None = None  # a name that stands over several columns
    spanning_row, phase_above = 0, ""
    in_names = [_heading(names, index, units, vocabulary) for index, _ in names.filled]
    names_property = any(heading.is_property or heading.other_property for heading in in_names)
    for index in range(max(len(row.cells) for row in header_rows)):
        own = {row.number: h for row in header_rows if (h := _heading(row, index, units, vocabulary)).text}
        known = {number: heading for number, heading in own.items() if heading.expected or heading.other_property}
        lowest = max((row.number for row in header_rows if row.cell(index)), default=None)
        if lowest is None:
            continue
        conditions = tuple(c for row in header_rows for c in split_conditions(row.cell(index))[0])
        chosen = names.number if names.number in known else max(known, default=None)
        if above := [heading for number, heading in own.items() if number < names.number]:
            phase_above = _phase_in(above[-1].text)
        if joined := _joined(header_rows, index, units, vocabulary):  # "Kinematic" above "viscosity"
            heading, own = joined, {}
            is_on_top = chosen is not None and chosen < lowest and joined.phase
            spanning, spanning_row = (known[chosen], chosen) if chosen and is_on_top else (None, 0)
        elif chosen is not None:
            heading = own.pop(chosen)
            is_spanning = (chosen < lowest or conditions) and heading.name not in STATES
            spanning, spanning_row = (heading, chosen) if is_spanning else (None, 0)
        elif spanning and spanning_row not in own and (conditions or min(own) == lowest):
            heading = spanning
        else:
            spanning, chosen = None, names.number if names.number in own else max(own, default=None)
            heading = Heading("", "") if chosen is None else own.pop(chosen)
            is_other = heading.resembles or any(map(ALTERING_WORD.fullmatch, words_of(heading.text)))
            if conditions and not (heading.text and (names_property or is_other)):  # a grid's column
                own, heading, chosen = {0: heading}, Heading("", ""), None
        column = _with_other_cells(index, heading, list(own.values()), vocabulary)
        if phase_above and column.heading.is_property and not column.heading.phase:
            column = replace(column, heading=replace(column.heading, phase=phase_above))
        # The conditions are the column's own if they share a cell with its heading.
        cells = [row.cell(index) for row in header_rows if all(split_conditions(row.cell(index)))]
        own_cell = next((cell for cell in cells if split_conditions(cell)[1] in column.heading.text), "")
        column = replace(column, conditions=conditions, with_conditions=own_cell)
        if own_cell and not (column.heading.expected or column.heading.uncertainty):
            column = replace(column, heading=replace(column.heading, name=own_cell))
        if column.heading.text or conditions:
            columns.append(_assign_uncertainty(column, columns[-1] if columns else None))
    return columns


def _joined(header_rows: list[Row], index: int, units: Units, vocabulary: Vocabulary) -> Heading | None:
    """Return the heading if the cells of one column, read downwards, together name a quantity."""
    texts = [text for row in header_rows if (text := split_conditions(row.cell(index))[1])]
    if len(texts) < 2:
        return None
    unit = next((units[row.number, index] for row in header_rows if (row.number, index) in units), None)
    for start in range(len(texts) - 1):
        heading = with_unit(" ".join(texts[start:]), unit, vocabulary)
        is_understood = (heading.is_value and not heading.qualifier) or heading.other_property
        if is_understood and heading.unit and is_familiar(heading.unit):
            is_only_neutral = any(NEUTRAL_WORD.fullmatch(text.casefold().strip(".")) for text in texts)
            return None if is_only_neutral and not heading.phase else heading
    return None


def _phase_in(text: str) -> str:
    """Return the phase if the text names one and nothing else, as "Saturated vapour" does."""
    words = [word for word in words_of(text) if not PHASE_DETAIL.fullmatch(word)]
    return phase_of(words[0]) if len(words) == 1 and len(words[0]) > 2 else ""


def _with_other_cells(index: int, heading: Heading, others: list[Heading], vocabulary: Vocabulary) -> Column:
    """Combine a heading with the other header cells of its column, such as "calc.", "u" or the name of a fluid."""
    caption = heading.qualifier if heading.name not in STATES else ""
    for other in others if heading.expected or not heading.text else ():
        uncertainty = other if other.uncertainty else bare_uncertainty(other)
        if uncertainty and heading.text:
            return Column(
                index, replace(heading, uncertainty=uncertainty.uncertainty, unit=uncertainty.unit or heading.unit)
            )
        name = "" if other.name.startswith(" [") else other.name
        words = [word for word in words_of(name) if not NEUTRAL_WORD.fullmatch(word)]
        if words and heading.expected and heading.expected.unit and _alters(words, heading):
            text = f"{heading.text} {other.text}"
            return Column(index, Heading(text, text))
        if not other.expected:
            if other.unit and heading.is_property and other.unit != heading.unit:  # each column has its own unit
                heading = replace(with_unit(heading.name, other.unit, vocabulary), factor=heading.factor)
            heading = replace(heading, unit=heading.unit or other.unit)
            if phase := _phase_in(name):
                heading = replace(heading, phase=phase if heading.is_property else "")
            else:
                caption = name if words else caption
    return Column(index, heading, caption)


def _alters(words: list[str], heading: Heading) -> bool:
    """Tell whether these words, in another cell of its column, turn a heading into something else."""
    if heading.is_property:
        return all(map(ALTERING_WORD.fullmatch, words)) or is_other_quantity(heading.name, " ".join(words))
    return all(word in ("critical", "melting", "boiling", "reduced", "reference", "room", "delta") for word in words)


def _assign_uncertainty(column: Column, left: Column | None) -> Column:
    """Assign an uncertainty that does not name its quantity to the column on its left."""
    heading = column.heading
    owner = left.heading if left and left.heading.expected and left.heading.expected.unit else None
    if owner and owner.is_property:
        heading = bare_uncertainty(heading) or heading
    if heading.uncertainty is None or heading.name:
        return replace(column, heading=heading)
    if owner and heading.unit and is_familiar(heading.unit) and not _is_unit_of_uncertainty(heading.unit, owner):
        return replace(column, heading=Heading(heading.text, heading.text))  # sigma/Pa is a stress
    if owner is None:
        is_of_value = left is not None and left.heading.text.casefold() in ("value", "unit", "units")
        return replace(column, heading=heading if is_of_value else Heading(heading.text, heading.text))
    return replace(column, heading=replace(heading, name=owner.name, expected=owner.expected))


def _is_unit_of_uncertainty(unit: str, owner: Heading) -> bool:
    return unit in ("%", owner.unit) or bool(owner.expected and is_unit_of(unit, owner.expected.unit or ""))
