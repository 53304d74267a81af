"""A warning that travels with a result, and the collector that gathers the warnings of one job.

The class is called `Notice` because `Warning` is one of Python's exceptions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fluidfit.core.warning_codes import WARNING_CODES, Severity, WarningCode

SYNTHETIC = "synthetic-data"

# A result that a later release stored may hold a code that this one does not know.
_UNKNOWN = WarningCode(Severity.DOUBT)


@dataclass(frozen=True)
class Notice:
    """A warning: a code from `warning_codes.py`, and a message that says what happened and what to do.

    Code that needs a fact from a warning, such as the rows of the outliers, takes it from `data` and never from
    the message. `data` is not stored in result files.
    """

    code: str
    message: str
    data: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def severity(self) -> Severity:
        return WARNING_CODES.get(self.code, _UNKNOWN).severity

    @property
    def stays_with_correlation(self) -> bool:
        return WARNING_CODES.get(self.code, _UNKNOWN).stays_with_correlation


def synthetic_data(*inputs: str) -> Notice:
    """Make the warning that these inputs, given by their names, are not measurements.

    >>> synthetic_data("runs.csv").message
    'The data in runs.csv are synthetic. They are not measurements, and prove nothing about a real fluid or instrument.'
    """
    names = tuple(dict.fromkeys(inputs))
    listed = ", ".join(names) if len(names) <= 3 else f"{', '.join(names[:2])} and {len(names) - 2} other inputs"
    which = f"The data in {listed}" if names else "Some of the data"
    message = f"{which} are synthetic. They are not measurements, and prove nothing about a real fluid or instrument."
    return Notice(SYNTHETIC, message, {"inputs": names})


def is_synthetic(notices: Iterable[Notice]) -> bool:
    """Tell whether the result that has these warnings rests on synthetic data."""
    return any(notice.code == SYNTHETIC for notice in notices)


def notices_to_json(notices: Iterable[Notice]) -> list[dict[str, str]]:
    """Return the warnings as every JSON output lists them."""
    return [{"code": notice.code, "message": notice.message} for notice in notices]


def notices_from_json(stored: Iterable[Mapping[str, str]]) -> tuple[Notice, ...]:
    return tuple(Notice(entry["code"], entry["message"]) for entry in stored)


class Notices:
    """The warnings of one job, in the order in which they arose. Each is kept once.

    All warnings of synthetic data become one, which names every synthetic input.

    >>> notices = Notices()
    >>> notices.warn("outlier", "Row 7 deviates.", rows=[7])
    >>> notices.extend([Notice("outlier", "Row 7 deviates."), Notice("at-bound", "B is on its bound.")])
    >>> [(notice.code, notice.data) for notice in notices]
    [('outlier', {'rows': [7]}), ('at-bound', {})]
    """

    def __init__(self, notices: Iterable[Notice] = ()) -> None:
        self._kept: dict[tuple[str, str], Notice] = {}
        self.extend(notices)

    def __iter__(self) -> Iterator[Notice]:
        return iter(list(self._kept.values()))

    def __len__(self) -> int:
        return len(self._kept)

    def warn(self, code: str, message: str, **data: Any) -> None:
        self.add(Notice(code, message, data))

    def add(self, notice: Notice) -> None:
        if notice.code != SYNTHETIC:
            self._kept.setdefault((notice.code, notice.message), notice)
        elif (earlier := self._kept.setdefault((SYNTHETIC, ""), notice)) != notice:
            self._kept[SYNTHETIC, ""] = synthetic_data(*earlier.data.get("inputs", ()), *notice.data.get("inputs", ()))

    def extend(self, notices: Iterable[Notice], about: str = "") -> None:
        """Add several. `about` names the part of the job that they concern, and is put before each message."""
        for notice in notices:
            is_prefixed = about and notice.code != SYNTHETIC
            self.add(replace(notice, message=f"{about}: {notice.message}") if is_prefixed else notice)
