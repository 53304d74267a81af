"""Reading all blocks of a ThermoML file, each by itself, so that one bad block never stops another."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet, Measurements, Origin, Skipped
from fluidfit.data.readers.thermoml import phases
from fluidfit.data.readers.thermoml.block import Block
from fluidfit.data.readers.thermoml.compounds import Substances
from fluidfit.data.readers.thermoml.descriptions import Description, record_of, why_unknown
from fluidfit.data.readers.thermoml.elements import NS, Damage, Unusable, own_text, serial, text_of
from fluidfit.data.readers.thermoml.volumes import CONVERTED_TO_DENSITY
from fluidfit.properties.quantities import is_added_property, is_recent_property


class DamagedBlock(Skipped):
    """A block that would have been read if it were sound."""


@dataclass(frozen=True)
class _Read:
    dataset: DataSet
    described: Description
    coexisting: list[str]


def read_blocks(root: Any, origin: Origin, file: str, pure: Sequence[str]) -> Measurements:
    """Return the data sets in the order in which fluidfit learnt to read them, so that none changes its position."""
    known = Substances(root)
    found: list[_Read] = []
    unused: list[Skipped] = []
    damaged: list[tuple[str, Block, str]] = []  # the property, the block and the message
    for position, element in enumerate(root.iterchildren(NS + "PureOrMixtureData"), 1):
        number = serial(own_text(element, "nPureOrMixtureDataNumber")) or str(position)
        is_numbered = re.fullmatch("[0-9]{1,9}", number)
        block = Block(element, int(number) if is_numbered else position, known, file)
        for described_in in element.iterchildren(NS + "Property"):
            stated = text_of(described_in, "ePropName")
            record = record_of(stated)
            if pure and (not record or record.name not in pure or stated in CONVERTED_TO_DENSITY):
                continue
            if pure and len(block.parts["Component"]) > 1:
                continue
            if record is None:
                unused.append(Skipped(block.place, why_unknown(stated)))
                continue
            try:
                if not is_numbered:
                    raise Damage(element, f"{number!r:.40} is not a block number")
                described = block.describe(described_in)
                found.append(_Read(block.read(described), described, block.phases))
            except Unusable as reason:
                unused.append(Skipped(block.place, str(reason)))
            except Damage as damage:
                unused.append(DamagedBlock(block.place, str(damage)))
                damaged.append((record.name, block, f"{block.place}, {damage}"))
        unused += dict.fromkeys(block.unused)
    if reactions := sum(1 for _ in root.iterchildren(NS + "ReactionData")):
        unused.append(Skipped(file, f"its data on chemical reactions ({reactions} of its blocks)"))
    if not found and (errors := [message for name, _, message in damaged if not is_added_property(name)]):
        raise InputError(errors[0])
    found.sort(key=lambda each: (each.described.is_converted, not each.described.record.is_original))
    found.sort(key=lambda each: is_recent_property(each.dataset.property))
    datasets = tuple(_with_warnings_of_damage(dataset, damaged) for dataset in _with_liquids_apart(found))
    held = {dataset.property for dataset in datasets}
    unreadable = {name: message for name, _, message in reversed(damaged) if name not in held}
    return Measurements(origin, datasets, unused=tuple(unused), remarks=("A ThermoML file.",), unreadable=unreadable)


def _with_liquids_apart(found: list[_Read]) -> list[DataSet]:
    """Add the phase to the name of the fluid where nothing else tells two liquids of the same compounds apart."""
    liquids = defaultdict(list)
    for each in found:
        if phases.state_of_matter(each.described.phase) == "liquid":
            liquids[each.dataset.fluid, each.dataset.property].append(each)
    renamed = {}
    for group in liquids.values():
        if len(group) < 2 or len({_phase_in_words(each.described) for each in group}) < 2:
            continue
        layers = [each for each in group if _is_layer(each)]
        # Compositions tell the liquids apart only if they are given in the same columns.
        are_comparable = len({frozenset(each.dataset.fractions.values()) for each in layers}) == 1
        for each in layers:
            if not (each.dataset.fractions and are_comparable):
                dataset, layer = each.dataset, _phase_in_words(each.described)
                table = dataset.table.with_labels(layer=layer)
                renamed[dataset] = replace(dataset, table=table, fluid=f"{dataset.fluid} [{layer}]")
    return [renamed.get(each.dataset, each.dataset) for each in found]


def _is_layer(read: _Read) -> bool:
    described = read.described
    return phases.is_one_of_several_liquids(described.phase, read.coexisting) or bool(described.phase_details)


def _phase_in_words(described: Description) -> str:
    return ", ".join(filter(None, [described.phase.lower(), described.phase_details]))


def _with_warnings_of_damage(dataset: DataSet, damaged: list[tuple[str, Block, str]]) -> DataSet:
    """Warn of each damaged block that may hold more of the same data, since a fit would have pooled them."""
    for name, block, message in damaged:
        if name == dataset.property and _may_be_of(block, dataset):
            notice = Notice("unused-table", f"{message} Until then, this block is not used.")
            dataset = replace(dataset, notices=(*dataset.notices, notice))
    return dataset


def _may_be_of(block: Block, dataset: DataSet) -> bool:
    try:
        return {substance.compound for substance in block.components} == set(dataset.compounds)
    except (Damage, Unusable):
        return True
