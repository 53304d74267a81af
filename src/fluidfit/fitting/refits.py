"""What is learnt by fitting again: profile and bootstrap intervals, and cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.progress import tracked
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.engine import Options, Solution, fit_form
from fluidfit.fitting.options import effective_scale, input_uncertainties, residual_scale
from fluidfit.models.declarations import Values
from fluidfit.models.form import Form

BOOTSTRAP_SAMPLES = 500

Intervals = dict[str, tuple[float | None, float | None]]  # None: the data set no limit on that side


@dataclass(frozen=True)
class Refits:
    """Each refit holds what the fit held, and starts from its solution."""

    form: Form
    table: Table
    options: Options
    solution: Solution

    def _again(self, table: Table, held: Values, near: Values, weights: Array | None) -> Solution:
        fix = {**self.solution.held, **held}
        bound = {name: limits for name, limits in self.options.bound.items() if name not in fix}
        options = replace(self.options, fix=fix, bound=bound, restrain=False, point_weights=weights)
        return fit_form(self.form, table, options, near)

    def profile(self) -> Intervals:
        """95 % intervals: where chi-square, with the other coefficients refitted, has risen by t^2 variances."""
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
        best, variance = solution.values[name], solution.chi_square / solution.dof
        if variance == 0:
            return best
        wanted, lowest = special.stdtrit(solution.dof, 0.975), solution.residuals @ solution.residuals
        near = dict(solution.values)

        def excess(value: float) -> float:
            if len(solution.held) + 1 == len(self.form.names):
                calculated = self.form.calculate({**near, name: value}, self.table)
                residuals = (calculated - self.table.measured) / solution.scale
            else:
                try:
                    refit = self._again(self.table, {name: value}, near, self.options.point_weights)
                except (InputError, ComputationError):  # outside the form's domain
                    return 1e3
                near.update(refit.values)
                residuals = refit.residuals
            rise = np.nan_to_num((residuals @ residuals - lowest) / variance, nan=1e6)
            return float(np.sqrt(np.clip(rise, 0, 1e6)) - wanted)

        limits = {**self.form.bounds(self.table), **self.options.bound}.get(name, (-np.inf, np.inf))
        return _crossing(excess, best, side * (solution.u[name] or 0.1 * abs(best) or 1.0), limits)

    def bootstrap(self) -> Intervals:
        """95 % percentile intervals, from refits to the fitted values plus resampled residuals. Seeded.

        For ODR the adjusted inputs are the truth, and each input gets an error of its own, as the value does.
        """
        solution, table = self.solution, self.solution.adjusted
        measured = ~table.is_added
        fitted = self.form.calculate(solution.values, table)
        scale, u_inputs = solution.scale, {}
        if self.options.method == "odr":
            own = residual_scale(self.form, table, solution.weights)
            by_weight = scale / effective_scale(self.form, solution.values, table, own)
            columns = zip(self.form.inputs, input_uncertainties(self.form, table).T * by_weight, strict=True)
            scale, u_inputs = own * by_weight, {name: u for name, u in columns if u.any()}
        # Residuals are smaller than the errors behind them, by the degrees of freedom that the fit took.
        pool = np.sort(solution.residuals[measured]) * np.sqrt(measured.sum() / solution.dof)
        random = np.random.default_rng(0)
        samples = []
        for _ in tracked("Bootstrap intervals", range(BOOTSTRAP_SAMPLES), BOOTSTRAP_SAMPLES):
            errors, *shifts = random.choice(pool - pool.mean(), (1 + len(u_inputs), len(table))) * measured
            moved = {name: table[name] + u * shift for (name, u), shift in zip(u_inputs.items(), shifts, strict=True)}
            resampled = table.with_values(moved).with_measured(
                np.where(measured, fitted + errors * scale, table.measured)
            )
            samples.append(self._again(resampled, {}, solution.values, self.options.point_weights).values)
        return {
            name: tuple(np.percentile([sample[name] for sample in samples], [2.5, 97.5]).tolist())
            for name in self.form.names
            if name not in solution.held
        }

    def left_out(self) -> Array:
        """Each measured point as calculated by a fit without its isotherm."""
        table, weights = self.table, self.options.point_weights
        if "T" not in table or np.ptp(table["T"][~table.is_added]) < 1:
            raise InputError("Cross-validation leaves out one isotherm at a time, so it needs several temperatures.")
        number = np.where(table.is_added, -1, isotherms(table["T"]))
        numbers = np.unique(number[number >= 0])
        calculated = np.full(len(table), np.nan)
        for index in tracked("Cross-validation", numbers, len(numbers)):
            kept = number != index
            try:
                refit = self._again(
                    table.take(kept), {}, self.solution.values, None if weights is None else weights[kept]
                )
            except InputError:  # too little is left, and the figure stays undefined
                continue
            calculated[~kept] = self.form.calculate(refit.values, table.take(~kept))
        return calculated


def _crossing(excess: Callable[[float], float], start: float, step: float, limits: tuple[float, float]) -> float | None:
    """Where `excess` turns positive, going from `start` in growing steps."""
    inside = start
    for power in range(12):
        trial = float(np.clip(start + step * 2**power, *limits))
        if excess(trial) > 0:
            return float(optimize.brentq(excess, inside, trial, xtol=1e-5 * abs(step)))
        if trial in limits:
            break
        inside = trial
    return None
