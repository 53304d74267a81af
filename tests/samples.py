"""Data that several test files use."""

import numpy as np
import pandas as pd

from fluidfit.core.shipped import DATASETS

OUTCALT = DATASETS / "outcalt-2011"
OLEATE, LINOLEATE = OUTCALT / "methyl-oleate.csv", OUTCALT / "methyl-linoleate.csv"
RHO = "rho/(kg/m3)"


def outcalt(ester="oleate"):
    """Her measurements, with no stated uncertainty."""
    return pd.read_csv(OUTCALT / f"methyl-{ester}.csv", comment="#")[["T/K", "p/MPa", RHO]]


def pearson_york():
    """Pearson's (1901) points with York's (1966) weights."""
    wx = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1])
    wy = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500])
    x = [0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4]
    y = [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5]
    return pd.DataFrame({"x": x, "y": y, "u(x)": wx**-0.5, "u(y)": wy**-0.5})


def gum_h3():
    """JCGM 100, Table H.6: a thermometer's corrections y at its readings x."""
    x = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    y = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    return pd.DataFrame({"x": x, "y": y})


def values(result):
    return {name: coefficient.value for name, coefficient in result.coefficients.items()}


def codes(result):
    return {warning.code for warning in result.warnings}
