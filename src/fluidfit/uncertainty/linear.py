"""The first-order (linear) form of a budget, at its own state or at every point of a data set at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import QUANTITIES, must_be_positive
from fluidfit.uncertainty import surface
from fluidfit.uncertainty.budget import Budget


@dataclass(frozen=True, eq=False)
class Linear:
    """A linearised budget. Every array has one row for each point, and is in SI."""

    budget: Budget
    value: Array  # of the measurand
    inputs: dict[str, Array]  # the value of each input
    extra_sensitivities: dict[str, Array]  # the ones that are stated or come from the correlation, not the equation
    u_components: Array  # the standard uncertainties, with one column for each component
    sensitivities: Array  # the total sensitivities, with one column for each component
    notices: tuple[Notice, ...]

    @property
    def contributions(self) -> Array:
        return self.sensitivities * self.u_components

    def variance(self, selected: Array | list[int] | slice = slice(None)) -> Array:
        """Return the combined variance of the selected components, by default all of them (GUM equation 16)."""
        contributions = self.contributions[:, selected]
        r = self.budget.r[selected][:, selected]
        return np.maximum((contributions @ r * contributions).sum(axis=1), 0.0)

    def claimed_u(self) -> Array:
        """Return the claimed total as a standard uncertainty, or zero if the budget claims none."""
        claim = self.budget.claim
        return claim.U.at(self.value, self.budget.unit) / claim.k if claim else np.zeros(len(self.value))

    def total_and_shared_u(self) -> tuple[Array, Array]:
        """Return the standard uncertainty to give each point, and the part of it that all points share.

        The uncertainty is never less than the claimed total. If the components do not explain all of that total,
        the rest may be systematic, so it is counted as shared.
        """
        explained = self.variance()
        total = np.maximum(explained, self.claimed_u() ** 2)
        shared = np.minimum(self.variance(self.budget.shared) + total - explained, total)
        return np.sqrt(total), np.sqrt(shared)

    def dof(self) -> Array:
        """Return the effective degrees of freedom at each point, by the Welch-Satterthwaite formula.

        Each component's term includes its covariances. Correlated components with the same degrees of freedom come
        from one sample, so they form one term, as they do in GTC.
        """
        budget = self.budget
        variances = self.contributions @ budget.r * self.contributions
        denominator = np.zeros(len(self.value))
        for group in budget.groups:
            for dof in budget.dofs_of(group):
                members = [index for index in group if budget.components[index].dof == dof]
                denominator += variances[:, members].sum(axis=1) ** 2 / dof
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.variance() ** 2 / denominator, nan=np.inf, posinf=np.inf)


def linearise(budget: Budget, points: Table | None = None) -> Linear:
    """Linearise the budget at its own state, or at the T, p and measured value of each of the `points`.

    At a point, the input `solve_for` takes the value for which the equation gives the measured value. If the budget
    names no such input, the equation's sensitivities are scaled in proportion to the measured value. They are not
    scaled for a property that can be zero, because its uncertainty does not vanish there.
    """
    count = 1 if points is None else len(points)
    x = {name: np.full(count, quantity.value or 0.0) for name, quantity in budget.inputs.items()}
    if points is None:
        states = Table({state: x[name] for state, name in budget.states.items()})
    else:
        states = _states_of(budget, points)
        x |= {name: states[state] for state, name in budget.states.items()}
        if budget.solve_for:
            x[budget.solve_for] = _solve_for_input(budget, x, points)
    value, from_equation = _value_and_derivatives(budget, x, states, points)
    from_correlation, notices = _sensitivities_from_correlation(budget, states)
    if points is not None or budget.correlation:
        notices += _unrecognised_state_warnings(budget)
    extra = _stated_sensitivities(budget, x, value) | from_correlation
    u, c = np.zeros((2, count, len(budget.components)))
    for column, component in enumerate(budget.components):
        quantity = budget.inputs[component.input]
        if quantity.is_direct:
            u[:, column] = component.u.at(value, budget.unit)
        else:
            u[:, column] = component.u.at(x[quantity.name], quantity.unit)
        c[:, column] = from_equation.get(quantity.name, 0.0) + extra.get(quantity.name, 0.0)
    linear = Linear(budget, value, x, extra, u, c, tuple(notices))
    _check_finite(linear, points)
    return linear


def _states_of(budget: Budget, points: Table) -> Table:
    for name in budget.states:
        missing = ~np.isfinite(points[name]) if name in points else np.ones(len(points), bool)
        if missing.any():
            raise InputError(f"{points.place(int(missing.argmax()))}: {budget.place} needs {name}. Add that column.")
    return Table({name: points[name] for name in ("T", "p") if name in points}, labels=points.labels)


def _solve_for_input(budget: Budget, x: dict[str, Array], points: Table) -> Array:
    """Return the value of the input `solve_for` at each point, by Newton's method.

    A step is halved until it brings the equation's result nearer to the measured value.
    """
    equation, name, measured = budget.equation, budget.solve_for, points.measured
    assert equation and name
    # A relative tolerance cannot be met at a measured value of zero. There, the largest value sets the scale.
    tolerance = 1e-9 * np.where(measured == 0, np.abs(measured).max() or budget.unit.scale, np.abs(measured))
    estimate, damping = x[name], np.ones(len(points))
    for _ in range(100):
        value, (slope,) = equation.differentiate({**x, name: estimate}, [name])
        error = np.abs(value - measured)
        if (is_solved := error <= tolerance).all():
            return estimate
        with np.errstate(all="ignore"):
            trial = estimate - damping * (value - measured) / slope
        is_nearer = np.abs(equation.evaluate({**x, name: trial}) - measured) < error
        estimate = np.where(is_nearer, trial, estimate)
        damping = np.where(is_nearer, 1.0, damping / 2)
    raise InputError(
        f"{points.place(int(is_solved.argmin()))}: no value of {name} gives this {budget.measurand} in the equation "
        f"of {budget.place}. Check its other inputs, or change solve_for."
    )


def _value_and_derivatives(
    budget: Budget, x: dict[str, Array], states: Table, points: Table | None
) -> tuple[Array, dict[str, Array]]:
    """Return the measurand, and its derivative with respect to each input of the equation, if there is one."""
    if not budget.equation:
        if points is not None:
            return points.measured, {}
        if budget.value is not None:
            return np.full(1, budget.value), {}
        return _value_from_correlation(budget, states), {}
    count = 1 if points is None else len(points)
    result, slopes = budget.equation.differentiate(x, budget.equation.names)
    value = np.full(count, result)
    derivatives = {name: np.full(count, slope) for name, slope in zip(budget.equation.names, slopes, strict=True)}
    if points is None:
        return value, derivatives
    if must_be_positive(budget.measurand):
        with np.errstate(all="ignore"):
            derivatives = {name: slope * points.measured / value for name, slope in derivatives.items()}
    return points.measured, derivatives


def _stated_sensitivities(budget: Budget, x: dict[str, Array], value: Array) -> dict[str, Array]:
    sensitivities = {}
    for name, quantity in budget.inputs.items():
        if quantity.sensitivity:
            sensitivities[name] = quantity.sensitivity.at(value, budget.unit)
        if quantity.is_power_law:  # for y proportional to x^n, dy/dx = n y / x
            with np.errstate(all="ignore"):
                sensitivities[name] = sensitivities[name] / x[name]
    return sensitivities


def _value_from_correlation(budget: Budget, states: Table) -> Array:
    assert budget.correlation is not None
    measurand = form_of(budget.correlation).column_name(budget.measurand)  # a formula's cp may be plain numbers
    record = QUANTITIES.get(measurand)
    if record and not budget.unit.converts_to(record.si_unit):
        raise InputError(f"{budget.place}: the units do not agree: {budget.unit} is not a unit of {record.name}.")
    for name in form_of(budget.correlation).state:
        if name not in states:
            raise InputError(f"{budget.place}: the correlation needs {name}. Add it as an input, with its value.")
    return surface.calculated(budget.correlation, measurand, states)


def _sensitivities_from_correlation(budget: Budget, states: Table) -> tuple[dict[str, Array], list[Notice]]:
    """Return the sensitivities to the inputs that stand for T and p, and the correlation's warnings."""
    correlation = budget.correlation
    if correlation is None or not budget.states:
        return {}, []
    value = _value_from_correlation(budget, states)
    notices = surface.correlation_warnings(correlation, states, value)
    sensitivities = {}
    for state, name in budget.states.items():
        slope = surface.derivative(correlation, form_of(correlation).column_name(budget.measurand), states, state)
        if not slope.any():
            message = (
                f"The correlation does not depend on {name}, so the effect of {name} on the measurand is left out. "
                "Name a correlation that depends on it."
            )
            notices.append(Notice("no-sensitivity", message))
        # If T enters the equation, an error in T changes both the result and the state at which it is reported.
        # Only the difference between the two effects is an error of the result. The same holds for p.
        is_in_equation = budget.equation and name in budget.equation.names
        sensitivities[name] = -slope if is_in_equation else slope
    return sensitivities, notices


