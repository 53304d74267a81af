"""A study that fits one correlation. `fluidfit fit`, `fluidfit.fit` and the survey all come through here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, FiniteFloat, SerializationInfo, field_serializer

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.notices import Notices
from fluidfit.core.schema import Strict, located, relative
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import statistics
from fluidfit.fitting.engine import Options, Solution, fit_form
from fluidfit.fitting.options import Loss, Method, Weights, chosen_weights
from fluidfit.fitting.refits import Refits
from fluidfit.models import registry
from fluidfit.models.correlation import Correlation, Value, to_dict
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Form, Prepared
from fluidfit.models.gaps import gaps_of, wide_gaps
from fluidfit.report.result.record import Record
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import Findings, PointsStudy, convention_of, files_read, record_of, split
from fluidfit.workflows.pool import Pool, gather, refuse_varying_composition
from fluidfit.workflows.saving import outcome_of


class Choice(Strict):
    """A form, and what the user says of its coefficients."""

    model: str | None = None
    settings: dict[str, bool | int | float | str] = Field({})
    fix: dict[str, FiniteFloat] = Field({})
    start: dict[str, FiniteFloat] = Field({})
    bound: dict[str, tuple[float, float]] = Field({})

    @field_serializer("settings")
    def _relative_links(self, settings: dict[str, Any], info: SerializationInfo) -> dict[str, Any]:
        folder = (info.context or {}).get("folder")
        return {name: relative(value, folder) if isinstance(value, str) else value for name, value in settings.items()}


class Spec(Choice, PointsStudy):
    method: Method = "ls"
    weights: Weights | None = None
    loss: Loss = "squared"
    restrain: bool = True
    intervals: Literal["profile", "bootstrap"] | None = None
    cross_validate: bool = False
    alternatives: list[Choice] = Field([])


@dataclass(frozen=True, eq=False)
class Fitted:
    study: Spec  # as it is saved: with the model named, and linked files located
    record: Record
    inputs: list[Path]


def run(spec: Spec) -> Outcome:
    return outcome_of_fit(fit_study(spec))


def outcome_of_fit(fitted: Fitted) -> Outcome:
    study, summary = fitted.study, fitted.record.summary
    model = "formula" if "=" in summary["model"] else summary["model"]
    name = study.name() or _default_name(Path(study.sources[0].path).stem, summary["fluid"], model)
    return outcome_of(study, fitted.record, fitted.inputs, name, summary["fit"]["converged"])


def _default_name(stem: str, fluid: str | None, model: str) -> str:
    is_implied = not fluid or fluid.casefold().replace(" ", "-") in stem.casefold()
    return f"{stem[:30]} {'' if is_implied else str(fluid)[:30]} {model}"


def fit_study(spec: Spec) -> Fitted:
    named = registry.build(spec.model, spec.settings) if spec.model else None
    pool = gather(spec.sources, (named.measurand, *named.other_measurands) if named else ())
    table, excluded = split(spec, pool)
    model = spec.model or registry.default_model(pool.datasets[0].property, table)
    links = _links(registry.build(model, spec.settings), spec)
    spec = spec.model_copy(update={"model": model, "settings": {**spec.settings, **links}})
    prepared, refits = _solved(spec, spec, pool, table, spec.weights)
    form, solution = prepared.form, refits.solution
    findings = Findings([pool], Notices([*prepared.notices, *solution.notices]), [*prepared.notes, *solution.notes])
    findings.details |= solution.details
    correlation = _correlation(form, solution, prepared.table, pool, findings)
    measures = _measures(spec, refits)
    extra: dict[str, Any] = {"fit": measures, "covariance": {"scaled": True, "correlation": _correlations(solution)}}
    if spec.intervals:
        limits = refits.profile() if spec.intervals == "profile" else refits.bootstrap()
        extra["intervals"] = {"method": spec.intervals, "level": 0.95, "limits": limits}
        rows = [{"coefficient": name, "low": low, "high": high} for name, (low, high) in limits.items()]
        findings.details[f"95 % {spec.intervals} intervals"] = rows
    if spec.alternatives:
        findings.details["Forms side by side"] = _side_by_side(spec, refits, measures, pool, table)
    own = prepared.table.with_labels(role=np.where(prepared.table.is_added, "added", "fitted"))
    record = record_of(spec, correlation, own, excluded, findings, extra)
    return Fitted(spec, record, files_read(spec, findings.pools, *links.values()))


def _links(form: Form, spec: Spec) -> dict[str, str]:
    """The settings that name another correlation, with files located from the study's folder."""
    names = [setting.name for setting in form.declared_settings if setting.kind == "correlation"]
    folder = spec._path.parent if spec._path else None
    return {name: located(form.settings[name], folder) for name in names if form.settings[name]}


