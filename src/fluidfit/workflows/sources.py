"""The sources of a study: their keys in the study file, and how those keys select and change the data."""

from __future__ import annotations

import builtins
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from fluidfit.archive.local_files import as_doi
from fluidfit.core import supplied
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict, is_literature
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.data.table import Table, mapped
from fluidfit.data.where import column_named, inside, is_in_ranges, read_range
from fluidfit.properties.amounts import read_uncertainty
from fluidfit.workflows.reading import read, refuse_blocks

_MAX_NAMES = 12  # of sources that a message lists

# A single number may be written for a list with one item, or for a range whose two ends are equal.
Integers = Annotated[list[int], BeforeValidator(lambda given: [given] if isinstance(given, int) else given)]
Range = Annotated[tuple[float, float], BeforeValidator(lambda x: (x, x) if isinstance(x, int | float) else x)]


def _with_units_read(given: Any) -> Any:
    """Convert each range whose ends are written with a unit, as in T = ["20 degC", "80 degC"]."""
    if not isinstance(given, dict):
        return given
    ranges = dict(given)
    for name, limits in given.items():
        if isinstance(limits, list | tuple) and len(limits) == 2 and any(isinstance(end, str) for end in limits):
            ranges[name] = read_range(name, f"{limits[0]}:{limits[1]}")
        elif isinstance(limits, str) and name in ("T", "p"):
            ranges[name] = read_range(name, limits)
    return ranges


Ranges = Annotated[dict[str, Range | str], BeforeValidator(_with_units_read)]
ColumnReference = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]


class Source(Strict):
    """One `[[sources]]` entry of a study file."""

    path: Location
    """A file, a DOI, `literature:FLUID`, or `supplied:PAPER/NAME` for a paper's table that you supply."""
    stand_in: Location | None = None
    """A file to read for as long as the table that `path` names has not been supplied."""
    label: str | None = None
    """The name of the source in tables and legends."""
    fluid: str | None = None
    """The fluid to pick from the data, or the name of the fluid if the data give none."""
    property: str | None = None
    """The property to pick from the data."""
    block: Integers | None = None
    """The blocks to read from a ThermoML file, such as `[2, 3]`."""
    units: dict[str, str] = Field({})
    """Units that the file lacks, such as `{ T = "degC" }`."""
    sheet: str | None = None
    """The only sheet to read from a workbook."""
    columns: dict[str, ColumnReference] = Field({})
    """Which column holds what, by its letter or its heading, such as `{ T = "B", density = "rho lab" }`."""
    where: Ranges = Field({})
    """Only the points in these ranges are read, as in `{ p = [0, 50] }` or `{ T = ["20 degC", "80 degC"] }`. One value
    or one text works too, as in `{ x1 = 0.5, phase = "liquid" }`."""
    citation: str | None = None
    """The reference that the report gives for the source."""
    weight: float = Field(1.0, gt=0, allow_inf_nan=False)
    """A factor on each squared residual of the source."""
    uncertainty: dict[str, str | float] = Field({})
    """Uncertainties that replace those of the file, such as `{ density = "0.4 kg/m3", p = "0.1 %" }`."""
    coverage_factor: float = Field(1.0, gt=0, allow_inf_nan=False)
    """The k of the figures under `uncertainty`. With 1, they are standard uncertainties."""
    budget: Location | None = None
    """A budget file that gives the uncertainty of each point."""
    papers: Annotated[dict[str, str] | list[str], Field(min_length=1)] | None = None
    """For the literature, the only papers to take. Give a list of DOIs, or a table with a name for each DOI."""
    _measurements: Measurements | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _check_keys(self) -> Source:
        if self.coverage_factor != 1 and not self.uncertainty:
            raise ValueError(
                "coverage_factor applies to the key 'uncertainty', which is missing. For the uncertainties in the "
                "data file, write a line such as '# coverage factor: 3' in that file."
            )
        if self.papers and not is_literature(self.path):
            raise ValueError("the key 'papers' applies only to a path such as 'literature:dodecane'.")
        return self

    @builtins.property  # in this class, `property` is a key
    def is_literature(self) -> bool:
        return is_literature(self.path)

    def with_measurements(self, measurements: Measurements) -> Source:
        """Return this source with data that are already in memory, so that its `path` is not read."""
        source = self.model_copy()
        source._measurements = measurements
        return source

    def given_measurements(self) -> Measurements | None:
        """Return the data from `with_measurements`, if there are any."""
        return self._measurements


class Exclusion(Strict):
    """A rule that excludes points. A point that meets all of its conditions is shown, but not fitted."""

    reason: str = Field(min_length=1)
    """Why the points are excluded. The report prints it."""
    source: str | None = None
    """The label, the file name or the DOI of their source."""
    sheet: str | None = None
    """Their sheet in a workbook."""
    block: Integers | None = None
    """Their blocks in a ThermoML file."""
    rows: Integers | None = None
    """Their rows, numbered as in `deviations.csv`."""
    where: Ranges = Field({})
    """The ranges in which they lie, such as `{ T = [265, 275] }`."""


