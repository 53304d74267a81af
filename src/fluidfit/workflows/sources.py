"""The sources of a study: what its file says of each, and the data sets that this gives."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Location, Strict
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.data.table import Table
from fluidfit.properties.quantities import QUANTITIES, quantity
from fluidfit.properties.units import read_value
from fluidfit.workflows.reading import read

# A single number stands for a list of one, or for a range of no width.
Numbers = Annotated[list[int], BeforeValidator(lambda given: [given] if isinstance(given, int) else given)]
Span = Annotated[tuple[float, float], BeforeValidator(lambda x: (x, x) if isinstance(x, int | float) else x)]


class Source(Strict):
    path: Location  # a file or a DOI
    label: str | None = None
    fluid: str | None = None
    property: str | None = None
    block: Numbers | None = None
    units: dict[str, str] = Field({})
    where: dict[str, Span] = Field({})
    citation: str | None = None
    weight: float = Field(1.0, gt=0, allow_inf_nan=False)
    uncertainty: dict[str, str | float] = Field({})
    coverage_factor: float = Field(1.0, gt=0, allow_inf_nan=False)
    budget: Location | None = None
    _measurements: Measurements | None = PrivateAttr(None)  # already read, by a Python caller

    @model_validator(mode="after")
    def _coverage_of_something(self) -> Source:
        if self.coverage_factor != 1 and not self.uncertainty:
            raise ValueError(
                "coverage_factor is that of the key 'uncertainty', which is missing. For a file's own U, write "
                "'# coverage factor: 3' in the file."
            )
        return self


class Exclusion(Strict):
    """The points that meet all of its conditions are shown, and not fitted."""

    reason: str = Field(min_length=1)
    source: str | None = None
    sheet: str | None = None
    block: Numbers | None = None
    rows: Numbers | None = None
    where: dict[str, Span] = Field({})


def read_source(source: Source) -> Measurements:
    found = source._measurements or read(
        source.path, fluid=source.fluid, property=source.property, block=source.block, units=source.units
    )
    origin = found.origin
    origin = replace(origin, name=source.label or origin.name, citation=source.citation or origin.citation)
    return replace(found, origin=origin)


def as_stated(source: Source, dataset: DataSet) -> tuple[DataSet, list[Skipped]]:
    """A data set with the source's range and uncertainties applied, and what that range leaves out."""
    table, skipped = dataset.table, []
    if source.where:
        inside = within(table, source.where)
        skipped = [Skipped(table.place(i), "outside the source's 'where'") for i in np.flatnonzero(~inside).tolist()]
        table = table.take(inside)
    if not len(table):
        return replace(dataset, table=table), skipped
    stated = {column_named(table, name): text for name, text in source.uncertainty.items()}
    table = table.with_u(
        {name: _uncertainty(table, name, text) / source.coverage_factor for name, text in stated.items()}
    )
    if dataset.property in stated:
        table = table.with_labels(combined=False)
    if source.budget:
        from fluidfit.workflows.budget_source import apply_budget, budget_doubts

        table = apply_budget(Path(source.budget), table)
        dataset = replace(dataset, notices=(*dataset.notices, *budget_doubts(Path(source.budget), table)))
    return replace(dataset, table=table), skipped


def _uncertainty(table: Table, name: str, stated: str | float) -> Array:
    text = str(stated).strip()
    try:
        if text.endswith("%"):
            size = float(text[:-1]) / 100 * np.abs(table[name])
        elif name not in QUANTITIES:
            size = np.full(len(table), float(text))
        elif (
            text[-1:].isdigit()
            and " " not in text
            and not any(letter.isalpha() and letter not in "eE" for letter in text)
        ):
            raise InputError(f"give its unit, as in '{text} {quantity(name).unit}', or a percentage.")
        else:
            size = np.full(len(table), read_value(text, name, quantity(name).unit, difference=True))
    except ValueError as error:
        cause = error if isinstance(error, InputError) else f"{text!r} is not a number."
        raise InputError(f"The source's uncertainty of {name}: {cause}") from error
    if (size < 0).any() or np.isinf(size).any() or np.isnan(size).all():
        raise InputError(f"The source's uncertainty of {name} must be zero or more, not {text}.")
    return size


def column_named(table: Table, name: str) -> str:
    """A column, by its name or its symbol."""
    columns = {spelling: column for column in table.values for spelling in (column, quantity(column).symbol)}
    if name not in columns:
        raise InputError(f"{table.label('file')[0]} has no column {name!r}. {suggest(name, columns)}")
    return columns[name]


def within(table: Table, where: dict[str, tuple[float, float]]) -> Array:
    """The points inside every range, ends included. Ranges are in the units that papers print."""
    inside = np.ones(len(table), bool)
    for name, (low, high) in where.items():
        column = column_named(table, name)
        values = table[column] / quantity(column).scale
        slack = 1e-9 * np.abs(values)  # a converted unit is not exact
        inside &= (values + slack >= low) & (values - slack <= high)
    return inside


def exclusion_reasons(table: Table, exclusions: list[Exclusion]) -> Array:
    """Why each point is excluded, or ""."""
    reasons = np.full(len(table), "", dtype=object)
    for number, rule in enumerate(exclusions, 1):
        hit = within(table, rule.where)
        conditions: dict[str, Any] = {"sheet": rule.sheet and [rule.sheet], "block": rule.block, "row": rule.rows}
        for label, wanted in conditions.items():
            if wanted is not None:
                hit &= np.array([value in wanted for value in table.label(label)])
        if rule.source is not None:
            hit &= (table.label("source") == rule.source) | (table.label("file") == rule.source)
        absent = set(rule.rows or ()) - set(table.label("row")[hit])
        if absent or not hit.any():
            what = f"no point in row {min(absent)}" if absent else "no point"
            raise InputError(
                f"exclude no. {number} ({rule.reason}) matches {what}. The sources are "
                f"{', '.join(dict.fromkeys(table.label('source')))}; `fluidfit show` gives their rows and ranges."
            )
        places = set(zip(*(table.label(name)[hit] for name in ("source", "sheet", "block")), strict=True))
        if rule.rows and len(places) > 1 and not rule.block:
            raise InputError(
                f"exclude no. {number} ({rule.reason}): several tables have such a row. Add source, sheet or block."
            )
        reasons[hit & (reasons == "")] = rule.reason
    return reasons
