"""Finding the two pure liquids for each point of a mixture, and saying what it means when they are missing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, Notices
from fluidfit.core.number_formats import counted, span
from fluidfit.data.dataset import DataSet, Skipped
from fluidfit.data.table import Table, concatenate
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.mixtures.pure_liquids import SAME_T, is_covered, is_mixed, is_near, is_pure, pressures
from fluidfit.models.mixtures.series import least_squares_matrix
from fluidfit.models.mixtures.terms import Trials
from fluidfit.models.surface import isotherm_count
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.substances.components import rough_density
from fluidfit.workflows.mixtures.composition import CompositionError, index_among
from fluidfit.workflows.mixtures.pooling import MixturePool, source_of, with_x1
from fluidfit.workflows.pool import compound
from fluidfit.workflows.sources import Exclusion, exclusion_reasons

_REACH_T = 21.0  # K; points of a pure liquid this far beyond the mixtures still help to interpolate it
_USUAL_EXPANSIVITY = 0.9e-3  # 1/K. Those of common liquids lie within 0.7e-3 of it
_CLEARLY_SMOOTHER = 0.25  # the share of the mixtures' sum of squares that is left once a pure liquid's point is mended


def with_pure_liquids(mixture: MixturePool, exclusions: Sequence[Exclusion] = ()) -> MixturePool:
    """Add the pure liquids that the points lack from the rest of their files. Leave out the points that have none."""
    datasets = list(mixture.datasets)
    if not is_mixed(mixture.table).any():
        raise CompositionError("It has no point between the two pure liquids.")
    for source in dict.fromkeys(map(source_of, mixture.datasets)):
        own = [dataset for dataset in mixture.datasets if source_of(dataset) == source]
        datasets += [added for index in (0, 1) for added in _from_same_file(own, index, mixture)]
    mixture = mixture.with_datasets(datasets)
    table = mixture.table
    is_kept = (exclusion_reasons(table, list(exclusions)) == "") & (table.label("phase") != "gas")
    is_mixture = is_mixed(table) & is_kept
    lacks = [is_mixture & ~is_covered(table, table.take(is_pure(table, index) & is_kept)) for index in (0, 1)]
    is_lacking = lacks[0] | lacks[1]
    if not is_lacking.any():
        return mixture
    names = " and ".join(name for name, rows in zip(mixture.names, lacks, strict=True) if rows.any())
    rows_to_add = " and ".join(f"x1 = {1 - index}" for index in (0, 1) if lacks[index].any())
    if (is_lacking == is_mixture).all():
        raise CompositionError(
            f"An excess property needs both pure liquids at the same T and p, and the data lack pure {names} there. "
            f"Add rows with {rows_to_add}, in this table or in a second file. A solute that is no liquid at these "
            "states has no such excess property."
        )
    message = (
        f"The fit leaves out {counted(int(is_lacking.sum()), 'point')} at {_states(table.take(is_lacking))}, because "
        f"the data lack pure {names} there. To use them, add rows with {rows_to_add}."
    )
    skipped = [Skipped(table.place(row), "a pure liquid is missing") for row in np.flatnonzero(is_lacking).tolist()]
    parts = np.split(~is_lacking, np.cumsum([len(dataset.table) for dataset in datasets])[:-1])
    kept = [replace(d, table=d.table.take(rows)) for d, rows in zip(datasets, parts, strict=True) if rows.any()]
    notices = (*mixture.notices, Notice("missing-pure-liquid", message))
    return replace(mixture.with_datasets(kept), skipped=(*mixture.skipped, *skipped), notices=notices)


def _states(table: Table) -> str:
    return f"{span(table['T'])} K" + (f" and {span(table['p'] / 1e6, 4)} MPa" if pressures(table).max() > 2e5 else "")


def _from_same_file(own: list[DataSet], index: int, mixture: MixturePool) -> Iterator[DataSet]:
    """Yield the points of one pure liquid that a source's mixtures need, and that its own ends do not give."""
    table = concatenate([dataset.table for dataset in own])
    states, pure = table.take(is_mixed(table)), table.take(is_pure(table, index))

    def is_needed() -> Array:
        return np.asarray(~is_near(states, pure, SAME_T).any(axis=1))

    if not is_needed().any():
        return
    others = [*_pure_in_file(own[0], index, mixture)]
    # The same instrument is best, because its errors then cancel in the excess property.
    others.sort(key=lambda d: (d.method != own[0].method, -is_near(states, d.table).any(axis=1).sum()))
    taken = [np.zeros(len(other.table), bool) for other in others]
    for other, rows in zip(others, taken, strict=True):
        rows |= is_near(states.take(is_needed()), other.table, SAME_T).any(axis=0)
        pure = concatenate([pure, other.table.take(rows)])
    p = pressures(states)
    for other, rows in zip(others, taken, strict=True):  # for the remaining states, points to interpolate between
        if not is_needed().any() or (is_covered(states, pure).all() and isotherm_count(pure) > 2):
            break
        T, reach_p = other.table["T"], 0.05e6 + 0.25 * np.ptp(p) + 0.1 * p.max()
        is_close = (states["T"].min() - _REACH_T < T) & (states["T"].max() + _REACH_T > T)
        is_close &= np.abs(pressures(other.table) - (p.min() + p.max()) / 2) <= np.ptp(p) / 2 + reach_p
        is_new = is_close & ~is_near(other.table, pure, SAME_T).any(axis=1)
        rows |= is_new
        pure = concatenate([pure, other.table.take(is_new)])
    for other, rows in zip(others, taken, strict=True):
        if rows.any():
            yield replace(other, table=other.table.take(rows))


