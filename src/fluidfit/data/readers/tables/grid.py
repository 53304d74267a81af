"""A grid whose columns are headed by bare numbers: the temperatures of isotherms, or the pressures of isobars."""

import re

from fluidfit.data.readers.tables.conditions import STATES
from fluidfit.data.readers.tables.headings import Heading, read_heading
from fluidfit.data.readers.tables.numerals import is_number
from fluidfit.data.readers.tables.sheet import Row
from fluidfit.data.readers.tables.vocabulary import MEASUREMENTS


def _state(cell: str) -> Heading | None:
    heading = read_heading(cell.strip(" =→↓"), MEASUREMENTS)
    return heading if heading.name in STATES and not heading.role and not heading.qualifier else None


def _corner(cell: str) -> list[Heading]:
    """The rows' quantity, and the columns' if the corner has both: "p/MPa \\ T/K"."""
    for sign in (r"\\+", r" [/|] |\n", r"(?<=[)\]])/"):
        states = [_state(part) for part in re.split(sign, cell[:100])]
        if len(states) == 2 and states[0] and states[1] and states[0].name != states[1].name:
            return [states[0], states[1]]
    return [state] if (state := _state(cell)) else []


def is_grid_head(row: Row, above: list[Row]) -> bool:
    filled = row.filled
    if len(filled) < 2 or not all(is_number(cell) for _, cell in filled[1:]):
        return False
    if not is_number(filled[0][1]):
        return len(filled) > 2 and bool(_corner(filled[0][1]))
    # The corner is empty, under a row that names both axes and nothing else.
    over = [(column, _state(cell)) for column, cell in above[-1].filled] if above else []
    return len(over) == 2 and all(state for _, state in over) and over[0][0] < filled[0][0] == over[1][0]


def spelt_out(lead: list[Row]) -> list[Row]:
    """The rows, with each bare number of a grid's head written as a condition, and its corner as a heading."""
    rows = list(lead)
    for at in range(len(rows)):
        if not rows[at].is_comment or _corner(rows[at].filled[0][1]):
            _spell_out(rows, at)
    return [row for row in rows if any(row.cells)]


def _spell_out(rows: list[Row], at: int) -> None:
    row = rows[at]
    if not is_grid_head(row, rows[max(0, at - 1) : at]):
        return
    cells = list(row.cells)
    first, text = row.filled[0]
    corner = _corner(text)
    start = row.filled[1][0] if corner else first
    over = [(i, c, s) for i in range(max(0, at - 2), at) for c, cell in rows[i].filled if (s := _state(cell))]
    over = [(i, c, s) for i, c, s in over if (c >= start if not corner else s.name != corner[0].name)]
    is_named_below = any(r.cell(first) or len(r.filled) > 1 for r in rows[at + 1 : at + 3] if _has_state(r))
    if len(corner) == 2:
        axis, cells[first] = corner[1], corner[0].text
    elif corner and (is_named_below or (over and over[-1][1] <= first)):
        axis, cells[first] = corner[0], ""
    elif over:
        index, column, axis = over[-1]
        rows[index] = rows[index]._replace(cells=["" if c == column else t for c, t in enumerate(rows[index].cells)])
    else:
        axis = Heading("", "T" if corner[0].name == "p" else "p")
    for column, cell in row.filled:
        if column >= start:
            cells[column] = f"{axis.name} = {cell} {axis.unit or ''}".strip()
    rows[at] = row._replace(cells=cells, line="")


def _has_state(row: Row) -> bool:
    return any(_state(cell) for _, cell in row.filled)
