"""The reference calculations give the numbers that the tests of fluidfit expect, to the same tolerances.

Each heading below names the test files that use the numbers.
"""

import ast
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.references import conductivity, density, equations_of_state, group_contribution, survey, viscosity
from tests.references.measurements import statistics
from tests.references.viscosity import DECANOATES, DODECANE, DODECANOATE, IONIC, OLEATE

LIBRARIES = {"CoolProp", "lxml", "mpmath", "numpy", "pytest", "scipy", "thermoml_io", *sys.stdlib_module_names}


def forbidden_imports(source):
    """Return what the source imports besides libraries and this package. Other test code could import fluidfit too."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names.append("." * node.level + (node.module or ""))
    return [name for name in names if name.split(".")[0] not in LIBRARIES and not name.startswith("tests.references")]


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.rglob("*.py")), ids=lambda path: path.name)
def test_no_reference_imports_fluidfit(path):
    assert forbidden_imports(path.read_text(encoding="utf-8")) == []


def test_a_direct_or_indirect_import_of_fluidfit_would_be_found():
    source = "import numpy, fluidfit.eos\nfrom tests.samples import RHO\ndef f():\n    from fluidfit import fit"
    assert forbidden_imports(source) == ["fluidfit.eos", "tests.samples", "fluidfit"]


# tests/models/test_density.py


@pytest.mark.parametrize(("ester", "largest"), [("linoleate", 0.07), ("oleate", 0.10)])
def test_extrapolation_of_the_isotherms(ester, largest):
    _, extrapolated = density.extrapolate(*density.measured(ester))
    _, printed = density.printed_extrapolation(ester)
    assert np.abs(extrapolated - printed).max() == pytest.approx(largest, abs=0.005)


@pytest.mark.parametrize(
    ("ester", "ambient", "aard", "largest"), [("linoleate", 0.0162, 0.0143, 0.051), ("oleate", 0.0118, 0.0112, 0.032)]
)
def test_published_density_coefficients(ester, ambient, aard, largest):
    betas = density.RACKETT[ester]
    T, printed = density.printed_extrapolation(ester)
    assert statistics(printed, density.rackett(T, *betas)).aard == pytest.approx(ambient, abs=5e-5)
    T, p, measured = density.measured(ester)
    found = statistics(measured, density.tait(T, p, betas, *density.TAIT[ester]))
    assert found.aard == pytest.approx(aard, abs=5e-5)
    assert found.max == pytest.approx(largest, abs=5e-4)


@pytest.mark.parametrize(
    ("ester", "expected"),
    [
        ("linoleate", [(185.7, 6.4), (0.4108, 0.0067), (0.576, 0.017)]),
        ("oleate", [(175.0, 4.4), (0.4016, 0.0049), (0.554, 0.012)]),
    ],
)
def test_rackett_refit(ester, expected):
    betas, uncertainties = density.fit_rackett(*density.printed_extrapolation(ester), density.RACKETT[ester][2])
    for value, u, pair, digit in zip(np.delete(betas, 2), uncertainties, expected, (0.1, 1e-4, 1e-3), strict=True):
        assert (value, u) == pytest.approx(pair, abs=digit / 2)


@pytest.mark.parametrize(
    ("ester", "expected"), [("linoleate", (0.08133, 375.4, -313.4, 69.00)), ("oleate", (0.08257, 385.4, -328.4, 74.28))]
)
def test_tait_refit(ester, expected):
    found = density.fit_tait(*density.measured(ester, nominal_pressures=True), density.RACKETT[ester])
    for ours, value, digit in zip(found, expected, (1e-5, 0.1, 0.1, 0.01), strict=True):
        assert ours == pytest.approx(value, abs=digit / 2)


@pytest.mark.parametrize(
    ("ester", "staged", "distance", "joint"), [("linoleate", 0.0131, 0.027, 0.0133), ("oleate", 0.0103, 0.009, 0.0105)]
)
def test_staged_and_joint_density_refits(ester, staged, distance, joint):
    T, p, measured = density.measured(ester, nominal_pressures=True)
    betas = density.RACKETT[ester]
    in_stages = density.tait(T, p, *density.fit_in_stages(T, p, measured, betas[2]))
    jointly = density.tait(T, p, *density.fit_jointly(T, p, measured, betas[2]))
    published = density.tait(T, p, betas, *density.TAIT[ester])
    assert statistics(measured, in_stages).aard == pytest.approx(staged, abs=5e-5)
    assert statistics(published, in_stages).max == pytest.approx(distance, abs=5e-4)
    assert statistics(measured, jointly).aard == pytest.approx(joint, abs=5e-5)


# tests/eos/, tests/workflows/test_equations_of_state.py and tests/analyses/comparisons/test_comparisons.py


def test_boiling_points_of_the_esters():
    assert equations_of_state.boiling_points() == pytest.approx([592.78, 619.84, 617.65, 619.05, 620.05], abs=0.005)


def test_density_and_speed_of_sound_of_sample_a():
    fuel = equations_of_state.state_at(equations_of_state.sample("a"), 298.15, 83e3)
    assert fuel.density == pytest.approx(874.618, abs=5e-4)
    assert fuel.speed_of_sound == pytest.approx(1392.15, abs=5e-3)


@pytest.mark.parametrize(("letter", "p", "T"), [("a", 83.2e3, 614.48), ("b", 83.5e3, 614.30)])
def test_bubble_points_of_the_samples(letter, p, T):
    assert equations_of_state.bubble_point(equations_of_state.sample(letter), p) == pytest.approx(T, abs=5e-3)


@pytest.mark.parametrize(("ester", "aard"), [("oleate", 0.193), ("linoleate", 0.271)])
def test_outcalts_points_against_the_equations(ester, aard):
    assert equations_of_state.against_outcalt(ester).aard == pytest.approx(aard, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "aards"),
    [("density", [0.051, 0.014, 0.016, 0.023, 0.032]), ("speed_of_sound", [0.035, 0.069, 0.024, 0.038, 0.048])],
)
def test_otts_points_against_the_equations(thermoml, name, aards):
    found = [equations_of_state.against_ott(ester, name).aard for ester in equations_of_state.ESTERS]
    assert found == pytest.approx(aards, abs=5e-4)


@pytest.mark.parametrize(("letter", "largest"), [("a", [0.46, 0.30]), ("b", [0.55, 0.25])])
def test_the_samples_against_the_mixture_model(letter, largest):
    found = [equations_of_state.against_sample(letter, name).max for name in ("density", "speed_of_sound")]
    assert found == pytest.approx(largest, abs=5e-3)


# tests/workflows/test_conductivity_fits.py


@pytest.mark.parametrize(
    ("fluid", "n", "aards"),
    [("R1234ze(E)", 1202, (0.714, 0.547)), ("R1234yf", 790, (0.562, 0.480)), ("R125", 997, (0.760, 0.661))],
)
def test_conductivity_of_the_refrigerants(thermoml, fluid, n, aards):
    published, refit = conductivity.published_and_refit(fluid)
    assert refit.n == n
    assert (published.aard, refit.aard) == pytest.approx(aards, abs=1e-3)


# tests/analyses/group_contribution/test_group_contribution.py


def test_group_contribution_for_methyl_oleate():
    Tc, Tb, k_boiling = group_contribution.constants(18, 1, is_ester=True)
    assert (round(Tc, 1), round(Tb, 1), round(k_boiling, 4)) == (769.3, 601.8, 0.1088)
    assert group_contribution.conductivity(302.0, 18, 1, is_ester=True) == pytest.approx(0.1652, abs=5e-5)


def test_group_contribution_for_soy():
    oil_A, _ = group_contribution.straight_line(group_contribution.SOY, is_ester=False)
    A, B = group_contribution.straight_line(group_contribution.SOY, is_ester=True)
    assert (round(oil_A, 3), round(A, 4), round(B, 5)) == (0.183, 0.1744, 0.00017)


@pytest.mark.parametrize("carbons", [10, 12, 14])
def test_group_contribution_against_real_esters(thermoml, carbons):
    assert 6.05 <= group_contribution.bias(carbons) <= 6.55


# tests/models/test_viscosity_forms.py


@pytest.mark.parametrize(
    ("doi", "block", "n", "aard", "largest", "rms"),
    [
        (DECANOATES, 1, 42, 0.897, 2.38, 1.09255),
        (DECANOATES, 4, 44, 0.814, 3.20, 1.08051),
        (DODECANOATE, 5, 50, 0.707, 2.38, 0.88575),
        (DODECANE, 1, 70, 1.124, 3.89, 1.38996),
        (IONIC, 6, 33, 0.751, 3.12, 0.99741),
    ],
)
def test_joint_viscosity_fits(thermoml, doi, block, n, aard, largest, rms):
    found = viscosity.joint_statistics(doi, block)
    assert found.n == n
    assert found.rms == pytest.approx(rms, abs=0.5e-5)
    assert found.aard == pytest.approx(aard, abs=0.001)
    assert found.max == pytest.approx(largest, abs=0.01)


def test_viscosity_coefficients_of_methyl_decanoate(thermoml):
    expected = (0.23918, 5.5467e7, 9.599, -0.021576, 40.27, 0.17098)
    assert viscosity.fit_jointly(*viscosity.read(DECANOATES, 1)) == pytest.approx(expected, rel=2e-4)


def test_litovitz_on_methyl_oleate(thermoml):
    T, _, measured = viscosity.read(OLEATE, 25)
    found = viscosity.fit_litovitz(T, measured)
    assert found == pytest.approx((0.38339, 7.1172e7), rel=2e-5)
    assert statistics(measured, viscosity.litovitz(T, *found)).aard == pytest.approx(0.741, abs=0.001)


@pytest.mark.parametrize(
    ("doi", "block", "aard"), [(DECANOATES, 1, 0.56), (DECANOATES, 4, 0.54), (DODECANE, 1, 0.87), (IONIC, 6, 0.93)]
)
def test_each_viscosity_isotherm_alone(thermoml, doi, block, aard):
    each_alone, _ = viscosity.fit_in_stages(*viscosity.read(doi, block))
    assert each_alone.aard == pytest.approx(aard, abs=0.005)


def test_straight_lines_through_a_nearly_exponential_isotherm(thermoml):
    _, lines = viscosity.fit_in_stages(*viscosity.read(DODECANE, 6))
    assert (round(lines.aard, 1), round(lines.max)) == (4.8, 27)
    assert viscosity.joint_statistics(DODECANE, 6).aard == pytest.approx(1.46, abs=0.005)


# tests/analyses/blends/test_blends.py


def test_mixing_rules_for_benzene_and_tetradecane(thermoml):
    rules, interaction = viscosity.benzene_and_tetradecane()
    aards = {name: round(figures.aard, 1) for name, figures in rules.items()}
    assert aards == {"kay": 2.9, "grunberg_nissan": 10.0, "grunberg_nissan_fitted": 2.9}
    assert interaction == pytest.approx(0.53, abs=0.005)
    assert rules["kay"].n == 160


# tests/workflows/test_survey.py


def test_every_fortieth_best_known_fit(thermoml, reference_data):
    """All 394 take too long for a test. The docstring of survey.py gives their result."""
    rows = survey.table()[::40]
    assert {row["property"] for row in rows} == {"density", "viscosity"}
    for row in rows:
        found = survey.refit(row)
        assert found.n == int(row["n"]), row
        assert found.rms == pytest.approx(float(row["rms"]), rel=0.01), row
