"""Functions that are copied, as they stand, into a Python export. So they use numpy alone, and each other.

`fluid` holds the constants of a Helmholtz equation by mass in SI, and a row (N, d, t, l, eta, beta, gamma, epsilon) for
each of its terms.
"""

import numpy as np


def _residual(fluid: dict, T: np.ndarray, rho: np.ndarray) -> list:
    """The residual Helmholtz energy, and its derivatives d, dd, tt and dt, each times its variables."""
    N, d, t, ell, eta, beta, gamma, epsilon = np.transpose(fluid["terms"])
    delta, tau = np.maximum(rho / fluid["rho_c"], 1e-100)[..., None], (fluid["Tc"] / T)[..., None]
    decay = np.where(ell > 0, delta**ell, 0.0)
    term = N * delta**d * tau**t * np.exp(-decay - eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)
    by_delta = d - ell * decay - 2 * eta * delta * (delta - epsilon)
    by_tau = t - 2 * beta * tau * (tau - gamma)
    twice_by_delta = by_delta**2 - d - ell * (ell - 1) * decay - 2 * eta * delta**2
    twice_by_tau = by_tau**2 - t - 2 * beta * tau**2
    return [(term * factor).sum(axis=-1) for factor in (1, by_delta, twice_by_delta, twice_by_tau, by_delta * by_tau)]


def _branch(fluid: dict, T: np.ndarray, p: np.ndarray, start: float) -> np.ndarray:
    """Follow the isotherm from a reduced density in short Newton steps. NaN if it turns unstable short of p."""
    rho = np.full(T.shape, start * fluid["rho_c"])
    low, high, found = np.zeros(T.shape), np.full(T.shape, np.inf), np.full(T.shape, np.nan)
    rows, longest = np.arange(T.size), 0.04 * fluid["rho_c"]
    for _ in range(400):
        _, d, dd, _, _ = _residual(fluid, T[rows], rho)
        slope = 1 + 2 * d + dd
        step = (p[rows] / (fluid["R"] * T[rows]) - rho * (1 + d)) / slope
        settled = (slope > 0) & (np.abs(step) <= 1e-10 * rho)
        found[rows[settled]] = (rho + step)[settled]
        low, high = np.where(step > 0, rho, low), np.where(step > 0, high, rho)
        trial = rho + np.clip(step, -longest, longest)
        rho = np.where((low < trial) & (trial < high), trial, (low + high) / 2)
        going = (slope > 0) & ~settled & np.isfinite(rho)
        rows, rho, low, high = rows[going], rho[going], low[going], high[going]
        if not rows.size:
            break
    return found


def _stable_density(fluid: dict, T: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Of the gas and the liquid, the one with the lower Gibbs energy."""
    gas, liquid = (_branch(fluid, T.ravel(), p.ravel(), start).reshape(T.shape) for start in (0.0, 5.0))
    of_gas, of_liquid = (np.log(rho) + sum(_residual(fluid, T, rho)[:2]) for rho in (gas, liquid))
    return np.where(p > 0, np.where(np.isnan(liquid) | (of_gas < of_liquid), gas, liquid), np.nan)


def _liquid_density(fluid: dict, T: np.ndarray, p: np.ndarray) -> np.ndarray:
    """NaN below the bubble line, which is tabulated as (T, p)."""
    line_T, line_p = np.transpose(fluid["bubble_line"])
    boils = p < np.exp(np.interp(-1 / T, -1 / line_T, np.log(line_p), right=np.inf))
    return np.where(boils, np.nan, _branch(fluid, T.ravel(), p.ravel(), 5.0).reshape(T.shape))


def _chung_viscosity(fluid: dict, T: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Chung, Ajlan, Lee and Starling, Ind. Eng. Chem. Res. 27 (1988) 671, for a nonpolar fluid, in Pa s."""
    E, M, warmth = fluid["chung"], 1e3 * fluid["molar_mass"], 1.2593 * T / fluid["Tc"]
    size, y = (1e3 * M / fluid["rho_c"]) ** (2 / 3), np.maximum(rho / (6 * fluid["rho_c"]), 1e-30)
    collision = 1.16145 * warmth**-0.14874 + 0.52487 * np.exp(-0.7732 * warmth) + 2.16178 * np.exp(-2.43787 * warmth)
    dilute = 40.785e-7 * (1 - 0.2756 * fluid["acentric_factor"]) * np.sqrt(M * T) / (size * collision)
    G1 = (1 - y / 2) / (1 - y) ** 3
    G2 = (-E[0] * np.expm1(-E[3] * y) / y + (E[1] * np.exp(E[4] * y) + E[2]) * G1) / (E[0] * E[3] + E[1] + E[2])
    dense = E[6] * y**2 * G2 * np.exp(E[7] + E[8] / warmth + E[9] / warmth**2)
    return dilute * (1 / G2 + E[5] * y) + 36.344e-7 * np.sqrt(M * fluid["Tc"]) / size * dense


def _enhancement(fluid: dict, model: dict, T: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """The simplified crossover model of Olchowy and Sengers, Int. J. Thermophys. 10 (1989) 417, in W/(m K)."""
    R, c = fluid["R"], fluid["cp0"]
    modes = zip(c[2::2], c[3::2], strict=True)
    cp0 = c[0] * T ** c[1] + sum(size * (u / (2 * T) / np.sinh(u / (2 * T))) ** 2 for size, u in modes)
    _, d, dd, tt, dt = _residual(fluid, T, rho)
    cv = cp0 / fluid["molar_mass"] - R * (1 + tt)
    cp = cv + R * (1 + d - dt) ** 2 / (1 + 2 * d + dd)
    _, far_d, far_dd, _, _ = _residual(fluid, np.full(T.shape, model["T_ref"]), rho)
    excess = np.maximum(1 / (1 + 2 * d + dd) - 1 / (1 + 2 * far_d + far_dd), 0.0) / (R * T)
    susceptibility = model["pc"] * rho * excess / (model["Gamma"] * model["rho_c"] ** 2)
    xi = model["xi0"] * susceptibility ** (model["nu"] / model["gamma"])
    x = xi / model["qd_inverse"]
    omega = (1 - cv / cp) * np.arctan(x) + cv / cp * x + np.expm1(-1 / (1 / x + (x * model["rho_c"] / rho) ** 2 / 3))
    stokes = rho * cp * model["R0"] * 1.380649e-23 * T / (6 * np.pi * _chung_viscosity(fluid, T, rho) * xi)
    return np.where(xi == 0, 0.0, stokes * 2 / np.pi * omega)
