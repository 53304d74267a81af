"""The report folder of a fit or a comparison, with the study file that repeats it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.data.dataset import Measurements
from fluidfit.data.table import concatenate
from fluidfit.properties.quantities import quantity
from fluidfit.report.result.document import result_document
from fluidfit.report.result.record import Record
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import PointsStudy
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import study_file


def outcome_of(study: PointsStudy, record: Record, inputs: Sequence[Path], name: str, succeeded: bool) -> Outcome:
    def files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.result.files import report_files

        saved, copies = _with_copies(study, folder)
        return {**report_files(record), **copies, "study.toml": study_file(saved, folder)}

    summary = record.summary
    return Outcome(
        name, summary, result_document(record), page_file="", other_files=files, inputs=inputs, succeeded=succeeded
    )


def _with_copies(study: PointsStudy, folder: Path) -> tuple[PointsStudy, dict[str, bytes]]:
    """A DataFrame has no file for the study to name, so the report holds a copy."""
    sources, copies = [], {}
    for number, source in enumerate(study.sources, 1):
        found = source._measurements
        if found is not None and found.origin.path is None:
            copies[name := f"data-{number}.csv"] = _as_csv(found)
            only = {dataset.property for dataset in found.datasets}
            source = Source(path=str(folder.resolve() / name), property=only.pop() if len(only) == 1 else None)
        sources.append(source)
    return (study.model_copy(update={"sources": sources}) if copies else study), copies


def _as_csv(found: Measurements) -> bytes:
    # Each property of one table is a data set with the same rows.
    table = concatenate([dataset.table for dataset in found.datasets])
    keys = list(
        zip(table.label("row"), table.label("fluid"), *(table[n] for n in ("T", "p") if n in table), strict=True)
    )
    table = table.take(np.sort(list({key: index for index, key in reversed(list(enumerate(keys)))}.values())))
    columns = {name: table.label(name) for name in ("fluid", "phase", "kind") if any(table.label(name))}
    for pattern, group in (("{}", table.values), ("u({})", table.u)):
        for name, column in group.items():
            known = quantity(name)
            columns[pattern.format(known.symbol) + (f"/({known.si_unit})" if known.si_unit else "")] = column
    comments = ["synthetic: as the DataFrame said"] if found.origin.synthetic else []
    return csv_bytes(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True), comments)
