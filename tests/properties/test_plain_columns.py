"""A column may have the name of an added property and still be plain numbers. All numbers are made up.

The stored results were written by release 0.1.0, which did not know the surface tension. numpy's least squares is the
reference for their values.
"""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit

STORED = Path(__file__).parents[1] / "formats" / "fit-1-plain-column"
T, DENSITY, TENSION = np.loadtxt(STORED / "data.csv", delimiter=",", skiprows=2, unpack=True)  # the tension in mN/m
TENSION_AT_305 = np.polyval(np.polyfit(T, TENSION, 1), 305)
DENSITY_AT_30 = np.polyval(np.polyfit(TENSION, DENSITY, 1), 30)


def test_a_stored_result_is_not_taken_for_si(cli):
    (point,) = cli("eval", STORED / "left", "-T", "305", "--json").json["points"]
    assert point["surface_tension"] == pytest.approx(TENSION_AT_305)
    printed = cli("eval", STORED / "left", "-T", "305").out
    assert f"{TENSION_AT_305:.6g}" in printed and "mN" not in printed
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic-data"):
        properties = fluidfit.load(STORED / "left").properties(T=305.0)
    assert list(properties) == ["surface_tension", "u_surface_tension"]


def test_a_stored_input_is_not_converted(cli):
    result = cli("eval", STORED / "right", "--at", "surface_tension=30", "--json").json
    assert (result["points"][0]["surface_tension"], result["points"][0]["density"]) == pytest.approx(
        (30, DENSITY_AT_30)
    )
    assert [warning["code"] for warning in result["warnings"]] == ["synthetic-data"]
    assert "range of 27 to 31 at" in cli("eval", STORED / "right", "--at", "surface_tension=40").out


@pytest.mark.parametrize(("side", "x", "y"), [("left", T, TENSION), ("right", TENSION, DENSITY)])
def test_a_stored_result_is_compared_in_the_unit_of_the_file(cli, side, x, y):
    aard = 100 * np.mean(np.abs(1 - np.polyval(np.polyfit(x, y, 1), x) / y))
    compared = cli("compare", STORED / side, STORED / "data.csv", "--json", "--no-report").json
    assert compared["statistics"]["aard"] == pytest.approx(aard, rel=1e-5)


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_stored_result_is_redrawn_and_exported_with_no_unit(cli, tmp_path, side):
    assert cli("redraw", STORED / side, "--out", "again").status == 0
    page = (tmp_path / "again" / "report.html").read_text(encoding="utf-8")
    assert ">30.1</td>" in page and "mN·m" not in page
    assert cli("export", STORED / side, "--to", "python", "--out", "module.py").status == 0
    assert "N/m" not in (tmp_path / "module.py").read_text(encoding="utf-8")
    module = runpy.run_path("module.py")
    if side == "left":
        assert module["surface_tension"](305.0) == pytest.approx(TENSION_AT_305)
    else:
        assert module["density"](surface_tension=30.0) == pytest.approx(DENSITY_AT_30)


@pytest.mark.parametrize(
    ("columns", "formula"),
    [
        ({"T/K": T, "surface_tension": TENSION}, "surface_tension = a + b*T"),  # no unit
        ({"x": T, "surface_tension/(mN/m)": TENSION}, "surface_tension = a + b*x"),  # no temperature
        ({"surface_tension": T, "y": TENSION}, "y = a + b*surface_tension"),
    ],
)
def test_a_column_that_cannot_be_the_property_is_fitted_as_it_stands(cli, tmp_path, columns, formula):
    result = fluidfit.fit(pd.DataFrame(columns), formula)
    assert [result.coefficients[name].value for name in "ba"] == pytest.approx(np.polyfit(T, TENSION, 1))
    assert [notice.code for notice in result.warnings] == ["assumed-column"]
    result.report(tmp_path / "report")
    again = cli("run", "report/study.toml", "--json", "--no-report").json
    assert again["coefficients"]["a"]["value"] == pytest.approx(result.coefficients["a"].value)


def test_plain_numbers_are_never_set_against_si(cli, tmp_path):
    for name, heading in {"gamma": "gamma/(mN/m)", "sigma": "sigma/(mN/m)", "bare": "surface_tension"}.items():
        pd.DataFrame({"T/K": T, heading: TENSION}).to_csv(tmp_path / f"{name}.csv", index=False)
    assert cli("fit", "gamma.csv", "--model", "gamma = a + b*T", "--out", "gamma").status == 0
    assert "no column of that name" in cli("compare", "gamma", "sigma.csv").err
    assert "the data hold surface_tension" in cli("fit", "gamma.csv", "sigma.csv", "--model", "gamma = a + b*T").err
    assert "Only some of the data" in cli("fit", "bare.csv", "sigma.csv", "--model", "surface_tension = a + b*T").err


def test_a_coefficient_with_the_name_of_a_property_is_warned_of():
    frame = pd.DataFrame({"T/K": T, "rho/(kg/m3)": DENSITY, "sigma/(mN/m)": TENSION})
    assert "doubtful-name" in [notice.code for notice in fluidfit.fit(frame, "rho = surface_tension + b*T").warnings]


def test_a_title_that_mentions_a_property_does_not_count_as_holding_it(cli, tmp_path):
    rows = "\n".join(f"{t},{rho},{rho + 6}" for t, rho in zip(T, DENSITY, strict=True))
    (tmp_path / "grid.csv").write_text(f"Density (kg/m3) for the surface tension study\nT/K,0.1 MPa,10 MPa\n{rows}")
    assert "cannot be read" not in cli("show", "grid.csv").out
