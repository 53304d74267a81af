"""What any study or command ends with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluidfit.report.document import Document


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str  # of the default folder under reports/
    summary: Mapping[str, Any]  # what --json prints
    document: Document  # what the terminal shows, with the warnings
    files: Callable[[Path], Mapping[str, bytes]]  # the report's files, given the folder that they will be in
    inputs: Sequence[Path] = ()  # never overwritten
    succeeded: bool = True  # False gives exit status 1, after everything has been shown and written
    synthetic: bool = False
