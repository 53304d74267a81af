"""Picking data sets by fluid, property and block."""

from collections.abc import Sequence
from dataclasses import replace

from fluidfit._messages import InputError, suggest
from fluidfit.data.dataset import Compound, DataSet, Measurements
from fluidfit.data.quantities import PROPERTIES


def choose(found: Measurements, fluid: str | None, property: str | None, blocks: Sequence[int]) -> Measurements:
    name = found.origin.path.name if found.origin.path else found.origin.name
    datasets = list(found.datasets)
    if property is not None and property not in PROPERTIES:
        raise InputError(f"Unknown property {property!r}. {suggest(property, PROPERTIES)}")
    for block in blocks:
        if block not in [dataset.block for dataset in datasets]:
            raise InputError(f"{name} has no block {block} that can be read. {_holdings(datasets)}")
    if blocks:
        datasets = [dataset for dataset in datasets if dataset.block in blocks]
    if fluid is not None:
        named = [as_asked for dataset in datasets if (as_asked := _of_fluid(dataset, fluid))]
        if datasets and not named:
            raise InputError(f"{name} has no fluid {fluid!r}. {_holdings(datasets)}")
        datasets = named
    if property is not None:
        if property not in [dataset.property for dataset in datasets]:
            raise InputError(f"{name} has no {property}. {_holdings(datasets)}")
        datasets = [dataset for dataset in datasets if dataset.property == property]
    source = found.origin.name
    labelled = [replace(d, table=d.table.with_labels(source=source, fluid=d.fluid or "")) for d in datasets]
    return replace(found, datasets=tuple(labelled))


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _name_for(compound: Compound, asked: str) -> str | None:
    """The compound's own spelling of the name that was asked for."""
    for name in (compound.name, *compound.synonyms):
        if _folded(name) == _folded(asked):
            return name
    return (
        compound.name if _folded(asked) in [_folded(key) for key in (compound.inchikey, compound.cas) if key] else None
    )


def _of_fluid(dataset: DataSet, fluid: str) -> DataSet | None:
    """The data set under that name, if it is of that fluid or names none."""
    if dataset.fluid is None:
        return replace(dataset, fluid=fluid)
    if _folded(dataset.fluid) == _folded(fluid):
        return dataset
    parts = [fluid] if len(dataset.compounds) == 1 else fluid.split(" + ")
    names = [next(filter(None, (_name_for(c, part) for part in parts)), "") for c in dataset.compounds]
    return replace(dataset, fluid=" + ".join(names)) if len(names) == len(parts) and all(names) else None


def _holdings(datasets: Sequence[DataSet]) -> str:
    lines = [
        "\n  " + ", ".join(filter(None, [d.block is not None and f"block {d.block}", d.fluid, d.property or "numbers"]))
        for d in datasets
    ]
    return "It holds:" + "".join(lines) if lines else "It holds no data that fluidfit reads."
