"""Judging a paper's claims against our figures."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from math import floor, isfinite, log10

from fluidfit import features
from fluidfit.core.errors import MissingDataError
from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.report.tables import ReportTable, tabulate, text
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import Claim, Study

_SIGNS = {"equal": "", "at-most": "≤ ", "at-least": "≥ "}


@dataclass(frozen=True)
class Judgement:
    """A claim with our figure and the verdict. Its fields are the keys of a claim in JSON."""

    study: str
    claim: str
    where: str
    published: float
    relation: str
    tolerance: float
    unit: str
    ours: float | None
    verdict: str  # "matches", "differs" or "needs data"
    reason: str
    unexpected: bool  # it should match, and does not


def judge(study_name: str, claim: Claim, outcome: Callable[[], Outcome]) -> Judgement:
    """Compare our figure with the paper's. `outcome()` gives the result of the study that holds the claim."""

    def judgement(verdict: str, reason: str | None, ours: float | None = None) -> Judgement:
        stated = (claim.claim, claim.where, claim.published, claim.relation, claim.tolerance, claim.unit)
        is_unexpected = verdict == "differs" and claim.expect == "matches"
        return Judgement(study_name, *stated, ours, verdict, reason or "", is_unexpected)

    if claim.measure is None:
        return judgement("needs data", claim.needs)
    module = features.load(features.MEASURES, claim.measure.get("kind", "result"), "kind of measure")
    try:
        ours = module.measure(claim.measure_spec, outcome)
    except MissingDataError as error:
        return judgement("needs data", str(error))
    if ours.synthetic:
        return judgement("needs data", claim.needs or "The study ran on synthetic data. Give it measurements.")
    difference = ours.value - claim.published
    excess = {"equal": abs(difference), "at-most": difference, "at-least": -difference}[claim.relation]
    if excess <= claim.tolerance * (1 + 1e-12):
        return judgement("matches", claim.reason if claim.expect == "matches" else "", ours.value)
    reason = claim.reason if claim.expect == "differs" else "Expected to match, and no reason is known."
    return judgement("differs", reason, ours.value if isfinite(ours.value) else None)


def run_with_claims(study: Study) -> Outcome:
    """Run the study, and add the verdicts on its claims to what is printed."""
    outcome = run_study(study)
    if not study.claims:
        return outcome
    judgements = [judge(study.name() or "", claim, lambda: outcome) for claim in study.claims]
    summary = {**outcome.summary, "claims": [asdict(judgement) for judgement in judgements]}
    document = replace(outcome.document, blocks=[*outcome.document.blocks, claims_table("Claims", judgements)])
    succeeded = outcome.succeeded and not any(judgement.unexpected for judgement in judgements)
    judged = Outcome(outcome.name, summary, document, inputs=outcome.inputs, succeeded=succeeded)
    if outcome.page_file or outcome.other_files:  # the study's own report is the same with or without claims
        return replace(judged, page_file="", other_files=outcome.files)
    return replace(judged, study=study)


def claims_table(title: str, judgements: Sequence[Judgement]) -> ReportTable:
    """Return the claims with their verdicts. The reasons are footnotes, so that the table stays narrow."""
    reasons = list(dict.fromkeys(judgement.reason for judgement in judgements if judgement.reason))

    def verdict(judgement: Judgement) -> str:
        if not judgement.reason:
            return judgement.verdict
        return f"{judgement.verdict} [{reasons.index(judgement.reason) + 1}]"

    return tabulate(
        title,
        judgements,
        text("Claim", lambda judgement: f"{judgement.claim} ({judgement.where})"),
        text("Paper", _published_text),
        text("Ours", _our_text),
        text("Unit", "unit"),
        text("Verdict", verdict),
        note="\n".join(f"[{number}] {reason}" for number, reason in enumerate(reasons, 1)),
    )


def _published_text(judgement: Judgement) -> str:
    published = f"{_SIGNS[judgement.relation]}{general(judgement.published, 9)}"
    if not judgement.tolerance:
        return published
    return f"{published} ({'±' if judgement.relation == 'equal' else 'tolerance '}{general(judgement.tolerance)})"


def _our_text(judgement: Judgement) -> str:
    """Write our figure to one decimal place more than the tolerance has, so that a reader can check the verdict."""
    ours, tolerance = judgement.ours, judgement.tolerance
    if not ours:
        return MISSING if ours is None else "0"
    digits = floor(log10(abs(ours))) - floor(log10(tolerance)) + 2 if tolerance else 0
    return significant(ours, min(max(digits, 3), 10))
