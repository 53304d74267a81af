"""The record that a study or a reduction keeps as it works: what it read, what it left out, and its warnings."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notices, is_synthetic, notices_to_json, synthetic_data
from fluidfit.core.schema import synthetic_label
from fluidfit.data.dataset import Origin
from fluidfit.data.reader import Columns
from fluidfit.data.table import Table
from fluidfit.report.document import Block, Document, labelled_synthetic
from fluidfit.report.result.references import ARCHIVE_LIMITS
from fluidfit.workflows.named_papers import with_papers_named
from fluidfit.workflows.outcome import Files, Outcome
from fluidfit.workflows.pool import Pool
from fluidfit.workflows.sources import Exclusion, exclusion_reasons
from fluidfit.workflows.study import Study


@dataclass
class Provenance:
    study: Study | None = None  # None for `fluidfit reduce`, which has no study file
    origins: list[Origin] = field(default_factory=list)
    other_paths: list[Path] = field(default_factory=list)  # files that were read, and that the summary does not list
    notices: Notices = field(default_factory=Notices)
    left_out: list[dict[str, str]] = field(default_factory=list)  # the place and the reason of each point
    succeeded: bool = True

    @property
    def synthetic(self) -> bool:
        return is_synthetic(self.notices)

    @property
    def paths(self) -> list[Path]:
        """Every file that was read."""
        paths = [self.study and self.study.file, *self.other_paths, *(origin.path for origin in self.origins)]
        return [path for path in paths if path]

    def add_origin(self, origin: Origin) -> None:
        self.origins.append(origin)
        if origin.synthetic:
            self.notices.add(synthetic_data(origin.name))

    def add_file(self, path: Path, synthetic: bool = False) -> None:
        """Record an input that holds no measurements, such as a file of constants."""
        synthetic = synthetic or bool(synthetic_label(path))
        self.add_origin(Origin(path.name, hashlib.sha256(path.read_bytes()).hexdigest(), path, synthetic=synthetic))

    def add_columns(self, columns: Columns) -> None:
        """Record a table of raw readings, with its warnings and its skipped rows."""
        self.add_origin(columns.origin)
        self.notices.extend(columns.notices)
        self.left_out += map(asdict, columns.skipped)

    def add_pool(self, pool: Pool) -> None:
        """Record the sources of pooled data, with their warnings and their skipped rows."""
        self.origins += pool.origins
        self.other_paths += pool.inputs
        self.notices.extend(pool.notices)
        self.left_out += map(asdict, pool.skipped)

    def exclude(self, table: Table, exclusions: list[Exclusion]) -> Table:
        """Return the table without the points that the study file excludes, and record them."""
        reasons = exclusion_reasons(table, exclusions)
        if all(reasons):
            raise InputError("The study excludes every point. Limit each [[exclude]] entry with 'rows' or 'where'.")
        self.left_out += [{"place": table.place(row), "reason": why} for row, why in enumerate(reasons) if why]
        return table.take(reasons == "")

    def leave_out(self, table: Table, unusable: Array, reason: str) -> Table:
        """Return the table without the points that cannot be used. Record them, and warn of them."""
        places = [table.place(row) for row in unusable.nonzero()[0].tolist()]
        self.left_out += [{"place": place, "reason": reason} for place in places]
        if places:
            more = f" and {len(places) - 1} more" if len(places) > 1 else ""
            self.notices.warn("points-left-out", f"Not used, {reason}: {places[0]}{more}.", places=places)
        return table.take(~unusable)

    def summary(self, results: Mapping[str, Any]) -> dict[str, Any]:
        """Return `results` with the inputs, the points left out and the warnings, as `--json` prints them."""
        inputs = dict.fromkeys((origin.name, origin.sha256, origin.citation) for origin in self.origins)
        return {
            "format_version": 1,
            **({"kind": self.study.kind, "title": self.study.title} if self.study else {}),
            **results,
            "synthetic": self.synthetic,
            "inputs": [dict(zip(("name", "sha256", "citation"), entry, strict=True)) for entry in inputs],
            "left_out": self.left_out,
            "warnings": notices_to_json(self.notices),
        }

    def outcome(
        self, title: str, summary: Mapping[str, Any], blocks: Sequence[Block], other_files: Files | None = None
    ) -> Outcome:
        """Return the outcome. `title` is used where the study file gives none."""
        study = self.study
        summary_file = "summary.json" if study else "reduction.json"
        if self.left_out:
            blocks = [*blocks, f"Points left out: {len(self.left_out)}. {summary_file} lists each, with its reason."]
        if any(origin.literature for origin in self.origins):
            blocks = [*blocks, ARCHIVE_LIMITS]
        document = Document((study and study.title) or title, blocks, list(self.notices))
        return Outcome(
            (study and study.name()) or title,
            summary,
            labelled_synthetic(document) if self.synthetic else document,
            summary_file,
            study=with_papers_named(study, self.origins),
            other_files=other_files,
            inputs=self.paths,
            succeeded=self.succeeded,
        )
