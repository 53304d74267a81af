"""A survey from its folder to its report."""

import os
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import MANIFEST, slug, write_folder
from fluidfit.core.shipped import version
from fluidfit.core.workers import in_parallel
from fluidfit.models import registry
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.survey.journal import Journal
from fluidfit.workflows.survey.sets import survey_file
from fluidfit.workflows.survey.summary import outcome_of

PROPERTIES = ("density", "viscosity", "conductivity")
_SUFFIXES = (".xml", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls")


def default_folder(folder: Path) -> Path:
    return Path("reports") / slug(f"survey {folder.resolve().name}")


def survey(folder: Path, out: Path | None, properties: Sequence[str] = ()) -> Outcome:
    """Fit, and write the report into `out` if there is one. An unfinished survey there is taken up."""
    for name in properties:
        if name not in PROPERTIES:
            raise InputError(f"A survey has no form for {name!r}. {suggest(name, PROPERTIES)}")
    properties = sorted(set(properties or PROPERTIES))
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the data, or use `fluidfit fit`.")
    if out and out.resolve() == folder.resolve():
        raise InputError("The report cannot go into the surveyed folder itself. Choose another --out.")
    files = {path.relative_to(folder).as_posix(): path for path in _data_files(folder)}
    if not files:
        raise InputError(f"{folder} holds no data files ({', '.join(_SUFFIXES)}). Check the path.")
    states = {name: path.stat() for name, path in files.items()}
    program = f"{version()} {properties}"
    journal = Journal(out, {name: f"{program} {s.st_size} {s.st_mtime_ns}" for name, s in states.items()})
    # The largest go first, so that no core is left alone with one at the end.
    waiting = sorted(set(files) - set(journal.done), key=lambda name: (-states[name].st_size, name))
    _load_before_the_workers_start()
    for name, entries in in_parallel("Files", survey_file, [(files[name], name, properties) for name in waiting]):
        journal.add(name, entries)
    entries = [entry for name in sorted(files) for entry in journal.done[name]]
    outcome = outcome_of(folder.resolve().name, entries, len(files), len(files) - len(waiting))
    if out:
        write_folder(out, outcome.files(out))
    journal.discard()
    return outcome


def _data_files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        is_report = MANIFEST in names
        for name in names:
            path = Path(parent, name)
            is_ours = is_report and path.stem in ("survey", "coefficients", "deviations", "report")
            # Excel's lock files begin with ~$.
            if path.suffix.lower() in _SUFFIXES and not name.startswith((".", "~$")) and not is_ours and path.is_file():
                yield path


def _load_before_the_workers_start() -> None:
    registry.forms()
    import_module("lmfit")
