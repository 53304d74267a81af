"""The two jobs that start from a stored correlation and fit nothing: exporting it, and redrawing its figures."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from fluidfit.core import plugins
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug, write_file, write_folder
from fluidfit.core.notices import notices_to_json
from fluidfit.core.schema import Strict, checked, read_toml
from fluidfit.report.document import Document
from fluidfit.report.export._item import ExportItem, UnsuitedTargetError
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.saved import read_record
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome

_TARGETS = "fluidfit.report.export"


class _Figures(Strict):
    figures: list[FigureSpec]


def export(name: str, target: str, out: Path | None) -> Outcome:
    """Write the correlation `name` in the format `target`, to `out` or else to a file under reports/."""
    writer = plugins.plugin(_TARGETS, target, "target")
    item, path = ExportItem(catalogue.load(name)), catalogue.file_of(name)
    if path and path.suffix.lower() != ".toml":
        item = replace(item, summary=catalogue.read_result(path))
        if target == "latex":
            with suppress(InputError):  # without the points, only the table by isotherm is missing
                item = replace(item, record=read_record(path, item.correlation))
    with _missing_keys_reported(name):
        try:
            exported = writer.export(item)
        except UnsuitedTargetError as error:
            others = [f"--to {other}" for other in plugins.names(_TARGETS) if _can_export(other, item)]
            raise InputError(f"{error} Try {' or '.join(others) or '`fluidfit eval` for its values'}.") from error
    out = out or Path("reports") / (slug(catalogue.label_of(name)).replace("-", "_") + writer.SUFFIX)
    if out.is_dir():
        raise InputError(
            f"{out} is a folder. Give --out the name of a file, such as {out / 'correlation'}{writer.SUFFIX}."
        )
    if out.is_file() and not _is_export(out, writer.MARK):
        raise InputError(
            f"{out} already exists, and is not an earlier export of this kind. Move it, or choose another --out."
        )
    write_file(out, exported.content)
    notices = [*item.notices, *exported.notices]
    summary = {"file": str(out), "to": target, "warnings": notices_to_json(notices)}
    return Outcome(name, summary, Document(item.title, [f"Written: {out}", exported.usage], notices), page_file="")


def _can_export(target: str, item: ExportItem) -> bool:
    with suppress(InputError):
        return bool(plugins.plugin(_TARGETS, target, "target").export(item))
    return False


def _is_export(path: Path, mark: bytes) -> bool:
    """Tell whether the file may be overwritten, because it is empty or has the mark of an earlier export."""
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if not zipfile.is_zipfile(path):
            return not path.stat().st_size or mark in path.read_bytes()
        with zipfile.ZipFile(path) as workbook, workbook.open("xl/workbook.xml") as sheets:
            return mark in sheets.read(100_000)
    return False


def redraw(name: str, study: Path | None, out: Path | None) -> Outcome:
    """Draw the `[[figures]]` of `study`, or else of the study in the result's folder. Write them and the page."""
    from fluidfit.report.render.html import document_files
    from fluidfit.report.result.page import result_page

    path = catalogue.file_of(name)
    if path is None and os.path.isfile(own_study := Path(name, "study.toml")):  # noqa: PTH113
        raise InputError(
            f"{name} has no result.json. Only the report of one fit or one comparison can be redrawn. For this kind "
            f"of report, edit {own_study}, and give that file to `fluidfit run`."
        )
    if path is None:
        raise InputError(f"{name}: no saved result is there. Give a report folder, or its result.json.")
    catalogue.read_result(path)
    record = read_record(path, catalogue.load(name))
    if study is None and path.with_name("study.toml").is_file():
        study = path.with_name("study.toml")
        entries = read_toml(study).get("figures", [])
    elif study and not (entries := read_toml(study).get("figures", [])):
        raise InputError(f"{study} has no [[figures]]. Add one, with at least its name.")
    if study:
        figures = checked(_Figures, {"figures": entries}, study).figures
        record = replace(record, summary={**record.summary, "figures": [figure.model_dump() for figure in figures]})
    with _missing_keys_reported(name):
        files = document_files(result_page(record))
    folder = out or path.parent
    write_folder(folder, files, keep=True)
    paths = [str(folder / file) for file in files]
    return Outcome(name, {"files": paths}, Document("Redrawn, with no fit", paths), page_file="")


@contextmanager
def _missing_keys_reported(name: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise InputError(f"{name} is incomplete: it lacks {error}. Restore it, or run the fit again.") from error
