"""The forms for binary mixtures, against calculations that are written out here, and what their reports hold."""

import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import fluidfit
from tests.samples import codes, values
from tests.workflows.mixtures import made_up as m
from tests.workflows.mixtures.made_up import FLUID, M1, M2, frame, saved

SILVA = "10.1021/je800940j"
ETA = "eta/(mPa s)"
pytestmark = pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")


def fitted(data, model=None, fluid=FLUID, **options):
    return fluidfit.fit(fluidfit.read(data, fluid=fluid, property=options.pop("property", None)), model, **options)


def noisy(seed=0, **keywords):
    table = frame(**keywords)
    table["rho/(kg/m3)"] += np.random.default_rng(seed).normal(0, 0.01, len(table))
    return table


def isotherms(result):
    return result.to_dict()["mixture"]["isotherms"]


def test_the_coefficients_are_found_again():
    found = values(fitted(frame()))
    expected = {"A00": 2.3, "A01": 0.004, "A10": -0.5, "A11": 0, "a0": 862, "a1": -0.93, "b0": 774, "b1": -0.95}
    assert found == pytest.approx(expected, abs=1e-6)


def test_exchanging_the_components_changes_no_value():
    table = noisy()
    one, other = fitted(table), fitted(table.assign(x1=1 - table["x1"]), fluid="cyclohexane + toluene")
    first, second = one.correlation.properties(T=301, x1=0.2), other.correlation.properties(T=301, x1=0.8)
    for name, value in first.items():
        assert second[name.translate(str.maketrans("12", "21"))] == pytest.approx(value, rel=1e-5), name
    assert values(other)["A10"] == pytest.approx(-values(one)["A10"])  # an odd term changes its sign


def test_partial_molar_volumes_and_gibbs_duhem():
    correlation, x1, step = fitted(frame()).correlation, np.array([0.1, 0.45, 0.8]), 1e-6
    found, above, below = (correlation.properties(T=300, x1=x1 + shift) for shift in (0, step, -step))
    slopes = [(above[name] - below[name]) / (2 * step) for name in ("partial_molar_volume_1", "partial_molar_volume_2")]
    assert x1 * slopes[0] == pytest.approx(-(1 - x1) * slopes[1], rel=1e-5)
    # The definition: the change of the total volume when a little of component 1 is added to one mole.
    added = ((1 + step) * m.volume(300, (x1 + step) / (1 + step)) - m.volume(300, x1)) / step
    assert 1e6 * found["partial_molar_volume_1"] == pytest.approx(added, abs=1e-4)
    # At infinite dilution, V1 - V1* = A0 - A1, and V2 - V2* = A0 + A1.
    limits = [1e6 * found[f"partial_molar_volume_{i}_at_infinite_dilution"][0] for i in (1, 2)]
    assert limits == pytest.approx([m.volume(300, 1) + 2.3074 + 0.5, m.volume(300, 0) + 2.3074 - 0.5], abs=1e-4)


def test_an_isotherms_coefficients_against_a_plain_regression():
    table = noisy(1, temperatures=[298.15])
    x1, rho = table["x1"].to_numpy(), table["rho/(kg/m3)"].to_numpy()
    excess = 1e3 * ((x1 * M1 + (1 - x1) * M2) / rho - x1 * M1 / rho[-1] - (1 - x1) * M2 / rho[0])[1:-1]
    x1 = x1[1:-1]
    fits = [np.linalg.lstsq(np.vander(2 * x1 - 1, n, True) * (x1 - x1**2)[:, None], excess) for n in (1, 2, 3)]
    squares = [fit[1][0] for fit in fits]
    assert (
        stats.f.sf((squares[0] / squares[1] - 1) * 5, 1, 5) < 0.05 < stats.f.sf((squares[1] / squares[2] - 1) * 4, 1, 4)
    )
    (entry,) = isotherms(fitted(table))
    assert [each["value"] for each in entry["coefficients"].values()] == pytest.approx(fits[1][0])
    assert 1e6 * entry["sigma"] == pytest.approx(np.sqrt(squares[1] / 5))


def test_the_uncertainty_includes_the_error_of_each_samples_composition():
    random, misses, stated = np.random.default_rng(1), [], []
    for seed in range(20):
        table = noisy(seed)
        table["x1"] += np.tile([0, *random.normal(0, 1e-3, 7), 0], 4)
        found = fitted(table, settings={"terms": 2, "degree": 1}).correlation.properties(T=300, x1=0.5)
        misses.append(1e6 * found["excess_volume"] - m.excess(300, 0.5))
        stated.append(1e6 * found["u_excess_volume"])
    assert 0.5 < np.std(misses) / np.mean(stated) < 1.4  # it is about 2 if the four isotherms count as independent


