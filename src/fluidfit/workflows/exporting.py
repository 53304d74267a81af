"""What is made from a stored correlation with no fit: an export, or its figures once more."""

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fluidfit.core import plugins
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug, write_file, write_folder
from fluidfit.core.notices import notices_to_json
from fluidfit.core.schema import Strict, checked, read_toml
from fluidfit.report.document import Document
from fluidfit.report.export._item import ExportItem, UnsuitedTargetError
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.saved import saved_record
from fluidfit.workflows import catalogue

_TARGETS = "fluidfit.report.export"


@dataclass(frozen=True)
class Made:
    summary: Mapping[str, Any]
    document: Document


class _Figures(Strict):
    figures: list[FigureSpec]


def export(name: str, target: str, out: Path | None) -> Made:
    writer = plugins.plugin(_TARGETS, target, "target")
    subject, path = ExportItem(catalogue.load(name)), catalogue.file_of(name)
    if path and path.suffix.lower() != ".toml":
        subject = replace(subject, summary=catalogue.read_result(path))
        if target == "latex":
            with suppress(InputError):  # the points add the table by isotherm, and are not needed
                subject = replace(subject, record=saved_record(path, subject.correlation))
    with _whole(name):
        try:
            exported = writer.export(subject)
        except UnsuitedTargetError as error:
            others = [f"--to {other}" for other in plugins.names(_TARGETS) if _holds(other, subject)]
            raise InputError(f"{error} Try {' or '.join(others) or '`fluidfit eval` for its values'}.") from error
    out = out or Path("reports") / (slug(catalogue.label_of(name)).replace("-", "_") + writer.SUFFIX)
    if out.is_dir():
        raise InputError(
            f"{out} is a folder. Give --out the name of a file, such as {out / 'correlation'}{writer.SUFFIX}."
        )
    if out.is_file() and not _is_export(out, writer.MARK):
        raise InputError(
            f"{out} is there already, and is no such export of fluidfit's. Move it, or choose another --out."
        )
    write_file(out, exported.content)
    notices = [*subject.notices, *exported.notices]
    summary = {"file": str(out), "to": target, "warnings": notices_to_json(notices)}
    return Made(summary, Document(subject.title, [f"Written: {out}", exported.usage], notices))


def _holds(target: str, subject: ExportItem) -> bool:
    with suppress(InputError):
        return bool(plugins.plugin(_TARGETS, target, "target").export(subject))
    return False


def _is_export(path: Path, mark: bytes) -> bool:
    """Whether nothing is lost with this file: it is empty, or bears the mark of an earlier export."""
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if not zipfile.is_zipfile(path):
            return not path.stat().st_size or mark in path.read_bytes()
        with zipfile.ZipFile(path) as workbook, workbook.open("xl/workbook.xml") as sheets:
            return mark in sheets.read(100_000)
    return False


def redraw(name: str, study: Path | None, out: Path | None) -> Made:
    """Draw the `[[figures]]` of `study`, or of the study beside the result, and write the page that shows them."""
    from fluidfit.report.render.html import document_files
    from fluidfit.report.result.page import result_page

    path = catalogue.file_of(name)
    if path is None:
        raise InputError(f"{name}: no saved result is there. Give a report folder, or its result.json.")
    catalogue.read_result(path)
    record = saved_record(path, catalogue.load(name))
    if study is None and path.with_name("study.toml").is_file():
        study = path.with_name("study.toml")
        entries = read_toml(study).get("figures", [])
    elif study and not (entries := read_toml(study).get("figures", [])):
        raise InputError(f"{study} has no [[figures]]. Add one, with at least its name.")
    if study:
        figures = checked(_Figures, {"figures": entries}, study).figures
        record = replace(record, summary={**record.summary, "figures": [figure.model_dump() for figure in figures]})
    with _whole(name):
        files = document_files(result_page(record))
    folder = out or path.parent
    write_folder(folder, files, keep=True)
    written = [str(folder / file) for file in files]
    return Made({"files": written}, Document("Redrawn, with no fit", written))


@contextmanager
def _whole(name: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise InputError(f"{name} is incomplete: it lacks {error}. Restore it, or run the fit again.") from error
