"""Choosing a form, and its number of terms, by how well it predicts points that were left out of its fit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table
from fluidfit.fitting.correlated import CorrelatedProblem
from fluidfit.fitting.deviations import has_absolute_deviations, last_digit
from fluidfit.fitting.engine import Options, rough_fit
from fluidfit.fitting.prediction import LeftOut, misbehaviour
from fluidfit.fitting.problem import Attempt
from fluidfit.models.form import Form

# Two forms predict equally well if their errors differ by less than this fraction. With few points it is larger,
# since a needless term then lowers the error by up to 1.5 / (number of points) by chance alone.
_TOLERANCE, _BY_CHANCE = 0.03, 1.5
# A polynomial must be this much better than a named equation, which readers know and which extrapolates more safely.
_GENERAL_FORM_FACTOR = 1.2
_EQUAL_AIC = 2.0  # the usual difference below which two models count as equally good


@dataclass(eq=False)
class Candidate:
    """A form that was tried. Its deviations are in percent."""

    form: Form
    fit: Attempt = field(repr=False)
    aard: float
    prediction_error: float | None  # the AARD of the left-out points; None if the form needs every point
    fault: str | None = None  # completes the sentence "The surface ..."
    is_checked: bool = False
    aic: float | None = None  # Akaike's criterion, by which a consensus chooses in place of predictions

    @property
    def free(self) -> int:
        return len(self.fit.problem.free)

    @property
    def score(self) -> float:
        """The error by which candidates are ranked."""
        if self.aic is not None:
            return self.aic + _EQUAL_AIC * self.form.is_general
        if self.prediction_error is None:
            return np.inf
        # The ends of the range are never left out, so a misfit there shows only in the AARD.
        return max(self.prediction_error, self.aard) * (_GENERAL_FORM_FACTOR if self.form.is_general else 1.0)

    def is_sound(self) -> bool:
        """Tell whether the surface behaves between the points. This takes time, so it is found only when needed."""
        if not self.is_checked:
            with np.errstate(all="ignore"):
                self.fault, self.is_checked = self.fault or misbehaviour(self.fit), True
        return self.fault is None


class Comparison:
    """The fits of several forms to the same measurements. Each comes with its prepared table and its options."""

    def __init__(self, tasks: Iterable[tuple[Form, Table, Options]]) -> None:
        self.candidates: list[Candidate] = []
        self.errors: list[Exception] = []  # of the forms that could not be fitted
        for form, table, options in tasks:
            try:
                fit = rough_fit(form, table, options)
            except (InputError, ComputationError) as error:
                self.errors.append(error)
                continue
            self.left_out = LeftOut(fit.problem.table)
            self.candidates.append(self._scored(fit))

    @cached_property
    def rounding(self) -> float:
        """The mean error, in percent, that comes from rounding the measured values."""
        problem = self.candidates[0].fit.problem
        is_measured = ~problem.table.is_added
        sizes = _size(problem.form, problem.table)[is_measured]
        return float(np.mean(100 * last_digit(problem.table.measured[is_measured]) / 4 / sizes))

    def _scored(self, fit: Attempt) -> Candidate:
        problem, rows = fit.problem, self.left_out.rows
        percent = 100 * problem.scale / _size(problem.form, problem.table)
        if isinstance(problem, CorrelatedProblem):
            # An isotherm of one laboratory says little here, and often one laboratory alone covers a part of the range.
            deviations = np.abs(problem.form.calculate(fit.values, problem.table) - problem.target) / problem.scale
            return Candidate(
                problem.form, fit, float(np.mean(deviations * percent)), None, aic=fit.cost + 2 * len(fit.x)
            )
        with np.errstate(all="ignore"):
            errors = self.left_out.errors(fit)
            deviations = np.abs(problem.residuals(fit.x)) * percent
        # A point that the user gave little weight has as little say in the choice.
        weights = problem.table.label("weight")
        weights = np.where(weights == "", 1.0, weights).astype(float) * ~problem.table.is_added
        # The arithmetic leaves about 1e-13 % where a fit is exact.
        aard = round(float(np.average(deviations, weights=weights)), 9)
        if errors is None:
            return Candidate(problem.form, fit, aard, None)
        return Candidate(
            problem.form, fit, aard, round(float(np.average(np.abs(errors) * percent[rows], weights=weights[rows])), 9)
        )

    def best(self) -> Candidate | None:
        """Return the sound candidate with the lowest score, if any could be tested."""
        tested = [each for each in self.candidates if each.score < np.inf]
        return next(filter(Candidate.is_sound, sorted(tested, key=lambda each: each.score)), None)

    def _highest_equivalent(self, score: float) -> float:
        """Return the highest score that counts as no worse than this one. Rounding alone causes some error."""
        if self.candidates[0].aic is not None:
            return score
        tolerance = np.clip(_BY_CHANCE / len(self.left_out.rows), _TOLERANCE, 0.3)
        return float(np.hypot((1 + tolerance) * score, self.rounding)) + 1e-9

    def winners(self) -> Iterator[Candidate]:
        """Yield the simplest of the sound candidates that predict best. If that is given a fault, yield the next."""
        while True:
            limit = self._highest_equivalent(best.score) if (best := self.best()) else np.inf
            eligible = [each for each in self.candidates if each.score <= limit]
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
