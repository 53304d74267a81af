"""What fits and comparisons share: the keys of their study files, and building the `Record` for their reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, Notices, is_synthetic, most_serious_first, notices_to_json
from fluidfit.core.schema import Strict
from fluidfit.core.shipped import version
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import Convention, has_absolute_deviations, standard_deviation, statistics
from fluidfit.models.correlation import (
    Correlation,
    calculated_at,
    form_of,
    lasting_warnings,
    to_dict,
    values_of,
    warnings_at,
)
from fluidfit.models.form import Form
from fluidfit.models.forms._state import StateForm
from fluidfit.models.stored_check import stored_check_values
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.record import Record
from fluidfit.report.result.references import ARCHIVE_LIMITS
from fluidfit.workflows import catalogue, display
from fluidfit.workflows.agreement import comparison_summary
from fluidfit.workflows.compared_data import CompareEntry, read_compared
from fluidfit.workflows.mixtures.reading import check_same_order
from fluidfit.workflows.one_phase import is_left_out_for_phase, phase_warnings, reasons_to_leave_out
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.sources import Exclusion, Source, exclusion_reasons
from fluidfit.workflows.study import Study


class Deviation(Strict):
    """The key `deviation` of a study file, which says how a relative deviation is defined."""

    sign: Literal["measured-calculated", "calculated-measured"] = "measured-calculated"
    """Which value is subtracted from which."""
    denominator: Literal["measured", "calculated"] = "measured"
    """The value by which the difference is divided."""


class PointsStudy(Study):
    """A study of how far measured points deviate from one correlation: a fit or a comparison."""

    sources: list[Source] = Field(min_length=1)
    """The study's own data."""
    exclude: list[Exclusion] = Field([])
    """Rules that take points out of the fit and its statistics. Those points are still listed and drawn."""
    compare: list[CompareEntry] = Field([])
    """Other data and correlations, which are shown beside the study's own data."""
    deviation: Deviation = Deviation()
    """How a deviation is defined. Change it to follow a paper that has another definition."""
    figures: list[FigureSpec] = Field([])
    """The figures to draw. Without this key, the study gets the usual set."""
    notes: list[str] = Field([])
    """Remarks for the report."""


@dataclass
class Findings:
    """What goes into a result besides the correlation and its statistics."""

    pools: list[Pool]  # the study's own data first, then those of each `[[compare]]`
    notices: Notices = field(default_factory=Notices)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # further tables for the report, by title


def convention_of(study: PointsStudy) -> Convention:
    return Convention(study.deviation.sign, study.deviation.denominator)


def split_off_excluded(study: PointsStudy, pool: Pool, form: Form | None = None) -> tuple[Table, Table]:
    """Return the points that are kept, and the excluded ones with their reasons.

    If `form` is for one phase, the points beside a liquid that are not liquid are excluded too.
    """
    table = pool.table
    reasons = exclusion_reasons(table, study.exclude)
    if (reasons != "").all():
        raise InputError("The study excludes every point. Limit each [[exclude]] entry with 'rows' or 'where'.")
    if form:
        kept = np.flatnonzero(reasons == "")
        reasons[kept] = reasons_to_leave_out(table.take(kept), form, pool, is_fit=study.kind == "fit")
    if (reasons == "").all():
        return table, table.take(np.arange(0))
    return table.take(reasons == ""), table.with_labels(reason=reasons, role="excluded").take(reasons != "")


