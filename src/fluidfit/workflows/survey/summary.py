"""What a survey found: its tables, and the page that ranks the data sets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.number_formats import significant
from fluidfit.fitting.health import listed_outliers
from fluidfit.report.document import Block, Document, Link
from fluidfit.report.tables import ReportTable
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.survey.sets import Entry

COLUMNS = (
    *("doi", "block", "property", "fluid", "n", "aard", "rms", "max", "status"),
    *("bias", "scatter_ratio", "model", "warnings", "file", "sheet", "message"),
)
_WHICH_SET = ("file", "sheet", "doi", "block", "property", "fluid", "model")
_IN_TERMINAL = 10
_RANKING = (
    "Deviations are d = 100 (measured - calculated) / measured. Scatter/u is their RMS in units of the stated "
    "standard uncertainty: well above 1, the data or the form are worse than claimed. Sets that state none come last. "
    "Where a file gives no coverage factor, k = 2 is assumed."
)


def outcome_of(name: str, entries: Sequence[Entry], file_count: int, resumed: int) -> Outcome:
    fitted = [entry for entry in entries if "model" in entry]
    ranked = sorted(fitted, key=lambda entry: (-(entry["scatter_ratio"] or 0), -(entry["rms"] or 0)))
    troubled = [entry for entry in entries if entry["status"] not in ("ok", "skipped")]
    counts = Counter(entry["status"] for entry in entries)
    tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    head = f"{file_count} files, {len(fitted)} data sets fitted. By status: {tally or 'nothing to fit'}."
    notices = []
    if troubled:
        notices.append(
            Notice("incomplete", f"{len(troubled)} files or data sets gave no sound fit; the report says why.")
        )
    if any("synthetic-data" in entry["warnings"] for entry in fitted):
        notices.append(Notice("synthetic-data", "Some sets are synthetic, and are marked so in their warnings."))

    def files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.render.html import document_files

        blocks: list[Block] = [head, _ranking("Data sets, by scatter against their stated uncertainty", ranked)]
        blocks += [grid for grid in (_suspects(ranked), _troubles(troubled)) if grid.rows]
        coefficients = (
            [*(entry[key] for key in _WHICH_SET), *coefficient]
            for entry in fitted
            for coefficient in entry["coefficients"]
        )
        return {
            "survey.csv": csv_bytes(COLUMNS, ([entry.get(key) for key in COLUMNS] for entry in entries)),
            "coefficients.csv": csv_bytes([*_WHICH_SET, "name", "value", "u", "unit", "fixed"], coefficients),
            **document_files(Document(f"Survey of {name}", blocks, notices)),
        }

    shown: list[Block] = [head, *[f"{resumed} files were done already, before an interruption."] * bool(resumed)]
    shown += [_ranking("The largest scatter", ranked[:_IN_TERMINAL], is_brief=True)] * bool(ranked)
    summary = {
        "files": file_count,
        "resumed": resumed,
        "sets": [{key: entry.get(key) for key in COLUMNS} for entry in entries],
        "warnings": notices_to_json(notices),
    }
    return Outcome(name, summary, Document(f"Survey of {name}", shown, notices), page_file="", other_files=files)


def _source(entry: Entry) -> str:
    part = f", block {entry['block']}" if entry.get("block") else f", {entry['sheet']}" if entry.get("sheet") else ""
    doi = entry.get("doi")
    return Link(doi + part, f"https://doi.org/{doi}") if doi else entry["file"] + part


def _ranking(title: str, ranked: Sequence[Entry], is_brief: bool = False) -> ReportTable:
    header = ["Source", "Fluid", "Property", "n", "RMS/%", "Scatter/u", "Form", "Warnings"]
    rows = [
        [
            *(_source(entry), entry["fluid"] or "", entry["property"], str(entry["n"])),
            *(significant(entry["rms"]), significant(entry["scatter_ratio"], 2), entry["model"], _of_the_fit(entry)),
        ]
        for entry in ranked
    ]
    width = 6 if is_brief else len(header)
    return ReportTable(title, header[:width], [row[:width] for row in rows], _RANKING)


def _of_the_fit(entry: Entry) -> str:
    """Nearly every ThermoML file leaves its coverage factor to be assumed, which the note says once."""
    return ", ".join(code for code in entry["warnings"].split() if code != "assumed-coverage")


def _suspects(ranked: Sequence[Entry]) -> ReportTable:
    rows = [[_source(e), e["fluid"] or "", listed_outliers(message)] for e in ranked for message in e["suspects"]]
    note = "Each is far from its fit, for the scatter of the rest of its set. All were kept in the fits."
    return ReportTable("Suspect points", ["Source", "Fluid", "Points, with their deviations"], rows, note)


def _troubles(troubled: Sequence[Entry]) -> ReportTable:
    told = "Fit it alone with `fluidfit fit` to see its warnings."
    rows = [[_source(entry), entry["status"], entry.get("message", told)] for entry in troubled]
    return ReportTable("No sound fit", ["Source", "Status", "Why"], rows)
