"""A selection of a result's points, with the values that its tables and figures show."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import is_excess_point
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import quantity
from fluidfit.report.levels import Level, levels
from fluidfit.report.result.record import Record

COVERAGE = 2  # of every expanded uncertainty in a report
MAX_LISTED = 5000  # points in the page and the workbook: more are slow to write, to open and to sort
# States closer than this, in SI, are the same state: 83 kPa and one atmosphere are both "ambient".
_SAME_STATE = {"T": 1.0, "p": 0.15e6}


@dataclass(frozen=True, eq=False)
class Points:
    """Some rows of a record's table. Every array has one entry for each of `rows`."""

    record: Record
    rows: Array

    @classmethod
    def of(cls, record: Record) -> Points:
        return cls(record, np.arange(len(record.table)))

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, chosen: Array) -> Points:
        return Points(self.record, self.rows[chosen])

    def label(self, name: str) -> Array:
        return self.record.table.label(name)[self.rows]

    def distinct(self, name: str) -> list[str]:
        return list(dict.fromkeys(self.label(name)))

    def column(self, name: str) -> Array:
        """Return a variable in SI, or NaN where the data lack it."""
        table = self.record.table
        return table[name][self.rows] if name in table else np.full(len(self), np.nan)

    def shown(self, name: str) -> Array:
        """Return a variable in the unit that papers print."""
        return self.column(name) / quantity(name).scale

    def varies(self, name: str) -> bool:
        values = self.column(name)
        values = values[np.isfinite(values)]
        return len(values) > 1 and bool(np.ptp(values) > _SAME_STATE.get(name, 0.0))

    def has_role(self, *roles: str) -> Array:
        role = self.label("role")
        return np.logical_or.reduce([role == name for name in roles])

    @property
    def table(self) -> Table:
        return self.record.table.take(self.rows)

    @property
    def measured(self) -> Array:
        return self.record.table.measured[self.rows]

    @property
    def u(self) -> Array:
        return self.record.table.u_measured[self.rows]

    @property
    def calculated(self) -> Array:
        return self.record.calculated[self.rows]

    @cached_property
    def scale(self) -> Array:
        """The SI value of the printed unit of each point's own property."""
        scales = {name: quantity(name).scale for name in self.distinct("property")}
        return np.array([scales[name] for name in self.label("property")], float)

    @cached_property
    def deviations(self) -> Array:
        return self.record.convention.of_points(self.table, self.calculated)

    @property
    def stated_percent(self) -> Array:
        """The expanded uncertainty that the data state, in percent."""
        with np.errstate(all="ignore"):
            percent = 100 * COVERAGE * self.u / np.abs(self.measured)
        return np.where(np.isfinite(percent) & ~is_excess_point(self.label("property")), percent, np.nan)

    @property
    def counted(self) -> Points:
        """The points that count in the overall statistics."""
        summary = self.record.summary
        # In a comparison every point has the role "compared". Those that count come first in the table.
        return self.where(
            self.has_role("fitted") if summary["kind"] == "fit" else self.rows < summary["statistics"]["n"]
        )

    @property
    def is_of_other_source(self) -> Array:
        """Tell for each point whether it comes from a `[[compare]]` entry."""
        is_other: Array = self.has_role("compared") & (self.rows >= self.record.summary["statistics"]["n"])
        return is_other

    @cached_property
    def variables(self) -> list[str]:
        """The names of the columns that give the points' states, with T and p first."""
        form = form_of(self.record.correlation)
        is_physical = bool(quantity(form.measurand).latex)
        names = dict.fromkeys((*form.state, *form.inputs, *(("T", "p") if is_physical else ())))
        names |= dict.fromkeys(
            n for n in self.record.summary.get("composition", ()) if n in self.record.correlation.range
        )
        found = [name for name in names if np.isfinite(self.column(name)).any()]
        return sorted(found, key=lambda name: {"T": 0, "p": 1}.get(name, 2))

    def isotherms(self) -> list[Level]:
        """Return the isotherms, or none if there is only one, or if each would hold a single point."""
        found = levels("T", self.column("T"))
        return found if 1 < len(found) < len(self) else []

    def sample(self, most: int) -> Points:
        """Return at most `most` points: those that deviate most, the excluded ones, and a sample of the rest."""
        if len(self) <= most:
            return self
        size = np.nan_to_num(np.abs(self.deviations), nan=np.inf)
        is_kept = np.zeros(len(self), bool)
        is_kept[np.argsort(-size, kind="stable")[: most // 4]] = True
        is_kept[np.flatnonzero(self.has_role("excluded"))[: most // 4]] = True
        rest = np.flatnonzero(~is_kept)
        # Drawn at random, since a fixed stride can fall in step with the grid of states.
        is_kept[np.random.default_rng(0).choice(rest, most - is_kept.sum(), replace=False)] = True
        return self.where(is_kept)
