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
BATCH = 2**16
NEGLIGIBLE = 0.05  # of U
_LARGEST = 1e100  # a trial beyond this has overflowed, or its square will


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """In SI. The interval is the probabilistically symmetric one, at the linear result's coverage."""

    samples: Array  # those at which the equation has a value
    trials: int
    u: float | None  # None if an input's t-distribution has no variance
    low: float
    high: float
    difference: float  # the larger of the distances between the two intervals' ends
    tolerance: float
    falls_short: bool  # the linear interval does, by enough to matter

    @property
    def agrees(self) -> bool:
        return self.difference <= self.tolerance and len(self.samples) == self.trials


def simulate(linear: Linear, combined: Combined) -> MonteCarlo:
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
    # JCGM 101, 8.2: half a unit in the second digit of u. The simulation's own noise is no disagreement.
    digit = 10 ** math.floor(math.log10(float(f"{combined.u / budget.unit.scale:.1e}"))) if combined.u else 0.0
    tolerance = float(max(0.05 * digit * budget.unit.scale, 3 * noise, 8 * np.spacing(abs(combined.value))))
    beyond = np.array([combined.value - combined.U - low, high - combined.value - combined.U])
    has_variance = all(part.dof > 2 for part in budget.components if part.distribution == "normal")
    u = float(samples.std(ddof=1)) if has_variance else None
    falls_short = bool(beyond.max() > max(tolerance, NEGLIGIBLE * combined.U))
    return MonteCarlo(samples, BATCHES * BATCH, u, low, high, float(np.abs(beyond).max()), tolerance, falls_short)


def _batch(linear: Linear, factors: list[Array], random: np.random.Generator) -> Array:
    from scipy.stats import qmc

    budget = linear.budget
    # A scrambled Sobol sequence settles an interval's last digit, where a million plain draws leave it in doubt.
    uniform = qmc.Sobol(len(budget.components), bits=30, seed=random).random(BATCH).T + 2.0**-31
    errors = {name: np.zeros(BATCH) for name in budget.inputs}
    for group, factor in zip(budget.groups, factors, strict=True):
        ranks = uniform[list(group)]
        if len(group) > 1:
            ranks = np.clip(special.ndtr(factor @ special.ndtri(ranks)), 1e-15, 1 - 1e-15)
        # A normal input with finite dof is a t-distribution (6.4.9); one divisor for a group makes it multivariate.
        dofs = sorted({budget.components[index].dof for index in group} - {math.inf})
        divisors = {dof: np.sqrt(random.chisquare(dof, BATCH) / dof) for dof in dofs}
        for index, rank in zip(group, ranks, strict=True):
            part = budget.components[index]
            divisor = divisors.get(part.dof, 1.0) if part.distribution == "normal" else 1.0
            errors[part.input] += linear.u_components[0, index] * _quantile(part.distribution, rank) / divisor
    result = linear.value
    if budget.equation:
        result = budget.equation.evaluate({name: linear.inputs[name] + errors[name] for name in errors})
    return np.asarray(result + sum(slope * errors[name] for name, slope in linear.outside.items()) + np.zeros(BATCH))


def _quantile(distribution: str, rank: Array) -> Array:
    """Of a distribution with zero mean and unit variance."""
    if distribution == "normal":
        return np.asarray(special.ndtri(rank))
    side = 2 * rank - 1
    if distribution == "triangular":
        side = np.sign(side) * (1 - np.sqrt(1 - np.abs(side)))
    elif distribution == "arcsine":
        side = np.sin(side * np.pi / 2)
    return DIVISORS[distribution] * side


def _copula_factor(budget: Budget, group: tuple[int, ...]) -> Array:
    """The factor of normal scores whose correlation, once they take the inputs' shapes, is the stated one."""
    r = budget.r[np.ix_(group, group)]
    shapes = [budget.components[index].distribution for index in group]
    for i, j in np.argwhere(np.triu(r, 1)):
        if {shapes[i], shapes[j]} != {"normal"}:
            of_scores = np.linspace(-1, 1, 41)
            achieved = [_shaped_correlation(shapes[i], shapes[j], each) for each in of_scores]
            r[i, j] = r[j, i] = np.interp(r[i, j], achieved, of_scores)
    values, vectors = np.linalg.eigh(r)
    factor = vectors * np.sqrt(np.maximum(values, 0))
    return factor / np.linalg.norm(factor, axis=1, keepdims=True)


def _shaped_correlation(first: str, second: str, of_scores: float) -> float:
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)

    def shaped(distribution: str, scores: Array) -> Array:
        return scores if distribution == "normal" else _quantile(distribution, special.ndtr(scores))

    one, other = shaped(first, nodes), shaped(second, of_scores * nodes[:, None] + np.sqrt(1 - of_scores**2) * nodes)
    spreads = np.sqrt((weights @ one**2) * (weights @ shaped(second, nodes) ** 2))
    return float((weights * one) @ other @ weights / weights.sum() / spreads)