def read_source(source: Source) -> Measurements:
    """Read a source's data, and give them the source's label and citation. Papers keep their own."""
    if source.is_literature:
        from fluidfit.workflows.literature import read_literature

        refuse_blocks(source.path, source.block)
        return source.given_measurements() or read_literature(
            source.path, fluid=source.fluid, property=source.property, papers=source.papers
        )
    measurements = source.given_measurements() or read(
        source.stand_in if source.stand_in and source.path.startswith(supplied.PREFIX) else source.path,
        fluid=source.fluid,
        property=source.property,
        block=source.block,
        units=source.units,
        sheet=source.sheet,
        columns=source.columns,
    )
    origin = measurements.origin
    origin = replace(origin, name=source.label or origin.name, citation=source.citation or origin.citation)
    return replace(measurements, origin=origin)


def apply_source_settings(source: Source, dataset: DataSet) -> tuple[DataSet, list[Skipped]]:
    """Apply the source's ranges and uncertainties. Return the data set, and the points outside the ranges."""
    dataset, skipped = inside(dataset, source.where) if source.where else (dataset, [])
    table = dataset.table
    if not len(table):
        return dataset, skipped
    stated = {column_named(table, name): text for name, text in source.uncertainty.items()}
    table = table.with_u(
        {name: _uncertainty(table, name, text) / source.coverage_factor for name, text in stated.items()}
    )
    if dataset.property in stated:
        # The file's uncertainty may have included the effect of u(T) and u(p). The one that replaces it does not.
        table = table.with_labels(combined=False, u_evaluator="", u_given_by="the study")
    if source.budget:
        from fluidfit.workflows.budget_source import apply_budget, budget_warnings

        table = apply_budget(Path(source.budget), table).with_labels(u_evaluator="", u_given_by="the budget")
        dataset = replace(dataset, notices=(*dataset.notices, *budget_warnings(Path(source.budget), table)))
    return replace(dataset, table=table), skipped


def _uncertainty(table: Table, name: str, stated: str | float) -> Array:
    """Return the stated uncertainty of a column at each point, in SI."""
    text = str(stated).strip()
    try:
        amount = read_uncertainty(text, name)
    except InputError as error:
        raise InputError(f"The source's uncertainty of {name}: {error}") from error
    # An absolute uncertainty does not depend on the value, so a point whose value is missing gets it too.
    u: Array = amount.at(table[name]) if amount.relative else np.full(len(table), amount.absolute)
    if (u < 0).any() or np.isinf(u).any() or np.isnan(u).all():
        raise InputError(f"The source's uncertainty of {name} must be zero or more, not {text}.")
    return u


def exclusion_reasons(table: Table, exclusions: list[Exclusion]) -> Array:
    """Return the reason for which each point is excluded. It is empty for a point that is kept."""
    reasons = np.full(len(table), "", dtype=object)
    for number, rule in enumerate(exclusions, 1):
        matches = meets_conditions(table, rule)
        entry = f"[[exclude]] entry {number} ({rule.reason})"
        missing_rows = set(rule.rows or ()) - set(table.label("row")[matches])
        if missing_rows or not matches.any():
            what = f"no point in row {min(missing_rows)}" if missing_rows else "no point"
            names = list(dict.fromkeys(table.label("source")))
            sources = f"The sources are {', '.join(names)}."
            if len(names) > _MAX_NAMES:
                near = get_close_matches(rule.source, names) if rule.source and rule.source not in names else []
                sources = f"Among the {len(names)} sources are {', '.join(near or names[:3])}."
            raise InputError(f"{entry} matches {what}. {sources} `fluidfit show` gives their rows and ranges.")
        labels = [table.label(name)[matches] for name in ("source", "sheet", "block")]
        matched_tables = set(zip(*labels, strict=True))
        if rule.rows and len(matched_tables) > 1 and not rule.block:
            raise InputError(
                f"{entry} matches rows in several tables. Add the key 'source', 'sheet' or 'block' to choose one table."
            )
        reasons[matches & (reasons == "")] = rule.reason
    return reasons


def meets_conditions(table: Table, rule: Exclusion) -> Array:
    matches = is_in_ranges(table, rule.where)
    conditions: dict[str, Any] = {"sheet": rule.sheet and [rule.sheet], "block": rule.block, "row": rule.rows}
    for label, allowed in conditions.items():
        if allowed is not None:
            matches &= np.array([value in allowed for value in table.label(label)])
    if rule.source is not None:
        is_paper = mapped(table.label("doi"), str.lower) == (as_doi(rule.source) or "no DOI")
        matches &= (table.label("source") == rule.source) | (table.label("file") == rule.source) | is_paper
    return matches
