"""The law of propagation of uncertainty, by GTC, and the coverage factor."""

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
    """In SI. `coverage` is the probability that goes with `k`."""

    value: float
    u: float
    dof: float
    k: float
    coverage: float

    @property
    def U(self) -> float:
        return self.k * self.u


def combine(linear: Linear) -> Combined:
    """The result at a budget's own state. With no components, all that is known is the claimed total."""
    budget, value = linear.budget, float(linear.value[0])
    u, dof = _propagated(linear) if budget.components else (float(linear.claimed()[0]), math.inf)
    k = float(coverage_factor(budget, np.array(dof)))
    return Combined(value, u, dof, k, float(2 * special.stdtr(_truncated(np.array(dof)), k) - 1))


def coverage_factor(budget: Budget, dof: Array) -> Array:
    stated = budget.k or (budget.claim.k if budget.claim and not budget.components else None)
    return np.full(dof.shape, stated) if stated else special.stdtrit(_truncated(dof), (1 + budget.coverage) / 2)


def _truncated(dof: Array) -> Array:
    """Down to a whole number, as in GUM G.4.1 and H.1.6."""
    return np.clip(np.floor(dof + 1e-6), 1, 1e12)


def _propagated(linear: Linear) -> tuple[float, float]:
    if linear.variance()[0] <= 1e-14 * np.sum(linear.contributions**2):
        return 0.0, math.inf  # all cancels, and rounding could hand GTC a negative variance
    import GTC

    budget = linear.budget
    errors: dict[str, Any] = dict.fromkeys(budget.inputs, 0.0)
    for group in budget.groups:
        members = [index for index in group if linear.u_components[0, index] > 0]
        sizes = [float(linear.u_components[0, index]) for index in members]
        numbers = dict(
            zip(members, GTC.multiple_ureal([0.0] * len(sizes), sizes, min(budget.dofs_of(group))), strict=True)
        )
        for i, j in combinations(members, 2):
            GTC.set_correlation(float(budget.r[i, j]), numbers[i], numbers[j])
        for index, number in numbers.items():
            errors[budget.components[index].input] += number
    result = sum(float(slope[0]) * errors[name] for name, slope in linear.outside.items())
    if budget.equation:
        result += expression.fold(
            budget.equation.steps[0][1],
            lambda leaf: float(linear.inputs[leaf][0]) + errors[leaf] if isinstance(leaf, str) else leaf,
            lambda name, *arguments: (_OPERATORS.get(name) or getattr(GTC, name.replace("arc", "a")))(*arguments),
        )
    # GTC has no rule for correlated inputs that differ in their degrees of freedom.
    is_mixed = any(len(budget.dofs_of(group)) > 1 for group in budget.groups)
    return float(GTC.uncertainty(result)), float(linear.dof()[0] if is_mixed else GTC.dof(result))
