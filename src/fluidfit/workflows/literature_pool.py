"""The part of the literature that joins a pool, in which each paper is a source of its own."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import counted
from fluidfit.data.dataset import DataSet, Measurements, Origin
from fluidfit.workflows import literature
from fluidfit.workflows.sources import Source, apply_source_settings


def pooled_literature(
    source: Source, found: Measurements, others: Sequence[Origin], earlier: Sequence[DataSet]
) -> Measurements:
    """Apply a source's keys to its papers, and gather their warnings.

    `others` are the job's other inputs, and `earlier` the data sets that the pool already has.
    """
    found = literature.with_datasets(found, found.datasets)
    if source.where:
        found = literature.restricted(found, source.where)
    known = {key for other in others for key in _identifiers(other)}
    given = {paper.name for paper in found.papers if paper.sha256 in known or (paper.doi or "").lower() in known}
    taken = {other.name for other in others}
    names = {paper.name: f"{paper.name} (archive)" if paper.name in taken else paper.name for paper in found.papers}
    pooled: dict[tuple[object, ...], set[int]] = defaultdict(set)
    for dataset in earlier:
        pooled[literature.source_of(dataset), dataset.block, dataset.property].update(dataset.table.label("row"))
    settings, datasets = source.model_copy(update={"where": {}}), []
    for dataset in found.datasets:
        if (name := literature.source_of(dataset)) in given:
            continue
        if not pooled[names[name], dataset.block, dataset.property].isdisjoint(dataset.table.label("row")):
            raise InputError(f"{source.path} is given twice, so the points of {name} would count twice. Give it once.")
        dataset = apply_source_settings(settings, dataset)[0] if source.uncertainty or source.budget else dataset
        datasets.append(replace(dataset, table=dataset.table.with_labels(source=names[name], weight=source.weight)))
    notices = [*found.notices, *literature.merged_notices(datasets), *_left_out_notes(found, sorted(given))]
    if source.budget or set(source.uncertainty) - {"T", "p"}:
        notices = [notice for notice in notices if notice.code != "assumed-coverage"]
    papers = tuple(replace(paper, name=names[paper.name]) for paper in found.papers if paper.name not in given)
    return replace(found, datasets=tuple(datasets), papers=papers, notices=tuple(notices))


def _identifiers(origin: Origin) -> list[str]:
    """Return an input's checksum and its DOI. A table may give the DOI of its paper in its citation."""
    dois = re.findall(r"10\.\d{4,9}/\S+", f"{origin.doi} {origin.citation}".lower())
    return [origin.sha256, *dois, *(doi.rstrip(".,;)]") for doi in dois)]


def _left_out_notes(found: Measurements, given: list[str]) -> list[Notice]:
    messages = []
    if given:
        papers = ", ".join(given) if len(given) <= 3 else counted(len(given), "paper")
        messages.append(f"{found.origin.name} leaves out {papers}, which the study uses already.")
    names = {str(dataset.property) for dataset in found.datasets}
    if unused := [part for part in found.unused if isinstance(part, literature.LeftOut) and part.property in names]:
        messages.append(
            f"{found.origin.name} leaves out {counted(len(unused), 'block')}, which `fluidfit show` lists. "
            f"In {unused[0].place}, {unused[0].reason}."
        )
    return [Notice("points-left-out", message) for message in messages]
