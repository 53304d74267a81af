"""Among many starts, the one that leads to the best fit."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.fitting.descent import descend, descend_projected, with_linear_solved
from fluidfit.fitting.problem import Attempt, Problem
from fluidfit.models.declarations import Values

_SAMPLE = 2000  # points that are enough to tell the basins apart
_DESCENTS = 16  # from blind or scattered starts


def search(problem: Problem, start: Values) -> Attempt:
    """The best of the descents. `start` holds whatever starting values the user gave."""
    quick, best = replace(problem, is_search=True), None
    if len(problem.table) > 2 * _SAMPLE:
        best = descend(quick, quick.locate(_search(_sampled(quick), start).values))
    if best is None or not np.isfinite(best.cost):
        best = _search(quick, start)
    return replace(best, problem=problem, x=problem.locate(best.values) if problem.coordinates else best.x)


def _sampled(problem: Problem) -> Problem:
    table = problem.table
    order = np.lexsort([table.measured, *(table[name] for name in problem.form.inputs)])  # whatever the rows' order
    chosen = order[np.random.default_rng(0).choice(len(order), _SAMPLE, replace=False)]
    ends = [end(table[name]) for name in problem.form.inputs for end in (np.argmin, np.argmax)]
    return problem.take(np.unique([*chosen, *ends, *np.flatnonzero(table.is_added)]))


def _search(problem: Problem, start: Values) -> Attempt:
    starts = iter(problem.form.starts(problem.table, problem.held))
    first = next(starts)
    if problem.linear.all():
        attempts = [descend_projected(problem, problem.locate(first))]
        return _best(attempts, first)
    attempts = []
    if start:
        x = problem.locate({**first, **start})
        attempts += [descend(problem, x, 1e-8, 1000), descend_projected(problem, x)]
    if problem.bound and (unbounded := replace(problem, bound={})).coordinates:
        attempts.append(descend(problem, problem.locate(descend(unbounded, unbounded.locate(first)).values)))
    if problem.form.has_informed_starts:
        attempts += _until_two_agree(problem, first, starts)
    else:
        is_whole = set(start) >= set(problem.free)
        blind = [first, *islice(starts, 100)] if is_whole else [{**guess, **start} for guess in (first, *starts)]
        attempts += _from_the_most_promising(problem, [problem.locate(guess) for guess in blind])
    best = min(attempts, key=lambda attempt: attempt.cost)
    if not (best.converged and problem.form.has_informed_starts):
        centre = best.x if np.isfinite(best.cost) else problem.locate({**first, **start})
        if np.isfinite(best.cost):
            attempts.append(descend(problem, best.x, 1e-8, 1000))
        if not (attempts[-1].converged and problem.form.has_informed_starts):
            attempts += _from_the_most_promising(problem, _scattered(problem, centre), _DESCENTS // 2)
    return _best(attempts, first)


def _descent(problem: Problem, x: Array) -> Attempt:
    return descend_projected(problem, x) if problem.linear.any() else descend(problem, x)


def _until_two_agree(problem: Problem, first: Values, others: Iterator[Values]) -> list[Attempt]:
    attempts = [_descent(problem, problem.locate(first))]
    for guess in islice(others, 30):
        attempts.append(_descent(problem, problem.locate(guess)))
        lowest, second = sorted(attempt.cost for attempt in attempts)[:2]
        if second <= lowest * 1.002 + problem.rounding < np.inf:
            break
    return attempts


def _from_the_most_promising(problem: Problem, starts: list[Array], count: int = _DESCENTS) -> list[Attempt]:
    solved = [with_linear_solved(problem, x) for x in starts]
    # Starts with one cost lie on one plateau, or differ only in what is solved for.
    by_cost = {float(f"{problem.cost(x):.3g}"): x for x in reversed(solved)}
    return [_descent(problem, by_cost[cost]) for cost in sorted(by_cost)[:count]]


def _scattered(problem: Problem, centre: Array) -> list[Array]:
    random = np.random.default_rng(1)
    spreads = np.repeat([0.1, 0.5, 1.5], 20)[:, None]
    return list(problem.clip(centre * np.exp(spreads * random.standard_normal((len(spreads), len(centre))))))


def _best(attempts: list[Attempt], first: Values) -> Attempt:
    """The lowest. Of equals, such as a sum with its terms exchanged, the earliest is nearest the user's start."""
    problem = attempts[0].problem
    lowest = min(attempt.cost for attempt in attempts)
    if np.isfinite(lowest):
        level = lowest * (1 + 1e-5) + 100 * problem.rounding
        return next(attempt for attempt in attempts if attempt.cost <= level)
    undefined = ~np.isfinite(problem.form.calculate({**first, **problem.held}, problem.table))
    where = f"{problem.table.place(int(undefined.argmax()))}: " if undefined.any() else ""
    cause = f"{where}{problem.form.name} has no finite value here from any start"
    if problem.held or problem.bound:
        raise InputError(f"{cause}. Check the values and units of {', '.join([*problem.held, *problem.bound])}.")
    raise ComputationError(f"{cause}. Check that it is defined at every point, or give --start values.")
