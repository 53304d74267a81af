"""Results that need the fit to be repeated many times: profile and bootstrap intervals, and cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.progress import tracked
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.engine import Options, Solution, fit_form
from fluidfit.fitting.methods import find_method
from fluidfit.models.declarations import Values
from fluidfit.models.form import Form

BOOTSTRAP_SAMPLES = 500

Intervals = dict[str, tuple[float | None, float | None]]  # None means that the data set no limit on that side


@dataclass(frozen=True)
class Refits:
    """A fit that can be repeated. Each refit starts from its solution, and keeps the same coefficients fixed."""

    form: Form
    table: Table
    options: Options
    solution: Solution

    def _refit(self, table: Table, also_fixed: Values, near: Values, point_weights: Array | None) -> Solution:
        fix = {**self.solution.held, **also_fixed}
        bound = {name: limits for name, limits in self.options.bound.items() if name not in fix}
        options = replace(self.options, fix=fix, bound=bound, restrain=False, point_weights=point_weights)
        return fit_form(self.form, table, replace(options, allows_exact_fit=False), near)

    def profile(self) -> Intervals:
        """Return 95 % profile intervals.

        One coefficient is varied while the others are refitted. The interval ends where chi-square has risen by t²
        times the reduced chi-square, with Student's t. Where points share their errors, t is multiplied by the factor
        by which that changes the coefficient's standard uncertainty.
        """
        solution = self.solution
        if solution.is_staged or self.options.loss != "squared":
            raise InputError("Profile intervals need a joint fit with the squared loss. Use --intervals bootstrap.")
        free = [name for name in self.form.names if name not in solution.held]
        return {
            name: (self._profile_limit(name, -1), self._profile_limit(name, 1))
            for name in tracked("Profile intervals", free, len(free))
        }

    def _profile_limit(self, name: str, side: int) -> float | None:
        solution = self.solution
        best, reduced_chi_square = solution.values[name], solution.chi_square / solution.dof
        if reduced_chi_square == 0:
            return best
        student_t, lowest_cost = special.stdtrit(solution.dof, 0.975), solution.residuals @ solution.residuals
        if (u := solution.u[name]) and (u_independent := solution.u_independent[name]):
            student_t *= u / u_independent
        if repeats := solution.errors.repeat_count:  # they add no degrees of freedom
            student_t *= special.stdtrit(max(solution.dof - repeats, 1), 0.975) / special.stdtrit(solution.dof, 0.975)
        near = dict(solution.values)

        def excess_over_t(value: float) -> float:
            if len(solution.held) + 1 == len(self.form.names):  # there is no other coefficient to refit
                calculated = self.form.calculate({**near, name: value}, self.table)
                residuals = (calculated - self.table.measured) / solution.scale
            else:
                try:
                    refit = self._refit(self.table, {name: value}, near, self.options.point_weights)
                except (InputError, ComputationError):  # the value is outside the form's domain
                    return 1e3
                near.update(refit.values)
                residuals = refit.residuals
            rise = np.nan_to_num((residuals @ residuals - lowest_cost) / reduced_chi_square, nan=1e6)
            return float(np.sqrt(np.clip(rise, 0, 1e6)) - student_t)

        limits = {**self.form.bounds(self.table), **self.options.bound}.get(name, (-np.inf, np.inf))
        first_step = solution.u[name] or 0.1 * abs(best) or 1.0
        return _first_root(excess_over_t, best, side * first_step, limits)

    def bootstrap(self) -> Intervals:
        """Return 95 % percentile intervals, from refits to the fitted values plus resampled residuals.

        If the method adjusts the inputs, the adjusted inputs are taken as true, and get resampled errors too.
        Each isotherm also gets a random error of the size that its points were found to share. The random numbers
        are seeded, so the result can be repeated.
        """
        solution, table = self.solution, self.solution.adjusted
        is_measured = ~table.is_added
        fitted = self.form.calculate(solution.values, table)
        method = find_method(self.options.method)
        scale, u_inputs = method.bootstrap_scales(self.form, solution.values, table, solution.weights, solution.scale)
        # Residuals are smaller than the true errors by the factor sqrt(dof / n), so they are enlarged.
        residuals = np.sort(solution.residuals[is_measured]) * np.sqrt(is_measured.sum() / solution.dof)
        residuals -= residuals.mean()
        model = solution.errors
        if not model.is_independent and residuals.any():
            residuals *= np.nan_to_num(model.point_deviation) / np.std(residuals)
        random = np.random.default_rng(0)
        samples = []
        for _ in tracked("Bootstrap intervals", range(BOOTSTRAP_SAMPLES), BOOTSTRAP_SAMPLES):
            drawn = random.choice(residuals, (1 + len(u_inputs), len(table)))
            errors, *shifts = drawn[:, model.readings] * is_measured
            errors += model.draw_shared(random)
            inputs = {name: table[name] + u * shift for (name, u), shift in zip(u_inputs.items(), shifts, strict=True)}
            measured = np.where(is_measured, fitted + errors * scale, table.measured)
            resampled = table.with_values(inputs).with_measured(measured)
            samples.append(self._refit(resampled, {}, solution.values, self.options.point_weights).values)
        return {
            name: tuple(np.percentile([sample[name] for sample in samples], [2.5, 97.5]).tolist())
            for name in self.form.names
            if name not in solution.held
        }

    def cross_validate(self) -> Array:
        """Return each measured point's value as calculated by a fit that leaves out the point's isotherm."""
        table, weights = self.table, self.options.point_weights
        if "T" not in table or np.ptp(table["T"][~table.is_added]) < 1:
            raise InputError("Cross-validation leaves out one isotherm at a time, so it needs several temperatures.")
        isotherm_of_point = np.where(table.is_added, -1, isotherms(table["T"]))
        numbers = np.unique(isotherm_of_point[isotherm_of_point >= 0])
        calculated = np.full(len(table), np.nan)
        for number in tracked("Cross-validation", numbers, len(numbers)):
            kept = isotherm_of_point != number
            kept_weights = None if weights is None else weights[kept]
            try:
                refit = self._refit(table.take(kept), {}, self.solution.values, kept_weights)
            except InputError:  # too few points are left, so this isotherm's values stay NaN
                continue
            calculated[~kept] = self.form.calculate(refit.values, table.take(~kept))
        return calculated


def _first_root(
    function: Callable[[float], float], start: float, step: float, limits: tuple[float, float]
) -> float | None:
    """Return where `function` turns positive, going from `start` in steps that double. Return None if it never does."""
    previous = start
    for power in range(12):
        trial = float(np.clip(start + step * 2**power, *limits))
        if function(trial) > 0:
            return float(optimize.brentq(function, previous, trial, xtol=1e-5 * abs(step)))
        if trial in limits:
            break
        previous = trial
    return None
