"""Derived quantities and their uncertainties. All data here are synthetic."""

from dataclasses import replace

import CoolProp.CoolProp as CoolProp
import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.core.shipped import DATASETS
from fluidfit.models.correlation import band_factor, form_of, states, values_of

R = 8.314462618  # CODATA 2018
OLEATE = DATASETS / "outcalt-2011" / "methyl-oleate.csv"
T, P = (axis.ravel() for axis in np.meshgrid(np.arange(283.15, 344, 10), np.array([0.1, 2, 4, 6, 8, 10]) * 1e6))


def of_toluene(output, T=T, p=P):
    return CoolProp.PropsSI(output, "T", T, "P", p, "Toluene")


def coolprops_own(T, p):
    return {
        "isothermal_compressibility": of_toluene("isothermal_compressibility", T, p),
        "isobaric_expansivity": of_toluene("isobaric_expansion_coefficient", T, p),
        "thermal_pressure_coefficient": of_toluene("d(P)/d(T)|Dmass", T, p),
        "internal_pressure": -(of_toluene("D", T, p) ** 2) * of_toluene("d(Umass)/d(Dmass)|T", T, p),
    }


def test_noisy_densities_give_coolprops_derivatives_within_two_uncertainties():
    true, hits = coolprops_own(T, P), {}
    for seed in range(40):
        measured = np.random.default_rng(seed).normal(of_toluene("D"), 0.05)
        found = fluidfit.fit(pd.DataFrame({"T/K": T, "p/Pa": P, "rho/(kg/m3)": measured})).correlation.properties(T, P)
        for name, value in true.items():
            hits.setdefault(name, []).append((found[name] - value) / found[f"u_{name}"])
    for name, in_u in hits.items():
        # The states of one fit err together, so 40 fits know a share of 95 % to about 3 %.
        assert np.mean(np.abs(in_u) <= 2) > 0.89, name
        assert np.std(in_u) > 0.5, name  # and u is not needlessly large


def test_an_equation_of_state_gives_what_coolprop_does():
    found = fluidfit.load("coolprop/Toluene").properties(320.0, 30e6)
    # CoolProp's derivative at constant entropy does not go through the speed of sound.
    isentropic = of_toluene("d(Dmass)/d(P)|Smass", 320.0, 30e6) / of_toluene("D", 320.0, 30e6)
    expected = {**coolprops_own(320.0, 30e6), "isentropic_compressibility": isentropic}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-8, abs=0)
    assert not [name for name in found if name.startswith("u_")]


@pytest.mark.parametrize(("heading", "symbol"), [("eta/(Pa s)", "eta"), ("nu/(m2/s)", "kinematic_viscosity")])
def test_a_formula_gives_the_slopes_that_its_coefficients_are(heading, symbol):
    size = 2e-5 if symbol == "eta" else 2e-8
    measured = size * np.exp(1200 / T + 1e-8 * P) * np.random.default_rng(0).normal(1, 0.003, len(T))
    frame = pd.DataFrame({"T/K": T, "p/Pa": P, heading: measured})
    result = fluidfit.fit(frame, f"{symbol} = A*exp(B/T + C*p)", start={"A": size, "B": 1000, "C": 1e-8})
    found, B, C = result.correlation.properties(300.0, 5e6), result.coefficients["B"], result.coefficients["C"]
    assert [found["activation_energy"], found["u_activation_energy"]] == pytest.approx([R * B.value, R * B.u])
    name = "pressure_viscosity_coefficient"
    assert [found[name], found[f"u_{name}"]] == pytest.approx([C.value, C.u], rel=1e-6, abs=0)


@pytest.mark.parametrize("model", ["rackett-tait", "helmholtz"])
def test_the_uncertainty_of_a_slope_is_that_of_the_exact_derivatives_by_the_coefficients(model):
    """The two derivatives are taken in the other order here: exactly by the coefficients, and then numerically by T."""
    correlation = replace(fluidfit.fit(OLEATE, model).correlation, _misfit=None)  # the covariance's part alone
    form, table = form_of(correlation), states(correlation, {"T": np.array([299.95, 300.05]), "p": np.full(2, 2e7)})
    density, slopes = form.derivatives(values_of(correlation), table, form.names)
    gradient = np.diff(slopes / density[:, None], axis=0) / 0.1
    found = correlation.properties(300.0, 2e7)
    assert found["u_isobaric_expansivity"] == pytest.approx(np.linalg.norm(gradient @ band_factor(correlation)), 1e-3)
    assert ("u_isentropic_compressibility" in found) == (model == "helmholtz")


def test_one_isotherm_gives_no_slope_in_temperature():
    p = np.linspace(1e6, 50e6, 9)
    frame = pd.DataFrame({"T/K": 300 + 0.01 * np.cos(p), "p/Pa": p, "rho/(kg/m3)": of_toluene("D", 300.0, p).round(2)})
    for model in (None, "rho = a + b*p + c*p^2 - 0.9*T"):
        found = fluidfit.fit(frame, model).correlation.properties(300.0, 2e7)
        assert {name for name in found if "density" not in name} == {
            "isothermal_compressibility",
            "u_isothermal_compressibility",
        }


def test_a_formula_in_the_density_has_no_slope_at_constant_pressure():
    frame = pd.DataFrame({"T/K": T, "rho/(kg/m3)": of_toluene("D"), "eta/(Pa s)": of_toluene("V")})
    result = fluidfit.fit(frame, "eta = a + b*T + c*rho")
    assert "activation_energy" not in result.correlation.properties(T=300.0, rho=865.0)
