"""Running a survey: finding the data files, fitting them on every core, and writing the report."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import MANIFEST, slug, write_folder
from fluidfit.core.shipped import version
from fluidfit.core.workers import in_parallel
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.survey.journal import Journal
from fluidfit.workflows.survey.sets import DEFAULT_PROPERTIES, survey_file
from fluidfit.workflows.survey.summary import outcome_of

_SUFFIXES = (".xml", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def default_folder(folder: Path) -> Path:
    return Path("reports") / slug(f"survey {folder.resolve().name}")


def survey(folder: Path, out: Path | None, properties: Sequence[str] = (), model: str | None = None) -> Outcome:
    """Fit the data sets under `folder`, and write the report into `out` unless that is None.

    `model` is "auto", or None for the form that `fit` takes by itself.
    If `out` holds an interrupted survey, it is continued.
    """
    for name in properties:
        if name not in PROPERTIES:
            raise InputError(f"Unknown property {name!r}. {suggest(name, PROPERTIES)}")
    properties = sorted(set(properties or DEFAULT_PROPERTIES))
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the data, or use `fluidfit fit`.")
    if out and out.resolve() == folder.resolve():
        raise InputError("The report cannot go into the surveyed folder itself. Choose another --out.")
    journal, resumed = _fit_files(folder, out, properties, model)
    entries = [entry for name in sorted(journal.done) for entry in journal.done[name]]
    outcome = outcome_of(folder.resolve().name, entries, len(journal.done), resumed)
    if out:
        # The page is finished first, so that the CSV files can use the memory that its tables needed.
        page = replace(outcome, other_files=None).files(out)
        write_folder(out, replace(outcome, page_file="").files(out) | page)
    journal.discard()
    return outcome


def _fit_files(folder: Path, out: Path | None, properties: Sequence[str], model: str | None) -> tuple[Journal, int]:
    """Return the journal with the entries of every file, and the number of files that it had already."""
    files = {path.relative_to(folder).as_posix(): path for path in _data_files(folder)}
    if not files:
        raise InputError(f"{folder} holds no data files ({', '.join(_SUFFIXES)}). Check the path.")
    file_stats = {name: path.stat() for name, path in files.items()}
    program = f"{version()} {properties} {model}"
    journal = Journal(out, {name: f"{program} {s.st_size} {s.st_mtime_ns}" for name, s in file_stats.items()})
    # The largest files go first, so that the other cores do not wait for one of them at the end.
    waiting = sorted(set(files) - set(journal.done), key=lambda name: (-file_stats[name].st_size, name))
    import_module("lmfit")  # once here, so that each worker does not have to import it
    jobs = [(files[name], name, properties, model) for name in waiting]
    for name, entries in in_parallel("Files", survey_file, jobs):
        journal.add(name, entries)
    return journal, len(files) - len(waiting)


def _data_files(folder: Path) -> Iterator[Path]:
    """Yield the files that may hold data. Hidden files and the tables of fluidfit's own reports are left out."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        is_report = MANIFEST in names
        for name in names:
            path = Path(parent, name)
            is_output = is_report and path.stem in ("survey", "coefficients", "deviations", "report")
            is_hidden = name.startswith((".", "~$"))  # Excel's lock files begin with ~$
            if path.suffix.lower() in _SUFFIXES and not is_hidden and not is_output and path.is_file():
                yield path
