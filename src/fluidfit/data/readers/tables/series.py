"""Converting one group of a table's columns to numbers in SI."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.cells import DITTO, as_label, filled_down, is_written_once
from fluidfit.data.readers.tables.column_values import ColumnValues
from fluidfit.data.readers.tables.conditions import FRACTION, STATES
from fluidfit.data.readers.tables.consistency import disagreements, is_credible, own_condition_error, two_columns_error
from fluidfit.data.readers.tables.converter import Converter, Scale
from fluidfit.data.readers.tables.groups import Group
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.heading_units import molar_unit
from fluidfit.data.readers.tables.numerals import SIMPLE_NUMBER, Numbers, is_missing, is_number, read_numbers
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.sheet import letters, quoted
from fluidfit.data.readers.tables.stated import LABELS, Stated, StatedColumn, from_sheet_name, stated_column
from fluidfit.data.readers.tables.vocabulary import ADDED_COLUMNS, is_name
from fluidfit.data.table import TEXT_COLUMN, Table
from fluidfit.properties.quantities import QUANTITIES, is_ambiguous_name, must_be_positive, plain_name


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
        self.by_name: list[dict[str, Any]] = [self.values, self.u, self.u_shared, self.scales, self.headings]
        self.errors: dict[str, InputError] = {}
        self.filled_down: set[int] = set()
        self.end = self._end_of_numbers()

    @np.errstate(over="ignore", invalid="ignore")
    def read(self) -> ColumnValues:
        self._read_values()
        if self.keeps_plain_columns and self.group.properties:
            self._read_unheaded_columns()
        for name, entries in product(self._convert_added_properties(), self.by_name):
            if name in entries:
                entries[plain_name(name)] = entries.pop(name)
        for column in self.columns:
            if column.heading.uncertainty and column.heading.name not in self.errors:
                with self._only_concerning(column.heading.name):
                    self._uncertainty_or_side_column(column)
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
            has_cells = np.array([any(map(row.cell, own)) for row in rows], bool)
            table = table.take(has_cells & (np.arange(len(rows)) < self.end))
        units = {name: scale.unit for name, scale in self.scales.items()}
        return ColumnValues(table, units, self.headings, self.region, self.group.is_gas, self.errors)

    def _read_values(self) -> None:
        """Read every column that is no uncertainty, and the conditions that no column gives."""
        for name, stated in self.group.conditions.items():  # first, because a molar value needs the fluid
            if name in LABELS:
                self._keep(name, stated_column(name, stated, self.region, self.marks, self.converter))
        values = [column for column in self.columns if not column.heading.uncertainty]
        for column in sorted(values, key=lambda column: column.heading.is_property):
            with self._only_concerning(column.heading.name if column.heading.is_property else ""):
                self._column(column)
        in_order = {c.heading.name: self.values.pop(c.heading.name) for c in values if c.heading.name in self.values}
        self.values.update(in_order)
        for duplicate in self.group.duplicates:
            with self._only_concerning(duplicate.heading.name):
                self._check_duplicate(duplicate)
        for name, stated in self.group.conditions.items():
            if name in LABELS:
                continue
            if np.isnan(self.values.get(name, np.nan)).all():
                self._keep(name, stated_column(name, stated, self.region, self.marks, self.converter))
            elif name in STATES:  # a column outranks a note, but not the heading of the property itself
                self._check_own_condition(name, stated)
        if "T" not in self.values and self.group.properties and self.keeps_plain_columns:
            self._keep("T", from_sheet_name(self.region, self.converter))

    def _read_unheaded_columns(self) -> None:
        """Keep the cells of columns that have no heading. They may mark a row, or keep two liquids apart."""
        for index in self.region.unheaded_columns:
            cells = [row.cell(index) for row in self.region.rows]
            # Numbers with no heading often only count the rows, so they can cause a warning and nothing more.
            name = f"{'unnamed ' if any(map(is_number, cells[:200])) else ''}column {letters(index)}"
            self.labels[f"{TEXT_COLUMN}{name}"] = np.array(cells, dtype=object)

    @contextmanager
    def _only_concerning(self, name: str) -> Iterator[None]:
        """Keep an error in one property's column from stopping the others."""
        try:
            yield
        except InputError as error:
            if not self.keeps_plain_columns or all(c.heading.name != name for c in self.group.properties):
                raise
            self.errors.setdefault(name, error)
            for entries in self.by_name:
                entries.pop(name, None)

    def _end_of_numbers(self) -> int:
        """Return how many rows belong to this group. Below a short series there may be notes."""
        rows, own = self.region.rows, [c.index for c in self.group.own if c.index in self.region.numeric]
        end = len(rows)
        if set(own) < set(self.region.numeric) and not self.group.shared:
            while end and not any(rows[end - 1].cell(index).lstrip("+-−(<>~.")[:1].isdigit() for index in own):
                end -= 1
            for row, index in product(rows[end : end + 100], own):
                if not is_missing(row.cell(index)):
                    place = self.region.sheet.place(row.number, index)
                    self.log.unused.append(Skipped(place, f"text: {quoted(row.cell(index))}"))
        return end

    def _cells(self, column: Column) -> list[str]:
        rows = self.region.rows
        return [row.cell(column.index) for row in rows[: self.end]] + [""] * (len(rows) - self.end)

    def _numbers(self, column: Column, cells: list[str]) -> Numbers:
        return read_numbers(cells, self.marks, lambda index: self.region.place_of(column, index), self.log)

    def _leave_out(self, column: Column, reason: str) -> None:
        self.log.unused.append(
            Skipped(self.region.place(column.index), f"the column {quoted(column.heading.text)}, {reason}")
        )

    def _column(self, column: Column) -> None:
        heading, cells = column.heading, self._cells(column)
        name, expected = heading.name, heading.expected
        if expected and name in LABELS and name in self.labels and not any(cells):
            return
        self.headings[name] = heading.text
        if expected and name in (*STATES, "fluid", "sample"):
            cells = self._filled_down(column, cells)
        if expected and expected.unit is None:
            texts = {cell: as_label(cell) for cell in set(cells)}
            self.labels[name] = np.array([texts[cell] for cell in cells], dtype=object)
        elif expected:
            if heading.plus_minus:
                cells = [f"{cell} ± {heading.plus_minus}" if SIMPLE_NUMBER.fullmatch(cell) else cell for cell in cells]
            self._store(heading, self._numbers(column, cells), self.region.place_of(column))
        elif self.keeps_plain_columns:
            self._plain_column(column, cells)

    def _plain_column(self, column: Column, cells: list[str]) -> None:
        """Read a column that names no known quantity. Next to a property, a bad cell only drops this column."""
        sample = list(filter(None, cells))[:200]
        is_fraction = bool(FRACTION.fullmatch(column.heading.name))
        reason = "which does not hold numbers"
        if any(map(is_number, sample)) and 2 * sum(is_number(c) or is_missing(c) for c in sample) >= len(sample):
            try:
                if is_fraction and self.group.properties:
                    cells = self._filled_down(column, cells)
                self._store(column.heading, self._numbers(column, cells), self.region.place_of(column))
                return
            except InputError as error:
                if is_fraction or not any(c.heading.is_property or c.heading.other_property for c in self.columns):
                    raise
                reason = f"since not all of it can be read ({str(error).partition('. ')[0]})"
        self._leave_out(column, reason)
        self.labels[f"{TEXT_COLUMN}{column.heading.text}"] = np.array(cells, dtype=object)

    def _convert_added_properties(self) -> list[str]:
        """Convert to SI each plain column that has the name of an added property, as all other code expects.

        Return the names of those that cannot be the property, because they lack a fitting unit or a temperature.
        A column named cp also stays plain, because users' formulas have always taken it in the file's unit.
        """
        still_plain = []
        for column in self.columns:
            heading = column.heading
            if heading.expected or heading.uncertainty or heading.name not in ADDED_COLUMNS.keys() & self.values:
                continue
            if "T" in self.values and not is_ambiguous_name(heading.name):
                with suppress(InputError):
                    as_property = replace(heading, expected=ADDED_COLUMNS[heading.name])
                    self._store(as_property, self._numbers(column, self._cells(column)), self.region.place_of(column))
                    continue
            still_plain.append(heading.name)
        return still_plain

    def _filled_down(self, column: Column, cells: list[str]) -> list[str]:
        """Fill in the cells where a value, such as an isotherm's T, is written only once for several rows."""
        if not {"", *DITTO}.intersection(cells):
            return cells
        name = column.heading.name
        others = [other.index for other in self.group.own if other != column]
        in_use = [cell for cell, row in zip(cells, self.region.rows, strict=True) if cell or any(map(row.cell, others))]
        # An empty composition may be that of a pure fluid, which a column of fluids then names.
        is_fraction = not column.heading.expected
        has_fluids = any(other.heading.name == "fluid" for other in self.columns)
        if not is_written_once(in_use) or (is_fraction and (has_fluids or not in_use[0])):
            return filled_down(cells, fills_empty_cells=False)
        if not in_use[0]:
            raise InputError(
                f"{self.region.place_of(column, 0)}: many rows have no {name}, and neither has the first. "
                "Write it in the first row to which it applies, or in every row."
            )
        self.filled_down.add(column.index)
        self.headings[name] += " (written once for several rows)"
        is_isotherm = name == "T" and any(other.heading.name == "p" for other in self.columns)
        is_run = not self.keeps_plain_columns and not any(in_use[1:])  # a trace that gives its state once
        if name in STATES and not (is_isotherm or is_run):
            message = f"{self.region.place_of(column)}: each empty cell is given the {name} above it."
            self.log.warn("assumed-condition", f"{message} Write - in a cell whose value is missing.")
        return filled_down(cells, fills_empty_cells=True)

    def _store(self, heading: Heading, numbers: Numbers, place: str) -> None:
        molar_mass = None
        if heading.expected and molar_unit(heading.unit or self.converter.given_unit(heading) or "", heading.expected):
            is_mixture = any(map(FRACTION.fullmatch, [*self.values, *self.group.conditions]))
            molar_mass = self.converter.molar_masses(heading.name, self.labels.get("fluid"), is_mixture, place)
            self.labels["molar_mass"] = np.full(len(numbers.values), molar_mass, dtype=object)
        values, u, self.scales[heading.name] = self.converter.to_si(heading, numbers, place, molar_mass)
        self.values[heading.name] = values
        if u is not None:
            self.u[heading.name] = u

    def _keep(self, name: str, stated: StatedColumn | None) -> None:
        if stated is None:
            return
        (self.labels if name in LABELS else self.values)[name] = stated.values
        self.headings[name] = stated.origin
        if stated.scale:
            self.scales[name] = stated.scale
        if not np.isnan(stated.u).all():
            self.u[name] = stated.u

    def _check_duplicate(self, column: Column) -> None:
        """Refuse a column that repeats a quantity but disagrees with the first."""
        name = column.heading.name
        if name in self.errors:
            return
        other = SeriesReader(self.group, self.region, self.marks, self.converter, self.keeps_plain_columns)
        other.labels = dict(self.labels)
        other._column(column)
        if name in self.values and (differs := disagreements(name, self.values[name], other.values[name])).size:
            raise two_columns_error(self.group.same_as(column) or column, column, differs[0], self.region)
        self._leave_out(column, f"which gives {name} again")

    def _check_own_condition(self, name: str, stated: Stated) -> None:
        """Ask if a heading such as "density at 15 °C" stands beside a column of other temperatures."""
        for column in self.group.properties:
            own = [entry for entry in stated if column.has_own_conditions and column.index in entry[0].conditions]
            if not own or column.is_named_by_user:
                continue
            with self._only_concerning(column.heading.name):
                in_heading = stated_column(name, own, self.region, self.marks, self.converter)
                if in_heading and disagreements(name, in_heading.values, self.values[name]).size:
                    raise own_condition_error(column, name, self.headings[name], self.region)

    def _uncertainty_or_side_column(self, column: Column) -> None:
        """Read a column of uncertainties. A fault in those of a side column only drops them."""
        try:
            self._uncertainty(column)
        except InputError as error:
            if self._column_of_uncertainty(column.heading) in QUANTITIES or not self.group.properties:
                raise
            self._leave_out(column, f"since not all of it can be read ({str(error).partition('. ')[0]})")

    def _uncertainty(self, column: Column) -> None:
        heading, place, kind = column.heading, self.region.place_of(column), column.heading.uncertainty
        name = self._column_of_uncertainty(heading)
        if name is None or kind is None:
            is_of_other = any(is_name(heading.name, ADDED_COLUMNS[other], True) for other in self._other_properties())
            if self.keeps_plain_columns and not is_of_other:
                self.log.warn("unused-uncertainty", f"{place} is not used: the table has no column {heading.name}.")
            return
        numbers = self._numbers(column, self._cells(column))
        if (negative := np.flatnonzero(numbers.values < 0)).size:
            raise InputError(
                f"{self.region.place_of(column, negative[0])}: an uncertainty cannot be negative. Correct it."
            )
        u = self.converter.uncertainty(heading, numbers, self.values[name], self.scales[name], place)
        if must_be_positive(name) and not is_credible(column, u, self.values[name], name, self.region, self.log):
            return
        if kind.is_shared:
            self.u_shared[name] = u
        else:
            self.u[name], self.headings[f"u({name})"] = u, heading.text
            self.labels[f"combined {name}"] = np.full(len(u), kind.is_combined, dtype=object)

    def _other_properties(self) -> set[str]:
        return {column.heading.other_property for column in self.columns} - {""}

    def _column_of_uncertainty(self, heading: Heading) -> str | None:
        """Return the name of the column that an uncertainty belongs to. u(k) may belong to k/(W/(m K))."""
        expected_columns = [column.heading.expected for column in self.columns if column.heading.expected]
        names = [
            heading.name,
            plain_name(heading.name),
            *(expected.name for expected in expected_columns if is_name(heading.name, expected, with_symbols=True)),
        ]
        names += [name for name in self.values if heading.expected and is_name(name, heading.expected)]
        names += ["vapour_pressure"] if heading.name == "p" else []
        return next((name for name in names if name in self.values), None)
