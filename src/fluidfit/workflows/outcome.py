"""What every study and command ends with, and the files of its report folder."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fluidfit import features
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import is_synthetic
from fluidfit.report.document import Document

if TYPE_CHECKING:
    from fluidfit.report.result.record import Record
    from fluidfit.workflows.study import Study

# Given the folder that the files will be in, return their contents by name.
Files = Callable[[Path], Mapping[str, bytes]]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A command's result. Nothing is drawn or written until `files` is called."""

    name: str  # of the default folder under reports/
    summary: Mapping[str, Any]  # what --json prints
    document: Document  # what the terminal shows, with the warnings
    summary_file: str = ""  # the file that stores the summary, if any does
    page_file: str = "report.html"  # the file that shows the document; "" for none
    page: Callable[[], Document] | None = None  # builds the page's document, where it says more than the terminal
    study: Study | None = None  # saved as study.toml, so that the report can be made again
    other_files: Files | None = None
    inputs: Sequence[Path] = ()  # the files that were read, which a report never overwrites
    succeeded: bool = True  # False gives exit status 1, after everything has been shown and written
    record: Record | None = None  # of a fit or a comparison

    @property
    def synthetic(self) -> bool:
        return is_synthetic(self.document.notices)

    def files(self, folder: Path) -> dict[str, bytes]:
        """Return the contents of the report's files by name, for a report in `folder`."""
        page_files: Callable[[], dict[str, bytes]] = dict
        if self.page_file:  # this comes first, so that the figures can be drawn while the other files are made
            from fluidfit.report.render.html import start_document_files

            page_files = start_document_files(self.page() if self.page else self.document, self.page_file)
        files = dict(self.other_files(folder)) if self.other_files else {}
        if self.summary_file:
            files[self.summary_file] = f"{json_text(self.summary)}\n".encode()
        if self.study:
            from fluidfit.workflows.study import study_file

            files["study.toml"] = study_file(self.study, folder)
        return files | page_files()


def run_study(study: Study) -> Outcome:
    outcome: Outcome = features.load(features.STUDY_KINDS, study.kind, "kind of study").run(study)
    return outcome
