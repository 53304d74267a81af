"""Converting molar densities, molar volumes and specific volumes to the density."""

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.thermoml.compounds import Substance
from fluidfit.data.readers.thermoml.molar_values import molar_mass_of_rows

_MOLAR_DENSITY, _MOLAR_VOLUME = "Amount density, mol/m3", "Molar volume, m3/mol"
_SPECIFIC_VOLUME = "Specific volume, m3/kg"
# ThermoML's name: what a sentence calls it.
CONVERTED_TO_DENSITY = {
    _MOLAR_DENSITY: "molar density",
    _MOLAR_VOLUME: "molar volume",
    _SPECIFIC_VOLUME: "specific volume",
}


def as_density(
    stated: str, values: Array, u: Array, states: DataSet, substances: Sequence[Substance]
) -> tuple[Array, Array, str]:
    """Return the density in kg/m3, its standard uncertainty, and words that say how it was found.

    The relative uncertainty stays the same. The density is NaN where the value is not positive.
    """
    values = np.where(values > 0, values, np.nan)
    how = f"converted from the {CONVERTED_TO_DENSITY[stated]}"
    if stated == _SPECIFIC_VOLUME:
        density = 1 / values
    else:
        M, quoted = molar_mass_of_rows(stated, states, substances)
        density = values * M if stated == _MOLAR_DENSITY else M / values
        how += f" with {quoted}"
    return density, u * density / values, how
