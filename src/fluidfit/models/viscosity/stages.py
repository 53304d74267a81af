"""The middle stages of the Kansas dissertation's fit: D and E of each isotherm, and straight lines through them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT, EXPONENT, P_REF, PRESSURE_SCALE, factor

# At this relative uncertainty of E, the 95 % interval of 1/E reaches zero, so E has no upper limit.
_MAX_RELATIVE_U = 0.5


@dataclass(frozen=True)
class IsothermFit:
    T: float
    D: float
    E: float
    u_D: float
    u_E: float
    deviations: Array  # relative

    @property
    def is_determined(self) -> bool:
        return self.u_E < _MAX_RELATIVE_U * self.E and 1.01 * EXPONENT.low < self.E < 0.99 * EXPONENT.high


def isotherm_stages(table: Table, ambient: Array) -> tuple[dict[str, list[dict[str, Any]]], list[Notice]]:
    """Return the report's tables of both stages, and a warning if an isotherm does not determine D and E.

    `ambient` is the viscosity at ambient pressure and each point's temperature.
    """
    T, p, normalised = table["T"], table["p"] / 1e6, table["viscosity"] / ambient
    number = isotherms(T)
    fits, too_short = [], []
    for rows in (number == index for index in range(number.max() + 1)):
        pressures = np.unique(p[rows & (table["p"] > AMBIENT_LIMIT)].round(1))
        if len(pressures) >= 2:
            fits.append(_fit_isotherm(float(T[rows].mean()), p[rows], normalised[rows]))
        elif len(pressures):
            too_short.append(float(T[rows].mean()))
    if len(fits) < 2:
        raise InputError(
            f"The staged procedure needs two isotherms with at least two pressures above ambient each, and these "
            f"data have {len(fits)}. Leave out --set procedure=staged: the joint fit needs no isotherms."
        )
    b, a = np.polyfit([fit.T for fit in fits], [fit.E for fit in fits], 1)
    d, c = np.polyfit([fit.T for fit in fits], [fit.D / fit.E for fit in fits], 1)
    by_lines = 1 - factor((a + b * T) * (c + d * T), a + b * T, p) / normalised
    by_isotherm = np.concatenate([fit.deviations for fit in fits])
    details = {
        "D and E of each isotherm": [_row(fit) for fit in fits],
        "All isotherms, each with its own D and E": [_statistics(by_isotherm)],
        "Straight lines through E and D/E, before they are refined": [
            {"a": a, "b/(1/K)": b, "c/MPa": c, "d/(MPa/K)": d, **_statistics(by_lines)}
        ],
    }
    undetermined = sorted([*too_short, *(fit.T for fit in fits if not fit.is_determined)])
    if not undetermined:
        return details, []
    message = (
        f"D and E are not determined on the isotherms at {', '.join(f'{T:.6g}' for T in undetermined)} K. Those "
        "isotherms are too short, or so nearly exponential in p that only D/E has an effect. Do not quote their D and "
        "E, or the straight lines through them. The joint fit (the default) does not have this problem."
    )
    return details, [Notice("unidentifiable", message)]


def _fit_isotherm(T: float, p: Array, normalised: Array) -> IsothermFit:
    from scipy.optimize import least_squares

    def deviations(x: Array) -> Array:
        E = EXPONENT.value(x[0])
        return np.nan_to_num(1 - factor(E * PRESSURE_SCALE.value(x[1]), E, p) / normalised).clip(-1e6, 1e6)

    D, E = first_guess(p, np.log(normalised), is_eta0_free=False)
    start = [EXPONENT.unknown(E), PRESSURE_SCALE.unknown(D / E)]
    limits = np.transpose([EXPONENT.limits, PRESSURE_SCALE.limits])
    best = least_squares(deviations, start, bounds=limits, x_scale="jac", ftol=1e-12, xtol=1e-12, gtol=1e-14)
    E = EXPONENT.value(best.x[0])
    D = E * PRESSURE_SCALE.value(best.x[1])
    slopes = np.column_stack([E * (P_REF - p) / ((D + p) * (D + P_REF)), np.log(factor(D, 1, p))])
    scatter = np.sqrt(2 * best.cost / (len(p) - 2)) if len(p) > 2 else np.nan
    u_D, u_E = scatter * np.linalg.norm(np.linalg.pinv(slopes * (1 - best.fun)[:, None]), axis=1)
    return IsothermFit(T, float(D), float(E), float(u_D), float(u_E), best.fun)


def first_guess(p: Array, log_eta: Array, is_eta0_free: bool) -> tuple[float, float]:
    """Estimate D and E of one isotherm, by trying a range of values of D.

    For a given D, ln(eta) is linear in E, and in ln(eta0) if the viscosity eta0 at 0.1 MPa is free. If eta0 is not
    free, `log_eta` must be ln(eta / eta0).
    """
    D = np.abs(p).max() * np.geomspace(1e-3, 1e2, 26)
    shapes = np.log(factor(D[:, None], 1, p.clip(0)))
    if is_eta0_free:
        shapes, log_eta = shapes - shapes.mean(axis=1, keepdims=True), log_eta - log_eta.mean()
    E = (shapes @ log_eta / (shapes**2).sum(axis=1)).clip(2 * EXPONENT.low, EXPONENT.high / 2)
    best = ((log_eta - E[:, None] * shapes) ** 2).sum(axis=1).argmin()
    return float(D[best]), float(E[best])


def _row(fit: IsothermFit) -> dict[str, Any]:
    is_determined = fit.is_determined
    return {
        "T/K": fit.T,
        "D/MPa": fit.D,
        "u(D)/MPa": fit.u_D if is_determined else None,
        "E": fit.E,
        "u(E)": fit.u_E if is_determined else None,
        "(D/E)/MPa": fit.D / fit.E,
        **_statistics(fit.deviations),
        "determined": "yes" if is_determined else "no",
    }


def _statistics(deviations: Array) -> dict[str, Any]:
    size = 100 * np.abs(deviations)
    return {"n": len(size), "AARD/%": float(size.mean()), "max/%": float(size.max())}
