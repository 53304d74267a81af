"""The samples of a calibration study: their readings are corrected with the new constants, and then fitted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.files import slug
from fluidfit.data.table import Table
from fluidfit.instruments.piston.averaging import Point, correct_and_average
from fluidfit.instruments.piston.constants import Viscometer
from fluidfit.instruments.piston.readings import groups
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.workflows import fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import Deviation
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import as_source, default_form, fit_within_study

_FIGURES = [FigureSpec(name="viscosity", kind="property"), FigureSpec(name="residuals")]


def fit_samples(
    provenance: Provenance, readings: Table, viscometer: Viscometer, deviation: Deviation
) -> dict[str, Outcome]:
    """Return the fit of each fluid in the readings, by the name of the folder for its report."""
    _, points = correct_and_average(provenance, readings, viscometer)
    table = _as_table(points)
    origin = replace(provenance.origins[-1], name="corrected readings", synthetic=provenance.synthetic)
    outcomes = {}
    for number, rows in enumerate(groups(table.label("fluid")), 1):
        sample = table.take(rows)
        fluid = sample.label("fluid")[0]
        source = as_source(origin, sample, fluid or None)
        study = fit.Spec(
            sources=[source], weights="uncertainty", model=default_form(sample), figures=_FIGURES, deviation=deviation
        )
        result = fit_within_study(provenance, fluid or "the sample", study)
        outcomes[slug(f"sample {number} {fluid}")] = fit.outcome_of_fit(result)
    return outcomes


def _as_table(points: Sequence[Point]) -> Table:
    """Return the table that `fit` would read from the measurements.csv of these points."""

    def column(key: str) -> Array:
        return np.array([getattr(point, key) for point in points])

    names = ("T", "p", "viscosity")
    table = Table(
        {name: column(name) for name in names},
        {name: column(f"u_{name}") for name in names},
        u_shared={"viscosity": column("u_calibration")},
    )
    return table.with_labels(property="viscosity", fluid=column("fluid"), row=range(1, len(points) + 1))
