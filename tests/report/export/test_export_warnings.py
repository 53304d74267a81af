"""What must travel with an export, and what an export must leave alone."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import fluidfit
from fluidfit.models.correlation import values_of
from fluidfit.models.expression import parse
from fluidfit.report.render.typeset import _terms
from fluidfit.report.result.check_values import check_values
from tests.samples import OLEATE, RHO, outcalt


def function(cli, correlation, name):
    assert cli("export", correlation, "--to", "python", "--out", "module.py").status == 0
    return runpy.run_path("module.py")[name]


def test_a_module_warns_of_an_estimated_gas(cli):
    conductivity = function(cli, "perkins-2011/methyl-linoleate", "conductivity")
    assert conductivity(450, 20e6) == pytest.approx(0.131867, abs=5e-7)  # Perkins and Huber's Table 3
    with pytest.warns(UserWarning, match="Chung's estimates"):
        conductivity(450, 100)


def test_a_module_has_no_density_under_tension(cli):
    assert np.isnan(function(cli, "huber-2009/methyl-palmitate", "density")(400, -1e4))


def test_a_module_warns_where_there_were_no_data(cli):
    frame = outcalt()
    frame[(frame["T/K"] == 270) | (frame["p/MPa"] < 0.7)].to_csv("data.csv", index=False)
    Path("result.json").write_text(cli("fit", "data.csv", "--json", "--no-report").out)
    density = function(cli, "result.json", "density")
    assert density(270, 49.83e6) == pytest.approx(frame[RHO].max(), rel=1e-3)
    with pytest.warns(UserWarning, match="measured only at 270 K"):
        density(370, 49e6)


def test_a_mixtures_composition_goes_with_its_correlation(cli):
    outcalt().assign(**{"x(benzene)": 0.436}).to_csv("data.csv", index=False)  # a made-up label
    assert "0.436 (the mole fraction of benzene)" in cli("fit", "data.csv", "--out", "out").out
    assert ",0.436," in Path("out/deviations.csv").read_text(encoding="utf-8")
    assert cli("export", "out", "--to", "latex", "--out", "out.tex").status == 0
    assert "0.436 (the mole fraction of benzene)" in Path("out.tex").read_text(encoding="utf-8")
    assert cli("redraw", "out").status == 0


def test_check_values_of_a_vapour_lie_in_the_vapour(thermoml):
    correlation = fluidfit.fit(fluidfit.read("10.1021/je200811n", block=2)).correlation
    checks, (low, high) = check_values(correlation, values_of(correlation)), correlation.range["density"]
    assert len(checks["density"]) == 3
    assert ((checks["density"] > 0.9 * low) & (checks["density"] < high)).all()


def test_a_refusal_names_only_targets_that_work(cli):
    error = cli("export", "huber-2009/b100-a", "--to", "excel").err
    assert ("--to python" in error, "--to coolprop" in error) == (True, False)


@pytest.mark.parametrize("target", ["python", "excel", "latex", "coolprop"])
def test_an_export_replaces_only_an_earlier_one(cli, target):
    arguments = ("export", f"{'huber-2009' if target == 'coolprop' else 'outcalt-2011'}/methyl-oleate", "--to", target)
    assert [cli(*arguments, "--out", "made").status for _ in range(2)] == [0, 0]
    Path("mine.csv").write_bytes(OLEATE.read_bytes())
    Path("mine.json").write_text(json.dumps({"fluidfit": 1}))
    outcalt().to_excel("mine.xlsx")
    for path in Path().glob("mine.*"):
        before = path.read_bytes()
        assert (cli(*arguments, "--out", path).status, path.read_bytes()) == (2, before)


def test_a_number_times_a_fraction_is_no_mixed_number():
    assert _terms(parse("2*(1/3)")) == [r"2\times \dfrac{1}{3}"]
