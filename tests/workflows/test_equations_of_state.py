"""Equations of state as a user meets them: loading, evaluating, comparing, and a fuel's file."""

from pathlib import Path

import numpy as np
import pytest
from CoolProp import __version__ as coolprop_version
from CoolProp.CoolProp import PropsSI

import fluidfit
from fluidfit.core.shipped import DATASETS
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of, values_of

FORMATS = Path(__file__).parents[1] / "formats"


def codes(run):
    return [warning["code"] for warning in run.json["warnings"]]


def test_eval_gives_every_property(cli):
    (point,) = cli("eval", "huber-2009/methyl-oleate", "-T", 450, "-p", 1, "--json").json["points"]
    for name, output in {"density": "D", "cp": "C", "cv": "O", "speed_of_sound": "A"}.items():
        assert point[name] == pytest.approx(PropsSI(output, "T", 450, "P", 1e6, "MethylOleate"), rel=1e-8)
    for name in ("isothermal_compressibility", "isobaric_expansivity"):
        output = name.replace("expansivity", "expansion_coefficient")
        assert point[name] == pytest.approx(PropsSI(output, "T", 450, "P", 1e6, "MethylOleate"), rel=1e-8)
    assert point["vapour_pressure"] == pytest.approx(PropsSI("P", "T", 450, "Q", 0, "MethylOleate"), rel=1e-8)
    assert point["saturated_vapour_density"] == pytest.approx(PropsSI("D", "T", 450, "Q", 1, "MethylOleate"), rel=1e-8)
    assert point["boiling_point"] == pytest.approx(PropsSI("T", "P", 1e6, "Q", 0, "MethylOleate"), rel=1e-8)


@pytest.mark.parametrize(
    ("name", "state", "status", "expected"),
    [
        ("methyl-oleate", ["-T", 450, "-p", 0.0001, "--phase", "liquid"], 0, ["metastable"]),
        ("methyl-oleate", ["-T", 300, "-p", 10, "--phase", "gas"], 1, ["impossible-phase", "undefined"]),
        ("methyl-stearate", ["-T", 280, "-p", 0.1], 0, ["extrapolation"]),
        ("b100-a", ["-T", 614.48, "-p", 0.082], 1, ["two-phase", "undefined"]),
    ],
)
def test_a_state_outside_the_stable_or_valid_range_gives_a_warning(cli, name, state, status, expected):
    run = cli("eval", f"huber-2009/{name}", *state, "--json")
    assert (run.status, codes(run)) == (status, expected)


@pytest.mark.parametrize(("acid", "aard"), [("oleate", 0.193), ("linoleate", 0.271)])
def test_outcalts_points_against_the_equations(cli, acid, aard):
    """The expected values here and in the next two tests come from tests/references/equations_of_state.py."""
    data = DATASETS / "outcalt-2011" / f"methyl-{acid}.csv"
    result = cli("compare", f"huber-2009/methyl-{acid}", data, "--json", "--no-report").json
    assert result["statistics"]["aard"] == pytest.approx(aard, abs=5e-4)
    assert result["equation_of_state"] == {"name": f"huber-2009/methyl-{acid}", "version": "1"}


@pytest.mark.parametrize(
    ("acid", "aards"),
    [
        ("palmitate", (0.051, 0.035)),
        ("stearate", (0.014, 0.069)),
        ("oleate", (0.016, 0.024)),
        ("linoleate", (0.023, 0.038)),
        ("linolenate", (0.032, 0.048)),
    ],
)
def test_otts_points_against_the_equations(cli, thermoml, acid, aards):
    for name, aard in zip(("density", "speed_of_sound"), aards, strict=True):
        flags = ("--property", name, "--json", "--no-report")
        run = cli("compare", f"huber-2009/methyl-{acid}", thermoml / "10.1021/je8003854.xml", *flags)
        assert run.json["statistics"]["aard"] == pytest.approx(aard, abs=5e-4)


