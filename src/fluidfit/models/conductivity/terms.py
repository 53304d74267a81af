"""The polynomials of the dilute and the residual term: how many terms they need, and how they stay positive."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.polynomial import Polynomial

from fluidfit.core.arrays import Array
from fluidfit.models.declarations import Coordinates
from fluidfit.models.equation import Equation

# The most terms that are chosen automatically. Longer polynomials swing widely just outside the data.
MAX_DILUTE, MAX_RESIDUAL = 4, 6
ONE_ISOTHERM = 5.0  # K; the power levels of a hot wire spread an isotherm this far


def dilute_names(count: int) -> list[str]:
    return [f"A{k}" for k in range(count)]


def residual_names(count: int) -> list[str]:
    return [f"B{i}{j}" for i in range(1, count + 1) for j in (1, 2)]


def background(dilute: int, residual: int) -> Equation:
    """Return the sum of the dilute and the residual term: eqs 3 and 4 of Perkins and Huber (2011).

    >>> background(2, 1).lines[2:]
    ('lam_0 = A0 + A1*Tr', 'lam_r = (B11 + B12*Tr)*delta', 'lam = lam_0 + lam_r')
    """

    def times(name: str, power: int) -> str:
        if power == 0:
            return ""
        return f"*{name}" if power == 1 else f"*{name}^{power}"

    return Equation(
        "Tr = T/Tc",
        "delta = rho/rho_c",
        f"lam_0 = {' + '.join(f'A{k}' + times('Tr', k) for k in range(dilute)) or 0}",
        f"lam_r = {' + '.join(f'(B{i}1 + B{i}2*Tr)' + times('delta', i) for i in range(1, residual + 1)) or 0}",
        "lam = lam_0 + lam_r",
    )


def basis(Tr: Array, delta: Array, dilute: int, residual: int) -> Array:
    """Return a matrix with one column for each coefficient: the function that this coefficient multiplies."""
    columns = [Tr**k for k in range(dilute)] + [delta**i * Tr**j for i in range(1, residual + 1) for j in (0, 1)]
    return np.array(columns).reshape(len(columns), len(Tr)).T


def least_squares(columns: Array, target: Array, scale: Array) -> tuple[Array, Array]:
    """Solve the linear fit. Return the coefficients, and the residuals divided by `scale`."""
    matrix = columns / scale[:, None]
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1.0
    solution = np.linalg.lstsq(matrix / lengths, target / scale, rcond=1e-13)[0] / lengths
    return solution, matrix @ solution - target / scale


def fewest_terms(
    Tr: Array, delta: Array, target: Array, scale: Array, candidates: Sequence[tuple[int, int]], measured: Array
) -> tuple[int, int]:
    """Return the numbers of dilute and residual terms that the data need, out of the `candidates`.

    Start from the first candidate, and add terms for as long as an F-test shows that they are needed. One more term
    must be significant at 5 %. A term may help only together with the next, so several are added at once if they are
    significant at 0.01 %. Only the `measured` points enter the test. The other points are estimates, which determine
    the dilute term and the first pair of residual terms.
    """
    from scipy.special import fdtrc

    def squares(counts: tuple[int, int]) -> float:
        residuals = least_squares(basis(Tr, delta, *counts), target, scale)[1][measured]
        return float(residuals @ residuals) + 1e-12 * len(residuals)

    sum_of_squares = {counts: squares(counts) for counts in candidates}

    def relative_p_value(fewer: tuple[int, int], more: tuple[int, int]) -> float:
        """Return the p-value of this step divided by its significance level. Below 1, the step is needed."""
        dilute, residual = more[0] - fewer[0], more[1] - fewer[1]
        if min(dilute, residual) < 0 or more == fewer:
            return np.inf
        extra, dof = dilute + 2 * residual, measured.sum() - 2 * more[1] - (more[0] if measured.all() else -2)
        ratio = max(sum_of_squares[fewer] / sum_of_squares[more] - 1, 0.0) * dof / extra
        return float(fdtrc(extra, dof, ratio)) / (0.05 if dilute + residual == 1 else 1e-4)

    counts = candidates[0]
    while needed := [more for more in candidates if relative_p_value(counts, more) < 1]:
        counts = min(needed, key=lambda more: (sum(more), sum_of_squares[more]))
    return counts


def terms_for_estimates(Tr: Array, dilute: Array) -> int:
    """Return the fewest dilute terms that fit the estimates at zero density to 5 %, or half their uncertainty."""
    worst = {n: np.abs(least_squares(basis(Tr, 0 * Tr, n, 0), dilute, dilute)[1]).max() for n in range(2, MAX_DILUTE)}
    return next((count for count, size in worst.items() if size < 0.05), MAX_DILUTE)


def never_negative(count: int, T_min: float, T_max: float, Tc: float) -> Coordinates:
    """Return unknowns for the dilute term whose bounds keep it positive between `T_min` and `T_max`.

    They are its coefficients in the Bernstein basis. If these are all positive, so is the polynomial.
    """
    names, degree = tuple(dilute_names(count)), count - 1
    x = Polynomial([-T_min, Tc]) / max(T_max - T_min, 1.0)
    matrix = np.zeros((count, count))
    for k in range(count):
        coefficients = (comb(degree, k) * x**k * (1 - x) ** (degree - k)).coef
        matrix[: len(coefficients), k] = coefficients
    unknowns = tuple(f"The dilute term near {T:.5g} K" for T in np.linspace(T_min, max(T_max, T_min + 1), count))
    return Coordinates(
        names,
        unknowns,
        lambda unknown: list(np.tensordot(matrix, np.asarray(unknown), 1)),
        lambda values: list(np.linalg.solve(matrix, [values[name] for name in names])),
        dict.fromkeys(unknowns, (1e-9, np.inf)),
    )
