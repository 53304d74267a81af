"""The correlation matrix of a budget's components."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.uncertainty.budget import Component
from fluidfit.uncertainty.layout import Correlated

Groups = tuple[tuple[int, ...], ...]


def correlation_matrix(
    components: Sequence[Component], stated: Sequence[Correlated], simultaneous: Sequence[str]
) -> tuple[Array, Groups]:
    """The matrix, and the groups of components that it ties together. Every component is in one group."""
    pairs = _from_readings(components, simultaneous)
    for entry in stated:
        members = [_index(components, name) for name in entry.between]
        if len(set(members)) < len(members):
            raise InputError(f"correlated: {', '.join(entry.between)} names one component twice.")
        for pair in itertools.combinations(sorted(members), 2):
            if pairs.setdefault(pair, entry.r) != entry.r:
                both = " and ".join(components[index].label for index in pair)
                raise InputError(f"the correlation of {both} is given twice. Keep one.")
    r = np.eye(len(components))
    group_of = [{index} for index in range(len(components))]
    for (i, j), value in pairs.items():
        r[i, j] = r[j, i] = value
        if value or (components[i].readings and components[j].readings):
            joined = group_of[i] | group_of[j]
            group_of = [joined if index in joined else group for index, group in enumerate(group_of)]
    groups = tuple(dict.fromkeys(tuple(sorted(group)) for group in group_of))
    for group in groups:
        labels = ", ".join(components[index].label for index in group)
        if (least := np.linalg.eigvalsh(r[np.ix_(group, group)])[0]) < -1e-9:
            raise InputError(
                f"the correlations among {labels} contradict each other: their matrix is not positive "
                f"semi-definite (an eigenvalue is {least:.2g}). Check each r, and that no pair is left out."
            )
    return r, groups


def _index(components: Sequence[Component], name: str) -> int:
    found = [index for index, part in enumerate(components) if name in (part.input, part.label)]
    if not found:
        known = [part.label for part in components]
        raise InputError(f"correlated: {name!r} is no input with an uncertainty. {suggest(name, known)}")
    if len(found) > 1:
        example = next((components[i].label for i in found if components[i].name), f"{name}: calibration")
        raise InputError(f"correlated: {name!r} has several components. Name the one that is meant, as {example!r}.")
    return found[0]


def _from_readings(components: Sequence[Component], names: Sequence[str]) -> dict[tuple[int, ...], float]:
    """The correlation of the means of simultaneous readings (GUM 5.2.3)."""
    members = [index for index, part in enumerate(components) if part.readings and part.input in names]
    for name in names:
        if sum(components[index].input == name for index in members) != 1:
            raise InputError(f"simultaneous: {name!r} must be an input with one series of readings.")
    counts = {components[index].label: len(components[index].readings) for index in members}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"{label} has {count}" for label, count in counts.items())
        raise InputError(f"simultaneous readings must be equal in number, but {listed}.")
    pairs: dict[tuple[int, ...], float] = {}
    for i, j in itertools.combinations(members, 2):
        with np.errstate(all="ignore"):
            value = float(np.corrcoef(components[i].readings, components[j].readings)[0, 1])
        pairs[i, j] = value if math.isfinite(value) else 0.0
    return pairs
