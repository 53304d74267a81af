"""The viscosity forms. The expected values on real data come from `tests/references/viscosity.py`."""

import csv

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.fitting.engine import fit_form
from fluidfit.models import registry

DECANOATES, DODECANE, IONIC = "10.1021/je500980a", "10.1016/j.jct.2015.12.021", "10.1007/s10765-008-0497-7"
TRUE = {"A": 0.38, "B": 7.1e7, "a": 7.5, "b": -0.014, "c": 30.0, "d": 0.2}  # invented


def tait_litovitz(T, p, A, B, a, b, c, d):
    E = a + b * T
    return A * np.exp(B / T**3) * ((E * (c + d * T) + p) / (E * (c + d * T) + 0.1)) ** E


def frame(temperatures=(290, 320, 350, 380), pressures=(0.1, 20, 50, 80, 110, 140), viscosity=None):
    T, p = (axis.ravel() for axis in np.meshgrid(np.array(temperatures, float), np.array(pressures, float)))
    eta = viscosity(T, p) if viscosity else tait_litovitz(T, p, **TRUE)
    return pd.DataFrame({"T/K": T, "p/MPa": p, "eta/(mPa s)": eta})


def values(result):
    return {name: coefficient.value for name, coefficient in result.coefficients.items()}


@pytest.fixture
def fit(cli):
    def run(data, *flags):
        if isinstance(data, pd.DataFrame):
            data.to_csv("data.csv", index=False)
            data = "data.csv"
        return cli("fit", data, *flags, "--json", "--no-report")

    return run


def codes(run):
    return [warning["code"] for warning in run.json["warnings"]]


@pytest.mark.parametrize(
    ("doi", "block", "n", "aard", "largest", "rms"),
    [
        (DECANOATES, 1, 42, 0.897, 2.38, 1.09255),
        (DECANOATES, 4, 44, 0.814, 3.20, 1.08051),
        ("10.1016/j.jct.2017.12.020", 5, 50, 0.707, 2.38, 0.88575),
        (DODECANE, 1, 70, 1.124, 3.89, 1.38996),
        (IONIC, 6, 33, 0.751, 3.12, 0.99741),
    ],
)
def test_joint_fits_of_real_data(thermoml, fit, doi, block, n, aard, largest, rms):
    result = fit(doi, "--block", block).json
    assert result["model"] == "tait-litovitz"
    if result["coefficients"]["b"]["fixed"]:  # restrained, at a small price; a start frees it
        assert result["statistics"]["rms"] < 1.02 * rms
        result = fit(doi, "--block", block, "--start", "b=0").json
    figures = result["statistics"]
    assert figures["n"] == n
    assert figures["rms"] <= rms + 0.5e-5
    assert figures["aard"] == pytest.approx(aard, abs=0.001)
    assert figures["max"] == pytest.approx(largest, abs=0.01)


def test_coefficients_of_methyl_decanoate(thermoml):
    expected = {"A": 0.23918, "B": 5.5467e7, "a": 9.599, "b": -0.021576, "c": 40.27, "d": 0.17098}
    assert values(fluidfit.fit(fluidfit.read(DECANOATES, block=1))) == pytest.approx(expected, rel=2e-4)


def test_litovitz_on_methyl_oleate(thermoml, fit):
    result = fit("10.1021/je100042c", "--block", 25).json
    assert result["model"] == "litovitz"
    assert [result["coefficients"][name]["value"] for name in "AB"] == pytest.approx([0.38339, 7.1172e7], rel=2e-5)
    assert result["statistics"]["aard"] == pytest.approx(0.741, abs=0.001)


@pytest.mark.parametrize(
    ("doi", "block", "aard"), [(DECANOATES, 1, 0.56), (DECANOATES, 4, 0.54), (DODECANE, 1, 0.87), (IONIC, 6, 0.93)]
)
def test_each_isotherm_alone(thermoml, fit, doi, block, aard):
    details = fit(doi, "--block", block, "--set", "procedure=staged").json["details"]
    assert details["All isotherms, each with its own D and E"][0]["AARD/%"] == pytest.approx(aard, abs=0.005)


def test_a_nearly_exponential_isotherm_spoils_the_straight_lines_and_is_named(thermoml, fit):
    staged = fit(DODECANE, "--block", 6, "--set", "procedure=staged").json
    lines = staged["details"]["Straight lines through E and D/E, before they are refined"][0]
    assert (round(lines["AARD/%"], 1), round(lines["max/%"])) == (4.8, 27)
    assert [row["determined"] for row in staged["details"]["D and E of each isotherm"]] == ["no", "yes", "yes", "yes"]
    assert any("isotherms at 293.15 K" in w["message"] for w in staged["warnings"] if w["code"] == "unidentifiable")
    assert fit(DODECANE, "--block", 6).json["statistics"]["aard"] == pytest.approx(1.46, abs=0.005)


def test_every_real_set_comes_near_the_best_known_fit_with_no_pole(reference_data, real_viscosities):
    with (reference_data / "survey-reference.csv").open() as file:
        best = {(row["doi"], int(row["block"])): float(row["rms"]) for row in csv.DictReader(file)}
    form = registry.build("tait-litovitz", {})
    assert len(real_viscosities) == 111
    for key, table in real_viscosities.items():
        solution = fit_form(form, table)
        a, b, c, d = (solution.values[name] for name in "abcd")
        T = np.linspace(table["T"].min(), table["T"].max())
        assert solution.converged and min(a + b * T) > 0 and min(c + d * T) > 0, key
        assert 100 * np.sqrt(np.mean(solution.residuals**2)) < 1.05 * best[key], key


