"""Derived quantities and sigma in a report. The data are Outcalt's (2011), or synthetic ones from CoolProp."""

import csv
import json
import shutil
from pathlib import Path

import CoolProp.CoolProp as CoolProp
import numpy as np
import openpyxl
import pytest

import fluidfit
from fluidfit.cli.main import run
from fluidfit.report.result.isentropic import read_isentropic
from tests.data import thermoml_text as xml

T = np.arange(278.15, 344, 5).round(2)
RHO, W = (CoolProp.PropsSI(output, "T", T, "P", 101325, "Toluene") for output in "DA")
KAPPA_S = 1e9 * CoolProp.PropsSI("d(Dmass)/d(P)|Smass", "T", T, "P", 101325, "Toluene") / RHO  # in 1/GPa
ISENTROPIC = "isentropic-compressibility.csv"


def columns(path, *names):
    rows = list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))
    return [np.array([float(row[name] or "nan") for row in rows]) for name in names]


def latex(folder):
    assert run(["export", str(folder / "result.json"), "--to", "latex", "--out", str(folder / "fit.tex")]) == 0
    return (folder / "fit.tex").read_text()


def isentropic(path, property="density", model=None):
    return fluidfit.fit(fluidfit.read(path, property=property), model)._fitted.record.isentropic


def test_sigma_is_the_root_of_the_squared_residuals_over_the_degrees_of_freedom(table_file, tmp_path):
    eta = CoolProp.PropsSI("V", "T", T, "P", 101325, "Toluene")
    path = table_file("eta.csv", {"T/K": T, "eta/(Pa s)": eta})
    squares = np.polyfit(T, eta, 1, full=True)[1][0]  # numpy's own regression
    result, sigma = fluidfit.fit(path, "eta = a + b*T"), np.sqrt(squares / (len(T) - 2))
    assert result.statistics.sigma == result.to_dict()["statistics"]["sigma"] == pytest.approx(sigma)
    folder = result.report(tmp_path / "fit")
    assert f'<td class="number">{1e3 * sigma:.4f}<' in (folder / "report.html").read_text()
    assert rf"standard deviation {1e3 * sigma:.4f} mPa$\cdot$s" in latex(folder)
    header, total, *_ = openpyxl.load_workbook(folder / "report.xlsx")["Statistics"].values
    assert (header[-1], total[-1]) == ("σ/(mPa·s)", pytest.approx(1e3 * sigma))

    assert run(["compare", str(folder / "result.json"), str(path), "--out", str(tmp_path / "compared")]) == 0
    compared = json.loads((tmp_path / "compared" / "result.json").read_text())
    assert compared["statistics"]["sigma"] == pytest.approx(np.sqrt(squares / len(T)))


def test_mixed_properties_have_no_sigma(table_file):
    state = {"T": np.linspace(290, 340, 6), "p": 1e5}
    found = fluidfit.load("huber-2009/methyl-oleate").properties(**state)
    given = {"rho/(kg/m3)": found["density"].round(1), "w/(m/s)": found["speed_of_sound"].round()}
    path = table_file("both.csv", {"fluid": "methyl oleate", "T/K": state["T"], "p/Pa": 1e5, **given})
    assert fluidfit.fit(path, "helmholtz").statistics.sigma is None


def test_the_page_the_workbook_and_latex_have_the_derived_quantities(report, tmp_path):
    found = fluidfit.load(report / "result.json").properties(470.0, 49.97e6)  # the last point
    header, *rows = openpyxl.load_workbook(report / "report.xlsx")["Derived quantities"].values
    assert header[:4] == ("T/K", "p/MPa", "κ_T/GPa⁻¹", "u(κ_T)/GPa⁻¹") and len(rows) == 120
    names = ("isothermal_compressibility", "u_isothermal_compressibility")
    assert rows[-1][:4] == pytest.approx((470, 49.97, *(1e9 * found[name] for name in names)), rel=1e-6)
    cell = f"{rows[-1][2]:.4f}({1e4 * rows[-1][3]:.0f})"
    assert cell in (report / "report.html").read_text()
    text = latex(shutil.copytree(report, tmp_path / "copy"))
    assert f"${cell}$" in text and r"$\kappa_T$/GPa$^{-1}$" in text


