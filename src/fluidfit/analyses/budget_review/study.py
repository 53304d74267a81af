"""A study that reviews an uncertainty budget, alone or against data."""

from pathlib import Path

from pydantic import Field

from fluidfit.analyses.budget_review import data_report
from fluidfit.analyses.budget_review.against_data import lay_on_data
from fluidfit.analyses.budget_review.report import budget_blocks
from fluidfit.analyses.budget_review.summary import budget_warnings, summarise
from fluidfit.core.errors import InputError
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import notices_to_json
from fluidfit.core.schema import Location
from fluidfit.report.document import Document
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.monte_carlo import simulate
from fluidfit.uncertainty.propagation import combine
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study, study_file


class Spec(Study):
    kind: str = "budget"
    budget: Location
    correlation: Location | None = None
    sources: list[Source] = Field([])
    against: list[Source] = Field([])


def run(spec: Spec) -> Outcome:
    if spec.against and not spec.sources:
        raise InputError("A second source is compared with the budget's own data. Give those too (--data, or sources).")
    path = Path(spec.budget)
    budget = read_budget(path, catalogue.load, spec.correlation)
    linear = linearise(budget)
    combined = combine(linear)
    laid = lay_on_data(budget, spec.sources, spec.against) if spec.sources else None
    simulated = simulate(linear, combined) if budget.components else None
    summary = summarise(linear, combined, simulated)
    notices = [*budget.notices, *linear.notices, *budget_warnings(summary)]
    blocks = budget_blocks(budget, summary, simulated.samples if simulated else None)
    inputs = [path, *filter(None, [catalogue.file_of(budget.correlation_name) if budget.correlation_name else None])]
    if laid:
        summary |= laid.summary
        notices += laid.notices
        inputs += laid.inputs
        blocks += data_report.data_blocks(summary, laid.points, laid.pairs, laid.synthetic)
        blocks += [data_report.SCALED] if budget.equation and not budget.solve_for else []
    notices = list(dict.fromkeys(notices))
    summary["warnings"] = notices_to_json(notices)
    document = Document(spec.title or budget.title, blocks, notices)

    def files(folder: Path) -> dict[str, bytes]:
        from fluidfit.report.render.html import document_files

        tables = data_report.csv_files(budget.measurand, laid.points, laid.pairs, laid.synthetic) if laid else {}
        stored = {"budget.json": json_text(summary).encode(), "study.toml": study_file(spec, folder)}
        return {**stored, **tables, **document_files(document)}

    name = spec.name() or f"budget {path.stem}"
    return Outcome(name, summary, document, page_file="", other_files=files, inputs=inputs)
