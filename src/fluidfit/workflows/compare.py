"""A study that compares data with an existing correlation, and fits nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notices
from fluidfit.core.number_formats import counted
from fluidfit.core.schema import Location
from fluidfit.data.table import Table, concatenate
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at
from fluidfit.properties.quantities import users_name
from fluidfit.properties.units import conversion
from fluidfit.report.result.record import Record
from fluidfit.substances.compound import Compound
from fluidfit.workflows import catalogue
from fluidfit.workflows.compared_data import different_fluid_warnings, is_in_range, is_of_other_phase
from fluidfit.workflows.mixtures.reading import gather_for
from fluidfit.workflows.one_fluid import check_composition
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import (
    Findings,
    PointsStudy,
    build_record,
    files_read,
    split_off_excluded,
)
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.saving import outcome_of


class Spec(PointsStudy):
    kind: str = "compare"
    correlation: Location
    """The correlation to compare with: a name from `fluidfit list`, or a `result.json`."""


@dataclass(frozen=True, eq=False)
class Comparison:
    study: Spec
    record: Record
    inputs: list[Path]  # the files that were read


def run(spec: Spec) -> Outcome:
    return outcome_of_comparison(Comparison(spec, *compare_study(spec)))


def outcome_of_comparison(comparison: Comparison) -> Outcome:
    spec, record, inputs = comparison.study, comparison.record, comparison.inputs
    name = spec.name() or f"{Path(spec.sources[0].path).stem[:30]} against {catalogue.label_of(spec.correlation)}"
    return outcome_of(
        spec, record, inputs, name, succeeded=all(notice.code != "undefined" for notice in record.notices)
    )


def compare_study(spec: Spec) -> tuple[Record, list[Path]]:
    """Return the record of the comparison, and the files that were read for it."""
    correlation = catalogue.load(spec.correlation)
    form = form_of(correlation)
    fluid = Compound(correlation.fluid) if correlation.fluid else None
    pool = gather_for(form, spec.sources, fluid, one_each=True)
    pool = _with_plain_columns(pool, (form.measurand, *form.inputs))
    table, excluded = split_off_excluded(spec, pool, form)
    table, notes = _without_literature_outside(correlation, table, pool)
    if form.measurand not in table and not form.other_measurands:
        raise InputError(f"The correlation gives {form.measurand}, and the data have no column of that name.")
    notices = Notices([*check_composition(pool, table, form), *different_fluid_warnings(pool, fluid)])
    table = form.complete(table).with_labels(role="compared")
    calculated = form.calculate(values_of(correlation), table)
    notices.extend(warnings_at(correlation, table, calculated))
    findings = Findings([pool], notices, notes)
    record = build_record(spec, correlation, table, excluded, findings, {})
    return record, files_read(spec, findings.pools, spec.correlation)


def _without_literature_outside(correlation: Correlation, table: Table, pool: Pool) -> tuple[Table, list[str]]:
    """Leave out the literature's points that the correlation is not meant for, and return a note that counts them."""
    if not (papers := [origin.name for origin in pool.origins if origin.literature]):
        return table, []
    is_outside = ~is_in_range(correlation, table) | is_of_other_phase(table, form_of(correlation), pool)
    is_outside &= np.isin(table.label("source"), papers)
    if is_outside.all():
        raise InputError("No point of the literature lies inside the correlation's range. `fluidfit show` lists them.")
    points = counted(int(is_outside.sum()), "point")
    note = f"Outside the correlation's range or in another phase, and not counted: {points} of the literature."
    return table.take(~is_outside), [note] if is_outside.any() else []


def _with_plain_columns(pool: Pool, names: Sequence[str]) -> Pool:
    """Convert back to the file's unit each column that the correlation takes as plain numbers.

    This is needed for a formula that was fitted to a column before fluidfit knew the property of that name.
    """
    tables = []
    for dataset in pool.datasets:
        table = dataset.table
        for name in names:
            known = users_name(name)
            if name not in table and known in table and known in dataset.headings:
                scale, offset = conversion(dataset.units[known], known)
                table = table.with_values({name: (table[known] - offset) / scale})
                table = table.with_u({name: table.uncertainty(known) / scale})
        tables.append(table)
    return replace(pool, table=concatenate(tables))
