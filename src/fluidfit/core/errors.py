"""The errors that fluidfit raises, and help for their messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage (exit status 2). The message says what is wrong, where, and what to do."""


class MissingDataError(InputError):
    """Data that are not at hand. The message says how to get them."""


class ComputationError(RuntimeError):
    """The input is valid, but the calculation found no answer (exit status 1)."""


class FluidfitWarning(UserWarning):
    """A doubtful value returned to a Python caller."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return the sentence that follows "unknown name" in a message.

    >>> suggest("racket", ["rackett", "litovitz"])
    "Did you mean 'rackett'?"
    >>> suggest("q", ["A", "B"])
    'Choose from: A, B.'
    """
    names = list(known)
    folded = {name.casefold(): name for name in names}
    if close := get_close_matches(word.casefold(), folded, n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
