"""Pooling several sources of one fluid into one table."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fluidfit.core.errors import InputError, MissingDataError
from fluidfit.core.notices import Notice, Notices, is_synthetic, synthetic_data
from fluidfit.data.dataset import DataSet, Measurements, Origin, Skipped
from fluidfit.data.table import Table, concatenate
from fluidfit.data.where import no_point_inside
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows.measurands import (
    datasets_of_measurands,
    meaning_of_word,
    part_for_job,
    properties_in_columns,
    without_recent_properties,
)
from fluidfit.workflows.preferred_blocks import left_out_warnings, preferred
from fluidfit.workflows.sources import Source, apply_source_settings, read_source


@dataclass(frozen=True, eq=False)
class Pool:
    """The pooled data. The table has one more label, `weight`, which is the weight of each point's source."""

    table: Table
    datasets: tuple[DataSet, ...]
    origins: tuple[Origin, ...]
    fluid: Compound | None
    skipped: tuple[Skipped, ...]
    notices: tuple[Notice, ...]
    inputs: tuple[Path, ...]  # every file that was read

    @property
    def composition(self) -> dict[str, str]:
        """Return the meaning of each column of a mixture's composition."""
        meanings = {}
        for dataset in self.datasets:
            basis = f"{dataset.basis} fraction" if dataset.basis in ("mole", "mass", "volume") else dataset.basis
            for name, column in dataset.fractions.items():
                meanings[column] = f"{basis} of {name}" if name != column else str(basis)
        return meanings


@dataclass(frozen=True, eq=False)
class _Entry:
    """One source, and the data sets that the job takes from it."""

    source: Source
    found: Measurements
    datasets: list[DataSet]
    other_properties: list[str]  # those that the source holds too, and that a warning should name
    other_blocks: list[DataSet]  # those that gave way to the data sets above


def gather(
    sources: Sequence[Source],
    measurands: Sequence[str] = (),
    fluid: Compound | None = None,
    one_each: bool = False,
    for_formula: bool = False,
    beside: Sequence[Origin] = (),
) -> Pool:
    """Read the sources and pool their points.

    `measurands` are the properties that the job needs, or the column on the left of a formula. With `one_each`, a
    source gives only the first of them that it has. `fluid` is preferred in a source that holds several fluids.
    `for_formula` says that the measurand is a word of a new formula, whose meaning the data decide.
    `beside` are the inputs that the job has already. The literature leaves their papers out.

    Data of several fluids or properties are refused, and the message lists the flags that choose among them.
    """
    entries = [_read_entry(source, measurands, fluid, one_each, for_formula) for source in sources]
    _refuse_several(entries, is_property_chosen=bool(measurands))
    _refuse_repeats(entries)
    skipped: Counter[Skipped] = Counter()  # one row of a grid has several points
    datasets: list[DataSet] = []
    origins: list[Origin] = []
    notices = Notices()
    names = _distinct_names(entries)
    others = [replace(e.found.origin, name=n) for e, n in zip(entries, names, strict=True) if not e.found.papers]
    for entry, name in zip(entries, names, strict=True):
        source, found = entry.source, entry.found
        if found.papers:
            from fluidfit.workflows.literature_pool import pooled_literature

            found = pooled_literature(
                source, replace(found, datasets=tuple(entry.datasets)), [*beside, *others], datasets
            )
            origins += found.papers
            datasets += found.datasets
            skipped |= Counter(found.skipped)
            notices.extend([*found.notices, *_other_property_notices(entry, name)])
            continue
        origins.append(replace(found.origin, name=name))
        skipped |= Counter(dict.fromkeys(found.skipped, 1))
        used = []
        for dataset in entry.datasets:
            dataset, outside = apply_source_settings(source, dataset)
            skipped |= Counter(outside)
            if len(dataset.table):
                table = dataset.table.with_labels(source=name, doi=found.origin.doi or "", weight=source.weight)
                used.append(replace(dataset, table=table))
        if not used:
            raise no_point_inside(name)
        datasets += used
        notices.extend(_source_notices(entry, name, used))
    if not datasets:
        raise MissingDataError(f"{sources[0].path} has no paper besides those that the study uses already.")
    named = [known for known in map(compound, datasets) if known]
    paths = [origin.path for origin in origins if origin.path] + [Path(s.budget) for s in sources if s.budget]
    return Pool(
        table=concatenate([dataset.table for dataset in datasets]),
        datasets=tuple(datasets),
        origins=tuple({origin.name: origin for origin in origins}.values()),
        fluid=max(named, key=lambda known: bool(known.inchikey), default=None),
        skipped=tuple(skipped.elements()),
        notices=tuple(notices),
        inputs=tuple(paths),
    )


