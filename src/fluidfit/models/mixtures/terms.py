"""The interaction coefficients of each isotherm, and the choice of the terms of the whole correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table, isotherms
from fluidfit.models.mixtures.binary import BinaryForm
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
    """Return the numbers of terms that these compositions can carry, with one left over to test the curve."""
    counts = range(2, min(_MOST_TERMS, composition_count(x1) - 1) + 1)
    limit = _MAX_AMPLIFICATION
    return [1, *(n for n in counts if amplification(form.shapes(x1, n), form.shapes(_ALL_COMPOSITIONS, n)) <= limit)]


def _has_open_terms(form: BinaryForm) -> bool:
    return form.settings.get("terms", 1) is None or "terms" in form.context.get("chosen", ())


def isotherm_fits(form: BinaryForm, table: Table) -> list[IsothermFit]:
    """Fit each isotherm that has enough compositions. Unless the user has set it, an F-test chooses its terms."""
    target, mixed, fits = form.linearised(table, form.measured_pure(table)), is_mixed(table), []
    for rows in state_groups(table):
        inner = rows[mixed[rows]]
        if len(inner) < 2:
            continue
        x1 = table["x1"][inner]
        bases = [form.shapes(x1, n) for n in (_possible_terms(form, x1) if _has_open_terms(form) else [form.terms])]
        basis = bases[chosen_by_f_test(bases, target[inner])]
        if composition_count(x1) < max(basis.shape[1], 2):
            continue
        matrix = least_squares_matrix(basis)
        values, dof = matrix @ target[inner], len(inner) - basis.shape[1]
        residuals = target[inner] - basis @ values
        sigma = np.sqrt(residuals @ residuals / dof) if dof else np.nan
        fits.append(IsothermFit(inner, values, sigma * np.linalg.norm(matrix, axis=1), residuals, dof))
    return fits


def chosen_terms(form: BinaryForm, table: Table) -> dict[str, int]:
    """Return the settings `terms`, `degree` and `p_degree`: the user's, or else those that the data call for."""
    rows = is_mixed(table)
    mixed = table.take(rows)
    scale = form.error_scale(mixed)
    scale = scale / np.median(scale)
    target = form.linearised(table, form.measured_pure(table))[rows] / scale
    degrees = _open(form, "degree", isotherm_count(mixed))
    p_degrees = _open(form, "p_degree", pressure_count(mixed) if has_pressures(mixed) else 1)
    require_temperatures(form.name, "degree", degrees[0], isotherm_count(mixed))
    # Each composition is tried at some measured states, and half way between them.
    order = np.lexsort([pressures(mixed), mixed["T"]])[np.linspace(0, len(mixed) - 1, 25).astype(int)]
    T, p = (np.append(v[order], (v[order][1:] + v[order][:-1]) / 2) for v in (mixed["T"], pressures(mixed)))
    x1 = _ALL_COMPOSITIONS[2::4]
    between = Table({"T": np.repeat(T, len(x1)), "p": np.repeat(p, len(x1)), "x1": np.tile(x1, len(T))})

    numbers = isotherms(mixed["x1"], _SAME_COMPOSITION * np.ptp(mixed["x1"]) + 1e-12)
    samples = 1.0 * (numbers[:, None] == np.arange(numbers.max() + 1))

    def basis(states: Table, size: Sequence[int]) -> Array:
        series = form.interaction_series(*size)[0].basis(states)
        return (form.shapes(states["x1"], size[0])[:, :, None] * series[:, None, :]).reshape(len(states), -1)

    def is_held(size: Sequence[int]) -> bool:
        own = basis(mixed, size)
        return own.shape[1] < len(mixed) and amplification(own, basis(between, size)) <= _MAX_AMPLIFICATION

    def is_better(size: Sequence[int], than: Sequence[int]) -> bool:
        bases = [basis(mixed, each) for each in (than, size)]
        if size[0] == than[0] and 2 * samples.shape[1] <= len(mixed):
            # Each sample gets an offset, so that its error of composition cannot hide a change with T or p.
            bases = [np.hstack([samples, np.delete(b, np.s_[:: b.shape[1] // size[0]], axis=1)]) for b in bases]
        bases = [each / scale[:, None] for each in bases]
        if not is_held(size) or not chosen_by_f_test(bases, target):
            return False
        before, after = (sum_of_squares(each, target) / (len(each) - each.shape[1]) for each in bases)
        return bool(after < (1 - _LEAST_GAIN) ** 2 * before)

    counts = [form.terms]
    if _has_open_terms(form):
        counts = [n for n in _possible_terms(form, mixed["x1"]) if n == 1 or is_held((n, degrees[0], p_degrees[0]))]
        # One isotherm has too few points to show a small term, so all points together may add two more. They may not
        # add any number, because one sample is usually measured at every T, and its points share its error.
        fits = [fit for fit in isotherm_fits(form, table) if len(fit.rows) >= 4]
        if 2 * sum(len(fit.rows) for fit in fits) >= len(mixed):
            usual = int(np.quantile([len(fit.values) for fit in fits], 0.9, method="higher"))
            most = min(usual + 2, composition_count(mixed["x1"]) - 3)
            counts = [max(n for n in counts if n <= usual), *(n for n in counts if usual < n <= most)]
    elif (needed := len(form.interactions)) > (found := composition_count(mixed["x1"])):
        raise InputError(
            f"{form.name} needs at least {needed} compositions between the pure liquids here, and these data have "
            f"{found}. {'Give fewer terms with --set terms' if 'terms' in form.settings else 'Choose another --model'}."
        )
    size = (counts[0], degrees[0], p_degrees[0])
    while True:
        larger = [
            (n, degree, p_degree)
            for n in counts
            for degree in degrees
            for p_degree in p_degrees
            if min(steps := np.subtract((n, degree, p_degree), size)) >= 0 and 0 < steps.sum() <= 2
        ]
        larger.sort(key=lambda each: (sum(each), sum_of_squares(basis(mixed, each) / scale[:, None], target)))
        if (better := next((each for each in larger if is_better(each, size)), None)) is None:
            break
        size = better
    chosen = dict(zip(("terms", "degree", "p_degree"), size, strict=True))
    return {name: count for name, count in chosen.items() if name in form.settings}


def _open(form: BinaryForm, setting: str, count: int) -> list[int]:
    """Return the degrees to try, given the number of temperatures or pressures. Of four, one is left to test them."""
    given = form.settings[setting]
    return list(range(min(count - (count > 3), _HIGHEST_DEGREE + 1))) if given is None else [given]