def _solved(spec: Spec, choice: Choice, pool: Pool, table: Table, weights: str | None) -> tuple[Prepared, Refits]:
    form = registry.build(choice.model or str(spec.model), choice.settings)
    if not form.is_fittable:
        raise InputError(f"{form.name} has no coefficients to fit. Use `fluidfit compare` with it.")
    if not set(table.label("property")) <= {form.measurand, *form.other_measurands}:
        raise InputError(f"{form.name} calculates {form.measurand}, and the data are {table.label('property')[0]}.")
    if not form.takes_mixtures:
        refuse_varying_composition(pool, table, form.name)
    links = _links(form, spec)
    # A result names a linked file, and does not say where it lay on this machine.
    form = registry.build(form.name, {**choice.settings, **{n: catalogue.label_of(link) for n, link in links.items()}})
    prepared = form.prepare(table, pool.fluid, {name: to_dict(catalogue.load(link)) for name, link in links.items()})
    point_weights = np.ones(len(prepared.table)) if prepared.weights is None else np.array(prepared.weights, float)
    if chosen_weights(prepared.form, prepared.table, Options(spec.method, weights)) == "uncertainty":
        point_weights[len(table) :] = 1.0  # an added point's own uncertainty does that job
    point_weights[: len(table)] *= table.label("weight").astype(float)
    options = Options(
        spec.method,
        weights,
        spec.loss,
        choice.fix,
        choice.start,
        choice.bound,
        spec.restrain,
        point_weights,
        pool.fluid,
    )
    return prepared, Refits(prepared.form, prepared.table, options, fit_form(prepared.form, prepared.table, options))


def _correlation(form: Form, solution: Solution, table: Table, pool: Pool, findings: Findings) -> Correlation:
    coefficients = {
        c.name: Value(solution.values[c.name], solution.u[c.name], c.unit, c.name in solution.held)
        for c in form.coefficients
    }
    spans = {}
    # A mixture's correlation holds at the one composition that was measured.
    fractions = [name for name in pool.composition if name in table and np.ptp(table[name]) < 1e-4]
    for name in dict.fromkeys((*form.state, *form.inputs, "T", "p", *fractions)):
        known = table[name][~table.is_added & np.isfinite(table[name])] if name in table else np.empty(0)
        if known.size:
            spans[name] = (float(known.min()), float(known.max()))
    lasting = tuple(notice for notice in Notices([*pool.notices, *findings.notices]) if notice.stays_with_correlation)
    fluid = pool.fluid.name if pool.fluid else None
    gaps = gaps_of(table, form.inputs) if isinstance(form, EquationForm) else ()
    findings.notices.extend(wide_gaps(gaps, table))
    return Correlation(
        form,
        coefficients,
        fluid,
        spans,
        solution.factor,
        solution.systematic_factor,
        _lasting_warnings=lasting,
        _restraint_factor=solution.restraint_factor,
        _gaps=gaps,
    )


def _correlations(solution: Solution) -> list[list[float]] | None:
    if solution.factor is None:
        return None
    with np.errstate(invalid="ignore"):  # a held coefficient has none
        rows = solution.factor / np.linalg.norm(solution.factor, axis=1, keepdims=True)
    matrix: list[list[float]] = np.clip(rows @ rows.T, -1, 1).tolist()
    return matrix


def _measures(spec: Spec, refits: Refits) -> dict[str, Any]:
    solution, table = refits.solution, refits.table
    measured = ~table.is_added
    count, free = int(measured.sum()), len(solution.values) - len(solution.held)
    left_out = None
    if spec.cross_validate:
        left_out = statistics(convention_of(spec).percent(table.measured, refits.left_out())[measured]).aard
    return {
        "method": spec.method,
        "weights": solution.weights,
        "loss": spec.loss,
        "converged": solution.converged,
        "dof": solution.dof,
        "reduced_chi_square": solution.chi_square / solution.dof if solution.dof > 0 else None,
        "aic": float(count * np.log(solution.chi_square / count) + 2 * free) if solution.chi_square > 0 else None,
        "cross_validated_aard": left_out,
    }


def _side_by_side(
    spec: Spec, main: Refits, measures: Mapping[str, Any], pool: Pool, table: Table
) -> list[dict[str, Any]]:
    """All with the main fit's weights, without which their AICs could not be compared."""

    def row(refits: Refits, measures: Mapping[str, Any]) -> dict[str, Any]:
        solution, points = refits.solution, refits.table
        deviations = convention_of(spec).percent(points.measured, refits.form.calculate(solution.values, points))
        figures = statistics(deviations[~points.is_added])
        return {
            "model": refits.form.name,
            "free coefficients": len(solution.values) - len(solution.held),
            "AARD/%": figures.aard,
            "RMS/%": figures.rms,
            "max/%": figures.max,
            "AIC": measures["aic"],
            **({"cross-validated AARD/%": measures["cross_validated_aard"]} if spec.cross_validate else {}),
            "warnings": ", ".join(dict.fromkeys(notice.code for notice in solution.notices)),
        }

    rows = [row(main, measures)]
    for number, choice in enumerate(spec.alternatives, 1):
        try:
            refits = _solved(spec, choice, pool, table, main.solution.weights)[1]
        except (InputError, ComputationError) as error:
            raise type(error)(f"alternatives no. {number}: {error}") from error
        rows.append(row(refits, _measures(spec, refits)))
    return rows
