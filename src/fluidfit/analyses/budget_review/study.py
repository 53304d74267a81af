"""A study that reviews an uncertainty budget, alone or against data."""

from pathlib import Path

from pydantic import Field

from fluidfit.analyses.budget_review import data_report
from fluidfit.analyses.budget_review.against_data import review_against_data
from fluidfit.analyses.budget_review.report import budget_blocks
from fluidfit.analyses.budget_review.summary import summarise, summary_warnings
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notices, notices_to_json
from fluidfit.core.schema import Location
from fluidfit.properties.quantities import must_be_positive
from fluidfit.report.document import Document
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.monte_carlo import simulate
from fluidfit.uncertainty.propagation import combine
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study

_NOT_SCALED = (
    "The data give T, p and the result, but not the equation's other inputs. So at each point these inputs keep the "
    "values that the budget states. To let one of them follow the data, name it in solve_for."
)


class Spec(Study):
    kind: str = "budget"
    budget: Location
    correlation: Location | None = None
    sources: list[Source] = Field([])
    against: list[Source] = Field([])


def run(spec: Spec) -> Outcome:
    if spec.against and not spec.sources:
        raise InputError(
            "A second source can only be compared with the budget's own data. "
            "Give those with --data, or under 'sources' in a study."
        )
    path = Path(spec.budget)
    budget = read_budget(path, catalogue.load, spec.correlation)
    provenance = Provenance(spec, other_paths=[path])
    if budget.correlation_name and (correlation_file := catalogue.file_of(budget.correlation_name)):
        provenance.other_paths.append(correlation_file)
    linear = linearise(budget)
    combined = combine(linear)
    # The data come before the slow simulation, so that an error in them is reported at once.
    data = review_against_data(budget, spec.sources, spec.against, provenance) if spec.sources else None
    simulated = simulate(linear, combined) if budget.components else None

    summary = summarise(linear, combined, simulated)
    blocks = budget_blocks(budget, summary, simulated.samples if simulated else None)
    # Synthetic data label only the tables and figures that use them, not the budget itself.
    synthetic = any(origin.synthetic for origin in provenance.origins)
    if data:
        summary |= data.summary
        blocks += data_report.data_blocks(summary, data.points, data.pairs, synthetic)
        if budget.equation and not budget.solve_for:
            blocks.append(data_report.SCALED if must_be_positive(budget.measurand) else _NOT_SCALED)
    notices = Notices([*budget.notices, *linear.notices, *summary_warnings(summary), *provenance.notices])
    summary["warnings"] = notices_to_json(notices)

    def csv_files(folder: Path) -> dict[str, bytes]:
        return data_report.csv_files(budget.measurand, data.points, data.pairs, synthetic) if data else {}

    return Outcome(
        spec.name() or f"budget {path.stem}",
        summary,
        Document(spec.title or budget.title, blocks, list(notices)),
        summary_file="budget.json",
        study=spec,
        other_files=csv_files,
        inputs=provenance.paths,
    )