def build_record(
    study: PointsStudy,
    correlation: Correlation,
    own: Table,
    excluded: Table,
    findings: Findings,
    extra: Mapping[str, Any],
) -> Record:
    """Calculate the deviations, and gather all that the reports need.

    `own` holds the study's own points, without the excluded ones. It also holds any points that the form added to
    guide the fit. Each point has the label `role`, and a value for every input of the form.
    `extra` holds further keys of the summary. If the summary already has such a key, the two dictionaries are merged.
    """
    form, convention = form_of(correlation), convention_of(study)
    parts = [(own, form.calculate(values_of(correlation), own))]
    findings.notices.extend(phase_warnings(own, excluded, form, findings.pools[0]))
    # Another phase is listed as excluded but not drawn, because its deviations would hide those of the liquid.
    drawn = excluded.take(~is_left_out_for_phase(excluded))
    compared = read_compared(study.compare, correlation, findings.pools[0], own.take(~own.is_added))
    findings.pools += compared.pools
    findings.notices.extend(compared.notices)
    findings.notes += compared.notes
    parts += [calculated_at(correlation, table) for table in (drawn, *compared.tables) if len(table)]
    table = concatenate([points for points, _ in parts])
    calculated = np.concatenate([values for _, values in parts])
    measured_rows = np.flatnonzero(~own.is_added)  # these are rows of `table` too, because `own` comes first in it
    deviations = convention.of_points(table, calculated)
    overlays = _load_compared_correlations(study, own, form.measurand)
    for points, values in parts[1:]:
        if points.label("role")[0] == "compared":
            names = set(points.label("source"))
            about = names.pop() if len(names) == 1 else "The literature"
            findings.notices.extend(_extrapolations(correlation, points, values), about=about)
    for label, other in overlays.items():
        check_same_order(form, form_of(other), label)
        about_range = _extrapolations(other, *calculated_at(other, own.take(measured_rows)))
        findings.notices.extend([*lasting_warnings(other), *about_range], about=label)
    datasets = [dataset for pool in findings.pools for dataset in pool.datasets]
    origins = [origin for pool in findings.pools for origin in pool.origins]
    skipped = [asdict(row) for pool in findings.pools for row in pool.skipped]
    of_data = [notice for pool in findings.pools for notice in pool.notices]
    if isinstance(form, StateForm) and "p" in table:  # it calculates a saturated point at its own vapour pressure
        of_data = [notice for notice in of_data if notice.code != "saturated-liquid"]
        if (rows := display.has_substitute_pressure(table)).any():
            p = table["p"].copy()
            p[rows] = form.equation_of_state(values_of(correlation)).saturation(table["T"][rows]).p
            table = table.with_values({"p": p})
    if any(origin.literature for origin in origins):
        findings.notes.append(ARCHIVE_LIMITS)
    notices = most_serious_first(Notices([*of_data, *findings.notices]))
    stored, measured = to_dict(correlation), own.take(measured_rows)
    # A comparison fits nothing, so each of its points is a degree of freedom.
    dof = extra["fit"]["dof"] if "fit" in extra else len(measured)
    has_one_unit = len(set(measured.label("property"))) == 1
    sigma = standard_deviation(measured.measured - calculated[measured_rows], dof) if has_one_unit else None
    summary = {
        "format_version": catalogue.RESULT_VERSION,
        "fluidfit_version": version(),
        "kind": study.kind,
        "title": study.title,
        **stored,
        "check_values": stored_check_values(form, measured, calculated[measured_rows]),
        "composition": findings.pools[0].composition,
        "statistics": {**asdict(statistics(deviations[measured_rows])), "sigma": sigma},
        "deviation": {"formula": convention.formula, **asdict(convention)},
        "warnings": notices_to_json(notices),
        "notes": [*findings.notes, *display.notes_by_source(datasets), *study.notes],
        "synthetic": is_synthetic(notices),
        "sources": _statistics_by_source(table, deviations, calculated),
        "correlations": [_comparison_summary(label, other, measured, convention) for label, other in overlays.items()],
        "inputs": [_input_summary(origin) for origin in origins],
        "read": display.what_was_read(findings.pools[0].datasets),
        "excluded": [{"place": excluded.place(i), "reason": why} for i, why in enumerate(excluded.label("reason"))],
        "skipped": skipped,
        "details": findings.details,
        "uncertainty_origins": _uncertainty_origins(table),
        "figures": [figure.model_dump(exclude_defaults=True) for figure in study.figures],
        "overlays": {label: to_dict(other) for label, other in overlays.items()},
    }
    if compared.is_summarised:
        summary["comparison"] = comparison_summary(compared, table, calculated, deviations, measured_rows)
    for key, value in extra.items():
        summary[key] = {**summary[key], **value} if key in summary else value
    isentropic = partial(_isentropic_points, correlation, measured, findings.pools[0]) if "fit" in extra else None
    return Record(summary, correlation, table, calculated, convention, overlays, tuple(notices), isentropic)


