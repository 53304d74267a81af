"""The data of a study's `[[compare]]` entries: reading them, and choosing the points that count."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import model_validator

from fluidfit.archive import local_files
from fluidfit.core.arrays import Array
from fluidfit.core.errors import MissingDataError
from fluidfit.core.notices import SYNTHETIC, Notice, Notices
from fluidfit.core.number_formats import counted, general
from fluidfit.core.schema import Location, is_literature
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, calculated_at, form_of, gaps_in, range_with_margin
from fluidfit.models.form import Form
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows import catalogue
from fluidfit.workflows.mixtures.reading import gather_for
from fluidfit.workflows.one_phase import is_other_phase, reasons_to_leave_out
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.reading import file_of
from fluidfit.workflows.sources import Source

_NEARLY_AMBIENT = 10e6  # Pa
_FEWEST_SHARED_POINTS = 5  # two laboratories may well print the same few values for a common liquid


class ComparedSource(Source):
    """Data or a correlation, which is shown with a study's own data."""

    path: Location = ""
    """The data to show, named as for a source. Give either this key or `correlation`."""
    correlation: Location | None = None
    """The correlation to show: a name from `fluidfit list`, or a `result.json`."""

    @model_validator(mode="after")
    def _has_path_or_correlation(self) -> "ComparedSource":
        if bool(self.path) == bool(self.correlation):
            raise ValueError("give either 'path' (data) or 'correlation'.")
        return self


class CompareEntry(ComparedSource):
    """One `[[compare]]` entry."""

    extrapolate: bool | None = None
    """Whether points outside the range of the correlation count. Without this key, those of a file or a DOI count, and
    those of the literature do not."""

    def keeps_to_range(self) -> bool:
        return self.is_literature if self.extrapolate is None else not self.extrapolate


def compare_entry(name: str) -> dict[str, Any]:
    """Return the `[[compare]]` entry that `--compare` stands for.

    A study goes on without data that are not at hand. A flag asks for just these data, so their absence is an error.
    """
    if is_literature(name):
        from fluidfit.archive import index

        index.search(lambda _: None)
        return {"path": name}
    file = catalogue.file_of(name)
    is_correlation = name in catalogue.published() or (file or Path(name)).suffix.lower() in (".json", ".toml")
    if is_correlation or not (file or local_files.as_doi(name) or (Path(name).suffix and "coolprop/" not in name)):
        return {"correlation": name}
    file_of(name)
    return {"path": name, "extrapolate": False}


@dataclass
class Compared:
    """The data of all `[[compare]]` entries. The points of `tables` count, and the others are only counted aside."""

    pools: list[Pool] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    outside: Counter[tuple[str, str]] = field(default_factory=Counter)  # points, by their source and property
    other_phase: Counter[tuple[str, str]] = field(default_factory=Counter)
    notices: Notices = field(default_factory=Notices)
    notes: list[str] = field(default_factory=list)
    is_summarised: bool = False  # whether the result gets the comparison's own table, figure and sentence


def read_compared(entries: Sequence[CompareEntry], correlation: Correlation, own_pool: Pool, own: Table) -> Compared:
    form, compared = form_of(correlation), Compared()
    # The literature comes last, so that it can leave out a paper that another entry names.
    for entry in sorted((entry for entry in entries if entry.path), key=lambda entry: entry.is_literature):
        known = [origin for pool in (own_pool, *compared.pools) for origin in pool.origins]
        try:
            pool = gather_for(form, [entry], own_pool.fluid, beside=known)
        except MissingDataError as error:
            compared.notices.warn("missing-data", f"{entry.label or entry.path} is not shown. {error}")
            continue
        compared.notices.extend(different_fluid_warnings(pool, own_pool.fluid))
        # A warning about these data could be mistaken for a warning about the fit, so it becomes a note.
        # Only the warning that the data are synthetic stays a warning.
        quiet = (SYNTHETIC, "assumed-coverage") if entry.is_literature else (SYNTHETIC,)
        compared.notes += [notice.message for notice in pool.notices if notice.code not in quiet]
        compared.pools.append(replace(pool, notices=tuple(n for n in pool.notices if n.code == SYNTHETIC)))
        table = _without_own_paper(pool.table, own, compared.notes) if entry.is_literature else pool.table
        if entry.is_literature or entry.extrapolate is not None:
            compared.is_summarised = True
            is_other = is_of_other_phase(table, form, pool, own)
            is_outside = ~is_other & ~is_in_range(correlation, table) & entry.keeps_to_range()
            for counts, rows in ((compared.other_phase, is_other), (compared.outside, is_outside)):
                counts.update(zip(table.label("source")[rows], table.label("property")[rows], strict=True))
            compared.notes += _ambient_notes(correlation, table.take(is_outside))
            table = table.take(~is_other & ~is_outside)
        elif (is_gas := is_other_phase(table, form)).any():
            compared.notes.append(f"The gas in {pool.origins[0].name} is not shown.")
            table = table.take(~is_gas)
        compared.tables.append(table.with_labels(role="compared"))
    return compared


