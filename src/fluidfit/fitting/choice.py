"""Choosing a form, and its number of terms, by how well it predicts points that were left out of its fit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.engine import Options, rough_fit
from fluidfit.fitting.prediction import LeftOut, misbehaviour
from fluidfit.fitting.problem import Attempt
from fluidfit.models.form import Form

# Two forms predict equally well if their errors differ by less than this fraction.
TOLERANCE = 0.1


@dataclass(eq=False)
class Candidate:
    """A form that was tried. Its deviations are in percent."""

    form: Form
    fit: Attempt = field(repr=False)
    aard: float
    prediction_error: float | None  # the AARD of the left-out points; None if the form needs every point
    fault: str | None = None  # completes the sentence "The surface ..."
    is_checked: bool = False

    @property
    def free(self) -> int:
        return len(self.fit.problem.free)

    def is_sound(self) -> bool:
        """Tell whether the surface behaves between the points. This takes time, so it is found only when needed."""
        if not self.is_checked:
            with np.errstate(all="ignore"):
                self.fault, self.is_checked = self.fault or misbehaviour(self.fit), True
        return self.fault is None


class Comparison:
    """The fits of several prepared forms to one table."""

    def __init__(self, forms: Iterable[Form], table: Table, options: Options) -> None:
        self.candidates: list[Candidate] = []
        self.errors: list[Exception] = []  # of the forms that could not be fitted
        fits = []
        for form in forms:
            try:
                fits.append(rough_fit(form, table, options))
            except (InputError, ComputationError) as error:
                self.errors.append(error)
        if not fits:
            return
        # Of a large table the same sample is fitted each time, unless the forms differ in their inputs.
        left_out = {}
        for fit in fits:
            form, points = fit.problem.form, fit.problem.table
            if form.inputs not in left_out:
                left_out[form.inputs] = LeftOut(points, "p" in form.inputs)
            self.left_out = left_out[form.inputs]
            self.candidates.append(self._scored(fit))
        self.rounding = float(np.mean(100 * _last_digit(table.measured) / 4 / _size(fits[0].problem.form, table)))

    def _scored(self, fit: Attempt) -> Candidate:
        problem, rows = fit.problem, self.left_out.rows
        size = _size(problem.form, problem.table)
        percent = 100 * problem.scale / size
        with np.errstate(all="ignore"):
            errors = self.left_out.errors(fit)
            aard = float(np.mean(np.abs(problem.residuals(fit.x)) * percent))
        # A point that the user gave little weight has as little say in the choice.
        weights = problem.table.label("weight")[rows]
        weights = np.where(weights == "", 1.0, weights).astype(float)
        error = None if errors is None else float(np.average(np.abs(errors) * percent[rows], weights=weights))
        # The arithmetic leaves about 1e-13 % where a fit is exact.
        return Candidate(problem.form, fit, round(aard, 9), error and round(error, 9))

    def best(self) -> Candidate | None:
        """Return the sound candidate with the smallest error of prediction."""
        tested = [each for each in self.candidates if each.prediction_error is not None]
        return next(filter(Candidate.is_sound, sorted(tested, key=lambda each: each.prediction_error or 0.0)), None)

    def equivalent_error(self, error: float) -> float:
        """Return the largest error that counts as no worse than this one. Rounding alone causes some error."""
        return float(np.hypot((1 + TOLERANCE) * error, 1.5 * self.rounding)) + 1e-9

    def winners(self) -> Iterator[Candidate]:
        """Yield the simplest of the sound candidates that predict best. If that is given a fault, yield the next."""
        while True:
            eligible = self.candidates
            if best := self.best():
                limit = self.equivalent_error(best.prediction_error or 0.0)
                eligible = [c for c in eligible if c.prediction_error is not None and c.prediction_error <= limit]
            winner = next(filter(Candidate.is_sound, sorted(eligible, key=_simplicity)), None)
            if winner is None:
                return
            yield winner
            if winner.fault is None:
                return


def _simplicity(candidate: Candidate) -> tuple[float, ...]:
    """Return the key that puts the simplest first. Of two with as many coefficients, a named equation comes first."""
    form, error = candidate.form, candidate.prediction_error
    if error is None:
        return candidate.free, -form.preference(candidate.fit.problem.table), len(form.names), form.is_general
    return candidate.free, form.is_general, error


def _size(form: Form, table: Table) -> Array:
    """Return the value of which a point's deviation is given as a percentage."""
    size = np.abs(table.measured)
    return np.full(len(size), size.max()) if has_absolute_deviations(form.measurand) or not size.all() else size


def _last_digit(values: Array) -> float:
    """Return the largest power of ten of which all values are multiples, or zero if they have too many digits.

    >>> _last_digit(np.array([902.4, 893.1, 884.0]))
    0.1
    """
    highest = int(np.floor(np.log10(np.abs(values).max() or 1.0)))
    # Values with only one or two digits are more likely to be round by chance than to be that coarse.
    for exponent in range(highest - 2, highest - 9, -1):
        steps = values / 10.0**exponent
        if np.abs(steps - steps.round()).max() < 1e-4:
            return 10.0**exponent
    return 0.0
