"""`fluidfit reproduce`: running the shipped studies, and the scorecard of the papers' claims."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from fluidfit.archive import local_files
from fluidfit.core import supplied
from fluidfit.core.errors import suggest
from fluidfit.core.files import OWN_MARK, slug
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.workers import in_parallel
from fluidfit.papers import shipped, study_runs
from fluidfit.papers.page import scorecard_page, terminal_summary
from fluidfit.papers.study_runs import StudyRun
from fluidfit.report.document import Document
from fluidfit.report.render.markdown import markdown_text
from fluidfit.workflows.outcome import Outcome

PAGE_FILE = "scorecard.html"


def reproduce(names: Sequence[str], folder: Path | None) -> Outcome:
    """Run the studies of these papers, or of all, and return the scorecard.

    If `folder` is given, each study's own report is written below it. The scorecard's page then also shows what
    earlier runs have left there of the other papers.
    """
    papers = shipped.papers()
    names = list(dict.fromkeys(names or papers))
    files = shipped.study_files(names)
    notices = [*_unused_tables(names), *_missing_files(names)]
    jobs = [(name, path, folder) for name, path in files.items()]
    by_name = {run.name: run for run in in_parallel("Studies", study_runs.run_shipped, jobs)}
    runs = [by_name[name] for name in files]
    failures = list(dict.fromkeys(notice for run in runs for notice in run.failures))
    summary = {
        "claims": [asdict(judgement) for run in runs for judgement in run.judgements],
        "checks": [asdict(check) for run in runs for check in run.checks],
        "warnings": notices_to_json([*failures, *notices]),
    }
    shown = _with_earlier_runs(names, runs, folder) if folder else runs

    def page() -> Document:
        about_shown = [notice for run in shown for notice in run.failures]
        return scorecard_page(papers, shown, [*about_shown, *_unused_tables([*papers]), *_missing_files([*papers])])

    def other_files(folder: Path) -> Mapping[str, bytes]:
        return {"scorecard.md": OWN_MARK + b"\n" + markdown_text(page()).encode()}

    return Outcome(
        "scorecard",
        summary,
        terminal_summary(papers, runs, [*failures, *notices]),
        page_file=PAGE_FILE,
        page=page,
        other_files=other_files,
        succeeded=not failures and not any(judgement.unexpected for run in runs for judgement in run.judgements),
    )


def _with_earlier_runs(names: Sequence[str], runs: Sequence[StudyRun], folder: Path) -> list[StudyRun]:
    """Store the runs of these papers, and return them together with the stored runs of the other papers."""
    for name in names:
        study_runs.store(name, [run for run in runs if run.paper == name], folder)
    return [*runs, *(run for name in shipped.papers() if name not in names for run in study_runs.stored(name, folder))]


def _missing_files(names: Sequence[str]) -> Iterator[Notice]:
    if missing := [doi for doi in shipped.dois(names) if not local_files.find(doi)]:
        count = "1 ThermoML file is" if len(missing) == 1 else f"{len(missing)} ThermoML files are"
        yield Notice("missing-data", f"{count} missing, and so is what needs them. Run `fluidfit download --papers`.")


def _unused_tables(names: Sequence[str]) -> Iterator[Notice]:
    """Warn of each file in the folder of supplied tables that no study reads, since its name may be mistyped."""
    known = [table.removeprefix(supplied.PREFIX) for table in shipped.supplied_tables(list(shipped.papers()))]
    folder = supplied.folder()
    for directory in (folder, *sorted(folder.glob("*/"))):
        if directory.name in shipped.papers() and directory.name not in names:
            continue
        for path in supplied.files_in(directory):
            name = (path.parent.relative_to(folder) / slug(path.stem)).as_posix()
            if name not in known and path.suffix != ".md":
                yield Notice("unused-file", f"No study reads {path}. {_advice(name, known)}")


def _advice(name: str, known: Sequence[str]) -> str:
    advice = suggest(name, known)
    return advice if advice.startswith("Did you") else "The scorecard's page lists the names that they read."
