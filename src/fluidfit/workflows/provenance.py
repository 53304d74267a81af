"""What a viscosity study has read and has to warn of, and the outcome that this leads to."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from fluidfit.core.errors import InputError, Notice
from fluidfit.core.jsontext import json_text
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, form_of, lasting_warnings
from fluidfit.models.viscosity.ambient import positive_viscosities
from fluidfit.report.document import Block, Document, ReportTable
from fluidfit.report.result.tables import labelled
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.sources import Exclusion, Source, exclusion_reasons
from fluidfit.workflows.study import Study, study_file

Files = Callable[[Path], Mapping[str, bytes]]


@dataclass
class Provenance:
    study: Study | None = None
    origins: list[Origin] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)  # read besides the origins
    notices: list[Notice] = field(default_factory=list)
    left_out: list[dict[str, str]] = field(default_factory=list)
    succeeded: bool = True

    @property
    def synthetic(self) -> bool:
        return any(notice.code == "synthetic-data" for notice in self.notices)

    def pool(self, sources: Sequence[Source]) -> Pool:
        pool = gather(sources, ["viscosity"])
        positive_viscosities(pool.table)
        self.origins += pool.origins
        self.paths += pool.inputs
        self.notices += pool.notices
        self.left_out += map(asdict, pool.skipped)
        return pool

    def without(self, table: Table, exclusions: list[Exclusion]) -> Table:
        reasons = exclusion_reasons(table, exclusions)
        if all(reasons):
            raise InputError("The study excludes every point. Give each exclusion its rows or its 'where'.")
        self.left_out += [{"place": table.place(row), "reason": why} for row, why in enumerate(reasons) if why]
        return table.take(reasons == "")

    def leave_out(self, table: Table, mask: Any, reason: str) -> Table:
        """The table without points that cannot be used, which a warning counts and the summary lists."""
        places = [table.place(row) for row in mask.nonzero()[0].tolist()]
        self.left_out += [{"place": place, "reason": reason} for place in places]
        if places:
            more = f" and {len(places) - 1} more" * (len(places) > 1)
            self.notices.append(Notice("points-left-out", f"Not used, {reason}: {places[0]}{more}."))
        return table.take(~mask)

    def origin(self, origin: Origin) -> None:
        self.origins.append(origin)
        if origin.synthetic:
            self.notices.append(Notice("synthetic-data", f"{origin.name} is synthetic."))

    def file(self, path: Path, synthetic: bool = False) -> None:
        self.origin(Origin(path.name, hashlib.sha256(path.read_bytes()).hexdigest(), path, synthetic=synthetic))

    def correlation(self, name: str) -> Correlation:
        """A viscosity correlation, whose lasting warnings become the study's."""
        correlation = catalogue.load(name)
        form = form_of(correlation)
        if "viscosity" not in (form.measurand, *form.other_measurands):
            raise InputError(f"{name} gives {form.measurand}, not viscosity. Name a viscosity correlation.")
        if path := catalogue.file_of(name):
            self.file(path)
        self.notices += lasting_warnings(correlation)
        return correlation

    def warn(self, subject: str, notices: Iterable[Notice]) -> None:
        self.notices += [Notice(notice.code, f"{subject}: {notice.message}") for notice in notices]

    def summary(self, content: Mapping[str, Any]) -> dict[str, Any]:
        inputs = dict.fromkeys((origin.name, origin.sha256, origin.citation) for origin in self.origins)
        return {
            "format_version": 1,
            **({"kind": self.study.kind, "title": self.study.title} if self.study else {}),
            **content,
            "synthetic": self.synthetic,
            "inputs": [dict(zip(("name", "sha256", "citation"), entry, strict=True)) for entry in inputs],
            "left_out": self.left_out,
            "warnings": [asdict(notice) for notice in self._warnings()],
        }

    def outcome(
        self, title: str, summary: Mapping[str, Any], blocks: Sequence[Block], extra: Files | None = None
    ) -> Outcome:
        """Its report holds the summary, the page with its figures, the study file and what `extra` gives."""
        study = self.study
        record = "summary.json" if study else "reduction.json"

        def marked(text: str) -> str:
            return text if text.endswith(labelled("", summary)) else labelled(text, summary)

        shown = [
            replace(block, title=marked(block.title)) if isinstance(block, ReportTable) else block
            for block in blocks
            if not isinstance(block, ReportTable) or block.rows
        ]
        if self.left_out:
            shown.append(f"Points left out: {len(self.left_out)}. {record} lists each, with its reason.")
        document = Document(marked((study and study.title) or title), shown, self._warnings())

        def files(folder: Path) -> dict[str, bytes]:
            from fluidfit.report.render.html import document_files

            saved = {"study.toml": study_file(study, folder)} if study else {}
            further = extra(folder) if extra else {}
            return {record: json_text(summary).encode(), **document_files(document), **saved, **further}

        paths = [study and study._path, *self.paths, *(origin.path for origin in self.origins)]
        name = (study and study.name()) or title
        return Outcome(name, summary, document, files, [path for path in paths if path], self.succeeded, self.synthetic)

    def _warnings(self) -> list[Notice]:
        """Each once, and one for all that is synthetic."""
        notices = [notice for notice in dict.fromkeys(self.notices) if notice.code != "synthetic-data"]
        message = "This rests on synthetic data, which prove nothing about a real fluid or instrument."
        return notices + [Notice("synthetic-data", message)] * self.synthetic
