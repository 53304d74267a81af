"""A fuel's viscosity at ambient pressure, interpolated between its own measurements."""

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import Interpolation, states_at


def with_ambient_viscosity(provenance: Provenance, fuel: str, points: Table, states: Table) -> Table:
    """Return `states` with the column `ambient`, which is interpolated between the ambient ones of `points`.

    States at temperatures that those points do not cover are left out.
    """
    ambient = points.take(points["p"] <= AMBIENT_LIMIT)
    if not len(ambient):
        raise InputError(
            f"{fuel} has no point at ambient pressure, and normalised viscosity needs such points. Add some, or fit "
            "this fuel alone with tait-litovitz, which needs none."
        )
    values = Interpolation(ambient)(states_at(states["T"], ambient["p"].mean()))
    reason = "since their fuel has no ambient viscosity at or around that temperature"
    return provenance.leave_out(states.with_values({"ambient": values}), np.isnan(values), reason)
