"""Each warning about a fit, on data that are made to cause it."""

import numpy as np
import pandas as pd
import pytest

import fluidfit
from tests.samples import OLEATE, RHO, codes, gum_h3, outcalt

X = np.linspace(1, 10, 40)
NOISE = np.random.default_rng(0).normal(0, 0.01, 40)


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def test_not_converged_exits_1_and_shows_the_best_attempt(cli):
    # The best fit lies beyond the edge of the equation's domain, b < 1.
    pd.DataFrame({"x": X, "y": np.sqrt(np.maximum(X - 3, 0))}).to_csv("data.csv", index=False)
    done = cli("fit", "data.csv", "--model", "y = sqrt(x - b)", "--json", "--no-report")
    assert done.status == 1
    assert "not-converged" in [warning["code"] for warning in done.json["warnings"]]
    assert done.json["coefficients"]["b"]["value"] == pytest.approx(1, abs=1e-3)
    with pytest.warns(fluidfit.FluidfitWarning, match="not-converged"):
        fluidfit.fit("data.csv", "y = sqrt(x - b)")


def test_at_bound():
    result = fluidfit.fit(OLEATE, fix={"beta3": 764}, bound={"C": (0.09, 0.2)})
    assert message(result, "at-bound").startswith("C stopped on your bound")
    assert (result.coefficients["C"].value, result.coefficients["C"].u) == (0.09, None)
    assert not fluidfit.fit(OLEATE, fix={"beta3": 764}, bound={"C": (0.01, 0.2)}).warnings


def test_unidentifiable_names_only_the_coefficients_at_fault():
    result = fluidfit.fit(gum_h3(), "y = a*b*x + c")
    assert "determine a, b:" in message(result, "unidentifiable")
    assert [c.u is None for c in result.coefficients.values()] == [True, True, False]


def test_a_coefficient_that_is_merely_zero_is_no_alarm():
    assert not fluidfit.fit(pd.DataFrame({"x": X, "y": 2 * X + NOISE - NOISE.mean()}), "y = a + b*x").warnings


def test_poor_fit_against_the_stated_uncertainty():
    frame = pd.DataFrame({"x": X, "y": X + NOISE})
    assert "times the stated" in message(fluidfit.fit(frame.assign(**{"u(y)": 0.002}), "y = a*x"), "poor-fit")
    assert not fluidfit.fit(frame.assign(**{"u(y)": 0.01}), "y = a*x").warnings


@pytest.mark.parametrize(("column", "expected"), [("normalised_viscosity", {"poor-fit"}), ("normalised_y", set())])
def test_a_normalised_property_is_judged_by_the_routine_uncertainty_of_the_property(column, expected):
    frame = pd.DataFrame({"x": X, column: 1 + 20 * NOISE})  # 20 % of scatter, against a routine 1 %
    assert codes(fluidfit.fit(frame, f"{column} = a + b*x")) == expected


def test_poor_fit_by_a_trend():
    result = fluidfit.fit(pd.DataFrame({"x": X, "y": X + 0.01 * X**2 + NOISE}), "y = a + b*x")
    assert "trend in x" in message(result, "poor-fit")
    assert {"poor-fit", "pressure-ignored"} <= codes(fluidfit.fit(outcalt(), "rackett"))


def test_noise_is_no_trend_under_relative_weights():
    frame = pd.DataFrame({"x": X, "y": 3 * np.exp(0.5 * X) * (1 + NOISE)})
    assert not fluidfit.fit(frame, "y = a*exp(b*x)", weights="relative").warnings


def test_outliers_are_listed_and_kept(tmp_path):
    frame = outcalt()
    frame.loc[[30, 70, 71], RHO] += 3
    frame.to_csv(tmp_path / "data.csv", index=False)
    result = fluidfit.fit(tmp_path / "data.csv")
    assert all(f"row {row} " in message(result, "outlier") for row in (32, 72, 73))
    assert result.statistics.n == 121


def test_a_pole_between_the_points():
    result = fluidfit.fit(pd.DataFrame({"x": X, "y": 1 / (X - 5.5)}), "y = a/(x - b)", start={"a": 1, "b": 5.45})
    assert "pole" in message(result, "unphysical")
    with pytest.warns(fluidfit.FluidfitWarning, match="unphysical"):
        result.correlation(x=2.0)


def test_a_negative_compressibility():
    assert "negative compressibility" in message(fluidfit.fit(OLEATE, fix={"C": -0.08, "D2": 1}), "unphysical")


def test_extrapolation():
    correlation = fluidfit.fit(OLEATE).correlation
    correlation(T=[270, 470], p=50e6)
    for state in ({"T": 480, "p": 1e6}, {"T": 300, "p": 60e6}):
        with pytest.warns(fluidfit.FluidfitWarning, match="extrapolation"):
            correlation(**state)


def test_assumed_coverage():
    assert "assumed-coverage" in codes(fluidfit.fit(outcalt().assign(**{"U(rho)/(kg/m3)": 0.81})))


def test_synthetic_data_follow_the_correlation(tmp_path):
    (tmp_path / "made.csv").write_text("# synthetic: a test\n" + outcalt().to_csv(index=False))
    result = fluidfit.fit(tmp_path / "made.csv")
    assert "synthetic-data" in codes(result)
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic-data"):
        result.correlation(300, 1e6)


def test_a_liquids_correlation_gives_no_gas():
    with pytest.warns(fluidfit.FluidfitWarning, match="wrong-phase"):
        fluidfit.load("outcalt-2011/methyl-oleate")(300, 1e6, phase="gas")


def test_a_coefficient_named_like_an_unused_column():
    assert "write p" in message(fluidfit.fit(OLEATE, "rho = a + b*T + P*T^2"), "doubtful-name")
    assert "doubtful-name" not in codes(fluidfit.fit(OLEATE, "rho = a + b*T + P*p"))


def test_a_surface_that_bends_to_meet_its_last_isotherm(thermoml):
    """Plotted against T, this fit falls by a quarter within its last kelvin."""
    result = fluidfit.fit(fluidfit.read("10.1007/s10765-008-0497-7", block=3))
    assert "343.15 K" in message(result, "sharp-bend")