def _pure_in_file(own: DataSet, index: int, mixture: MixturePool) -> Iterator[DataSet]:
    """Yield the measurements of a pure liquid in a file: its own data sets, and the ends of other mixtures."""
    for dataset in mixture.whole_files[source_of(own)]():
        table = dataset.table
        if dataset.property != own.property or dataset.varying or "layer" in table.labels:
            continue
        is_usable = (table.label("phase") != "gas") & np.isin(table.label("kind"), ["", "measured", "synthetic"])
        liquid = compound(dataset)
        if dataset.fractions:
            liquid = next((each for each in dataset.compounds if index_among(each, mixture.components) == index), None)
            if not liquid or dataset.block is None or dataset.basis not in ("mole", "mass", "volume"):
                continue
            column = dataset.fractions.get(liquid.name)
            is_usable &= table[column] == 1 if column else False
        if is_usable.any() and liquid and index_among(liquid, mixture.components) == index:
            table = table.take(is_usable).without(list(dataset.fractions.values()))
            alone = replace(dataset, table=table, fluid=liquid.name, compounds=(liquid,), fractions={})
            yield with_x1(alone, None, mixture, Notices())


def check_order(mixture: MixturePool) -> list[Notice]:
    """Compare a table's pure densities with those of common liquids. Refuse components that are exchanged."""
    table = mixture.table
    if "density" not in table or "p" not in table:
        return []
    is_usable = (table.label("block") == "") & (table["density"] > 0) & (table["p"] < 1e6)
    found, allowed = np.full(2, np.nan), 0.008
    for index in (0, 1):
        if len(pure := table.take(is_usable & is_pure(table, index) & (np.abs(table["T"] - 298.15) < 36))):
            row = np.abs(pure["T"] - 298.15).argmin()
            found[index] = pure["density"][row] * (1 + _USUAL_EXPANSIVITY * (pure["T"][row] - 298.15))
            allowed = max(allowed, 0.008 + 0.7e-3 * abs(pure["T"][row] - 298.15))
    usual = np.array([(each and rough_density(each)) or np.nan for each in mixture.components])
    misses, if_exchanged = np.abs(found / usual - 1), np.abs(found[::-1] / usual - 1)
    if not (misses > allowed).any():
        return []
    index = int(np.nanargmax(misses))
    problem = (
        f"At x1 = {1 - index}, the density is that of a liquid with about {found[index]:.0f} kg/m3 at 298 K, and "
        f"{mixture.names[index]} has {usual[index]:.0f} kg/m3."
    )
    if if_exchanged[index] <= allowed and not (if_exchanged > allowed).any():
        raise InputError(
            f"The two components seem to be exchanged. {problem} Name first the liquid whose fraction is x1 or w1, "
            f'as in --fluid "{" + ".join(mixture.names[::-1])}", or correct the title or the heading.'
        )
    return [Notice("different-fluid", f"{problem} Check the components' names, since they give the molar masses.")]


