"""The study of the viscosity of blends.

Expected values for real data come from tests/references/viscosity.py. Those for invented fuels are worked by hand.
"""

from pathlib import Path

import numpy as np
import pytest

from fluidfit.core.errors import MissingDataError
from fluidfit.core.shipped import FITS
from fluidfit.workflows import fit
from tests.analyses.drawn import pictures
from tests.analyses.invented_fuels import diesel, ester, table

STUDIES = FITS / "studies/kansas-dissertation"


def components(keys=""):
    return [
        "kind = 'blend'",
        "components = [",
        f"{{ name = 'ester', sources = {table('ester.csv', ester)}, molar_mass = 300, density = 900{keys} }},",
        f"{{ name = 'diesel', sources = {table('diesel.csv', diesel)}, molar_mass = 200, density = 800{keys} }}]",
    ]


def test_benzene_and_tetradecane(cli, thermoml, tmp_path):
    found = cli("run", STUDIES / "benzene-tetradecane.toml", "--json", "--out", "out").json
    aards = {name: round(rule["statistics"]["aard"], 1) for name, rule in found["rules"].items()}
    assert aards == {"kay": 2.9, "grunberg_nissan": 10.0, "grunberg_nissan_fitted": 2.9}
    assert found["interactions"][0]["value"] == pytest.approx(0.53, abs=0.005)
    assert sum(band["n"] for band in found["rules"]["kay"]["by_p"]) == 160
    assert (tmp_path / "out/figures/composition.png").exists()


@pytest.mark.parametrize("keys", ["", ", fit = false"])
def test_an_interaction_term_is_recovered_from_a_blend_made_by_volume(run, keys):
    x = 0.6 / (0.6 + 3.2)  # 0.2 * 900 / 300 moles in 0.8 * 800 / 200
    blend = table("b20.csv", lambda T, p: ester(T, p) ** x * diesel(T, p) ** (1 - x) * np.exp(0.4 * x * (1 - x)))
    keys = [*components(keys), "pressure_bands = [50, '1000 bar']"]
    fractions = "fractions = { ester = 0.2, diesel = 0.8 }\nbasis = 'volume'"
    found = run(*keys, f"[[blends]]\nname = 'B20'\nsources = {blend}", fractions).json
    assert found["interactions"][0]["value"] == pytest.approx(0.4, abs=1e-5)
    assert found["rules"]["grunberg_nissan_fitted"]["statistics"]["max"] < 1e-4
    bands = [(band["group"], band["n"]) for band in found["rules"]["kay"]["by_p"]]
    assert bands == [("up to 50 MPa", 9), ("50 to 100 MPa", 3), ("above 100 MPa", 6)]
    (composition,) = found["compositions"]
    assert [composition[basis][0] for basis in ("mole", "mass", "volume")] == pytest.approx([x, 180 / 820, 0.2])


def test_a_component_fitted_in_stages_takes_litovitz_from_its_ambient_points_alone(run):
    keys = [*components(", settings = { procedure = 'staged' }"), "crossover = { T = 320 }"]
    table("ester.csv", lambda T, p: ester(T, p) * (1 + 0.03 * (p > 1)))
    coefficients = run(*keys).json["components"][0]["fit"]["coefficients"]
    assert [coefficients[name]["value"] for name in "AB"] == pytest.approx([0.4, 7e7], rel=1e-5)
    refused = run(*components(", fit = false, settings = { procedure = 'staged' }"), "crossover = { T = 320 }")
    assert refused.status == 2 and "'settings' are for a fit" in refused.err


def test_a_table_with_a_column_of_fractions(run):
    blend = table("b.csv", lambda T, p: 0.4 * ester(T, p) + 0.6 * diesel(T, p), **{"phi(ester)": 8 / 17})
    found = run(*components(), f"[[blends]]\nname = 'half'\nsources = {blend}").json
    assert found["rules"]["kay"]["statistics"]["max"] < 1e-4


