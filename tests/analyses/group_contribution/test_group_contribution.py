"""Expected values come from tests/references/group_contribution.py, unless a test names another source."""

from pathlib import Path

import numpy as np
import pytest

import fluidfit
from fluidfit.core.shipped import FITS
from fluidfit.models.conductivity import groups


def ester(acid, T):
    return groups.equation({acid: 1.0}, is_ester=True).evaluate({"T": T})


def test_methyl_oleate():
    oleate = groups.chain("C18:1", is_ester=True)
    Tc, Tb, k_boiling = oleate.constants()
    assert (round(Tc, 1), round(Tb, 1), round(k_boiling, 4)) == (769.3, 601.8, 0.1088)
    assert ester("C18:1", 302.0) == pytest.approx(0.1652, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "is_ester", "molar_mass"),  # from the formulas C19H36O2, C18H34O3 and C19H34O2
    [("C18:1", True, 296.49), ("C18:1-OH", False, 298.46), ("methyl linoleate", True, 294.47)],
)
def test_molar_masses(name, is_ester, molar_mass):
    assert groups.chain(name, is_ester).molar_mass == pytest.approx(molar_mass, abs=0.015)


@pytest.mark.parametrize(("fluid", "methylenes"), [("Isobutane", 0), ("Isopentane", 1)])
def test_the_increment_that_the_paper_lacks_gives_branched_alkanes(fluid, methylenes):
    """The conductivity at the boiling point is CoolProp's."""
    from CoolProp.CoolProp import PropsSI

    increments = {group: values[2] for group, values in groups.GROUPS.items()}
    k_boiling = 3 * increments["CH3"] + methylenes * increments["CH2"] + increments["CH"]
    assert k_boiling == pytest.approx(PropsSI("L", "P", 101325, "Q", 0, fluid), rel=0.02)


def test_the_method_is_six_percent_above_real_esters(thermoml):
    biases = []
    for dataset in fluidfit.read("10.1016/j.jct.2018.06.005", property="conductivity").datasets:
        carbons = {"YRHYCMZPEVDGFQ": 10, "UQDUPQYQJKYHQI": 12, "ZAZKJZBWRNNLDS": 14}.get(
            dataset.compounds[0].inchikey[:14]
        )
        if carbons and len(dataset.compounds) == 1:
            table = dataset.table.take(dataset.table["p"] < 0.2e6)
            biases.append(100 * np.mean(ester(f"C{carbons}:0", table["T"]) / table.measured - 1))
    assert len(biases) == 3
    assert 6.05 <= min(biases) <= max(biases) <= 6.55


def test_the_papers_tables_differ_from_its_method(cli):
    done = cli("run", FITS / "studies" / "lima-neto" / "oils-and-biodiesels.toml", "--json", "--no-report")
    oil, fuel = (entry for entry in done.json["estimates"] if entry["profile"] == "soy")
    assert (round(oil["A"], 3), round(fuel["A"], 4), round(fuel["B"], 5)) == (0.183, 0.1744, 0.00017)
    assert (oil["published"]["A"], fuel["published"]["A"]) == (0.1506, 0.3112)  # Tables 3 and 4
    assert [claim["verdict"] for claim in done.json["claims"]] == ["differs"] * 2 + ["needs data"]


def test_evaluating_table_4_gives_a_warning():
    for oil in groups.PROFILES:
        with pytest.warns(UserWarning, match="about twice"):
            assert fluidfit.load(f"lima-neto/{oil}-biodiesel")(T=300.0) > 0.28


def run_profile(cli, lines, *flags):
    Path("mine.toml").write_text(lines)
    Path("study.toml").write_text('kind = "group-contribution"\nprofiles = ["mine.toml"]\nliquids = ["biodiesel"]')
    return cli("run", "study.toml", "--json", *flags)


def test_a_users_profile_by_mass(cli):
    # These are the molar masses of the two esters, so there is one mole of each.
    done = run_profile(cli, '[mass_fractions]\n"C10:0" = 186.29\n"C18:1" = 296.49', "--out", "out")
    assert "normalised" in {warning["code"] for warning in done.json["warnings"]}
    Path("mine.toml").unlink()
    (point,) = cli("eval", "out/mine-biodiesel.json", "-T", 302, "--json").json["points"]
    halfway = (ester("C10:0", 302.0) + 0.1652) / 2
    assert point["conductivity"] == pytest.approx(halfway, abs=5e-5)


@pytest.mark.parametrize("line", ['"oleic" = 1', '"C6:4" = 1', '"C18:1" = -1', '"C18:1" = 0'])
def test_a_bad_profile_is_named(cli, line):
    done = run_profile(cli, f"[mole_fractions]\n{line}")
    assert done.status == 2 and "mine.toml" in done.err


def test_a_pressure_is_not_ignored_silently(cli):
    assert "pressure-ignored" in cli("eval", "sastri-rao/soy-oil", "-T", 300, "-p", 100, "--json").err
    assert "extrapolation" in cli("eval", "lima-neto/soy-oil", "-T", 300, "-p", 100, "--json").err
