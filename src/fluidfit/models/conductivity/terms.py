"""The polynomials of the dilute and the residual term: how many terms they need, and how they stay positive."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.polynomial import Polynomial

from fluidfit.core.arrays import Array
from fluidfit.models.declarations import Coordinates
from fluidfit.models.equation import Equation

# The most that are taken unasked. Longer polynomials swing widely just outside the data.
MOST_DILUTE, MOST_RESIDUAL = 4, 6
ONE_ISOTHERM = 5.0  # K; the power levels of a hot wire spread an isotherm this far


def dilute_names(count: int) -> list[str]:
    return [f"A{k}" for k in range(count)]


def residual_names(count: int) -> list[str]:
    return [f"B{i}{j}" for i in range(1, count + 1) for j in (1, 2)]


def background(dilute: int, residual: int) -> Equation:
    """Eqs 3 and 4 of Perkins and Huber (2011).

    >>> background(2, 1).lines[2:]
    ('lam_0 = A0 + A1*Tr', 'lam_r = (B11 + B12*Tr)*delta', 'lam = lam_0 + lam_r')
    """

    def times(name: str, power: int) -> str:
        return ("", f"*{name}", f"*{name}^{power}")[min(power, 2)]

    return Equation(
        "Tr = T/Tc",
        "delta = rho/rho_c",
        f"lam_0 = {' + '.join(f'A{k}' + times('Tr', k) for k in range(dilute)) or 0}",
        f"lam_r = {' + '.join(f'(B{i}1 + B{i}2*Tr)' + times('delta', i) for i in range(1, residual + 1)) or 0}",
        "lam = lam_0 + lam_r",
    )


def basis(Tr: Array, delta: Array, dilute: int, residual: int) -> Array:
    """What each coefficient multiplies, one column each."""
    columns = [Tr**k for k in range(dilute)] + [delta**i * Tr**j for i in range(1, residual + 1) for j in (0, 1)]
    return np.array(columns).reshape(len(columns), len(Tr)).T


def least_squares(columns: Array, target: Array, scale: Array) -> tuple[Array, Array]:
    """The coefficients, and the residuals over `scale`."""
    matrix = columns / scale[:, None]
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1.0
    solution = np.linalg.lstsq(matrix / lengths, target / scale, rcond=1e-13)[0] / lengths
    return solution, matrix @ solution - target / scale


def fewest_terms(
    Tr: Array, delta: Array, target: Array, scale: Array, candidates: Sequence[tuple[int, int]], measured: Array
) -> tuple[int, int]:
    """From the first of the candidate counts, add terms for as long as an F-test shows that they are needed.

    One more term must be significant at 5 %. A term may help only together with the next, so a longer step is
    taken too, if it is significant at 0.01 %. Only `measured` points can show a need. Any others fix the dilute term
    and the first pair.
    """
    from scipy.special import fdtrc

    def squares(counts: tuple[int, int]) -> float:
        residuals = least_squares(basis(Tr, delta, *counts), target, scale)[1][measured]
        return float(residuals @ residuals) + 1e-12 * len(residuals)

    left = {counts: squares(counts) for counts in candidates}

    def chance(fewer: tuple[int, int], more: tuple[int, int]) -> float:
        """That so large a gain is luck, over what is allowed for a step of that length."""
        dilute, residual = more[0] - fewer[0], more[1] - fewer[1]
        if min(dilute, residual) < 0 or more == fewer:
            return np.inf
        extra, dof = dilute + 2 * residual, measured.sum() - 2 * more[1] - (more[0] if measured.all() else -2)
        ratio = max(left[fewer] / left[more] - 1, 0.0) * dof / extra
        return float(fdtrc(extra, dof, ratio)) / (0.05 if dilute + residual == 1 else 1e-4)

    counts = candidates[0]
    while needed := [more for more in candidates if chance(counts, more) < 1]:
        counts = min(needed, key=lambda more: (sum(more), left[more]))
    return counts


def enough_for_estimates(Tr: Array, dilute: Array) -> int:
    """The fewest dilute terms that follow estimates at zero density to 5 %, which is half their uncertainty."""
    worst = {n: np.abs(least_squares(basis(Tr, 0 * Tr, n, 0), dilute, dilute)[1]).max() for n in range(2, MOST_DILUTE)}
    return next((count for count, size in worst.items() if size < 0.05), MOST_DILUTE)


def never_negative(count: int, coldest: float, hottest: float, Tc: float) -> Coordinates:
    """The dilute term in Bernstein's basis, in which it cannot be negative in the range unless an unknown is."""
    names, degree = tuple(dilute_names(count)), count - 1
    x = Polynomial([-coldest, Tc]) / max(hottest - coldest, 1.0)
    matrix = np.zeros((count, count))
    for k in range(count):
        coefficients = (comb(degree, k) * x**k * (1 - x) ** (degree - k)).coef
        matrix[: len(coefficients), k] = coefficients
    unknowns = tuple(f"The dilute term near {T:.5g} K" for T in np.linspace(coldest, max(hottest, coldest + 1), count))
    return Coordinates(
        names,
        unknowns,
        lambda unknown: list(np.tensordot(matrix, np.asarray(unknown), 1)),
        lambda values: list(np.linalg.solve(matrix, [values[name] for name in names])),
        dict.fromkeys(unknowns, (1e-9, np.inf)),
    )
