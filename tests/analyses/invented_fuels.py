"""Synthetic viscosities of two invented fuels. T is in K, p in MPa and the viscosity in mPa s."""

from pathlib import Path

import numpy as np

T_GRID, P_GRID = (axis.ravel() for axis in np.meshgrid([290.0, 320, 350], [0.1, 20, 50, 80, 110, 140]))


def ester_factor(T, p):
    """Return the ratio of the viscosity at p to that at 0.1 MPa."""
    E = 7.5 - 0.014 * T
    return ((E * (30 + 0.2 * T) + p) / (E * (30 + 0.2 * T) + 0.1)) ** E


def diesel_factor(T, p):
    return ((300 + p) / 300.1) ** 5 + 0 * T


def ester(T, p):
    return 0.4 * np.exp(7e7 / T**3) * ester_factor(T, p)


def diesel(T, p):
    return 0.3 * np.exp(7e7 / T**3) * diesel_factor(T, p)


def table(name, viscosity, T=T_GRID, p=P_GRID, **columns):
    """Write the viscosities to a CSV file, and return its `sources` for a study file."""
    columns = {"T/K": T, "p/MPa": p, "eta/(mPa s)": viscosity(T, p), **columns}
    rows = (",".join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns.values()), strict=True))
    Path(name).write_text("\n".join([",".join(columns), *rows]))
    return f"[{{ path = '{name}' }}]"
