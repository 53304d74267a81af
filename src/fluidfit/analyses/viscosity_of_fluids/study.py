"""A study that fits the viscosity of each of several fluids alone, and draws the fluids together."""

from pathlib import Path

from pydantic import Field

from fluidfit.analyses.viscosity_of_fluids.figures import FigureSpec, default_figures, picture
from fluidfit.core.errors import InputError
from fluidfit.core.files import slug
from fluidfit.core.jsontext import json_text
from fluidfit.core.schema import Strict
from fluidfit.models.correlation import form_of
from fluidfit.report.document import Block
from fluidfit.report.result.record import Record
from fluidfit.report.tables import STATISTICS, deviation_note, tabulate, text
from fluidfit.substances.fractions import distinct
from fluidfit.workflows import fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.viscosity_lookup import ViscosityStudy, default_form, fit_within_study, viscosity_pool

_FIT_KEYS = ("model", "coefficients", "statistics", "range")  # what the summary repeats of each fluid's fit


class FluidSpec(Strict):
    name: str = Field(min_length=1)
    sources: list[Source] = Field(min_length=1)
    exclude: list[Exclusion] = Field([])


class Spec(ViscosityStudy):
    model: str | None = None  # by default, each fluid gets the form that suits its data
    settings: dict[str, bool | int | float | str] = Field({})
    fluids: list[FluidSpec] = Field(min_length=1)
    figures: list[FigureSpec] = Field([])


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    distinct([slug(fluid.name) for fluid in spec.fluids], "fluids")
    distinct([slug(figure.name) for figure in spec.figures], "figures")
    fits = {fluid.name: _fit_fluid(provenance, spec, fluid) for fluid in spec.fluids}
    pictures = [picture(provenance, figure, fits) for figure in spec.figures or default_figures(fits)]
    fluids = [{"name": name, **{key: record.summary[key] for key in _FIT_KEYS}} for name, record in fits.items()]
    summary = provenance.summary({"deviation": spec.deviation_summary(), "fluids": fluids})
    rows = [{**fluid, **fluid["statistics"]} for fluid in fluids]
    note = f"{deviation_note(spec.convention.formula)} Each fluid's coefficients are in its result.json."
    table = tabulate("Fluids, each fitted alone", rows, text("fluid", "name"), text("model"), *STATISTICS, note=note)
    blocks: list[Block] = [table, *pictures]

    def other_files(folder: Path) -> dict[str, bytes]:
        return {f"{slug(name)}/result.json": json_text(record.summary).encode() for name, record in fits.items()}

    return provenance.outcome("Viscosity of several fluids", summary, blocks, other_files)


def _fit_fluid(provenance: Provenance, spec: Spec, fluid: FluidSpec) -> Record:
    points = provenance.exclude(viscosity_pool(provenance, fluid.sources).table, fluid.exclude)
    study = fit.Spec(
        sources=fluid.sources,
        exclude=fluid.exclude,
        model=spec.model or default_form(points),
        settings=spec.settings,
        deviation=spec.deviation,
    )
    record = fit_within_study(provenance, fluid.name, study).record
    if (measurand := form_of(record.correlation).measurand) != "viscosity":
        raise InputError(f"The model {spec.model} gives {measurand}, not viscosity. Choose a form for viscosity.")
    return record
