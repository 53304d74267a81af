"""A density solver whose text is copied into a Python export.

These functions may use only numpy and each other. Their names begin with an underscore because they are private in
the exported module. `fluid` holds the constants of a Helmholtz equation, by mass and in SI. Its "terms" have one row
(N, d, t, l, eta, beta, gamma, epsilon) for each term.
"""

import numpy as np


def _residual(fluid: dict, T: np.ndarray, rho: np.ndarray) -> list:
    """Return the residual Helmholtz energy, and its derivatives d, dd, tt and dt.

    d stands for delta and t for tau. Each derivative is multiplied by its variables, such as delta*tau for dt.
    """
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
    """Return the density, by short Newton steps from the reduced density `start`. NaN if the phase cannot reach p."""
    rho = np.full(T.shape, start * fluid["rho_c"])
    low, high, found = np.zeros(T.shape), np.full(T.shape, np.inf), np.full(T.shape, np.nan)
    rows, longest = np.arange(T.size), 0.04 * fluid["rho_c"]
    for _ in range(400):
        _, d, dd, _, _ = _residual(fluid, T[rows], rho)
        slope = 1 + 2 * d + dd
        step = (p[rows] / (fluid["R"] * T[rows]) - rho * (1 + d)) / slope
        converged = (slope > 0) & (np.abs(step) <= 1e-10 * rho)
        found[rows[converged]] = (rho + step)[converged]
        low, high = np.where(step > 0, rho, low), np.where(step > 0, high, rho)
        trial = rho + np.clip(step, -longest, longest)
        rho = np.where((low < trial) & (trial < high), trial, (low + high) / 2)
        active = (slope > 0) & ~converged & np.isfinite(rho)
        rows, rho, low, high = rows[active], rho[active], low[active], high[active]
        if not rows.size:
            break
    return found


def _stable_density(fluid: dict, T: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Return the density of the gas or the liquid, whichever has the lower Gibbs energy."""
    gas, liquid = (_branch(fluid, T.ravel(), p.ravel(), start).reshape(T.shape) for start in (0.0, 5.0))
    of_gas, of_liquid = (np.log(rho) + sum(_residual(fluid, T, rho)[:2]) for rho in (gas, liquid))
    return np.where(p > 0, np.where(np.isnan(liquid) | (of_gas < of_liquid), gas, liquid), np.nan)


def _liquid_density(fluid: dict, T: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Return the liquid's density, or NaN below the bubble line, which is tabulated as (T, p)."""
    line_T, line_p = np.transpose(fluid["bubble_line"])
    boils = p < np.exp(np.interp(-1 / T, -1 / line_T, np.log(line_p), right=np.inf))
    return np.where(boils, np.nan, _branch(fluid, T.ravel(), p.ravel(), 5.0).reshape(T.shape))


# The functions that give the density from T and p. The first calls the others.
PURE_FLUID = (_stable_density, _branch, _residual)
BLEND = (_liquid_density, _branch, _residual)
