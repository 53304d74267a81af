"""Helpers for forms that hold a power series, such as A0 + A1 T + A2 T^2.

The coefficients of raw powers of T are what papers print. They are so strongly correlated that the solver needs other
unknowns, which these helpers give it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.models.declarations import Coefficient, Coordinates, Values
from fluidfit.properties.symbols import unit_factors


def power(symbol: str, exponent: int) -> str:
    """Return the text that multiplies a coefficient by a power.

    >>> power("T", 0), power("T", 1), power("T", 2), power("T", -1)
    ('', '*T', '*T^2', '/T')
    """
    if not exponent:
        return ""
    return f"{'*' if exponent > 0 else '/'}{symbol}{f'^{abs(exponent)}' if abs(exponent) > 1 else ''}"


def unit_of_term(unit: str, powers: Mapping[str, int]) -> str:
    """Return the unit of a coefficient. Its term has the unit `unit`, and holds these powers of other units.

    >>> unit_of_term("kg/m3", {"K": 2}), unit_of_term("J/(kg K)", {"K": -1}), unit_of_term("", {"K": 0})
    ('kg/(m3 K2)', 'J/kg', '1')
    """
    factors = dict(unit_factors(unit) or ())
    for name, exponent in powers.items():
        factors[name] = factors.get(name, 0) - exponent
    above, below = (
        [f"{name}{abs(n) if abs(n) > 1 else ''}" for name, n in factors.items() if n * sign > 0] for sign in (1, -1)
    )
    numerator = " ".join(above) or "1"
    if not below:
        return numerator
    return f"{numerator}/{below[0]}" if len(below) == 1 else f"{numerator}/({' '.join(below)})"


def series_in_T(letter: str, unit: str, degree: int) -> tuple[tuple[Coefficient, ...], str]:
    """Return the coefficients of a power series in T, and its text.

    >>> series_in_T("B", "MPa", 2)[1]
    'B0 + B1*T + B2*T^2'
    """
    coefficients = tuple(Coefficient(f"{letter}{n}", unit_of_term(unit, {"K": n})) for n in range(degree + 1))
    return coefficients, " + ".join(f"{letter}{n}{power('T', n)}" for n in range(degree + 1))


def powers_of(T: Array, names: Sequence[str]) -> dict[str, Array]:
    """Return the power of T that each coefficient of a series multiplies."""
    return {name: T**exponent for exponent, name in enumerate(names)}


def fit_terms(terms: Mapping[str, Array], target: Array, held: Values, scale: Array | float = 1.0) -> dict[str, float]:
    """Return the coefficients for which the sum of the terms comes closest to `target`, in units of `scale`."""
    known = {name: held[name] for name in terms if name in held}
    free = [name for name in terms if name not in held]
    rest = (target - sum(value * terms[name] for name, value in known.items())) / scale
    basis = np.array([terms[name] / scale for name in free]).reshape(len(free), len(target)).T
    if not (free and np.isfinite(rest).all() and np.isfinite(basis).all()):
        return {**dict.fromkeys(free, 0.0), **known}
    sizes = np.maximum(np.abs(basis).max(axis=0), 1e-300)
    solved = np.linalg.lstsq(basis / sizes, rest, rcond=1e-10)[0] / sizes
    return {**dict(zip(free, solved.tolist(), strict=True)), **known}


def orthogonal_coordinates(terms: Mapping[str, Array], free: Sequence[str]) -> Coordinates | None:
    """Replace the free coefficients by the multipliers of combinations of terms that are orthogonal at the points.

    Return None if the points cannot tell the terms apart. The fit then reports that.
    """
    names = tuple(name for name in terms if name in free)
    if not names:
        return None
    basis = np.column_stack([terms[name] for name in names])
    sizes = np.linalg.norm(basis, axis=0)
    if len(basis) < len(names) or not (sizes > 0).all():
        return None
    triangle = np.linalg.qr(basis / sizes, mode="r")
    if np.abs(np.diag(triangle)).min() < 1e-13:
        return None
    inverse = np.linalg.inv(triangle) / sizes[:, None]
    return Coordinates(
        names,
        tuple(f"the term of {name}" for name in names),
        lambda x: list(inverse @ x),
        lambda values: list(triangle @ (sizes * [values[name] for name in names])),
    )


def require_temperatures(model: str, setting: str, degree: int, count: int) -> None:
    """Raise `InputError` if `count` temperatures are too few for a series of this degree."""
    if degree >= count:
        raise InputError(
            f"{model} with {setting} = {degree} needs at least {degree + 1} temperatures, and these data have {count}. "
            f"Give --set {setting}={count - 1}, or leave the setting out."
        )
