"""How many coefficients a mixture gets, and the warnings about values that contradict each other."""

import json
import runpy

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fluidfit
from tests.samples import codes, values
from tests.workflows.mixtures import made_up as m
from tests.workflows.mixtures.made_up import FLUID, frame, saved

RHO = "rho/(kg/m3)"
pytestmark = pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")


def fitted(table, fluid=FLUID, **options):
    return fluidfit.fit(fluidfit.read(table, fluid=fluid), **options)


def messages(result, code):
    return " ".join(notice.message for notice in result.warnings if notice.code == code)


def curved(T, x1):
    """A synthetic excess volume in cm3/mol. Only A0 is curved in T."""
    theta, z = T - 298.15, 2 * x1 - 1
    return x1 * (1 - x1) * (2 + 0.01 * theta + 4e-4 * theta**2 + (0.5 - 0.004 * theta) * z + 0.3 * z**2)


def curved_table():
    T, x1 = m.states(np.arange(278.15, 330, 10), np.linspace(0.1, 0.9, 9))
    noise = np.random.default_rng(0).normal(0, 5e-4, len(T))
    return pd.DataFrame({"T/K": T, "x1": x1, "VE/(cm3/mol)": curved(T, x1) + noise})


def test_only_the_terms_that_need_it_are_curved_in_T(cli, tmp_path):
    result = fitted(curved_table())
    assert list(values(result)) == ["A00", "A01", "A02", "A10", "A11", "A20", "A21"]
    (tmp_path / "r.json").write_text(json.dumps(result.to_dict()), "utf-8")
    assert cli("export", "r.json", "--to", "python", "--out", "r.py").status == 0
    for function in (fluidfit.load("r.json"), runpy.run_path("r.py")["excess_volume"]):
        assert 1e6 * function(T=303, x1=0.25) == pytest.approx(curved(303, 0.25), abs=5e-4)


def test_a_degree_that_is_set_holds_for_every_term():
    assert len(values(fitted(curved_table(), settings={"terms": 3, "degree": 2}))) == 9


def test_a_third_of_an_isotherms_compositions_is_left_to_test_it():
    x1 = np.linspace(0.1, 0.9, 9)
    excess = x1 * (1 - x1) * np.polyval(np.ones(7), 2 * x1 - 1)  # seven terms would pass through these points
    summary = fitted(pd.DataFrame({"T/K": 298.15, "x1": x1, "VE/(cm3/mol)": excess})).to_dict()
    assert len(summary["mixture"]["isotherms"][0]["coefficients"]) == 6


def test_a_viscosity_does_not_wave_between_its_points(thermoml):
    """The viscosities of Silva et al. (2009) fall to one minimum near x1 = 0.8. Six terms add a maximum beyond it."""
    result = fluidfit.fit(fluidfit.read("10.1021/je800940j", block=5))
    assert len(values(result)) < 55 / 3
    for T in np.arange(283.15, 324, 5):
        slopes = np.diff(result.correlation(T=T, x1=np.linspace(0, 1, 101)))
        assert np.count_nonzero(np.diff(np.sign(slopes))) <= 1


@pytest.mark.parametrize(("row", "error", "words"), [(9, 1.0, "cyclohexane is 0.13 % higher"), (26, -2.0, "toluene")])
def test_a_slip_in_a_pure_liquid_is_found(row, error, words):
    table = frame().round({RHO: 2})
    table.loc[row, RHO] += error
    assert f"pure {words}" in messages(fitted(table), "outlier")


def test_an_error_that_a_whole_isotherm_shares_is_not_blamed_on_a_pure_liquid():
    table = frame().round({RHO: 2})
    table.loc[table["T/K"] == 298.15, RHO] *= 1.0013
    assert "pure" not in messages(fitted(table), "outlier")


@pytest.mark.parametrize(
    ("heading", "scale", "fluid", "is_wrong"),
    [
        ("w1", 1, FLUID, False),
        ("wt% toluene", 100, FLUID, False),
        ("w2", 1, FLUID, True),
        ("w1", 1, "p-xylene + cyclohexane", True),
    ],
)
def test_mole_and_mass_fractions_must_agree(heading, scale, fluid, is_wrong):
    table = frame()
    table[heading] = scale * m.mass_fraction(table["x1"]).round(2)
    assert ("assumed-column" in codes(fitted(table, fluid))) == is_wrong


def test_messages_say_how_to_give_the_composition(cli, tmp_path):
    saved(frame("ω1", m.mass_fraction), tmp_path / "a.csv")
    assert "--columns 'w1=ω1'" in cli("fit", "a.csv", "--fluid", FLUID).err
    answer = cli("fit", "a.csv", "--fluid", FLUID, "--columns", "w1=ω1", "--json", "--no-report")
    (tmp_path / "r.json").write_text(answer.out, "utf-8")
    assert fluidfit.load("r.json")(T=300, x1=0.3) == pytest.approx(m.density(300, 0.3))
    assert "x1 is the mole fraction of toluene" in cli("eval", "r.json", "-T", "300", "--at", "w1=0.3").err


def test_the_workbook_names_the_source_of_each_point_and_isotherm(cli, tmp_path):
    saved(frame(temperatures=[298.15]), tmp_path / "a.csv", FLUID)
    saved(frame(temperatures=[298.15], fractions=[0, 0.3, 0.6, 0.8, 1]), tmp_path / "=b.csv", FLUID)
    assert cli("fit", "a.csv", "=b.csv", "--out", "r").status == 0
    book = openpyxl.load_workbook("r/report.xlsx")
    assert [row[-1] for row in book["Isotherms"].values] == ["source", "a.csv", "=b.csv"]
    assert [row[-1] for row in book["Excess property"].values][1:] == 9 * ["a.csv"] + 5 * ["=b.csv"]
    assert list(book["Isotherms"].rows)[-1][-1].data_type == "s"  # a name stays text, and is no formula
