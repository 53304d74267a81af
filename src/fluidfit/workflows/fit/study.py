"""The steps of a fit's study, from its sources to the record of its result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.notices import Notices, stays_with_correlation
from fluidfit.data.table import Table
from fluidfit.fitting.correlated import CorrelatedProblem
from fluidfit.fitting.engine import Solution
from fluidfit.fitting.weights import weight_warnings
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, Value
from fluidfit.models.derived import quantities_of
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Form
from fluidfit.models.gaps import path_warnings, wide_gaps
from fluidfit.models.misfit import Misfit, significant_misfit
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.report.result.mixture import mixture_summary
from fluidfit.report.result.record import Record
from fluidfit.workflows.fit import choice, consensus, summary
from fluidfit.workflows.fit.defaults import gather_for_form, main_fit, with_method
from fluidfit.workflows.fit.forms import FormFit, FormFitter, linked_correlations
from fluidfit.workflows.fit.keys import Spec
from fluidfit.workflows.fit.mixture import with_forms
from fluidfit.workflows.mixtures.reading import gather_for_fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import Findings, build_record, files_read
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.saving import outcome_of


@dataclass(frozen=True, eq=False)
class Fitted:
    study: Spec  # as it will be saved: the model is named, and the paths in its settings are absolute
    record: Record
    inputs: list[Path]  # the files that were read


def run(spec: Spec) -> Outcome:
    return outcome_of_fit(fit_study(spec, tries_other_forms=True))


def outcome_of_fit(fitted: Fitted) -> Outcome:
    study, result = fitted.study, fitted.record.summary
    model = "formula" if "=" in result["model"] else result["model"]
    name = study.name() or _default_name(Path(study.sources[0].path).stem, result["fluid"], model)
    return outcome_of(study, fitted.record, fitted.inputs, name, result["fit"]["converged"])


def _default_name(stem: str, fluid: str | None, model: str) -> str:
    """Name a report after the data file, the fluid and the model. A fluid in the file's name is not repeated."""
    if not fluid or fluid.casefold().replace(" ", "-") in stem.casefold():
        fluid = ""
    return f"{stem[:30]} {fluid[:30]} {model}"


def fit_study(spec: Spec, tries_other_forms: bool = False) -> Fitted:
    """Read the study's data, fit them, and return all that a report needs.

    With `tries_other_forms`, a fit of the default form says so if another form is clearly better.
    """
    pool = gather_for_fit(spec.sources, spec.exclude, spec.model, spec.settings, partial(gather_for_form, spec))
    spec, pool = with_forms(spec, pool)
    spec, on_method = with_method(spec, pool)
    fitter, excluded, main, on_form = main_fit(spec, pool)
    if main.comparison and main.winner:
        on_form.append(choice.reason(main.comparison, main.winner))
    elif tries_other_forms and not (spec.model or spec.settings or spec.fix or spec.start or spec.bound):
        on_form += choice.better_form_notes(fitter, main)
    form, table, solution = main.prepared.form, main.prepared.table, main.fit.solution
    links = {} if main.winner else linked_correlations(registry.build(form.name, spec.settings), fitter.folder)
    settings = choice.chosen_settings(form) if main.winner else {**spec.settings, **links}
    spec = spec.model_copy(update={"model": form.name, "settings": settings})

    findings = _findings(spec, main, pool, [*on_method, *on_form])
    correlation = _build_correlation(form, solution, table, pool, findings)
    extra: dict[str, Any] = {}
    if isinstance(solution.problem, CorrelatedProblem) and fitter.repeats is not None:
        report = consensus.ConsensusReport(correlation, solution.problem, table, fitter.repeats)
        report.add_to(findings)
        correlation, extra["consensus"] = report.correlation, report.summary()
    extra |= _about_the_fit(spec, main, fitter, findings)
    points = table.with_labels(role=np.where(table.is_added, "added", "fitted"))
    record = build_record(spec, correlation, points, excluded, findings, extra)
    if fitter.repeats is not None:  # they are listed as left out, but not drawn
        left_out = [*record.summary["excluded"], *consensus.repeated_points(fitter.repeats)]
        record = replace(record, summary={**record.summary, "excluded": left_out})
    return Fitted(spec, record, files_read(spec, findings.pools, *links.values()))


