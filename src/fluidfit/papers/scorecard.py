"""Running every shipped study, and the scorecard of the papers' claims."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from pathlib import Path

from fluidfit.core.errors import InputError, MissingDataError, suggest
from fluidfit.core.files import OWN_MARK, write_folder
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.shipped import FITS
from fluidfit.core.workers import in_parallel
from fluidfit.papers.claims import Judgement, claims_table, judge
from fluidfit.report.document import Block, Document, Heading, Link, Verdict
from fluidfit.report.render.markdown import markdown_text
from fluidfit.report.tables import Row, tabulate, text
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import read_study

STUDIES = FITS / "studies"

_MEANINGS = (
    "matches: our figure is within the tolerance of the paper's. differs: it is not, for the reason given. "
    "needs data: it cannot be computed from what is at hand, and the note says what to supply."
)


@dataclass(frozen=True)
class _StudyRun:
    """What the scorecard keeps of one study. It is small, since it is sent back from a worker process."""

    name: str
    title: str
    judgements: list[Judgement]
    files: list[str]
    notices: list[Notice]


def reproduce(papers: Sequence[str], folder: Path | None) -> Outcome:
    """Run the studies of these papers, or of all, and return the scorecard.

    If `folder` is given, each study's own report is written below it.
    """
    known = sorted(path.name for path in STUDIES.iterdir() if path.is_dir())
    for paper in papers:
        if paper not in known:
            raise InputError(f"No shipped study is of {paper!r}. {suggest(paper, known)}")
    paths = [path for paper in papers or known for path in sorted((STUDIES / paper).glob("*.toml"))]
    runs = sorted(in_parallel("Studies", _run, [(path, folder) for path in paths]), key=lambda run: run.name)
    judgements = [judgement for run in runs for judgement in run.judgements]
    notices = [notice for run in runs for notice in run.notices]
    document = Document("Scorecard", _blocks(runs, with_links=False), notices)

    summary = {"claims": [asdict(judgement) for judgement in judgements], "warnings": notices_to_json(notices)}
    has_failed = any(judgement.unexpected for judgement in judgements) or any(
        notice.code == "not-converged" for notice in notices
    )
    return Outcome(
        "scorecard",
        summary,
        document,
        page_file="scorecard.html",
        page=lambda: Document("Scorecard", _blocks(runs, with_links=True), notices),
        other_files=lambda folder: {"scorecard.md": OWN_MARK + b"\n" + markdown_text(document).encode()},
        succeeded=not has_failed,
    )


def _run(path: Path, folder: Path | None) -> _StudyRun:
    study, name = read_study(path), f"{path.parent.name}/{path.stem}"
    result: Outcome | MissingDataError
    files: Mapping[str, bytes] = {}
    notices = []
    try:
        result = run_study(study)
    except MissingDataError as error:
        result = error
        notices.append(Notice("missing-data", f"{name} was not run. {error}"))
    else:
        if not result.succeeded:
            notices.append(Notice("not-converged", f"{name} failed. Run it alone with `fluidfit run` to see why."))
        if folder and (files := result.files(folder / name)):
            write_folder(folder / name, files, result.inputs)

    def outcome() -> Outcome:
        if isinstance(result, MissingDataError):
            raise result
        return result

    return _StudyRun(
        name, study.title or name, [judge(name, claim, outcome) for claim in study.claims], [*files], notices
    )


def _blocks(runs: list[_StudyRun], with_links: bool) -> list[Block]:
    tally = Counter(judgement.verdict for run in runs for judgement in run.judgements)
    counts = f"{tally['matches']} match, {tally['differs']} differ and {tally['needs data']} need data"
    blocks: list[Block] = [Verdict(f"{tally.total()} claims: {counts}."), _MEANINGS]
    for paper, group in groupby(runs, key=lambda run: run.name.split("/")[0]):
        studies = list(group)
        judgements = [judgement for run in studies for judgement in run.judgements]
        links = [row for run in studies if "report.html" in run.files for row in _links(run)]
        if not with_links:
            blocks.append(claims_table(_title(paper), judgements))
        elif judgements or links:
            reports = tabulate("Reports and regenerated figures", links, text("Study"), text("Figure"))
            blocks += [Heading(_title(paper)), claims_table("", judgements), reports]
    return blocks


def _title(paper: str) -> str:
    """Return the heading of the README among the paper's studies."""
    readme = STUDIES / paper / "README.md"
    return readme.read_text(encoding="utf-8").splitlines()[0].lstrip("# ") if readme.is_file() else paper


def _links(run: _StudyRun) -> list[Row]:
    """Return a row with a link for each figure of the study. The first row also links to its page."""
    page = f"{run.name}/report.html"
    names = [Path(name).stem for name in run.files if name.endswith(".png")]
    rows = [{"Study": "", "Figure": Link(name, f"{page}#figure-{name}")} for name in names]
    first, *others = rows or [{"Figure": ""}]
    return [{**first, "Study": Link(run.title, page)}, *others]
