"""Footnote marks after numbers, as in 17.46ᵇ, 17.46^b and 17.46*.

A plain letter may instead be a unit or a typing error. So it is a mark only if a footnote below it defines that letter.
"""

import re
from dataclasses import replace

from fluidfit.data.readers.tables.numerals import is_number
from fluidfit.data.readers.tables.sheet import HEADER_SEARCH_ROWS, Log, Sheet, first_few, quoted
from fluidfit.data.readers.tables.vocabulary import MEASUREMENTS, columns_named

_RAISED = "ᵃᵇᶜᵈᵉᶠ"
_LAST_SIGNS = frozenset(f"{_RAISED}*†‡abcdef")  # later letters, such as g, h, m and s, are units too
_MARKED = re.compile(rf"(.*[\d)])\s?(?:[{_RAISED}*†‡][{_RAISED}*†‡,]*|\^[a-f](?:,[a-f])*|(?P<letter>[a-f]))")
_FOOTNOTE = re.compile(rf"(?:^[# ]*|[.;] )(?:[(^]?([a-f])[).:]? |([{_RAISED}]) ?)[^\W\d_]{{2}}")
_LABELS = tuple(expected for expected in MEASUREMENTS if expected.unit is None)


def without_footnote_marks(sheet: Sheet, log: Log) -> Sheet:
    """Return the sheet with its marked numbers made plain, and note which they are."""
    marked = [
        (index, column, found)
        for index, row in enumerate(sheet.rows)
        for column, cell in enumerate(row.cells)
        if cell[-1:] in _LAST_SIGNS and not row.is_comment and len(cell) < 60
        if (found := _MARKED.fullmatch(cell)) and is_number(found[1])
    ]
    if not marked:
        return sheet
    headings = (pair for row in sheet.rows[:HEADER_SEARCH_ROWS] for pair in row.filled)
    of_names = {column for column, cell in headings if columns_named(cell, _LABELS)}  # the samples 1 and 1* differ
    defined_at = {
        letter or chr(ord("a") + _RAISED.index(raised)): index
        for index, row in enumerate(sheet.rows)
        for letter, raised in _FOOTNOTE.findall(" ".join(row.text.split()))
    }
    rows, places = list(sheet.rows), []
    for index, column, found in marked:
        if column not in of_names and (not found["letter"] or defined_at.get(found["letter"], 0) > index):
            cells = rows[index].cells
            rows[index] = rows[index]._replace(cells=[*cells[:column], found[1], *cells[column + 1 :]])
            places.append(f"{quoted(found[0])} in row {rows[index].number}")
    if places:
        name = f"{sheet.file}, sheet {sheet.name}" if sheet.name else sheet.file
        message = f"{name}: footnote marks after numbers are left out ({first_few(places)})."
        log.warn("footnote-marks", f"{message} Check whether the footnotes change the meaning of these cells.")
    return replace(sheet, rows=rows)
