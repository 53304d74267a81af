"""The one way to build a table for a person: a list of rows, and columns that say what to show of each row.

>>> points = [{"T": 298.15, "p": 20e6}, {"T": 323.15, "p": None}]
>>> tabulate("States", points, fixed("T/K", "T"), number("p/MPa", "p", unit=1e6)).rows
[['298.15', '20'], ['323.15', '–']]
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.properties.symbols import heading

Row = Mapping[str, Any]  # the usual kind of row: an entry of a summary

# Where a column finds its value: the name of a key or an attribute of the row, or a function of the row.
Key = str | Callable[[Any], Any]


def deviation_note(formula: str) -> str:
    """Return the note below a table of `STATISTICS`. `formula` is the definition of a deviation."""
    return f"Deviation d = {formula}. AARD is the mean of |d|, and bias the mean of d."


DEVIATION_NOTE = deviation_note("100 (measured - calculated) / measured")  # for a study with no key `deviation`


@dataclass(frozen=True)
class Column:
    header: str
    cell: Callable[[Any], str]  # gives the text of this column in one row


@dataclass(frozen=True)
class ReportTable:
    """A table whose cells are already text. `tabulate` builds it. A table with no rows is not shown."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def tabulate(title: str, rows: Iterable[Any], *columns: Column | None, note: str = "") -> ReportTable:
    """Build a table. A column that is None is left out, so you can write `text(...) if needed else None`."""
    shown = [column for column in columns if column is not None]
    cells = [[column.cell(row) for column in shown] for row in rows]
    return ReportTable(title, [column.header for column in shown], cells, note)


def rows_of(arrays: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """Turn arrays of equal length, given by name, into rows for `tabulate`."""
    return [dict(zip(arrays, values, strict=True)) for values in zip(*arrays.values(), strict=True)]


def text(header: str, key: Key | None = None) -> Column:
    """Show a value as it is, and a list with commas. The key is the header by default."""

    def cell(row: Any) -> str:
        item = _value(row, key or header)
        if isinstance(item, str):  # it may be a link, which `str` would turn into plain text
            return item
        return ", ".join(item) if isinstance(item, list) else str(item)

    return Column(header, cell)


def number(header: str, key: Key, unit: float = 1.0, digits: int = 5) -> Column:
    """Show a number to at most so many significant digits. `unit` is the SI value of the header's unit."""
    return _numeric(header, key, lambda value: general(value / unit, digits))


def rounded_number(header: str, key: Key, unit: float = 1.0, digits: int = 3) -> Column:
    """Show a number to exactly so many significant digits, with its trailing zeros."""
    return _numeric(header, key, lambda value: significant(value / unit, digits))


def fixed(header: str, key: Key, decimals: int = 2, unit: float = 1.0) -> Column:
    """Show a number with so many digits after the decimal point."""
    return _numeric(header, key, lambda value: f"{value / unit:z.{decimals}f}")


def _numeric(header: str, key: Key, as_text: Callable[[float], str]) -> Column:
    def cell(row: Any) -> str:
        value = _value(row, key)
        return MISSING if value is None or math.isnan(value) else as_text(value)

    return Column(header, cell)


def _value(row: Any, key: Key) -> Any:
    if callable(key):
        return key(row)
    return row[key] if isinstance(row, Mapping) else getattr(row, key)


STATE = (fixed(heading("T"), "T"), number(heading("p"), "p", 1e6, 4))
STATISTICS = (text("n"), fixed("AARD/%", "aard"), fixed("bias/%", "bias"), fixed("RMS/%", "rms"), fixed("max/%", "max"))
