"""The readings of a calibration, each with the density of its reference fluid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.lookup import named
from fluidfit.substances.known_fluids import identify

_VACUUM_NAMES = ("vacuum", "evacuated", "empty")
_ASSUMED_RELATIVE_U = 5e-4  # the standard uncertainty of a reference density for which none is given


@dataclass(frozen=True, eq=False)
class References:
    table: Table  # T, p, tau and density, with the label `fluid`
    slopes: Mapping[str, Array]  # the derivatives of each reference density with respect to T and p
    equations: Mapping[str, Mapping[str, str]]  # by fluid: the name and version of the equation of state, if used
    notices: tuple[Notice, ...] = ()

    @property
    def fluids(self) -> dict[str, Array]:
        """A mask of the rows of each fluid, by its name."""
        labels = self.table.label("fluid")
        return {name: labels == name for name in dict.fromkeys(labels)}


def is_vacuum(table: Table) -> Array:
    return np.array([str(name).strip().casefold() in _VACUUM_NAMES for name in table.label("fluid")], bool)


def with_densities(table: Table, relative_u: Mapping[str, float]) -> References:
    """Give each reading of a calibration its reference density, and the uncertainty of that density.

    A density that the table gives, such as a certified one, is kept. The others come from equations of state.
    `relative_u` has the relative standard uncertainties that the user gave with --reference-u, by fluid.
    """
    table = _with_vacuum_values(table.with_labels(fluid=_one_name_per_fluid(table)))
    _check_rows(table)
    fluids, density = table.label("fluid"), table["density"].copy()
    relative_u = {_matching_fluid(name, fluids): u for name, u in relative_u.items()}
    slopes = {"T": np.zeros(len(table)), "p": np.zeros(len(table))}
    equations = {}
    for fluid in dict.fromkeys(fluids[np.isnan(density)]):
        rows = np.flatnonzero((fluids == fluid) & np.isnan(density))
        equation, density[rows] = _densities_from_equation(fluid, table.take(rows))
        derivatives = equation.properties(table["T"][rows], density[rows], ["drho_dT", "drho_dp"])
        slopes["T"][rows], slopes["p"][rows] = derivatives["drho_dT"], derivatives["drho_dp"]
        equations[fluid] = equation.record
    table, notices = _with_uncertainties(table.with_values({"density": density}), relative_u)
    return References(table, slopes, equations, notices)


def check_phases(references: References, from_periods: Array) -> None:
    """Refuse a reading whose period shows a vapour where the equation of state has a liquid, or the reverse.

    `from_periods` are the densities that the calibration gives for the references' own periods.
    """
    table = references.table
    is_far = np.abs(from_periods - table["density"]) > 20
    for fluid in references.equations:
        rows = np.flatnonzero(references.fluids[fluid] & is_far)
        if not len(rows):
            continue
        T, density = table["T"][rows], table["density"][rows]
        saturated = named(fluid).saturation(T)
        midpoint = (saturated.liquid + saturated.vapour) / 2
        is_other_phase = (density - midpoint) * (from_periods[rows] - midpoint) < 0
        if is_other_phase.any():
            i = int(is_other_phase.argmax())
            stable, other = ("liquid", "vapour") if density[i] > midpoint[i] else ("vapour", "liquid")
            raise InputError(
                f"{table.place(int(rows[i]))}: at this state {fluid} is a {stable} (its vapour pressure at {T[i]:g} K "
                f"is {saturated.p[i] / 1e6:.4g} MPa), but the period is that of the {other}. Correct p, give the "
                "density in a column rho, or remove the row."
            )


def _one_name_per_fluid(table: Table) -> Array:
    """Return each row's fluid under the first name that the table uses for it, so H2O and water are one reference."""
    names = [" ".join(str(name).casefold().split()) for name in table.label("fluid")]
    first_names: dict[str, str] = {}
    replacements = {}
    for name in dict.fromkeys(names):
        compound = identify(name)
        replacements[name] = first_names.setdefault(compound.name if compound else name, name)
    fluids = np.array([replacements[name] for name in names], object)
    fluids[is_vacuum(table)] = "vacuum"
    return fluids


def _with_vacuum_values(table: Table) -> Table:
    """Return the table with the columns p and density. A vacuum has zero density, and zero for a blank pressure."""
    is_evacuated = is_vacuum(table)
    p, density = table.values.get("p", np.nan), table.values.get("density", np.nan)
    return table.with_values(
        {"p": np.where(is_evacuated & np.isnan(p), 0.0, p), "density": np.where(is_evacuated, 0.0, density)}
    )


def _check_rows(table: Table) -> None:
    fluids, p = table.label("fluid"), table["p"]
    for is_wrong, message in (
        (fluids == "", "the fluid is not named. Name it on every row."),
        (np.isnan(p), "there is no pressure. Give p on every row, except for a vacuum."),
        ((fluids == "vacuum") & (np.abs(p) > 1e4), "a vacuum has no pressure. Leave p blank, or write 0."),
        (table["density"] < 0, "a density cannot be negative."),
    ):
        if is_wrong.any():
            raise InputError(f"{table.place(int(is_wrong.argmax()))}: {message}")


def _matching_fluid(name: str, fluids: Array) -> str:
    """Return the calibration's name for a fluid that --reference-u names."""
    for fluid in dict.fromkeys(fluids):
        if fluid == name.casefold() or (identify(fluid) and identify(fluid) == identify(name)):
            return str(fluid)
    raise InputError(f"--reference-u: the calibration has no {name!r}. {suggest(name, dict.fromkeys(fluids))}")


def _densities_from_equation(fluid: str, readings: Table) -> tuple[EquationOfState, Array]:
    """Return the fluid's equation of state, and its density at each reading."""
    try:
        equation = named(fluid)
    except InputError as error:
        raise InputError(f"{readings.place(0)}: {error} Or give its densities in a column rho.") from error
    T, p, limits = readings["T"], readings["p"], equation.constants
    density = equation.density(T, p)
    # Water stays liquid a few kelvin below its triple point, and its equation still holds there.
    is_outside = ~np.isfinite(density) | (limits.T_min - 5 > T) | (limits.T_max < T) | (p > limits.p_max)
    if is_outside.any():
        row = int(is_outside.argmax())
        raise InputError(
            f"{readings.place(row)}: {equation.name} has no density at {T[row]:g} K and {p[row] / 1e6:g} MPa. "
            "Check T, p and their units, or give the density in a column rho."
        )
    return equation, density


def _with_uncertainties(table: Table, relative_u: Mapping[str, float]) -> tuple[Table, tuple[Notice, ...]]:
    """Take u(density) from the table, or else from `relative_u`, or else assume it and warn of that."""
    fluids, density = table.label("fluid"), table["density"]
    u = np.where(fluids == "vacuum", 0.0, table.uncertainty("density"))
    u = np.where(np.isnan(u), density * np.array([relative_u.get(fluid, np.nan) for fluid in fluids]), u)
    table = table.with_u({"density": np.where(np.isnan(u), _ASSUMED_RELATIVE_U * density, u)})
    assumed = list(dict.fromkeys(fluids[np.isnan(u)]))
    if not assumed:
        return table, ()
    message = (
        f"The densities of {' and '.join(assumed)} are assumed to have a standard uncertainty of "
        f"{100 * _ASSUMED_RELATIVE_U:g} %. State your own with --reference-u {assumed[0]}=0.02%, or in a column u(rho)."
    )
    return table, (Notice("assumed-uncertainty", message),)
