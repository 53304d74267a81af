"""Finding the values that one group printed again in a later paper. They are one measurement, and count once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table
from fluidfit.fitting.methods.consensus import LABORATORY

SAME_AS = "same as"  # the label that names the source in which a repeated value counts
_SAME_T = 0.06  # K; a paper may print 298.15 K as 298.2 K
# Two laboratories can print the same rounded value by chance. So without an author in common, several must agree.
_FEWEST_WITHOUT_AUTHOR = 4


def without_repeats(table: Table, origins: Sequence[Origin]) -> tuple[Table, Table]:
    """Return the points that count, and the repeated ones. Sources that repeat each other become one laboratory."""
    sources = table.label("source")
    sizes = Counter(sources)
    authors = {origin.name: {_person(author) for author in origin.authors} for origin in origins}
    matches: dict[tuple[str, str], list[int]] = defaultdict(list)
    for first, second in _equal_points(table):
        # The values count in the larger data set, so that they stay beside its other points.
        first, second = sorted((first, second), key=lambda row: (-sizes[sources[row]], sources[row]))
        matches[sources[first], sources[second]].append(second)
    same_as, laboratory = np.full(len(table), "", object), {name: name for name in sizes}
    for (kept, repeating), rows in sorted(matches.items(), key=lambda item: (-sizes[item[0][0]], item[0])):
        if _is_one_group(authors, kept, repeating, len(set(rows)), table):
            same_as[[row for row in rows if not same_as[row]]] = kept
            old, new = laboratory[repeating], laboratory[kept]
            laboratory = {name: new if label == old else label for name, label in laboratory.items()}
    table = table.with_labels(**{LABORATORY: [laboratory[name] for name in sources], SAME_AS: same_as})
    return table.take(same_as == ""), table.take(same_as != "")


def _person(author: str) -> str:
    """Return the family name and the first initial.

    >>> _person("Lago, S.[Simona]") == _person("LAGO, Simona")
    True
    """
    family, _, given = author.casefold().partition(",")
    return f"{family.strip()} {given.strip()[:1]}"


def _equal_points(table: Table) -> Iterator[tuple[int, int]]:
    """Yield the pairs of rows of different sources that have the same value at the same state."""
    rows_of_value = defaultdict(list)
    for row, value in enumerate(table.measured.tolist()):
        rows_of_value[f"{value:.9g}"].append(row)
    sources, states = table.label("source"), _states(table)
    for rows in rows_of_value.values():
        for first, second in combinations(rows, 2):
            if sources[first] != sources[second] and np.abs(states[first] - states[second]).max() <= 1:
                yield first, second


def _states(table: Table) -> Array:
    """Return each point's state, in units in which a difference of one is too small to matter."""
    columns: list[Array] = [table["T"] / _SAME_T] if "T" in table else []
    columns += [np.log(np.abs(table["p"]) + 1e6) / 0.02] if "p" in table else []
    others = [name for name in table.values if name not in ("T", "p", *table.label("property")[:1])]
    columns += [table[name] / 1e-4 for name in others if name == "x1" or not columns]
    return np.nan_to_num(np.column_stack(columns or [np.arange(len(table)) * 2.0]))


def _is_one_group(authors: Mapping[str, set[str]], first: str, second: str, equal: int, table: Table) -> bool:
    if authors.get(first, set()) & authors.get(second, set()):
        return True
    if equal < _FEWEST_WITHOUT_AUTHOR:
        return False
    sources, states = table.label("source"), _states(table)
    others = states[sources == first]
    in_common = sum(bool((np.abs(others - state).max(axis=1) <= 1).any()) for state in states[sources == second])
    return equal >= 0.9 * in_common
