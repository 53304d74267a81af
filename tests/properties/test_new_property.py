"""One record is enough to add a property. All the numbers here are made up."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fluidfit
from tests.conftest import Run
from tests.data import thermoml_text as x

T = [280, 290, 300, 310, 320, 330, 340]
IMBALANCE = [-3.02, -1.97, -1.01, 0.0, 0.98, 2.03, 2.99]  # kJ/kg; one value is exactly zero
DENSITY = [890.1, 882.7, 875.6, 868.2, 861.0, 853.5, 846.3]
FORMULA = "imbalance = a + b*T"


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def block(name, values, conditions=""):
    rows = "".join(x.row(x.state(1, t), x.value(value)) for t, value in zip(T, values, strict=True))
    return x.component() + x.prop(name) + conditions + x.variable(1) + rows


FILES = {
    "new.csv": table("T/K,xi/(kJ/kg)", T, IMBALANCE),
    "new.xml": x.document(block("Made-up imbalance, kJ/kg", IMBALANCE)),
    "density.csv": table("T/K,rho/(kg/m3),Druck/bar,Masse/g", T, DENSITY, [1] * 7, range(7)),
    "both.csv": table("T/K,rho/(kg/m3),imbalance/(kJ/kg)", T, DENSITY, IMBALANCE),
    "both.xml": x.document(
        block("Made-up imbalance, kJ/kg", IMBALANCE), block("Mass density, kg/m3", DENSITY, x.AMBIENT)
    ),
}
BUDGET = 'measurand = "imbalance"\nvalue = 1\nunit = "kJ/kg"\nk = 2\ninputs = { calibration = { u = 0.05 } }'
COMMANDS = {
    "help": ["show", "--help"],
    **{f"show {name}": ["show", name, "--json"] for name in FILES},
    **{f"fit {name}": ["fit", name, "--json", "--no-report"] for name in ("density.csv", "both.csv", "both.xml")},
    "formula new.csv": ["fit", "new.csv", "--model", FORMULA, "--json", "--out", "report"],
    "formula new.xml": ["fit", "new.xml", "--model", FORMULA, "--json", "--no-report"],
    "budget": ["budget", "budget.toml", "--data", "new.csv", "--json", "--out", "budget"],
    "eval": ["eval", "report/result.json", "--at", "T=285", "--json"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new-property")
    for name, content in FILES.items():
        (folder / name).write_text(content)
    (folder / "budget.toml").write_text(BUDGET)
    return folder


@pytest.fixture(scope="module")
def runs(folder):
    """Run all the commands in one process that knows the made-up property."""
    done = subprocess.run(
        [sys.executable, "-W", "error", Path(__file__).with_name("with_made_up_property.py")],
        input=json.dumps(list(COMMANDS.values())),
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(Path(fluidfit.__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return {name: Run(*result) for name, result in zip(COMMANDS, json.loads(done.stdout), strict=True)}


def result_of(run):
    assert run.status == 0, run.err
    return run.json


def test_the_help_lists_it(runs):
    assert "imbalance" in runs["help"].out


@pytest.mark.parametrize("name", ["new.csv", "new.xml"])
def test_it_is_read_with_all_its_signs_and_with_no_pressure(runs, name):
    shown = result_of(runs[f"show {name}"])
    (dataset,) = shown["datasets"]
    assert (dataset["property"], dataset["n"], list(dataset["columns"])) == ("imbalance", 7, ["T", "imbalance"])
    column = dataset["columns"]["imbalance"]
    assert (column["unit"], column["min"], column["max"]) == ("J/kg", pytest.approx(-3020), pytest.approx(2990))
    assert shown["warnings"] == shown["skipped"] == []


@pytest.mark.parametrize("name", ["new.csv", "new.xml"])
def test_a_formula_fits_its_absolute_deviations(runs, name):
    result = result_of(runs[f"formula {name}"])
    b, a = np.polyfit(T, np.array(IMBALANCE) * 1e3, 1)  # numpy's unweighted least squares is the reference
    assert [result["coefficients"][key]["value"] for key in "ab"] == pytest.approx([a, b], rel=1e-6)
    assert result["warnings"] == []


def test_a_negative_value_is_evaluated_without_a_warning(runs):
    result = result_of(runs["eval"])
    expected = np.polyval(np.polyfit(T, np.array(IMBALANCE) * 1e3, 1), 285)
    assert result["points"][0]["imbalance"] == pytest.approx(expected, rel=1e-6)
    assert result["warnings"] == []


def test_its_report_is_written(runs, folder):
    assert runs["formula new.csv"].status == 0
    assert "kJ·kg⁻¹" in (folder / "report" / "report.html").read_text(encoding="utf-8")
    assert list((folder / "report" / "figures").glob("*.png"))


def test_a_budget_is_drawn_through_a_value_of_zero(runs, folder):
    assert result_of(runs["budget"])["sweep"]["largest"]["U"] == pytest.approx(2 * 0.05)
    assert (folder / "budget" / "figures" / "sweep.png").is_file()


@pytest.mark.parametrize("command", ["show density.csv", "fit density.csv"])
def test_an_unrelated_file_gives_the_same_result_as_without_the_record(runs, cli, tmp_path, command):
    (tmp_path / "density.csv").write_text(FILES["density.csv"])
    assert result_of(runs[command]) == result_of(cli(*COMMANDS[command]))


@pytest.mark.parametrize("name", ["both.csv", "both.xml"])
def test_a_fit_still_takes_the_density_and_names_the_new_property(runs, cli, tmp_path, name):
    (tmp_path / name).write_text(FILES[name])
    before, after = result_of(cli(*COMMANDS[f"fit {name}"])), result_of(runs[f"fit {name}"])
    (added,) = [warning for warning in after["warnings"] if warning not in before["warnings"]]
    assert added["code"] == "other-properties" and "imbalance" in added["message"]
    assert {**after, "warnings": []} == {**before, "warnings": []}
    assert [d["property"] for d in result_of(runs[f"show {name}"])["datasets"]] == ["density", "imbalance"]
