"""Coefficients with enough digits to be used again.

Strongly correlated coefficients, each rounded to its own uncertainty, no longer give the fitted surface. So digits are
added until rounding changes no calculated value by more than 1 % of the fit's RMS deviation.
"""

import math
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import exact, significant
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, covariance_factor, form_of, lasting_warnings, propagate, values_of
from fluidfit.report.result.check_values import completed
from fluidfit.report.result.points import Points

SHARE_OF_RMS = 0.01
_EXACT_FIT_SHARE = 1e-6  # of the calculated value
_MARGIN = 0.7  # a safety factor, since only some states are tried
_ALL_DIGITS = 17
_TYPED_DIGITS = 8  # a fixed value with no more digits than this was typed by the user, and is printed as typed

Probe = tuple[Table, Array]  # states to try, and how much rounding may change the calculated value at each


def printed(correlation: Correlation, rms: float | None, points: Points | None = None) -> dict[str, str]:
    """Return each coefficient as text. Without the fit's RMS deviation (in percent) or its points, all digits stay."""
    values = values_of(correlation)
    texts = {name: exact(value) for name, value in values.items()}
    to_round = [
        name
        for name, entry in correlation.coefficients.items()
        if entry.value and math.isfinite(entry.value) and not (entry.fixed and _digits(texts[name]) <= _TYPED_DIGITS)
    ]
    probes = _probes(correlation, rms, points) if to_round else []
    if not probes:
        return texts
    form = form_of(correlation)
    found = [form.derivatives(values, table, to_round) for table, _ in probes]
    allowed = np.concatenate([tolerance for _, tolerance in probes])
    surface = np.concatenate([calculated for calculated, _ in found])
    usable = np.isfinite(surface) & (allowed > 0)
    if not usable.any():
        return texts
    with np.errstate(all="ignore"):
        slopes = np.nan_to_num(
            np.vstack([slope for _, slope in found])[usable] / allowed[usable, None], posinf=0, neginf=0
        )
    unrounded = np.array([values[name] for name in to_round])
    digits = np.array([_digits_of_uncertainty(values[name], correlation.coefficients[name].u) for name in to_round])
    influence = np.abs(slopes).max(axis=0)
    while (digits < _ALL_DIGITS).any():
        trial = {name: significant(values[name], count) for name, count in zip(to_round, digits, strict=True)}
        errors = np.array([float(text) for text in trial.values()]) - unrounded
        with np.errstate(all="ignore"):
            # The linear estimate is cheap. Only a trial that passes it is calculated in full.
            if np.abs(slopes @ errors).max() <= _MARGIN:
                recalculated = np.concatenate([form.calculate(as_values(texts | trial), table) for table, _ in probes])
                if (np.abs(recalculated - surface)[usable] <= _MARGIN * allowed[usable]).all():
                    return texts | trial
            harm = np.where(digits < _ALL_DIGITS, influence * np.abs(errors), -1)
        # The coefficient whose rounding does most harm gets one more digit.
        digits[harm.argmax()] += 1
    return texts


def as_values(texts: Mapping[str, str]) -> dict[str, float]:
    return {name: float(text) for name, text in texts.items()}


def _digits(text: str) -> int:
    return len(Decimal(text).normalize().as_tuple().digits)


def _digits_of_uncertainty(value: float, u: float | None) -> int:
    """Return the number of digits that reach the second digit of the uncertainty, and at least three."""
    if not (u and math.isfinite(u)):
        return 3
    return min(max(Decimal(value).adjusted() - Decimal(f"{u:.1e}").adjusted() + 2, 3), _ALL_DIGITS)


def _probes(correlation: Correlation, rms: float | None, points: Points | None) -> list[Probe]:
    """Return the states at which rounding is tried: a sample of the points, and a spread over the range."""
    has_u = any((entry.u or 0) > 1e-9 * abs(entry.value) > 1e-9 for entry in correlation.coefficients.values())
    is_exact = any(notice.code == "exact-fit" for notice in lasting_warnings(correlation))
    if is_exact or (has_u and rms is not None and rms < 1e-10):  # there is no scatter to go by
        if (states := _grid(correlation)) is None:
            return []
        return [(states, _EXACT_FIT_SHARE * np.abs(form_of(correlation).calculate(values_of(correlation), states)))]
    probes = []
    scatter = np.inf
    if points is not None and len(points):
        sample = points.sample(2000)
        allowed = np.zeros(len(sample))
        for name in points.distinct("property"):
            own, chosen = points.where(points.label("property") == name), sample.label("property") == name
            # Where values pass through zero, percentages are huge, and the absolute scatter is the stricter.
            absolute = _rms(own.measured - own.calculated)
            allowed[chosen] = np.fmin(absolute, _rms(own.deviations) / 100 * np.abs(sample.calculated[chosen]))
            scatter = absolute if name == form_of(correlation).measurand else scatter
        probes.append((sample.table, SHARE_OF_RMS * allowed))
    grid = _grid(correlation) if rms else None
    if grid is not None and rms:
        if np.isinf(scatter) and (factor := covariance_factor(correlation)) is not None:
            scatter = np.nan_to_num(propagate(correlation, grid, factor)).max()
        size = np.abs(form_of(correlation).calculate(values_of(correlation), grid))
        probes.append((grid, SHARE_OF_RMS * np.fmin(scatter, rms / 100 * size)))
        # An equation of state is used for more than its densities, and added points reach where there are no data.
        further = [grid.with_labels(property=name) for name in form_of(correlation).other_measurands]
        if points is not None and points.record.table.is_added.any():
            further.append(points.record.table.take(points.record.table.is_added))
        for table in further:
            size = np.abs(form_of(correlation).calculate(values_of(correlation), table))
            probes.append((table, SHARE_OF_RMS * rms / 100 * size))
    return probes


def _rms(values: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.sqrt(np.mean(values**2)))


def _grid(correlation: Correlation) -> Table | None:
    """Return random states in the range of validity, always the same ones. Many lie on its edges and corners."""
    names = form_of(correlation).state
    if not names or not set(names) <= set(correlation.range):
        return None
    shares = np.random.default_rng(0).uniform(-0.25, 1.25, (len(names), 120)).clip(0, 1)
    spans = (correlation.range[name] for name in names)
    return completed(correlation, {n: a + (b - a) * s for n, (a, b), s in zip(names, spans, shares, strict=True)})
