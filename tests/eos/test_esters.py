"""The five equations, against CoolProp's independent implementation of them and against printed values."""

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI

from fluidfit.eos import esters, sensitivity
from fluidfit.eos.helmholtz import HelmholtzEquation

ACIDS = ["palmitate", "stearate", "oleate", "linoleate", "linolenate"]
OUTPUTS = {"cp": "C", "cv": "O", "speed_of_sound": "A", "drho_dp": "d(D)/d(P)|T", "drho_dT": "d(D)/d(T)|P"}


@pytest.fixture(params=ACIDS)
def ester(request):
    return esters.named(f"methyl {request.param}"), f"Methyl{request.param.title()}"


@pytest.mark.parametrize("region", ["liquid", "vapour", "supercritical"])
def test_single_phase_states_agree_with_coolprop(ester, region):
    equation, name = ester
    c, random = equation.constants, np.random.default_rng(1)
    if region == "supercritical":
        T, p = random.uniform(c.Tc + 0.1, 1000, 200), np.exp(random.uniform(np.log(c.pc), np.log(50e6), 200))
    elif region == "liquid":
        T = random.uniform(c.T_min, c.Tc - 0.1, 200)
        p = np.exp(random.uniform(np.log(1.01 * PropsSI("P", "T", np.maximum(T, 350), "Q", 0, name)), np.log(50e6)))
    else:
        T = random.uniform(320, c.Tc - 0.1, 200)
        p = PropsSI("P", "T", T, "Q", 1, name) * random.uniform(0.01, 0.99, 200)
    density = equation.density(T, p)
    np.testing.assert_allclose(density, PropsSI("D", "T", T, "P", p, name), rtol=1e-8)
    found = equation.properties(T, density, [*OUTPUTS, "enthalpy", "entropy"])
    for ours, theirs in OUTPUTS.items():
        np.testing.assert_allclose(found[ours], PropsSI(theirs, "T", T, "P", p, name), rtol=1e-8, err_msg=ours)
    # As differences, since CoolProp's versions differ in their reference state.
    for ours, theirs, size in (("enthalpy", "H", 1e6), ("entropy", "S", 1e3)):
        np.testing.assert_allclose(
            np.diff(found[ours]), np.diff(PropsSI(theirs, "T", T, "P", p, name)), atol=1e-8 * size
        )


def test_saturation_agrees_with_coolprop(ester):
    equation, name = ester
    T = np.random.default_rng(2).uniform(400, equation.constants.Tc - 0.01, 300)
    for ours, output, quality in zip(equation.saturation(T), "PDD", (1, 0, 1), strict=True):
        np.testing.assert_allclose(ours, PropsSI(output, "T", T, "Q", quality, name), rtol=1e-8)
    np.testing.assert_allclose(equation.boiling_point(PropsSI("P", "T", T, "Q", 1, name)), T, rtol=1e-8)


def test_cold_saturation_is_an_equilibrium_of_coolprops_equation(ester):
    """CoolProp's tabulated vapour pressure has an error of about 1e-7 Pa, which matters below 400 K.

    Its equation of state has no such error, so this test checks the conditions of equilibrium with that equation.
    """
    equation, name = ester
    state = CoolProp.AbstractState("HEOS", name)
    state.specify_phase(CoolProp.iphase_gas)
    for T in np.linspace(equation.constants.T_min, 400, 12):
        p, liquid, vapour = equation.saturation(T)
        state.update(CoolProp.DmassT_INPUTS, liquid, T)
        gibbs = state.gibbsmolar()
        assert state.p() == pytest.approx(p, abs=1e-2)  # 1e-11 of the liquid's bulk modulus
        state.update(CoolProp.DmassT_INPUTS, vapour, T)
        assert state.p() == pytest.approx(p, rel=1e-8, abs=0)
        # An error of 1e-8 in the vapour pressure would show as 1e-8 RT.
        assert abs(state.gibbsmolar() - gibbs) < 1e-8 * 8.314 * T


@pytest.mark.parametrize(
    ("acid", "densities"),
    [("oleate", [0.00792667, 764.716, 787.080]), ("linoleate", [0.00787223, 778.176, 799.160])],
)
def test_densities_of_perkins_and_huber_2011_table_3(acid, densities):
    found = esters.named(f"methyl {acid}").density(450, [100, 1e6, 20e6])
    assert (np.abs(found - densities) <= [1e-8, 5e-4, 5e-4]).all()  # 0.007926665 is printed as ...667


