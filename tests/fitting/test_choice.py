"""Choosing a form from the data, and fits to short data sets. Unless a test says otherwise, the data are synthetic."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import fluidfit
from fluidfit.data.table import Table
from fluidfit.fitting.engine import Options, rough_fit
from fluidfit.fitting.prediction import LeftOut, misbehaviour
from fluidfit.models import registry
from tests.samples import codes, outcalt, values

T = np.arange(280.0, 381, 10)


def noisy(exact, scatter, seed=0):
    return exact * (1 + np.random.default_rng(seed).normal(0, scatter, len(exact)))


def sound_fit(columns, **settings):
    form = registry.build_for("speed_of_sound", "polynomial", settings)
    table = Table({name: np.asarray(each, float) for name, each in columns.items()}).with_labels(
        property=form.measurand
    )
    return rough_fit(form, table, Options(weights="absolute"))


def test_left_out_isotherms_are_predicted_as_by_refits():
    temperatures = np.repeat(T, 3)
    measured = noisy(2500 - 4 * temperatures, 1e-3)
    fit = sound_fit({"T": temperatures, "speed_of_sound": measured}, degree=2)
    expected = [
        np.polyval(np.polyfit(temperatures[temperatures != at], measured[temperatures != at], 2), at) - value
        for at, value in zip(temperatures[3:-3], measured[3:-3], strict=True)
    ]
    assert LeftOut(fit.problem.table).errors(fit) == pytest.approx(expected, abs=1e-6)


def test_a_straight_line_seldom_gets_more_terms():
    frames = (pd.DataFrame({"T/K": T, "w/(m/s)": noisy(2500 - 4 * T, 1e-3, seed)}) for seed in range(20))
    assert sum(len(fluidfit.fit(frame).coefficients) == 2 for frame in frames) >= 16


def test_the_equation_that_made_the_data_wins():
    frame = pd.DataFrame({"T/K": T, "eta/(mPa s)": noisy(0.1 * np.exp(900 / (T - 190)), 2e-3)})
    assert fluidfit.fit(frame, "auto").model == "vft"


def test_errors_of_whole_isotherms_earn_no_terms_in_temperature():
    temperatures, p = (axis.ravel() for axis in np.meshgrid(T[:7], np.linspace(0.1, 50, 12), indexing="ij"))
    degrees = []
    for seed in range(10):
        shared = np.repeat(np.random.default_rng(seed).normal(0, 1.0, 7), 12)
        measured = noisy(2500 - 4 * temperatures + 5 * p, 2e-5, seed) + shared
        result = fluidfit.fit(pd.DataFrame({"T/K": temperatures, "p/MPa": p, "w/(m/s)": measured}))
        degrees.append(max(int(name[1]) for name in result.coefficients))
    assert np.median(degrees) == 1


def test_a_curve_that_swings_across_a_gap_is_rejected():
    columns = {"T": [280, 281.5, 283, 284.5, 378, 380], "speed_of_sound": [1400, 1393, 1390, 1382, 1010, 1000]}
    assert misbehaviour(sound_fit(columns, degree=1)) is None
    assert misbehaviour(sound_fit(columns, degree=4)) is not None


def test_the_maximum_in_the_sound_speed_of_water_is_no_swing():
    temperatures = np.arange(283.0, 370, 12)
    frame = pd.DataFrame({"T/K": temperatures, "w/(m/s)": PropsSI("A", "T", temperatures, "P", 101325, "water")})
    assert fluidfit.fit(frame).correlation(T=347.0) == pytest.approx(
        PropsSI("A", "T", 347, "P", 101325, "water"), rel=2e-4
    )


@pytest.mark.parametrize(
    ("heading", "output", "tolerance"),
    [
        ("speed of sound/(m/s)", "A", 1e-4),
        ("vapour pressure/Pa", "P", 1e-3),
        ("surface tension/(N/m)", "I", 1e-4),
        ("cp/(J/(kg K))", "C", 1e-4),
    ],
)
def test_other_properties_need_no_flag(heading, output, tolerance):
    frame = pd.DataFrame({"T/K": T, heading: PropsSI(output, "T", T, "Q", 0, "toluene")})
    expected = PropsSI(output, "T", 335, "Q", 0, "toluene")
    assert fluidfit.fit(frame).correlation(T=335.0) == pytest.approx(expected, rel=tolerance)


def test_the_report_explains_the_choice_and_the_saved_study_repeats_it(cli):
    outcalt().to_csv("data.csv", index=False)
    result = cli("fit", "data.csv", "--model", "auto", "--out", "report", "--json").json
    (winner,) = [each for each in result["choice"]["candidates"] if each["chosen"]]
    assert winner["model"] == result["model"] and result["choice"]["reason"] in result["notes"]
    assert {"rackett-tait", "tammann-tait", "polynomial"} == {each["model"] for each in result["choice"]["candidates"]}
    assert "Forms that were tried" in Path("report/report.html").read_text(encoding="utf-8")
    assert tomllib.loads(Path("report/study.toml").read_text(encoding="utf-8"))["model"] == result["model"]
    assert cli("run", "report/study.toml", "--no-report", "--json").json["coefficients"] == result["coefficients"]


def test_a_default_fit_names_a_clearly_better_form(cli):
    for name, eta in (("vft", 0.1 * np.exp(900 / (T - 190))), ("litovitz", 0.2 * np.exp(9e7 / T**3))):
        pd.DataFrame({"T/K": T, "eta/(mPa s)": noisy(eta, 2e-3)}).to_csv(f"{name}.csv", index=False)
        result = cli("fit", f"{name}.csv", "--no-report", "--json").json
        assert result["model"] == "litovitz"
        assert any("--model auto" in note and "vft" in note for note in result["notes"]) == (name == "vft")


def test_auto_takes_no_coefficients():
    with pytest.raises(fluidfit.InputError, match="Name the form"):
        fluidfit.fit(outcalt(), "auto", fix={"C": 0.09})


def test_three_points_give_the_vft_curve_through_them(cli):
    temperatures, eta = np.array([295.0, 315, 370]), np.array([280, 71, 8.2])
    # The closed solution: the ratio of two differences of ln(eta) depends on T0 alone.
    ratio = np.divide(*np.diff(np.log(eta))) * np.divide(*np.diff(temperatures)[::-1])
    T0 = (ratio * temperatures[0] - temperatures[2]) / (ratio - 1)
    pd.DataFrame({"T/K": temperatures, "eta/(mPa s)": eta}).to_csv("three.csv", index=False)
    result = cli("fit", "three.csv", "--model", "vft", "--out", "report", "--json").json
    assert result["coefficients"]["T0"]["value"] == pytest.approx(T0, rel=1e-9)
    assert result["statistics"]["max"] < 1e-9 and result["statistics"]["sigma"] is None
    assert [c["u"] for c in result["coefficients"].values()] == [None] * 3
    evaluated = cli("eval", "report/result.json", "-T", 330, "--json").json
    assert "exact-fit" in [warning["code"] for warning in evaluated["warnings"]]


def test_two_viscosities_of_an_oil_follow_walther():
    frame = pd.DataFrame({"t/°C": [40, 100], "kinematic viscosity/(mm2/s)": [46.0, 6.8]})
    result = fluidfit.fit(frame)
    ends = np.log10(np.log10(np.array([46.0, 6.8]) + 0.7))
    expected = 10 ** (10 ** np.interp(np.log10(343.15), np.log10([313.15, 373.15]), ends)) - 0.7
    with pytest.warns(Warning, match="exact-fit|two isotherms"):
        assert result.correlation(T=343.15) == pytest.approx(expected * 1e-6)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_few_densities_get_a_fit_with_uncertainties(count):
    temperatures = T[:count] + 13.15
    density = PropsSI("D", "T", temperatures, "P", 101325, "toluene").round(1)
    result = fluidfit.fit(pd.DataFrame({"T/K": temperatures, "p/MPa": 0.1, "rho/(kg/m3)": density}))
    assert result.correlation(T=300.0) == pytest.approx(PropsSI("D", "T", 300, "P", 101325, "toluene"), abs=0.1)
    assert not codes(result) and any(c.u for c in result.coefficients.values())


def test_four_points_of_a_surface_get_a_fit():
    states = {"T/K": [300.0, 300, 340, 340], "p/MPa": [0.1, 30, 0.1, 30]}
    density = PropsSI("D", "T", states["T/K"], "P", np.array(states["p/MPa"]) * 1e6, "toluene")
    result = fluidfit.fit(pd.DataFrame({**states, "rho/(kg/m3)": density}))
    assert result.correlation(T=320.0, p=15e6) == pytest.approx(PropsSI("D", "T", 320, "P", 15e6, "toluene"), rel=2e-3)
    assert len(values(result)) > 2


def test_one_state_is_refused():
    with pytest.raises(fluidfit.InputError, match="one temperature and one pressure"):
        fluidfit.fit(pd.DataFrame({"T/K": [300.0] * 3, "w/(m/s)": [1300, 1301, 1299]}))


def test_four_rounded_densities_get_no_more_terms_than_their_digits_support(reference_data):
    # A quadratic passes through all four by chance. Rounding to 0.1 kg/m3 alone leaves about 0.002 %.
    result = fluidfit.fit(reference_data / "cases" / "fits" / "four-points.csv")
    assert result.statistics.aard == pytest.approx(0.002, abs=0.001)


def test_a_polynomial_of_a_density_takes_its_settings():
    result = fluidfit.fit(outcalt(), "polynomial", settings={"degree": 2, "p_degree": 1})
    assert list(result.coefficients) == ["A00", "A10", "A20", "A01", "A11", "A21"]


def test_an_isochore_holds_only_along_its_path():
    p = PropsSI("P", "T", T[:7] + 20, "D", 870, "toluene") / 1e6
    assert "one-path" in codes(
        fluidfit.fit(pd.DataFrame({"T/K": T[:7] + 20, "p/MPa": p, "rho/(kg/m3)": noisy(870 + 0 * p, 1e-4)}))
    )


def test_the_saturation_line_is_no_such_path():
    hot = T + 200
    p, density = (PropsSI(name, "T", hot, "Q", 0, "water") for name in "PD")
    assert "one-path" not in codes(fluidfit.fit(pd.DataFrame({"T/K": hot, "p/Pa": p, "rho/(kg/m3)": density})))


def test_a_gap_between_two_clusters_is_an_extrapolation():
    ends = np.array([250.0, 251, 252, 370, 371, 372])
    result = fluidfit.fit(pd.DataFrame({"T/K": ends, "eta/(Pa s)": PropsSI("V", "T", ends, "P", 1e5, "toluene")}))
    with pytest.warns(fluidfit.FluidfitWarning, match="No temperature lies between 252 and 370 K"):
        result.correlation(T=310.0)


def test_rounded_values_on_a_line_keep_the_uncertainty_of_their_rounding():
    result = fluidfit.fit(pd.DataFrame({"T/K": [293.15, 298.15, 303.15], "w/(m/s)": [1324.3, 1302.8, 1281.3]}))
    # The mean of three values that each have a rectangular error of width 0.1 (GUM 4.3.7).
    assert result.correlation.properties(T=298.15)["u_speed_of_sound"] == pytest.approx(0.1 / np.sqrt(12 * 3), rel=0.01)
