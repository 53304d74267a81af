"""Judging a paper's claims against our figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import floor, isfinite, log10
from pathlib import Path

from fluidfit import features
from fluidfit.core.errors import MissingDataError
from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import Claim, Study, study_file

_SIGNS = {"equal": "", "at-most": "≤ ", "at-least": "≥ "}


@dataclass(frozen=True)
class Verdict:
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


def judge(name: str, claim: Claim, outcome: Callable[[], Outcome]) -> Verdict:
    def verdict(word: str, reason: str | None, ours: float | None = None) -> Verdict:
        stated = (claim.claim, claim.where, claim.published, claim.relation, claim.tolerance, claim.unit)
        return Verdict(name, *stated, ours, word, reason or "", word == "differs" and claim.expect == "matches")

    if claim.measure is None:
        return verdict("needs data", claim.needs)
    try:
        module = features.load(features.MEASURES, claim.measure.get("kind", "result"), "kind of measure")
        ours = module.measure(claim._spec, outcome)
    except MissingDataError as error:
        return verdict("needs data", str(error))
    if ours.synthetic:
        return verdict("needs data", claim.needs or "The study ran on synthetic data. Give it measurements.")
    above = ours.value - claim.published
    excess = {"equal": abs(above), "at-most": above, "at-least": -above}[claim.relation]
    if excess <= claim.tolerance * (1 + 1e-12):
        return verdict("matches", claim.reason if claim.expect == "matches" else "", ours.value)
    reason = claim.reason if claim.expect == "differs" else "Expected to match, and no reason is known."
    return verdict("differs", reason, ours.value if isfinite(ours.value) else None)


def run_with_claims(study: Study) -> Outcome:
    """The study's outcome, with the verdicts on its claims if it has any."""
    outcome = run_study(study)
    if not study.claims:
        return outcome
    verdicts = [judge(study.name() or "", claim, lambda: outcome) for claim in study.claims]
    document = replace(outcome.document, blocks=[*outcome.document.blocks, verdict_grid("Claims", verdicts)])

    def files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.render.html import document_files

        return outcome.files(folder) or {**document_files(document), "study.toml": study_file(study, folder)}

    return Outcome(
        outcome.name,
        {**outcome.summary, "claims": [asdict(verdict) for verdict in verdicts]},
        document,
        page_file="",
        other_files=files,
        inputs=outcome.inputs,
        succeeded=outcome.succeeded and not any(verdict.unexpected for verdict in verdicts),
    )


def verdict_grid(title: str, verdicts: Sequence[Verdict]) -> ReportTable:
    """Reasons go below the table, each once, so that it stays narrow."""
    reasons = list(dict.fromkeys(verdict.reason for verdict in verdicts if verdict.reason))
    rows = []
    for v in verdicts:
        allowed = f" ({'±' if v.relation == 'equal' else 'tolerance '}{general(v.tolerance)})" if v.tolerance else ""
        published = f"{_SIGNS[v.relation]}{general(v.published, 9)}{allowed}"
        mark = f" [{reasons.index(v.reason) + 1}]" if v.reason else ""
        rows.append([f"{v.claim} ({v.where})", published, _ours(v), v.unit, v.verdict + mark])
    note = "\n".join(f"[{number}] {reason}" for number, reason in enumerate(reasons, 1))
    return ReportTable(title, ["Claim", "Paper", "Ours", "Unit", "Verdict"], rows, note)


def _ours(verdict: Verdict) -> str:
    """To one place beyond the tolerance, so that the verdict can be checked by eye."""
    if not verdict.ours:
        return MISSING if verdict.ours is None else "0"
    places = floor(log10(abs(verdict.ours))) - floor(log10(verdict.tolerance)) + 2 if verdict.tolerance else 0
    return significant(verdict.ours, min(max(places, 3), 10))
