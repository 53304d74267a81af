"""The measure `extrapolation`: densities extrapolated along each isotherm as Outcalt does, against printed ones.

The result is the largest difference, in kg/m3.
"""

from collections.abc import Callable

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict
from fluidfit.models.forms.rackett_tait import extrapolate_isotherms
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.pool import gather
from fluidfit.workflows.sources import Source
from fluidfit.workflows.study import Ours

_SAME_T = 0.01  # K


class Spec(Strict):
    measured: Source
    """The measured isotherms."""
    printed: Source
    """One printed density for each isotherm, all at one pressure. The result is the largest difference between these
    and the extrapolated densities, in kg/m3."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    measured, printed = (gather([source], ["density"]) for source in (spec.measured, spec.printed))
    table = printed.table.take(np.argsort(printed.table["T"]))
    if "p" not in table or "p" not in measured.table or np.ptp(table["p"]) > 0:
        raise InputError("Both tables need a pressure, and the printed densities must all be at the same one.")
    ours, _ = extrapolate_isotherms(measured.table, table["p"][0])
    if len(ours) != len(table) or np.abs(ours["T"] - table["T"]).max() > _SAME_T:
        raise InputError("The printed densities must be at the temperatures of the measured isotherms, one for each.")
    difference = float(np.abs(ours.measured - table.measured).max())
    return Ours(difference, [*measured.notices, *printed.notices], "kg/m3")