def test_boiling_points_at_the_pressures_of_table_4():
    """The expected values come from tests/references/equations_of_state.py."""
    pressures = [82.82e3, 82.76e3, 83.62e3, 83.42e3, 82.87e3]
    found = [float(esters.named(f"methyl {a}").boiling_point(p)) for a, p in zip(ACIDS, pressures, strict=True)]
    assert found == pytest.approx([592.78, 619.84, 617.65, 619.05, 620.05], abs=0.005)


def test_enthalpy_and_entropy_are_zero_for_the_normally_boiling_liquid(ester):
    equation, _ = ester
    T = equation.boiling_point(101325)
    found = equation.properties(T, equation.density(T, 101325, "liquid"), ["enthalpy", "entropy"])
    assert list(found.values()) == pytest.approx([0, 0], abs=1e-5)


@pytest.mark.parametrize("phase", ["liquid", "gas"])
def test_a_stated_phase_gives_its_own_branch_or_nothing(ester, phase):
    """The expected branch comes from a scan of each isotherm, from the phase's extreme density to the spinodal."""
    equation, _ = ester
    c = equation.constants
    scan = c.rhoc * np.concatenate([np.geomspace(1e-12, 0.1, 1500), np.linspace(0.101, 5, 2500)])
    scan = scan[::-1] if phase == "liquid" else scan
    for T in c.Tc * np.array([0.42, 0.55, 0.7, 0.85, 0.95, 0.995]):
        curve = equation.properties(T, scan, ["p", "drho_dp"])
        end = np.argmax(curve["drho_dp"] <= 0) - 1
        limit, p = curve["p"][end], np.concatenate([np.geomspace(1, 50e6, 120), -np.geomspace(1e4, 3e8, 30)])
        p = p[np.abs(p / limit - 1) > 0.02]
        found = equation.density(T, p, phase)
        reachable = p > limit if phase == "liquid" else (p > 0) & (p < limit)
        assert (np.isfinite(found) == reachable).all()
        assert (found[reachable] > scan[end] if phase == "liquid" else found[reachable] < scan[end]).all()
        np.testing.assert_allclose(equation.properties(T, found, ["p"])["p"][reachable], p[reachable], 1e-8, 1e-3)


def test_the_stable_phase_changes_exactly_at_the_vapour_pressure(ester):
    equation, _ = ester
    T = np.linspace(equation.constants.T_min, equation.constants.Tc - 1, 40)
    p, liquid, vapour = equation.saturation(T)
    np.testing.assert_allclose(equation.density(T, p * (1 + 1e-9)), liquid, rtol=1e-6)
    np.testing.assert_allclose(equation.density(T, p * (1 - 1e-9)), vapour, rtol=1e-6)


def test_every_state_near_the_critical_point_has_a_stable_root(ester):
    equation, _ = ester
    random = np.random.default_rng(3)
    T, p = (
        centre * (1 + random.normal(size=3000) * 10 ** random.uniform(-9, -2, 3000))
        for centre in (equation.constants.Tc, equation.constants.pc)
    )
    found = equation.properties(T, equation.density(T, p), ["p", "drho_dp"])
    np.testing.assert_allclose(found["p"], p, rtol=1e-10)
    assert (found["drho_dp"] > 0).all()


def test_impossible_states_have_no_answer():
    oleate = esters.named("methyl oleate")
    T, p = [np.nan, -5, 0, 50, 300, 300, 900, 900], [1e5, 1e5, 1e5, 1e5, np.inf, -1e5, 0, 1e5]
    assert np.isnan(oleate.density(T, p, [""] * 7 + ["liquid"])).all()
    assert np.isnan(oleate.saturation([783, 50, np.nan, -1]).p).all()
    assert np.isnan(oleate.boiling_point([2e6, 0, -1, np.nan])).all()
    assert oleate.density([], []).shape == (0,)


@pytest.mark.parametrize("name", ["density", "speed_of_sound", "vapour_pressure", "cp", "enthalpy_of_vaporisation"])
def test_sensitivities_are_those_of_finite_differences(name):
    oleate = esters.named("methyl oleate")
    T, p = np.array([300.0, 450.0, 700.0]), np.array([1e6, 30e6, 1e5])

    def calculated(x):
        equation = HelmholtzEquation("", "", oleate.parameters, oleate.terms.N + x[:13])
        return sensitivity.with_derivatives(name, equation, T + x[13], equation.density(T + x[13], p + x[14]))

    steps = np.diag([1e-7] * 13 + [1e-3, 10.0])
    numeric = np.transpose([(calculated(s)[0] - calculated(-s)[0]) / (2 * s.sum()) for s in steps])
    value, exact = calculated(np.zeros(15))
    assert (np.abs(exact - numeric) <= 1e-5 * np.abs(numeric) + 1e-12 * value[:, None] / steps.sum(axis=0)).all()
