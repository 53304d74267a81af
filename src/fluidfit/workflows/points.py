"""What fits and comparisons share: the keys of their study files, and the making of their record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.notices import SYNTHETIC, Notice, Notices, is_synthetic, notices_to_json
from fluidfit.core.schema import Location, Strict
from fluidfit.core.shipped import version
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import Convention, statistics
from fluidfit.models.correlation import Correlation, calculated_at, form_of, to_dict, values_of
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.record import Record
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows import catalogue
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.sources import Exclusion, Source, exclusion_reasons
from fluidfit.workflows.study import Study


class ComparedSource(Source):
    """One `[[compare]]` entry: data or another correlation, which is shown with the study's own."""

    path: Location = ""
    correlation: Location | None = None

    @model_validator(mode="after")
    def _has_path_or_correlation(self) -> ComparedSource:
        if bool(self.path) == bool(self.correlation):
            raise ValueError("give either 'path' (data) or 'correlation'.")
        return self


class Deviation(Strict):
    sign: Literal["measured-calculated", "calculated-measured"] = "measured-calculated"
    denominator: Literal["measured", "calculated"] = "measured"


class PointsStudy(Study):
    """A study that sets measured points against one correlation: a fit or a comparison."""

    sources: list[Source] = Field(min_length=1)
    exclude: list[Exclusion] = Field([])
    compare: list[ComparedSource] = Field([])
    deviation: Deviation = Deviation()
    figures: list[FigureSpec] = Field([])
    notes: list[str] = Field([])


@dataclass
class Findings:
    """What goes into a result besides the correlation and its statistics."""

    pools: list[Pool]  # the study's own data first, then those of each `[[compare]]`
    notices: Notices = field(default_factory=Notices)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # further tables for the report, by title


def convention_of(study: PointsStudy) -> Convention:
    return Convention(study.deviation.sign, study.deviation.denominator)


def split(study: PointsStudy, pool: Pool) -> tuple[Table, Table]:
    """Return the points that count, and the excluded ones with their reasons."""
    if not study.exclude:
        return pool.table, pool.table.take(np.arange(0))
    reasons = exclusion_reasons(pool.table, study.exclude)
    if (reasons != "").all():
        raise InputError("The study excludes every point. Give each exclusion its rows or its 'where'.")
    return pool.table.take(reasons == ""), pool.table.with_labels(reason=reasons, role="excluded").take(reasons != "")


def record_of(
    study: PointsStudy,
    correlation: Correlation,
    own: Table,
    excluded: Table,
    findings: Findings,
    extra: Mapping[str, Any],
) -> Record:
    """Calculate the deviations, and gather all that the reports need.

    `own` holds the points that count and any that the form added, with their roles and all inputs of the form.
    `extra` holds further keys of the summary.
    """
    form, convention = form_of(correlation), convention_of(study)
    parts = [(own, form.calculate(values_of(correlation), own))]
    others = [excluded, *_read_compared_data(study, correlation, findings)]
    parts += [calculated_at(correlation, table) for table in others if len(table)]
    table, calculated = concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    counted = np.flatnonzero(~own.is_added)
    deviations = convention.percent(table.measured, calculated)
    overlays = {
        entry.label or catalogue.label_of(entry.correlation): catalogue.load(entry.correlation)
        for entry in study.compare
        if entry.correlation
    }
    for label, other in overlays.items():
        if not set(own.label("property")) & {form_of(other).measurand, *form_of(other).other_measurands}:
            raise InputError(
                f"compare: {label} calculates {form_of(other).measurand}, and the data are {form.measurand}."
            )
    origins = [origin for pool in findings.pools for origin in pool.origins]
    skipped = [asdict(row) for pool in findings.pools for row in pool.skipped]
    notices = Notices([*(notice for pool in findings.pools for notice in pool.notices), *findings.notices])
    stored = to_dict(correlation)
    summary = {
        "format_version": catalogue.RESULT_VERSION,
        "fluidfit_version": version(),
        "kind": study.kind,
        "title": study.title,
        **stored,
        "composition": findings.pools[0].composition,
        "statistics": asdict(statistics(deviations[counted])),
        "deviation": {"formula": convention.formula, **asdict(convention)},
        "warnings": notices_to_json(notices),
        "notes": [*findings.notes, *study.notes],
        "synthetic": is_synthetic(notices),
        "sources": _by_source(table, deviations),
        "correlations": [
            _other_correlation(label, other, own.take(counted), convention) for label, other in overlays.items()
        ],
        "inputs": [
            {"name": o.name, "file": o.path and o.path.name, "sha256": o.sha256, "doi": o.doi, "citation": o.citation}
            | {"synthetic": o.synthetic}
            for o in origins
        ],
        "excluded": [{"place": excluded.place(i), "reason": why} for i, why in enumerate(excluded.label("reason"))],
        "skipped": skipped,
        "details": findings.details,
        "figures": [figure.model_dump(exclude_defaults=True) for figure in study.figures],
        "overlays": {label: to_dict(other) for label, other in overlays.items()},
    }
    for key, value in extra.items():
        summary[key] = {**summary[key], **value} if key in summary else value
    return Record(summary, correlation, table, calculated, convention, overlays, tuple(notices))


