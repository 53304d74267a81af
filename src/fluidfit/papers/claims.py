"""Judging a paper's claims against our figures, and calculating checks of our own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isfinite

from fluidfit.core.errors import MissingDataError
from fluidfit.core.notices import SYNTHETIC, Notice, for_reading, is_routine
from fluidfit.core.supplied import NotSuppliedError
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Check, Claim, Ours

VERDICTS = ("matches", "differs", "needs data")


@dataclass(frozen=True)
class Judgement:
    """A claim with our figure and the verdict. Its fields are the keys of a claim in JSON."""

    study: str
    claim: str
    where: str
    basis: str | None
    published: float
    relation: str
    tolerance: float
    unit: str
    ours: float | None = None
    ours_synthetic: float | None = None  # what synthetic data give, kept apart because it proves nothing
    verdict: str = "needs data"
    reason: str = ""
    unexpected: bool = False  # it should match, and does not
    near_miss: bool = False  # it differs, but by no more than the rounding of its inputs can explain
    warnings: tuple[Notice, ...] = ()  # about our figure


@dataclass(frozen=True)
class CheckResult:
    """A check of our own with its figure. Its fields are the keys of a check in JSON."""

    study: str
    check: str
    unit: str
    ours: float | None  # None if the data are not at hand
    synthetic: bool
    note: str
    warnings: tuple[Notice, ...] = ()  # about its figure


def judge(study_name: str, claim: Claim, outcome: Callable[[], Outcome]) -> Judgement:
    """Compare our figure with the paper's. `outcome()` gives the result of the study that holds the claim."""
    if claim.measure is None:
        return not_judged(study_name, claim, claim.needs or "")
    remark = (claim.expect == "unknown" and claim.reason) or ""  # it holds whatever the data will give
    try:
        ours = claim.measure.calculate(outcome).in_unit(claim.unit)
    except MissingDataError as error:
        needs = str(error)
        if isinstance(error, NotSuppliedError) and claim.needs:
            # While a paper has no table at all, its rows share one note.
            needs = f"{claim.needs} {error}" if error.has_other_tables else claim.needs
        return not_judged(study_name, claim, f"{needs} {remark}".strip())
    value = ours.value if isfinite(ours.value) else None
    computed = replace(not_judged(study_name, claim, ""), warnings=_warnings(ours))
    if ours.synthetic:
        reason = f"The data are synthetic, and prove nothing about the claim. {claim.needs or 'Give it measurements.'}"
        return replace(computed, reason=f"{_why_none(ours)} {reason}".strip(), ours_synthetic=value)
    computed = replace(computed, ours=value)
    difference = ours.value - claim.published
    excess = {"equal": abs(difference), "at-most": difference, "at-least": -difference}[claim.relation]
    if excess <= claim.tolerance * (1 + 1e-12):
        return replace(computed, verdict="matches", reason=(claim.expect != "differs" and claim.reason) or "")
    weights = " The paper may also have weighted its points in another way." if claim.basis == "refitted" else ""
    reasons = {
        "differs": claim.reason or "",
        "matches": "Expected to match, and no reason is known.",
        "unknown": f"{remark or 'No reason is known.'} Check the supplied table against the paper.{weights}",
    }
    return replace(
        computed,
        verdict="differs",
        reason=f"{_why_none(ours)} {claim.reason or ''}".strip() if value is None else reasons[claim.expect],
        unexpected=claim.expect == "matches",
        near_miss=excess <= claim.tolerance + claim.rounding,
    )


def _warnings(ours: Ours) -> tuple[Notice, ...]:
    """Return the warnings that make the value doubtful. That it is synthetic is shown in another way."""
    return tuple(notice for notice in for_reading(ours.notices) if not is_routine(notice) and notice.code != SYNTHETIC)


def _why_none(ours: Ours) -> str:
    return "" if isfinite(ours.value) else ours.why_none or "The calculation gave no number."


def not_judged(study_name: str, claim: Claim, reason: str) -> Judgement:
    """Return the claim with the verdict "needs data"."""
    stated = (claim.claim, claim.where, claim.basis, claim.published, claim.relation, claim.tolerance, claim.unit)
    return Judgement(study_name, *stated, reason=reason)


def calculate_check(study_name: str, check: Check, outcome: Callable[[], Outcome]) -> CheckResult:
    try:
        ours = check.measure.calculate(outcome).in_unit(check.unit)
    except MissingDataError as error:
        return not_calculated(study_name, check, str(error))
    value = ours.value if isfinite(ours.value) else None
    note = f"{_why_none(ours)} {check.note}".strip()
    return CheckResult(study_name, check.check, check.unit, value, ours.synthetic, note, _warnings(ours))


def not_calculated(study_name: str, check: Check, reason: str) -> CheckResult:
    return CheckResult(study_name, check.check, check.unit, None, False, reason)
