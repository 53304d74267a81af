"""Fitting `dilute-residual` and `linear` as a user does."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.core.shipped import DATASETS, FITS

STAND_IN = DATASETS / "synthetic" / "perkins-2011" / "methyl-oleate.csv"
# For each fluid: its data, the number of points, and the AARD in percent of the published correlation and of a refit
# with 3 dilute and 5 x 2 residual terms. The numbers come from tests/references/conductivity.py.
REFRIGERANTS = {
    "R1234ze(E)": (["10.1021/je200811n", "--block", "2,3"], 1202, 0.714, 0.547),
    "R1234yf": (["10.1021/je200811n", "--block", "5,6"], 790, 0.562, 0.480),
    "R125": (["10.1021/je050372t"], 997, 0.760, 0.661),
}
PAPER_TERMS = ("--set", "dilute_terms=3", "--set", "residual_terms=5")


@pytest.fixture
def fit(cli):
    def invoke(*arguments, keep="result.json"):
        done = cli("fit", *arguments, "--json", "--no-report")
        assert done.status == 0, done.err
        Path(keep).write_text(done.out)
        return done.json

    return invoke


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def stand_in(*columns):
    """Return the synthetic oleate points with these extra columns, and without the name of the fluid."""
    frame = pd.read_csv(STAND_IN, comment="#")
    frame["rho/(kg/m3)"] = fluidfit.load("huber-2009/methyl-oleate")(T=frame["T/K"], p=1e6 * frame["p/MPa"])
    return frame[["T/K", "conductivity/(W/(m K))", *columns]]


def coolprop_points(fluid, T, p):
    from CoolProp.CoolProp import PropsSI

    T, p = (axis.ravel() for axis in np.meshgrid(T, p))
    return pd.DataFrame({"T/K": T, "p/Pa": p, "conductivity/(W/(m K))": PropsSI("L", "T", T, "P", p, fluid)})


@pytest.mark.parametrize("fluid", REFRIGERANTS)
def test_refrigerants(cli, fit, thermoml, fluid):
    data, n, published, refit = REFRIGERANTS[fluid]
    compared = cli("compare", f"coolprop/{fluid}", *data, "--json", "--no-report").json["statistics"]
    assert compared["aard"] == pytest.approx(published, abs=1e-3)
    same_terms = fit(*data, *PAPER_TERMS)
    assert list(same_terms["coefficients"]) == ["A0", "A1", "A2", *(f"B{i}{j}" for i in "12345" for j in "12")]
    assert same_terms["statistics"]["aard"] == pytest.approx(refit, abs=1e-3)
    by_default = fit(*data)
    assert by_default["statistics"]["n"] == n
    assert by_default["statistics"]["aard"] <= refit
    assert by_default["statistics"]["max"] < 4.5  # 46 % if R125's liquid near 331 K is given the vapour's density
    assert not codes(by_default) & {"unidentifiable", "at-bound", "unphysical", "phase-doubtful"}
    assert any("fewest terms" in note for note in by_default["notes"])


@pytest.mark.filterwarnings("ignore:extrapolation")
@pytest.mark.parametrize("fluid", REFRIGERANTS)
def test_odr_agrees_with_least_squares(fit, thermoml, fluid):
    data = REFRIGERANTS[fluid][0]
    fit(*data, keep="ls.json")
    assert fit(*data, "--method", "odr", keep="odr.json")["fit"]["converged"]
    blocks = [int(block) for block in data[2].split(",")] if data[1:] else None
    for table in (dataset.table for dataset in fluidfit.read(data[0], block=blocks).datasets):
        state = {"T": table["T"], "p": table["p"], "phase": "liquid" if table.label("phase")[0] == "liquid" else ""}
        ls, odr = (fluidfit.load(f"{name}.json")(**state) for name in ("ls", "odr"))
        assert (np.abs(ls - odr) < 2 * table.u_measured).all()  # the expanded uncertainty that the data state


def test_a_saturated_block_is_taken_on_the_saturation_line(fit, thermoml):
    result = fit("10.1021/je200811n", "--block", "1,2,3")
    assert result["statistics"]["n"] == 1217 and result["statistics"]["max"] < 4.5
    assert "phase-doubtful" not in codes(result)


def test_the_cutoff_is_fitted_where_the_data_reach_the_critical_region(cli, fit):
    coolprop_points("R125", [341, 345, 360, 400], np.geomspace(0.1e6, 30e6, 60)).to_csv("r125.csv", index=False)
    result = fit("r125.csv", "--fluid", "R125", *PAPER_TERMS, "--set", "fit_cutoff=true", "--set", "qd_inverse=2")
    assert result["coefficients"]["qd_inverse"]["value"] == pytest.approx(1 / 1.7139, rel=0.01)  # CoolProp's q_d
    done = cli("fit", STAND_IN, "--set", "fit_cutoff=true")
    assert done.status == 2 and "near the critical point" in done.err


@pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")
@pytest.mark.parametrize("method", ["ls", "odr"])
def test_chungs_estimates_give_liquid_data_a_dilute_term(fit, method):
    result = fit(STAND_IN, "--method", method, "--set", "chung=paper,dilute_terms=4,residual_terms=3")
    assert result["statistics"]["n"] == 395 and result["range"]["T"][1] < 510
    assert codes(result) == {"synthetic-data"}
    assert fluidfit.load("result.json")(T=450.0, p=100.0) == pytest.approx(0.0110996, rel=0.1)  # Table 3


def test_estimates_are_marked_in_the_table_of_points(cli):
    assert cli("fit", STAND_IN, "--out", "out").status == 0
    rows = Path("out/deviations.csv").read_text(encoding="utf-8").splitlines()
    assert sum("Chung's method (estimates)" in row for row in rows) == 27


@pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")
@pytest.mark.parametrize("seed", range(4))
def test_the_dilute_term_is_never_negative(seed):
    frame = stand_in("rho/(kg/m3)").sample(60, random_state=seed)
    result = fluidfit.fit(frame, "dilute-residual", settings={"dilute_terms": 4, "residual_terms": 3})
    T = np.linspace(*result.correlation.range["T"], 100)
    assert result.correlation.properties(T=T, density=800.0)["dilute_term"].min() >= 0
    assert "unidentifiable" in {warning.code for warning in result.warnings}


def test_a_fixed_coefficient_that_makes_the_dilute_term_negative_is_refused(cli):
    done = cli("fit", STAND_IN, "--set", "dilute_terms=1", "--fix", "A0=-0.1")
    assert done.status == 2 and "dilute term is below zero" in done.err


def test_a_new_fluid_from_its_own_two_tables(cli, fit):
    frame = stand_in("p/MPa")
    frame[frame["T/K"] < 470].to_csv("lam.csv", index=False)
    without_density = fit("lam.csv", "--fluid", "ester X")
    assert without_density["model"] == "polynomial" and "--set density=" in without_density["notes"][0]
    done = cli("fit", "lam.csv", "--fluid", "ester X", "--model", "dilute-residual")
    assert done.status == 2 and "ester X" in done.err and "--set density=" in done.err
    fit(DATASETS / "outcalt-2011" / "methyl-oleate.csv", keep="rho.json")
    result = fit("lam.csv", "--fluid", "ester X", "--set", "density=rho.json")
    assert any("enhancement is left out" in note for note in result["notes"])
    Path("rho.json").unlink()  # the result must not need this file
    expected = fluidfit.load("perkins-2011/methyl-oleate")(T=380.0, p=15e6)
    assert fluidfit.load("result.json")(T=380.0, p=15e6) == pytest.approx(expected, rel=3e-3)
    assert "Of the density correlation" in cli("eval", "result.json", "-T", 380, "-p", 90).out
    assert cli("eval", "result.json", "-T", 380, "-p", 0.1, "--phase", "gas").status == 2


def test_a_column_of_densities_alone():
    correlation = fluidfit.fit(stand_in("rho/(kg/m3)"), "dilute-residual").correlation
    assert correlation(T=450.0, density=787.080) == pytest.approx(0.133856, rel=3e-3)  # Table 3
    with pytest.raises(ValueError, match="needs density"):
        correlation(T=450.0, p=1e6)


def test_one_isotherm_is_fitted_without_a_warning(fit):
    frame = coolprop_points("toluene", [320.0], np.linspace(1e6, 60e6, 12))
    frame.iloc[:, 2] *= np.random.default_rng(0).normal(1, 0.002, 12)
    frame.to_csv("toluene.csv", index=False)
    result = fit("toluene.csv", "--fluid", "toluene")
    assert result["statistics"]["aard"] < 0.3 and not codes(result)


def test_densities_that_differ_from_the_equation_of_state_give_a_warning(fit):
    frame = stand_in("p/MPa", "rho/(kg/m3)")
    frame.assign(**{"rho/(kg/m3)": 1.01 * frame["rho/(kg/m3)"]}).to_csv("dense.csv", index=False)
    assert "density-mismatch" in codes(fit("dense.csv", "--property", "conductivity", "--fluid", "methyl oleate"))


def test_a_point_near_saturation_needs_its_phase(fit):
    coolprop_points("R125", [280, 300, 331], [1e6, 3.05e6, 10e6, 20e6]).to_csv("r125.csv", index=False)
    assert "phase-doubtful" in codes(fit("r125.csv", "--fluid", "R125"))


def test_a_point_whose_stated_phase_is_impossible_is_named(cli):
    frame = stand_in("p/MPa").assign(phase="liquid")
    frame.loc[5, ["p/MPa", "phase"]] = 40.0, "gas"
    frame.to_csv("bad.csv", index=False)
    done = cli("fit", "bad.csv", "--fluid", "methyl oleate")
    assert done.status == 2 and "bad.csv, row 7" in done.err and "no gas density" in done.err


def test_one_pressure_and_no_density_gives_a_line(fit):
    Path("oil.csv").write_text("T/degC,conductivity/(mW/(m K))\n20,166\n40,162\n60,158\n80,154\n")
    result = fit("oil.csv")
    assert result["model"] == "linear"
    assert [c["value"] for c in result["coefficients"].values()] == pytest.approx([0.170, 0.0002])
    assert "pressure-ignored" in codes(fit(STAND_IN, "--model", "linear"))


def test_the_ester_claim_needs_data_until_its_table_is_supplied(cli, monkeypatch):
    def verdict():
        claims = cli("run", FITS / "studies/perkins-2011/printed-values.toml", "--json", "--no-report").json["claims"]
        return next(claim["verdict"] for claim in claims if claim["published"] == 2.5)

    monkeypatch.delenv("FLUIDFIT_SUPPLIED", raising=False)
    assert verdict() == "needs data"
    Path("supplied/perkins-2011").mkdir(parents=True)
    # This stands for the user's real table, so it has no label.
    stand_in("p/MPa").to_csv("supplied/perkins-2011/methyl-oleate.csv", index=False)
    assert verdict() == "matches"


def test_chungs_estimates_do_not_spoil_the_fit_of_a_few_points(fit):
    coolprop_points("toluene", [300, 350], [0.1e6, 20e6]).to_csv("few.csv", index=False)
    assert fit("few.csv", "--fluid", "toluene")["statistics"]["max"] < 0.5  # the usual uncertainty of a hot wire


def test_a_few_points_of_a_dilute_gas_get_few_terms(fit):
    frame = coolprop_points("toluene", np.linspace(400, 600, 8), [0.1e6])
    frame.iloc[:, 2] *= np.random.default_rng(0).normal(1, 0.002, 8)
    frame.to_csv("gas.csv", index=False)
    assert fit("gas.csv", "--fluid", "toluene")["settings"]["residual_terms"] == 0
    dilute = fluidfit.load("result.json").properties(T=500.0, p=0.1e6)["dilute_term"]
    assert dilute == pytest.approx(coolprop_points("toluene", [500.0], [100.0]).iloc[0, 2], rel=0.01)


def test_an_ionic_liquid_from_its_own_two_blocks(fit, thermoml):
    fit("10.1016/j.fluid.2012.12.008", "--block", 1, keep="rho.json")
    result = fit("10.1016/j.fluid.2012.12.008", "--block", 2, "--set", "density=rho.json")
    line = fit("10.1016/j.fluid.2012.12.008", "--block", 2, "--model", "linear")
    assert result["statistics"]["rms"] < line["statistics"]["rms"]


def test_a_liquid_above_its_boiling_point_is_not_taken_for_a_gas(cli, fit):
    frame = coolprop_points("toluene", [300, 350, 400], [0.2e6, 10e6, 20e6]).replace(0.2e6, 0.1e6)  # it boils at 384 K
    frame.to_csv("nominal.csv", index=False)
    done = cli("fit", "nominal.csv", "--fluid", "toluene")
    assert done.status == 2 and "row 4" in done.err and "column 'phase'" in done.err
    frame.assign(phase="liquid").to_csv("stated.csv", index=False)
    assert fit("stated.csv", "--fluid", "toluene")["statistics"]["max"] < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_chungs_estimates_do_not_increase_the_number_of_residual_terms(fit, seed):
    frame = coolprop_points("toluene", np.linspace(280, 380, 6), [0.1e6])
    frame.iloc[:, 2] *= np.random.default_rng(seed).normal(1, 0.003, 6)
    frame.to_csv("isobar.csv", index=False)
    result = fit("isobar.csv", "--fluid", "toluene")
    assert result["settings"]["residual_terms"] <= 2 and result["statistics"]["rms"] < 0.6
