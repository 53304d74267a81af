"""What the equations of Tait's kind share: a pressure B that depends on T, in a factor (B + p) / (B + p_ref).

A constant C multiplies the logarithm of that factor. Data determine the ratio B / C well, since it gives the slope in
p. They determine B and C separately only through the curvature in p. Pressures are in MPa.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import UnsuitableFormError
from fluidfit.data.table import Table
from fluidfit.models.declarations import Coordinates, Restraint, Setting, Values

P_REF = Setting("p_ref", 0.1, "the pressure at which the pressure factor is 1", unit="MPa", limits=(0, 1000))
USUAL_C = 0.0894  # 0.2058 / ln(10): nearly the same for the densities of all organic liquids
C_LIMITS = (1e-3, 100.0)


def density_regression(T: Array, p: Array, density: Array, p_ref: float) -> tuple[float, float, Array]:
    """Estimate ln(rho), the expansivity and the bulk modulus at p_ref, by a linear regression of ln(rho).

    The first two hold in the middle of the range of T. The bulk modulus is given at the lowest and the highest T.
    """
    T_width = np.ptp(T)
    t = (T - (T.min() + T.max()) / 2) / T_width if T_width >= 1 else np.zeros(len(T))
    rise = p - p_ref
    basis = np.column_stack([t**0, t, rise, rise * t])
    log_rho, slope, kappa, kappa_slope = np.linalg.lstsq(basis, np.log(density), rcond=1e-8)[0]
    kappa = max(kappa, 2e-5)  # the compressibility in 1/MPa
    moduli = np.exp(np.clip(kappa_slope / kappa, -2, 2) * np.array([0.5, -0.5])) / kappa
    # The regression gives the modulus at the mean pressure, and in Tait's equation it rises by 1/C for each MPa.
    moduli = np.maximum(moduli - rise.mean() / USUAL_C, 0.2 * moduli)
    return log_rho, -slope / T_width if T_width >= 1 else 1e-3, moduli


def require_several_pressures(table: Table, coefficients: str, instead: str) -> None:
    if np.ptp(table["p"]) < 0.05e6 + 0.01 * table["p"].mean():
        raise UnsuitableFormError(
            f"These data are at one pressure, so they cannot determine {coefficients}. Use --model {instead}."
        )


def has_intermediate_pressure(table: Table) -> bool:
    """Tell whether any point lies between the lowest and the highest pressure. If not, no curvature in p is known."""
    p = table["p"]
    return bool((np.minimum(p - p.min(), p.max() - p) > 0.03 * np.ptp(p) + 0.02e6).any())


def ratio_coordinates(
    series: Sequence[str],
    constant: str,
    T: Array,
    p_ref: float,
    held: Values,
    transform: tuple[Callable[[float], float], Callable[[Any], Any]],
    limits: tuple[float, float],
) -> Coordinates | None:
    """Replace the coefficients of B by ln((B + p_ref) / C) at evenly spaced temperatures, and C by a function of it.

    `series` names the coefficients of B, from the lowest power of T upwards, and `constant` names C. `transform` is
    that function of C and its inverse, and `limits` are the bounds of C.
    """
    terms = tuple(name for name in series if name not in held)
    # This works only if the free terms are the lowest ones, and the others are fixed at zero.
    if not terms or terms != tuple(series[: len(terms)]) or any(held[name] for name in series[len(terms) :]):
        return None
    if np.ptp(T) < 1 and len(terms) > 1:
        return None
    nodes = np.linspace(T.min(), T.max(), len(terms))
    powers = np.vander(nodes, increasing=True)
    inverse, (to_unknown, to_constant) = np.linalg.inv(powers), transform
    free_constant = () if constant in held else (constant,)

    def to_coefficients(x: Any) -> list[Any]:
        C = to_constant(x[-1]) if free_constant else held[constant]
        return [*(inverse @ (C * np.exp(x[: len(terms)]) - p_ref)), *([C] if free_constant else [])]

    def from_coefficients(values: Values) -> list[float]:
        above_zero = np.maximum(powers @ [values[name] for name in terms] + p_ref, 1e-6)
        return [*np.log(above_zero / values[constant]), *(to_unknown(values[name]) for name in free_constant)]

    letter = terms[0].rstrip("0")
    unknowns = tuple(f"{letter} at {node:.5g} K" for node in nodes) if len(series) > 1 else (f"{letter}/{constant}",)
    low, high = sorted(map(to_unknown, limits))
    bounds = {**dict.fromkeys(unknowns, (-9.0, 16.0)), constant: (low, high)}
    return Coordinates(terms + free_constant, unknowns + free_constant, to_coefficients, from_coefficients, bounds)


def with_same_slope(B: Array, C: float, new_C: float, p: Array) -> Array:
    """Return the B that, with a new C, keeps the slope at the mean pressure."""
    new_B: Array = np.maximum((B + p.mean()) * new_C / C - p.mean(), 0.05 * np.abs(B) * min(new_C / C, 1))
    return new_B


def usual_C(table: Table, unless_known_to: float = 0.25) -> Restraint:
    is_needed = not has_intermediate_pressure(table)
    return Restraint(
        {"C": USUAL_C},
        "the usual value for a liquid",
        is_needed=is_needed,
        is_typical=True,
        unless_known_to=unless_known_to,
    )
