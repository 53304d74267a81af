import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import fluidfit

# Synthetic: an ionic liquid of our own invention.
TRUTH = {"A": 0.15, "B": 780.0, "T0": 165.0, "a": 14.0, "b": -0.025, "c": 20.0, "d": 0.2}


def vft_tait(T, p, A, B, T0, a, b, c, d):
    E = a + b * T
    D = E * (c + d * T)
    return A * np.exp(B / (T - T0)) * ((D + p) / (D + 0.1)) ** E


def test_exact_data_give_their_coefficients_back():
    T, p = (axis.ravel() for axis in np.meshgrid([283.0, 298, 323, 348, 373], [0.1, 25, 50, 100, 200]))
    frame = pd.DataFrame({"T/K": T, "p/MPa": p, "eta/(mPa s)": vft_tait(T, p, **TRUTH)})
    found = fluidfit.fit(frame, "vft-tait").coefficients
    assert {name: c.value for name, c in found.items()} == pytest.approx(TRUTH, rel=1e-6)
    ambient = fluidfit.fit(frame[p < 1], "vft").coefficients
    assert [c.value for c in ambient.values()] == pytest.approx([0.15, 780, 165], rel=1e-6)


def test_a_real_ionic_liquid_fits_as_well_as_scipy_finds_and_better_than_litovitz(thermoml):
    data = fluidfit.read("10.1007/s10765-008-0497-7", block=3)
    table = data.datasets[0].table
    T, p, eta = table["T"], table["p"] / 1e6, table["viscosity"] * 1e3
    with np.errstate(all="ignore"):
        peer = least_squares(lambda x: 1 - vft_tait(T, p, *x) / eta, list(TRUTH.values()), x_scale="jac")
    ours = fluidfit.fit(data, "vft-tait").statistics.rms
    assert ours <= 1.02 * 100 * np.sqrt(np.mean(peer.fun**2))  # restraint may cost 2 %
    assert ours < fluidfit.fit(data, "tait-litovitz").statistics.rms
