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
from fluidfit.workflows.sources import Exclusion, meets_conditions
from fluidfit.workflows.study import study_file

# The keys of a source that say how to read it. The copy of a DataFrame holds what was read, so it needs none of them.
_ALREADY_APPLIED = {"path", "stand_in", "fluid", "property", "block", "units", "sheet", "columns"}


def outcome_of(study: PointsStudy, record: Record, inputs: Sequence[Path], name: str, succeeded: bool) -> Outcome:
    def page() -> Document:
        from fluidfit.report.result.page import result_page

        return result_page(record)

    def other_files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.result.isentropic import isentropic_files
        from fluidfit.report.result.saved import POINTS_FILE, deviations_csv
        from fluidfit.report.result.workbook import result_workbook

        saved_study, copies = _with_copies(study, record, folder)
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


def _with_copies(study: PointsStudy, record: Record, folder: Path) -> tuple[PointsStudy, dict[str, bytes]]:
    """Return the study with each DataFrame replaced by a CSV file in the report, and the contents of those files."""
    sources, copies = [], {}
    places: dict[str, tuple[str, Mapping[int, list[int]]]] = {}
    for number, source in enumerate([*study.sources, *study.compare], 1):
        found = source.given_measurements()
        if found is not None and found.origin.path is None and not found.papers:
            name = f"data-{number}.csv"
            copies[name], new_rows = _as_csv(found)
            for entry in record.summary["inputs"]:
                if entry["sha256"] == found.origin.sha256 and source.label in (None, entry["name"]):
                    places.setdefault(entry["name"], (name, new_rows))
            properties = {dataset.property for dataset in found.datasets}
            keys = {"property": properties.pop() if len(properties) == 1 else None}
            keys |= source.model_dump(exclude=_ALREADY_APPLIED, exclude_defaults=True)
            source = type(source).model_validate({"path": str(folder.resolve() / name), **keys})
        sources.append(source)
    own = len(study.sources)
    if not copies:
        return study, copies
    rules = [moved for rule in study.exclude for moved in _rules_for_copies(rule, record, places)]
    return study.model_copy(update={"sources": sources[:own], "compare": sources[own:], "exclude": rules}), copies


def _rules_for_copies(
    rule: Exclusion, record: Record, places: Mapping[str, tuple[str, Mapping[int, list[int]]]]
) -> list[Exclusion]:
    """Return rules that exclude the same points from the copies, which have other names and other row numbers.

    `places` gives, for the name of each DataFrame, the name of its copy and the new rows of each old row.
    """
    if rule.source is None and not rule.rows:
        return [rule]
    matched = record.table.take(meets_conditions(record.table, rule) & (record.table.label("role") == "excluded"))
    names = list(dict.fromkeys(matched.label("source")))
    if not any(name in places for name in names):
        return [rule]
    rules = []
    for name in names:
        keys: dict[str, object] = {"source": name}
        if name in places:
            keys["source"], new_rows = places[name]
            keys["rows"] = [new for old in rule.rows for new in new_rows[old]] if rule.rows else None
        rules.append(rule.model_copy(update=keys))
    return rules


def _is_combined(found: Measurements, name: str) -> bool:
    """Tell whether the uncertainty of this column already includes the effect of the other columns."""
    labels = (d.table.label("combined" if d.property == name else f"combined {name}") for d in found.datasets)
    return any(map(any, labels))


def _as_csv(found: Measurements) -> tuple[bytes, dict[int, list[int]]]:
    """Return the data as CSV, and the rows that each of their rows has in it. One row of a grid has several."""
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
    new_rows: dict[int, list[int]] = {}
    for new, old in enumerate(table.label("row"), len(comments) + 2):
        new_rows.setdefault(old, []).append(new)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return csv_bytes(list(columns), rows, comments), new_rows
