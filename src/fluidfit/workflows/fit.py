"""A study that fits one correlation. `fluidfit fit`, `fluidfit.fit` and the survey all use it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError, UnsuitableFormError
from fluidfit.core.notices import Notices, stays_with_correlation
from fluidfit.data.table import Table
from fluidfit.fitting.correlated import CorrelatedProblem
from fluidfit.fitting.engine import Options, Solution
from fluidfit.fitting.methods.consensus import Consensus, names_of_laboratories
from fluidfit.fitting.options import DEFAULT_METHOD
from fluidfit.fitting.weights import weight_warnings
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, Value
from fluidfit.models.form import Form
from fluidfit.models.gaps import path_warnings, wide_gaps
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.report.result.mixture import mixture_summary
from fluidfit.report.result.record import Record
from fluidfit.workflows import fit_choice, fit_consensus, fit_summary
from fluidfit.workflows.fit_forms import FormFit, FormFitter, linked_correlations
from fluidfit.workflows.fit_keys import Spec as Spec
from fluidfit.workflows.fit_mixture import with_forms
from fluidfit.workflows.mixtures.reading import gather_for_fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import Findings, build_record, files_read, split_off_excluded
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.repeats import without_repeats
from fluidfit.workflows.saving import outcome_of
from fluidfit.workflows.sources import Source


@dataclass(frozen=True, eq=False)
class Fitted:
    study: Spec  # as it will be saved: the model is named, and the paths in its settings are absolute
    record: Record
    inputs: list[Path]  # the files that were read


def run(spec: Spec) -> Outcome:
    return outcome_of_fit(fit_study(spec, tries_other_forms=True))


def outcome_of_fit(fitted: Fitted) -> Outcome:
    study, summary = fitted.study, fitted.record.summary
    model = "formula" if "=" in summary["model"] else summary["model"]
    name = study.name() or _default_name(Path(study.sources[0].path).stem, summary["fluid"], model)
    return outcome_of(study, fitted.record, fitted.inputs, name, summary["fit"]["converged"])


def _default_name(stem: str, fluid: str | None, model: str) -> str:
    """Name a report after the data file, the fluid and the model. A fluid in the file's name is not repeated."""
    if not fluid or fluid.casefold().replace(" ", "-") in stem.casefold():
        fluid = ""
    return f"{stem[:30]} {fluid[:30]} {model}"


def fit_study(spec: Spec, tries_other_forms: bool = False) -> Fitted:
    """Read the study's data, fit them, and return all that a report needs.

    With `tries_other_forms`, a fit of the default form says so if another form is clearly better.
    """
    pool = gather_for_fit(spec.sources, spec.exclude, spec.model, spec.settings, partial(_gather, spec))
    spec, pool = with_forms(spec, pool)
    is_consensus_by_default = _is_consensus_by_default(spec)
    default = _consensus_if_possible(spec, pool) if is_consensus_by_default else DEFAULT_METHOD
    spec = spec.model_copy(update={"method": spec.method or default})
    if spec.method == Consensus.name:
        if spec.intervals or spec.cross_validate:
            raise InputError("A consensus has its own uncertainties. Leave out --intervals and --cross-validate.")
        spec = spec.model_copy(update={"model": spec.model or registry.AUTO})
    fitter, excluded, main, notes = _main_fit(spec, pool)
    prepared, fit, solution = main.prepared, main.fit, main.fit.solution
    if spec.method == DEFAULT_METHOD and is_consensus_by_default:
        notes.append("These points come from one laboratory, so this is a least-squares fit, and no consensus.")
    if main.comparison and main.winner:
        notes.append(fit_choice.reason(main.comparison, main.winner))
    elif tries_other_forms and not (spec.model or spec.settings or spec.fix or spec.start or spec.bound):
        notes += fit_choice.better_form_notes(fitter, main)
    links = {} if main.winner else linked_correlations(registry.build(prepared.form.name, spec.settings), fitter.folder)
    settings = fit_choice.chosen_settings(prepared.form) if main.winner else {**spec.settings, **links}
    spec = spec.model_copy(update={"model": prepared.form.name, "settings": settings})

    notices = Notices([*prepared.notices, *solution.notices])
    findings = Findings([pool], notices, [*notes, *prepared.notes, *solution.notes])
    findings.details |= solution.details
    findings.notices.extend(path_warnings(prepared.form.name, prepared.form.inputs, prepared.table))
    if solution.weights == "absolute" and spec.weights is None:
        calculated = prepared.form.calculate(solution.values, prepared.table)
        findings.notices.extend(weight_warnings(prepared.table, calculated))
    correlation = _build_correlation(prepared.form, solution, prepared.table, pool, findings)

    consensus = None
    if isinstance(solution.problem, CorrelatedProblem) and fitter.repeats is not None:
        consensus = fit_consensus.ConsensusReport(correlation, solution.problem, prepared.table, fitter.repeats)
        correlation = consensus.correlation
        consensus.add_to(findings)

    summary = fit_summary.of_fit(spec, fit)
    extra: dict[str, Any] = {
        "fit": summary,
        "covariance": {
            "scaled": consensus is None,
            "correlation": fit_summary.correlation_matrix(solution),
            **fit_summary.shared_errors(solution, prepared.table),
        },
    }
    if main.comparison and main.winner:
        extra["choice"] = fit_choice.summary(main.comparison, main.winner)
        findings.details[fit_choice.TITLE] = fit_choice.rows(main.comparison, main.winner)
    if (spec.intervals or spec.cross_validate) and not solution.dof > 0:
        findings.notes.append("A curve through every point has no intervals, and cannot be cross-validated.")
    elif spec.intervals:
        limits = fit.profile() if spec.intervals == "profile" else fit.bootstrap()
        extra["intervals"] = {"method": spec.intervals, "level": 0.95, "limits": limits}
        rows = [{"coefficient": name, "low": low, "high": high} for name, (low, high) in limits.items()]
        findings.details[f"95 % {spec.intervals} intervals"] = rows
    if isinstance(prepared.form, BinaryForm):
        extra["mixture"] = mixture_summary(prepared.form, prepared.table)
    if spec.alternatives:
        findings.details["Forms side by side"] = fit_summary.side_by_side(spec, fit, summary, fitter)
    points = prepared.table.with_labels(role=np.where(prepared.table.is_added, "added", "fitted"))
    record = build_record(spec, correlation, points, excluded, findings, extra)
    if consensus and fitter.repeats is not None:
        excluded_points = [*record.summary["excluded"], *fit_consensus.repeated_points(fitter.repeats)]
        record = replace(
            record, summary={**record.summary, "consensus": consensus.summary(), "excluded": excluded_points}
        )
    return Fitted(spec, record, files_read(spec, findings.pools, *links.values()))