def _outliers(form: BinaryForm, table: Table, names: Sequence[str]) -> Iterator[Notice]:
    """Warn of a pure liquid's point that disagrees both with its other temperatures and with the mixtures.

    The residuals cannot show it: the liquid's series passes through it, and the excess property takes up the error.
    """
    known, temperatures = PROPERTIES[form.measurand], isotherm_count(table.take(is_mixed(table)))
    # These low degrees cannot bend to one isotherm.
    degrees = [(1 if temperatures < 5 else 2, form.settings["p_degree"])] * len(form.interactions)
    for liquid, name in zip(form.pure_liquids(table), names, strict=False):
        if (count := isotherm_count(liquid.points)) < 4 or temperatures < 4:
            continue
        powers = [(i, j) for i, j in liquid.series.powers if i <= min(count - 3, 2)]
        basis = replace(liquid.series, powers=powers).basis(liquid.points)
        left = np.eye(len(basis)) - basis @ least_squares_matrix(basis)
        residuals, freedom = left @ liquid.target, np.maximum(np.diag(left), 1e-6)
        worst = int((residuals**2 / freedom).argmax())
        row, miss = int(liquid.rows[worst]), residuals[worst] / freedom[worst]  # from a fit to the other points
        measured = table.measured.copy()
        measured[row] -= miss / liquid.target_by_measured[worst]
        share = 1 - measured[row] / table.measured[row]
        if abs(share) < 0.3 * known.routine_uncertainty or measured[row] <= 0:
            continue
        before, after = (Trials(form, each).squares(degrees) for each in (table, table.with_measured(measured)))
        if after < _CLEARLY_SMOOTHER * before:
            yield Notice(
                "outlier",
                f"In {table.place(row)}, pure {name} is {100 * abs(share):.2g} % {'higher' if share > 0 else 'lower'} "
                "than its other points suggest, and the mixtures do not follow it. It was kept, and it shifts every "
                f"{form.excess_quantity.letter} at {_states(table.take(np.array([row])))}. Check it against the "
                "original record. A study file can exclude a point, with the reason.",
            )


def pure_liquid_warnings(form: BinaryForm, table: Table, names: Sequence[str]) -> Iterator[Notice]:
    """Warn where a pure liquid is not the same source's measurement at the same state, or seems to be wrong."""
    yield from _outliers(form, table, names)
    mixed = table.take(is_mixed(table))
    for index, liquid in enumerate(form.pure_liquids(table)):
        # A small difference in T is corrected with the liquid's slope, if it has one.
        near = is_near(mixed, liquid.points) if liquid.series.has_T else is_near(mixed, liquid.points, SAME_T)
        rows = ~(near & (mixed.label("source")[:, None] == liquid.points.label("source"))).any(axis=1)
        if not rows.any():
            continue
        # Another source gives the pure liquid if this one has none, or if it has measured it at that very state.
        is_foreign = rows & (near.any(axis=1) | ~np.isin(mixed.label("source"), liquid.points.label("source")))
        if is_foreign.any():
            rows, sources = is_foreign, list(dict.fromkeys(mixed.label("source")[is_foreign]))
            of = sources[0] if len(sources) == 1 else counted(len(sources), "source")
            what, error = f"For points of {of}, pure {names[index]} is taken from another source", 5e-4
        else:
            how = "interpolated from its other points" if len(liquid.series.powers) > 1 else "taken from a nearby state"
            what, error = f"Pure {names[index]} was not measured at {_states(mixed.take(rows))}, so it is {how}", 1e-4
        error *= 20 if liquid.series.is_logarithm else 1
        pure, known = form.measured_pure(table)[is_mixed(table)], form.excess_quantity
        excess = form.excess_of(mixed.measured, mixed, pure) / known.scale
        pure[:, index] *= 1 + error
        effect = np.abs(form.excess_of(mixed.measured, mixed, pure) / known.scale - excess)[rows].max()
        yield Notice(
            "assumed-pure-liquid",
            f"{what}. An error of {100 * error:.2g} % in it shifts {known.letter} by up to {effect:.2g} {known.unit}, "
            f"and the largest {known.letter} is {np.abs(excess).max():.2g}. Measure it with the mixtures if you can.",
        )
