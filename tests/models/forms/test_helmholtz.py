"""Refitting an equation of state."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.core.shipped import DATASETS, FITS
from fluidfit.eos import esters, stability
from fluidfit.eos.helmholtz import HelmholtzEquation

pytestmark = pytest.mark.filterwarnings("ignore:extrapolation")

OLEATE = esters.named("methyl oleate")
OUTCALT = DATASETS / "outcalt-2011/methyl-oleate.csv"


def changed(**changes):
    N = [N + changes.get(f"N{k}", 0.0) for k, N in enumerate(OLEATE.terms.N, 1)]
    return HelmholtzEquation("synthetic", "", OLEATE.parameters, N)


@pytest.mark.parametrize(("acid", "before"), [("oleate", 0.193), ("linoleate", 0.271)])
def test_the_shipped_refits_mend_the_density_and_keep_the_rest(cli, acid, before):
    run = cli("run", FITS / f"studies/huber-2009/refit-{acid}.toml", "--no-report", "--json")
    result = run.json
    assert run.status == 0
    assert result["statistics"]["n"] == 121  # no anchor counts
    assert result["statistics"]["aard"] <= 0.08
    assert result["correlations"][0]["statistics"]["aard"] == pytest.approx(before, abs=5e-4)
    assert not {"unphysical", "far-from-parent", "not-converged"} & {w["code"] for w in result["warnings"]}
    assert any("anchors" in note for note in result["notes"])
    assert result["equation_of_state"]["name"] == f"huber-2009/methyl-{acid}"

    Path("result.json").write_text(run.out)
    refit, parent = fluidfit.load("result.json"), fluidfit.load(f"huber-2009/methyl-{acid}")
    shown = [row["largest departure/%"] for row in result["details"]["Departures of the refit from its parent"]]
    for T, name, limit, reported in (
        (np.linspace(*parent.range["T"], 300), "vapour_pressure", 2.0, shown[0]),
        (np.linspace(278, 338, 61), "speed_of_sound", 0.3, shown[1]),
    ):
        departure = 100 * np.abs(refit.properties(T, 101325)[name] / parent.properties(T, 101325)[name] - 1).max()
        assert departure <= limit
        assert abs(reported) == pytest.approx(departure, abs=0.01)


def write_synthetic(truth):
    """Three properties of a known equation, each in its own file."""
    T, p = (axis.ravel() for axis in np.meshgrid(np.linspace(280, 680, 9), [1e6, 10e6, 30e6, 50e6]))
    density, line = truth.density(T, p), np.linspace(260, 740, 20)
    sound = truth.properties(T, density, ["speed_of_sound"])["speed_of_sound"]
    pd.DataFrame({"T/K": T, "p/Pa": p, "rho/(kg/m3)": density}).to_csv("rho.csv", index=False)
    pd.DataFrame({"T/K": T, "p/Pa": p, "w/(m/s)": sound}).to_csv("w.csv", index=False)
    pd.DataFrame({"T/K": line, "p_sat/Pa": truth.saturation(line).p}).to_csv("p_sat.csv", index=False)


def test_several_properties_at_once_recover_a_known_equation(cli):
    truth = changed(N1=2e-4, N2=-5e-3, N8=4e-3)
    write_synthetic(truth)
    flags = ("--model", "helmholtz", "--fluid", "methyl oleate", "--set", "anchor_weight=1e-4")
    result = cli("fit", "rho.csv", "w.csv", "p_sat.csv", *flags, "--json", "--no-report").json
    assert [source["property"] for source in result["sources"]] == ["density", "speed_of_sound", "vapour_pressure"]
    assert result["statistics"]["n"] == 92
    assert result["statistics"]["max"] < 0.005  # a tenth of the best measurement's error: the anchors still pull
    # The coefficients are too strongly correlated to be compared, so the surfaces are, between the points.
    refit = HelmholtzEquation("", "", OLEATE.parameters, [c["value"] for c in result["coefficients"].values()])
    T, p = [305.0, 505.0, 655.0], [40e6, 5e6, 20e6]
    assert refit.density(T, p) == pytest.approx(truth.density(T, p), rel=5e-5)
    assert OLEATE.density(T, p) != pytest.approx(truth.density(T, p), rel=1e-3)


def test_a_sources_weight_favours_its_property(cli):
    write_synthetic(OLEATE)
    frame = pd.read_csv("w.csv")
    (frame * [1, 1, 1.02]).to_csv("w.csv", index=False)

    def aards(weight):
        sources = f'sources = [{{ path = "rho.csv" }}, {{ path = "w.csv", weight = {weight} }}]'
        Path("study.toml").write_text(f'model = "helmholtz"\nsettings.parent = "huber-2009/methyl-oleate"\n{sources}')
        return [s["statistics"]["aard"] for s in cli("run", "study.toml", "--json", "--no-report").json["sources"]]

    (light_density, light_sound), (heavy_density, heavy_sound) = aards(0.01), aards(10)
    assert heavy_sound < light_sound
    assert heavy_density > light_density


def test_real_data_that_ask_too_much_of_the_form_leave_it_in_shape(cli, thermoml):
    """Ndiaye et al. (2013), where the published equation is 2.0 % off over all, and 3.5 % in the speed of sound."""
    flags = ("--model", "helmholtz", "--fluid", "methyl oleate", "--json", "--no-report")
    result = cli("fit", thermoml / "10.1021/je4005323.xml", *flags).json
    aards = {source["property"]: source["statistics"]["aard"] for source in result["sources"]}
    codes = [warning["code"] for warning in result["warnings"]]
    assert not {"unphysical", "not-converged"} & set(codes)
    assert "anchors-tightened" in codes
    assert result["statistics"]["aard"] < 2.0 / 3
    assert aards["speed_of_sound"] < 3.5 / 3


def test_a_few_vapour_pressures_are_not_overruled_by_anchors_between_them():
    T = np.array([450.0, 500.0, 550.0, 600.0])
    frame = pd.DataFrame({"fluid": "methyl oleate", "T/K": T, "p_sat/Pa": 1.05 * OLEATE.saturation(T).p})
    result = fluidfit.fit(frame, "helmholtz")
    assert result.statistics.aard < 5 / 3  # two thirds of the gap are closed
    with pytest.warns(fluidfit.FluidfitWarning, match="only measurements of vapour pressure.*50 MPa"):
        result.correlation(600.0, 300e6)


def test_speeds_of_sound_alone_leave_the_ambient_density_in_place(cli):
    write_synthetic(OLEATE)
    frame = pd.read_csv("w.csv")
    frame["w/(m/s)"] *= 1 + 0.02 * frame["p/Pa"] / 50e6
    refit = fluidfit.fit(frame, "helmholtz", settings={"parent": "huber-2009/methyl-oleate"}).correlation
    with pytest.warns(fluidfit.FluidfitWarning, match="unmeasured-property"):
        assert refit(300.0, 1e6) == pytest.approx(OLEATE.density(300.0, 1e6), rel=2e-3)


@pytest.mark.parametrize("flags", [("--method", "odr"), ("--weights", "uncertainty"), ("--fix", "N4=-0.2291674")])
def test_other_ways_to_fit_mend_the_density_too(cli, flags):
    result = cli("fit", OUTCALT, "--model", "helmholtz", *flags, "--json", "--no-report").json
    assert result["fit"]["converged"]
    assert result["statistics"]["aard"] < 0.193 / 2


def test_loose_anchors_do_not_silence_the_warning_and_a_refit_of_a_refit_names_its_ancestor(cli):
    flags = ("--model", "helmholtz", "--json", "--no-report")
    first = cli("fit", OUTCALT, *flags, "--set", "anchor_weight=0.01")
    assert "far-from-parent" in [warning["code"] for warning in first.json["warnings"]]
    Path("first.json").write_text(first.out)
    second = cli("fit", OUTCALT, *flags, "--set", "parent=first.json").json
    assert any("itself a refit of huber-2009/methyl-oleate" in note for note in second["notes"])
    assert "Departures of the refit from huber-2009/methyl-oleate" in second["details"]


def test_data_that_drag_the_equation_away_are_reported():
    T = np.linspace(450, 500, 30)
    frame = pd.DataFrame({"fluid": "methyl oleate", "T/K": T, "p_sat/Pa": 1.3 * OLEATE.saturation(T).p})
    assert "far-from-parent" in [warning.code for warning in fluidfit.fit(frame, "helmholtz").warnings]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [({"N3": 3.0}, "no rising vapour pressure"), ({"N1": -0.06}, "no stable state")],
)
def test_an_impossible_equation_is_found_out(changes, fault):
    assert any(fault in found for found in stability.faults(changed(**changes), OLEATE))


def test_a_negative_heat_capacity_is_found_out():
    cold = {**OLEATE.parameters, "cp0": [-600.0, *OLEATE.parameters["cp0"][1:]]}
    (fault,) = stability.faults(HelmholtzEquation("synthetic", "", cold, OLEATE.terms.N), OLEATE)
    assert "negative heat capacity" in fault


@pytest.mark.parametrize("name", ["C16:0", "C18:0", "C18:1", "C18:2", "C18:3"])
def test_the_published_equations_are_sound(name):
    assert list(stability.faults(esters.named(name), esters.named(name))) == []


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("300,1,870\n320,1,855", (), "the data name no fluid"),
        ("300,1,870\n320,1,855", ("--fluid", "toluene"), "none for toluene"),
        ("300,1,870\n320,1,855", ("--set", "parent=outcalt-2011/methyl-oleate"), "not rackett-tait"),
        ("300,1,870\n320,1,855", ("--fluid", "C18:1", "--weights", "absolute"), "other --weights"),
        ("300,1,870\n700,0.1,560", ("--fluid", "C18:1"), "row 3"),
    ],
)
def test_what_cannot_be_refitted_is_refused(cli, rows, flags, message):
    Path("data.csv").write_text(f"T/K,p/MPa,rho/(kg/m3)\n{rows}\n")
    run = cli("fit", "data.csv", "--model", "helmholtz", *flags)
    assert run.status == 2
    assert message in " ".join(run.err.split())
