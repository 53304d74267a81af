"""A study that estimates the conductivity of oils and biodiesels from their fatty acids, as Lima Neto et al. do."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from fluidfit.analyses.group_contribution.profiles import load_profile
from fluidfit.analyses.group_contribution.report import CELSIUS, Estimate, document
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import notices_to_json
from fluidfit.core.schema import Location
from fluidfit.data.table import Table
from fluidfit.models.conductivity import groups
from fluidfit.models.correlation import Correlation, form_of, to_dict, values_of, warnings_at
from fluidfit.workflows import catalogue
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study

_STATES = Table({"T": CELSIUS + 273.15})


class Spec(Study):
    kind: str = "group-contribution"
    profiles: list[Location] = Field(min_length=1)  # each is the name of one of the paper's profiles, or a file
    liquids: list[Literal["oil", "biodiesel"]] = Field(["oil", "biodiesel"], min_length=1)


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    correlations: dict[str, Correlation] = {}  # by the name of the file that will store each
    estimates: list[Estimate] = []
    for liquid in dict.fromkeys(spec.liquids):
        for profile in dict.fromkeys(spec.profiles):
            name, correlation = load_profile(provenance, profile, liquid, (_STATES["T"][0], _STATES["T"][-1]))
            file_name = slug(f"{name} {liquid}") + ".json"
            if file_name in correlations:
                raise InputError(f"Two profiles are named {name!r}. Give each file a name of its own.")
            correlations[file_name] = correlation
            estimates.append(_estimate(provenance, correlation, name, liquid, is_published=profile in groups.PROFILES))
    summary = {
        "format_version": 1,
        "T": _STATES["T"],
        "estimates": [_estimate_summary(estimate) for estimate in estimates],
        "largest_difference": {liquid: _largest_difference(estimates, liquid) for liquid in spec.liquids},
        "warnings": notices_to_json(provenance.notices),
    }
    title = spec.title or "Thermal conductivity by group contribution"
    methyl_oleate = catalogue.load("perkins-2011/methyl-oleate")

    def other_files(folder: Path) -> dict[str, bytes]:
        return {
            file_name: json_text({"format_version": catalogue.RESULT_VERSION, **to_dict(correlation)}).encode()
            for file_name, correlation in correlations.items()
        }

    return Outcome(
        spec.name() or "group-contribution",
        summary,
        document(title, estimates, methyl_oleate, list(provenance.notices)),
        summary_file="estimates.json",
        study=spec,
        other_files=other_files,
        inputs=provenance.paths,
    )


def _estimate(provenance: Provenance, correlation: Correlation, name: str, liquid: str, is_published: bool) -> Estimate:
    """Calculate the conductivity, and fit to it the line k = A - B t in which the paper gives its results."""
    conductivity = form_of(correlation).calculate({}, _STATES)
    provenance.notices.extend(warnings_at(correlation, _STATES, conductivity))
    slope, intercept = np.polyfit(CELSIUS, conductivity, 1)
    published = values_of(catalogue.load(f"lima-neto/{name}-{liquid}")) if is_published else None
    return Estimate(name, liquid, conductivity, float(intercept), float(-slope), published)


def _estimate_summary(estimate: Estimate) -> dict[str, Any]:
    return {
        "profile": estimate.name,
        "liquid": estimate.liquid,
        "A": estimate.A,
        "B": estimate.B,
        "conductivity": estimate.curve,
        "published": estimate.published,
    }


def _largest_difference(estimates: list[Estimate], liquid: str) -> float | None:
    """Return the largest deviation of the paper's lines from the method, in percent, or None if there are no lines."""
    differences = [
        float(100 * np.abs(estimate.published_curve / estimate.curve - 1).max())
        for estimate in estimates
        if estimate.liquid == liquid and estimate.published
    ]
    return max(differences, default=None)
