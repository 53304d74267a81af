"""Reading numbers as people write them: 876,5 and 1 234.5 and 876.5(3) and 876.5 ± 0.3."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.readers.tables.sheet import RECALCULATE, UNCALCULATED, Log, quoted
from fluidfit.properties.units import plain

SIMPLE_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_DIGITS = r"(?:\d{1,3}(?:[ .,']\d{3})+(?:[.,]\d+)?|\d+[.,](?:\d{3} )+\d{1,3}|\d+(?:[.,]\d*)?|[.,]\d+)"
_POWER = r"(?:[eEdD]| ?[×x*·] ?10(?:\^|(?=-)))([-+]?\d{1,3})"
_NUMBER = re.compile(
    rf"(\(?)([-+]? ?{_DIGITS})(?:{_POWER})?"
    rf"(?: ?\((\d+(?:[.,]\d+)?)\)| ?(?:±|\+/?-) ?({_DIGITS})(?:{_POWER})?( ?%)?)?"
    rf"(\)?)(?:{_POWER})?( ?%)?(?: ?#.*)?"
)
_MISSING = re.compile(
    r"|[-—―.…?*/]{1,3}|n[./]? ?[adm]\.?|-?nan|null|none|missing|<na>|nat|#[a-z/0]+[!?]?"
    r"|-{4,}|undefined|infinite|not (measured|available|determined)|no data",
    re.I,
)
# In some countries 1,234 means 1234, and in others it means 1.234.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def is_missing(cell: str) -> bool:
    return cell != "N/m" and bool(_MISSING.fullmatch(plain(cell[:20])))  # n/m means "not measured", and N/m is a unit


def is_number(cell: str) -> bool:
    return len(cell) < 200 and bool(SIMPLE_NUMBER.fullmatch(cell) or cell == UNCALCULATED or _parts(cell))


def _parts(cell: str) -> re.Match[str] | None:
    found = _NUMBER.fullmatch(plain(cell)) if len(cell) < 200 else None
    # Brackets around a number are allowed only in the form (876.5 ± 0.3).
    return found if found and bool(found[1]) == bool(found[8]) and (found[5] or not found[1]) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that can only be decimal marks in these cells."""
    marks = set()
    for cell in cells:
        if "," in cell or "." in cell:
            found = _parts(cell)
            for digits in filter(None, (found[2], found[5]) if found else ()):
                if not _AMBIGUOUS.fullmatch(digits):
                    marks.add(_decimal_mark(digits))
    return marks - {""}


def _decimal_mark(digits: str) -> str:
    last = digits[max(digits.rfind(","), digits.rfind("."))]
    return last if last in ".," and digits.count(last) == 1 else ""


@dataclass(frozen=True)
class Numbers:
    values: Array  # NaN where a value is missing
    is_percent: Array  # which cells have a percent sign
    u: Array | None = None  # uncertainties that stand in the same cells as the values
    has_plus_minus: bool = False


def read_numbers(cells: Sequence[str], marks: set[str], place: Callable[[int], str], log: Log) -> Numbers:
    """Read one column. `marks` are the decimal marks of its table, and `place` says where a cell stands."""
    joined = "".join(cells)
    if "_" not in joined and ("." in marks or "." not in joined):
        try:
            # Most columns hold only simple numbers. This path keeps a million such rows fast.
            texts = [cell.replace(",", ".") for cell in cells] if marks == {","} else cells
            values = np.array([float(text) for text in texts])
            if np.isfinite(values).all():
                return Numbers(values, np.zeros(len(values), bool))
        except ValueError:
            pass
    distinct = dict.fromkeys(cells)
    thousands = _thousands_mark(cells, list(distinct), marks, place, log)
    read = {}
    for cell in distinct:
        try:
            read[cell] = _read(cell, thousands)
        except ValueError:
            raise InputError(f"{place(cells.index(cell))}: {_problem(cell)}") from None
    values, u, is_percent = np.array([read[cell] for cell in cells]).reshape(-1, 3).T
    has_plus_minus = bool(re.search(r"±|\+/?[-−]", joined))
    return Numbers(values, is_percent > 0, None if np.isnan(u).all() else u, has_plus_minus)


