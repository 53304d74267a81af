"""The law of propagation of uncertainty, calculated with the library GTC, and the coverage factor."""

import math
import operator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.models import expression
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.linear import Linear

_OPERATORS: dict[str, Any] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
    "abs": lambda x: x * (int(x > 0) - int(x < 0)),  # GTC's own abs() drops the uncertainty
}


@dataclass(frozen=True)
class Combined:
    """The measurand and its combined uncertainty, in SI. `coverage` is the coverage probability that `k` gives."""

    value: float
    u: float
    dof: float
    k: float
    coverage: float

    @property
    def U(self) -> float:
        return self.k * self.u


def combine(linear: Linear) -> Combined:
    """Return the result at the budget's own state. A budget with no components gives its claimed total."""
    budget, value = linear.budget, float(linear.value[0])
    u, dof = _propagated(linear) if budget.components else (float(linear.claimed_u()[0]), math.inf)
    k = float(coverage_factor(budget, np.array(dof)))
    return Combined(value, u, dof, k, float(2 * special.stdtr(_truncated(np.array(dof)), k) - 1))


def coverage_factor(budget: Budget, dof: Array) -> Array:
    """Return the k that the budget states, or else Student's t for each of these degrees of freedom."""
    if budget.k:
        return np.full(dof.shape, budget.k)
    if budget.claim and not budget.components:
        return np.full(dof.shape, budget.claim.k)
    return np.asarray(special.stdtrit(_truncated(dof), (1 + budget.coverage) / 2))


def _truncated(dof: Array) -> Array:
    """Round the degrees of freedom down to a whole number, as in GUM G.4.1 and H.1.6."""
    return np.clip(np.floor(dof + 1e-6), 1, 1e12)


def _propagated(linear: Linear) -> tuple[float, float]:
    """Return the combined standard uncertainty and its effective degrees of freedom."""
    if linear.variance()[0] <= 1e-14 * np.sum(linear.contributions**2):
        return 0.0, math.inf  # the contributions cancel, and rounding could give GTC a negative variance
    import GTC

    budget = linear.budget
    errors: dict[str, Any] = dict.fromkeys(budget.inputs, 0.0)
    for group in budget.groups:
        members = [index for index in group if linear.u_components[0, index] > 0]
        u = [float(linear.u_components[0, index]) for index in members]
        uncertain_zeros = GTC.multiple_ureal([0.0] * len(u), u, min(budget.dofs_of(group)))
        numbers = dict(zip(members, uncertain_zeros, strict=True))
        for i, j in combinations(members, 2):
            GTC.set_correlation(float(budget.r[i, j]), numbers[i], numbers[j])
        for index, number in numbers.items():
            errors[budget.components[index].input] += number
    result = sum(float(sensitivity[0]) * errors[name] for name, sensitivity in linear.extra_sensitivities.items())

    def leaf(item: float | str) -> Any:
        return float(linear.inputs[item][0]) + errors[item] if isinstance(item, str) else item

    def apply(operation: str, *arguments: Any) -> Any:
        function = _OPERATORS.get(operation) or getattr(GTC, operation.replace("arc", "a"))  # arcsin is GTC's asin
        return function(*arguments)

    if budget.equation:
        result += expression.fold(budget.equation.steps[0][1], leaf, apply)
    # GTC has no rule for correlated inputs that differ in their degrees of freedom.
    has_mixed_dofs = any(len(budget.dofs_of(group)) > 1 for group in budget.groups)
    return float(GTC.uncertainty(result)), float(linear.dof()[0] if has_mixed_dofs else GTC.dof(result))
