"""Converting one group of a table's columns to numbers in SI."""

import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.conditions import FRACTION, STATES, Condition, Statement
from fluidfit.data.readers.tables.converter import Converter, Scale
from fluidfit.data.readers.tables.groups import Group
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.headings import Heading, UncertaintyKind
from fluidfit.data.readers.tables.numerals import (
    SIMPLE_NUMBER,
    Numbers,
    decimal_marks,
    is_missing,
    is_number,
    read_numbers,
)
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.sheet import first_few, quoted
from fluidfit.data.readers.tables.vocabulary import ADDED_COLUMNS, MEASUREMENTS, is_name
from fluidfit.data.table import Table
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES, plain_name

_DITTO = {'"', "''", "〃", "„", "”", "″"}
TEXT_COLUMN = "column "  # the prefix of the label that holds an unknown column of text
_LABELS = ("fluid", "phase", "title", "section")


@dataclass(frozen=True, eq=False)
class ColumnValues:
    """The converted columns of one group.

    A missing value is still NaN here. The labels `title`, `section` and `caption` may later prove to name fluids.
    """

    table: Table
    units: dict[str, str]
    headings: dict[str, str]
    region: Region


def decimal_marks_of(region: Region) -> set[str]:
    """Return the decimal marks that a sample of the table's rows uses."""
    rows = region.rows[:200] + region.rows[200 :: len(region.rows) // 200 + 1]
    numeric = [column.index for column in region.header.columns]
    cells = [row.cell(index) for row in rows for index in numeric]
    marks = decimal_marks(row.cell(index) for row in rows for index in region.numeric) or decimal_marks(cells)
    if not region.sheet.delimiter and any("." in cell for cell in cells):
        marks.add(".")  # a workbook's or a DataFrame's own numbers have a point
    stated = (
        c.value or "" for statement in region.statements[:200] for found in statement.conditions.values() for c in found
    )
    return marks or decimal_marks(stated)


class SeriesReader:
    def __init__(
        self, group: Group, region: Region, marks: set[str], converter: Converter, keeps_plain_columns: bool
    ) -> None:
        self.group, self.region, self.marks, self.converter = group, region, marks, converter
        self.keeps_plain_columns = keeps_plain_columns  # those that are not in the vocabulary
        self.log = converter.log
        self.columns = sorted(group.shared + group.own, key=lambda column: column.index)
        self.values: dict[str, Array] = {}
        self.u: dict[str, Array] = {}
        self.u_shared: dict[str, Array] = {}
        self.labels: dict[str, Array] = {}
        self.scales: dict[str, Scale] = {}
        self.headings: dict[str, str] = {}
        self.filled_down: set[int] = set()

    @np.errstate(over="ignore", invalid="ignore")
    def read(self) -> ColumnValues:
        for column in self.columns:
            if column.heading.uncertainty is None:
                self._column(column)
        for duplicate in self.group.duplicates:
            self._check_duplicate(duplicate)
        for name, stated in self.group.conditions.items():
            if np.isnan(self.values.get(name, np.nan)).all() and not any(self.labels.get(name, ())):
                self._condition(name, stated)
        still_plain = self._convert_added_properties()
        for column in self.columns:
            if column.heading.uncertainty:
                self._uncertainty(column, column.heading.uncertainty)
        by_name: list[dict[str, Any]] = [self.values, self.u, self.u_shared, self.scales, self.headings]
        for name, entries in product(still_plain, by_name):
            if name in entries:
                entries[plain_name(name)] = entries.pop(name)
        sheet, rows = self.region.sheet, self.region.rows
        for name, numbers in (*self.values.items(), *self.u.items()):
            if np.isinf(numbers).any():
                raise InputError(f"{sheet.place(rows[np.isinf(numbers).argmax()].number)}: {name} is too large.")
        table = Table(self.values or {"": np.zeros(len(rows))}, self.u, self.labels, self.u_shared).with_labels(
            file=sheet.file, sheet=sheet.name, row=[row.number for row in rows], caption=self.group.caption
        )
        # A row in which this group has no cells is not a missing value. It may lie below the end of a short
        # isotherm, or only give an isotherm's T.
        own = [column.index for column in self.group.own if column.index not in self.filled_down]
        if len(own) > 1 or (own and not self.group.shared):
            table = table.take(np.array([any(map(row.cell, own)) for row in rows], bool))
        return ColumnValues(
            table, {name: scale.unit for name, scale in self.scales.items()}, self.headings, self.region
        )

    def _place(self, column: Column, index: int | None = None) -> str:
        number = self.region.header.number if index is None else self.region.rows[index].number
        return f"{self.region.sheet.place(number, column.index)} ({' '.join(column.heading.text[:40].split())})"

    def _cells(self, column: Column) -> list[str]:
        return [row.cell(column.index) for row in self.region.rows]

    def _numbers(self, column: Column, cells: list[str]) -> Numbers:
        return read_numbers(cells, self.marks, lambda index: self._place(column, index), self.log)

    def _leave_out(self, column: Column, reason: str) -> None:
        place = self.region.sheet.place(self.region.header.number, column.index)
        self.log.unused.append(Skipped(place, f"the column {quoted(column.heading.text)}, {reason}"))

    def _column(self, column: Column) -> None:
        heading, cells = column.heading, self._cells(column)
        name, expected = heading.name, heading.expected
        self.headings[name] = heading.text
        if expected and name in (*STATES, "fluid", "sample"):
            cells = self._filled_down(column, cells)
        if expected and expected.unit is None:
            texts = {cell: _label(cell) for cell in set(cells)}
            self.labels[name] = np.array([texts[cell] for cell in cells], dtype=object)
        elif expected:
            if heading.plus_minus:
                cells = [f"{cell} ± {heading.plus_minus}" if SIMPLE_NUMBER.fullmatch(cell) else cell for cell in cells]
            self._store(heading, self._numbers(column, cells), self._place(column))
        elif self.keeps_plain_columns:
            self._plain_column(column, cells)

    def _plain_column(self, column: Column, cells: list[str]) -> None:
        """Read a column that names no known quantity. Next to a property, a bad cell only drops this column."""
        sample = list(filter(None, cells))[:200]
        if not any(map(is_number, sample)) or 2 * sum(is_number(c) or is_missing(c) for c in sample) < len(sample):
            self._leave_out(column, "which does not hold numbers")
            self.labels[f"{TEXT_COLUMN}{column.heading.text}"] = np.array(cells, dtype=object)
            return
        try:
            self._store(column.heading, self._numbers(column, cells), self._place(column))
        except InputError as error:
            has_property = any(other.heading.is_property for other in self.columns)
            if not has_property or FRACTION.fullmatch(column.heading.name):
                raise
            self._leave_out(column, f"since not all of it can be read ({str(error).partition('. ')[0]})")

    def _convert_added_properties(self) -> list[str]:
        """Convert to SI each plain column that has the name of an added property, as all other code expects.

        Return the names of those that cannot be the property, because they lack a fitting unit or a temperature.
        """
        still_plain = []
        for column in self.columns:
            heading = column.heading
            if heading.expected or heading.uncertainty or heading.name not in ADDED_COLUMNS.keys() & self.values:
                continue
            if "T" in self.values:
                with suppress(InputError):
                    as_property = replace(heading, expected=ADDED_COLUMNS[heading.name])
                    self._store(as_property, self._numbers(column, self._cells(column)), self._place(column))
                    continue
            still_plain.append(heading.name)
        return still_plain

    def _filled_down(self, column: Column, cells: list[str]) -> list[str]:
        """Fill in the cells where a value, such as an isotherm's T, is written only once for several rows.

        If most rows have their own value, an empty cell is a missing value and stays empty.
        """
        if not {"", *_DITTO}.intersection(cells):
            return cells
        name = column.heading.name
        others = [other.index for other in self.group.own if other != column]
        in_use = [cell for cell, row in zip(cells, self.region.rows, strict=True) if cell or any(map(row.cell, others))]
        repeats = any(cell and cell == before and cell not in _DITTO for before, cell in pairwise(in_use))
        is_written_once = in_use.count("") >= 0.4 * len(in_use) and not repeats and any(in_use)
        if is_written_once and not in_use[0]:
            raise InputError(
                f"{self._place(column, 0)}: many rows have no {name}, and neither has the first. "
                "Write it in the first row to which it applies, or in every row."
            )
        if is_written_once:
            self.filled_down.add(column.index)
            self.headings[name] += " (written once for several rows)"
            is_isotherm = name == "T" and any(other.heading.name == "p" for other in self.columns)
            is_run = not self.keeps_plain_columns and not any(in_use[1:])  # a trace that gives its state once
            if name in STATES and not (is_isotherm or is_run):
                message = f"{self._place(column)}: each empty cell is given the {name} above it."
                self.log.warn("assumed-condition", f"{message} Write - in a cell whose value is missing.")
        filled, last = [], ""
        for cell in cells:
            last = last if cell in _DITTO or (is_written_once and not cell) else cell
            filled.append(last)
        return filled

    def _store(self, heading: Heading, numbers: Numbers, place: str) -> None:
        scale = self.scales[heading.name] = self.converter.scale(heading, place)
        if scale.quantity and numbers.is_percent.any():
            raise InputError(f"{place}: holds percentages. Give the values themselves.")
        size = scale.size * np.where(numbers.is_percent & ("%" not in heading.text), 0.01, 1.0)
        self.values[heading.name] = numbers.values * size + scale.offset
        if numbers.u is not None:
            k = self.converter.coverage(UncertaintyKind(None)) if numbers.has_plus_minus else 1.0
            self.u[heading.name] = numbers.u * size / k

    def _check_duplicate(self, column: Column) -> None:
        """Refuse a column that repeats a quantity in another unit but disagrees with the first."""
        name = column.heading.name
        other = SeriesReader(self.group, self.region, self.marks, self.converter, self.keeps_plain_columns)
        other._column(column)
        first, second = self.values[name], other.values[name]
        # The tolerance allows for rounding, and for a gauge pressure taken at another atmospheric pressure.
        tolerance: Array | float = 0.01 * np.abs(first)
        if name == "T":
            tolerance = 0.6
        elif name == "p":
            tolerance += 0.2 * ATMOSPHERE
        elif name in PROPERTIES and PROPERTIES[name].deviations == "absolute":
            tolerance = np.fmax.reduce(tolerance)
        if (differs := np.flatnonzero(np.abs(first - second) > tolerance)).size:
            raise InputError(
                f"{self._place(column, differs[0])}: disagrees with {quoted(self.headings[name])}, and both are "
                f"{name}. Rename or remove one of the two columns."
            )
        self._leave_out(column, f"which gives {name} again")

    def _condition(self, name: str, stated: list[tuple[Statement, Condition]]) -> None:
        """Make a column from the conditions that are stated for one quantity or label."""
        count = len(self.region.rows)
        stated = self._trusted(name, stated)
        ends = [statement.start for statement, _ in stated[1:]] + [count]
        column = np.full(count, "", dtype=object) if name in _LABELS else np.full(count, np.nan)
        u = np.full(count, np.nan)
        for (statement, condition), end in zip(stated, ends, strict=True):
            if name in _LABELS:
                column[statement.start : end] = _label(condition.value or "")
            else:
                column[statement.start : end], u[statement.start : end] = self._stated_value(condition, statement)
        (self.labels if name in _LABELS else self.values)[name] = column
        numbers = [str(number) for number in dict.fromkeys(statement.row.number for statement, _ in stated)]
        self.headings[name] = f"(stated in row {first_few(numbers)})"
        if name not in ("title", "section"):
            self.log.used.update(self.region.sheet.place(statement.row.number) for statement, _ in stated)
        if not np.isnan(u).all():
            self.u[name] = u

    def _trusted(self, name: str, stated: list[tuple[Statement, Condition]]) -> list[tuple[Statement, Condition]]:
        """Return the conditions to use. Explicit ones are preferred to those picked out of a sentence.

        Raise `InputError` if a sentence between the rows may change the value, or if two sentences disagree.
        """
        certain = [(statement, condition) for statement, condition in stated if not condition.is_guess]
        first_at: dict[int, Condition] = {}
        for statement, condition in (entry for entry in stated if entry[1].is_guess):
            problem = f"{self.region.sheet.place(statement.row.number)}: this text may or may not set {name}"
            advice = f"If it does, write it as '{name} = {condition.value} {condition.unit}'"
            if certain and statement.start and statement.row.is_comment:
                self.log.warn("assumed-condition", f"{problem}, and is ignored. {advice}.")
                continue
            if certain:
                is_conflict = statement.start > 0
            else:
                is_conflict = first_at.setdefault(statement.start, condition) != condition
            if is_conflict:
                raise InputError(f"{problem}. {advice}; if not, remove it.")
        return certain or stated

    def _stated_value(self, condition: Condition, statement: Statement) -> tuple[float, float]:
        """Return the value of a condition and its standard uncertainty, in SI."""
        name, place = condition.name, self.region.sheet.place(statement.row.number)
        if condition.value is None:
            raise InputError(f"{place}: {name} cannot be read here. Write it as in 'T = 298.15 K' or 'p = 10 MPa'.")
        if condition.is_guess:
            message = f"{place}: {name} = {condition.value} {condition.unit} is taken from this text."
            self.log.warn("assumed-condition", f"{message} If that is wrong, give {name} a column.")
        expected = next((expected for expected in MEASUREMENTS if expected.name == name), None)
        numbers = read_numbers([condition.value], self.marks, lambda _: place, self.log)
        self._store(Heading(name, name, expected, condition.unit), numbers, place)
        return self.values.pop(name)[0], self.u.pop(name, [np.nan])[0]

    def _uncertainty(self, column: Column, kind: UncertaintyKind) -> None:
        heading, place = column.heading, self._place(column)
        name = self._column_of_uncertainty(heading)
        if name is None:
            if self.keeps_plain_columns:
                self.log.warn("unused-uncertainty", f"{place} is not used: the table has no column {heading.name}.")
            return
        numbers = self._numbers(column, self._cells(column))
        if (negative := np.flatnonzero(numbers.values < 0)).size:
            raise InputError(f"{self._place(column, negative[0])}: an uncertainty cannot be negative. Correct it.")
        u = self.converter.uncertainty(heading, numbers, self.values[name], self.scales[name], place)
        if kind.is_shared:
            self.u_shared[name] = u
        else:
            self.u[name], self.headings[f"u({name})"] = u, heading.text
            self.labels[f"combined {name}"] = np.full(len(u), kind.is_combined, dtype=object)

    def _column_of_uncertainty(self, heading: Heading) -> str | None:
        """Return the name of the column that an uncertainty belongs to. u(k) may belong to k/(W/(m K))."""
        expected_columns = [column.heading.expected for column in self.columns if column.heading.expected]
        names = [
            heading.name,
            *(expected.name for expected in expected_columns if is_name(heading.name, expected, with_symbols=True)),
        ]
        names += [name for name in self.values if heading.expected and is_name(name, heading.expected)]
        return next((name for name in names if name in self.values), None)


def _label(cell: str) -> str:
    """Return the text as one line, without the apostrophe that stops a spreadsheet from running =, +, - or @."""
    text = " ".join(unicodedata.normalize("NFC", cell).split())
    if is_missing(text):
        return ""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
