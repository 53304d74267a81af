"""rho = A(T, p) tau^2 - B(T, p), by weighted linear least squares.

For a tube of mass m, inner volume V and stiffness K, A = K / (4 pi^2 V) and B = m / V. Each is a polynomial in
t = (T - T0) / 100 K and P = p / 100 MPa.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyvander
from scipy.optimize import brentq

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.instruments.vibrating_tube.references import References, check_phases

T_SCALE, P_SCALE = 100.0, 100e6

# (polynomial, power of t, power of P): the size that the term can have beside the constant one, as a standard
# uncertainty about zero. These are a few times what the expansion and elasticity of a metal or glass tube give.
# Readings override them wherever they can. Where they cannot (a vacuum has no pressure; two isotherms show no
# curvature), the term stays in the uncertainty, where dropping it would be a silent error.
TERMS = {
    ("A", 0, 0): np.inf,
    ("A", 1, 0): 1e-1,
    ("A", 2, 0): 5e-3,
    ("A", 3, 0): 5e-4,
    ("A", 4, 0): 1e-4,
    ("A", 5, 0): 2e-5,
    ("A", 0, 1): 1e-2,
    ("A", 1, 1): 5e-4,
    ("A", 2, 1): 1e-4,
    ("A", 0, 2): 1e-4,
    ("B", 0, 0): np.inf,
    ("B", 1, 0): 1e-2,
    ("B", 2, 0): 5e-4,
    ("B", 3, 0): 5e-5,
    ("B", 0, 1): 3e-3,
    ("B", 1, 1): 2e-4,
}
_SIZES = np.array(list(TERMS.values()))
_LEAST_SCATTER = 1e-5  # kg/m3
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Tube:
    """The calibration equation. `values` follow `TERMS`, in kg/m3, with A's multiplying (tau / tau0)^2."""

    T0: float
    tau0: float
    values: Array

    def design(self, table: Table) -> Array:
        t, P = polyvander((table["T"] - self.T0) / T_SCALE, 5).T, polyvander(table["p"] / P_SCALE, 2).T
        factor = {"A": (table["tau"] / self.tau0) ** 2, "B": np.array(-1.0)}
        return np.column_stack([factor[name] * t[i] * P[j] for name, i, j in TERMS])

    def density(self, table: Table) -> Array:
        return np.asarray(self.design(table) @ self.values)

    def slopes(self, table: Table) -> dict[str, Array]:
        """Of the density by each reading, with the other two held."""
        slopes = {}
        for name, step in (("T", 0.01), ("p", 1e4), ("tau", 1e-6 * self.tau0)):
            above, below = (self.density(table.with_values({name: table[name] + s * step})) for s in (1, -1))
            slopes[name] = (above - below) / (2 * step)
        return slopes


@dataclass(frozen=True, eq=False)
class Calibration:
    tube: Tube
    references: References
    sigma: Array  # of each reading, in kg/m3
    factor: Array  # the coefficients' covariance is factor @ factor.T
    gain: Array  # their derivatives by each reference density
    dof: float
    scatter: float = 0.0  # in kg/m3: what the stated uncertainties leave of the residuals

    @property
    def residuals(self) -> Array:
        return self.references.table["density"] - self.tube.density(self.references.table)

    def u_coefficients(self, table: Table) -> Array:
        return np.linalg.norm(self.tube.design(table) @ self.factor, axis=1)

    def u_references(self, table: Table) -> Array:
        """One fluid's reference densities all err the same way, so more readings do not lessen this."""
        u = self.references.table.u["density"]
        shifts = np.column_stack([self.gain @ (u * rows) for rows in self.references.fluids.values()])
        return np.linalg.norm(self.tube.design(table) @ shifts, axis=1)


def u_readings(table: Table, slopes: Mapping[str, Array]) -> Array:
    """The effect on density of the stated uncertainties in T, p and tau."""
    return np.linalg.norm([slope * np.nan_to_num(table.uncertainty(name)) for name, slope in slopes.items()], axis=0)


def calibrate(references: References) -> Calibration:
    table = references.table
    file = table.label("file")[0]
    if len(references.fluids) < 2 or np.ptp(table["density"]) < 1:
        raise InputError(
            f"{file}: A and B need two references of different density, and there is only "
            f"{' and '.join(references.fluids)}. Add readings of another fluid, or of the evacuated tube."
        )
    tube = Tube(float(np.round(np.median(table["T"]))), float(np.median(table["tau"])), np.full(len(TERMS), 1e4))
    stated = np.zeros(len(table))
    # The weights and the terms' limits depend on the tube itself, but weakly.
    for _ in range(_PASSES):
        calibration = _with_scatter(tube, references, stated)
        tube = calibration.tube
        slopes = {name: slope - references.slopes.get(name, 0.0) for name, slope in tube.slopes(table).items()}
        stated = u_readings(table, slopes)
    check_phases(references, tube.density(table))
    if tube.values[0] < 3 * np.linalg.norm(calibration.factor[0]):
        raise InputError(
            f"{file}: the period does not clearly grow with the references' density. Check the fluids' names, that "
            "the column holds periods and not frequencies, and that two references share some temperatures."
        )
    if calibration.dof < 1 and not stated.any():
        raise InputError(
            f"{file}: {len(table)} readings leave none over to show their scatter. Add repeated readings, or "
            "state their uncertainty in a column u(tau)."
        )
    return calibration


def _with_scatter(tube: Tube, references: References, stated: Array) -> Calibration:
    """Add to the stated uncertainties the scatter, if any, that makes chi-square equal its degrees of freedom."""
    least = max(_LEAST_SCATTER, 0.02 * float(np.median(stated)))

    @cache
    def solved(log_scatter: float) -> Calibration:
        return _solve(tube, references, np.hypot(stated, np.exp(log_scatter)))

    def excess(log_scatter: float) -> float:
        trial = solved(log_scatter)
        return float(np.sum((trial.residuals / trial.sigma) ** 2) - trial.dof)

    low, high = np.log(least), np.log(10 * np.ptp(references.table["density"]))
    if not excess(low) > 0 > excess(high):
        return solved(low)
    root = brentq(excess, low, high, xtol=1e-3)
    return replace(solved(root), scatter=float(np.exp(root)))


def _solve(tube: Tube, references: References, sigma: Array) -> Calibration:
    table = references.table
    limits = np.diag(1 / (_SIZES * max(abs(tube.values[0]), 100.0)))
    Q, R = np.linalg.qr(np.vstack([tube.design(table) / sigma[:, None], limits]))
    factor, of_readings = np.linalg.pinv(R), Q[: len(table)]
    gain = factor @ of_readings.T / sigma
    dof = len(table) - float(np.sum(of_readings**2))
    return Calibration(replace(tube, values=gain @ table["density"]), references, sigma, factor, gain, dof)
