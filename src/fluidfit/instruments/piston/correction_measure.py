"""The measure `piston-correction` of a paper's claim: the factor by which pressure changes a piston's reading."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from fluidfit.core import supplied
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict
from fluidfit.instruments.piston.constants import read_viscometer
from fluidfit.instruments.piston.correction import factors
from fluidfit.instruments.piston.readings import piston_key
from fluidfit.properties.typed_values import Kelvin, Megapascal
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Ours


class Spec(Strict):
    constants: Location
    """The file of the pistons' constants."""
    piston: str
    """The name of the piston."""
    T: Kelvin
    """The temperature in K."""
    p: Megapascal
    """The pressure in MPa. The result is the pressure factor times the cross factor at this state."""


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    """Return the pressure factor times the cross factor. Of several drive levels, the largest product is taken."""
    path = supplied.locate(spec.constants) if spec.constants.startswith(supplied.PREFIX) else Path(spec.constants)
    provenance = Provenance()
    viscometer = read_viscometer(provenance, path)
    products = [
        factors(entry.vector, np.array([spec.T]), np.array([spec.p * 1e6]))[1:].prod()
        for entry in viscometer.constants
        if piston_key(entry.piston) == piston_key(spec.piston) and entry.distance_from_range(spec.T) < 1
    ]
    if not products:
        raise InputError(f"{path} has no constants for the {spec.piston} piston at {spec.T:g} K. Add such an entry.")
    return Ours(float(max(products)), tuple(provenance.notices))