def _problem(cell: str) -> str:
    """Say why a cell cannot be read, and what to do."""
    if cell == UNCALCULATED:
        return f"this formula has no saved value. {RECALCULATE}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d 00:00:00", cell):
        return f"{quoted(cell)} is a date. The spreadsheet may have turned a number such as 1.5 into it. Type it again."
    if is_number(number := plain(cell).rstrip("*†‡abcdef^ ")):
        return (
            f"{quoted(cell)} is not a number. If it ends in a footnote mark, type the mark as in {number}^b, or add "
            "the footnote below the table, as in 'b Mean of two runs'. Otherwise correct the number."
        )
    return f"{quoted(cell)} is not a number. Correct it, or empty the cell to skip the row."


def _thousands_mark(
    cells: Sequence[str], distinct: list[str], marks: set[str], place: Callable[[int], str], log: Log
) -> str:
    """Return the mark that separates thousands in this column's 1,234 or 1.234, or "" if it is a decimal mark."""
    numbers = {cell: found[2] for cell in distinct if (found := _parts(cell))}
    ambiguous = {cell: digits[-4] for cell, digits in numbers.items() if _AMBIGUOUS.fullmatch(digits)}
    if not ambiguous:
        return ""
    known = decimal_marks(distinct) or (marks if len(marks) == 1 else set()) or {"."}
    if not (marks or decimal_marks(distinct)) and any(re.fullmatch(r"\d{3}", digits) for digits in numbers.values()):
        known = set()  # 500 and 1.000, with nothing to show that the point is a decimal point
    for cell, mark in ambiguous.items():
        if mark not in known:
            others = [digits for other, digits in numbers.items() if ambiguous.get(other) != mark]
            # In a column of 490, 990 and 1,990 the mark can hardly be anything else.
            is_settled = others or (marks == {"."} and len(ambiguous) > 2)  # so many commas are no typing error
            if marks and is_settled and all(re.fullmatch(r"[-+]?\d{1,3}", digits) for digits in others):
                message = f"{place(cells.index(cell))}: {cell} is read as {cell.replace(mark, '')}."
                log.warn("assumed-thousands", f"{message} If it is not, use one decimal mark throughout.")
                return mark
            raise InputError(
                f"{place(cells.index(cell))}: {quoted(cell)} is ambiguous, since {mark!r} may be a decimal mark or "
                "group thousands. Write the numbers with a decimal point, and with no thousands separator."
            )
    return ""


def _read(cell: str, thousands: str) -> tuple[float, float, bool]:
    """Return the value, its uncertainty, and whether it has a percent sign."""
    found = _parts(cell)
    if found is None:
        if is_missing(cell):
            return math.nan, math.nan, False
        raise ValueError(cell)
    _, digits, power, in_last_digits, plus_minus, plus_minus_power, plus_minus_percent, _, common_power, percent = (
        found.groups()
    )
    digits = _with_point(digits, thousands)
    exponent = int(power or 0) + int(common_power or 0)
    value, u = float(f"{digits}e{exponent}"), math.nan
    if in_last_digits:
        places = len(digits.partition(".")[2]) if in_last_digits.isdigit() else 0
        u = float(f"{in_last_digits.replace(',', '.')}e{exponent - places}")
    elif plus_minus:
        u = float(f"{_with_point(plus_minus, thousands)}e{int(plus_minus_power or 0) + int(common_power or 0)}")
        u *= abs(value) / 100 if plus_minus_percent else 1
    if math.isinf(value) or math.isinf(u):
        raise ValueError(cell)
    return value, u, bool(percent)


def _with_point(digits: str, thousands: str) -> str:
    """Return the digits with a decimal point and without thousands separators."""
    mark = _decimal_mark(digits)
    whole, _, decimals = digits.rpartition(mark) if mark and mark != thousands else (digits, "", "")
    # 1.234.567 is a number, but 1.234,567.8 and 0.892.300 are typing errors.
    if len(set(whole) & set(".,")) > 1 or re.match(r"[-+]?0\d*[.,]|.*[.,]\d* ", whole):
        raise ValueError(digits)
    return re.sub("[ .,']", "", whole) + "." + decimals.replace(" ", "")
