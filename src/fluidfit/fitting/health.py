"""The warnings about a fit that apply to every form."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.outliers import find_outliers, outlier_warning
from fluidfit.fitting.problem import Attempt, Problem, solve_linear
from fluidfit.fitting.weights import effective_scale, routine_uncertainty
from fluidfit.models.declarations import Values
from fluidfit.models.form import Form

NOT_CONVERGED = Notice(
    "not-converged",
    "The fit did not converge, and the result is only the best that was found. Fix a coefficient with --fix, limit "
    "one with --bound, or choose a simpler model.",
)


def exact_fit_warning(points: int) -> Notice:
    return Notice(
        "exact-fit",
        f"The data have {points} points, and the equation has as many free coefficients. So nothing tests the curve, "
        "and no uncertainty can be calculated. An error in any point goes unseen. Add a measurement if you can.",
    )


def has_values_beyond(fit: Attempt) -> bool:
    """Tell whether the equation still has a value 2 K outside the data's temperatures."""
    form, table = fit.problem.form, fit.problem.table
    if "T" not in form.inputs:
        return True
    shifted = (table.with_values({"T": table["T"] + step}) for step in (-2.0, 2.0))
    return all(np.isfinite(form.calculate(fit.values, each)).all() for each in shifted)


def bound_warnings(attempt: Attempt) -> Iterator[Notice]:
    problem = attempt.problem
    for name, x, low, high in zip(problem.unknowns, attempt.x, *problem.limits, strict=True):
        if not (x <= low or x >= high):
            continue
        if name in problem.bound:
            bound, advice = "your bound", "Widen the bound, or fix the value with --fix."
        else:
            bound = "the limit that the form sets"
            problem_beyond = "The best fit lies beyond this limit"
            if not has_values_beyond(attempt):
                problem_beyond = "The equation has no value just outside the data's temperatures"
            mend = f"give it a physical value with --fix {name}=VALUE" if name in attempt.values else "try another form"
            advice = f"{problem_beyond}. Use the fit only inside its range, or {mend}."
        value = f", at {attempt.values[name]:.6g}" if name in attempt.values else ""
        message = f"{name} stopped on {bound}{value}. The uncertainties were calculated as if it were fixed. {advice}"
        yield Notice("at-bound", message)


def identifiability_warnings(
    problem: Problem,
    values: Values,
    u: Mapping[str, float | None],
    undetermined: Sequence[str],
    slopes: Array,
    scatter: float,
) -> Iterator[Notice]:
    """Warn of coefficients that the data do not determine. A coefficient that is just close to zero is accepted.

    `slopes` is the scaled Jacobian, and `scatter` is the square root of the reduced chi-square.
    """
    form = problem.form
    is_exact_fit = not scatter**2 > problem.rounding_cost
    names = []
    for name, column in zip(form.names, slopes.T, strict=True):
        uncertainty = u[name]
        if name in undetermined:
            names.append(name)
        elif uncertainty and uncertainty > abs(values[name]) and name not in form.polynomial and not is_exact_fit:
            u_alone = scatter / np.linalg.norm(column)  # its uncertainty if all the other coefficients were known
            if uncertainty > 100 * u_alone or not _responds_linearly(problem, values, name, u_alone, scatter):
                names.append(name)
    if names:
        yield Notice(
            "unidentifiable",
            f"The data do not determine {', '.join(names)}: very different values fit equally well. Do not interpret "
            "these values, and do not extrapolate. Fix a coefficient with --fix, choose a simpler model, or add data "
            "over a wider range.",
        )


def _responds_linearly(problem: Problem, values: Values, name: str, step: float, expected: float) -> bool:
    """Tell whether a step in one coefficient, down or up, changes the residuals by about the expected amount."""
    centre = problem.scaled_residuals(problem.form.calculate(values, problem.table))
    for sign in (-1, 1):
        stepped = problem.form.calculate({**values, name: values[name] + sign * step}, problem.table)
        if not 0.5 < np.linalg.norm(problem.scaled_residuals(stepped) - centre) / expected < 2:
            return False
    return True


def residual_warnings(
    problem: Problem, values: Values, table: Table, slopes: Array, leverage: Array, dof: float
) -> Iterator[Notice]:
    """Warn of a poor fit and of outliers, for each property in the table.

    `table` has the inputs as they were measured. `slopes` is the scaled Jacobian at the inputs of `problem`, which
    the method may have adjusted.
    """
    form = problem.form
    all_errors = table.measured - form.calculate(values, table)
    if not np.isfinite(all_errors).all() or dof < 1:
        return
    all_stated = effective_scale(form, values, table, table.u_measured)
    properties = table.label("property")
    for name in dict.fromkeys(properties):
        rows = np.flatnonzero((properties == name) & ~table.is_added)
        if not rows.size:
            continue
        dof_share = dof * len(rows) / (~table.is_added).sum()
        errors, stated = all_errors[rows], all_stated[rows]
        residuals = errors / problem.scale[rows]
        size = np.abs(table.measured[rows])
        if has_absolute_deviations(name):  # a value near zero is measured no more precisely than the others
            size = np.full(len(rows), size.max())
        negligible = np.where(stated > 0, stated, routine_uncertainty(name) * size) + 1e-9 * size.max()

        reason = _exceeds_stated_uncertainty(errors, stated, dof_share)
        if not reason and not (stated > 0).all():
            reason = _exceeds_routine_uncertainty(name, errors / size)
        if not reason and np.mean((errors / negligible) ** 2) > 1:
            reason = _trend(problem.take(rows), values, residuals, slopes[rows], dof_share)
        if reason:
            other = f"--model {form.more_flexible}" if form.more_flexible else "another form"
            yield Notice("poor-fit", f"{reason} Look at the deviation figures, check the data, or try {other}.")

        # A point that lies within its expanded uncertainty is no cause for concern, however smooth the others are.
        is_outlier = find_outliers(residuals, leverage[rows], dof_share) & (np.abs(errors) > 2 * negligible)
        if is_outlier.any():
            yield outlier_warning(table, rows[is_outlier], all_errors)