def test_a_mixture_under_pressure():
    T, x1 = (np.tile(column, 4) for column in m.states())
    p = np.repeat([0.1, 10, 25, 40], 36)
    result = fitted(pd.DataFrame({"T/K": T, "p/MPa": p, "x1": x1, "rho/(kg/m3)": m.density(T, x1, p)}))
    found = result.correlation.properties(T=303, p=18e6, x1=0.3)
    assert 1e6 * found["excess_volume"] == pytest.approx(m.excess(303, 0.3, 18), abs=1e-5)
    assert len(isotherms(result)) == 16 and not result.to_dict()["covariance"].get("repeated_rows")


@pytest.mark.parametrize("options", [{"loss": "huber"}, {"method": "odr"}, {"cross_validate": True}])
def test_the_other_ways_to_fit(options):
    table = noisy().assign(**{"u(rho)/(kg/m3)": 0.01, "u(x1)": 1e-4})
    found = fitted(table, **options).correlation.properties(T=300, x1=0.5)
    assert 1e6 * found["excess_volume"] == pytest.approx(m.excess(300, 0.5), abs=3e-3)


@pytest.mark.parametrize(
    ("heading", "name", "scale"),
    [
        ("VE/(cm3/mol)", "excess_volume", 1e-6),
        ("excess molar enthalpy (kJ/mol)", "excess_enthalpy", 1e3),
        ("Δη/(mPa s)", "viscosity_deviation", 1e-3),
    ],
)
def test_an_excess_property_is_fitted_as_it_is(heading, name, scale):
    T, x1 = m.states(fractions=m.FRACTIONS[1:-1])
    result = fluidfit.fit(pd.DataFrame({"T/K": T, "x1": x1, heading: -m.excess(T, x1).round(4)}))
    assert result.correlation.properties(T=300, x1=0.3)[name] == pytest.approx(-scale * m.excess(300, 0.3), rel=1e-4)
    assert result.statistics.aard is None and result.statistics.sigma < 5e-5 * scale
    assert "%" not in result._repr_html_().partition("Deviations by source")[2].partition("</table>")[0]


def test_a_formula_still_takes_an_excess_volume_in_the_files_unit():
    T, x1 = m.states([298.15])
    result = fluidfit.fit(pd.DataFrame({"T/K": T, "x1": x1, "VE/(cm3/mol)": 2 * x1 * (1 - x1)}), "VE = A*x1*(1 - x1)")
    assert values(result) == pytest.approx({"A": 2})


def test_another_property_gets_its_deviation_from_the_mean():
    T, x1 = m.states()
    sound = 1250 + 60 * x1 - 4 * (T - 298) - 80 * x1 * (1 - x1)
    found = fluidfit.fit(pd.DataFrame({"T/K": T, "x1": x1, "w/(m/s)": sound})).correlation.properties(T=300, x1=0.5)
    assert found["speed_of_sound_deviation"] == pytest.approx(-20)


def mcallister(T, x1):
    """Return the kinematic viscosity in mm2/s, by equation and symbols of McAllister (1960)."""
    x2, r, tau = 1 - x1, M2 / M1, 298.15 / T - 1
    nu1, nu2, nu12, nu21 = (nu * np.exp(3 * tau) for nu in (0.64, 1.15, 0.66, 0.75))
    ln = x1**3 * np.log(nu1) + 3 * x1**2 * x2 * np.log(nu12) + 3 * x1 * x2**2 * np.log(nu21) + x2**3 * np.log(nu2)
    ln += 3 * x1**2 * x2 * np.log((2 + r) / 3) + 3 * x1 * x2**2 * np.log((1 + 2 * r) / 3) + x2**3 * np.log(r)
    return np.exp(ln) / (x1 + x2 * r)


def viscosities():
    table = frame()
    return table.assign(**{ETA: mcallister(table["T/K"], table["x1"]) * table["rho/(kg/m3)"] / 1e3})


def test_mcallister_takes_the_densities_beside_the_viscosities():
    result = fitted(viscosities(), "mcallister")
    assert {name: each["value"] for name, each in isotherms(result)[1]["coefficients"].items()} == pytest.approx(
        {"nu12": 0.66, "nu21": 0.75}, rel=1e-5
    )
    found = result.correlation.properties(T=303, x1=0.3)
    assert found["kinematic_viscosity"] == pytest.approx(1e-6 * mcallister(303, 0.3), rel=2e-5)
    assert found["viscosity"] == pytest.approx(found["kinematic_viscosity"] * m.density(303, 0.3))
    alone = fitted(viscosities().drop(columns="rho/(kg/m3)"), "mcallister")
    assert any("no densities" in note for note in alone.to_dict()["notes"])