def _findings(spec: Spec, main: FormFit, pool: Pool, notes: list[str]) -> Findings:
    """Gather the warnings, notes and tables of the form and of the solver."""
    prepared, solution = main.prepared, main.fit.solution
    form, table = prepared.form, prepared.table
    notices = Notices([*prepared.notices, *solution.notices, *path_warnings(form.name, form.inputs, table)])
    if solution.weights == "absolute" and spec.weights is None:
        notices.extend(weight_warnings(table, form.calculate(solution.values, table)))
    return Findings([pool], notices, [*notes, *prepared.notes, *solution.notes], dict(solution.details))


def _about_the_fit(spec: Spec, main: FormFit, fitter: FormFitter, findings: Findings) -> dict[str, Any]:
    """Return the keys of `result.json` that only a fit has. Their tables are added to `findings`."""
    fit, solution, table = main.fit, main.fit.solution, main.prepared.table
    keys: dict[str, Any] = {
        "fit": summary.of_fit(spec, fit),
        "covariance": {
            "scaled": not isinstance(solution.problem, CorrelatedProblem),
            "correlation": summary.correlation_matrix(solution),
            **summary.shared_errors(solution, table),
        },
    }
    if main.comparison and main.winner:
        keys["choice"] = choice.summary(main.comparison, main.winner)
        findings.details[choice.TITLE] = choice.rows(main.comparison, main.winner)
    if (spec.intervals or spec.cross_validate) and not solution.dof > 0:
        findings.notes.append("A curve through every point has no intervals, and cannot be cross-validated.")
    elif spec.intervals:
        limits = fit.profile() if spec.intervals == "profile" else fit.bootstrap()
        keys["intervals"] = {"method": spec.intervals, "level": 0.95, "limits": limits}
        rows = [{"coefficient": name, "low": low, "high": high} for name, (low, high) in limits.items()]
        findings.details[f"95 % {spec.intervals} intervals"] = rows
    if isinstance(main.prepared.form, BinaryForm):
        keys["mixture"] = mixture_summary(main.prepared.form, table)
    if spec.alternatives:
        findings.details["Forms side by side"] = summary.side_by_side(spec, fit, keys["fit"], fitter)
    return keys


def _build_correlation(form: Form, solution: Solution, table: Table, pool: Pool, findings: Findings) -> Correlation:
    """Return the fitted correlation. Warnings about wide gaps in its data are added to `findings`."""
    coefficients = {
        c.name: Value(solution.values[c.name], solution.u[c.name], c.unit, c.name in solution.held)
        for c in form.coefficients
    }
    ranges = {}
    # A mixture's correlation is valid only at the one composition that was measured.
    fractions = [name for name in pool.composition if name in table and np.ptp(table[name]) < 1e-4]
    for name in dict.fromkeys((*form.state, *form.inputs, "T", "p", *fractions)):
        known = table[name][~table.is_added & np.isfinite(table[name])] if name in table else np.empty(0)
        if known.size:
            ranges[name] = (float(known.min()), float(known.max()))
    ranges |= form.valid_ranges(table)
    lasting = tuple(notice for notice in Notices([*pool.notices, *findings.notices]) if stays_with_correlation(notice))
    fluid = pool.fluid.name if pool.fluid else None
    gaps = form.gaps(table)
    findings.notices.extend(wide_gaps(gaps, table))
    return Correlation(
        form,
        coefficients,
        fluid,
        ranges,
        solution.factor,
        solution.systematic_factor,
        _lasting_warnings=lasting,
        _restraint_factor=solution.restraint_factor,
        _gaps=gaps,
        _misfit=_misfit(form, solution, table),
    )


def _misfit(form: Form, solution: Solution, table: Table) -> Misfit | None:
    """The deviations from a consensus are those of its laboratories, and say nothing of the form."""
    has_slopes = isinstance(form, EquationForm) and quantities_of(form.measurand, form.inputs)
    if not has_slopes or isinstance(solution.problem, CorrelatedProblem):
        return None
    free = len(form.names) - len(solution.held)
    return significant_misfit(table, form.inputs, form.calculate(solution.values, table), free)
