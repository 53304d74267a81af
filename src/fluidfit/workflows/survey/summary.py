"""The outcome of a survey: its CSV files, and the page that ranks the data sets."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.notices import SYNTHETIC, Notice, Notices, notices_to_json, synthetic_data
from fluidfit.report.document import Block, Document, Link
from fluidfit.report.tables import ReportTable, rounded_number, tabulate, text
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.survey.sets import Entry

COLUMNS = (
    *("doi", "block", "property", "fluid", "n", "aard", "rms", "max", "status"),
    *("bias", "scatter_ratio", "model", "warnings", "file", "sheet", "message", "excluded"),
)
_IDENTIFYING_COLUMNS = ("file", "sheet", "doi", "block", "property", "fluid", "model")
_ROWS_IN_TERMINAL = 10
_RANKING_NOTE = (
    "Deviations are d = 100 (measured - calculated) / measured. Scatter/u is their RMS in units of the stated "
    "standard uncertainty. If it is well above 1, the data are worse than stated or the form does not suit them. Sets "
    "that state no uncertainty come last. Where a file gives no coverage factor, k = 2 is assumed."
)
_COMPILER_NOTE = (
    " In files of the ThermoML Archive, the archive's compiler estimated the uncertainties, not the authors."
)


def outcome_of(name: str, entries: Sequence[Entry], file_count: int, resumed: int) -> Outcome:
    """Return the survey's outcome. `resumed` is the number of files that were finished before an interruption."""
    fitted = [entry for entry in entries if "model" in entry]
    ranked = sorted(fitted, key=lambda entry: (-(entry["scatter_ratio"] or 0), -(entry["rms"] or 0)))
    failed = [entry for entry in entries if entry["status"] not in ("ok", "skipped")]
    counts = Counter(entry["status"] for entry in entries)
    by_status = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    title = f"Survey of {name}"
    overview = f"{file_count} files, {len(fitted)} data sets fitted. By status: {by_status or 'nothing to fit'}."
    notices = _warnings(fitted, failed)

    def page() -> Document:
        ranking = _ranking("Data sets, by scatter against their stated uncertainty", ranked)
        return Document(title, [overview, ranking, _outlier_table(ranked), _failure_table(failed)], notices)

    blocks: list[Block] = [overview]
    if resumed:
        blocks.append(f"{resumed} files had already been fitted before the survey was interrupted.")
    blocks.append(_ranking("The largest scatter", ranked[:_ROWS_IN_TERMINAL], is_brief=True))
    summary = {
        "files": file_count,
        "resumed": resumed,
        "sets": [{key: entry.get(key) for key in COLUMNS} for entry in entries],
        "warnings": notices_to_json(notices),
    }
    return Outcome(
        name, summary, Document(title, blocks, notices), page=page, other_files=lambda _: _csv_files(entries, fitted)
    )


def _warnings(fitted: Sequence[Entry], failed: Sequence[Entry]) -> list[Notice]:
    notices = Notices()
    if failed:
        notices.warn("incomplete", f"{len(failed)} files or data sets gave no usable fit. The report says why.")
    if count := sum(bool(entry["excluded"]) for entry in fitted):
        message = f"In {count} of the data sets, points that are not liquid are left out."
        notices.warn("wrong-phase", f"{message} The columns 'excluded' and 'message' of survey.csv say which.")
    if synthetic_files := [entry["file"] for entry in fitted if SYNTHETIC in entry["warnings"].split()]:
        notices.add(synthetic_data(*synthetic_files))
    if count := sum("not-measured" in entry["warnings"].split() for entry in fitted):
        message = (
            f"{count} of the fitted data sets are not measurements. The column 'warnings' of survey.csv marks them."
        )
        notices.warn("not-measured", message)
    return list(notices)


def _csv_files(entries: Sequence[Entry], fitted: Sequence[Entry]) -> Mapping[str, bytes]:
    coefficients = (
        [*(entry[key] for key in _IDENTIFYING_COLUMNS), *coefficient]
        for entry in fitted
        for coefficient in json.loads(entry["coefficients"])
    )
    return {
        "survey.csv": csv_bytes(COLUMNS, ([entry.get(key) for key in COLUMNS] for entry in entries)),
        "coefficients.csv": csv_bytes([*_IDENTIFYING_COLUMNS, "name", "value", "u", "unit", "fixed"], coefficients),
    }


def _source(entry: Entry) -> str:
    """Return the data set's DOI as a link, or else its file, with its block or sheet."""
    if entry.get("block"):
        part = f", block {entry['block']}"
    elif entry.get("sheet"):
        part = f", {entry['sheet']}"
    else:
        part = ""
    doi = entry.get("doi")
    return Link(doi + part, f"https://doi.org/{doi}") if doi else entry["file"] + part


_SOURCE = text("Source", _source)
_FLUID = text("Fluid", lambda entry: entry["fluid"] or "")


def _ranking(title: str, ranked: Sequence[Entry], is_brief: bool = False) -> ReportTable:
    return tabulate(
        title,
        ranked,
        _SOURCE,
        _FLUID,
        text("Property", lambda entry: [entry["property"], *entry.get("kinds", ())]),
        text("n"),
        rounded_number("RMS/%", "rms"),
        rounded_number("Scatter/u", "scatter_ratio", digits=2),
        None if is_brief else text("Form", "model"),
        None if is_brief else text("Warnings", _shown_warning_codes),
        note=_RANKING_NOTE + (_COMPILER_NOTE if any(entry.get("is_u_from_compiler") for entry in ranked) else ""),
    )


def _shown_warning_codes(entry: Entry) -> list[str]:
    # Nearly every ThermoML file omits its coverage factor, so the table's note says that once for all.
    return [code for code in entry["warnings"].split() if code != "assumed-coverage"]


def _outlier_table(ranked: Sequence[Entry]) -> ReportTable:
    return tabulate(
        "Suspect points",
        ({**entry, "points": points} for entry in ranked for points in entry["suspects"]),
        _SOURCE,
        _FLUID,
        text("Points, with their deviations", "points"),
        note="Each of these deviates by more than the scatter of its data set explains. All were kept in the fits.",
    )


def _failure_table(failed: Sequence[Entry]) -> ReportTable:
    advice = "Fit it alone with `fluidfit fit` to see its warnings."
    return tabulate(
        "No usable fit",
        failed,
        _SOURCE,
        text("Status", "status"),
        text("Why", lambda entry: entry.get("message") or advice),
    )
