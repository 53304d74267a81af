"""Running one shipped study, and what the scorecard keeps of it."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from fluidfit.core import supplied
from fluidfit.core.errors import ComputationError, InputError, MissingDataError
from fluidfit.core.files import slug, write_file, write_folder
from fluidfit.core.notices import Notice, for_reading, is_routine
from fluidfit.core.number_formats import concise
from fluidfit.core.shipped import version
from fluidfit.papers import shipped
from fluidfit.papers.claims import CheckResult, Judgement, calculate_check, judge, not_calculated, not_judged
from fluidfit.report.document import SavedFigure
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.outcome import Outcome, run_study
from fluidfit.workflows.study import read_study

_STORE = ".scorecard"  # a folder of the reports, with a file for each paper, so that a run can keep the others' rows


@dataclass
class StudyRun:
    """It is small, since it is sent back from a worker process, and stored."""

    name: str
    title: str
    judgements: list[Judgement] = field(default_factory=list)
    checks: list[CheckResult] = field(default_factory=list)
    failures: list[Notice] = field(default_factory=list)
    # The rest is filled in only if the study could be run.
    has_report: bool = False
    synthetic: bool = False
    warning_codes: list[str] = field(default_factory=list)
    figures: dict[str, SavedFigure] = field(default_factory=dict)
    tables: dict[str, ReportTable] = field(default_factory=dict)  # those of its report, by title
    coefficients: dict[str, str] = field(default_factory=dict)  # of a fit, each with its uncertainty
    deviations: list[dict[str, Any]] = field(default_factory=list)  # the statistics of each source and property

    @property
    def paper(self) -> str:
        return self.name.split("/")[0]


def run_shipped(name: str, path: Path, folder: Path | None) -> StudyRun:
    """Run a study and judge its claims. If `folder` is given, the study's report is written below it.

    A study that fails, as it may on a table that a user has supplied, does not stop the others.
    """
    study = read_study(path)
    run = StudyRun(name, study.title or name)

    def failure(error: Exception) -> str:
        message = _without_flags(str(error))
        run.failures.append(Notice("study-failed", f"{name} could not be run. {message}"))
        return message

    result: Outcome | MissingDataError
    files: Mapping[str, bytes] = {}
    try:
        result = run_study(study)
        if folder:
            files = _keep_results(run, result, folder / name)
    except supplied.NotSuppliedError:  # it names only the first
        result = supplied.not_supplied(shipped.missing_tables(study))
    except MissingDataError as error:
        result = error
    except (InputError, ComputationError) as error:
        result = MissingDataError(failure(error))
    if isinstance(result, Outcome) and folder and files:
        write_folder(folder / name, files, result.inputs)
    if isinstance(result, Outcome) and not result.succeeded:
        run.failures.append(Notice("not-converged", f"{name} failed. Run it alone with `fluidfit run` to see why."))

    def outcome() -> Outcome:
        if isinstance(result, MissingDataError):
            raise result
        return result

    for claim in study.claims:
        try:
            run.judgements.append(judge(name, claim, outcome))
        except (InputError, ComputationError) as error:
            run.judgements.append(not_judged(name, claim, failure(error)))
    for check in study.checks:
        try:
            run.checks.append(calculate_check(name, check, outcome))
        except (InputError, ComputationError) as error:
            run.checks.append(not_calculated(name, check, failure(error)))
    return run


def _without_flags(message: str) -> str:
    """Replace the reader's advice to give a flag, since `reproduce` has no flags for reading a table."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
    kept = [sentence for sentence in sentences[1:] if not re.search(r" --[a-z]", sentence)]
    if len(kept) == len(sentences) - 1:
        return message
    advice = (
        "Correct the file itself. Give each column a usual heading with its unit, such as T/K, p/MPa, "
        "viscosity/(mPa s) or conductivity/(W/(m K)). `fluidfit show FILE` says how a file is read."
    )
    return " ".join([sentences[0], *kept, advice])


def _keep_results(run: StudyRun, outcome: Outcome, folder: Path) -> dict[str, bytes]:
    """Put into `run` what the scorecard's page may show of the outcome. Return the files of its report."""
    from PIL import Image

    from fluidfit.report.render.figure_files import screen_width

    page = outcome.page() if outcome.page else outcome.document
    files = replace(outcome, page=lambda: page).files(folder)
    for picture in (block for block in page.blocks if isinstance(block, Picture)):
        file = f"figures/{slug(picture.name)}.png"
        with Image.open(io.BytesIO(files[file])) as image:
            width = screen_width(image.width / image.info["dpi"][0])
        run.figures[slug(picture.name)] = SavedFigure(f"{run.name}/{file}", picture.full_caption, width)
    run.has_report, run.synthetic = "report.html" in files, outcome.synthetic
    run.warning_codes = [notice.code for notice in for_reading(outcome.document.notices) if not is_routine(notice)]
    run.tables = {block.title: block for block in outcome.document.blocks if isinstance(block, ReportTable)}
    summary = outcome.summary
    if summary.get("kind") == "fit":
        run.coefficients = {
            name: concise(entry["value"], entry["u"]) + (" (fixed)" if entry["fixed"] else "")
            for name, entry in summary["coefficients"].items()
        }
    for entry in summary.get("comparisons") or summary.get("sources") or ():
        names = {"fluid": entry.get("fluid") or summary.get("fluid") or "", "property": entry["property"]}
        run.deviations.append({**names, "source": entry["source"], "role": entry.get("role"), **entry["statistics"]})
    return files


@dataclass
class _Stored:
    fluidfit_version: str
    checksums: dict[str, str]
    runs: list[StudyRun]


def store(paper: str, runs: Sequence[StudyRun], folder: Path) -> None:
    """Store the runs of one paper in the folder of the reports."""
    content = _Stored(version(), shipped.checksums(paper), list(runs))
    write_file(folder / _STORE / f"{paper}.json", TypeAdapter(_Stored).dump_json(content))


def stored(paper: str, folder: Path) -> list[StudyRun]:
    """Return the runs of one paper that this version of fluidfit has stored, or none if their input has changed."""
    try:
        found = TypeAdapter(_Stored).validate_json((folder / _STORE / f"{paper}.json").read_bytes())
    except (OSError, ValidationError):
        return []
    return found.runs if (found.fluidfit_version, found.checksums) == (version(), shipped.checksums(paper)) else []