# Each of the next three tests returns a sentence that says why the fit is poor, or None.


def _exceeds_stated_uncertainty(errors: Array, stated: Array, dof: float) -> str | None:
    known = stated > 0
    if not known.any():
        return None
    chi_square, dof = np.sum((errors[known] / stated[known]) ** 2), dof * known.mean()
    # A stated uncertainty is often wrong by 50 %. So up to 1.5 times it is accepted, however many points there are.
    if chi_square < max(special.chdtri(dof, 1e-3), 1.5**2 * dof):
        return None
    return f"The deviations are {np.sqrt(chi_square / dof):.1f} times the stated standard uncertainty."


def _exceeds_routine_uncertainty(name: str, relative_errors: Array) -> str | None:
    rms, routine = np.sqrt(np.mean(relative_errors**2)), routine_uncertainty(name)
    if not routine or not rms > 10 * routine:
        return None
    amount = f"{100 * rms:.2g} %"
    if has_absolute_deviations(name):
        amount += " of the largest value"
    return f"The RMS deviation of {amount} is far more than is usual for {name.replace('_', ' ')}."


def may_be_improved(form: Form, values: Values, table: Table, negligible: float) -> bool:
    """Tell whether the relative RMS deviation is above `negligible`, and a few more terms would nearly halve it."""
    calculated, slopes = form.derivatives(values, table, form.names)
    residuals = calculated / table.measured - 1
    if not (np.isfinite(slopes).all() and np.sqrt(np.mean(residuals**2)) > negligible):
        return False
    reduced = [2 * (table[name] - table[name].min()) / (np.ptp(table[name]) or 1.0) - 1 for name in form.inputs]
    legendre = np.polynomial.legendre
    terms = (
        legendre.legvander(reduced[0], 4)
        if len(reduced) == 1
        else legendre.legvander2d(reduced[0], reduced[-1], [4, 3])
    )
    # As in `_trend`, the terms correct the calculated value. A plain constant would cancel the residuals exactly.
    basis = np.hstack([slopes, terms * calculated[:, None]]) / table.measured[:, None]
    return bool(np.linalg.norm(residuals - basis @ solve_linear(basis, residuals)) < 0.55 * np.linalg.norm(residuals))


def _trend(problem: Problem, values: Values, residuals: Array, slopes: Array, dof: float) -> str | None:
    """Look for a polynomial in one or two inputs that removes half of the sum of squares, and passes an F-test."""
    form, table, scale = problem.form, problem.table, problem.scale
    inputs = {name: table[name] for name in form.inputs if np.ptp(table[name]) > 0}
    reduced = {name: 2 * (column - column.min()) / np.ptp(column) - 1 for name, column in inputs.items()}
    degree = int(np.clip(dof // 3, 2, 8))
    polynomials = {name: np.polynomial.legendre.legvander(z, degree) for name, z in reduced.items()}
    for (first, a), (second, b) in combinations(list(reduced.items())[:4], 2):
        polynomials[f"{first} and {second}"] = np.polynomial.legendre.legvander2d(a, b, [2, 2])

    # The polynomial is a correction to the calculated value, so it is divided by the scale, as the slopes are.
    # Otherwise a constant would undo the division by the measured value, and cancel relative residuals exactly.
    is_relative = np.ptp(scale) > 0 and (np.ptp(np.sign(table.measured)) == 0)
    weight = (form.calculate(values, table) if is_relative else 1.0) / scale

    def remaining_sum_of_squares(basis: Array) -> float:
        return float(np.sum((residuals - basis @ solve_linear(basis, residuals)) ** 2))

    before = remaining_sum_of_squares(slopes)
    for name, terms in polynomials.items():
        extra = terms.shape[1]
        after = remaining_sum_of_squares(np.hstack([slopes, terms * weight[:, None]]))
        if dof > extra and after < 0.5 * before:
            f_ratio = np.divide((before - after) * (dof - extra), after * extra)
            if special.fdtrc(extra, dof - extra, f_ratio) < 1e-3:
                return f"The residuals have a trend in {name}, which the form does not follow."
    return None
