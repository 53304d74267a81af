"""Andrade's form. The expected values come from scipy's solvers, applied here to the same synthetic points."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit, least_squares

import fluidfit
from tests.samples import codes, values

# Synthetic: an invented liquid, with 1 % of scatter.
T = np.linspace(280, 360, 17)
ETA = 0.012 * np.exp(1500 / T) * (1 + np.random.default_rng(0).normal(0, 0.01, len(T)))
DATA = pd.DataFrame({"T/K": T, "p/MPa": 0.1, "eta/(mPa s)": ETA})
TIGHT = {"xtol": 1e-14, "ftol": 1e-14}


def andrade(T, A, B):
    return A * np.exp(B / T)


def test_coefficients_and_uncertainties_against_curve_fit():
    expected, covariance = curve_fit(andrade, T, ETA, p0=[0.01, 1000], sigma=ETA, **TIGHT)
    result = fluidfit.fit(DATA, "andrade")
    assert [c.value for c in result.coefficients.values()] == pytest.approx(expected, rel=1e-6)
    assert [c.u for c in result.coefficients.values()] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-5)
    assert not result.warnings


@pytest.mark.parametrize(("fix", "start"), [({"A": 0.011}, {"B": 1000}), ({"B": 1550}, {"A": 0.01})])
def test_a_fixed_coefficient_against_curve_fit(fix, start):
    (free,) = start
    (expected,), _ = curve_fit(lambda T, x: andrade(T, **fix, **{free: x}), T, ETA, [start[free]], ETA, **TIGHT)
    assert values(fluidfit.fit(DATA, "andrade", fix=fix)) == pytest.approx({**fix, free: expected}, rel=1e-6)


def test_odr_against_a_fit_with_every_temperature_as_an_unknown():
    u_T, u_eta = 0.5, 0.02

    def residuals(unknowns):
        A, B, *shifts = unknowns
        return np.r_[(andrade(T + u_T * np.array(shifts), A, B) - ETA) / u_eta, shifts]

    peer = least_squares(residuals, [0.01, 1000, *np.zeros(len(T))], "3-point", x_scale="jac", gtol=1e-14, **TIGHT)
    result = fluidfit.fit(DATA.assign(**{"u(T)/K": u_T, "u(eta)/(mPa s)": u_eta}), "andrade", method="odr")
    assert list(values(result).values()) == pytest.approx(peer.x[:2], rel=1e-6)


def test_it_is_never_the_default():
    assert fluidfit.fit(DATA).model == "litovitz"


def test_it_warns_that_it_ignores_pressure():
    data = pd.concat([DATA.assign(**{"p/MPa": p}) for p in (0.1, 20)], ignore_index=True)
    assert "pressure-ignored" in codes(fluidfit.fit(data, "andrade"))


def test_the_python_export_is_the_equation(cli):
    result = fluidfit.fit(DATA, "andrade")
    assert cli("export", result.report("out") / "result.json", "--to", "python", "--out", "andrade.py").status == 0
    viscosity = runpy.run_path("andrade.py")["viscosity"]
    assert viscosity(T) == pytest.approx(1e-3 * andrade(T, **values(result)), rel=1e-12)
