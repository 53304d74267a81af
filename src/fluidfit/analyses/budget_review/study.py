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
from fluidfit.report.document import Block, Document
from fluidfit.report.source_names import names_of_origins
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.monte_carlo import simulate
from fluidfit.uncertainty.propagation import combine
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Study

_INPUTS_SCALED = (
    "The data give T, p and the result, but not the other inputs of the equation. At each point, those inputs "
    "therefore keep the relative contributions that they have at the budget's own values. For a better estimate, name "
    "the instrument's reading in solve_for."
)
_INPUTS_UNCHANGED = (
    "The data give T, p and the result, but not the equation's other inputs. So at each point these inputs keep the "
    "values that the budget states. To let one of them follow the data, name it in solve_for."
)


class Spec(Study):
    kind: str = "budget"
    budget: Location
    """The budget file."""
    correlation: Location | None = None
    """A correlation that gives the sensitivities to T and p. Its residuals are compared with the budget."""
    sources: list[Source] = Field([])
    """The points at which the budget is evaluated."""
    against: list[Source] = Field([])
    """Other data, which are compared with `sources` in the light of both uncertainties."""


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
    if data:
        summary |= data.summary
    # Synthetic data label only the tables and figures that use them, not the budget itself.
    synthetic = any(origin.synthetic for origin in provenance.origins)
    notices = Notices([*budget.notices, *linear.notices, *summary_warnings(summary), *provenance.notices])
    summary["warnings"] = notices_to_json(notices)

    def document(with_figures: bool) -> Document:
        blocks: list[Block] = budget_blocks(budget, summary, simulated.samples if simulated else None, with_figures)
        if data:
            names = names_of_origins(provenance.origins)
            blocks += data_report.data_blocks(summary, data.points, data.pairs, names, synthetic, with_figures)
            if budget.equation and not budget.solve_for:
                blocks.append(_INPUTS_SCALED if must_be_positive(budget.measurand) else _INPUTS_UNCHANGED)
        return Document(spec.title or budget.title, blocks, list(notices))

    def csv_files(folder: Path) -> dict[str, bytes]:
        return data_report.csv_files(budget.measurand, data.points, data.pairs, synthetic) if data else {}

    return Outcome(
        spec.name() or f"budget {path.stem}",
        summary,
        document(with_figures=False),
        summary_file="budget.json",
        page=lambda: document(with_figures=True),
        study=spec,
        other_files=csv_files,
        inputs=provenance.paths,
    )
