"""Running every shipped study, and the scorecard of the papers' claims."""

import re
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
from fluidfit.papers.claims import Verdict, judge, verdict_grid
from fluidfit.report.document import Block, Document, Heading, Link
from fluidfit.report.document import Verdict as Headline
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import read_study

STUDIES = FITS / "studies"

_KEY = (
    "matches: our figure is within the tolerance of the paper's. differs: it is not, for the reason given. "
    "needs data: it cannot be computed from what is at hand, and the note says what to supply."
)


@dataclass(frozen=True)
class _Run:
    name: str
    title: str
    verdicts: list[Verdict]
    files: list[str]
    notices: list[Notice]


def reproduce(papers: Sequence[str], folder: Path | None) -> Outcome:
    """The scorecard. Each study's own report is written below `folder`, if there is one."""
    known = sorted(path.name for path in STUDIES.iterdir() if path.is_dir())
    for paper in papers:
        if paper not in known:
            raise InputError(f"No shipped study is of {paper!r}. {suggest(paper, known)}")
    paths = [path for paper in papers or known for path in sorted((STUDIES / paper).glob("*.toml"))]
    runs = sorted(in_parallel("Studies", _run, [(path, folder) for path in paths]), key=lambda run: run.name)
    verdicts = [verdict for run in runs for verdict in run.verdicts]
    notices = [notice for run in runs for notice in run.notices]
    document = Document("Scorecard", _blocks(runs, with_links=False), notices)

    def files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.render.html import document_files

        page = document_files(Document("Scorecard", _blocks(runs, with_links=True), notices))["report.html"]
        return {"scorecard.md": _markdown(document).encode(), "scorecard.html": page}

    summary = {"claims": [asdict(verdict) for verdict in verdicts], "warnings": notices_to_json(notices)}
    has_failed = any(v.unexpected for v in verdicts) or any(notice.code == "not-converged" for notice in notices)
    return Outcome("scorecard", summary, document, page_file="", other_files=files, succeeded=not has_failed)


def _run(path: Path, folder: Path | None) -> _Run:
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

    return _Run(name, study.title or name, [judge(name, claim, outcome) for claim in study.claims], [*files], notices)


def _blocks(runs: list[_Run], with_links: bool) -> list[Block]:
    tally = Counter(verdict.verdict for run in runs for verdict in run.verdicts)
    counts = f"{tally['matches']} match, {tally['differs']} differ and {tally['needs data']} need data"
    blocks: list[Block] = [Headline(f"{tally.total()} claims: {counts}."), _KEY]
    for paper, group in groupby(runs, key=lambda run: run.name.split("/")[0]):
        studies = list(group)
        verdicts = [verdict for run in studies for verdict in run.verdicts]
        links = [row for run in studies if "report.html" in run.files for row in _links(run)]
        if with_links and (verdicts or links):
            blocks += [Heading(_title(paper)), *[verdict_grid("", verdicts)] * bool(verdicts)]
            blocks += [ReportTable("Reports and regenerated figures", ["Study", "Figure"], links)] * bool(links)
        elif verdicts:
            blocks.append(verdict_grid(_title(paper), verdicts))
    return blocks


def _title(paper: str) -> str:
    """The heading of the folder's README."""
    readme = STUDIES / paper / "README.md"
    return readme.read_text(encoding="utf-8").splitlines()[0].lstrip("# ") if readme.is_file() else paper


def _links(run: _Run) -> list[list[str]]:
    page = f"{run.name}/report.html"
    names = [Path(name).stem for name in run.files if name.endswith(".png")]
    figures: list[str] = [Link(name, f"{page}#figure-{name}") for name in names] or [""]
    return [["" if index else Link(run.title, page), figure] for index, figure in enumerate(figures)]


def _markdown(document: Document) -> str:
    def text(plain: str) -> str:
        return re.sub(r"([|<*_])", r"\\\1", plain)

    lines = [OWN_MARK.decode(), f"# {document.title}"]
    for block in document.blocks:
        if isinstance(block, ReportTable):
            rows = [block.header, ["---"] * len(block.header), *block.rows]
            lines += ["", f"## {block.title}", "", *(f"| {' | '.join(map(text, row))} |" for row in rows)]
            lines += [part for note in block.note.splitlines() for part in ("", text(note))]
        else:
            lines += ["", text(str(block))]
    return "\n".join(lines) + "\n"
