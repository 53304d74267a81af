"""A budget to first order, at its own state or at every point of a data set at once."""

from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.uncertainty import surface
from fluidfit.uncertainty.budget import Budget


@dataclass(frozen=True, eq=False)
class Linear:
    """One row a point, in SI. `outside` is the part of an input's sensitivity that is not the equation's."""

    budget: Budget
    value: Array
    inputs: dict[str, Array]
    outside: dict[str, Array]
    u_components: Array  # one column a component
    sensitivities: Array  # the same
    notices: tuple[Notice, ...]

    @property
    def contributions(self) -> Array:
        return self.sensitivities * self.u_components

    def variance(self, among: Array | list[int] | slice = slice(None)) -> Array:
        """GUM equation 16, over some of the components."""
        parts = self.contributions[:, among]
        return np.maximum((parts @ self.budget.r[among][:, among] * parts).sum(axis=1), 0.0)

    def claimed(self) -> Array:
        """The claimed total as a standard uncertainty; zero if there is none."""
        claim = self.budget.claim
        return claim.U.at(self.value, self.budget.unit) / claim.k if claim else np.zeros(len(self.value))

    def assigned(self) -> tuple[Array, Array]:
        """The standard uncertainty to give each point, and its shared part.

        It is never less than the claimed total. What the components leave of that is unknown in kind, and so is
        not trusted to average down.
        """
        parts = self.variance()
        total = np.maximum(parts, self.claimed() ** 2)
        return np.sqrt(total), np.sqrt(np.minimum(self.variance(self.budget.shared) + total - parts, total))

    def dof(self) -> Array:
        """The Welch-Satterthwaite formula, point by point, with each component's covariances in its term.

        Correlated components with the same dof come from one sample, and are one term (as in GTC).
        """
        budget = self.budget
        shares = self.contributions @ budget.r * self.contributions
        terms = sum(
            shares[:, [index for index in group if budget.components[index].dof == dof]].sum(axis=1) ** 2 / dof
            for group in budget.groups
            for dof in budget.dofs_of(group)
        )
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.variance() ** 2 / terms, nan=np.inf, posinf=np.inf)


def linearise(budget: Budget, points: Table | None = None) -> Linear:
    """At `points`, T, p and the measurand are theirs.

    The input `solve_for` takes the value that gives each point's measurand. Without one, the equation's relative
    sensitivities are kept.
    """
    count = 1 if points is None else len(points)
    x = {name: np.full(count, each.value or 0.0) for name, each in budget.inputs.items()}
    states = Table({state: x[name] for state, name in budget.states.items()})
    if points is not None:
        states = _states_of(budget, points)
        x |= {name: states[state] for state, name in budget.states.items()}
        if budget.solve_for:
            x[budget.solve_for] = _solved(budget, x, points)
    slopes = {name: np.zeros(count) for name in x}
    if budget.equation:
        result, by_name = budget.equation.differentiate(x, budget.equation.names)
        slopes |= {name: np.full(count, s) for name, s in zip(budget.equation.names, by_name, strict=True)}
        value = np.full(count, result)
        if points is not None:
            with np.errstate(all="ignore"):
                slopes = {name: slope * points.measured / value for name, slope in slopes.items()}
    elif points is None:
        value = np.full(1, budget.value) if budget.value is not None else _from_correlation(budget, states)
    if points is not None:
        value = points.measured
    outside = {n: each.sensitivity.at(value, budget.unit) for n, each in budget.inputs.items() if each.sensitivity}
    with np.errstate(all="ignore"):
        outside |= {name: outside[name] / x[name] for name, each in budget.inputs.items() if each.is_power}
    from_correlation, notices = _state_slopes(budget, states)
    if points is not None or budget.correlation:
        notices += _not_followed(budget)
    outside |= from_correlation
    slopes = {name: slope + outside.get(name, 0.0) for name, slope in slopes.items()}
    u, c = np.zeros((2, count, len(budget.components)))
    for column, component in enumerate(budget.components):
        each = budget.inputs[component.input]
        u[:, column] = component.u.at(value, budget.unit) if each.is_direct else component.u.at(x[each.name], each.unit)
        c[:, column] = slopes[each.name]
    linear = Linear(budget, value, x, outside, u, c, tuple(notices))
    _check_finite(linear, points)
    return linear


