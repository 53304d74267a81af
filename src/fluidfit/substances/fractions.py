"""The composition of a blend, as a study file or its data give it."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest

SUM_TOLERANCE = 0.0015  # allows three fractions of 0.333


def _sum_to_one(fractions: dict[str, float]) -> dict[str, float]:
    if abs((total := sum(fractions.values())) - 1) > SUM_TOLERANCE:
        hint = "Write 20 % as 0.2" if total > 50 else "Give the fraction of every component"
        raise ValueError(f"the fractions sum to {total:g}, not to one. {hint}. A neat fuel needs no fractions.")
    return fractions


Fractions = Annotated[dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False)]], AfterValidator(_sum_to_one)]


def in_order(fractions: Mapping[str, float], names: Sequence[str], place: str) -> Array:
    """Return one fraction for each of `names`, scaled to sum to exactly one. `place` begins an error message."""
    for name in fractions:
        if name not in names:
            raise InputError(f"{place}: the study has nothing named {name!r} to blend. {suggest(name, names)}")
    ordered = np.array([fractions.get(name, 0.0) for name in names])
    return ordered / ordered.sum()


def distinct(names: Sequence[str], what: str) -> list[str]:
    """Return the names. Raise `InputError` if one occurs twice; `what` says what they name, in the plural."""
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two {what} are named {name!r}. Give each a name of its own.")
    return list(names)