def is_in_range(correlation: Correlation, table: Table) -> Array:
    """Tell for each point whether the correlation has a value there, without a warning of extrapolation."""
    is_inside = np.ones(len(table), bool)
    for name in correlation.range.keys() & table.values.keys():
        low, high = range_with_margin(correlation, name)
        is_inside &= ~((table[name] < low) | (table[name] > high))
    for gap in gaps_in(correlation):
        is_inside &= ~gap.contains(table)
    if is_inside.any():  # one point with no value would leave the statistics of all others undefined
        is_inside[is_inside] = np.isfinite(calculated_at(correlation, table.take(is_inside))[1])
    return is_inside


def _ambient_notes(correlation: Correlation, outside: Table) -> list[str]:
    """Most of the literature is at ambient pressure, and many instruments for high pressure begin just above it."""
    if "p" not in outside or not 0 < (lowest := correlation.range.get("p", (0.0, 0.0))[0]) <= _NEARLY_AMBIENT:
        return []
    is_below = (outside["p"] < lowest) & is_in_range(correlation, outside.with_values({"p": lowest}))
    note = (
        f"The correlation begins at {general(lowest / 1e6, 3)} MPa, so the comparison lacks "
        f"{counted(int(is_below.sum()), 'point')} at a lower pressure. To count them, give the [[compare]] entry in "
        "study.toml the key extrapolate = true, and limit T and p with its key 'where'."
    )
    return [note] if is_below.any() else []


def is_of_other_phase(table: Table, form: Form, pool: Pool, own: Table | None = None) -> Array:
    """Mark the points that are not liquid or, beside data of a gas, those that are not stated to be gas."""
    is_gas: Array = table.label("phase") == "gas"
    if form.tells_phases_apart or not len(table):
        return np.zeros(len(table), bool)
    if own is not None and (own.label("phase") == "gas").all():
        return ~is_gas
    is_other: Array = reasons_to_leave_out(table, form, pool, is_fit=True) != ""
    return is_other | (is_gas & ~table.label("any_phase").astype(bool))


def _without_own_paper(table: Table, own: Table, notes: list[str]) -> Table:
    """Leave out a paper that has the user's own values, as it does if their spreadsheet is that paper's table."""

    def values(points: Table) -> list[tuple[str, str]]:
        return [(f"{T:.1f}", f"{value:.6g}") for T, value in zip(points["T"], points.measured, strict=True)]

    if "T" not in own or "T" not in table:
        return table
    mine, sources = set(values(own)), table.label("source")
    shared = Counter(source for source, _ in {(s, v) for s, v in zip(sources, values(table), strict=True) if v in mine})
    sizes = Counter(sources)
    same = [name for name in sizes if shared[name] >= max(_FEWEST_SHARED_POINTS, min(sizes[name], len(mine)) / 2)]
    for name in same:
        notes.append(f"{name} is not compared, because it has {counted(shared[name], 'value')} of your own data.")
    return table.take(~np.isin(sources, same)) if same else table


def different_fluid_warnings(pool: Pool, fluid: Compound | None) -> list[Notice]:
    """Return a warning if the data and the correlation are for different fluids."""
    if not fluid or not pool.fluid or same_fluid(pool.fluid, fluid):
        return []
    message = f"The data are of {pool.fluid.name}, and the correlation is for {fluid.name}. Check that this is meant."
    return [Notice("different-fluid", message)]