@pytest.mark.parametrize(("sample", "largest"), [("a", (0.46, 0.30)), ("b", (0.55, 0.25))])
def test_the_papers_fuels_against_the_mixture_model(cli, sample, largest):
    for name, deviation in zip(("density", "speed_of_sound"), largest, strict=True):
        flags = ("--property", name, "--json", "--no-report")
        run = cli("compare", f"huber-2009/b100-{sample}", DATASETS / f"huber-2009/b100-{sample}.csv", *flags)
        assert run.json["statistics"]["max"] == pytest.approx(deviation, abs=5e-3)


def test_the_printed_temperature_of_the_last_row_is_a_misprint():
    sound = fluidfit.load("huber-2009/b100-a").properties([333.15, 338.15], 83e3)["speed_of_sound"]
    printed, corrected = 100 * np.abs(1 - sound / 1257.19)  # Table 3
    assert printed == pytest.approx(1.0, abs=0.05)
    assert corrected < 0.4


@pytest.mark.parametrize(
    ("header", "output"),
    [("rho/(kg/m3)", "D"), ("w/(m/s)", "A"), ("eta/(Pa s)", "V"), ("conductivity/(W/(m K))", "L")],
)
def test_compare_with_a_fluid_of_coolprop(cli, header, output):
    rows = [f"{T},{p},{PropsSI(output, 'T', T, 'P', p, 'Toluene') / 0.99!r}" for T, p in ((300, 1e5), (400, 2e7))]
    Path("data.csv").write_text("\n".join([f"T/K,p/Pa,{header}", *rows]))
    result = cli("compare", "coolprop/toluene", "data.csv", "--json", "--no-report").json
    assert result["statistics"]["bias"] == pytest.approx(1.0, abs=1e-6)
    assert result["equation_of_state"] == {"name": "coolprop/toluene", "version": coolprop_version}


@pytest.mark.parametrize(("header", "output"), [("rho/(kg/m3)", "D"), ("eta/(Pa s)", "V")])
def test_liquid_points_beyond_the_boiling_point_need_their_phase(cli, header, output):
    rows = [f"{T},0.1,{PropsSI(output, 'T', T, 'Q', 0, 'Toluene')}" for T in (300, 380, 385, 390)]
    text, flags = "\n".join([f"T/K,p/MPa,{header}", *rows]), ("coolprop/toluene", "data.csv", "--json", "--no-report")
    Path("data.csv").write_text(text)
    (warning,) = cli("compare", *flags).json["warnings"]
    assert warning["code"] == "wrong-phase"
    assert all(part in warning["message"] for part in ("2 of 4", "row 4", "row 5", "# phase: liquid"))
    Path("data.csv").write_text(f"# phase: liquid\n{text}")
    stated = cli("compare", *flags)
    assert codes(stated) == ["metastable"]
    assert stated.json["statistics"]["max"] < 0.2


def test_a_property_that_coolprop_lacks_is_refused(cli):
    Path("data.csv").write_text("T/K,p/MPa,eta/(mPa s)\n300,0.1,0.3\n")
    run = cli("compare", "coolprop/acetone", "data.csv")
    assert run.status == 2
    assert "no viscosity for acetone" in run.err


def test_saturated_points_are_taken_at_the_vapour_pressure():
    r134a = fluidfit.load("coolprop/R134a")
    table = Table({"T": np.array([360.0, 360.0]), "p": np.full(2, 101325.0)})
    table = table.with_labels(property="density", phase=["liquid", "gas"], saturated=True)
    np.testing.assert_allclose(form_of(r134a).calculate({}, table), PropsSI("D", "T", 360, "Q", [0, 1], "R134a"), 1e-7)


@pytest.mark.parametrize("name", ["coolprop/toluene", "huber-2009/b100-a", "huber-2009/methyl-oleate"])
def test_derivatives_by_T_and_p_agree_with_expansivity_and_compressibility(name):
    correlation = fluidfit.load(name)
    table = Table({"T": np.array([350.0]), "p": np.array([5e6])}).with_labels(property="density")
    density, slopes = form_of(correlation).derivatives(values_of(correlation), table, ["T", "p"])
    known = correlation.properties(350.0, 5e6)
    expected = [-known["isobaric_expansivity"], known["isothermal_compressibility"]]
    assert slopes[0] / density == pytest.approx(expected, rel=1e-6, abs=0)


