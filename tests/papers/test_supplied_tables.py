"""The folder into which a user puts the tables that cannot be shipped."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq, least_squares

from fluidfit.papers import shipped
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
    assert "soy-oil.csv" in claim_with(done, "Brock")["reason"]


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
        re.findall(r"`([a-z0-9-]+)[`/.]", (Path(__file__).parents[2] / "docs/regenerate.md").read_text("utf-8"))
    )
    assert {part for table in listed for part in table.removeprefix("supplied:").split("/")} <= manual
