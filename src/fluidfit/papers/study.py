"""A study that holds only claims, each with its own measure."""

from fluidfit.reporting.document import Document
from fluidfit.studies.outcome import Outcome
from fluidfit.studies.study import Study


class Spec(Study):
    kind: str = "claims"


def run(spec: Spec) -> Outcome:
    name = spec.name() or "claims"
    return Outcome(name, {}, Document(spec.title or name, []), lambda folder: {})
