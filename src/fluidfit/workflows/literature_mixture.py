"""`literature:A+B`: the papers on one mixture, with its components in that order, whichever a paper has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from sqlite3 import Connection
from typing import TypeVar

from fluidfit.archive import search
from fluidfit.archive.entries import key_of
from fluidfit.core.errors import InputError
from fluidfit.data.dataset import DataSet
from fluidfit.report.result.references import ARCHIVE_LIMITS
from fluidfit.substances.components import named_components
from fluidfit.substances.compound import Compound

Item = TypeVar("Item")


def papers_on_mixture(
    index: Connection, parts: Sequence[Compound], fluid: str | None
) -> tuple[Compound, list[search.Paper]]:
    """Return the mixture as one named fluid, and its papers. `fluid` is what --fluid says, if it is given."""
    compounds = [search.find_compound(index, part.name) for part in parts]
    name, keys = " + ".join(compound.name for compound in compounds), set(map(key_of, compounds))
    if len(keys) < len(compounds):
        raise InputError(f"{name} names one compound twice. A mixture is written as in literature:toluene+cyclohexane")
    others = [search.keys_named(index, part.name) for part in named_components(fluid)]
    if any(found and keys.isdisjoint(found) for found in others):
        raise InputError(f"literature:{name} is not {fluid}, which --fluid names. Correct one of the two.")
    if not (papers := search.papers_on(index, *compounds)):
        raise InputError(f"The ThermoML Archive has no data on the mixture {name}. {ARCHIVE_LIMITS}")
    ordered = [replace(paper, datasets=[_in_order(each, compounds) for each in paper.datasets]) for paper in papers]
    return Compound(name), ordered


def _in_order(dataset: DataSet, compounds: Sequence[Compound]) -> DataSet:
    """Return the data set with these compounds as its components. Its x1 or w1 is then that of the first."""
    keys = [key_of(compound) for compound in compounds]
    positions = [keys.index(key_of(own)) for own in dataset.compounds]
    # The reader ends the name of each column of a composition with the number of its component.
    numbered = {*dataset.fractions.values(), *(name for name in dataset.varying if re.search(r"_[a-z]+\d$", name))}
    names = {name: re.sub(r"\d(?='*$)", lambda found: str(positions[int(found[0]) - 1] + 1), name) for name in numbered}
    names |= {f"u({old})": f"u({new})" for old, new in names.items()}

    def renamed(columns: Mapping[str, Item]) -> dict[str, Item]:
        return {names.get(name, name): item for name, item in columns.items()}

    ordered = list(compounds)
    for own, position in zip(dataset.compounds, positions, strict=True):
        ordered[position] = replace(compounds[position], formula=own.formula)
    owners = {own.name: ordered[position].name for own, position in zip(dataset.compounds, positions, strict=True)}
    fractions = {owners.get(name, name): names[column] for name, column in dataset.fractions.items()}
    return replace(
        dataset,
        table=replace(dataset.table, values=renamed(dataset.table.values), u=renamed(dataset.table.u)),
        compounds=tuple(ordered),
        fractions=dict(sorted(fractions.items(), key=lambda item: item[1])),
        units=renamed(dataset.units),
        headings=renamed(dataset.headings),
        varying=tuple(names.get(name, name) for name in dataset.varying),
    )
