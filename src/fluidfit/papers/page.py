"""The scorecard as a page, and as the few lines that the terminal shows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import get_args

from fluidfit.core.files import slug
from fluidfit.core.notices import Notice
from fluidfit.papers import paper_section
from fluidfit.papers.claim_tables import checks_table, claims_table, count_table
from fluidfit.papers.claims import Judgement
from fluidfit.papers.shipped import Paper
from fluidfit.papers.study_runs import StudyRun
from fluidfit.report.document import Block, Contents, Document, Heading, Link, Verdict
from fluidfit.workflows.study import Basis

_COUNTS, _CHECKS, _REPORTS = "The claims, counted", "Checks of our own", "Every report"
_MEANINGS = (
    "A claim is a figure that the paper printed, and that our calculation could have missed. Its basis says what our "
    'figure rests on. "Refitted" means that we fitted the equation to the measurements again. "Published equation" '
    'means that we calculated with the printed coefficients. "Arithmetic" means that the figure follows from other '
    "figures in the paper.",
    'One rule holds for every row. A claim "matches" if our figure is within half of the last printed digit, or if it '
    'keeps a printed limit (≤). Otherwise it "differs", even if it is very near, and a note says what is known of '
    'the cause. It "needs data" if it cannot be calculated from what is at hand. Synthetic data never give a match.',
    'A claim differs "by rounding" if the rounding of the numbers that we must start from can explain the difference. '
    'Its note begins with "A near miss". A warning beside our figure is explained in the report of its study, and by '
    "`fluidfit reproduce --json`.",
)
_ABOUT_CHECKS = "No paper printed these figures. So they have no verdict, and are not counted among the claims."
_NOT_RUN = "These studies have not been run here, or the files that they read have changed since."
_DOWNLOAD = "A ThermoML file is missing. Run `fluidfit download --papers`."


def terminal_summary(papers: Mapping[str, Paper], runs: Sequence[StudyRun], notices: Sequence[Notice]) -> Document:
    by_paper = {paper.title: _judgements(runs, name) for name, paper in papers.items()}
    unexpected = [judgement for judgement in _judgements(runs) if judgement.unexpected]
    blocks: list[Block] = [count_table("", "Paper", by_paper), claims_table("These were expected to match", unexpected)]
    if not _judgements(runs):
        blocks.append(checks_table(_CHECKS, [check for run in runs for check in run.checks]))
    return Document(_headline(_judgements(runs)), blocks, notices)


def scorecard_page(papers: Mapping[str, Paper], runs: Sequence[StudyRun], notices: Sequence[Notice]) -> Document:
    by_name = {run.name: run for run in runs}
    blocks: list[Block] = []
    not_run = []
    for name, paper in papers.items():
        if not any(run.paper == name for run in runs):
            not_run.append(paper.title)
            blocks += [Heading(paper.title), f"{_NOT_RUN} Run `fluidfit reproduce {name}`."]
        elif paper.items or _judgements(runs, name):
            blocks += [Heading(paper.title), *paper_section.results(name, paper, by_name)]
            blocks.append(
                claims_table(
                    "Its claims",
                    [_shortened(each) for each in sorted(_judgements(runs, name), key=attrgetter("where"))],
                )
            )
            blocks += paper_section.tables_to_supply(name, paper, by_name)
    blocks += [Heading(_COUNTS), *_MEANINGS, *_counts(papers, runs)]
    blocks += [Heading(_CHECKS), _ABOUT_CHECKS, *_checks(papers, runs)]
    reports = [run for run in runs if run.has_report]
    links = [Link(f"{run.name}: {run.title}", f"{run.name}/report.html") for run in reports]
    contents = [Link(block, f"#{slug(block)}") for block in blocks if isinstance(block, Heading)]
    opening: list[Block] = [Verdict(_headline(_judgements(runs))), Contents(contents)]
    if not_run:
        opening.insert(1, f"Not counted, because they must be run first: {'; '.join(not_run)}.")
    return Document("Scorecard", [*opening, *blocks, Contents(links, _REPORTS)], notices)


def _judgements(runs: Sequence[StudyRun], paper: str | None = None) -> list[Judgement]:
    return [judgement for run in runs if paper in (None, run.paper) for judgement in run.judgements]


def _headline(judgements: Sequence[Judgement]) -> str:
    if not judgements:
        return "These studies hold no claim of a paper."
    count = Counter(judgement.verdict for judgement in judgements)
    bases = Counter(judgement.basis for judgement in judgements if judgement.verdict == "matches")
    words = {"refitted": "refitted", "published equation": "from a published equation", "arithmetic": "arithmetic"}
    kinds = ", ".join(f"{bases[basis]} {words[basis]}" for basis in words if bases[basis])
    matches = f"{count['matches']} match ({kinds})" if kinds else f"{count['matches']} match"
    near = sum(judgement.near_miss for judgement in judgements)
    differ = f"{count['differs']} differ" + (f" ({near} of them within the rounding of inputs)" if near else "")
    return f"{len(judgements)} claims: {matches}, {differ} and {count['needs data']} need data."


def _counts(papers: Mapping[str, Paper], runs: Sequence[StudyRun]) -> Iterator[Block]:
    judgements = _judgements(runs)
    by_basis = {basis: [each for each in judgements if each.basis == basis] for basis in get_args(Basis)}
    yield count_table("By basis", "Basis", by_basis)
    yield count_table("By paper", "Paper", {paper.title: _judgements(runs, name) for name, paper in papers.items()})


def _checks(papers: Mapping[str, Paper], runs: Sequence[StudyRun]) -> Iterator[Block]:
    for name, paper in papers.items():
        checks = [check for run in runs if run.paper == name for check in run.checks]
        yield checks_table(paper.title, [replace(check, note=_one_download(check.note)) for check in checks])


def _shortened(judgement: Judgement) -> Judgement:
    return replace(judgement, reason=_one_download(judgement.reason))


def _one_download(reason: str) -> str:
    """Give all missing ThermoML files the same footnote, since one command fetches them all."""
    return _DOWNLOAD if "fluidfit download" in reason else reason
