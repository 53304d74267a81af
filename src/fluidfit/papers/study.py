"""A study's claims and checks as `fluidfit run` shows them, and the kind of study that holds nothing else."""

from dataclasses import asdict, replace

from fluidfit.core.notices import Notices, for_reading, notices_to_json
from fluidfit.papers.claim_tables import checks_table, claims_table
from fluidfit.papers.claims import calculate_check, judge
from fluidfit.report.document import Document
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import Study


class Spec(Study):
    kind: str = "claims"


def run(spec: Spec) -> Outcome:
    name = spec.name() or "claims"
    return Outcome(name, {}, Document(spec.title or name, []), page_file="")


def run_with_claims(study: Study) -> Outcome:
    """Run a study of any kind, and add its claims and checks to what is printed."""
    outcome = run_study(study)
    if not study.claims and not study.checks:
        return outcome
    judgements = [judge(study.name() or "", claim, lambda: outcome) for claim in study.claims]
    checks = [calculate_check(study.name() or "", check, lambda: outcome) for check in study.checks]
    of_study, added = for_reading(outcome.document.notices), Notices()
    for name, warnings in (*((j.claim, j.warnings) for j in judgements), *((c.check, c.warnings) for c in checks)):
        added.extend((notice for notice in warnings if notice not in of_study), about=name)
    summary = {**outcome.summary, "claims": list(map(asdict, judgements)), "checks": list(map(asdict, checks))}
    summary["warnings"] = [*summary.get("warnings", ()), *notices_to_json(added)]
    tables = [claims_table("Claims", judgements), checks_table("Checks", checks)]
    notices = [*outcome.document.notices, *added]
    document = replace(outcome.document, blocks=[*outcome.document.blocks, *tables], notices=notices)
    succeeded = outcome.succeeded and not any(judgement.unexpected for judgement in judgements)
    judged = Outcome(outcome.name, summary, document, inputs=outcome.inputs, succeeded=succeeded)
    if outcome.page_file or outcome.other_files:  # the study's own report is the same with or without claims
        return replace(judged, page_file="", other_files=outcome.files)
    return replace(judged, study=study)
