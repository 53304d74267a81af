"""The warnings about a fit that hold for any form."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting.options import effective_scale
from fluidfit.fitting.problem import Attempt, Problem, solve_linear
from fluidfit.models.declarations import Values

NOT_CONVERGED = Notice(
    "not-converged",
    "The fit did not converge, and this is only its best attempt. Hold a coefficient with --fix, limit one with "
    "--bound, or choose a simpler model.",
)

# The relative standard uncertainty of routine work. Where data state none, it only decides what is too small to
# warn about; it enters no weight and no result.
_ROUTINE = {
    "density": 5e-4,
    "viscosity": 1e-2,
    "normalised_viscosity": 1e-2,
    "conductivity": 1e-2,
    "speed_of_sound": 1e-3,
    "vapour_pressure": 1e-2,
}
_LISTED = 10
OUTLIER = "outlier"
_BEFORE = "Far from the fit, for the scatter of the rest: "
_AFTER = (
    ". All points were kept. Check these against the original record; a study file can exclude one, with its reason."
)


def robust_deviation(residuals: Array) -> float:
    """The standard deviation, from the median size, which outliers do not move."""
    return float(1.4826 * np.median(np.abs(residuals)))


def at_bounds(attempt: Attempt) -> Iterator[Notice]:
    problem = attempt.problem
    for name, x, low, high in zip(problem.unknowns, attempt.x, *problem.limits, strict=True):
        if x <= low or x >= high:
            whose = "your bound" if name in problem.bound else "the limit that the form sets"
            value = f", at {attempt.values[name]:.6g}" if name in attempt.values else ""
            mend = (
                "Widen the bound, or hold the value with --fix."
                if name in problem.bound
                else ("The data would take it further: do not extrapolate, and consider --fix or another form.")
            )
            yield Notice("at-bound", f"{name} stopped on {whose}{value}. The uncertainties take it as held. {mend}")


def unidentifiable(
    problem: Problem,
    values: Values,
    u: Mapping[str, float | None],
    undetermined: Sequence[str],
    slopes: Array,
    scatter: float,
) -> Iterator[Notice]:
    """Coefficients with no value of their own. One that is merely close to zero is not among them."""
    form = problem.form
    names = []
    for name, column in zip(form.names, slopes.T, strict=True):
        size = u[name]
        if name in undetermined:
            names.append(name)
        elif size and size > abs(values[name]) and name not in form.polynomial and scatter**2 > problem.rounding:
            alone = scatter / np.linalg.norm(column)  # its uncertainty if all the others were known
            moved = (form.calculate({**values, name: values[name] + s * alone}, problem.table) for s in (-1, 1))
            centre = form.calculate(values, problem.table)
            is_linear = all(0.5 < np.linalg.norm((m - centre) / problem.scale) / scatter < 2 for m in moved)
            if size > 100 * alone or not is_linear:
                names.append(name)
    if names:
        yield Notice(
            "unidentifiable",
            f"The data do not determine {', '.join(names)}: quite other values fit as well. Do not interpret them "
            "or extrapolate. Hold one with --fix, choose a simpler model, or add data over a wider range.",
        )


def of_residuals(
    problem: Problem, values: Values, table: Table, slopes: Array, leverage: Array, dof: float
) -> Iterator[Notice]:
    """`table` has the inputs as measured. `slopes` are at the problem's, which ODR has moved."""
    form, scale = problem.form, problem.scale
    errors = table.measured - form.calculate(values, table)
    if not np.isfinite(errors).all() or dof < 1:
        return
    stated = effective_scale(form, values, table, table.u_measured)
    properties = table.label("property")
    for name in dict.fromkeys(properties):
        rows = np.flatnonzero((properties == name) & ~table.is_added)
        if not rows.size:
            continue
        share = dof * len(rows) / (~table.is_added).sum()
        error, size = errors[rows], np.abs(table.measured[rows])
        negligible = np.where(stated[rows] > 0, stated[rows], _ROUTINE.get(name, 0.0) * size) + 1e-9 * size.max()
        residuals = error / scale[rows]
        poor = _beyond_uncertainty(error, stated[rows], share) or _beyond_routine(name, error / size, stated[rows])
        if not poor and np.mean((error / negligible) ** 2) > 1:
            poor = _trend(problem.take(rows), values, residuals, slopes[rows], share)
        if poor:
            yield Notice("poor-fit", f"{poor} Look at the deviation figures, check the data, or try another form.")
        is_outlier = _outliers(residuals, leverage[rows], share) & (np.abs(error) > negligible)
        if is_outlier.any():
            yield _outlier_notice(table, rows[is_outlier], errors)


