"""The tables of claims and of checks. Their reasons are footnotes, so that the tables stay narrow."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import floor, log10

from fluidfit.core.number_formats import MISSING, general, significant
from fluidfit.papers.claims import VERDICTS, CheckResult, Judgement
from fluidfit.report.tables import ReportTable, tabulate, text

_SIGNS = {"equal": "", "at-most": "≤ ", "at-least": "≥ "}


class _Footnotes:
    """Numbers the different notes of a table in the order in which they first appear."""

    def __init__(self, notes: Iterable[str]) -> None:
        self.numbers = {note: number for number, note in enumerate(dict.fromkeys(filter(None, notes)), 1)}

    def marked(self, cell: str, note: str) -> str:
        return f"{cell} [{self.numbers[note]}]" if note else cell

    @property
    def text(self) -> str:
        return "\n".join(f"[{number}] {note}" for note, number in self.numbers.items())


def claims_table(title: str, judgements: Sequence[Judgement]) -> ReportTable:
    footnotes = _Footnotes(judgement.reason for judgement in judgements)
    has_basis = any(judgement.basis for judgement in judgements)
    return tabulate(
        title,
        judgements,
        text("Claim", lambda judgement: f"{judgement.claim} ({judgement.where})"),
        text("Basis", lambda judgement: judgement.basis or MISSING) if has_basis else None,
        text("Paper", _published_text),
        text("Ours", lambda judgement: _our_text(judgement) + _codes(judgement)),
        text("Unit", "unit"),
        text("Verdict", lambda judgement: footnotes.marked(judgement.verdict, judgement.reason)),
        note=footnotes.text,
    )


def checks_table(title: str, checks: Sequence[CheckResult]) -> ReportTable:
    footnotes = _Footnotes(check.note for check in checks)
    return tabulate(
        title,
        checks,
        text("Check", lambda check: footnotes.marked(check.check, check.note)),
        text("Result", lambda check: significant(check.ours) + " (synthetic)" * check.synthetic + _codes(check)),
        text("Unit", "unit"),
        note=footnotes.text,
    )


def count_table(title: str, header: str, groups: Mapping[str, Sequence[Judgement]]) -> ReportTable:
    """Return the number of claims with each verdict, in each group that has any."""
    rows = []
    for name, group in groups.items():
        count, near = Counter(each.verdict for each in group), sum(each.near_miss for each in group)
        row = {header: name, **{verdict: str(count[verdict]) for verdict in VERDICTS}}
        row["differs"] += f" ({near} by rounding)" if near else ""
        rows += [row] if group else []
    return tabulate(title, rows, text(header), *map(text, VERDICTS))


def _codes(row: Judgement | CheckResult) -> str:
    return f" (warning: {', '.join(notice.code for notice in row.warnings)})" if row.warnings else ""


def _published_text(judgement: Judgement) -> str:
    published = f"{_SIGNS[judgement.relation]}{general(judgement.published, 9)}"
    if not judgement.tolerance:
        return published
    return f"{published} ({'±' if judgement.relation == 'equal' else 'tolerance '}{general(judgement.tolerance)})"


def _our_text(judgement: Judgement) -> str:
    """Write our figure to one decimal place more than the tolerance has, so that a reader can check the verdict."""
    ours, tolerance = judgement.ours, judgement.tolerance
    if judgement.ours_synthetic is not None:
        return f"{significant(judgement.ours_synthetic)} (synthetic)"
    if not ours:
        return MISSING if ours is None else "0"
    step = max(tolerance, abs(ours - judgement.published) / 10)  # far from the paper's figure, fewer digits will do
    digits = floor(log10(abs(ours))) - floor(log10(step)) + 2 if tolerance else 0
    return significant(ours, min(max(digits, 3), 10))
