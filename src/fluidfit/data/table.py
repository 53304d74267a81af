"""The measurement table: columns of equal length, in SI."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluidfit.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Table:
    """Points, measured or to be calculated.

    `values` holds the numbers, under the names of `QUANTITIES` (`T`, `p`, `density`, ...) or, for a column that
    names no known quantity, under its header. `u` holds their standard uncertainties, NaN where none is stated.
    `u_shared` is the part of `u` that is common to all points of a source, if a budget separates it.

    `labels` holds object arrays, with "" where a label does not apply:

    - `source`, `file`, `sheet`, `row`, `block`, `fluid`: where the point came from;
    - `doi`: that of the point's paper, in pooled data and in the literature;
    - `property`: which column of `values` is the point's measured value;
    - `phase`: `liquid`, `gas` or `supercritical`, as the data state it;
    - `any_phase`: True where the user has asked to keep the point whatever its phase is;
    - `kind`: `measured` (or ""), what the file says instead (`extrapolated`), or one of `ADDED_KINDS`;
    - `saturated`: True where the point lies on the saturation curve, and its `p` is only a substitute;
    - `molar_mass`: in kg/mol, where a table's molar values were converted with it;
    - `combined`: True where the property's `u` already includes the effect of the uncertainties in T and p;
    - `u_evaluator`: who estimated the property's `u`, if the file says so;
    - `u_given_by`: `the study` or `the budget`, where one of them has replaced the file's `u` of the property.

    A ThermoML block may have these labels too, each the same for all its points:

    - `converted_from`: what the density was calculated from, such as "molar volume";
    - `metastable`: True for a liquid that is supercooled or superheated;
    - `layer`: which of several liquid phases the points are of;
    - `details`: sentences with what else the file says of the fluid.
    """

    values: Mapping[str, Array]
    u: Mapping[str, Array] = field(default_factory=dict)
    labels: Mapping[str, Array] = field(default_factory=dict)
    u_shared: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.values.values()), ()))

    def __getitem__(self, name: str) -> Array:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def label(self, name: str) -> Array:
        return self.labels[name] if name in self.labels else np.full(len(self), "", dtype=object)

    def uncertainty(self, name: str) -> Array:
        return self.u[name] if name in self.u else np.full(len(self), np.nan)

    @cached_property
    def measured(self) -> Array:
        """Return each point's value of its own property."""
        return self.of_own_property(self.values)

    @cached_property
    def u_measured(self) -> Array:
        return self.of_own_property(self.u)

    @cached_property
    def is_added(self) -> Array:
        """Tell for each point whether a form added it to guide a fit. Such points never count in a statistic."""
        return np.fromiter((kind in ADDED_KINDS for kind in self.label("kind")), bool, len(self))

    def of_own_property(self, columns: Mapping[str, Array]) -> Array:
        """Return, for each point, its entry in the column that has the name of the point's property."""
        properties = self.label("property")
        chosen = np.full(len(self), np.nan)
        for name in set(properties) & set(columns):
            chosen = np.where(properties == name, columns[name], chosen)
        return chosen

    def take(self, rows: Array) -> Table:
        """Return the rows that a mask or a list of indices selects."""
        groups = (self.values, self.u, self.labels, self.u_shared)
        return Table(*({name: column[rows] for name, column in group.items()} for group in groups))

    def without(self, names: Collection[str]) -> Table:
        """Return the table without these columns and their uncertainties."""
        values, u, u_shared = (
            {name: column for name, column in group.items() if name not in names}
            for group in (self.values, self.u, self.u_shared)
        )
        return Table(values, u, self.labels, u_shared)

    def with_values(self, columns: Mapping[str, ArrayLike]) -> Table:
        return Table({**self.values, **self._filled(columns, float)}, self.u, self.labels, self.u_shared)

    def with_u(self, columns: Mapping[str, ArrayLike]) -> Table:
        return Table(self.values, {**self.u, **self._filled(columns, float)}, self.labels, self.u_shared)

    def with_labels(self, **columns: Any) -> Table:
        return Table(self.values, self.u, {**self.labels, **self._filled(columns, object)}, self.u_shared)

    def with_measured(self, measured: Array) -> Table:
        properties = self.label("property")
        return self.with_values({p: np.where(properties == p, measured, self[p]) for p in set(properties)})

    def place(self, index: int) -> str:
        """Describe where a point stands in its file, for a message."""
        names = ("file", "sheet", "block", "row")
        file, sheet, block, row = (self.labels[name][index] if name in self.labels else "" for name in names)
        parts = [file, sheet and f"sheet {sheet}", block and f"block {block}", f"row {row or index + 1}"]
        return ", ".join(part for part in parts if part)

    def _filled(self, columns: Mapping[str, Any], dtype: type) -> dict[str, Array]:
        count = len(self)
        filled: dict[str, Array] = {}
        for name, column in columns.items():
            # This does what np.full does, several times faster. That counts in a file of many small blocks.
            filled[name] = np.empty(count, dtype)
            filled[name][:] = column if type(column) is str else np.asarray(column)
        return filled


TEXT_COLUMN = "column "  # with its heading after it, this is the label that holds a file's own column of text

# Points that a form adds: an estimate comes from a predictive method, and an anchor from a parent equation.
ADDED_KINDS = ("estimate", "anchor")
# The `u_evaluator` of nearly all data in the ThermoML Archive.
COMPILER = "the archive's compiler"


def concatenate(tables: Sequence[Table]) -> Table:
    """Join tables end to end. Where a table lacks a column, the values are NaN and the labels are ""."""

    def joined(group: str, blank: Any, dtype: type) -> dict[str, Array]:
        names = dict.fromkeys(name for table in tables for name in getattr(table, group))
        return {
            name: np.concatenate([getattr(t, group).get(name, np.full(len(t), blank, dtype)) for t in tables])
            for name in names
        }

    if len(tables) == 1:
        return tables[0]
    return Table(
        values=joined("values", np.nan, float),
        u=joined("u", np.nan, float),
        labels=joined("labels", "", object),
        u_shared=joined("u_shared", np.nan, float),
    )


def mapped(labels: Array, function: Callable[[str], str]) -> Array:
    """Apply the function to each label. It is called only once for each distinct label."""
    meaning = {label: function(label) for label in dict.fromkeys(labels)}
    return np.array([meaning[label] for label in labels], dtype=object)


def isotherms(T: Array, width: float = 1.0) -> Array:
    """Return the index of each point's isotherm, counted from the coldest. One spans less than `width` kelvin.

    >>> isotherms(np.array([310.02, 290.0, 309.98, 290.1])).tolist()
    [1, 0, 1, 0]
    """
    ordered = np.unique(T)
    coldest = []
    start = 0
    while start < len(ordered):
        coldest.append(ordered[start])
        start = max(start + 1, int(np.searchsorted(ordered, ordered[start] + width * (1 - 1e-9))))
    return np.searchsorted(coldest, T, side="right") - 1
