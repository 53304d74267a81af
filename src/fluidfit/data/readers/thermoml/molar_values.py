"""Converting values that are given for one mole to values for one kilogram."""

from collections.abc import Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.thermoml.compounds import Substance
from fluidfit.data.readers.thermoml.elements import Unusable

_SUM_TOLERANCE = 0.0015  # allows three fractions of 0.333
_ADVICE = "To use the values, copy them into a table, and give the molar mass, as in --columns 'molar_mass=92.14 g/mol'"


def molar_mass_of_rows(stated: str, states: DataSet, substances: Sequence[Substance]) -> tuple[Array | float, str]:
    """Return the molar mass in kg/mol, and words that quote it. Raise `Unusable` if it is not known.

    `stated` is ThermoML's name of what is to be converted.
    """
    masses = [substance.molar_mass or np.nan for substance in substances]
    for substance, mass in zip(substances, masses, strict=True):
        if np.isnan(mass):
            nature = f", which is {substance.nature}," if substance.nature else ""
            raise Unusable(
                f"{stated} is not converted, since the molar mass of {substance.name}{nature} is unknown. {_ADVICE}"
            )
    M = masses[0] if len(masses) == 1 else _molar_mass_of_mixture(stated, np.array(masses), states)
    return M, f"M = {' and '.join(f'{1e3 * mass:.6g}' for mass in masses)} g/mol"


def _molar_mass_of_mixture(stated: str, masses: Array, states: DataSet) -> Array:
    """Return the mean molar mass in each row, or NaN where the fractions do not sum to one."""
    columns = [states.fractions.get(compound.name) for compound in states.compounds]
    given = np.array([states.table[column] if column else np.zeros(len(states.table)) for column in columns]).T
    if states.basis == "molality" and len(columns) == 2 and None in columns:  # with more, the solvent may be mixed
        solvent = columns.index(None)
        given[:, solvent] = 1 / masses[solvent]  # the moles in one kilogram of it
        amounts, is_valid = given, (given >= 0).all(axis=1)
    elif states.basis in ("mole", "mass") and None not in columns:
        amounts = given if states.basis == "mole" else given / masses
        is_valid = (given >= -_SUM_TOLERANCE).all(axis=1) & (np.abs(given.sum(axis=1) - 1) <= _SUM_TOLERANCE)
    else:
        raise Unusable(f"{stated} is not converted, since the mixture's mole fractions cannot be found from the block")
    amounts = np.where(np.expand_dims(is_valid, 1), amounts, np.nan)
    mean: Array = amounts @ masses / amounts.sum(axis=1)
    return mean
