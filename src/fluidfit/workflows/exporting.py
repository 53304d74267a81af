"""The two jobs that start from a stored correlation and fit nothing: exporting it, and redrawing its figures."""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from fluidfit.core import plugins
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug, write_file, write_folder
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.schema import Strict, checked, read_toml
from fluidfit.models.correlation import Correlation, lasting_warnings, summary_and_points
from fluidfit.report.document import Document
from fluidfit.report.export._item import Exported, ExportItem, UnsuitedTargetError
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.record import Record
from fluidfit.report.result.saved import read_record
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome

_TARGETS = "fluidfit.report.export"


class _Figures(Strict):
    figures: list[FigureSpec]


def export(name: str, target: str, out: Path | None) -> Outcome:
    """Write the correlation `name` in the format `target`, to `out` or else to a file under reports/."""
    writer = plugins.plugin(_TARGETS, target, "target")
    item = _item(catalogue.load(name), target)
    with _missing_keys_reported(name):
        exported = _exported(item, target, "--to {}", "`fluidfit eval`")
    out = out or Path("reports") / (slug(catalogue.label_of(name)).replace("-", "_") + writer.SUFFIX)
    _write(exported, writer, out, "--out")
    notices = [*item.notices, *exported.notices]
    summary = {"file": str(out), "to": target, "warnings": notices_to_json(notices)}
    return Outcome(name, summary, Document(item.title, [f"Written: {out}", exported.usage], notices), page_file="")


def export_correlation(correlation: Correlation, target: str, path: Path) -> list[Notice]:
    """Do the work of `Correlation.export`. Return the warnings that the caller should get."""
    target = str(target).lower()
    writer = plugins.plugin(_TARGETS, target, "target")
    item = _item(correlation, target)
    with _missing_keys_reported("The correlation's result.json"):
        exported = _exported(item, target, "to={!r}", "calling the correlation")
    _write(exported, writer, path, "path")
    # As in an evaluation: the fit's other warnings are in its result and in the file.
    return list(dict.fromkeys([*lasting_warnings(correlation), *exported.notices]))


def _item(correlation: Correlation, target: str) -> ExportItem:
    summary, points = summary_and_points(correlation)
    item = ExportItem(correlation, summary or {})
    if isinstance(points, Record):
        return replace(item, summary=json.loads(json_text(item.summary)), record=points)
    if isinstance(points, Path) and target == "latex":
        with suppress(InputError):  # without the points, only the table by isotherm is missing
            if catalogue.read_result(points) == summary:  # a later fit may have replaced the folder
                return replace(item, record=read_record(points, correlation))
    return item


def _exported(item: ExportItem, target: str, spelling: str, evaluation: str) -> Exported:
    """Return the export. An error names the other targets in the caller's `spelling`, or else `evaluation`."""
    try:
        exported: Exported = plugins.plugin(_TARGETS, target, "target").export(item)
    except UnsuitedTargetError as error:
        others = [spelling.format(other) for other in plugins.names(_TARGETS) if _can_export(other, item)]
        raise InputError(f"{error} Try {' or '.join(others) or f'{evaluation} for its values'}.") from error
    return exported


def _write(exported: Exported, writer: ModuleType, out: Path, argument: str) -> None:
    if out.is_dir():
        raise InputError(
            f"{out} is a folder. Give {argument} the name of a file, such as {out / 'correlation'}{writer.SUFFIX}."
        )
    if out.is_file() and not _is_export(out, writer.MARK):
        raise InputError(
            f"{out} already exists, and is not an earlier export of this kind. Move it, or choose another {argument}."
        )
    write_file(out, exported.content)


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