def _isentropic_points(correlation: Correlation, fitted: Table, pool: Pool) -> Table | None:
    from fluidfit.workflows.isentropic import isentropic_points  # a fit without a report does not need it

    return isentropic_points(correlation, fitted, pool)


def _extrapolations(correlation: Correlation, table: Table, calculated: Array) -> list[Notice]:
    """Return the warnings about points that lie outside the correlation's range."""
    form = form_of(correlation)
    has_inputs = np.isin(table.label("property"), [form.measurand, *form.other_measurands])
    for name in form.inputs:
        has_inputs &= np.isfinite(table[name]) if name in table else False
    if not has_inputs.any():
        return []
    notices = warnings_at(correlation, table.take(has_inputs), calculated[has_inputs])
    return [notice for notice in notices if notice.code == "extrapolation"]


def _input_summary(origin: Origin) -> dict[str, Any]:
    return {
        "name": origin.name,
        "file": origin.path.name if origin.path else None,
        "sha256": origin.sha256,
        "doi": origin.doi,
        "citation": origin.citation,
        "synthetic": origin.synthetic,
        **({"authors": origin.authors, "article": asdict(origin.article)} if origin.article else {}),
        **({"literature": origin.literature} if origin.literature else {}),
    }


def _load_compared_correlations(study: PointsStudy, own: Table, measurand: str) -> dict[str, Correlation]:
    """Return the correlation of each `[[compare]]` entry that names one, by its label."""
    correlations = {
        entry.label or catalogue.label_of(entry.correlation): catalogue.load(entry.correlation)
        for entry in study.compare
        if entry.correlation
    }
    for label, correlation in correlations.items():
        form = form_of(correlation)
        if set(own.label("property")).isdisjoint((form.measurand, *form.other_measurands)):
            raise InputError(
                f"[[compare]]: {label} calculates {form.measurand}, but the measured property is {measurand}. "
                "Choose a correlation for that property."
            )
    return correlations


def _statistics_by_source(table: Table, deviations: Array, calculated: Array) -> list[dict[str, Any]]:
    """Return the statistics of each combination of source, property and role."""
    sources, properties, roles = table.label("source"), table.label("property"), table.label("role")
    rows = []
    for source, name, role in dict.fromkeys(zip(sources, properties, roles, strict=True)):
        if role != "added":
            in_group = (sources == source) & (properties == name) & (roles == role)
            group_statistics = asdict(statistics(deviations[in_group]))
            rows.append({"source": source, "property": name, "role": role, "statistics": group_statistics})
            if has_absolute_deviations(name):
                rows[-1]["rms_difference"] = standard_deviation((table.measured - calculated)[in_group], in_group.sum())
    return rows


def _uncertainty_origins(table: Table) -> dict[str, dict[str, list[str]]]:
    """Return who gave the uncertainties of each source and property, so that a figure's legend can say it."""
    is_stated = (table.u_measured > 0) & ~table.is_added
    labels = (table.label(name)[is_stated] for name in ("source", "property", "u_given_by", "u_evaluator"))
    origins: dict[str, dict[str, list[str]]] = {}
    for source, name, given_by, evaluator in dict.fromkeys(zip(*labels, strict=True)):
        origins.setdefault(source, {}).setdefault(name, []).append(given_by or evaluator or "the file")
    return origins


def _comparison_summary(label: str, other: Correlation, table: Table, convention: Convention) -> dict[str, Any]:
    _, calculated = calculated_at(other, table)
    deviations = convention.of_points(table, calculated)
    return {
        "label": label,
        "statistics": asdict(statistics(deviations)),
        "sources": _statistics_by_source(table, deviations, calculated),
    }


def files_read(study: PointsStudy, pools: Sequence[Pool], *correlations: str) -> list[Path]:
    names = [*correlations, *(entry.correlation for entry in study.compare if entry.correlation)]
    paths = [study.file, *(path for pool in pools for path in pool.inputs), *map(catalogue.file_of, names)]
    return [path for path in paths if path]
