"""Turning the flags that a message suggests into changes that the page can offer as buttons."""

import math
import re
import shlex
from contextlib import suppress
from typing import Any

from fluidfit.core.flags import split_before_names
from fluidfit.data.where import read_range

_FLAG = re.compile(r"""--(columns|units|where|sheet|fluid|property|block|model) ((?:[^\s'"`]|'[^']*'|"[^"]*")+)""")
_MOST = 24


def suggestions_in(message: str) -> list[dict[str, Any]]:
    """Return each suggestion's words, and its keys of a source or of the study. Flags in a row go together.

    >>> suggestions_in("Check that, and give --sheet 'run 1' --units T=degC.")[0]["keys"]
    {'sheet': 'run 1', 'units': {'T': 'degC'}}
    """
    found: list[dict[str, Any]] = []
    end = -2
    for match in _FLAG.finditer(message):
        with suppress(ValueError):
            flag, (text,) = match[1], shlex.split(match[2].rstrip(".,;:"))
            value = _value(flag, text)
            # These introduce an example of how the flag is written, and no guess about this file.
            is_example = re.search(r"as in\s$", message[: match.start()]) and flag in ("columns", "units")
            if is_example or text in ("or", "and", "to", "a", "with", "is", "if", "for", "names", "needs", "the"):
                continue
            if match.start() != end + 1:
                found.append({"words": "", "keys": {}})
            found[-1]["words"] = f"{found[-1]['words']}, {flag} {text}".removeprefix(", ")
            found[-1]["keys"][flag], end = value, match.end()
    return list({each["words"]: each for each in found}.values())[:_MOST]


def _value(flag: str, text: str) -> Any:
    if flag == "block":
        return [int(number) for number in text.split(",")]
    if flag not in ("columns", "units", "where"):
        return text
    pairs: dict[str, Any] = dict(pair.split("=", 1) for pair in split_before_names(text))
    if flag == "where":
        for name, limits in pairs.items():
            read = read_range(name, limits)
            pairs[name] = read if isinstance(read, str) or math.isfinite(sum(read)) else limits
    return pairs
