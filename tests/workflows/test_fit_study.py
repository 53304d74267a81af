import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from tests.samples import LINOLEATE, OLEATE, RHO, gum_h3, outcalt

FORMATS = Path(__file__).parents[1] / "formats"
SOURCE = f"[[sources]]\npath = '{OLEATE}'\n"
QUIET = ("--json", "--no-report")


@pytest.fixture
def study(cli):
    def run(text):
        Path("study.toml").write_text(text, encoding="utf-8")
        return cli("run", "study.toml", *QUIET)

    return run


def test_a_saved_study_repeats_its_fit_after_a_move(cli):
    Path("project").mkdir()
    shutil.copy(OLEATE, "project/oleate.csv")
    flags = ("--fix", "beta3=764", "--set", "p_ref=0.083", "--bound", "C=0.01:", "--out", "project/out", "--json")
    first = cli("fit", "project/oleate.csv", *flags).json
    assert json.loads(Path("project/out/result.json").read_text()) == first
    assert first["inputs"][0]["sha256"] == hashlib.sha256(OLEATE.read_bytes()).hexdigest()
    assert {"deviations.csv", "report.html", "report.xlsx", "figures"} <= {
        p.name for p in Path("project/out").iterdir()
    }
    Path("project").rename("moved")
    assert cli("run", "moved/out/study.toml", *QUIET).json == first
    stored, fresh = (
        fluidfit.load("moved/out/result.json"),
        fluidfit.fit(OLEATE, fix={"beta3": 764}, settings={"p_ref": 0.083}),
    )
    assert stored.properties(350.0, 20e6) == pytest.approx(fresh.correlation.properties(350.0, 20e6), rel=1e-7)


def test_a_dataframes_report_holds_its_data(cli):
    result = fluidfit.fit(gum_h3().assign(**{"u(y)": 0.004}), "y = a + b*x")
    again = cli("run", result.report("out") / "study.toml", *QUIET).json
    assert again["coefficients"] == result.to_dict()["coefficients"]


def test_a_result_cannot_be_changed():
    result = fluidfit.fit(gum_h3(), "y = a + b*x")
    with pytest.raises(TypeError):
        result.coefficients["a"] = 1
    with pytest.raises(AttributeError):
        result.statistics.aard = 0


def test_exclusions_are_reported_and_not_fitted(study):
    rules = "[[exclude]]\nreason = 'hot'\nwhere = { T = [460, 480] }\n[[exclude]]\nreason = 'bubble'\nrows = [4]\n"
    found = study(SOURCE + rules).json
    assert found["statistics"]["n"] == 109
    assert [row["reason"] for row in found["excluded"]] == ["bubble", *["hot"] * 11]
    assert found["range"]["T"] == [270, 450]


def test_a_sources_weight_and_uncertainty(study):
    for name, level in (("a", 1.0), ("b", 4.0)):
        pd.DataFrame({"x": [1, 2, 3], "y": level}).to_csv(f"{name}.csv", index=False)
    text = "model = 'y = c'\n[[sources]]\npath = 'a.csv'\n{}\n[[sources]]\npath = 'b.csv'\n{}"
    weighted = study(text.format("weight = 2", "")).json
    assert weighted["coefficients"]["c"]["value"] == pytest.approx((2 * 1 + 4) / 3)
    stated = study(text.format("uncertainty = { y = 1 }", "uncertainty = { y = '100 %' }\ncoverage_factor = 2")).json
    assert stated["coefficients"]["c"]["value"] == pytest.approx((1 + 4 / 4) / (1 + 1 / 4))


def test_the_other_convention_and_other_correlations(study):
    head = "kind = 'compare'\ncorrelation = 'outcalt-2011/methyl-oleate'\n"
    found = study(head + "deviation = { sign = 'calculated-measured', denominator = 'calculated' }\n" + SOURCE).json
    frame = outcalt()
    calculated = fluidfit.load("outcalt-2011/methyl-oleate")(frame["T/K"], frame["p/MPa"] * 1e6)
    assert found["statistics"]["bias"] == pytest.approx(100 * np.mean(1 - frame[RHO] / calculated))
    compared = study(SOURCE + "[[compare]]\ncorrelation = 'outcalt-2011/methyl-oleate'").json
    assert compared["correlations"][0]["statistics"]["aard"] == pytest.approx(0.0112, abs=5e-5)  # as in test_density


