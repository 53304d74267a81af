"""Pooling the sources of one binary mixture, with the same component first in all of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.dataset import DataSet, Origin, Skipped
from fluidfit.data.table import concatenate
from fluidfit.fitting.series import MIXTURE
from fluidfit.models.mixtures.rules import converted
from fluidfit.substances.components import component_molar_mass, named_components
from fluidfit.substances.compound import Compound
from fluidfit.workflows.mixtures.composition import (
    UNNAMED,
    Composition,
    CompositionError,
    Pair,
    composition_of,
    fraction_columns,
    index_among,
    is_exchanged,
    stated_molar_masses,
)
from fluidfit.workflows.pool import Pool, compound
from fluidfit.workflows.reading import read
from fluidfit.workflows.sources import Source, apply_source_settings

Masses = Sequence[float | None]  # in kg/mol
Parts = Sequence[tuple[Source, Pool]]
_ROUNDED_FRACTION = 0.006  # a fraction that is printed with two decimals may be off by 0.005
_ROOM_T = 298.15


@dataclass(frozen=True, eq=False)
class MixturePool(Pool):
    """The points of a binary mixture. Each has x1, the mole fraction of the first of the `components`."""

    components: Pair = UNNAMED
    molar_masses: Masses = (None, None)
    notes: tuple[str, ...] = ()
    # For each source, a function that returns all data sets of its file.
    whole_files: Mapping[str, Callable[[], list[DataSet]]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [each.name if each else f"component {number}" for number, each in enumerate(self.components, 1)]

    @property
    def composition(self) -> dict[str, str]:
        return {"x1": f"mole fraction of {self.names[0]}"}

    def with_datasets(self, datasets: Sequence[DataSet]) -> MixturePool:
        return replace(self, datasets=tuple(datasets), table=concatenate([dataset.table for dataset in datasets]))

    def require_molar_masses(self, why: str) -> Array:
        """Return the molar masses. `why` begins the sentence "... needs the molar mass"."""
        if unknown := [name for name, mass in zip(self.names, self.molar_masses, strict=True) if not mass]:
            how = 'Name the components, as in --fluid "toluene + cyclohexane"'
            if None not in self.components:
                how = 'In a table, add a formula to each name, as in --fluid "furfural (C5H4O2) + water"'
            raise CompositionError(
                f"{why} needs the molar mass of {' and of '.join(unknown)}. {how}. Or give the molar masses in g/mol, "
                "as in --set M1=92.14 --set M2=84.16."
            )
        return np.array(self.molar_masses)


def source_of(dataset: DataSet) -> str:
    return str(dataset.table.label("source")[0])


def has_varying_composition(pool: Pool) -> bool:
    table = pool.table
    columns = {column for dataset in pool.datasets for column in fraction_columns(dataset) if column in table}
    known = (table[column][np.isfinite(table[column])] for column in columns)
    return any(len(values) and np.ptp(values) > 1e-4 for values in known)


def pooled(parts: Parts, wanted: Pair = UNNAMED, given_masses: Masses = (None, None)) -> MixturePool:
    """Join the pool of each source, and give every point its x1. `wanted` gives the order, or else the first data."""
    pools = [pool for _, pool in parts]
    if len({dataset.property for pool in pools for dataset in pool.datasets}) > 1:
        raise InputError("The data hold several properties. Choose one with --property.")
    skipped = [row for pool in pools for row in pool.skipped]
    notices = Notices([notice for pool in pools for notice in pool.notices])
    found = list(_compositions(parts, skipped))
    mixed = [(dataset, composition) for dataset, composition in found if composition]
    components = _components([wanted, *(composition.components for _, composition in mixed)])
    masses = list(given_masses)
    for dataset, each in mixed:
        stated = stated_molar_masses(dataset, each.components)[
            :: -1 if is_exchanged(each.components, components) else 1
        ]
        masses = [own or other for own, other in zip(masses, stated, strict=True)]
    known = [component_molar_mass(each) if each else None for each in components]
    name = " + ".join(each.name for each in components if each) if all(components) else None
    mixture = MixturePool(
        table=pools[0].table,
        datasets=(),
        origins=tuple({origin.name: origin for pool in pools for origin in pool.origins}.values()),
        fluid=Compound(name) if name else pools[0].fluid,
        skipped=(),
        notices=(),
        inputs=tuple(path for pool in pools for path in pool.inputs),
        components=components,
        molar_masses=[given or own for given, own in zip(masses, known, strict=True)],
        whole_files={o.name: cache(partial(_whole_file, source, o)) for source, pool in parts for o in pool.origins},
    )
    notices.extend(_molar_mass_warnings(mixture, known))
    datasets = []
    literature = {origin.name for origin in mixture.origins if origin.literature}
    for dataset, composition in found:
        try:
            datasets.append(with_x1(dataset, composition, mixture, notices))
        except CompositionError as error:
            if source_of(dataset) not in literature or (not datasets and dataset is found[-1][0]):
                raise
            skipped.append(Skipped(f"{source_of(dataset)}, block {dataset.block}", str(error)))
    notices.extend(_order_notes(parts[0][0], mixture))
    if any(set(fraction_columns(dataset)) - set(dataset.fractions.values()) for dataset, _ in found):
        notices = Notices([notice for notice in notices if notice.code != "pooled-tables"])  # that column explains it
    return replace(mixture.with_datasets(datasets), skipped=tuple(skipped), notices=tuple(notices))


def _compositions(parts: Parts, skipped: list[Skipped]) -> Iterator[tuple[DataSet, Composition | None]]:
    """Yield each data set with its composition, or with None if it is of one liquid."""
    for source, pool in parts:
        errors = []
        for dataset in pool.datasets:
            if not fraction_columns(dataset) and len(named_components(dataset.fluid)) == 1:
                yield dataset, None
                continue
            try:
                yield dataset, composition_of(dataset, is_named_by_user=dataset.fluid == source.fluid)
            except CompositionError as error:
                errors.append(error)
                if not source.is_literature or len(errors) == len(pool.datasets):
                    raise
                skipped.append(Skipped(f"{source_of(dataset)}, block {dataset.block}", str(error)))


def _components(pairs: Sequence[Pair]) -> Pair:
    """Return the first pair, with what the others add to it: a missing name, or a formula."""
    first, second = pairs[0]
    for pair in pairs[1:]:
        if (exchanged := is_exchanged(pair, (first, second))) is not None:
            one, two = pair[::-1] if exchanged else pair
            first, second = _completed(first, one), _completed(second, two)
    return first, second


def _completed(own: Compound | None, other: Compound | None) -> Compound | None:
    if not (own and other):
        return own or other
    names = tuple(dict.fromkeys((*own.synonyms, other.name, *other.synonyms)))
    return replace(own, inchikey=own.inchikey or other.inchikey, formula=own.formula or other.formula, synonyms=names)


def with_x1(dataset: DataSet, composition: Composition | None, mixture: MixturePool, notices: Notices) -> DataSet:
    """Return the data set with the columns x1 and x2. `composition` is None for one of the pure liquids."""
    table, headings, names = dataset.table, dict(dataset.headings), " + ".join(mixture.names)
    if composition is None:
        if (index := index_among(compound(dataset), mixture.components)) is None:
            mixed = f", which is no component of {names}" if any(mixture.components) else " alone"
            raise CompositionError(f"{source_of(dataset)} is of {dataset.fluid}{mixed}.")
        x1, headings["x1"] = np.full(len(table), 1.0 - index), "(a pure liquid)"
    else:
        if (exchanged := is_exchanged(composition.components, mixture.components)) is None:
            own = " + ".join(each.name for each in composition.components if each)
            raise CompositionError(f"{source_of(dataset)} is of {own}, and not of {names}.")
        composition = composition.exchanged() if exchanged else composition
        notices.extend(composition.notices)
        x1, column = _mole_fractions(dataset, composition, mixture, notices), composition.column
        is_as_given = np.allclose(x1, table[column], rtol=0, atol=1e-12)
        headings["x1"] = headings.get(column, column) if is_as_given else f"(calculated from {column})"
        is_uncertain = composition.basis == "mole" and table[column].max() <= 1 and column in table.u
        table = replace(table, u={name: u for name, u in table.u.items() if name not in ("x1", "x2")})
        table = table.with_u({"x1": dataset.table.u[column]}) if is_uncertain else table
    table = table.with_values({"x1": x1, "x2": 1 - x1}).with_labels(**{MIXTURE: names})
    units = {**dataset.units, "x1": ""}
    dataset = replace(dataset, varying=tuple(name for name in dataset.varying if name not in fraction_columns(dataset)))
    return replace(dataset, table=table, fractions={"x1": "x1"}, basis="mole", headings=headings, units=units)


def _mole_fractions(dataset: DataSet, composition: Composition, mixture: MixturePool, notices: Notices) -> Array:
    amounts, basis = composition.amounts, composition.basis
    if basis == "mole":
        notices.extend(_mass_fraction_warnings(dataset, composition, mixture))
        return amounts[:, 0]
    what = "molalities" if basis == "molality" else f"{basis} fractions"
    masses = mixture.require_molar_masses(f"Turning {what} into mole fractions")
    if basis == "molality":
        amounts = np.where(np.isnan(amounts).all(axis=0), 1 / masses, amounts)  # the moles in a kilogram of solvent
        return np.asarray(amounts[:, 0] / amounts.sum(axis=1))
    if basis == "mass":
        return converted(amounts, "mass", "mole", masses, np.ones(2))[:, 0]
    T, densities = _pure_densities(dataset, composition, mixture)
    message = (
        f"The volume fractions of {source_of(dataset)} are taken as those of the pure liquids at {T:.5g} K, before "
        "mixing. If the volumes were measured at another temperature, x1 is off by up to about 0.001 for each 10 K. "
        "Mass fractions have no such doubt."
    )
    notices.warn("assumed-condition", message)
    return converted(amounts, "volume", "mole", masses, densities)[:, 0]


def _mass_fraction_warnings(dataset: DataSet, composition: Composition, mixture: MixturePool) -> Iterator[Notice]:
    """Compare a table's mole fractions with its mass fractions. This also tests the names and the molar masses."""
    if not (composition.by_mass and all(mixture.molar_masses)):
        return
    (column, w1), x1 = composition.by_mass, composition.amounts[:, 0]
    expected = converted(composition.amounts, "mole", "mass", np.array(mixture.molar_masses), np.ones(2))[:, 0]
    from_w1 = converted(np.column_stack([w1, 1 - w1]), "mass", "mole", np.array(mixture.molar_masses), np.ones(2))[:, 0]
    # Either column may be the rounded one.
    misses = np.where(np.isfinite(w1), np.minimum(np.abs(w1 - expected), np.abs(x1 - from_w1)), 0.0)
    if misses[row := int(misses.argmax())] > _ROUNDED_FRACTION:
        yield Notice(
            "assumed-column",
            f"In {dataset.table.place(row)}, {composition.column} and {column} disagree: the mole fraction of "
            f"{mixture.names[0]} is {x1[row]:.4g}, but {column} gives {from_w1[row]:.4g}. The mole fractions are used. "
            "Check both columns, the order of the components, and their molar masses.",
        )