def _unrecognised_state_warnings(budget: Budget) -> Iterator[Notice]:
    """Warn of each input that may be the temperature or the pressure of the state, but has another name."""
    for state, meaning in (("T", "temperature"), ("p", "pressure")):
        if state in budget.states:
            continue
        for name, quantity in budget.inputs.items():
            if quantity.unit.converts_to(QUANTITIES[state].si_unit) and not quantity.is_direct:
                yield Notice(
                    "state-not-followed",
                    f"The input {name!r} keeps its stated value and sensitivity. It does not change with the data or "
                    f"the correlation. If it is the {meaning} of the measurement, name it {state}.",
                )


def _check_finite(linear: Linear, points: Table | None) -> None:
    budget = linear.budget
    with np.errstate(all="ignore"):  # the degrees of freedom need the fourth powers, so these must be finite too
        columns = np.column_stack([linear.value, linear.contributions**4])
    if not np.isfinite(columns).all():
        row, column = np.argwhere(~np.isfinite(columns))[0]
        what = f"sensitivity to {budget.components[column - 1].input}" if column else "value"
        where = "the inputs' values" if points is None else points.place(int(row))
        raise InputError(
            f"{budget.place}: {budget.measurand} has no finite {what} at {where}. Look for a division by zero, "
            "a root or logarithm of a number that is not positive, or a state outside the correlation."
        )
