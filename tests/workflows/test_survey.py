import csv
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import fluidfit
from benchmarks._scripts import reference_sets
from fluidfit.core.notices import Notice
from fluidfit.models.forms.rackett_tait import RackettTait
from fluidfit.workflows.survey import journal
from fluidfit.workflows.survey.sets import survey_file
from tests.samples import OLEATE, RHO, outcalt
from tests.workflows.test_one_phase import propane


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "data"
    (folder / "below").mkdir(parents=True)
    shutil.copy(OLEATE, folder / "oleate.csv")
    with_outlier = outcalt("linoleate")
    with_outlier.loc[50, RHO] += 5
    with_outlier.to_excel(folder / "below" / "outlier.xlsx", index=False)
    outcalt()[:11].to_csv(folder / "isotherm.csv", index=False)
    (folder / "broken.xml").write_text("<DataReport><Cita")
    return folder


def test_each_set_is_fitted_as_by_the_fit_command_and_a_bad_file_does_not_stop_the_survey(cli, folder):
    assert cli("survey", folder, "--out", folder / "out").status == 0
    found = pd.read_csv(folder / "out" / "survey.csv").set_index("file")
    statuses = {"below/outlier.xlsx": "ok", "broken.xml": "unreadable", "isotherm.csv": "skipped", "oleate.csv": "ok"}
    assert found.status.to_dict() == statuses
    alone = fluidfit.fit(OLEATE)
    assert found.rms["oleate.csv"] == pytest.approx(alone.statistics.rms, rel=1e-9)
    coefficients = pd.read_csv(folder / "out" / "coefficients.csv").set_index(["file", "name"]).value
    assert coefficients["oleate.csv", "C"] == pytest.approx(alone.coefficients["C"].value)
    assert "row 52" in (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert cli("survey", folder, "--out", folder / "out", "--json").json["files"] == 4  # its own output is not read


def test_an_unknown_property_is_refused(cli, folder):
    refused = cli("survey", folder, "--property", "colour")
    assert refused.status == 2
    assert "Unknown property 'colour'" in refused.err


def survey_of(cli, tables, *flags):
    """Return the survey's rows for these synthetic tables, by file and property."""
    Path("made").mkdir(exist_ok=True)
    for name, table in tables.items():
        Path("made", f"{name}.csv").write_text(f"# synthetic: a test\n{pd.DataFrame(table).to_csv(index=False)}")
    rows = cli("survey", "made", "--json", "--no-report", *flags).json["sets"]
    return {(Path(row["file"]).stem, row["property"]): row for row in rows}


def test_a_fit_that_does_not_describe_its_data_is_not_ok(cli):
    table = outcalt()
    table.loc[::2, RHO] *= 1.06  # two liquids in one table: each point is about 3 % from any smooth surface
    row = survey_of(cli, {"two": table})["two", "density"]
    assert row["status"] == "poor-fit" and row["rms"] == pytest.approx(3, abs=0.2)
    assert "the limit is 2 %" in row["message"]


def test_points_that_are_not_liquid_are_counted_and_a_set_without_liquid_is_skipped(cli):
    mixed, is_liquid = propane([260, 280, 300, 320, 380], [0.2, 3, 5, 8, 12, 20])
    hot, _ = propane([380, 400, 420], [1, 3, 5, 8])
    rows = survey_of(cli, {"mixed": mixed.assign(fluid="propane"), "hot": hot.assign(fluid="propane")})
    fitted = rows["mixed", "density"]
    assert (fitted["status"], fitted["n"], fitted["excluded"]) == ("ok", is_liquid.sum(), (~is_liquid).sum())
    assert "not liquid" in fitted["message"]
    assert rows["hot", "density"]["status"] == "skipped"


def test_a_gas_is_skipped_only_where_the_form_is_for_a_liquid(cli):
    Path("gas").mkdir()
    T = pd.Series(range(300, 400, 10))
    for name, column in {RHO: 350 / T, "eta/(mPa s)": 6e-5 * T, "lambda/(W/(m K))": 8e-5 * T}.items():
        table = pd.DataFrame({"T/K": T, "phase": "gas", name: column}).to_csv(index=False)
        Path("gas", f"{name[:3]}.csv").write_text(f"# synthetic: a test\n{table}")
    found = cli("survey", "gas", "--json", "--no-report").json
    statuses = {row["property"]: row["status"] for row in found["sets"]}
    assert statuses == {"density": "skipped", "viscosity": "skipped", "conductivity": "ok"}
    (warning,) = found["warnings"]
    assert warning["code"] == "synthetic-data" and "lam.csv" in warning["message"]


@pytest.mark.parametrize(
    ("codes", "status"),
    [
        (["sharp-bend"], "ok"),
        (["poor-fit", "unphysical"], "unphysical"),
        (["not-converged", "unphysical"], "not-converged"),
    ],
)
def test_the_status_is_the_first_warning_that_is_a_failure(monkeypatch, codes, status):
    monkeypatch.setattr(RackettTait, "health", lambda *_: [Notice(code, "Made by a test.") for code in codes])
    _, (entry,) = survey_file(OLEATE, "oleate.csv", ["density"])
    assert entry["status"] == status


def test_a_killed_survey_resumes_and_gives_the_same_files(cli, folder):
    for number in range(20):
        shutil.copy(OLEATE, folder / f"copy-{number}.csv")
    cli("survey", folder, "--out", "whole")
    command = [sys.executable, "-m", "fluidfit", "survey", str(folder), "--out", "killed"]
    log = Path("killed", journal.NAME)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (log.exists() and log.read_bytes().count(b"\n") > 5):
            time.sleep(0.005)
        process.kill()
    with log.open("a") as file:
        file.write('\n["oleate.csv", "cut sh')
    assert 5 <= cli("survey", folder, "--out", "killed", "--json").json["resumed"] < 24
    for name in ("survey.csv", "coefficients.csv"):
        assert Path("killed", name).read_bytes() == Path("whole", name).read_bytes()


def test_a_file_that_changed_since_the_interruption_is_fitted_again(tmp_path):
    journal.Journal(tmp_path, {"a.csv": "old", "b.csv": "same"}).add("a.csv", [])
    journal.Journal(tmp_path, {"a.csv": "old", "b.csv": "same"}).add("b.csv", [])
    assert list(journal.Journal(tmp_path, {"a.csv": "new", "b.csv": "same"}).done) == ["b.csv"]


def test_the_archives_sets_reach_the_best_known_fits(cli, thermoml, reference_data):
    """Each best known fit is the best of five starts. tests/references/survey.py calculates them independently."""
    cli("survey", reference_data / "thermoml", "--property", "density,viscosity", "--out", "out")
    with Path("out/survey.csv").open(encoding="utf-8") as file:
        found = {(row["doi"], row["block"], row["property"]): row for row in csv.DictReader(file)}
    pairs = [(found[best["doi"], best["block"], best["property"]], best) for best in reference_sets()]
    is_good = [ours["status"] == "ok" and float(ours["rms"]) <= 1.05 * float(best["rms"]) for ours, best in pairs]
    assert sum(is_good) >= 392
    assert not [row for row in found.values() if row["status"] in ("failed", "unreadable")]


def test_short_sets_are_fitted_and_other_properties_only_when_they_are_named(cli):
    table = {"T/K": [290, 300, 310], RHO: [870, 861, 851.9], "nD": [1.5, 1.495, 1.49], "w/(m/s)": [1340, 1300, 1260]}
    assert {key[1]: row["status"] for key, row in survey_of(cli, {"short": table}).items()} == {"density": "ok"}
    named = survey_of(cli, {}, "--property", "refractive_index,speed_of_sound")
    assert {key[1]: row["status"] for key, row in named.items()} == {"refractive_index": "ok", "speed_of_sound": "ok"}


def test_with_auto_each_set_is_fitted_as_by_fit_with_auto(cli):
    row = survey_of(cli, {"oleate": outcalt()}, "--model", "auto")["oleate", "density"]
    alone = cli("fit", "made/oleate.csv", "--model", "auto", "--json", "--no-report").json
    assert (row["model"], row["rms"]) == (alone["model"], pytest.approx(alone["statistics"]["rms"], rel=1e-9))
    assert row["rms"] != pytest.approx(survey_of(cli, {})["oleate", "density"]["rms"], rel=1e-6)