@pytest.mark.parametrize("pressures", [(0.1, 20, 50, 80, 110, 140), (20, 50, 80, 110, 140)])
def test_known_coefficients_come_back_with_or_without_ambient_points(pressures):
    assert values(fluidfit.fit(frame(pressures=pressures))) == pytest.approx(TRUE, rel=1e-6)


@pytest.mark.parametrize("held", ["A", "B", "a", "b", "c", "d", "ac", "bd", "abcd", "AB"])
@pytest.mark.parametrize("procedure", ["joint", "staged"])
def test_any_coefficients_can_be_fixed(held, procedure):
    result = fluidfit.fit(frame(), fix={name: TRUE[name] for name in held}, settings={"procedure": procedure})
    assert values(result) == pytest.approx(TRUE, rel=1e-6)


def test_the_stages_report_the_true_D_and_E(fit):
    run = fit(frame(), "--set", "procedure=staged")
    for row in run.json["details"]["D and E of each isotherm"]:
        E = TRUE["a"] + TRUE["b"] * row["T/K"]
        assert (row["E"], row["D/MPa"]) == pytest.approx((E, E * (TRUE["c"] + TRUE["d"] * row["T/K"])), rel=1e-5)
    assert codes(run) == []


def test_exponential_isotherms_hold_E_and_raise_no_alarm(fit):
    noise = 1 + 0.003 * np.random.default_rng(1).standard_normal(24)
    run = fit(frame(viscosity=lambda T, p: 0.4 * np.exp(7e7 / T**3 + p / (0.3 * T)) * noise))
    assert run.json["coefficients"]["a"] == {"value": 1000.0, "u": None, "unit": "1", "fixed": True}
    assert codes(run) == []


def test_a_gas_is_fitted_with_positive_D_and_E(fit):
    run = fit(frame(viscosity=lambda T, p: 0.018 * (T / 300) ** 0.7 * (1 + (p / T) * 3 + (p / T) ** 2 * 4)))
    assert run.status == 0 and run.json["statistics"]["rms"] < 2
    assert "unphysical" not in codes(run)


def test_the_pressure_viscosity_coefficient_is_the_slope_of_the_logarithm():
    slope = np.log(tait_litovitz(330, 60.001, **TRUE) / tait_litovitz(330, 59.999, **TRUE)) / 2e3
    found = fluidfit.fit(frame()).correlation.properties(T=330.0, p=60e6)
    assert found["pressure_viscosity_coefficient"] == pytest.approx(slope, rel=1e-6)


def test_beyond_the_zero_of_E_an_evaluation_says_that_it_is_unphysical():
    with pytest.warns(fluidfit.FluidfitWarning) as caught:
        fluidfit.fit(frame()).correlation(T=560.0, p=1e6)
    assert any("D or E is not positive at 560 K" in str(warning.message) for warning in caught)


def test_one_isotherm_with_an_ambient_curve_says_nothing_of_pressure_elsewhere(cli, fit, tmp_path):
    run = fit(pd.concat([frame(range(290, 360, 10), [0.1]), frame([300], [20, 40, 60, 90, 120])]))
    assert "extrapolation" in codes(run)
    (tmp_path / "result.json").write_text(run.out)
    for T, p, is_doubtful in ((350, 100, True), (300, 100, False), (350, 0.1, False)):
        assert ("measured only at 300 K" in cli("eval", "result.json", "-T", T, "-p", p, "--json").err) == is_doubtful


def test_a_fit_that_bends_below_its_lowest_pressure_warns(fit):
    data = frame(pressures=(10, 20, 40, 80), viscosity=lambda T, p: 0.4 * np.exp(7e7 / T**3) * (p + 1) ** 0.3)
    assert "no-ambient-limit" in codes(fit(data))


def test_one_isotherm_is_refused_with_a_form_that_fits_it(fit):
    refused = fit(frame(temperatures=[320]), "--model", "tait-litovitz")
    assert refused.status == 2 and "--model viscosity-isotherm" in refused.err
    found = fit(frame(temperatures=[320])).json["coefficients"]
    assert [found[name]["value"] for name in ("E", "D")] == pytest.approx([3.02, 3.02 * 94], rel=1e-6)


@pytest.mark.parametrize(
    ("data", "flags", "advice"),
    [
        (frame(range(290, 380, 10), [0.1]), ["--model", "tait-litovitz"], "--model litovitz"),
        (frame(), ["--model", "viscosity-isotherm"], "--model tait-litovitz"),
        (frame(pressures=(20, 50, 80)), ["--set", "procedure=staged"], "the joint fit needs none"),
        (frame(pressures=(0.1, 50)), ["--set", "procedure=staged"], "two pressures above ambient"),
        (frame(viscosity=lambda T, p: np.where(p == 50, -1.0, 2.0)), [], "row 10"),
    ],
)
def test_unsuitable_data_are_refused_with_advice(fit, data, flags, advice):
    run = fit(data, *flags)
    assert run.status == 2 and advice in run.err


def test_litovitz_warns_that_it_ignores_pressure(fit):
    assert "pressure-ignored" in codes(fit(frame(), "--model", "litovitz"))