def _read_entry(
    source: Source, measurands: Sequence[str], fluid: Compound | None, one_each: bool, for_formula: bool
) -> _Entry:
    found = read_source(source)
    if for_formula:
        measurands = [meaning_of_word(found, name) for name in measurands]
    named = properties_in_columns(source, found)
    if not measurands and len(named) == 1:
        measurands = named
    found, recent = without_recent_properties(found, measurands)
    found, other_blocks = (found, []) if found.papers else preferred(found, measurands)
    found, other_properties = part_for_job(found, measurands)
    datasets = datasets_of_measurands(found, measurands, one_each)
    if one_each:
        other_properties = [name for name in measurands if any(d.property == name for d in found.datasets)][1:]
    if one_each or not measurands:
        other_properties += [name for name in recent if not measurands or name in measurands]
    of_fluid = [dataset for dataset in datasets if fluid and same_fluid(compound(dataset), fluid)]
    return _Entry(source, found, of_fluid or datasets, other_properties, other_blocks)


def _source_notices(entry: _Entry, name: str, used: list[DataSet]) -> list[Notice]:
    """Return the warnings about one source, of which the data sets `used` are pooled."""
    notices = [*entry.found.notices, *left_out_warnings(entry.other_blocks, used, name)]
    notices += _other_property_notices(entry, name)
    notices += [notice for dataset in used for notice in dataset.notices]
    # If the study states the uncertainties itself, the file's coverage factor does not matter.
    if entry.source.budget or set(entry.source.uncertainty) - {"T", "p"}:
        notices = [notice for notice in notices if notice.code != "assumed-coverage"]
    if entry.found.origin.synthetic and not is_synthetic(notices):
        notices.append(synthetic_data(name))
    return notices


def _other_property_notices(entry: _Entry, name: str) -> list[Notice]:
    message = (
        f"Only the {entry.datasets[0].property} in {name} is used. It also holds "
        f"{', '.join(entry.other_properties)}. To choose another property, use --property."
    )
    return [Notice("other-properties", message)] if entry.other_properties else []


def compound(dataset: DataSet) -> Compound | None:
    """Return the data set's fluid. For a mixture, or one of several liquid phases, only the name is filled in."""
    if dataset.fluid is None:
        return None
    if len(dataset.compounds) != 1 or "layer" in dataset.table.labels:
        return Compound(dataset.fluid)
    only = dataset.compounds[0]
    return replace(only, name=dataset.fluid, synonyms=(only.name, *only.synonyms))


def _refuse_several(entries: list[_Entry], is_property_chosen: bool) -> None:
    datasets = [dataset for entry in entries for dataset in entry.datasets]
    fluids: list[Compound] = []
    for known in filter(None, map(compound, datasets)):
        if not any(same_fluid(known, other) for other in fluids):
            fluids.append(known)
    has_fluids = len(fluids) > 1
    has_properties = not is_property_chosen and len({dataset.property for dataset in datasets}) > 1
    if not (has_fluids or has_properties):
        return
    choices: dict[str, int] = {}
    for dataset in datasets:
        flags = [f"--fluid {shlex.quote(dataset.fluid)}"] if has_fluids and dataset.fluid else []
        flags += [f"--property {dataset.property}"] if has_properties and dataset.property else []
        flag = " ".join(flags) or "(unnamed)"
        choices[flag] = choices.get(flag, 0) + len(dataset.table)
    if has_fluids and has_properties:
        several = "fluids and properties"
    elif has_fluids:
        several = "fluids"
    else:
        several = "properties"
    lines = "".join(f"\n  {flag}   ({count} points)" for flag, count in choices.items())
    raise InputError(
        f"The data hold several {several}. Choose one with a flag below, or with the key of the same name in a "
        f"study's source:{lines}"
    )


def _refuse_repeats(entries: list[_Entry]) -> None:
    seen: dict[object, _Entry] = {}
    for entry in entries:
        for dataset in entry.datasets:
            part = str((entry.source.where, entry.source.sheet, dict(dataset.headings)))
            key = (entry.found.origin.sha256, dataset.block, dataset.property, dataset.fluid, part)
            if seen.setdefault(key, entry) is not entry:
                raise InputError(
                    f"{entry.found.origin.name} is given twice, so each point would count twice. Give it once; "
                    "a study can give a source more weight."
                )


def _distinct_names(entries: list[_Entry]) -> list[str]:
    """Return a name for each source. Different files that have the same name get a number."""
    files: dict[str, list[str]] = {}
    names = []
    for entry in entries:
        origin = entry.found.origin
        digests = files.setdefault(origin.name, [])
        if origin.sha256 not in digests:
            digests.append(origin.sha256)
        number = 0 if entry.source.label else digests.index(origin.sha256)
        names.append(f"{origin.name} ({number + 1})" if number else origin.name)
    return names
