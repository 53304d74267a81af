"""Choosing data sets by fluid, property and block."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, data_of
from fluidfit.data.dataset import DataSet, Measurements
from fluidfit.data.readers.tables.words import is_substance, words_of
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.properties.units import plain
from fluidfit.substances.compound import Compound

_ADVICE_ON_HEADING = {
    r"^[Cc][_ ]?p.*/ ?R$": "Multiply its values by R = 8.314463 J/(mol K), and head the column Cp/(J/(mol K)).",
    r"(?i)(cal|J) ?/.*\bdeg\b": "Write K for the degree, as in Cp/(cal/(mol K)).",
    r"(?i)latent heat": "If it is not that of melting, write 'enthalpy of vaporisation' for 'latent heat'.",
}


def choose(found: Measurements, fluid: str | None, property: str | None, blocks: Sequence[int]) -> Measurements:
    """Return the data sets that match, together with the rows that were skipped in them."""
    name = found.origin.path.name if found.origin.path else found.origin.name
    datasets = list(found.datasets)
    for block in blocks:
        if all(dataset.block is None for dataset in datasets):
            raise InputError(f"{name} has no numbered blocks. Choose with --fluid or --property.{_holdings(datasets)}")
        if block not in [dataset.block for dataset in datasets]:
            why = "".join(f" ({left.reason})" for left in found.unused if left.place.endswith(f", block {block}"))
            raise InputError(f"{name} has no block {block} that can be read{why}.{_holdings(datasets)}")
    if blocks:
        datasets = [dataset for dataset in datasets if dataset.block in blocks]
        name += f", block {', '.join(map(str, blocks))},"
    if fluid is not None:
        datasets = _of_sheet(datasets, fluid)
        # If some data sets name their fluid, --fluid chooses among them, and does not label the unnamed ones.
        named = [dataset for dataset in datasets if dataset.fluid or not any(d.fluid for d in datasets)]
        matching = [as_asked for dataset in named if (as_asked := _of_fluid(dataset, fluid))]
        if datasets and not matching:
            raise InputError(f"{name} has no fluid {fluid!r}.{_holdings(datasets)}")
        datasets = matching
    if property is not None:
        if property not in [dataset.property for dataset in datasets]:
            lacking = f"{name} has no {property}{f' of {fluid}' if fluid else ''}."
            raise InputError(f"{lacking}{why_not_read(found, property)}{_holdings(datasets)}")
        datasets = [dataset for dataset in datasets if dataset.property == property]
    skipped = tuple(dict.fromkeys([*found.skipped, *(row for dataset in datasets for row in dataset.skipped)]))
    labelled = [
        replace(dataset, table=dataset.table.with_labels(source=found.origin.name, fluid=dataset.fluid or ""))
        for dataset in datasets
        if len(dataset.table)
    ]
    if datasets and not labelled:
        raise InputError(f"{name} has no row that can be used. The first, {skipped[0].place}: {skipped[0].reason}.")
    return replace(found, datasets=tuple(labelled), skipped=skipped)


def why_not_read(found: Measurements, property: str) -> str:
    """Return sentences on the columns or ThermoML blocks that may hold this property, and were not read."""
    if found.datasets and not any(dataset.property for dataset in found.datasets):
        return _advice_on_headings(found.datasets[0], property)
    record = PROPERTIES.get(property)
    names = tuple(filter(None, (record.thermoml_name, record.thermoml_molar_name))) if record else ()
    names = tuple(name.removesuffix("(Na D-line)") for name in names)  # so that other wavelengths are named too
    places: dict[str, str] = {}
    for part in found.unused:
        if part.reason.startswith(names):
            places.setdefault(part.reason, part.place.rpartition(", ")[2])
    return "".join(f" In {place}, {reason}." for reason, place in list(places.items())[:3])


def _advice_on_headings(dataset: DataSet, property: str) -> str:
    """Say how to head a column that was read as plain numbers."""
    headings = [heading for name, heading in dataset.headings.items() if name not in ("T", "p", "fluid", "phase")]
    for heading, (pattern, advice) in product(headings, _ADVICE_ON_HEADING.items()):
        if re.search(pattern, plain(heading)):
            return f" The heading {heading!r:.60} is not understood. {advice}"
    if not (headings and property in PROPERTIES):
        return ""
    record = PROPERTIES[property]
    example = record.in_words + ("" if record.unit in ("", "1") else f" ({record.unit})")
    return f" If a column holds a property, head it with its name and its unit, as in {example!r}."


def _of_sheet(datasets: list[DataSet], fluid: str) -> list[DataSet]:
    """Keep only the sheet that has the name `fluid`, if the workbook itself names no fluid."""
    if any(dataset.fluid for dataset in datasets):
        return datasets
    sheets = {_folded(sheet): sheet for dataset in datasets for sheet in set(dataset.table.label("sheet"))}
    if len(sheets) < 2 or _folded(fluid) not in sheets:
        return datasets
    sheet = sheets[_folded(fluid)]
    return [
        replace(
            dataset,
            table=dataset.table.take(dataset.table.label("sheet") == sheet),
            notices=tuple(notice for notice in dataset.notices if not data_of(notice).get("is_about_sheets")),
            skipped=tuple(row for row in dataset.skipped if f", sheet {sheet}, " in row.place),
        )
        for dataset in datasets
        if sheet in dataset.table.label("sheet")
    ]


def _folded(name: str) -> str:
    return plain(name).casefold()


def _name_for(compound: Compound, asked: str) -> str | None:
    """Return the compound's own spelling of the name that was asked for, or None if it has no such name."""
    for name in (compound.name, *compound.synonyms):
        if _folded(name) == _folded(asked):
            return name
    keys = [_folded(key) for key in (compound.inchikey, compound.cas) if key]
    return compound.name if _folded(asked) in keys else None


