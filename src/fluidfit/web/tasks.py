"""What the page can ask a worker to do. Each task takes JSON, and returns JSON."""

import io
import json
import secrets
import tomllib
import zipfile
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from fluidfit import features
from fluidfit.core import plugins, schema
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug, write_folder
from fluidfit.core.schema import checked, read_toml
from fluidfit.core.shipped import FITS
from fluidfit.report.figures import Picture
from fluidfit.report.render.html import fragment_html, warnings_html
from fluidfit.web import budget_view, fit_view, reading_view, workspace
from fluidfit.workflows.evaluation import evaluate_grid
from fluidfit.workflows.exporting import export
from fluidfit.workflows.outcome import Outcome, run_study

Json = dict[str, Any]


def _shipped() -> dict[str, Path]:
    paths = [*sorted(FITS.glob("studies/*/*.toml")), *sorted(FITS.glob("budgets/*.toml"))]
    return {path.relative_to(FITS).with_suffix("").as_posix(): path for path in paths}


def catalogue() -> Json:
    """Return what the page offers: the forms, the published correlations, and the studies that come with fluidfit."""
    examples = []
    for name, path in _shipped().items():
        content, group = read_toml(path), path.parent.name
        if content.get("kind", "fit") in workspace.KINDS:
            paper = FITS / "papers" / f"{group}.toml"
            heading = read_toml(paper)["title"] if paper.is_file() else "Uncertainty budgets"
            examples.append({"name": name, "title": content.get("title", path.stem), "group": heading})
    return {"examples": examples, **fit_view.choices(), **reading_view.choices()}


def open_example(name: str) -> Json:
    token = schema.only_folder.set(None)  # the studies that come with fluidfit name its own data sets
    try:
        return {**workspace.opened_by_user(Path.cwd(), str(_shipped()[name])), "remarks": []}
    finally:
        schema.only_folder.reset(token)


def open_uploads(paths: list[str], is_budget: bool = False) -> Json:
    return workspace.opened_from_uploads(Path.cwd(), paths, is_budget)


@lru_cache(maxsize=2)  # the report is usually asked for right after the fit
def _outcome(text: str) -> Outcome:
    study = json.loads(text)
    if (kind := study.get("kind", "fit")) not in workspace.KINDS or {"claims", "checks"} & set(study):
        raise InputError("The workbench shows fits, comparisons and budgets. Run other studies with `fluidfit run`.")
    if kind == "budget":
        study = budget_view.with_changes_applied(study)
    return run_study(checked(features.load(features.STUDY_KINDS, kind, "kind of study").Spec, study))


def run(study: Json) -> Json:
    outcome = _outcome(json.dumps(study))
    return fit_view.view(outcome) if outcome.record else budget_view.view(outcome, study)


def tables(study: Json) -> Json:
    return fit_view.tables(_outcome(json.dumps(study)))


def report(study: Json) -> Json:
    """Write the report folder, with the study and its data in one zip file. Return the addresses of the files."""
    outcome = _outcome(json.dumps(study))
    folder = Path.cwd() / workspace.REPORTS / secrets.token_hex(6)
    files = outcome.files(folder)
    saved = files.pop("study.toml")
    study_files = _with_its_files(saved, folder)
    write_folder(folder / "report", files)
    write_folder(folder / "packed", {"study.zip": _zipped(study_files), "report.zip": _zipped(files | study_files)})
    page = outcome.page() if outcome.page else outcome.document
    captions = {slug(block.name): block.caption for block in page.blocks if isinstance(block, Picture)}
    names = [Path(name).stem for name in files if name.endswith(".png")]
    return {
        "folder": folder.relative_to(Path.cwd()).as_posix(),
        "name": slug(outcome.name),
        "files": list(files),
        "figures": [{"name": name, "caption": captions.get(name, "")} for name in names],
    }


def _with_its_files(study: bytes, folder: Path) -> dict[str, bytes]:
    """Return the study and each file that it names, by their paths in a folder that holds them all."""
    files: dict[str, bytes] = {}

    def packed(text: str) -> str:
        path = (folder / text).resolve()
        if not (path.is_relative_to(Path.cwd() / workspace.FILES) and path.is_file()):
            return text
        # A source is called after its file, so a second file of that name goes into a folder of its own.
        content, name = path.read_bytes(), f"data/{path.name}"
        name = name if files.get(name, content) == content else f"data/{path.parent.name}/{path.name}"
        files[name] = content
        return name

    content = workspace.with_locations(tomllib.loads(study.decode()), packed)
    return {"study.toml": tomli_w.dumps(content).encode(), **files}


def _zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def _result_file(folder: str) -> Path:
    path = (Path.cwd() / folder / "report" / "result.json").resolve()
    if not (path.is_relative_to(Path.cwd() / workspace.REPORTS) and path.is_file()):
        raise InputError("This report no longer exists. Reload the page.")
    return path


def exported(folder: str, target: str) -> Json:
    result, suffix = _result_file(folder), plugins.plugin("fluidfit.report.export", target, "target").SUFFIX
    path = result.parents[1] / slug(target) / f"correlation{suffix}"
    notices = export(str(result), target, path).document.notices
    return {"file": path.relative_to(Path.cwd()).as_posix(), "warnings": warnings_html(notices)}


def values(folder: str, typed: Mapping[str, str]) -> Json:
    document = evaluate_grid(str(_result_file(folder)), typed, "").document
    return {"html": warnings_html(document.notices) + fragment_html(document.shown_blocks)}


TASKS: Mapping[str, Callable[..., Json]] = {
    task.__name__: task
    for task in (catalogue, open_example, open_uploads, reading_view.inspect, run, tables, report, exported, values)
}
