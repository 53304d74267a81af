"""Helpers for forms: what range the data cover, and whether a fitted surface behaves well inside it."""

from collections.abc import Callable, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms


def grid(table: Table, inputs: Sequence[str]) -> Table:
    """Return about 600 evenly spaced states that cover the range of each input in the table."""
    count = round(600 ** (1 / len(inputs)))
    axes = np.meshgrid(*(np.linspace(table[name].min(), table[name].max(), count) for name in inputs))
    return Table({name: axis.ravel() for name, axis in zip(inputs, axes, strict=True)})


def unphysical(fault: str) -> Notice:
    """Return the warning for a surface that is impossible. `fault` completes "The fitted surface ..."."""
    return Notice(
        "unphysical",
        f"The fitted surface {fault} inside the range of the data. Do not use it between the points. Fix a "
        "coefficient with --fix, narrow the range, or choose another form.",
    )


def sharp_bends(calculate: Callable[[Table], Array], table: Table) -> list[Notice]:
    """Warn if the surface changes much faster at its first or last isotherm than a little further inside."""
    T, p = np.meshgrid(
        np.linspace(table["T"].min(), table["T"].max(), 51), np.linspace(table["p"].min(), table["p"].max(), 4)
    )
    steps = np.abs(np.diff(np.log(calculate(Table({"T": T.ravel(), "p": p.ravel()}))).reshape(T.shape)))
    for end, inward in ((T.min(), steps), (T.max(), steps[:, ::-1])):
        if ((inward[:, 0] > 4 * inward[:, 3:8].mean(axis=1)) & (inward[:, 0] > 0.01)).any():
            message = (
                f"The fitted surface bends sharply to meet the data at {end:.6g} K, and is doubtful between that "
                "isotherm and the next. Fix a coefficient with --fix, narrow the range, or choose another form."
            )
            return [Notice("sharp-bend", message)]
    return []


def negative_compressibility(
    derivatives: Callable[[Table, Sequence[str]], tuple[Array, Array]], table: Table, inputs: Sequence[str]
) -> list[Notice]:
    """Warn unless a density rises with the pressure everywhere. `derivatives` is that of the form, at its values."""
    _, slopes = derivatives(grid(table, inputs), ["p"])
    return [] if (slopes > 0).all() else [unphysical("has a negative compressibility")]


def isotherm_count(table: Table) -> int:
    """Count the temperatures. A table that gives none is taken as one isotherm."""
    return int(isotherms(table["T"]).max()) + 1 if "T" in table and np.isfinite(table["T"]).all() else 1


def is_wide_and_dense(table: Table) -> bool:
    """Tell whether the data have so many temperatures, over so wide a range, that high powers of T may be needed."""
    return isotherm_count(table) >= 20 and bool(np.ptp(table["T"]) >= 100)


def pressure_count(table: Table) -> int:
    """Count the pressures that differ by more than 1 % of their range."""
    width = np.ptp(table["p"])
    return int(isotherms(table["p"], 0.01 * width).max()) + 1 if width > 0.05e6 else 1


def is_one_isotherm(table: Table) -> bool:
    """Tell whether the pressure varies, and the temperature does not."""
    return isotherm_count(table) == 1 and "p" in table and bool(np.ptp(table["p"]) > 0.25e6)


def varies_in_pressure(table: Table) -> bool:
    return spans_pressure(table) or is_one_isotherm(table)


def temperature_notes(table: Table) -> list[str]:
    """Return the note for a correlation in which T does not appear."""
    return [f"This correlation is valid at {table['T'].mean():.6g} K only."] if "T" in table else []


def isotherms_under_pressure(table: Table) -> int:
    """Count the isotherms that have points above the lowest 5 % of the range of pressure."""
    p = table["p"]
    return int(isotherms(table["T"][p >= p.min() + 0.05 * np.ptp(p)]).max()) + 1


def spans_pressure(table: Table) -> bool:
    """Tell whether p varies independently of T. It does not along one isobar, or along the saturation line."""
    if "p" not in table or "T" not in table or not np.ptp(table["p"]) > 0.25e6:
        return False
    T, p = table["T"], table["p"]
    if p.min() <= 0 or np.ptp(T) < 1:
        return True
    # On the saturation line, ln p is nearly linear in 1/T.
    basis = np.vander((1 / T - np.mean(1 / T)) / np.ptp(1 / T), min(4, max(len(T) // 2, 2)))
    smooth = np.exp(basis @ np.linalg.lstsq(basis, np.log(p), rcond=1e-6)[0])
    return bool(np.max(np.abs(p - smooth)) > 0.03 * np.ptp(p) + 0.1e6)
