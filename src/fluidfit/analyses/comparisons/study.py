"""A study that compares several correlations, each with its own data, in one table and in shared figures."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from fluidfit.analyses.comparisons import report
from fluidfit.analyses.comparisons.report import ComparedData
from fluidfit.core.errors import InputError, MissingDataError, suggest
from fluidfit.core.notices import notices_to_json
from fluidfit.core.schema import Location, Strict
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at
from fluidfit.report.document import Document, labelled_synthetic
from fluidfit.report.source_names import names_of_origins
from fluidfit.substances.compound import Compound
from fluidfit.workflows import catalogue
from fluidfit.workflows.compared_data import different_fluid_warnings
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study


class Comparison(Strict):
    correlation: Location
    sources: list[Source] = Field(min_length=1)


class Figure(Strict):
    name: str = Field(min_length=1)
    property: str
    caption: str = ""


class Spec(Study):
    kind: str = "comparisons"
    comparisons: list[Comparison] = Field(min_length=1)
    figures: list[Figure] = Field([])
    notes: list[str] = Field([])


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    results = [result for comparison in spec.comparisons for result in _compare(provenance, comparison)]
    if not results:  # then every source is missing, and the first warning says how to get the first of them
        raise MissingDataError(next(iter(provenance.notices)).message)
    _check_figures(spec.figures, results)
    distinct_origins = {origin.sha256: origin for origin in provenance.origins}.values()
    summary = {
        "comparisons": [report.summary_entry(result) for result in results],
        "inputs": [
            {"name": origin.name, "sha256": origin.sha256, "doi": origin.doi, "citation": origin.citation}
            for origin in distinct_origins
        ],
        "warnings": notices_to_json(provenance.notices),
    }
    name, synthetic = spec.name() or "comparisons", provenance.synthetic
    names = names_of_origins(provenance.origins)
    pictures = [report.picture(figure.name, figure.caption, figure.property, results, names) for figure in spec.figures]
    document = Document(
        spec.title or name, [*spec.notes, *report.statistics_tables(results), *pictures], list(provenance.notices)
    )

    def other_files(folder: Path) -> dict[str, bytes]:
        return {"statistics.csv": report.statistics_csv(results, synthetic)}

    return Outcome(
        name,
        summary,
        labelled_synthetic(document) if synthetic else document,
        study=spec,
        other_files=other_files,
        inputs=provenance.paths,
        succeeded=all(notice.code != "undefined" for notice in provenance.notices),
    )


def _compare(provenance: Provenance, comparison: Comparison) -> Iterator[ComparedData]:
    """Yield one result for each property of each source. A source that is not available only gives a warning."""
    correlation, label = catalogue.load(comparison.correlation), catalogue.label_of(comparison.correlation)
    if path := catalogue.file_of(comparison.correlation):
        provenance.other_paths.append(path)
    form = form_of(correlation)
    fluid = Compound(correlation.fluid) if correlation.fluid else None
    for source in comparison.sources:
        try:
            pool = gather([source], (form.measurand, *form.other_measurands), fluid)
        except MissingDataError as error:
            provenance.notices.warn("missing-data", f"{source.label or source.path} is not shown. {error}")
            continue
        # This study does not use the uncertainties of the data, so an assumed coverage factor does not matter.
        relevant = tuple(notice for notice in pool.notices if notice.code != "assumed-coverage")
        provenance.add_pool(replace(pool, notices=relevant))
        provenance.notices.extend(different_fluid_warnings(pool, fluid))
        for result in _calculate(correlation, label, pool):
            notices = warnings_at(correlation, result.table, result.calculated)
            provenance.notices.extend(notices, about=f"{result.fluid}, {result.source}")
            yield result


def _calculate(correlation: Correlation, label: str, pool: Pool) -> Iterator[ComparedData]:
    """Yield the points of each property in the pool, with the correlation's values there."""
    form = form_of(correlation)
    if not form.takes_mixtures:
        refuse_varying_composition(pool, pool.table, form.name)
    properties = pool.table.label("property")
    for name in dict.fromkeys(properties):
        table = form.complete(pool.table.take(np.flatnonzero(properties == name)))
        calculated = form.calculate(values_of(correlation), table)
        equation = form.context.get("equation_of_state")
        yield ComparedData(label, equation, correlation.fluid or label, pool.origins[0].name, name, table, calculated)


def _check_figures(figures: list[Figure], results: list[ComparedData]) -> None:
    available = list(dict.fromkeys(result.property for result in results))
    for figure in figures:
        if figure.property not in available:
            raise InputError(
                f"The figure {figure.name} is of {figure.property!r}, but no source has data of that property. "
                f"{suggest(figure.property, available)}"
            )
