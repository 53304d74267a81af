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
    """Return the matrix, and the groups of components that are correlated with each other.

    Every component is in exactly one group. An independent component forms a group of its own.
    """
    coefficients = _from_readings(components, simultaneous)
    for entry in stated:
        members = [_index_of(components, name) for name in entry.between]
        if len(set(members)) < len(members):
            raise InputError(f"correlated: the list {', '.join(entry.between)} names one component twice.")
        for pair in itertools.combinations(sorted(members), 2):
            if coefficients.setdefault(pair, entry.r) != entry.r:
                both = " and ".join(components[index].label for index in pair)
                raise InputError(f"the correlation of {both} is given twice. Keep only one value.")
    r = np.eye(len(components))
    group_of = [{index} for index in range(len(components))]
    for (i, j), coefficient in coefficients.items():
        r[i, j] = r[j, i] = coefficient
        if coefficient or (components[i].readings and components[j].readings):
            joined = group_of[i] | group_of[j]
            group_of = [joined if index in joined else group for index, group in enumerate(group_of)]
    groups = tuple(dict.fromkeys(tuple(sorted(group)) for group in group_of))
    for group in groups:
        lowest_eigenvalue = np.linalg.eigvalsh(r[np.ix_(group, group)])[0]
        if lowest_eigenvalue < -1e-9:
            labels = ", ".join(components[index].label for index in group)
            raise InputError(
                f"the correlations among {labels} contradict each other: their matrix is not positive "
                f"semi-definite (an eigenvalue is {lowest_eigenvalue:.2g}). Check each r, and that no pair is missing."
            )
    return r, groups


def _index_of(components: Sequence[Component], name: str) -> int:
    """Return the index of the component that has this label, or of the only component of this input."""
    matches = [index for index, component in enumerate(components) if name in (component.input, component.label)]
    if not matches:
        labels = [component.label for component in components]
        raise InputError(f"correlated: {name!r} is not an input that has an uncertainty. {suggest(name, labels)}")
    if len(matches) > 1:
        example = next((components[i].label for i in matches if components[i].name), f"{name}: calibration")
        raise InputError(f"correlated: {name!r} has several components. Name the one that you mean, as in {example!r}.")
    return matches[0]


def _from_readings(components: Sequence[Component], names: Sequence[str]) -> dict[tuple[int, ...], float]:
    """Return the correlation coefficient of each pair of means of simultaneous readings (GUM 5.2.3)."""
    members = [index for index, component in enumerate(components) if component.readings and component.input in names]
    for name in names:
        if sum(components[index].input == name for index in members) != 1:
            raise InputError(f"simultaneous: {name!r} must be an input with one series of readings.")
    counts = {components[index].label: len(components[index].readings) for index in members}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"{label} has {count}" for label, count in counts.items())
        raise InputError(f"simultaneous inputs must have the same number of readings, but {listed}.")
    coefficients: dict[tuple[int, ...], float] = {}
    for i, j in itertools.combinations(members, 2):
        with np.errstate(all="ignore"):  # readings that are all the same give NaN
            r = float(np.corrcoef(components[i].readings, components[j].readings)[0, 1])
        coefficients[i, j] = r if math.isfinite(r) else 0.0
    return coefficients
