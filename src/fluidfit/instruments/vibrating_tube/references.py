"""The calibration's readings, each with the density of its reference fluid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.eos.lookup import named
from fluidfit.substances.known_fluids import identify

VACUUM = ("vacuum", "evacuated", "empty")
ASSUMED_U = 5e-4  # relative standard uncertainty of a reference density for which none is given


@dataclass(frozen=True, eq=False)
class References:
    """`table` has T, p, tau and density, and the label `fluid`. The slopes are those of the reference density."""

    table: Table
    slopes: Mapping[str, Array]
    equations: Mapping[str, Mapping[str, str]]  # the record of each fluid's equation of state
    notices: tuple[Notice, ...] = ()

    @property
    def fluids(self) -> dict[str, Array]:
        """Each fluid's rows, as a mask."""
        labels = self.table.label("fluid")
        return {name: labels == name for name in dict.fromkeys(labels)}


def is_vacuum(table: Table) -> Array:
    return np.array([str(name).strip().casefold() in VACUUM for name in table.label("fluid")], bool)


def with_densities(table: Table, relative_u: Mapping[str, float]) -> References:
    """A density that the table gives, such as a certified one, is kept. The others come from equations of state."""
    names = np.array([" ".join(str(name).casefold().split()) for name in table.label("fluid")], object)
    # H2O and water are one reference, with one error.
    spelt = {name: known.name if (known := identify(name)) else name for name in set(names)}
    first = {spelt[name]: name for name in names[::-1]}
    names = np.array([first[spelt[name]] for name in names], object)
    empty = is_vacuum(table)
    names[empty] = "vacuum"
    blank = np.full(len(table), np.nan)
    T, p, density = table["T"], table.values.get("p", blank).copy(), table.values.get("density", blank).copy()
    p[empty & np.isnan(p)] = density[empty] = 0.0
    for wrong, cause in (
        (names == "", "the fluid is not named. Name it on every row."),
        (np.isnan(p), "there is no pressure. Give p on every row but a vacuum's."),
        (empty & (np.abs(p) > 1e4), "a vacuum has no pressure. Leave p blank, or write 0."),
        (density < 0, "a density cannot be negative."),
    ):
        if wrong.any():
            raise InputError(f"{table.place(int(wrong.argmax()))}: {cause}")
    stated = {_among(name, names): u for name, u in relative_u.items()}
    slopes = {"T": np.zeros(len(table)), "p": np.zeros(len(table))}
    equations = {}
    for name in dict.fromkeys(names[np.isnan(density)]):
        rows = np.flatnonzero((names == name) & np.isnan(density))
        density[rows], slopes["T"][rows], slopes["p"][rows], equations[name] = _from_equation(
            name, table.take(rows), T[rows], p[rows]
        )
    u = np.where(empty, 0.0, table.uncertainty("density"))
    u = np.where(np.isnan(u), density * np.array([stated.get(name, np.nan) for name in names]), u)
    notices = []
    if assumed := list(dict.fromkeys(names[np.isnan(u)])):
        message = (
            f"The densities of {' and '.join(assumed)} are assumed to have a standard uncertainty of "
            f"{100 * ASSUMED_U:g} %. State yours with --reference-u {assumed[0]}=0.02%, or in a column u(rho)."
        )
        notices.append(Notice("assumed-uncertainty", message))
    completed = table.with_values({"p": p, "density": density}).with_labels(fluid=names)
    completed = completed.with_u({"density": np.where(np.isnan(u), ASSUMED_U * density, u)})
    return References(completed, slopes, equations, tuple(notices))


def _among(wanted: str, names: Array) -> str:
    for name in dict.fromkeys(names):
        if name == wanted.casefold() or (identify(name) and identify(name) == identify(wanted)):
            return str(name)
    raise InputError(f"--reference-u: the calibration has no {wanted!r}. {suggest(wanted, dict.fromkeys(names))}")


def check_phases(references: References, found: Array) -> None:
    """Refuse a reading whose period, by the densities `found`, is that of the other phase."""
    table = references.table
    is_far = np.abs(found - table["density"]) > 20
    for fluid in references.equations:
        rows = np.flatnonzero(references.fluids[fluid] & is_far)
        if not len(rows):
            continue
        T, density = table["T"][rows], table["density"][rows]
        saturated = named(fluid).saturation(T)
        middle = (saturated.liquid + saturated.vapour) / 2
        for i in np.flatnonzero((density - middle) * (found[rows] - middle) < 0):
            stable, other = ("liquid", "vapour") if density[i] > middle[i] else ("vapour", "liquid")
            raise InputError(
                f"{table.place(int(rows[i]))}: at this state {fluid} is a {stable} (its vapour pressure at {T[i]:g} K "
                f"is {saturated.p[i] / 1e6:.4g} MPa), but the period is that of the {other}. Correct p, give the "
                "density in a column rho, or remove the row."
            )


def _from_equation(name: str, rows: Table, T: Array, p: Array) -> tuple[Array, Array, Array, Mapping[str, str]]:
    try:
        equation = named(name)
    except InputError as error:
        raise InputError(f"{rows.place(0)}: {error} Or give its densities in a column rho.") from error
    density = equation.density(T, p)
    limits = equation.constants
    # Water stays liquid a little below its triple point, where its equation still holds.
    outside = ~np.isfinite(density) | (limits.T_min - 5 > T) | (limits.T_max < T) | (p > limits.p_max)
    if outside.any():
        row = int(outside.argmax())
        raise InputError(
            f"{rows.place(row)}: {equation.name} has no density at {T[row]:g} K and {p[row] / 1e6:g} MPa. "
            "Check T, p and their units, or give the density in a column rho."
        )
    slopes = equation.properties(T, density, ["drho_dT", "drho_dp"])
    return density, slopes["drho_dT"], slopes["drho_dp"], equation.record
