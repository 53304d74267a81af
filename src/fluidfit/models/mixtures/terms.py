"""The interaction coefficients of each isotherm, and the choice of the terms of the whole correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, isotherms
from fluidfit.models.mixtures.binary import BinaryForm, Degrees
from fluidfit.models.mixtures.pure_liquids import has_pressures, is_mixed, pressures
from fluidfit.models.mixtures.series import amplification, chosen_by_f_test, least_squares_matrix, sum_of_squares
from fluidfit.models.power_series import require_temperatures
from fluidfit.models.surface import isotherm_count, pressure_count

_MOST_TERMS, _HIGHEST_DEGREE = 7, 3
_SAME_COMPOSITION = 2e-4  # as a share of the range of x1
# A term is not added if it makes the curve somewhere this many times less certain than one point.
_MAX_AMPLIFICATION = 15.0
# A further term must lower sigma by this share. With many points, an F-test alone accepts trifles.
_LEAST_GAIN = 0.1
_ALL_COMPOSITIONS = np.linspace(0, 1, 41)


@dataclass(frozen=True, eq=False)
class IsothermFit:
    """The fit of the points of one source at one T and p, with equal weights."""

    rows: Array  # in the whole table, without those of the pure liquids
    values: Array  # of the interaction coefficients
    u: Array  # NaN if no degree of freedom is left
    residuals: Array  # of what the form linearises, at `rows`
    dof: int


def composition_count(x1: Array) -> int:
    return int(isotherms(x1, _SAME_COMPOSITION * np.ptp(x1)).max()) + 1 if np.ptp(x1) > 0 else 1


def state_groups(table: Table) -> list[Array]:
    """Return the rows of each source at each T and p, in the order of T, p and x1."""
    p = np.log(np.abs(pressures(table)) + 5e6)  # a step of 0.02 is 0.1 MPa at low pressure, and 2 % at high pressure
    sources = {name: number for number, name in enumerate(dict.fromkeys(table.label("source")))}
    keys = [np.array([sources[name] for name in table.label("source")]), isotherms(table["T"]), isotherms(p, 0.02)]
    numbers = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort([table["x1"], numbers])
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


def _possible_terms(form: BinaryForm, x1: Array) -> list[int]:
    """Return the numbers of terms that these compositions can carry, with a third left over to test the curve."""
    compositions = composition_count(x1)
    counts = range(2, min(_MOST_TERMS, compositions - max(compositions // 3, 1)) + 1)
    limit = _MAX_AMPLIFICATION
    return [1, *(n for n in counts if amplification(form.shapes(x1, n), form.shapes(_ALL_COMPOSITIONS, n)) <= limit)]


def _is_open(form: BinaryForm, setting: str) -> bool:
    """Tell whether the data choose a setting, because the user has not."""
    return form.settings.get(setting, 1) is None or setting in form.context.get("chosen", ())


def isotherm_fits(form: BinaryForm, table: Table) -> list[IsothermFit]:
    """Fit each isotherm that has enough compositions. Unless the user has set it, an F-test chooses its terms."""
    target, mixed, fits = form.linearised(table, form.measured_pure(table)), is_mixed(table), []
    for rows in state_groups(table):
        inner = rows[mixed[rows]]
        if len(inner) < 2:
            continue
        x1 = table["x1"][inner]
        bases = [form.shapes(x1, n) for n in (_possible_terms(form, x1) if _is_open(form, "terms") else [form.terms])]
        basis = bases[chosen_by_f_test(bases, target[inner])]
        if composition_count(x1) < max(basis.shape[1], 2):
            continue
        matrix = least_squares_matrix(basis)
        values, dof = matrix @ target[inner], len(inner) - basis.shape[1]
        residuals = target[inner] - basis @ values
        sigma = np.sqrt(residuals @ residuals / dof) if dof else np.nan
        fits.append(IsothermFit(inner, values, sigma * np.linalg.norm(matrix, axis=1), residuals, dof))
    return fits


@dataclass(frozen=True, eq=False)
class Trials:
    """Linear fits of the interaction coefficients to all mixtures, for any choice of their degrees."""

    form: BinaryForm
    table: Table  # with the pure liquids

    @cached_property
    def mixed(self) -> Table:
        return self.table.take(is_mixed(self.table))

    @cached_property
    def _scale(self) -> Array:
        scale = self.form.error_scale(self.mixed)
        return np.asarray(scale / np.median(scale))

    @cached_property
    def _target(self) -> Array:
        target = self.form.linearised(self.table, self.form.measured_pure(self.table))
        return np.asarray(target[is_mixed(self.table)] / self._scale)

    @cached_property
    def _between(self) -> Table:
        """Each composition at some measured states, and half way between them."""
        T, p, x1 = self.mixed["T"], pressures(self.mixed), _ALL_COMPOSITIONS[2::4]
        order = np.lexsort([p, T])[np.linspace(0, len(T) - 1, 25).astype(int)]
        T, p = (np.append(v[order], (v[order][1:] + v[order][:-1]) / 2) for v in (T, p))
        return Table({"T": np.repeat(T, len(x1)), "p": np.repeat(p, len(x1)), "x1": np.tile(x1, len(T))})

    @cached_property
    def _samples(self) -> Array | None:
        """A column for each composition, or None unless they were measured at several states."""
        x1 = self.mixed["x1"]
        numbers = isotherms(x1, _SAME_COMPOSITION * np.ptp(x1) + 1e-12)
        if 2 * (numbers.max() + 1) > len(x1):
            return None
        return np.asarray((numbers[:, None] == np.arange(numbers.max() + 1)) / self._scale[:, None])

    def _columns(self, states: Table, degrees: Degrees) -> list[Array]:
        """Return for each interaction coefficient what its own coefficients multiply. The constant comes first."""
        shapes = self.form.shapes(states["x1"], len(degrees)).T
        all_series = self.form.interaction_series(degrees)
        return [shape[:, None] * series.basis(states) for shape, series in zip(shapes, all_series, strict=True)]

    def _basis(self, degrees: Degrees) -> Array:
        return np.asarray(np.hstack(self._columns(self.mixed, degrees)) / self._scale[:, None])

    def squares(self, degrees: Degrees) -> float:
        return sum_of_squares(self._basis(degrees), self._target)

    def is_held(self, degrees: Degrees) -> bool:
        own, between = (np.hstack(self._columns(states, degrees)) for states in (self.mixed, self._between))
        return own.shape[1] < len(own) and amplification(own, between) <= _MAX_AMPLIFICATION

    def is_better(self, degrees: Degrees, than: Degrees, gain: float = _LEAST_GAIN) -> bool:
        bases, target, samples = [self._basis(each) for each in (than, degrees)], self._target, self._samples
        if samples is not None and len(degrees) == len(than):
            # Each sample gets an offset, so that its error of composition cannot hide a change with T or p.
            slopes = [np.hstack([c[:, 1:] for c in self._columns(self.mixed, each)]) for each in (than, degrees)]
            bases = [np.hstack([samples, each / self._scale[:, None]]) for each in slopes]
        if not chosen_by_f_test(bases, target):
            return False
        before, after = (sum_of_squares(each, target) / (len(each) - each.shape[1]) for each in bases)
        return bool(after < (1 - gain) ** 2 * before)


def chosen_degrees(form: BinaryForm, table: Table) -> Degrees:
    """Return the degrees in T and p of each term. What the user has not set is chosen from the data."""
    trials = Trials(form, table)
    mixed = trials.mixed
    degrees = _open(form, "degree", isotherm_count(mixed))
    p_degrees = _open(form, "p_degree", pressure_count(mixed) if has_pressures(mixed) else 1)
    require_temperatures(form.name, "degree", degrees[0], isotherm_count(mixed))
    counts = _counts_to_try(trials, (degrees[0], p_degrees[0]))

    def alike(size: Sequence[int]) -> Degrees:
        return [(size[1], size[2])] * size[0]

    size = (counts[0], degrees[0], p_degrees[0])
    while True:
        larger = [
            each
            for each in product(counts, degrees, p_degrees)
            if min(steps := np.subtract(each, size)) >= 0 and 0 < steps.sum() <= 2
        ]
        larger.sort(key=lambda each: (sum(each), trials.squares(alike(each))))
        better = (each for each in larger if trials.is_held(alike(each)) and trials.is_better(alike(each), alike(size)))
        if (found := next(better, None)) is None:
            break
        size = found
    # McAllister's two coefficients are of equal rank: exchanging the components exchanges them.
    return _without_idle_powers(trials, alike(size)) if "terms" in form.settings else alike(size)


def _counts_to_try(trials: Trials, lowest: tuple[int, int]) -> list[int]:
    """Return the numbers of interaction coefficients that the whole correlation may have. It starts with the first."""
    form, mixed = trials.form, trials.mixed
    compositions = composition_count(mixed["x1"])
    if not _is_open(form, "terms"):
        if (needed := len(form.interactions)) > compositions:
            remedy = "Give fewer terms with --set terms" if "terms" in form.settings else "Choose another --model"
            raise InputError(
                f"{form.name} needs at least {needed} compositions between the pure liquids here, and these data have "
                f"{compositions}. {remedy}."
            )
        return [needed]
    counts = [n for n in _possible_terms(form, mixed["x1"]) if n == 1 or trials.is_held([lowest] * n)]
    fits = [fit for fit in isotherm_fits(form, trials.table) if len(fit.rows) >= 4]
    if 2 * sum(len(fit.rows) for fit in fits) < len(mixed):
        return counts
    # One isotherm has too few points to show a small term, so all points together may add two more. They may not add
    # any number, because one sample is usually measured at every T, and its points share its error. The start is the
    # median, since among several isotherms one often passes the F-test by chance.
    usual = int(np.quantile([len(fit.values) for fit in fits], 0.5, method="higher"))
    most = min(usual + 2, compositions - 3)
    return [max(n for n in counts if n <= usual), *(n for n in counts if usual < n <= most)]


def _without_idle_powers(trials: Trials, full: Degrees) -> Degrees:
    """Lower the degrees of the later terms for as long as the full correlation is no better.

    A0 is large, so its curvature in T shows long before that of A3. Each term stays at least linear, as in papers.
    """
    degrees = list(full)
    for axis, setting in enumerate(("degree", "p_degree")):
        for power in range(full[0][axis], 1, -1) if _is_open(trials.form, setting) else ():
            for term in range(len(full) - 1, 0, -1):
                T, p = degrees[term]
                fewer = [*degrees[:term], (T, power - 1) if axis else (power - 1, p), *degrees[term + 1 :]]
                if degrees[term][axis] > power or trials.is_better(full, fewer, gain=0.0):
                    break
                degrees = fewer
    return degrees


def _open(form: BinaryForm, setting: str, count: int) -> list[int]:
    """Return the degrees to try, given the number of temperatures or pressures. Of four, one is left to test them."""
    given = form.settings[setting]
    return list(range(min(count - (count > 3), _HIGHEST_DEGREE + 1))) if given is None else [given]
