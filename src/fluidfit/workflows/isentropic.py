"""Finding the speeds of sound beside fitted densities, or the other way round, for the isentropic compressibility.

This runs only when a report is made, so it can neither slow nor change a fit.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.dataset import DataSet
from fluidfit.data.table import Table, concatenate, isotherms
from fluidfit.models.correlation import (
    Correlation,
    band_factor,
    calculated_at,
    form_of,
    gaps_in,
    propagate,
    range_with_margin,
    systematic_factor,
)
from fluidfit.models.derived import ISENTROPIC_COMPRESSIBILITY, isentropic_compressibility
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.report.result.isentropic import OTHER_PROPERTY, SCATTER, STATED
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.workflows.pool import Pool, compound
from fluidfit.workflows.reading import read

_POWER = {"density": 1, "speed_of_sound": 2}  # in the denominator of 1 / (rho w²)


def isentropic_points(correlation: Correlation, fitted: Table, pool: Pool) -> Table | None:
    """Return T, p, the density, the speed of sound and the isentropic compressibility with its uncertainty.

    The correlation gives one of the two properties, at each state in its range where the files hold the other.
    """
    form = form_of(correlation)
    other = OTHER_PROPERTY.get(form.measurand)
    if other is None or other in form.other_measurands:  # an equation of state gives both properties itself
        return None
    if isinstance(form, BinaryForm):  # the other property's points would need their x1
        return None
    tables = [fitted, *_other_blocks(pool, fitted, other)]
    parts = [_usable(correlation, table, other) for table in tables if other in table and "T" in table]
    parts = [_with_uncertainty(table, other) for table in parts if len(table)]
    if not parts:
        return None
    table, calculated = calculated_at(correlation, concatenate(parts).with_labels(property=form.measurand))
    table = table.with_values({form.measurand: calculated, "p": table.values.get("p", np.nan)})
    table = table.take(np.lexsort((table["p"], table["T"])))
    table = table.take(table[form.measurand] > 0)
    if not len(table):
        return None
    factor, systematic = band_factor(correlation), systematic_factor(correlation)
    if factor is not None and systematic is not None:
        factor = np.hstack([factor, systematic])
    u = {other: table.u[other], form.measurand: np.nan if factor is None else propagate(correlation, table, factor)}
    relative = np.hypot(*(power * u[name] / table[name] for name, power in _POWER.items()))
    name, kappa = ISENTROPIC_COMPRESSIBILITY.name, isentropic_compressibility(table["density"], table["speed_of_sound"])
    columns = {column: table[column] for column in ("T", "p", *_POWER)}
    origins = np.where(np.isfinite(relative), table.label("u_from"), "")
    return Table({**columns, name: kappa}, {name: kappa * relative}).with_labels(u_from=origins)


def _other_blocks(pool: Pool, fitted: Table, other: str) -> Iterator[Table]:
    """Yield the blocks of the ThermoML files that hold the other property of the same fluid."""
    for origin in (origin for origin in pool.origins if not origin.literature):  # hundreds would be read again
        own = [d for d in pool.datasets if d.block is not None and d.table.label("source")[0] == origin.name]
        # A block that holds both properties has already given the other one, with the fitted points.
        own = [dataset for dataset in own if other not in dataset.table]
        if not own or not origin.path or origin.name not in fitted.label("source"):
            continue
        with suppress(InputError):  # the file has no such block, or has been moved since the fit
            found = read(origin.path, property=other)
            if found.origin.sha256 == origin.sha256:
                yield from (dataset.table for dataset in found.datasets if _is_same_sample(dataset, own))


def _is_same_sample(dataset: DataSet, own: Sequence[DataSet]) -> bool:
    return any(
        same_fluid(compound(dataset), compound(each))
        and (dataset.fractions, dataset.basis) == (each.fractions, each.basis)
        and set(dataset.table.label("phase")) <= set(each.table.label("phase"))
        for each in own
    )


def _usable(correlation: Correlation, table: Table, other: str) -> Table:
    """Return the points that have the other property, and at which the correlation does not extrapolate."""
    is_usable = table[other] > 0
    for name in correlation.range:
        low, high = range_with_margin(correlation, name)
        if name in table:
            is_usable &= ~((table[name] < low) | (table[name] > high))
        elif name != "p":
            return table.take(np.arange(0))
    if "p" in table and "p" not in correlation.range:
        is_usable &= ~(table["p"] > 2 * ATMOSPHERE)
    for gap in gaps_in(correlation):
        is_usable &= ~gap.contains(table.with_values({"p": table.values.get("p", ATMOSPHERE)}))
    return table.take(is_usable)


def _with_uncertainty(table: Table, other: str) -> Table:
    """Give each point the stated uncertainty of the other property, or else the scatter of that property."""
    stated = table.uncertainty(other)
    u = stated if (stated > 0).all() else np.where(stated > 0, stated, _scatter(table, table[other]))
    return table.with_u({other: u}).with_labels(u_from=np.where(stated > 0, STATED, SCATTER))


def _scatter(table: Table, measured: Array) -> float:
    """Return the standard deviation about a polynomial in T and p, or NaN if too few points are left to show it.

    The polynomial is cubic at most, and has the highest degree that leaves as many degrees of freedom as it has terms.
    """
    varying = [table["T"]] if isotherms(table["T"]).any() else []
    varying += [table["p"]] if "p" in table and np.ptp(table["p"]) > 0.25e6 else []
    t, q = ([(x - x.mean()) / np.ptp(x) for x in varying] + 2 * [np.zeros(len(table))])[:2]
    for degree in (3, 2, 1):
        basis = np.column_stack([t**i * q**j for i in range(degree + 1) for j in range(degree + 1 - i)])
        coefficients, _, terms, _ = np.linalg.lstsq(basis, measured, rcond=1e-8)
        if len(table) >= 2 * terms:
            return float(np.sqrt(np.sum((measured - basis @ coefficients) ** 2) / (len(table) - terms)))
    return np.nan
