"""Turning the flags that a message suggests into changes that the page offers as buttons, or into its own words."""

import math
import re
import shlex
from contextlib import suppress
from typing import Any

from fluidfit.core.flags import split_before_names
from fluidfit.data.where import read_range

_FLAG = re.compile(r"""--(columns|units|where|sheet|fluid|property|block|model) ((?:[^\s'"`]|'[^']*'|"[^"]*")+)""")
_MOST = 24
_NO_VALUES = (
    "or",
    "and",
    "to",
    "a",
    "with",
    "is",
    "if",
    "for",
    "names",
    "needs",
    "the",
)  # a sentence goes on with these
# What the page has in place of the command line's means.
_PAGE_WORDS = {
    r"Choose one with a flag below, or with the key of the same name in a study's source": "Choose one",
    r"A study file can exclude a point, with the reason": "To exclude a point, click it",
    r"Give --model a formula": "Under Form, choose 'your own formula', and write one",
    r"`fluidfit show`": "The view Data",
    r"Fix a coefficient with --fix": "Fix a coefficient",
    r"with --fix": "under 'Fix a coefficient'",
    r"(another|simpler) --model": r"\1 form",
    r"--model ": "the form ",
    r"--(weights|method) ": r"the \1 ",
    r"--to ": "the export to ",
    r"with --where": "in the view Data",
    r"with --(sheet|property|fluid|block)(?=[.,]|$)": "in the view Data",
}


def suggestions_in(message: str) -> list[dict[str, Any]]:
    """Return each suggestion's words, and its keys of a source or of the study. Flags in a row go together.

    >>> suggestions_in("Check that, and give --sheet 'run 1' --units T=degC.")[0]["keys"]
    {'sheet': 'run 1', 'units': {'T': 'degC'}}
    """
    found: list[dict[str, Any]] = []
    end, is_example = -2, False
    for match in _FLAG.finditer(message):
        if is_first := match.start() != end + 1:
            # These words introduce an example of how a flag is written, and no guess about this file.
            is_example = message[: match.start()].endswith("as in ") and match[1] not in ("where", "sheet")
            found.append({"words": "", "keys": {}})
        end = match.end()
        with suppress(ValueError):
            (text,) = shlex.split(match[2].rstrip(".,;:"))
            if not is_example and text not in _NO_VALUES:
                found[-1]["keys"][match[1]] = _value(match[1], text)
                found[-1]["words"] += f"{'' if is_first else ' '}{match[0]}"
    found = [each for each in found if each["keys"]]
    return list({each["words"]: each for each in found}.values())[:_MOST]


def in_page_words(message: str) -> str:
    """Name the page's controls in place of flags, where it has them.

    >>> in_page_words("Leave out --weights absolute, or try --model vft.")
    'Leave out the weights absolute, or try the form vft.'
    """
    for pattern, words in _PAGE_WORDS.items():
        message = re.sub(pattern, words, message)
    return message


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
