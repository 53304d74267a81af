"""The outcome of a fit or a comparison, and the files of its report folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.data.dataset import Measurements, Origin
from fluidfit.properties.quantities import quantity
from fluidfit.report.document import Document
from fluidfit.report.result.document import result_document
from fluidfit.report.result.record import Record
from fluidfit.report.result.references import reference_files
from fluidfit.workflows.display import all_points
from fluidfit.workflows.named_papers import with_papers_named
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import PointsStudy
from fluidfit.workflows.study import study_file


def outcome_of(study: PointsStudy, record: Record, inputs: Sequence[Path], name: str, succeeded: bool) -> Outcome:
    def page() -> Document:
        from fluidfit.report.result.page import result_page

        return result_page(record)

    def other_files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.result.isentropic import isentropic_files
        from fluidfit.report.result.saved import POINTS_FILE, deviations_csv
        from fluidfit.report.result.workbook import result_workbook

        saved_study, copies = _with_copies(study, folder)
        saved_study = with_papers_named(saved_study, _papers(record))
        return {
            POINTS_FILE: deviations_csv(record),
            "report.xlsx": result_workbook(record),
            "study.toml": study_file(saved_study, folder),
            **isentropic_files(record),
            **reference_files(record.summary),
            **copies,
        }

    return Outcome(
        name,
        record.summary,
        result_document(record),
        summary_file="result.json",
        page=page,
        other_files=other_files,
        inputs=inputs,
        succeeded=succeeded,
        record=record,
    )


def _papers(record: Record) -> list[Origin]:
    inputs = (entry for entry in record.summary["inputs"] if entry.get("literature"))
    return [
        Origin(entry["name"], entry["sha256"], doi=entry["doi"], literature=entry["literature"]) for entry in inputs
    ]


def _with_copies(study: PointsStudy, folder: Path) -> tuple[PointsStudy, dict[str, bytes]]:
    """Return the study with each DataFrame replaced by a CSV file in the report, and the contents of those files."""
    sources, copies = [], {}
    for number, source in enumerate([*study.sources, *study.compare], 1):
        found = source.given_measurements()
        if found is not None and found.origin.path is None and not found.papers:
            copies[name := f"data-{number}.csv"] = _as_csv(found)
            properties = {dataset.property for dataset in found.datasets}
            keys = {"property": properties.pop() if len(properties) == 1 else None}
            keys |= source.model_dump(include={"extrapolate"})
            source = type(source).model_validate({"path": str(folder.resolve() / name), **keys})
        sources.append(source)
    own = len(study.sources)
    return (study.model_copy(update={"sources": sources[:own], "compare": sources[own:]}) if copies else study), copies


def _is_combined(found: Measurements, name: str) -> bool:
    """Tell whether the uncertainty of this column already includes the effect of the other columns."""
    labels = (d.table.label("combined" if d.property == name else f"combined {name}") for d in found.datasets)
    return any(map(any, labels))


def _as_csv(found: Measurements) -> bytes:
    # A row with two properties is in two data sets, and is written once.
    table = all_points(found)
    labels = [table.label(name) for name in ("row", "fluid", "phase")]
    keys = list(zip(*labels, *(table[name] for name in ("T", "p") if name in table), strict=True))
    first_rows: dict[tuple[object, ...], int] = {}
    for index, key in enumerate(keys):
        first_rows.setdefault(key, index)
    table = table.take(np.array(list(first_rows.values())))
    columns = {name: table.label(name) for name in ("fluid", "phase", "kind") if any(table.label(name))}
    for pattern, group in (("{}", table.values), ("u({})", table.u)):
        for name, column in group.items():
            known = quantity(name)
            is_combined = group is table.u and _is_combined(found, name)
            columns[
                ("u_c({})" if is_combined else pattern).format(known.symbol)
                + (f"/({known.si_unit})" if known.si_unit else "")
            ] = column
    comments = ["synthetic: as the DataFrame said"] if found.origin.synthetic else []
    return csv_bytes(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True), comments)
