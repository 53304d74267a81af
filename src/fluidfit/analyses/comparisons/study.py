"""A study that lays several correlations, each beside its own data, in one table and in shared figures."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from pydantic import Field

from fluidfit.analyses.comparisons import report
from fluidfit.analyses.comparisons.report import ComparedData
from fluidfit.core.errors import InputError, MissingDataError, suggest
from fluidfit.core.notices import Notice, is_synthetic, notices_to_json
from fluidfit.core.schema import Location, Strict
from fluidfit.models.correlation import Correlation, form_of, values_of, warnings_at
from fluidfit.report.document import Document
from fluidfit.substances.compound import Compound
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import other_fluid
from fluidfit.workflows.pool import Pool, gather, refuse_varying_composition
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study, study_file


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
    series, pools, notices = _compared(spec)
    held = list(dict.fromkeys(one.property for one in series))
    for figure in spec.figures:
        if figure.property not in held:
            raise InputError(
                f"The figure {figure.name}: no data are {figure.property!r}. {suggest(figure.property, held)}"
            )
    name = spec.name() or "comparisons"
    synthetic = is_synthetic(notices)
    pictures = [report.picture(f.name, f.caption, f.property, series, synthetic) for f in spec.figures]
    document = Document(spec.title or name, [*spec.notes, *report.grids(series), *pictures], notices)
    origins = {origin.sha256: origin for pool in pools for origin in pool.origins}.values()
    summary = {
        "comparisons": [report.row(one) for one in series],
        "inputs": [{"name": o.name, "sha256": o.sha256, "doi": o.doi, "citation": o.citation} for o in origins],
        "warnings": notices_to_json(notices),
    }

    def files(folder: Path) -> Mapping[str, bytes]:
        from fluidfit.report.render.html import document_files

        table = report.statistics_csv(series, synthetic)
        return {**document_files(document), "statistics.csv": table, "study.toml": study_file(spec, folder)}

    linked = (catalogue.file_of(entry.correlation) for entry in spec.comparisons)
    inputs = [path for path in (spec._path, *linked, *(path for pool in pools for path in pool.inputs)) if path]
    return Outcome(
        name,
        summary,
        document,
        page_file="",
        other_files=files,
        inputs=inputs,
        succeeded=all(n.code != "undefined" for n in notices),
    )


def _compared(spec: Spec) -> tuple[list[ComparedData], list[Pool], list[Notice]]:
    series: list[ComparedData] = []
    pools, notices = [], []
    for entry in spec.comparisons:
        correlation, label = catalogue.load(entry.correlation), catalogue.label_of(entry.correlation)
        form, fluid = form_of(correlation), Compound(correlation.fluid) if correlation.fluid else None
        for source in entry.sources:
            try:
                pool = gather([source], (form.measurand, *form.other_measurands), fluid)
            except MissingDataError as error:
                notices.append(Notice("missing-data", f"{source.label or source.path} is not shown. {error}"))
                continue
            found = list(_series(correlation, label, pool))
            # No weight or band here rests on an uncertainty's coverage factor.
            notices += [n for n in (*pool.notices, *other_fluid(pool, fluid)) if n.code != "assumed-coverage"]
            for one in found:
                said = warnings_at(correlation, one.table, one.calculated)
                notices += [Notice(n.code, f"{one.fluid}, {one.source}: {n.message}") for n in said]
            series += found
            pools.append(pool)
    if not series:
        raise MissingDataError(notices[0].message)
    return series, pools, list(dict.fromkeys(notices))


def _series(correlation: Correlation, label: str, pool: Pool) -> Iterator[ComparedData]:
    form = form_of(correlation)
    if not form.takes_mixtures:
        refuse_varying_composition(pool, pool.table, form.name)
    properties = pool.table.label("property")
    for name in dict.fromkeys(properties):
        table = form.complete(pool.table.take(np.flatnonzero(properties == name)))
        calculated = form.calculate(values_of(correlation), table)
        equation = form.context.get("equation_of_state")
        yield ComparedData(label, equation, correlation.fluid or label, pool.origins[0].name, name, table, calculated)
