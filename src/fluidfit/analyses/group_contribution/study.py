"""A study that estimates the conductivity of oils and biodiesels from their fatty acids, as Lima Neto et al. do."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from fluidfit.analyses.group_contribution.report import CELSIUS, Estimated, document
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import slug
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.schema import Location, checked, read_toml
from fluidfit.data.table import Table
from fluidfit.models.conductivity import groups
from fluidfit.models.correlation import Correlation, form_of, from_dict, to_dict, values_of, warnings_at
from fluidfit.workflows import catalogue
from fluidfit.workflows.equations_of_state import Fuel
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Study, study_file

_STATES = Table({"T": CELSIUS + 273.15})


class Spec(Study):
    kind: str = "group-contribution"
    profiles: list[Location] = Field(min_length=1)  # the paper's by name, or files
    liquids: list[Literal["oil", "biodiesel"]] = Field(["oil", "biodiesel"], min_length=1)


def run(spec: Spec) -> Outcome:
    correlations: dict[str, Correlation] = {}
    estimates: list[Estimated] = []
    notices: list[Notice] = []
    for liquid in dict.fromkeys(spec.liquids):
        for profile in dict.fromkeys(spec.profiles):
            name, correlation = _correlation(profile, liquid)
            if correlations.setdefault(slug(f"{name} {liquid}"), correlation) is not correlation:
                raise InputError(f"Two profiles are named {name!r}. Give each file a name of its own.")
            curve = form_of(correlation).calculate({}, _STATES)
            slope, A = np.polyfit(CELSIUS, curve, 1)
            published = _published(name, liquid) if profile in groups.PROFILES else None
            estimates.append(Estimated(name, liquid, curve, float(A), float(-slope), published))
            notices += warnings_at(correlation, _STATES, curve)
    notices = list(dict.fromkeys(notices))
    summary = {
        "format_version": 1,
        "T": _STATES["T"],
        "estimates": [_entry(estimate) for estimate in estimates],
        "largest_difference": {liquid: _largest_difference(estimates, liquid) for liquid in spec.liquids},
        "warnings": notices_to_json(notices),
    }
    oleate = catalogue.load("perkins-2011/methyl-oleate")
    shown = document(spec.title or "Thermal conductivity by group contribution", estimates, oleate, notices)

    def files(folder: Path) -> dict[str, bytes]:
        from fluidfit.report.render.html import document_files

        stored = {"estimates": summary}
        stored |= {name: {"format_version": catalogue.RESULT_VERSION, **to_dict(c)} for name, c in correlations.items()}
        written = {f"{name}.json": json_text(content).encode() for name, content in stored.items()}
        return {**written, "study.toml": study_file(spec, folder), **document_files(shown)}

    inputs = [Path(profile) for profile in spec.profiles if profile not in groups.PROFILES]
    return Outcome(spec.name() or "group-contribution", summary, shown, page_file="", other_files=files, inputs=inputs)


def _correlation(profile: str, liquid: str) -> tuple[str, Correlation]:
    if profile in groups.PROFILES:
        return profile, catalogue.load(f"sastri-rao/{profile}-{liquid}")
    path = Path(profile)
    if not path.suffix and not path.is_file():
        raise InputError(f"There is no fatty-acid profile named {profile!r}. {suggest(profile, groups.PROFILES)}")
    fuel = checked(Fuel, read_toml(path), path)
    given, name = fuel.mole_fractions or fuel.mass_fractions or {}, fuel.name or path.stem
    try:
        masses = {acid: groups.chain(acid, liquid == "biodiesel").molar_mass for acid in given}
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if not (total := sum(given.values())) > 0:
        raise InputError(f"{path}: every fraction is zero.")
    amounts = {acid: share / (masses[acid] if fuel.mass_fractions else 1.0) for acid, share in given.items()}
    cautions = []
    if not (0.98 <= total <= 1.02 or 98 <= total <= 102):
        message = f"The fractions of {name} sum to {total:.4g}, and are normalised. Check that none is missing."
        cautions.append({"code": "normalised", "message": message})
    stored = {
        "model": "sastri-rao",
        "fluid": f"{name} {liquid}",
        "settings": {"liquid": liquid},
        "context": {"mole_fractions": {acid: amount / sum(amounts.values()) for acid, amount in amounts.items()}},
        "range": {"T": _STATES["T"][[0, -1]]},
        "cautions": cautions,
    }
    return name, from_dict(stored)


def _published(name: str, liquid: str) -> Mapping[str, float]:
    return values_of(catalogue.load(f"lima-neto/{name}-{liquid}"))


def _entry(estimate: Estimated) -> dict[str, Any]:
    entry = {"profile": estimate.name, "liquid": estimate.liquid, "A": estimate.A, "B": estimate.B}
    return {**entry, "conductivity": estimate.curve, "published": estimate.published}


def _largest_difference(estimates: list[Estimated], liquid: str) -> float | None:
    """Of the paper's line from the method, in percent of the method."""
    compared = [e for e in estimates if e.liquid == liquid and e.published]
    return max((float(100 * np.abs(e.published_curve / e.curve - 1).max()) for e in compared), default=None)