def test_viscosities_far_apart_are_fitted_by_their_logarithm():
    T, x1 = m.states()
    eta = np.exp(7 * x1 + x1 * (1 - x1) * (3 - 2 * (2 * x1 - 1) + (2 * x1 - 1) ** 2) + 2000 / T - 6.7)
    result = fluidfit.fit(pd.DataFrame({"T/K": T, "x1": x1, ETA: eta}))
    assert result.model == "grunberg-nissan"
    assert [values(result)[name] for name in ("G0", "G1", "G2")] == pytest.approx([3, -2, 1])


def test_a_result_is_stored_evaluated_and_exported(cli, tmp_path):
    saved(viscosities(), tmp_path / "a.csv", FLUID)
    Path("r.json").write_text(cli("fit", "a.csv", "--model", "mcallister", "--json", "--no-report").out, "utf-8")
    Path("a.csv").unlink()
    expected = 1e-6 * mcallister(303, 0.3) * m.density(303, 0.3)
    (point,) = cli("eval", "r.json", "-T", "303", "--at", "x1=0.3", "--json").json["points"]
    assert point["viscosity"] == pytest.approx(expected, rel=2e-5)
    assert "Write 30 % as 0.3" in cli("eval", "r.json", "-T", "303", "--at", "x1=30").err
    assert cli("export", "r.json", "--to", "python", "--out", "r.py").status == 0
    assert runpy.run_path("r.py")["viscosity"](303, 0.3) == pytest.approx(expected, rel=2e-5)


def test_the_report_has_the_tables_and_the_figure_of_a_paper(cli, tmp_path):
    saved(noisy(), tmp_path / "a.csv", FLUID)
    assert cli("fit", "a.csv", "--out", "r").status == 0
    assert Path("r/figures/excess.pdf").is_file()
    rows = list(openpyxl.load_workbook("r/report.xlsx")["Excess property"].values)[1:]
    assert [row[4] for row in rows] == pytest.approx(m.excess(*m.states()), abs=6e-3)
    assert cli("export", "r/result.json", "--to", "latex", "--out", "r.tex").status == 0
    latex = Path("r.tex").read_text("utf-8")
    assert "Coefficients of each isotherm" in latex and r"$V^\mathrm{E}$" in latex and "U+" not in latex


def test_version_1_of_a_mixtures_result_opens():
    stored = fluidfit.load(Path(__file__).parents[2] / "formats" / "fit-1-mixture" / "result.json")
    assert stored(T=303, x1=0.3) == pytest.approx(1e-6 * mcallister(303, 0.3) * m.density(303, 0.3), rel=2e-5)


def test_toluene_and_cyclohexane(thermoml):
    """The figures are from an independent calculation with the data of Silva et al. (2009), by least squares in ln η.

    Their AARDs count the 45 mixtures.
    """
    data = fluidfit.read(SILVA, block=5)
    entries = isotherms(fluidfit.fit(data, "grunberg-nissan"))
    assert [round(entries[index]["coefficients"]["G"]["value"], 2) for index in (0, -1)] == [-0.82, -0.45]
    assert np.mean([entry["aard"] for entry in entries]) == pytest.approx(1.13, abs=0.005)
    one_G = fluidfit.fit(data, "grunberg-nissan", settings={"degree": 0})
    assert one_G.statistics.aard * 55 / 45 == pytest.approx(2.41, abs=0.03)
    side_by_side = fluidfit.fit(data).to_dict()["details"]["Forms side by side"]
    assert [row["model"] for row in side_by_side] == ["redlich-kister", "grunberg-nissan", "mcallister"]


@pytest.mark.parametrize(("block", "pure_blocks", "within"), [(6, (4, 2), 1e-4), (5, (3, 1), 1e-3)])
def test_the_ends_are_the_pure_liquids(thermoml, block, pure_blocks, within):
    result = fluidfit.fit(fluidfit.read(SILVA, block=block))
    for x1, number in zip((1, 0), pure_blocks, strict=True):
        (pure,) = fluidfit.read(SILVA, block=number).datasets
        found = result.correlation.properties(T=pure.table["T"], x1=x1)
        assert found[pure.property] == pytest.approx(pure.table[pure.property], rel=within)
        assert not found[result.to_dict()["mixture"]["excess_property"]].any()
    assert codes(result) <= {"assumed-coverage", "poor-fit"}
