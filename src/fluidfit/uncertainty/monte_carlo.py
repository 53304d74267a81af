"""The propagation of distributions (JCGM 101), as a check of the linear result."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError
from fluidfit.uncertainty.budget import DIVISORS, Budget
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.propagation import Combined

SEED = 101
BATCHES = 16
BATCH = 2**16  # trials
NEGLIGIBLE = 0.05  # a difference between the two intervals is negligible below this fraction of U
_LARGEST = 1e100  # a larger result is dropped, because it or its square may overflow


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """The result of the simulation, in SI.

    `low` and `high` are the ends of the probabilistically symmetric coverage interval. Its coverage probability is
    that of the linear result.
    """

    samples: Array  # the results of the trials in which the equation has a value
    trials: int
    u: float | None  # None if an input's t-distribution has no variance
    low: float
    high: float
    difference: float  # the largest distance between an end of this interval and that of the linear interval
    tolerance: float  # the two intervals agree if the difference is at most this
    is_wider: bool  # this interval reaches beyond the linear interval by enough to matter

    @property
    def agrees(self) -> bool:
        return self.difference <= self.tolerance and len(self.samples) == self.trials


def simulate(linear: Linear, combined: Combined) -> MonteCarlo:
    """Simulate the budget at its own state, and compare the coverage interval with the linear result."""
    budget = linear.budget
    random = np.random.default_rng(SEED)
    factors = [_copula_factor(budget, group) for group in budget.groups]
    batches = [_batch(linear, factors, random) for _ in range(BATCHES)]
    batches = [batch[np.abs(batch) < _LARGEST] for batch in batches]
    samples = np.concatenate(batches)
    if min(map(len, batches)) < BATCH / 100:
        raise ComputationError(
            f"{budget.place}: the equation has no value in nearly all Monte Carlo trials. Check the size and the "
            "unit of each uncertainty."
        )
    tails = [(1 - combined.coverage) / 2, (1 + combined.coverage) / 2]
    low, high = np.quantile(samples, tails)
    noise = np.std([np.quantile(batch, tails) for batch in batches], axis=0, ddof=1).max() / math.sqrt(BATCHES)
    # The tolerance is half a unit in the second digit of u (JCGM 101, 8.2). It is raised where the simulation's own
    # noise or the rounding of floats is larger, so that neither is reported as a disagreement.
    rounded_u = float(f"{combined.u / budget.unit.scale:.1e}")
    decade = 10 ** math.floor(math.log10(rounded_u)) if combined.u else 0.0
    tolerance = float(max(0.05 * decade * budget.unit.scale, 3 * noise, 8 * np.spacing(abs(combined.value))))
    excess = np.array([combined.value - combined.U - low, high - combined.value - combined.U])
    has_variance = all(component.dof > 2 for component in budget.components if component.distribution == "normal")
    u = float(samples.std(ddof=1)) if has_variance else None
    is_wider = bool(excess.max() > max(tolerance, NEGLIGIBLE * combined.U))
    return MonteCarlo(samples, BATCHES * BATCH, u, low, high, float(np.abs(excess).max()), tolerance, is_wider)


def _batch(linear: Linear, factors: list[Array], random: np.random.Generator) -> Array:
    """Return the measurand in each trial of one batch. `factors` has the copula factor of each group."""
    from scipy.stats import qmc

    budget = linear.budget
    # A million pseudo-random draws leave the last digit of an interval uncertain. A scrambled Sobol sequence does not.
    uniform = qmc.Sobol(len(budget.components), bits=30, seed=random).random(BATCH).T + 2.0**-31
    errors = {name: np.zeros(BATCH) for name in budget.inputs}
    for group, factor in zip(budget.groups, factors, strict=True):
        probabilities = uniform[list(group)]
        if len(group) > 1:
            probabilities = np.clip(special.ndtr(factor @ special.ndtri(probabilities)), 1e-15, 1 - 1e-15)
        # A normal input with finite degrees of freedom is drawn from a t-distribution (JCGM 101, 6.4.9). The members
        # of a group share their divisor, which gives a multivariate t-distribution.
        dofs = sorted({budget.components[index].dof for index in group} - {math.inf})
        divisors = {dof: np.sqrt(random.chisquare(dof, BATCH) / dof) for dof in dofs}
        for index, probability in zip(group, probabilities, strict=True):
            component = budget.components[index]
            divisor = divisors.get(component.dof, 1.0) if component.distribution == "normal" else 1.0
            quantile = _quantile(component.distribution, probability)
            errors[component.input] += linear.u_components[0, index] * quantile / divisor
    result = linear.value
    if budget.equation:
        result = budget.equation.evaluate({name: linear.inputs[name] + errors[name] for name in errors})
    extra = sum(sensitivity * errors[name] for name, sensitivity in linear.extra_sensitivities.items())
    return np.asarray(result + extra + np.zeros(BATCH))


def _quantile(distribution: str, probability: Array) -> Array:
    """Return the quantile of a distribution that has a mean of zero and a variance of one."""
    if distribution == "normal":
        return np.asarray(special.ndtri(probability))
    x = 2 * probability - 1
    if distribution == "triangular":
        x = np.sign(x) * (1 - np.sqrt(1 - np.abs(x)))
    elif distribution == "arcsine":
        x = np.sin(x * np.pi / 2)
    return DIVISORS[distribution] * x


def _copula_factor(budget: Budget, group: tuple[int, ...]) -> Array:
    """Return the matrix that turns independent normal variables into correlated ones, for a Gaussian copula.

    Transforming normal variables to other distributions changes their correlation. So their correlation is chosen
    such that the transformed variables have the stated one.
    """
    r = budget.r[np.ix_(group, group)]
    distributions = [budget.components[index].distribution for index in group]
    for i, j in np.argwhere(np.triu(r, 1)):
        if {distributions[i], distributions[j]} != {"normal"}:
            normal_r = np.linspace(-1, 1, 41)
            transformed_r = [_transformed_correlation(distributions[i], distributions[j], trial) for trial in normal_r]
            r[i, j] = r[j, i] = np.interp(r[i, j], transformed_r, normal_r)
    values, vectors = np.linalg.eigh(r)
    factor = vectors * np.sqrt(np.maximum(values, 0))
    return factor / np.linalg.norm(factor, axis=1, keepdims=True)


def _transformed_correlation(first: str, second: str, normal_r: float) -> float:
    """Return the correlation of two normal variables after they are transformed to these two distributions.

    `normal_r` is their correlation before. The integral is taken by Gauss-Hermite quadrature.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)

    def transformed(distribution: str, normal: Array) -> Array:
        return normal if distribution == "normal" else _quantile(distribution, special.ndtr(normal))

    x = transformed(first, nodes)
    y = transformed(second, normal_r * nodes[:, None] + np.sqrt(1 - normal_r**2) * nodes)
    spreads = np.sqrt((weights @ x**2) * (weights @ transformed(second, nodes) ** 2))
    return float((weights * x) @ y @ weights / weights.sum() / spreads)