def fuel(text):
    """Write a fuel's file, and return the arguments that evaluate it."""
    Path("fuel.toml").write_text(text)
    return ("eval", "fuel.toml", "-T", 298.15, "-p", 0.083, "--json")


def test_version_1_of_a_fuels_file_opens():
    """The file holds the paper's sample A. The expected value comes from tests/references/equations_of_state.py."""
    assert fluidfit.load(FORMATS / "fuel-1.toml")(298.15, 83e3) == pytest.approx(874.618, abs=5e-4)


def test_mass_percentages_are_converted(cli):
    # 270.45066 g of palmitate and 296.48794 g of oleate are one mole of each.
    by_mass = cli(*fuel('[mass_fractions]\npalmitate = 47.70369\n"18:1" = 52.29631\n"C18:3" = 0'))
    by_mole = cli(*fuel('[mole_fractions]\n"C16:0" = 0.5\n"C18:1" = 0.5'))
    assert codes(by_mass) == []
    assert by_mass.json["points"][0] == pytest.approx(by_mole.json["points"][0], rel=1e-6)


def test_only_the_natural_isomers_count_as_the_models_esters(cli):
    natural = '"C18:1n9c" = 30\n"C18:2 cis" = 60\n"C18:3 (n-3)" = 8'
    (warning,) = cli(*fuel(f'[mole_fractions]\n{natural}\n"C18:1 trans" = 1\n"C18:3 n-6" = 1')).json["warnings"]
    assert "lacks C18:1 trans (1 %), C18:3 n-6 (1 %)." in warning["message"]


def test_a_little_of_another_ester_is_left_out_with_a_warning(cli):
    run = cli(*fuel('[mole_fractions]\n"C18:1" = 96\n"C20:1" = 2\n"methyl myristate" = 1'))
    assert codes(run) == ["missing-esters", "normalised"]
    assert "C20:1 (2 %), methyl myristate (1 %)" in run.json["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[mass_fractions]\n"C12:0" = 45\n"C18:1" = 55', "lacks C12:0 (45 %)"),
        ('[mole_fractions]\n"C18:1" = 0.5\n"C18:2" = 0.3', "sum to 0.8"),
        ('[mole_fractions]\n"C18:1" = 0.5\n"methyl oleate" = 0.5', "given twice"),
        ('[mole_fractions]\n"methyl oleat" = 1', "Did you mean 'methyl oleate'"),
        ('[mole_fractions]\n"ethyl oleate" = 0.01\n"C18:1" = 0.99', "only the methyl esters"),
        ('[mole_fractions]\n"C18:1" = 1.1\n"C18:2" = -0.1', "C18:2"),
        ('[mole_fractions]\n"C18:1" = nan', "C18:1"),
        ('[mole_fractions]\n"C18:1" = 1\n[mass_fractions]\n"C18:1" = 1', "one table"),
        ('[mole_fraction]\n"C18:1" = 1', "mole_fractions"),
        ('format_version = 2\n[mole_fractions]\n"C18:1" = 1', "format_version"),
    ],
)
def test_a_bad_composition_is_refused(cli, text, message):
    run = cli(*fuel(text))
    assert run.status == 2
    assert "fuel.toml" in run.err
    assert message in " ".join(run.err.split())


def test_compare_names_the_properties_that_it_left_out(cli):
    flags = ("huber-2009/b100-a", DATASETS / "huber-2009/b100-a.csv", "--json", "--no-report")
    (left,) = [w for w in cli("compare", *flags).json["warnings"] if w["code"] == "other-properties"]
    assert "speed_of_sound" in left["message"]
    assert "other-properties" not in cli("compare", *flags, "--property", "density").out
