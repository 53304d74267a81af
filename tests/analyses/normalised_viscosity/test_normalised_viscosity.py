"""The study of normalised viscosity. Expected values for invented fuels follow from the equations that made them."""

import numpy as np
import pytest

import fluidfit
from fluidfit.core.shipped import FITS
from fluidfit.report.marks import Scatter
from tests.analyses.drawn import marks, pictures
from tests.analyses.invented_fuels import P_GRID, T_GRID, diesel, diesel_factor, ester, ester_factor, table

STUDIES = FITS / "studies/kansas-dissertation"


def pools():
    """Return the first lines of a study with a pool of two esters and a pool of one diesel.

    The esters have the same pressure factor, and their ambient viscosities do not follow the Litovitz equation.
    """
    table("soy.csv", lambda T, p: (400 - T) / 20 * ester_factor(T, p))
    table("coconut.csv", lambda T, p: (400 - T) / 30 * ester_factor(T, p))
    return [
        "kind = 'normalised-viscosity'",
        "[[pools]]\nname = 'ester'\nsources = [{ path = 'soy.csv' }, { path = 'coconut.csv' }]",
        f"[[pools]]\nname = 'diesel'\nsources = {table('diesel.csv', diesel)}",
        "[[predictions]]\nname = 'fuel'",
    ]


def test_a_pooled_factor_leaves_out_ambient_points_and_predicts_a_fuel(run):
    found = run(*pools(), "pool = 'ester'\nT = 330\nambient_viscosity = '4 cP'\np = [100]", report=True).json
    pool = found["pools"][0]
    assert [pool["coefficients"][name]["value"] for name in "abcd"] == pytest.approx([7.5, -0.014, 30, 0.2], rel=1e-6)
    assert [source["statistics"]["n"] for source in pool["sources"]] == [15, 15]
    assert found["predictions"][0]["points"][0]["predicted"] == pytest.approx(4e-3 * ester_factor(330, 100))
    assert fluidfit.load("out/ester/result.json")(T=330.0, p=0.1e6) == pytest.approx(1)
    assert fluidfit.load("out/ester/result.json")(T=330.0, p=100e6) == pytest.approx(ester_factor(330, 100))


def test_the_volume_fraction_model_against_a_measured_blend(run):
    blend = table("b20.csv", lambda T, p: 900 / T * (0.2 * ester_factor(T, p) + 0.8 * diesel_factor(T, p)))
    found = run(*pools(), f"fractions = {{ ester = 0.2, diesel = 0.8 }}\nbasis = 'volume'\nsources = {blend}").json
    figures = found["predictions"][0]["statistics"]
    assert figures["n"] == 15 and figures["max"] < 1e-4


def test_the_mole_fraction_model_needs_no_measurement_of_the_blend(run):
    ambient = "components = { ester = { path = 'soy.csv' }, diesel = { path = 'diesel.csv' } }"
    found = run(*pools(), "fractions = { ester = 0.2, diesel = 0.8 }\nbasis = 'mole'\nT = 320\np = 100", ambient).json
    expected = 0.2 * 4 * ester_factor(320, 100) + 0.8 * diesel(320, 100)
    assert found["predictions"][0]["points"][0]["predicted"] == pytest.approx(1e-3 * expected, rel=1e-4)


def test_a_fuel_with_no_ambient_point_is_sent_to_tait_litovitz(run):
    sources = table("high.csv", ester, T_GRID[3:], P_GRID[3:])
    refused = run("kind = 'normalised-viscosity'", f"[[pools]]\nname = 'ester'\nsources = {sources}")
    assert refused.status == 2 and "tait-litovitz, which needs none" in refused.err


def test_two_real_esters_predict_a_third_within_the_dissertations_uncertainty(cli, thermoml):
    found = cli("run", STUDIES / "normalised-esters.toml", "--json", "--no-report").json
    assert found["pools"][0]["statistics"]["n"] == 42 + 44 - 8
    assert found["predictions"][0]["statistics"]["aard"] < 3.3


@pytest.mark.parametrize(("sign", "factor"), [("measured-calculated", 1), ("calculated-measured", -1)])
def test_the_pools_the_predictions_and_the_figure_have_the_studys_sign(run, sign, factor):
    kind, *rest = pools()
    table("soy.csv", lambda T, p: ester(T, p) * np.where(p > 1, 1.02, 1))  # so soy lies above the pooled factor
    fuel = table("new.csv", lambda T, p: diesel(T, p) * np.where(p > 1, 1.25, 1))
    lines = [kind, f"deviation = {{ sign = '{sign}' }}", *rest, f"pool = 'diesel'\nsources = {fuel}"]
    found = run(*lines).json
    assert found["predictions"][0]["statistics"]["bias"] == pytest.approx(20 * factor, abs=0.01)
    biases = [source["statistics"]["bias"] for source in found["pools"][0]["sources"]]
    assert np.sign(biases).tolist() == [factor, -factor]
    factors, residuals = pictures(*lines)["normalised ester"].panels
    for shape, bias in enumerate(biases):
        assert np.mean([mark.y for mark in marks(residuals, Scatter) if mark.shape == shape]) == pytest.approx(bias)
    # Each fuel has its own shape among the factors too.
    soy, coconut = marks(factors, Scatter)[:2]
    assert (soy.shape, coconut.shape) == (0, 1)
    assert (soy.y, coconut.y) == (
        pytest.approx(1.02 * ester_factor(290, soy.x)),
        pytest.approx(ester_factor(290, soy.x)),
    )
