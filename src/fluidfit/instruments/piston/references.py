"""The reference fluids of a piston calibration, and their true viscosity at each reading."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from fluidfit.core.errors import InputError, suggest
from fluidfit.data.table import Table
from fluidfit.workflows.compared_data import ComparedSource
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import from_data_or_correlation


class Reference(ComparedSource):
    name: str  # as in the column `fluid` of the readings
    steps: list[Literal["temperature", "pressure"]] = Field(["temperature", "pressure"], min_length=1)


def with_reference_values(provenance: Provenance, references: Sequence[Reference], readings: Table) -> Table:
    """Return the readings for which a reference gives a viscosity, with that viscosity in the column `reference`.

    The new labels `temperature` and `pressure` are True where that step of the calibration may use the reading.
    """
    names = [reference.name.casefold() for reference in references]
    default_name = names[0] if len(names) == 1 else ""  # with one reference, the readings need not name their fluid
    fluids = np.array([name.casefold() or default_name for name in readings.label("fluid")])
    values, u = np.full((2, len(readings)), np.nan)
    steps = {step: np.zeros(len(readings), bool) for step in ("temperature", "pressure")}
    for reference, name in zip(references, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"The reference {reference.name!r} is given twice. Give one reference for each fluid.")
        rows = fluids == name
        if not rows.any():
            measured = [fluid for fluid in dict.fromkeys(readings.label("fluid")) if fluid]
            raise InputError(
                f"There are no readings of the reference {reference.name!r}. {suggest(reference.name, measured)}"
            )
        table = from_data_or_correlation(provenance, reference.name, reference, readings.take(rows))
        values[rows], u[rows] = table["viscosity"], table.uncertainty("viscosity")
        if np.isnan(u[rows]).all():
            provenance.notices.warn(
                "incomplete-uncertainty",
                f"The reference {reference.name} states no uncertainty, so it is treated as exact. Give it an "
                'uncertainty, for example uncertainty = { viscosity = "1 %" }.',
            )
        for step in reference.steps:
            steps[step] |= rows
    readings = readings.with_values({"reference": values}).with_u({"reference": u}).with_labels(**steps)
    readings = provenance.leave_out(readings, ~np.isin(fluids, names), "since no reference is given for their fluid")
    return provenance.leave_out(
        readings, np.isnan(readings["reference"]), "since the reference has no value at their state"
    )
