"""Keeps the results of users' existing files the same when fluidfit learns a new property.

The properties of the first release are called original. Every later one, such as the surface tension, is called added.
Users already have files that hold an added property in an extra column or in another ThermoML block. So an added
property must never stop or change a job (a fit, for example) that did not ask for it. Three steps ensure this:

1. The readers read the original properties as if no other existed, and then each added property by itself. An error
   in an added property is kept in `Measurements.unreadable`, and is raised only for a job that needs that property.
2. `select_and_check` selects and checks the original data sets without regard to the added ones.
3. `workflows/pool.py` removes the added properties that a job did not ask for. A recent property, such as `cp`,
   also gives way to the earlier added ones, and to the other properties that an equation of state calculates.
"""

import shlex
from collections.abc import Callable, Collection
from dataclasses import replace

from fluidfit.core.errors import ColumnError, InputError
from fluidfit.core.notices import Notice
from fluidfit.data import plausibility
from fluidfit.data.dataset import DataSet, Measurements, Skipped
from fluidfit.properties.quantities import PROPERTIES, is_added_property

Selection = Callable[[Measurements], Measurements]  # keeps the fluid, the property and the blocks that were asked for


def select_and_check(found: Measurements, select: Selection, asked_property: str | None) -> Measurements:
    """Return the selected data sets, with their values checked. The added properties come last."""
    if asked_property and asked_property in found.unreadable:
        raise InputError(found.unreadable[asked_property])
    added = {str(dataset.property) for dataset in found.datasets if is_added_property(dataset.property)}
    if not added or is_added_property(asked_property):
        return _with_unreadable_listed(_check_all(select(found)))

    # First select from the input as the first release would have read it.
    without_added = found.as_plain_numbers or without_properties(found, added)
    try:
        original = _check_all(select(without_added))
    except InputError:  # the selection may name a fluid or a block that has only an added property
        everything = _check_added(select(found))
        if not everything.datasets:
            first_error = next(iter(everything.unreadable.values()))
            raise InputError(first_error) from None
        return _with_unreadable_listed(replace(_check_all(everything, checks_added=False), as_plain_numbers=None))

    # Then select again with the added properties. An error here must not stop the job.
    try:
        everything = _check_added(select(found))
    except InputError as error:
        if not original.datasets:  # otherwise nothing would say why the input seems empty
            original = replace(original, unreadable=dict.fromkeys(added, str(error)))
        return _with_unreadable_listed(original)
    return _with_unreadable_listed(_combined(original, everything))


def without_properties(found: Measurements, names: Collection[str | None]) -> Measurements:
    """Return the measurements without the data sets of these properties, and without the rows that only they skip."""
    kept = tuple(dataset for dataset in found.datasets if dataset.property not in names)
    removed_rows = {row for dataset in found.datasets if dataset.property in names for row in dataset.skipped}
    removed_rows -= {row for dataset in kept for row in dataset.skipped}
    return replace(found, datasets=kept, skipped=tuple(row for row in found.skipped if row not in removed_rows))


def _combined(original: Measurements, everything: Measurements) -> Measurements:
    """Return the original data sets exactly as they were selected, followed by the added ones."""
    added = [dataset for dataset in everything.datasets if is_added_property(dataset.property)]
    original_is_plain_numbers = any(dataset.property is None for dataset in original.datasets)
    if added and original_is_plain_numbers:  # both hold the same columns, so they must not be joined
        return replace(everything, as_plain_numbers=original)
    skipped = dict.fromkeys([*original.skipped, *(row for dataset in added for row in dataset.skipped)])
    datasets = (*original.datasets, *added)
    return replace(
        original, datasets=datasets, skipped=tuple(skipped), unreadable={**original.unreadable, **everything.unreadable}
    )


def _check_dataset(dataset: DataSet, found: Measurements) -> DataSet:
    if dataset.block is not None:  # only ThermoML data have a block, and that format prescribes the units
        return dataset
    try:
        return plausibility.checked(dataset)
    except ColumnError as error:
        other = next((each.fluid for each in found.datasets if each.fluid and each.fluid != dataset.fluid), None)
        if other is None:
            raise
        advice = f"To read another fluid alone, name it, as in --fluid {shlex.quote(other)}"
        raise ColumnError(f"{str(error).rstrip('.')}. {advice}", error.name) from None


def _check_all(found: Measurements, checks_added: bool = True) -> Measurements:
    """Check the values. A property that fails is removed and noted as unreadable, if another one remains."""
    try:
        datasets = [
            _check_dataset(d, found) if checks_added or not is_added_property(d.property) else d for d in found.datasets
        ]
    except ColumnError as error:
        rest = without_properties(found, [error.name])
        if error.name not in PROPERTIES or all(dataset.property is None for dataset in rest.datasets):
            raise
        datasets = [replace(dataset, table=dataset.table.without([error.name])) for dataset in rest.datasets]
        rest = replace(rest, datasets=tuple(datasets), unreadable={**found.unreadable, error.name: str(error)})
        try:
            return _check_all(rest, checks_added)
        except ColumnError:
            raise error from None
    return replace(found, datasets=tuple(datasets))


def _check_added(found: Measurements) -> Measurements:
    """Check the values of the added properties. A property that fails is removed, and noted as unreadable."""
    datasets = []
    failed: dict[str, str] = {}
    for dataset in found.datasets:
        try:
            datasets.append(_check_dataset(dataset, found) if is_added_property(dataset.property) else dataset)
        except InputError as error:
            datasets.append(dataset)
            failed.setdefault(str(dataset.property), str(error))
    found = replace(found, datasets=tuple(datasets), unreadable={**found.unreadable, **failed})
    return without_properties(found, failed)


def _with_unreadable_listed(found: Measurements) -> Measurements:
    """List each unreadable property among the parts that were not used, where `fluidfit show` prints it."""
    parts = [
        Skipped(found.origin.name, f"its {PROPERTIES[name].in_words}, which cannot be read. {error}")
        for name, error in found.unreadable.items()
    ]
    # The user may expect an original property to be used, unless another one was asked for.
    notices = [
        Notice("unused-column", f"The {PROPERTIES[name].in_words} is not read. {error}")
        for name, error in found.unreadable.items()
        if not (is_added_property(name) or found.request.get("property"))
    ]
    return replace(found, unused=(*found.unused, *parts), notices=(*found.notices, *notices))
