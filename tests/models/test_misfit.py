"""The part of a derived quantity's uncertainty that comes from the form's misfit. The data are synthetic."""

import pickle

import numpy as np
import pandas as pd
import pytest

import fluidfit

T = np.linspace(280, 360, 17)
R = 8.314462618  # J/(mol K), CODATA 2018


def fitted(eta):
    measured = eta * (1 + np.random.default_rng(0).normal(0, 1e-3, len(T)))
    return fluidfit.fit(pd.DataFrame({"T/K": T, "p/MPa": 0.1, "eta/(mPa s)": measured}), "andrade")


def test_the_uncertainty_is_as_large_as_the_error_of_a_wrong_form():
    correlation = pickle.loads(pickle.dumps(fitted(0.1 * np.exp(500 / (T - 120))).correlation))  # noqa: S301
    at = np.array([285.0, 355.0])
    found, truth = correlation.properties(T=at), R * 500 * (at / (at - 120)) ** 2  # R d ln(eta) / d(1/T)
    assert found["u_activation_energy"] == pytest.approx(np.abs(found["activation_energy"] - truth), rel=0.2)


def test_the_right_form_keeps_the_uncertainty_of_its_covariance():
    result = fitted(0.01 * np.exp(1500 / T))
    assert result.correlation.properties(T=285.0)["u_activation_energy"] == pytest.approx(
        R * result.coefficients["B"].u
    )
