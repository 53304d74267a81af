"""A study that holds only claims, each with its own measure."""

from fluidfit.report.document import Document
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Study


class Spec(Study):
    kind: str = "claims"


def run(spec: Spec) -> Outcome:
    name = spec.name() or "claims"
    return Outcome(name, {}, Document(spec.title or name, []), page_file="")
