"""The errors that fluidfit raises, and help for their messages."""

import shlex
from collections.abc import Iterable, Mapping
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage (exit status 2). The message says what is wrong, where, and what to do.

    For example, `fluidfit.read("missing.csv")` raises it.
    """


class ColumnError(InputError):
    """An error that concerns one quantity only. The other properties of its table can still be read."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class MissingDataError(InputError):
    """Data that are not at hand. The message says how to get them."""


class UnsuitableFormError(InputError):
    """Nothing is wrong with the data, but they lack what this form needs. Another form may fit them."""


class ComputationError(RuntimeError):
    """The input is valid, but the calculation found no answer (exit status 1).

    For example, `fluidfit.fit` raises it if it finds no coefficients for which the equation has a value at each point.
    """


class FluidfitWarning(UserWarning):
    """A doubtful value returned to a Python caller. The message begins with the warning's code.

    For example, a correlation issues it outside its range. To stop a script there, use
    `warnings.simplefilter("error", fluidfit.FluidfitWarning)`.
    """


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


def flag(name: str, pairs: Mapping[str, str]) -> str:
    """Return a flag as it must be typed in a shell.

    >>> flag("--units", {"T": "K", "viscosity": "mPa s"})
    "--units 'T=K,viscosity=mPa s'"
    """
    return f"{name} {shlex.quote(','.join(f'{key}={value}' for key, value in pairs.items()))}"