def test_forms_side_by_side(study):
    found = study("alternatives = [{ model = 'rho = a + b*T + c*p' }]\n" + SOURCE).json
    tait, plane = found["details"]["Forms side by side"]
    assert tait["AIC"] < plane["AIC"] - 100
    assert plane["free coefficients"] == 3


def test_several_fluids_are_listed_with_their_flags(cli):
    done = cli("fit", OLEATE, LINOLEATE)
    assert done.status == 2
    assert "--fluid 'methyl oleate'" in done.err
    assert "--fluid 'methyl linoleate'" in done.err


def test_a_correlation_of_another_fluid_is_pointed_out(cli):
    found = cli("compare", "outcalt-2011/methyl-oleate", LINOLEATE, *QUIET).json
    assert [warning["code"] for warning in found["warnings"]] == ["different-fluid"]


def test_a_form_for_one_fluid_refuses_a_varying_composition(cli, thermoml):
    done = cli("fit", "10.1016/j.fluid.2007.08.010", "--fluid", "benzene + tetradecane", "--model", "litovitz")
    assert done.status == 2
    assert "composition varies" in done.err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("modle = 'rackett'\n" + SOURCE, "Did you mean 'model'?"),
        (SOURCE + "wieght = 2", "Did you mean 'weight'?"),
        ("model = 'racket'\n" + SOURCE, "Did you mean 'rackett'?"),
        ("fix = { Beta3 = 764 }\n" + SOURCE, "Did you mean 'beta3'?"),
        ("settings = { pref = 1 }\n" + SOURCE, "Did you mean 'p_ref'?"),
        ("fix = { beta3 = nan }\n" + SOURCE, "finite"),
        ("format_version = 2\n" + SOURCE, "Upgrade"),
        ("model = 'rackett'", "sources: this key is required"),
        ("model = ", "not valid TOML"),
        (SOURCE + "coverage_factor = 2", "'uncertainty', which is missing"),
        (SOURCE + "[[compare]]\ncorrelation = 'perkins-2011/methyl-oleate'", "calculates conductivity"),
        (SOURCE + SOURCE, "given twice"),
        (SOURCE + "uncertainty = { density = 0.4 }", "give its unit"),
        (SOURCE + "[[exclude]]\nreason = 'typo'\nrows = [500]", "no point in row 500"),
        (SOURCE + "[[exclude]]\nrows = [5]", "reason"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_study_says_why(study, text, expected):
    done = study(text)
    assert done.status == 2
    assert expected in done.err
    assert expected in done.json["error"]


def test_version_1_of_the_stored_formats_still_opens(cli):
    """Both files were written by fluidfit 0.1.0, for GUM H.3, whose figures these are."""
    with pytest.warns(fluidfit.FluidfitWarning, match="extrapolation"):
        found = fluidfit.load(FORMATS / "fit-1" / "result.json").properties(x=30.0)
    assert (found["y"], found["u_y"]) == pytest.approx((-0.1494, 0.0041), abs=5e-5)
    again = cli("run", FORMATS / "fit-1" / "study.toml", *QUIET).json
    assert again["coefficients"]["y1"]["value"] == pytest.approx(-0.1712, abs=5e-5)


def test_version_1_of_a_result_with_held_coefficients_and_a_gap_opens_whole():
    """Fitted to Outcalt's oleate at 270 K and at 0.5 MPa. Her Table 2 has 915.9 kg/m3 at 270 K and 49.83 MPa."""
    correlation = fluidfit.load(FORMATS / "fit-1-density" / "result.json")
    found = correlation.properties(270.0, 49.83e6)
    assert found["density"] == pytest.approx(915.9, abs=0.2)
    assert found["u_systematic_density"] == pytest.approx(0.81 / 2, rel=0.05)  # her U, at k = 2
    assert correlation.coefficients["D2"].fixed
    with pytest.warns(fluidfit.FluidfitWarning, match="measured only at 270 K"):
        correlation(370.0, 49e6)
