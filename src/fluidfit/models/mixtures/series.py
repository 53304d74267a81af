"""Power series in T and p, and linear fits whose number of terms is chosen by an F-test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coefficient
from fluidfit.models.power_series import power, unit_of_term

Powers = Sequence[Sequence[int]]  # for each term, its power of the variable for the temperature, and its power of p

SIGNIFICANCE = 0.05


def powers_up_to(degree: int, p_degree: int, total: int) -> list[tuple[int, int]]:
    return [(i, j) for j in range(p_degree + 1) for i in range(degree + 1) if i + j <= total]


@dataclass(frozen=True)
class Series:
    """A sum of terms c theta^i p^j, with theta = T - T_ref and p in MPa.

    The series of a logarithm has tau = T_ref/T - 1 in place of theta, since ln(viscosity) is nearly linear in 1/T.

    >>> Series("A0", [(0, 0), (1, 0)], 300.0).text
    'A00 + A01*theta'
    """

    stem: str  # the start of its coefficients' names
    powers: Powers
    T_ref: float
    unit: str = ""
    is_logarithm: bool = False

    @property
    def has_T(self) -> bool:
        return any(i for i, _ in self.powers)

    @property
    def has_p(self) -> bool:
        return any(j for _, j in self.powers)

    @property
    def variable(self) -> str:
        return "tau" if self.is_logarithm else "theta"

    @property
    def names(self) -> list[str]:
        return [f"{self.stem}{i if self.has_T else ''}{j if self.has_p else ''}" for i, j in self.powers]

    @property
    def coefficients(self) -> list[Coefficient]:
        unit = "" if self.is_logarithm else self.unit
        units = [unit_of_term(unit, {"K": 0 if self.is_logarithm else i, "MPa": j}) for i, j in self.powers]
        return list(map(Coefficient, self.names, units))

    @property
    def text(self) -> str:
        terms = zip(self.names, self.powers, strict=True)
        return " + ".join(f"{name}{power(self.variable, i)}{power('p', j)}" for name, (i, j) in terms)

    def basis(self, states: Table) -> Array:
        """Return what each coefficient multiplies, with a row for each state."""
        of_T = of_p = np.ones(len(states))
        if self.has_T:
            of_T = self.T_ref / states["T"] - 1 if self.is_logarithm else states["T"] - self.T_ref
        if self.has_p:
            of_p = states["p"] / 1e6
        return np.column_stack([of_T**i * of_p**j for i, j in self.powers])


def least_squares_matrix(basis: Array, scale: Array | float = 1.0) -> Array:
    """Return the matrix that turns values into the coefficients that fit them best, in units of `scale`."""
    weights = np.ones(len(basis)) / scale
    weighted = basis * weights[:, None]
    sizes = np.maximum(np.linalg.norm(weighted, axis=0), 1e-300)
    matrix: Array = np.linalg.pinv(weighted / sizes, rcond=1e-12) / sizes[:, None] * weights
    return matrix


def amplification(basis: Array, elsewhere: Array) -> float:
    """Return the largest error of a fitted value at other states, in units of the error of one point."""
    sizes = np.maximum(np.linalg.norm(basis, axis=0), 1e-300)
    _, singular, right = np.linalg.svd(basis / sizes, full_matrices=False)
    if len(singular) < basis.shape[1] or singular[-1] <= 1e-9 * singular[0]:
        return np.inf
    return float(np.linalg.norm(elsewhere / sizes @ right.T / singular, axis=1).max())


def sum_of_squares(basis: Array, target: Array) -> float:
    """Return the sum of the squared residuals of a linear fit. Rounding errors count as the same in every fit."""
    residuals = target - basis @ (least_squares_matrix(basis) @ target)
    return max(float(residuals @ residuals), 1e-18 * float(target @ target), 1e-24)


def chosen_by_f_test(bases: Sequence[Array], target: Array) -> int:
    """Return the index of the first basis that no later one improves on. Each holds the one before it.

    The next alone would not do: a symmetric curve needs its third Redlich-Kister term, but not its second.
    """
    # No measurement has six digits in its excess property. What lies below is the rounding of calculated data.
    squares = [max(sum_of_squares(basis, target), 1e-12 * float(target @ target)) for basis in bases]

    def is_improved(simple: int, other: int) -> bool:
        added, dof = bases[other].shape[1] - bases[simple].shape[1], len(target) - bases[other].shape[1]
        if dof < 1 or added < 1:
            return False
        ratio = max(squares[simple] - squares[other], 0.0) / added / (squares[other] / dof)
        return bool(special.fdtrc(added, dof, ratio) < SIGNIFICANCE)

    count = len(bases)
    return next(i for i in range(count) if not any(is_improved(i, j) for j in range(i + 1, count)))
