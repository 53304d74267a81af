"""One group of a table's columns as numbers in SI."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fluidfit._messages import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.quantities import ATMOSPHERE, QUANTITIES
from fluidfit.data.table import Array, Table
from fluidfit.data.tables.conditions import STATES, Condition, Mark
from fluidfit.data.tables.groups import Group
from fluidfit.data.tables.header import Column
from fluidfit.data.tables.headings import Heading, Role
from fluidfit.data.tables.numerals import Numbers, decimal_marks, is_missing, is_number, read_numbers
from fluidfit.data.tables.regions import Region
from fluidfit.data.tables.sheet import Log, quoted
from fluidfit.data.tables.vocabulary import MEASUREMENTS, Wanted, is_name
from fluidfit.data.units import conversion, is_familiar, is_gauge, plain

_DITTO = ('"', "''", "〃", "„", "”", "″")
_LABELS = ("fluid", "phase", "title", "section")


@dataclass(frozen=True)
class Reading:
    """What is known before any table is read."""

    units: Mapping[str, str]
    coverage_factor: float | None
    keeps_plain_numbers: bool
    log: Log
    used_units: set[str] = field(default_factory=set)


@dataclass(frozen=True, eq=False)
class Series:
    """A missing value is still NaN here. The labels `title`, `section` and `caption` may turn out to name fluids."""

    table: Table
    units: dict[str, str]
    headings: dict[str, str]
    region: Region


def table_marks(region: Region, columns: list[Column]) -> set[str]:
    """The decimal marks that a table is seen to use."""
    rows = region.rows[:200] + region.rows[200 :: len(region.rows) // 200 + 1]
    numeric = [c.index for c in columns if c.index in region.numeric or c.heading.role]
    marks = decimal_marks(row.cell(index) for row in rows for index in numeric)
    marks |= decimal_marks(
        c.value or "" for mark in region.marks[:200] for found in mark.conditions.values() for c in found
    )
    if not region.sheet.delimiter:  # a workbook's or a DataFrame's own numbers have a point
        marks |= {"."} if marks or any("." in row.cell(index) for row in rows for index in numeric) else set()
    return marks


class SeriesReader:
    def __init__(self, group: Group, region: Region, marks: set[str], reading: Reading) -> None:
        self.group, self.region, self.marks, self.reading, self.log = group, region, marks, reading, reading.log
        self.values: dict[str, Array] = {}
        self.u: dict[str, Array] = {}
        self.u_shared: dict[str, Array] = {}
        self.labels: dict[str, Array] = {}
        self.units: dict[str, str] = {}
        self.headings: dict[str, str] = {}
        self.scales: dict[str, float] = {}

    def read(self) -> Series:
        rows, group = self.region.rows, self.group
        columns = sorted(group.shared + group.own, key=lambda column: column.index)
        for column in columns:
            if column.heading.role is None:
                self._column(column)
        for twin in group.twins:
            self._check_twin(twin)
        for name, stated in group.conditions.items():
            if name not in self.values and name not in self.labels:
                self._condition(name, stated)
        for column in columns:
            if column.heading.role:
                self._uncertainty(column, column.heading.role)
        sheet = self.region.sheet
        self.values = self.values or {"": np.zeros(len(rows))}
        table = Table(self.values, self.u, self.labels, self.u_shared).with_labels(
            file=sheet.file, sheet=sheet.name, row=[row.number for row in rows], caption=group.caption
        )
        # A short isotherm beside a long one, or the line that only gives an isotherm's T, is no missing value.
        own = [c.index for c in group.own if c.heading.name not in ("T", "fluid")]
        if own and (len(own) > 1 or not group.shared) and (group.shared or group.conditions or self._is_filled_down()):
            table = table.take(np.array([any(row.cell(index) for index in own) for row in rows], bool))
        elif own and len(group.own) < len(self.region.header.columns) and not group.shared:
            table = table.take(np.array([any(row.cell(c.index) for c in group.own) for row in rows], bool))
        return Series(table, self.units, self.headings, self.region)

    def _is_filled_down(self) -> bool:
        return self.headings.get("T", "").endswith("(written once for several rows)")

    def _place(self, column: Column, index: int | None = None) -> str:
        number = self.region.header.number if index is None else self.region.rows[index].number
        return f"{self.region.sheet.place(number, column.index)} ({column.heading.text[:40]})"

    def _cells(self, column: Column) -> list[str]:
        return [row.cell(column.index) for row in self.region.rows]

    def _numbers(self, column: Column, cells: list[str]) -> Numbers:
        return read_numbers(cells, self.marks, lambda index: self._place(column, index), self.log)

    def _column(self, column: Column) -> None:
        heading, cells = column.heading, self._cells(column)
        name, want = heading.name, heading.want
        self.headings[name] = heading.text
        if want and name in (*STATES, "fluid", "sample"):
            cells = self._filled_down(column, cells)
        if want and want.unit is None:
            texts = {cell: _label(cell) for cell in set(cells)}
            self.labels[name] = np.array([texts[cell] for cell in cells], dtype=object)
        elif want:
            self._store(heading, self._numbers(column, cells), self._place(column))
        elif self.reading.keeps_plain_numbers:
            self._plain_column(column, cells)

    def _plain_column(self, column: Column, cells: list[str]) -> None:
        sample = [cell for cell in cells[:: len(cells) // 200 + 1] if not is_missing(cell)]
        reason = f"the column {quoted(column.heading.text)}, which does not hold numbers"
        if sample and 2 * sum(map(is_number, sample)) >= len(sample):
            try:
                self._store(column.heading, self._numbers(column, cells), self._place(column))
                return
            except InputError as error:
                if not any(c.heading.name in QUANTITIES.keys() - STATES for c in self.group.own):
                    raise
                reason = f"{reason} throughout ({error})"
        self.log.unused.append(Skipped(self.region.sheet.place(self.region.header.number, column.index), reason))

    def _filled_down(self, column: Column, cells: list[str]) -> list[str]:
        """T written once for each isotherm. Among rows that all have theirs, an empty cell is a missing value."""
        if "" not in cells and not any(mark in cells for mark in _DITTO):
            return cells
        others = [c.index for c in self.group.own if c.index != column.index]
        in_use = [cell for cell, row in zip(cells, self.region.rows, strict=True) if cell or any(map(row.cell, others))]
        repeats = any(cell and cell == before and cell not in _DITTO for before, cell in pairwise(in_use))
        is_once = 3 * in_use.count("") >= len(in_use) and not repeats and any(in_use)
        if is_once and not in_use[0]:
            raise InputError(
                f"{self._place(column, 0)}: most rows have no {column.heading.name}, and neither has the first. "
                "Write it in the first row that it holds for, or in every row."
            )
        if is_once:
            self.headings[column.heading.name] += " (written once for several rows)"
        filled, last = [], ""
        for cell in cells:
            last = last if cell in _DITTO or (is_once and not cell) else cell
            filled.append(last)
        return filled

    def _store(self, heading: Heading, numbers: Numbers, place: str) -> None:
        name = heading.name
        scale, offset = self._conversion(heading, place)
        if numbers.is_percent is not None and numbers.is_percent.any():
            if heading.want and heading.want.unit:
                raise InputError(f"{place}: holds percentages. Give the values themselves.")
            scale = scale * np.where(numbers.is_percent & ("%" not in heading.text), 0.01, 1.0)
        with np.errstate(over="ignore"):
            self.values[name] = numbers.values * scale + offset
        if np.isinf(self.values[name]).any():
            raise InputError(f"{place}: holds a number that is too large. Correct it.")
        if numbers.u is not None:
            k = self._coverage(Role(None), place) if numbers.has_plus_minus else 1.0
            self.u[name] = numbers.u * scale / k

    def _conversion(self, heading: Heading, place: str) -> tuple[Array | float, float]:
        want, name = heading.want, heading.name
        if want is None or not want.unit:
            self._given_unit(heading)
            self.units[name], self.scales[name] = heading.unit or "", 1.0
            return 1.0, 0.0
        unit = self._unit(heading, want, place)
        try:
            scale, offset = conversion(unit, want.unit)
            if heading.second_unit and conversion(heading.second_unit, want.unit) != (scale, offset):
                raise InputError(f"the row below gives another unit, {heading.second_unit}. Keep the right one.")
        except InputError as error:
            raise InputError(f"{place}: {error}") from error
        if is_gauge(unit):
            message = f"{self.region.sheet.file} gives gauge pressures ({unit}): {ATMOSPHERE / 1e3} kPa is added"
            self.log.warn("assumed-atmosphere", f"{message}. For another atmosphere, give absolute pressures.")
        self.units[name] = unit if heading.factor == 1 else f"10^{-round(np.log10(heading.factor))} {unit}"
        self.scales[name] = scale / heading.factor
        return self.scales[name], offset

    def _given_unit(self, heading: Heading) -> str | None:
        units = self.reading.units
        keys = [key for key in units if key in (heading.text, heading.name)]
        keys += [key for key in units if heading.want and is_name(key, heading.want, with_symbols=True)]
        self.reading.used_units.update(keys)
        return units[keys[0]] if keys else None

    def _unit(self, heading: Heading, want: Wanted, place: str) -> str:
        given, own = self._given_unit(heading), heading.unit
        if own and given and is_familiar(own) and plain(own) != plain(given):
            try:
                if conversion(own, want.unit or "") != conversion(given, want.unit or ""):
                    message = f"{place} states its own unit, so {own} is used and not {given}."
                    self.log.warn("unit-ignored", f"{message} If the file is wrong, correct it there.")
            except InputError:
                return given
        if unit := own if own and (is_familiar(own) or not given) else given:
            return unit
        example = QUANTITIES[want.unit].unit if want.unit in QUANTITIES else str(want.unit).removesuffix("^1")
        flag = f"{heading.name}={example}"
        raise InputError(
            f"{place}: no unit is given. Write one in the file, as in '{heading.name} ({example})', "
            f"or give it with --units {flag if ' ' not in flag else repr(flag)}."
        )

    def _check_twin(self, column: Column) -> None:
        name = column.heading.name
        other = SeriesReader(self.group, self.region, self.marks, self.reading)
        other._column(column)
        first, second = self.values[name], other.values[name]
        slack = 0.6 if name == "T" else 0.01 * np.abs(first) + (0.05 * ATMOSPHERE if name == "p" else 0)
        if (differs := np.flatnonzero(np.abs(first - second) > slack)).size:
            raise InputError(
                f"{self._place(column, differs[0])}: disagrees with {quoted(self.headings[name])}, and both are "
                f"{name}. Rename or remove one of the two columns."
            )
        place = self.region.sheet.place(self.region.header.number, column.index)
        self.log.unused.append(Skipped(place, f"{quoted(column.heading.text)}: {name} again, in another unit"))

    def _condition(self, name: str, stated: list[tuple[int, Mark, Condition]]) -> None:
        count, sheet = len(self.region.rows), self.region.sheet
        stated = [entry for entry in stated if not entry[2].is_guess] or stated
        column = np.full(count, "", dtype=object) if name in _LABELS else np.full(count, np.nan)
        u = np.full(count, np.nan)
        want = next((want for want in MEASUREMENTS if want.name == name), None)
        for (start, mark, condition), end in zip(stated, [entry[0] for entry in stated[1:]] + [count], strict=True):
            place = sheet.place(mark.row.number)
            if name in _LABELS:
                column[start:end] = _label(condition.value or "")
                continue
            if condition.value is None:
                raise InputError(f"{place}: {name} cannot be read here. Write it as in 'T = 298.15 K' or 'p = 10 MPa'.")
            if condition.is_guess:
                message = f"{place}: {name} = {condition.value} {condition.unit} is taken from this text."
                self.log.warn("assumed-condition", f"{message} If that is wrong, give {name} a column.")
            self.u.pop(name, None)
            numbers = read_numbers([condition.value], self.marks, lambda _, place=place: place, self.log)  # type: ignore[misc]
            self._store(Heading(name, name, want, condition.unit), numbers, place)
            column[start:end], u[start:end] = self.values[name][0], self.u.pop(name, [np.nan])[0]
        (self.labels if name in _LABELS else self.values)[name] = column
        self.headings[name] = "(stated above its rows)"
        if not np.isnan(u).all():
            self.u[name] = u

    def _uncertainty(self, column: Column, role: Role) -> None:
        heading, place = column.heading, self._place(column)
        name = self._owner(heading)
        if name is None:
            if self.reading.keeps_plain_numbers:
                self.log.warn("unused-uncertainty", f"{place} is not used: the table has no column {heading.name}.")
            return
        numbers = self._numbers(column, self._cells(column))
        if (negative := np.flatnonzero(numbers.values < 0)).size:
            raise InputError(f"{self._place(column, negative[0])}: an uncertainty cannot be negative. Correct it.")
        unit = heading.unit or self.reading.units.get(heading.text)
        self.reading.used_units.add(heading.text)
        is_percent = np.full(len(numbers.values), unit in ("%", "percent") != self.units[name])
        is_percent |= False if numbers.is_percent is None else numbers.is_percent
        size = numbers.values / heading.factor / self._coverage(role, place)
        if role.is_relative and not is_percent.any():
            if unit not in (None, "1", "-", "ppm"):
                raise InputError(f"{place}: a relative uncertainty is a plain number or in %, not in {unit}.")
            size = size * (1e-6 if unit == "ppm" else 1)
            if (numbers.values / heading.factor >= 0.5).any() and unit != "ppm":
                raise InputError(f"{place}: these look like percentages. If they are, head it {heading.text}/%.")
        absolute = np.abs(self.values[name]) if role.is_relative else self._u_scale(name, unit, heading, place)
        with np.errstate(over="ignore", invalid="ignore"):
            u = size * np.where(is_percent, np.abs(self.values[name]) / 100, absolute)
        (self.u_shared if role.is_shared else self.u)[name] = u
        if not role.is_shared:
            self.headings[f"u({name})"] = heading.text
        if role.is_combined and name not in STATES:
            self.labels[f"combined {name}"] = np.full(len(u), True, dtype=object)

    def _owner(self, heading: Heading) -> str | None:
        """The column that an uncertainty belongs to: u(k) may be that of k/(W/(m K))."""
        names = [name for name in self.values if name == heading.name]
        names += [w.name for w in MEASUREMENTS if w.name in self.values and is_name(heading.name, w, with_symbols=True)]
        names += [name for name in self.values if heading.want and is_name(name, heading.want)]
        return names[0] if names else None

    def _u_scale(self, name: str, unit: str | None, heading: Heading, place: str) -> float:
        """An uncertainty with no unit of its own has that of its column. It is a difference, and takes no offset."""
        wants = [c.heading.want for c in self.group.own + self.group.shared if c.heading.name == name]
        quantity = next((want.unit for want in wants if want), name if name in STATES else None)
        if not unit or unit in ("%", "percent") or (not quantity and unit == self.units[name]):
            return self.scales[name]
        try:
            return conversion(unit, quantity or self.units[name] or unit)[0]
        except InputError as error:
            raise InputError(f"{place}: {error}") from error

    def _coverage(self, role: Role, place: str) -> float:
        if role.is_expanded is False:
            return 1.0
        if k := role.k or self.reading.coverage_factor:
            return k
        taken = "expanded with k = 2" if role.is_expanded else "standard (k = 1)"
        self.log.warn(
            "assumed-coverage",
            f"{self.region.sheet.file} gives no coverage factor, so its uncertainties are taken as {taken}. "
            "To state one, add a line such as '# coverage factor: 2'.",
        )
        return 2.0 if role.is_expanded else 1.0


def _label(cell: str) -> str:
    """Text as one line. An apostrophe before =, +, - or @ only keeps a spreadsheet from running it."""
    text = " ".join(unicodedata.normalize("NFC", cell).split())
    return "" if is_missing(text) else text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
