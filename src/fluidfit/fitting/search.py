"""The search for the lowest minimum, by descending from several starting points."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.fitting.descent import descend, descend_projected, with_linear_solved
from fluidfit.fitting.problem import Attempt, Problem
from fluidfit.models.declarations import Values

_SAMPLE_SIZE = 2000  # this many points are enough to tell one minimum from another
_DESCENTS = 16  # how many of a large number of guessed starting points are followed to their minimum


def search(problem: Problem, start: Values) -> Attempt:
    """Return the best of the descents. `start` holds the starting values that the user gave, if any."""
    for_search, best = replace(problem, is_search=True), None
    if len(problem.table) > 2 * _SAMPLE_SIZE:
        on_sample = _search(sample(for_search), start)
        best = descend(for_search, for_search.locate(on_sample.values))
    if best is None or not np.isfinite(best.cost):
        best = _search(for_search, start)
    return replace(best, problem=problem, x=problem.locate(best.values) if problem.coordinates else best.x)


def sample(problem: Problem) -> Problem:
    """Return the problem for a random sample of the points, with the ends of each input's range and any added point."""
    table = problem.table
    if len(table) <= 2 * _SAMPLE_SIZE:
        return problem
    # Sorting makes the sample independent of the order of the rows.
    order = np.lexsort([table.measured, *(table[name] for name in problem.form.inputs)])
    chosen = order[np.random.default_rng(0).choice(len(order), _SAMPLE_SIZE, replace=False)]
    ends = [end(table[name]) for name in problem.form.inputs for end in (np.argmin, np.argmax)]
    return problem.take(np.unique([*chosen, *ends, *np.flatnonzero(table.is_added)]))


def _search(problem: Problem, start: Values) -> Attempt:
    is_informed = problem.form.has_informed_starts
    starts = iter(problem.form.starts(problem.table, problem.held))
    first = next(starts)
    if problem.linear.all():
        return _best([descend_projected(problem, problem.locate(first))], first)

    attempts = []
    if start:
        x = problem.locate({**first, **start})
        attempts += [descend(problem, x, 1e-8, 1000), descend_projected(problem, x)]
    if problem.bound and (unbounded := replace(problem, bound={})).coordinates:
        # The user's bounds may rule out the form's coordinates. A fit without those bounds then gives a good start.
        without_bounds = descend(unbounded, unbounded.locate(first))
        attempts.append(descend(problem, problem.locate(without_bounds.values)))
    if is_informed:
        attempts += _descend_until_two_agree(problem, first, starts)
    else:
        if set(start) >= set(problem.free):  # the user's start is complete, and was tried above
            guesses = [first, *islice(starts, 100)]
        else:
            guesses = [{**guess, **start} for guess in (first, *starts)]
        attempts += _descend_from_lowest(problem, [problem.locate(guess) for guess in guesses])

    # Unless a start from the data has converged, go on from the best point, and then from points around it.
    best = min(attempts, key=lambda attempt: attempt.cost)
    if not (best.converged and is_informed):
        centre = best.x if np.isfinite(best.cost) else problem.locate({**first, **start})
        if np.isfinite(best.cost):
            attempts.append(descend(problem, best.x, 1e-8, 1000))
        if not (attempts[-1].converged and is_informed):
            attempts += _descend_from_lowest(problem, _random_starts_around(problem, centre), _DESCENTS // 2)
    return _best(attempts, first)


def _descend_from(problem: Problem, x: Array) -> Attempt:
    return descend_projected(problem, x) if problem.linear.any() else descend(problem, x)


def _descend_until_two_agree(problem: Problem, first: Values, others: Iterator[Values]) -> list[Attempt]:
    """Descend from one start after another, until the lowest cost has been reached twice."""
    attempts = [_descend_from(problem, problem.locate(first))]
    for guess in islice(others, 30):
        attempts.append(_descend_from(problem, problem.locate(guess)))
        lowest, second = sorted(attempt.cost for attempt in attempts)[:2]
        if second <= lowest * 1.002 + problem.rounding_cost < np.inf:
            break
    return attempts


def _descend_from_lowest(problem: Problem, starts: list[Array], count: int = _DESCENTS) -> list[Attempt]:
    """Descend from the `count` starts that have the lowest cost."""
    solved = [with_linear_solved(problem, x) for x in starts]
    # Of several starts with the same cost, only the first is kept. They lie on one plateau, or differed only in
    # their linear unknowns.
    by_cost = {float(f"{problem.cost(x):.3g}"): x for x in reversed(solved)}
    return [_descend_from(problem, by_cost[cost]) for cost in sorted(by_cost)[:count]]


def _random_starts_around(problem: Problem, centre: Array) -> list[Array]:
    random = np.random.default_rng(1)
    spreads = np.repeat([0.1, 0.5, 1.5], 20)[:, None]
    return list(problem.clip(centre * np.exp(spreads * random.standard_normal((len(spreads), len(centre))))))


def _best(attempts: list[Attempt], first_start: Values) -> Attempt:
    """Return the attempt with the lowest cost, or raise an error if none has a finite cost.

    Several attempts may be equally good, as when two terms of a sum are exchanged. The earliest is then returned,
    because it is the nearest to the user's starting values.
    """
    problem = attempts[0].problem
    lowest = min(attempt.cost for attempt in attempts)
    if np.isfinite(lowest):
        equally_good = lowest * (1 + 1e-5) + 100 * problem.rounding_cost
        return next(attempt for attempt in attempts if attempt.cost <= equally_good)
    is_undefined = ~np.isfinite(problem.form.calculate({**first_start, **problem.held}, problem.table))
    place = f"{problem.table.place(int(is_undefined.argmax()))}: " if is_undefined.any() else ""
    cause = f"{place}{problem.form.name} has no finite value here, with any of the starting values that were tried"
    if problem.held or problem.bound:
        raise InputError(f"{cause}. Check the values and units of {', '.join([*problem.held, *problem.bound])}.")
    raise ComputationError(f"{cause}. Check that it is defined at every point, or give --start values.")
