"""The folder into which a user puts the tables that cannot be shipped."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq, least_squares

from fluidfit.papers import shipped, study_runs
from tests.papers import made_tables as made

PAPERS = ("kansas-dissertation", "perkins-2011", "lima-neto", "huber-2009")


@pytest.fixture(autouse=True)
def no_archive(monkeypatch, tmp_path):
    monkeypatch.delenv("FLUIDFIT_THERMOML", raising=False)
    monkeypatch.delenv("FLUIDFIT_SUPPLIED", raising=False)
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "cache"))


def claim_with(done, words):
    (found,) = [claim for claim in done.json["claims"] if words in claim["claim"]]
    return found


def crossing(first, second, T):
    return brentq(lambda p: first(T, p) - second(T, p), 1, 300)


def test_every_row_that_needs_a_table_is_computed_and_synthetic_tables_earn_no_match(cli, tmp_path):
    made.write_all(tmp_path / "supplied")
    done = cli("reproduce", *PAPERS, "--json", "--no-report")
    assert (done.status, [warning["code"] for warning in done.json["warnings"]]) == (0, ["missing-data"])
    waiting = [c for c in done.json["claims"] if c["verdict"] == "needs data" and "download" not in c["reason"]]
    assert len(waiting) == 27  # the dissertation's 23, two of Perkins and Huber, and one each of the other two papers
    assert all(c["ours"] is None and c["ours_synthetic"] is not None and "synthetic" in c["reason"] for c in waiting)

    T, p = np.meshgrid(made.T_FUEL, made.P_FUEL)
    x = 0.008 * np.array([5, 10, 20, 40, 60, 80])[:, None, None]
    logarithmic = made.biodiesel(T, p) ** x * made.diesel(T, p) ** (1 - x)
    first_diesel = partial(made.diesel, level=0.24)
    scott = {410: 50, 430: 150, 450: 400}
    P = 131e6 / (20_000 * 6894.757)
    expected = {
        "Coconut biodiesel: AARD": approx(0, abs=0.01),
        "Kay's rule": approx(0, abs=0.01),
        "Grunberg-Nissan": approx(100 * np.abs(logarithmic / made.kay(x)(T, p) - 1).mean(), abs=0.01),
        "coconut biodiesel at 283.15": approx(crossing(first_diesel, made.coconut, 283.15), abs=0.1),
        "coconut biodiesel at 373.15": approx(crossing(first_diesel, made.coconut, 373.15), abs=0.1),
        "B0 and B100": approx(crossing(made.diesel, made.biodiesel, 298.15), abs=0.1),
        "Palm blends": approx(100 * np.mean([1 - 1 / (1 + excess) for excess in (0.01, 0.02, 0.06)]), abs=0.01),
        "5 cP piston": approx((1 + 0.3 * P) * (1 + 0.1 * P)),
        "Brock": approx(20, abs=0.01),
        "Methyl oleate: deviation of the measurements": approx(2 * 0.5, rel=0.1),  # the stand-in's noise is 0.5 %
        "Scott": approx(
            100 * np.mean([abs(1 - PropsSI("P", "T", T, "Q", 0, "MethylOleate") / scott[T]) for T in scott])
        ),
    }
    assert {words: claim_with(done, words)["ours_synthetic"] for words in expected} == expected


def test_the_three_cold_points_of_the_diesels_are_fitted_and_not_counted(cli, tmp_path):
    def is_cold(T, p):
        return (T < 280) & (p > 115)

    def fourth(T, p):
        return made.diesel(T, p, 0.27) * (1 + 0.15 * is_cold(T, p))

    made.write_all(tmp_path / "supplied")
    temperatures = (278.15, *made.T_FUEL)
    made.write_fuel(tmp_path / "supplied/kansas-dissertation/diesel-4.csv", fourth, temperatures=temperatures)
    T, p = (axis.ravel() for axis in np.meshgrid(temperatures + 3 * made.T_FUEL, made.P_FUEL[1:]))

    def deviations(x):
        E = x[0] + x[1] * T
        D = E * (x[2] + x[3] * T)
        return ((D + p) / (D + 0.1)) ** E * fourth(T, 0.1) / fourth(T, p) - 1

    fitted = least_squares(deviations, [9, -0.015, 15, 0.15], x_scale="jac").fun
    study = shipped.STUDIES / "kansas-dissertation/appendix-c/normalised-diesels.toml"
    ours = claim_with(cli("run", study, "--json", "--no-report"), "four diesels")["ours_synthetic"]
    assert ours == approx(100 * np.abs(fitted[~is_cold(T, p)]).mean(), rel=1e-3)


def test_one_table_gives_its_own_row_and_figures(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FLUIDFIT_SUPPLIED", str(tmp_path / "elsewhere"))
    (tmp_path / "elsewhere/kansas-dissertation").mkdir(parents=True)
    made.write_fuel(tmp_path / "elsewhere/kansas-dissertation/Used Canola.txt", made.biodiesel)
    done = cli("run", shipped.STUDIES / "kansas-dissertation/appendix-c/used-canola.toml", "--json", "--out", "out")
    assert claim_with(done, "Used-canola")["ours_synthetic"] == approx(0, abs=0.01)
    assert Path("out/figures/residuals.pdf").is_file()
    assert "Used Canola.txt" in Path("out/study.toml").read_text()


def test_a_supplied_table_takes_the_place_of_the_stand_in(cli):
    study = shipped.STUDIES / "perkins-2011/methyl-oleate.toml"
    lines = (made.DATASETS / "synthetic/perkins-2011/methyl-oleate.csv").read_text().splitlines()
    Path("supplied/perkins-2011").mkdir(parents=True)
    Path("supplied/perkins-2011/methyl-oleate.csv").write_text("\n".join(lines[:3] + lines[3::5]))
    assert cli("run", study, "--json", "--no-report").json["statistics"]["n"] == 395 // 5


def test_a_mistyped_name_is_reported(cli):
    Path("supplied/lima-neto").mkdir(parents=True)
    Path("supplied/lima-neto/soya-oil.csv").write_text("")
    Path("supplied/corn-oil.csv").write_text("")
    done = cli("reproduce", "lima-neto", "--no-report")
    assert "soya-oil.csv. Did you mean 'lima-neto/soy-oil'?" in done.out
    assert "corn-oil.csv. Did you mean 'lima-neto/corn-oil'?" in done.out


def test_a_table_that_cannot_be_read_stops_only_its_own_rows(cli):
    Path("supplied/lima-neto").mkdir(parents=True)
    Path("supplied/lima-neto/soy-oil.csv").write_text("T,k\n20,0.17\n30,0.16\n")
    done = cli("reproduce", "lima-neto", "--json", "--no-report")
    assert (done.status, done.json["warnings"][0]["code"]) == (1, "study-failed")
    assert [claim["verdict"] for claim in done.json["claims"]] == ["differs", "differs", "needs data"]
    reason = claim_with(done, "Brock")["reason"]
    assert "soy-oil.csv" in reason and "Correct the file itself" in reason and " --" not in reason


def test_two_files_for_one_table_are_refused(cli):
    Path("supplied/lima-neto").mkdir(parents=True)
    for name in ("soy-oil.csv", "soy-oil.xlsx"):
        Path("supplied/lima-neto", name).write_text("")
    done = cli("reproduce", "lima-neto", "--no-report")
    assert done.status == 2
    assert "are both the table soy-oil" in done.err


def test_the_page_and_the_manual_list_each_table_that_a_study_reads():
    papers = shipped.papers()
    listed = sorted(f"supplied:{name}/{table}" for name, paper in papers.items() for table in paper.supplied)
    assert listed == shipped.supplied_tables(list(papers))
    manual = set(
        re.findall(
            r"`([a-z0-9-]+)[`/.]", (Path(__file__).parents[2] / "docs/tutorials/regenerate.md").read_text("utf-8")
        )
    )
    assert {part for table in listed for part in table.removeprefix("supplied:").split("/")} <= manual


def test_a_folder_that_does_not_exist_is_an_error(cli, monkeypatch):
    monkeypatch.setenv("FLUIDFIT_SUPPLIED", "nosuch")
    done = cli("reproduce", "lima-neto", "--no-report")
    assert done.status == 2 and "FLUIDFIT_SUPPLIED names nosuch" in done.err


def test_the_page_names_missing_and_unreadable_tables_and_forgets_results_of_changed_ones(cli):
    Path("supplied/lima-neto").mkdir(parents=True)
    Path("supplied/lima-neto/soy-oil.csv").write_text(f"{made.LABEL}T/K,k/(W/(m K))\n300,0.17\n310,0.16\n")
    Path("supplied/lima-neto/corn-oil.csv").write_text("T,k\n20,0.17\n30,0.16\n")
    reason = claim_with(cli("reproduce", "lima-neto", "--json"), "Brock")["reason"]
    assert "Not yet supplied: cotton-oil, sunflower-oil." in reason
    page = Path("reports/scorecard.md").read_text("utf-8")
    states = dict(re.findall(r"\| (\w+)-oil \|.*\| ([a-z ]+) \|", page))
    assert states == {"soy": "supplied", "cotton": "missing", "corn": "cannot be read", "sunflower": "missing"}
    assert "Tables that you have supplied: 2 of 4" in page
    assert study_runs.stored("lima-neto", Path("reports"))
    Path("supplied/lima-neto/soy-oil.csv").write_text("changed")
    assert not study_runs.stored("lima-neto", Path("reports"))


def test_the_crossover_uses_litovitzs_ambient_viscosity_and_one_isotherm(cli, tmp_path):
    """Only the ambient point at 373.15 K is raised, so eta0 at 298.15 K moves only if Litovitz's equation gives it."""

    def raised(T, p):
        return made.diesel(T, p) * (1 + 0.03 * (T > 370) * (p < 1))

    made.write_all(tmp_path / "supplied")
    made.write_fuel(tmp_path / "supplied/kansas-dissertation/diesel-2.csv", raised)
    T, p = np.array(made.T_FUEL), made.P_FUEL
    A, B = least_squares(lambda x: x[0] * np.exp(1e7 * x[1] / T**3) / raised(T, 0.1) - 1, [0.25, 7]).x

    def isotherm(x, p):
        return A * np.exp(1e7 * B / 298.15**3) * ((x[0] + p) / (x[0] + 0.1)) ** x[1]

    x = least_squares(lambda x: isotherm(x, p) / raised(298.15, p) - 1, [260, 4.5], x_scale="jac").x
    expected = crossing(lambda T, p: isotherm(x, p), made.biodiesel, 298.15)
    done = cli(
        "run", shipped.STUDIES / "kansas-dissertation/appendix-c/crossover-blends-298-k.toml", "--json", "--no-report"
    )
    assert claim_with(done, "B0 and B100")["ours_synthetic"] == approx(expected, abs=0.1)
    fitted = done.json["components"][0]["fit"]["coefficients"]
    assert [fitted[name]["value"] for name in ("eta0", "D", "E")] == approx([isotherm(x, 0.1), *x], rel=1e-4)
    assert len(done.json["left_out"]) == 3 * 4 * 19  # three fuels, four other isotherms, all but the ambient point


def test_a_crossover_that_is_not_found_says_so_and_a_grid_counts_each_point_left_out(cli):
    Path("supplied/kansas-dissertation").mkdir(parents=True)
    for name, level in (("diesel-1", 0.2), ("coconut", 0.3)):
        rows = [",".join(map(str, [p, *made.diesel(np.array(made.T_FUEL), p, level)])) for p in made.P_FUEL]
        header = f"{made.LABEL}Viscosity (mPa s)\np/MPa,{','.join(f'{T} K' for T in made.T_FUEL)}"
        Path(f"supplied/kansas-dissertation/{name}.csv").write_text("\n".join([header, *rows]))
    done = cli(
        "run", shipped.STUDIES / "kansas-dissertation/appendix-c/crossover-coconut-283-k.toml", "--json", "--no-report"
    )
    assert "none up to 131 MPa" in done.json["claims"][0]["reason"]
    assert len(done.json["left_out"]) == 2 * 4 * 20  # two fuels, four other isotherms