def _beyond_uncertainty(errors: Array, stated: Array, dof: float) -> str | None:
    known = stated > 0
    if not known.any():
        return None
    chi_square, dof = np.sum((errors[known] / stated[known]) ** 2), dof * known.mean()
    # Stated uncertainties are seldom good to better than a half, however many points there are.
    if chi_square < max(special.chdtri(dof, 1e-3), 1.5**2 * dof):
        return None
    return f"The deviations are {np.sqrt(chi_square / dof):.1f} times the stated standard uncertainty."


def _beyond_routine(name: str, relative: Array, stated: Array) -> str | None:
    rms = np.sqrt(np.mean(relative**2))
    if name not in _ROUTINE or (stated > 0).all() or not rms > 10 * _ROUTINE[name]:
        return None
    return f"The RMS deviation of {100 * rms:.2g} % is far more than is usual for {name.replace('_', ' ')}."


def _trend(problem: Problem, values: Values, residuals: Array, slopes: Array, dof: float) -> str | None:
    """An F-test of whether low powers of the inputs would take up half of what the form leaves."""
    form, table, scale = problem.form, problem.table, problem.scale
    inputs = {name: table[name] for name in form.inputs if np.ptp(table[name]) > 0}
    reduced = {name: 2 * (column - column.min()) / np.ptp(column) - 1 for name, column in inputs.items()}
    degree = int(np.clip(dof // 3, 2, 8))
    trials = {name: np.polynomial.legendre.legvander(z, degree) for name, z in reduced.items()}
    for (first, a), (second, b) in combinations(list(reduced.items())[:4], 2):
        trials[f"{first} and {second}"] = np.polynomial.legendre.legvander2d(a, b, [2, 2])

    # The powers are changes of the calculated value, and are weighted as its slopes are. Unweighted, they would
    # cancel a relative residual exactly, by undoing the division by the measured value.
    is_relative = np.ptp(scale) > 0 and (np.ptp(np.sign(table.measured)) == 0)
    weight = (form.calculate(values, table) if is_relative else 1.0) / scale

    def left_by(basis: Array) -> float:
        return float(np.sum((residuals - basis @ solve_linear(basis, residuals)) ** 2))

    before = left_by(slopes)
    for name, powers in trials.items():
        extra = powers.shape[1]
        after = left_by(np.hstack([slopes, powers * weight[:, None]]))
        if dof > extra and after < 0.5 * before:
            ratio = np.divide((before - after) * (dof - extra), after * extra)
            if special.fdtrc(extra, dof - extra, ratio) < 1e-3:
                return f"The residuals have a trend in {name}, which the form does not follow."
    return None


def _outliers(residuals: Array, leverage: Array, dof: float) -> Array:
    """Beyond what one data set in a hundred would show by chance.

    Each point is tested against the scatter of the others, and against the median scatter, which several
    outliers cannot inflate but which is worth only 37 % of the degrees of freedom.
    """
    if dof < 3:
        return np.zeros(len(residuals), bool)
    size = np.abs(residuals) / np.sqrt(np.clip(1 - leverage, 1e-6, 1))
    others = np.sqrt(np.maximum(residuals @ residuals - size**2, 0) / (dof - 1))
    chance = 0.005 / len(residuals)
    against_others = size > max(-special.stdtrit(dof - 1, chance), 4.0) * others
    is_outlier: Array = against_others | (size > max(-special.stdtrit(0.37 * dof, chance), 6) * robust_deviation(size))
    return is_outlier


def _outlier_notice(table: Table, rows: Array, errors: Array) -> Notice:
    rows = rows[np.argsort(-np.abs(errors[rows]))]
    places = [
        table.place(row) + (f" ({100 * errors[row] / table.measured[row]:+.3g} %)" if table.measured[row] else "")
        for row in rows[:_LISTED]
    ]
    more = f"; and {len(rows) - _LISTED} more" if len(rows) > _LISTED else ""
    return Notice(OUTLIER, f"{_BEFORE}{'; '.join(places)}{more}{_AFTER}")


def listed_outliers(message: str) -> str:
    """Just the points that an outlier warning names."""
    return message.removeprefix(_BEFORE).removesuffix(_AFTER)
