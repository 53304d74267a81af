"""Writing the papers of each `literature:` source into a study, so that it gives the same when the archive grows."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from fluidfit.data.dataset import Origin
from fluidfit.workflows.sources import Source

Part = TypeVar("Part")


def with_papers_named(study: Part, origins: Sequence[Origin]) -> Part:
    """Return the study with the key `papers` in each `literature:` source, at any depth, that lacks it."""
    papers: dict[str, dict[str, str]] = {}
    for origin in origins:
        if origin.literature:
            papers.setdefault(origin.literature, {})[origin.name] = (origin.doi or origin.sha256).lower()
    named: Part = _named(study, papers) if papers else study
    return named


def _named(part: Any, papers: Mapping[str, dict[str, str]]) -> Any:
    if isinstance(part, Source):
        return part.model_copy(update={"papers": part.papers or papers.get(part.path)})
    if isinstance(part, BaseModel):
        return part.model_copy(update={name: _named(getattr(part, name), papers) for name in part.model_fields_set})
    if isinstance(part, dict):
        return {key: _named(item, papers) for key, item in part.items()}
    return [_named(item, papers) for item in part] if isinstance(part, list) else part