def _of_fluid(dataset: DataSet, fluid: str) -> DataSet | None:
    """Return the data set under the name `fluid` if it is of that fluid or names none, and otherwise None."""
    if dataset.fluid is None:
        return replace(dataset, fluid=fluid, notices=(*dataset.notices, *_doubts_about_label(dataset, fluid)))
    if _folded(dataset.fluid) == _folded(fluid):
        return dataset
    parts = [fluid] if len(dataset.compounds) == 1 else fluid.split(" + ")
    names = [next(filter(None, (_name_for(c, part) for part in parts)), "") for c in dataset.compounds]
    if len(names) != len(parts) or not all(names):
        return None
    # Two liquid phases of the same compounds keep their own names, so that they are never pooled.
    return dataset if "layer" in dataset.table.labels else replace(dataset, fluid=" + ".join(names))


def _doubts_about_label(dataset: DataSet, fluid: str) -> list[Notice]:
    """Warn if the data get the name of one liquid although their sheet has the name of another."""
    sheets = set(dataset.table.label("sheet")) if len(dataset.table) else set()
    sheet, asked = _folded(sheets.pop()) if len(sheets) == 1 else "", _folded(fluid)
    if sheet in asked or asked in sheet or not is_substance(words_of(sheet), sheet):
        return []
    message = f"The sheet {dataset.table.label('sheet')[0]!r} is taken to hold {fluid}, because --fluid says so."
    return [Notice("assumed-fluid", f"{message} If it holds another liquid, pick the right sheet with --sheet.")]


def _holdings(datasets: Sequence[DataSet]) -> str:
    """List the data sets, for the end of an error message."""
    lines = []
    for dataset in datasets[:40]:
        parts = []
        if dataset.block is not None:
            parts.append(f"block {dataset.block}")
        if dataset.fluid:
            synonyms = dataset.compounds[0].synonyms if len(dataset.compounds) == 1 else ()
            parts.append(f"{dataset.fluid} (also {min(synonyms, key=len)})" if synonyms else dataset.fluid)
        parts.append(dataset.property or "plain numbers")
        lines.append("\n  " + ", ".join(parts))
    more = f"\n  and {len(datasets) - 40} more" if len(datasets) > 40 else ""
    return f" It holds:{''.join(lines)}{more}" if lines else " It holds no data that fluidfit reads."