def _read_compared_data(study: PointsStudy, correlation: Correlation, findings: Findings) -> list[Table]:
    """Return the points of each `[[compare]]` entry that names data. Their inputs and warnings go to `findings`."""
    form, fluid = form_of(correlation), findings.pools[0].fluid
    tables = []
    for entry in study.compare:
        if not entry.path:
            continue
        try:
            pool = gather([entry], (form.measurand, *form.other_measurands), fluid)
        except MissingDataError as error:
            findings.notices.warn("missing-data", f"{entry.label or entry.path} is not shown. {error}")
            continue
        findings.notices.extend(other_fluid(pool, fluid))
        # A warning about how these data were read becomes a note, so that nobody takes it for one about the fit.
        findings.notes += [notice.message for notice in pool.notices if notice.code != SYNTHETIC]
        findings.pools.append(replace(pool, notices=tuple(n for n in pool.notices if n.code == SYNTHETIC)))
        tables.append(pool.table.with_labels(role="compared"))
    return tables


def other_fluid(pool: Pool, fluid: Compound | None) -> list[Notice]:
    """Warn if the data are of another fluid than the correlation."""
    if not fluid or not pool.fluid or same_fluid(pool.fluid, fluid):
        return []
    message = f"The data are of {pool.fluid.name}, and the correlation is for {fluid.name}. Check that this is meant."
    return [Notice("different-fluid", message)]


def _by_source(table: Table, deviations: Array) -> list[dict[str, Any]]:
    """Return the statistics of each combination of source, property and role."""
    labels = {name: table.label(name) for name in ("source", "property", "role")}
    rows = []
    for key in dict.fromkeys(zip(*labels.values(), strict=True)):
        if key[-1] != "added":
            chosen = np.logical_and.reduce([column == v for column, v in zip(labels.values(), key, strict=True)])
            rows.append({**dict(zip(labels, key, strict=True)), "statistics": asdict(statistics(deviations[chosen]))})
    return rows


def _other_correlation(label: str, other: Correlation, table: Table, convention: Convention) -> dict[str, Any]:
    deviations = convention.percent(table.measured, calculated_at(other, table)[1])
    return {"label": label, "statistics": asdict(statistics(deviations)), "sources": _by_source(table, deviations)}


def files_read(study: PointsStudy, pools: Sequence[Pool], *correlations: str) -> list[Path]:
    names = [*correlations, *(entry.correlation for entry in study.compare if entry.correlation)]
    paths = [study.file, *(path for pool in pools for path in pool.inputs), *map(catalogue.file_of, names)]
    return [path for path in paths if path]
