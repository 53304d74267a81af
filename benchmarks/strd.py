"""The 27 NIST StRD nonlinear problems, from both starts: how many runs reach six digits in every coefficient."""

import os
import warnings
from pathlib import Path

import lmfit
from scipy.optimize import curve_fit

import fluidfit
from benchmarks._strd import digits, read_problem
from benchmarks.table import Row
from fluidfit.models.equation import Equation


def with_fluidfit(problem, start, model):
    result = fluidfit.fit(problem.frame, problem.formula, start=start, weights="absolute")
    return {name: coefficient.value for name, coefficient in result.coefficients.items()}


def with_lmfit(problem, start, model):
    y = problem.frame.y.to_numpy()
    return lmfit.minimize(lambda p: model(p.valuesdict()) - y, lmfit.create_params(**start)).params.valuesdict()


def with_curve_fit(problem, start, model):
    found, _ = curve_fit(
        lambda _, *x: model(dict(zip(start, x, strict=True))), None, problem.frame.y, [*start.values()]
    )
    return dict(zip(start, found, strict=True))


def reaches_six_digits(solve, problem, start):
    equation, columns = Equation(problem.formula), {name: c.to_numpy() for name, c in problem.frame.items()}
    try:
        with warnings.catch_warnings(action="ignore"):
            found = solve(problem, start, lambda values: equation.evaluate({**columns, **values}))
    except (RuntimeError, ValueError):  # it gave up
        return False
    return digits(found, problem.certified) >= 6


def rows():
    problems = [read_problem(path) for path in Path(os.environ["FLUIDFIT_REFERENCE_DATA"], "strd").glob("*.dat")]
    ours, *peers = (
        sum(reaches_six_digits(solve, problem, start) for problem in problems for start in problem.starts)
        for solve in (with_fluidfit, with_lmfit, with_curve_fit)
    )
    return [
        Row("StRD runs with six digits", str(ours), "lmfit {}, curve_fit {}".format(*peers), "54 of 54", ours == 54)
    ]