def _states_of(budget: Budget, points: Table) -> Table:
    for name in budget.states:
        lacking = ~np.isfinite(points[name]) if name in points else np.ones(len(points), bool)
        if lacking.any():
            raise InputError(f"{points.place(int(lacking.argmax()))}: {budget.place} needs {name}. Add that column.")
    return Table({name: points[name] for name in ("T", "p") if name in points}, labels=points.labels)


def _solved(budget: Budget, x: dict[str, Array], points: Table) -> Array:
    """By Newton's method, with each step halved until it brings the equation nearer to the measured value."""
    equation, name = budget.equation, budget.solve_for
    assert equation and name
    reading, damping = x[name], np.ones(len(points))
    for _ in range(100):
        value, (slope,) = equation.differentiate({**x, name: reading}, [name])
        error = np.abs(value - points.measured)
        if (is_solved := error <= 1e-9 * np.abs(points.measured)).all():
            return reading
        with np.errstate(all="ignore"):
            trial = reading - damping * (value - points.measured) / slope
        is_nearer = np.abs(equation.evaluate({**x, name: trial}) - points.measured) < error
        reading, damping = np.where(is_nearer, trial, reading), np.where(is_nearer, 1.0, damping / 2)
    raise InputError(
        f"{points.place(int(is_solved.argmin()))}: no value of {name} gives this {budget.measurand} in the equation "
        f"of {budget.place}. Check its other inputs, or change solve_for."
    )


def _from_correlation(budget: Budget, states: Table) -> Array:
    assert budget.correlation is not None
    known = QUANTITIES.get(budget.measurand)
    if known and not budget.unit.measures(known.si_unit):
        raise InputError(f"{budget.place}: the units do not agree: {budget.unit} is no unit of {known.name}.")
    for name in form_of(budget.correlation).state:
        if name not in states:
            raise InputError(f"{budget.place}: the correlation needs {name}. Add it as an input, with its value.")
    return surface.calculated(budget.correlation, budget.measurand, states)


def _state_slopes(budget: Budget, states: Table) -> tuple[dict[str, Array], list[Notice]]:
    correlation = budget.correlation
    if correlation is None or not budget.states:
        return {}, []
    value = _from_correlation(budget, states)
    notices = surface.correlation_warnings(correlation, states, value)
    slopes = {}
    for state, name in budget.states.items():
        slope = surface.slope(correlation, budget.measurand, states, state)
        if not slope.any():
            message = f"The correlation does not depend on {name}, so its effect on the measurand is left out."
            notices.append(Notice("no-sensitivity", f"{message} Name a correlation that does."))
        # A wrong T that enters the equation also moves the state at which the result is reported.
        slopes[name] = -slope if budget.equation and name in budget.equation.names else slope
    return slopes, notices


def _not_followed(budget: Budget) -> list[Notice]:
    """An input that may well be T or p, under a name that does not say so."""
    return [
        Notice(
            "state-not-followed",
            f"The input {name!r} keeps its stated value and sensitivity, whatever the data or the correlation. "
            f"If it is the {what} of the measurement, name it {state}.",
        )
        for state, what in (("T", "temperature"), ("p", "pressure"))
        for name, each in budget.inputs.items()
        if state not in budget.states and each.unit.measures(QUANTITIES[state].si_unit) and not each.is_direct
    ]


def _check_finite(linear: Linear, points: Table | None) -> None:
    budget = linear.budget
    with np.errstate(all="ignore"):
        columns = np.column_stack([linear.value, linear.contributions**4])
    if not np.isfinite(columns).all():
        row, column = np.argwhere(~np.isfinite(columns))[0]
        what = f"sensitivity to {budget.components[column - 1].input}" if column else "value"
        where = "the inputs' values" if points is None else points.place(int(row))
        raise InputError(
            f"{budget.place}: {budget.measurand} has no finite {what} at {where}. Look for a division by zero, "
            "a root or logarithm of a number that is not positive, or a state outside the correlation."
        )