def test_a_result_of_the_first_release_gets_its_derived_quantities_and_no_sigma(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("saved-1"), tmp_path / "old")
    text = latex(folder)
    assert "activation energy" in text and "standard deviation" not in text


def test_a_table_with_speeds_of_sound_gives_the_isentropic_compressibility(table_file, tmp_path):
    given = {"T/K": T, "rho/(kg/m3)": RHO.round(2), "w/(m/s)": W, "u(w)/(m/s)": 0.5}
    folder = tmp_path / "out"
    assert run(["fit", str(table_file("dsa.csv", given)), "--property", "density", "--out", str(folder)]) == 0
    kappa, u = columns(folder / ISENTROPIC, "kappa_S/(1/GPa)", "u(kappa_S)/(1/GPa)")
    assert kappa == pytest.approx(KAPPA_S, rel=2e-5)
    assert u == pytest.approx(KAPPA_S * 2 * 0.5 / W, rel=1e-3)  # GUM equation 12; the density adds next to nothing
    assert "Isentropic compressibility (synthetic data)" in latex(folder)
    (folder / "report.html").unlink()
    assert run(["redraw", str(folder)]) == 0
    assert f"{kappa[0]:.5f}({1e5 * u[0]:.0f})" in (folder / "report.html").read_text()


def test_without_a_stated_uncertainty_the_scatter_is_used(table_file):
    w = np.random.default_rng(0).normal(W, 0.3)
    path = table_file("dsa.csv", {"T/K": T, "rho/(kg/m3)": RHO.round(2), "w/(m/s)": w})
    scatter = np.sqrt(np.polyfit(T, w, 3, full=True)[1][0] / (len(T) - 4))
    found = isentropic(path)
    assert 1e9 * found.u["isentropic_compressibility"] == pytest.approx(KAPPA_S * 2 * scatter / W, rel=5e-3)
    # The other way round: the speed of sound is fitted, and the density is the measured one.
    found = isentropic(path, "speed_of_sound", "w = a + b*T + c*T^2")
    assert np.all(
        np.abs(1e9 * found["isentropic_compressibility"] - KAPPA_S) < 3e9 * found.u["isentropic_compressibility"]
    )


def test_a_thermoml_file_gives_the_speeds_of_sound_of_the_same_fluid_inside_the_range(tmp_path):
    def block(fluid, name, T, values):
        rows = (xml.row(xml.state(1, t), xml.value(y)) for t, y in zip(T, values, strict=True))
        return "".join([xml.component(fluid), xml.prop(name), xml.AMBIENT, xml.variable(1), *rows])

    density, sound = block(1, "Mass density, kg/m3", T[:10], RHO[:10].round(2)), "Speed of sound, m/s"
    path = tmp_path / "paper.xml"
    path.write_text(xml.document(density, block(2, sound, T, W + 100), block(1, sound, T, W)))
    found = isentropic(path)
    assert 1e9 * found["isentropic_compressibility"] == pytest.approx(KAPPA_S[:10], rel=2e-5)

    result = fluidfit.fit(fluidfit.read(path, property="density"))
    path.unlink()  # a report can still be written, without that table
    assert not (result.report(tmp_path / "out") / ISENTROPIC).exists()


def test_the_stored_sample_opens_and_a_damaged_file_is_named(tmp_path):
    sample = Path(__file__).parents[1] / "formats" / "isentropic-compressibility-1.csv"
    assert 1e9 * read_isentropic(sample)["isentropic_compressibility"] == pytest.approx(KAPPA_S[:3], rel=1e-3)
    (tmp_path / ISENTROPIC).write_bytes(sample.read_bytes()[:-40])
    with pytest.raises(fluidfit.InputError, match=ISENTROPIC):
        read_isentropic(tmp_path / ISENTROPIC)