def _pure_densities(dataset: DataSet, composition: Composition, mixture: MixturePool) -> tuple[float, Array]:
    """Return the temperature nearest to 298.15 K at which the file has both pure densities, and those densities."""
    of_each = []
    for index in (0, 1):
        tables = [dataset.table.take(composition.amounts[:, index] == 1)]
        for other in mixture.whole_files[source_of(dataset)]():
            if not other.fractions and index_among(compound(other), mixture.components) == index:
                tables.append(other.table)
        points = [(t["p"], t["T"].round(2), t["density"]) for t in tables if "density" in t and "p" in t]
        ordered = sorted((point for columns in points for point in zip(*columns, strict=True)), reverse=True)
        of_each.append({T: density for _, T, density in ordered if density > 0})  # the lowest pressure comes last
    if not (common := of_each[0].keys() & of_each[1].keys()):
        raise CompositionError(
            "Turning volume fractions into mole fractions needs the densities of both pure liquids at one temperature. "
            "Add a column with them, or give mole or mass fractions."
        )
    T = min(common, key=lambda T: abs(T - _ROOM_T))
    return float(T), np.array([densities[T] for densities in of_each])


def _molar_mass_warnings(mixture: MixturePool, known: Masses) -> Iterator[Notice]:
    for name, given, own in zip(mixture.names, mixture.molar_masses, known, strict=True):
        if given and own and abs(given / own - 1) > 0.005:
            yield Notice(
                "different-fluid",
                f"The molar mass of {name} is {1e3 * own:.2f} g/mol, and {1e3 * given:.6g} g/mol is used, as given. "
                f"Check that M1 is that of {mixture.names[0]}, and M2 that of {mixture.names[1]}.",
            )


def _order_notes(source: Source, mixture: MixturePool) -> Iterator[Notice]:
    named = named_components(source.fluid)
    if len(named) == 2 and is_exchanged((named[0], named[1]), mixture.components):
        message = f"x1 is the mole fraction of {mixture.names[0]}, although --fluid names {named[0].name} first."
        yield Notice("component-order", f"{message} The order is that of the data, or of the correlation.")


def _whole_file(source: Source, origin: Origin) -> list[DataSet]:
    """Return all data sets of a source's file, whatever the source selects, with its label and uncertainties."""
    found = source.given_measurements()
    try:
        found = read(origin.path, units=source.units, columns=source.columns) if origin.path else found
    except InputError:  # another table of the file cannot be read, which must not stop this job
        return []
    datasets = []
    for dataset in found.datasets if found else ():
        with suppress(InputError):  # the source may give the uncertainty of a column that this data set lacks
            dataset = apply_source_settings(source.model_copy(update={"where": {}}), dataset)[0]
        labels = {"source": origin.name, "doi": origin.doi or "", "weight": source.weight}
        datasets.append(replace(dataset, table=dataset.table.with_labels(**labels)))
    return datasets
