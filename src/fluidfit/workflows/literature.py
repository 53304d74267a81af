"""`literature:FLUID` as data: what the papers of the ThermoML Archive hold on one fluid."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import count, product
from sqlite3 import Connection
from string import ascii_lowercase

from fluidfit.archive import index, search
from fluidfit.archive.local_files import as_doi
from fluidfit.archive.search import Paper
from fluidfit.core.errors import InputError, MissingDataError, suggest
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import counted
from fluidfit.core.schema import LITERATURE
from fluidfit.data.dataset import DataSet, Measurements, Origin, Skipped
from fluidfit.data.where import ANY_PHASE, Where, is_in_ranges, no_point_inside
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.report.result.references import ARCHIVE_LIMITS
from fluidfit.substances.components import named_components
from fluidfit.substances.compound import Compound
from fluidfit.workflows.literature_mixture import papers_on_mixture

Papers = Mapping[str, str] | Sequence[str]  # DOIs, or the DOI of each name


@dataclass(frozen=True)
class LeftOut(Skipped):
    """A block that the literature does not use."""

    property: str


def read_literature(
    source: str, *, fluid: str | None = None, property: str | None = None, papers: Papers | None = None
) -> Measurements:
    """Return the data sets of all papers, or of the listed ones. Each point has the labels `source` and `doi`."""
    text = source[len(LITERATURE) :].strip()
    if not text:
        raise InputError("Name a fluid after 'literature:', with no space, as in literature:dodecane")
    if property is not None and property not in PROPERTIES:
        raise InputError(f"Unknown property {property!r}. {suggest(str(property), PROPERTIES)}")

    def query(connection: Connection) -> tuple[Compound, list[Paper], list[str]]:
        if len(parts := named_components(text)) > 1 and not search.keys_named(connection, text):
            return *papers_on_mixture(connection, parts, fluid), search.problems(connection)
        compound = search.find_compound(connection, text)
        others = search.keys_named(connection, fluid) if fluid else []
        if others and set(others).isdisjoint(search.keys_named(connection, text)):
            raise InputError(f"{source} is not {fluid}, which --fluid names. Correct one of the two.")
        return compound, search.papers_on(connection, compound), search.problems(connection)

    compound, found, problems = index.search(query)
    if not found:
        raise InputError(f"The ThermoML Archive has {compound.name} only in mixtures. {ARCHIVE_LIMITS}")
    found = _with_distinct_names(found) if papers is None else _listed(_with_distinct_names(found), papers, source)
    if len(components := found[0].datasets[0].compounds) == 1:
        compound = replace(compound, formula=components[0].formula)
    origins, datasets, unused = [], [], []
    for paper in found:
        origin = replace(paper.origin, literature=source)
        origins.append(origin)
        for dataset in paper.datasets:
            if not (reason := _why_left_out(dataset, paper)):
                datasets.append(_labelled(dataset, origin, compound))
            elif property in (None, dataset.property):
                unused.append(LeftOut(f"{origin.name}, block {dataset.block}", reason, str(dataset.property)))
    held = Counter(str(dataset.property) for dataset in datasets)
    if not (chosen := [dataset for dataset in datasets if property in (None, dataset.property)]):
        other = f" It has: {', '.join(held)}." if held else ""
        why = f" {unused[0].place} is left out: {unused[0].reason}." if unused else ""
        raise InputError(f"The literature has no {property or 'data'} of {compound.name}.{other}{why} {ARCHIVE_LIMITS}")
    request = {"fluid": fluid, "property": property}
    everything = Measurements(
        Origin(source, ""),
        (),
        notices=tuple(_unreadable_files(problems)),
        unused=tuple(unused),
        remarks=(ARCHIVE_LIMITS,),
        request={key: value for key, value in request.items() if value},
        papers=tuple(origins),
    )
    return with_datasets(everything, chosen)


def with_datasets(found: Measurements, datasets: Sequence[DataSet]) -> Measurements:
    """Return the literature with only these data sets, their papers and their skipped rows."""
    names = set(map(source_of, datasets))
    papers = tuple(paper for paper in found.papers if paper.name in names)
    digest = sha256("".join(paper.sha256 for paper in papers).encode()).hexdigest()
    skipped = tuple(row for dataset in datasets for row in dataset.skipped)
    origin = replace(found.origin, sha256=digest)
    return replace(found, origin=origin, datasets=tuple(datasets), papers=papers, skipped=skipped)


def source_of(dataset: DataSet) -> str:
    return str(dataset.table.labels["source"][0])


def identifier(paper: Origin) -> str:
    """Return what a study calls a paper: its DOI, or the checksum of its file if it has none."""
    return (paper.doi or paper.sha256).lower()


def _with_distinct_names(papers: list[Paper]) -> list[Paper]:
    """Add a letter where papers have the same first author and year, as in "Lago 2006a"."""
    uses = Counter(paper.origin.name for paper in papers)
    letters = {
        name: ("".join(word) for size in count(1) for word in product(ascii_lowercase, repeat=size))
        for name in uses
        if uses[name] > 1
    }
    return [
        _renamed(paper, name + next(letters[name])) if (name := paper.origin.name) in letters else paper
        for paper in papers
    ]


def _renamed(paper: Paper, name: str) -> Paper:
    return replace(paper, origin=replace(paper.origin, name=name))


def _listed(found: list[Paper], listed: Papers, source: str) -> list[Paper]:
    """Return the papers that a study lists. It may give their names too, which then stay as the archive grows."""
    pairs = listed.items() if isinstance(listed, Mapping) else [("", doi) for doi in listed]
    names = {as_doi(doi) or doi.lower(): name for name, doi in pairs}
    at_hand = {identifier(paper.origin): paper for paper in found}
    if missing := [doi for doi in names if doi not in at_hand]:
        raise MissingDataError(
            f"The study lists {counted(len(missing), 'paper')} for {source} that the archive on this machine lacks, or "
            f"that hold no data on this fluid: {', '.join(missing[:5])}{', ...' * (len(missing) > 5)}. "
            "Run 'fluidfit download --all', or remove them from the key 'papers'."
        )
    return [_renamed(paper, names[doi] or paper.origin.name) for doi, paper in at_hand.items() if doi in names]


def _why_left_out(dataset: DataSet, paper: Paper) -> str:
    """Say why a data set cannot stand beside those of other papers, or return "" if it can."""
    labels, record = dataset.table.labels, PROPERTIES[str(dataset.property)]
    if "kind" in labels:
        return f"its {record.in_words} is not measured, but {labels['kind'][0]}"
    if "metastable" in labels:
        return f"its {record.in_words} is that of a metastable liquid"
    if "layer" in labels:
        return f"its {record.in_words} is that of one of several liquid phases"
    if dataset.varying:
        return f"its {record.in_words} depends on {dataset.varying[0]!r} too"
    if record.needs_pressure and "p" not in dataset.units and "density" in dataset.units.keys() - {record.name}:
        return f"its {record.in_words} is given at a density, and not at a pressure"
    if "converted_from" in labels:
        densities = (other.table for other in paper.datasets if other.property == "density")
        if any("converted_from" not in table.labels for table in densities):
            return f"its {labels['converted_from'][0]} may repeat the density that the paper gives too"
    return ""


def _labelled(dataset: DataSet, paper: Origin, compound: Compound) -> DataSet:
    table = dataset.table.with_labels(source=paper.name, doi=paper.doi or "", fluid=compound.name)
    return replace(
        dataset,
        table=table,
        fluid=compound.name,
        compounds=dataset.compounds if len(dataset.compounds) > 1 else (compound,),
    )


def _unreadable_files(problems: list[str]) -> list[Notice]:
    if not problems:
        return []
    files = counted(len(problems), "file")
    return [Notice("missing-data", f"The literature lacks {files} of the archive that cannot be read. {problems[0]}")]


def restricted(found: Measurements, where: Where) -> Measurements:
    """Return the points that are inside the ranges. Unlike a file's, the many other points are only counted."""
    keeps_any_phase = str(where.get("phase")).casefold() == ANY_PHASE
    datasets, errors = [], []
    for dataset in found.datasets:
        table = dataset.table.with_labels(any_phase=True) if keeps_any_phase else dataset.table
        try:
            # Papers seldom state the pressure of a property that hardly depends on it, such as the surface tension.
            is_inside = is_in_ranges(table, {name: ends for name, ends in where.items() if name != "p" or "p" in table})
        except InputError as error:
            errors.append(error)
            continue
        if is_inside.any():
            datasets.append(replace(dataset, table=table.take(is_inside)))
    if not datasets:
        raise errors[0] if len(errors) == len(found.datasets) else no_point_inside(found.origin.name)
    inside = with_datasets(found, datasets)
    if outside := len(found) - len(inside):
        row = Skipped(found.origin.name, f"{counted(outside, 'point')} outside the source's 'where'")
        inside = replace(inside, skipped=(*inside.skipped, row))
    return replace(inside, request={**found.request, "where": dict(where)})


def merged_notices(datasets: Iterable[DataSet]) -> list[Notice]:
    """Return one warning of each kind, since hundreds of papers may give the same one."""
    by_code: dict[str, dict[str, str]] = defaultdict(dict)
    for dataset in datasets:
        for notice in dataset.notices:
            by_code[notice.code].setdefault(source_of(dataset), notice.message)
    notices = []
    for code, messages in by_code.items():
        (name, message), *others = messages.items()
        more = f" The same applies to {counted(len(others), 'more paper')}." if others else ""
        notices.append(Notice(code, f"{name}: {message}{more}"))
    return notices
