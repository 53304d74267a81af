"""Holding, at conventional values, the coefficients that the data cannot determine."""

from collections.abc import Collection

from fluidfit.data.dataset import Compound
from fluidfit.fitting.descent import descend
from fluidfit.fitting.problem import Attempt

RMS_ALLOWANCE = 0.02
# With thousands of points a rise of 2 % is many standard deviations: the data do determine the coefficient.
_SIGNIFICANT_RISE = 25.0


def restrain(free: Attempt, fluid: Compound | None, spared: Collection[str]) -> tuple[Attempt, list[str]]:
    """The fit with each of the form's restraints that costs little, and a sentence on each."""
    problem = free.problem
    variance = free.cost / max(len(problem.table) - len(problem.free), 1)
    limit = min(free.cost * (1 + RMS_ALLOWANCE) ** 2, free.cost + _SIGNIFICANT_RISE * variance) + problem.rounding
    best, notes = free, []
    for restraint in problem.form.restraints(problem.table, fluid):
        if any(name in best.problem.held or name in spared for name in restraint.values):
            continue
        if restraint.after and restraint.after not in best.problem.held:
            continue
        trial = best.problem.holding(restraint.values)
        moved = problem.form.moved(best.values, trial.held, problem.table)
        attempt = descend(trial, trial.locate(moved), 1e-4)
        if not attempt.cost < 1e300:
            guess = next(iter(problem.form.starts(problem.table, trial.held)))
            attempt = descend(trial, trial.locate(guess), 1e-4)
        if attempt.cost < limit:
            best = attempt
            held = " and ".join(f"{name} is held at {value:.5g}" for name, value in restraint.values.items())
            notes.append(f"{held}, {restraint.reason.rstrip('.')}.")
    if notes:
        rise = max(100 * ((best.cost + problem.rounding) / (free.cost + problem.rounding)) ** 0.5 - 100, 0.0)
        notes.append(
            f"The data do not determine what is held: holding it raises the RMS by {rise:.1f} %. The other "
            "coefficients and their uncertainties are for those held values. To fit one anyway, give it a --start."
        )
    return best, notes