def _is_consensus_by_default(spec: Spec) -> bool:
    is_plain = spec.method or spec.weights or spec.loss != "squared" or spec.intervals or spec.cross_validate
    return not is_plain and any(source.is_literature for source in spec.sources)


def _consensus_if_possible(spec: Spec, pool: Pool) -> str:
    counted, _ = without_repeats(_points_for(registry.AUTO, spec, pool)[0], pool.origins)
    return Consensus.name if len(set(names_of_laboratories(counted))) > 1 else DEFAULT_METHOD


def _gather(spec: Spec, sources: Sequence[Source]) -> Pool:
    """Read the property that the study's form calculates, or else one that the form serves as well."""
    form = registry.build(spec.model, spec.settings) if spec.model and spec.model != registry.AUTO else None
    if form is None or form.is_general:
        return gather(sources)
    try:
        return gather(sources, (form.measurand, *form.other_measurands), for_formula="=" in form.name)
    except InputError:
        if not form.serves:
            raise
    return gather(sources, tuple(dict.fromkeys((form.measurand, *form.serves))), one_each=True)


def _main_fit(spec: Spec, pool: Pool) -> tuple[FormFitter, Table, FormFit, list[str]]:
    """Fit the study's form. Also return the excluded points, and a note if the default form could not be used."""
    options = Options(str(spec.method), spec.weights, spec.loss, restrain=spec.restrain, fluid=pool.fluid)

    def fit_with(model: str, allows_exact_fit: bool = True) -> tuple[FormFitter, Table, FormFit]:
        table, excluded = _points_for(model, spec, pool)
        folder = spec.file.parent if spec.file else None
        table, repeats = without_repeats(table, pool.origins) if spec.method == Consensus.name else (table, None)
        fitter = FormFitter(pool, table, replace(options, allows_exact_fit=allows_exact_fit), folder, repeats)
        return fitter, excluded, fitter.fit(spec.model_copy(update={"model": model}))

    if spec.model and spec.model != registry.AUTO:
        if registry.build(spec.model, spec.settings).is_general:
            registry.default_model(pool.datasets[0].property, pool.table)  # which refuses plain numbers
        return *fit_with(_with_property_named(spec.model, pool)), []
    default = _default_model(spec, pool)
    # A default that describes liquid and gas together has no rival on data that hold both.
    if spec.model and len(_points_for(registry.AUTO, spec, pool)[0]) >= len(_points_for(default, spec, pool)[0]):
        return *fit_with(registry.AUTO), []
    if default == registry.AUTO and (spec.settings or spec.fix or spec.start or spec.bound):
        raise InputError("--set, --fix, --start and --bound need a form, and these data have no default. Give --model.")
    if default == registry.AUTO or spec.settings or spec.fix or spec.start or spec.bound:
        return *fit_with(default), []
    try:
        return *fit_with(default, allows_exact_fit=False), []
    except UnsuitableFormError as refusal:
        try:
            fitted = fit_with(registry.AUTO)
        except (InputError, ComputationError):
            raise refusal from None
        needs_density = "density" in registry.build(default, {}).inputs
        return *fitted, [f"The usual form, {default}, was not used. {refusal}"] if needs_density else []


def _points_for(model: str, spec: Spec, pool: Pool) -> tuple[Table, Table]:
    """Return the points that this model is fitted to, and those that are left out."""
    measurand = pool.datasets[0].property or ""
    if model == registry.AUTO:  # its forms are for one phase, as a polynomial is
        return split_off_excluded(spec, pool, registry.build_for(measurand, "polynomial", {}))
    settings = {} if spec.model in (None, registry.AUTO) else spec.settings
    return split_off_excluded(spec, pool, registry.build_for(measurand, model, settings))


def _default_model(spec: Spec, pool: Pool) -> str:
    """Return the form that suits the data. If it is for one phase, the liquid's points alone decide."""
    measurand = pool.datasets[0].property
    model = registry.default_model(measurand, split_off_excluded(spec, pool)[0])
    return registry.default_model(measurand, _points_for(model, spec, pool)[0])


def _with_property_named(model: str, pool: Pool) -> str:
    """Write a formula such as `sigma = a + b*T` with the property's full name, if that is what the data hold.

    The stored result then says which property it is for. A form's name is returned as it is.
    """
    left, equals, right = model.partition("=")
    record = PROPERTIES.get(pool.datasets[0].property or "")
    if equals and record and left.strip() in record.ambiguous_symbols:
        return f"{record.symbol} = {right.strip()}"
    return model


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
    )
