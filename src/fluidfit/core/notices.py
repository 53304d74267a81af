"""A warning that travels with a result, and the collector that gathers the warnings of one job.

The class is called `Notice` because `Warning` is one of Python's exceptions.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from fluidfit.core.warning_codes import WARNING_CODES, Severity, WarningCode

SYNTHETIC = "synthetic-data"

_MAX_NOTES = 3  # of one kind that are shown one by one

# A result that a later release stored may hold a code that this one does not know.
_UNKNOWN = WarningCode(Severity.DOUBT, meaning="")


@dataclass(frozen=True)
class Notice:
    """A warning: a code from `warning_codes.py`, and a message that says what happened and what to do.

    Users get these in `Result.warnings`, so the class has no other public attribute. Use the functions below.
    """

    code: str
    message: str


def notice_with_data(code: str, message: str, **data: Any) -> Notice:
    """Make a warning that also holds facts for other code, such as the outlying points. They are not stored."""
    notice = Notice(code, message)
    object.__setattr__(notice, "_data", data)
    return notice


def data_of(notice: Notice) -> Mapping[str, Any]:
    """Return the facts that a warning holds. Take a fact from here, and never from the text of the message."""
    return getattr(notice, "_data", {})


def severity_of(notice: Notice) -> Severity:
    return WARNING_CODES.get(notice.code, _UNKNOWN).severity


def is_routine(notice: Notice) -> bool:
    """Tell whether the warning is only a note about something that is usually right."""
    return severity_of(notice) is Severity.NOTE


def most_serious_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=severity_of, reverse=True)


def for_reading(notices: Iterable[Notice]) -> list[Notice]:
    """Return one warning for each code, the most serious first. What several messages have in common is said once.

    >>> both = [Notice("at-bound", "A stopped. Fix it."), Notice("at-bound", "B stopped. Fix it.")]
    >>> for_reading([Notice("assumed-coverage", "k is 2."), *both])[0].message.splitlines()
    ['A stopped.', 'B stopped. Fix it.']
    """
    by_code: dict[str, list[str]] = {}
    for notice in most_serious_first(dict.fromkeys(notices)):
        by_code.setdefault(notice.code, []).append(notice.message)
    merged = []
    for code, messages in by_code.items():
        if is_routine(Notice(code, "")) and len(messages) > _MAX_NOTES:
            more = f"There are {len(messages) - 1} more notes of this kind, which --json lists."
            messages = [f"{messages[0]} {more}"]
        last = _sentences(messages[-1])
        earlier = [[first, *(s for s in rest if s not in last)] for first, *rest in map(_sentences, messages[:-1])]
        merged.append(Notice(code, "\n".join([*map(" ".join, earlier), messages[-1]])))
    return merged


def _sentences(message: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", message)


def stays_with_correlation(notice: Notice) -> bool:
    return WARNING_CODES.get(notice.code, _UNKNOWN).stays_with_correlation


def synthetic_data(*inputs: str) -> Notice:
    """Make the warning that these inputs, given by their names, are not measurements.

    >>> synthetic_data("runs.csv").message
    'The data in runs.csv are synthetic. They are not measurements, and prove nothing about a real fluid or instrument.'
    """
    names = tuple(dict.fromkeys(inputs))
    listed = ", ".join(names) if len(names) <= 3 else f"{', '.join(names[:2])} and {len(names) - 2} other inputs"
    which = f"The data in {listed}" if names else "Some of the data"
    message = f"{which} are synthetic. They are not measurements, and prove nothing about a real fluid or instrument."
    return notice_with_data(SYNTHETIC, message, inputs=names)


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
    >>> [(notice.code, data_of(notice)) for notice in notices]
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
        self.add(notice_with_data(code, message, **data))

    def add(self, notice: Notice) -> None:
        if notice.code != SYNTHETIC:
            self._kept.setdefault((notice.code, notice.message), notice)
        elif (earlier := self._kept.setdefault((SYNTHETIC, ""), notice)) != notice:
            names = [name for each in (earlier, notice) for name in data_of(each).get("inputs", ())]
            self._kept[SYNTHETIC, ""] = synthetic_data(*names)

    def extend(self, notices: Iterable[Notice], about: str = "") -> None:
        """Add several. `about` names the part of the job that they concern, and is put before each message."""
        for notice in notices:
            if about and notice.code != SYNTHETIC:
                notice = notice_with_data(notice.code, f"{about}: {notice.message}", **data_of(notice))
            self.add(notice)