def test_one_table_at_one_state_holds_the_components_and_their_blend(run):
    Path("mix.csv").write_text("T/K,p/MPa,x(a),eta/cP\n298.15,0.1,0,1\n298.15,0.1,0.5,2\n298.15,0.1,1,4")
    neat = "[[components]]\nname = '{}'\nfit = false\nsources = [{{ path = 'mix.csv', where = {{ 'x(a)' = {} }} }}]"
    lines = ["kind = 'blend'", neat.format("a", 1), neat.format("b", 0)]
    lines.append("[[blends]]\nname = 'mix'\nsources = [{ path = 'mix.csv' }]")
    rules = run(*lines).json["rules"]
    assert [rule["statistics"]["bias"] for rule in rules.values()] == pytest.approx([-25, 0])
    assert "fit = false" in run(*(line.replace("false", "true") for line in lines)).err


def test_a_prediction_outside_the_measured_range_is_left_out_or_gives_a_warning(run):
    blend = "[[blends]]\nname = 'B'\nfractions = { ester = 0.5, diesel = 0.5 }\nbasis = 'mole'\nT = [305, 400]\np = 60"
    found = run(*components(", fit = false"), blend, report=True).json
    (point,) = found["points"]
    assert point["grunberg_nissan"] == pytest.approx(1e-3 * np.sqrt(ester(305, 60) * diesel(305, 60)))
    assert len(found["left_out"]) == 1
    assert "extrapolation" in [warning["code"] for warning in run(*components(), blend).json["warnings"]]


@pytest.mark.parametrize(("thinner", "is_extrapolated"), [(0.9, False), (0.5, True)])
def test_the_crossover_of_two_exponents_is_where_algebra_puts_it(run, thinner, is_extrapolated):
    # With one D, the ratio of the two is thinner * (D + p) / (D + 0.1).
    first = table("a.csv", lambda T, p: np.exp(7e7 / T**3) * ((200 + p) / 200.1) ** 2)
    second = table("b.csv", lambda T, p: thinner * np.exp(7e7 / T**3) * ((200 + p) / 200.1) ** 3)
    pair = f"components = [{{ name = 'a', sources = {first} }}, {{ name = 'b', sources = {second} }}]"
    (found,) = run("kind = 'blend'", pair, "crossover = { T = 300 }").json["crossovers"]
    assert (found["p"], found["extrapolated"]) == (pytest.approx(1e6 * (200.1 / thinner - 200)), is_extrapolated)
    assert run("kind = 'blend'", pair, "crossover = { T = 300, p_max = 10 }").json["crossovers"][0]["p"] is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("fractions = { ester = 0.2, diesel = 0.7 }\nbasis = 'mole'", "sum to 0.9, not to one"),
        ("fractions = { ester = 20, diesel = 80 }\nbasis = 'mole'", "Write 20 % as 0.2"),
        ("fractions = { esters = 0.2, diesel = 0.8 }\nbasis = 'mole'", "Did you mean 'ester'"),
        ("fractions = { ester = 0.2, diesel = 0.8 }", "basis"),
        ("fractions = { ester = 0.2, diesel = 0.8 }\nbasis = 'volume'", "density (kg/m3)"),
    ],
)
def test_bad_fractions(run, keys, message):
    lines = [line.replace(", density = 900", "") for line in components()]
    refused = run(*lines, "[[blends]]\nname = 'B'\nT = 300", keys)
    assert refused.status == 2 and message in refused.err


@pytest.mark.parametrize(("right", "wrong", "unit"), [("= 900", "= 0.9", "kg/m3"), ("= 300", "= 0.3", "g/mol")])
def test_a_density_or_molar_mass_in_another_unit_is_refused(run, right, wrong, unit):
    refused = run(*(line.replace(right, wrong) for line in components()), "crossover = { T = 300 }")
    assert refused.status == 2 and f"is in {unit}" in refused.err


def test_a_component_that_cannot_be_fitted_is_refused_with_the_cause(run):
    one_state = table("one.csv", ester, np.full(9, 300.0), np.full(9, 0.1))
    lines = [line.replace("[{ path = 'ester.csv' }]", one_state) for line in components()]
    refused = run(*lines, "crossover = { T = 300 }")
    assert refused.status == 2 and "too few" not in refused.err
    assert "ester: These data are at one pressure" in refused.err and "fit = false" in refused.err


def test_data_that_a_components_fit_lacks_are_reported_as_missing(cli, monkeypatch):
    missing = MissingDataError("A file is not at hand.")

    def fit_study(study):
        raise missing

    monkeypatch.setattr(fit, "fit_study", fit_study)
    with pytest.raises(MissingDataError) as raised:
        pictures(*components(), "crossover = { T = 300 }")
    assert raised.value is missing
