"""The file in which a survey notes its progress, so that it can continue after an interruption."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path

from fluidfit.core.errors import InputError
from fluidfit.workflows.survey.sets import Entry

NAME = ".fluidfit-survey.jsonl"


class Journal:
    """Keeps one line for each finished data file, with the file's stamp.

    The stamp changes when the file or the program changes, and the line is then ignored.
    """

    def __init__(self, folder: Path | None, stamps: Mapping[str, str]) -> None:
        self._path = folder / NAME if folder else None
        self._stamps = stamps
        self.done: dict[str, list[Entry]] = {}
        if self._path and self._path.is_file():
            with self._path.open("rb") as lines:
                for line in lines:
                    self._read_line(line)

    def _read_line(self, line: bytes) -> None:
        try:
            name, stamp, entries = json.loads(line)
        except (ValueError, TypeError):  # the interruption left this line incomplete
            return
        if self._stamps.get(name) == stamp:
            self.done[name] = list(map(_compact, entries))

    def add(self, name: str, entries: list[Entry]) -> None:
        self.done[name] = list(map(_compact, entries))
        if not self._path:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                # The line break comes first, so that an incomplete line cannot run into the next one.
                file.write("\n" + json.dumps([name, self._stamps[name], entries]))
        except OSError as error:
            raise InputError(
                f"{self._path.parent}: cannot be written ({error.strerror}). Choose another --out."
            ) from error

    def discard(self) -> None:
        if self._path:
            self._path.unlink(missing_ok=True)


def _compact(entry: Entry) -> Entry:
    """Return the entry in less memory, since a survey holds those of all its data sets until it ends.

    Equal texts are shared. The coefficients are needed only for `coefficients.csv`, and wait for it as one JSON text.
    """
    kept = {sys.intern(key): sys.intern(value) if type(value) is str else value for key, value in entry.items()}
    if "coefficients" in kept:
        kept["coefficients"] = json.dumps(kept["coefficients"], separators=(",", ":"))
    return kept
