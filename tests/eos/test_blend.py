"""The mixture model for blends of the five esters."""

from contextlib import suppress

import numpy as np
import pytest
from CoolProp import CoolProp

from fluidfit.eos import esters

NAMES = ["C16:0", "C18:0", "C18:1", "C18:2", "C18:3"]
# Table 1 of Huber et al. (2009).
A = esters.blend(dict(zip(NAMES, [0.139, 0.087, 0.302, 0.380, 0.090], strict=True)))
B = esters.blend(dict(zip(NAMES, [0.147, 0.121, 0.353, 0.310, 0.066], strict=True)))


def test_density_speed_of_sound_and_bubble_points_of_the_papers_samples():
    """The expected values come from tests/references/equations_of_state.py."""
    density = A.density(298.15, 83e3)
    assert density == pytest.approx(874.618, abs=5e-4)
    assert A.properties(298.15, density, ["speed_of_sound"])["speed_of_sound"] == pytest.approx(1392.15, abs=5e-3)
    assert [A.boiling_point(83.2e3), B.boiling_point(83.5e3)] == pytest.approx([614.48, 614.30], abs=5e-3)


def test_cold_fuel_is_a_liquid():
    """A solver can find a false root of 249 kg/m3 here. The paper's Table 2 has 893.23, and it claims 0.6 %."""
    assert A.density(278.15, 83e3) == pytest.approx(893.23, rel=0.006)


def test_a_blend_of_one_ester_is_that_ester():
    blend, pure = esters.blend({"C18:1": 1.0}), esters.named("methyl oleate")
    T = np.array([260.0, 400.0, 600.0, 770.0])
    np.testing.assert_allclose(blend.saturation(T), pure.saturation(T), rtol=1e-9)
    ours, theirs = (eos.properties(T, eos.density(T, 1e5), pure.known) for eos in (blend, pure))
    for name in pure.known:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-7, err_msg=name)


def test_bubble_and_dew_points_agree_with_coolprop():
    """With its linear mixing rule, CoolProp's mixture is the paper's."""
    blend = esters.blend({"C16:0": 0.4, "C18:0": 0.6})
    with suppress(ValueError):  # the pair is already there
        CoolProp.apply_simple_mixing_rule("112-39-0", "112-61-8", "linear")
    state = CoolProp.AbstractState("HEOS", "MethylPalmitate&MethylStearate")
    state.set_mole_fractions([0.4, 0.6])
    lines = []
    for quality in (0, 1):
        state.update(CoolProp.QT_INPUTS, quality, 620.0)
        lines.append(state.p())
    bubble, dew = lines
    # CoolProp's mixtures use today's gas constant, which is 1.1e-6 below the paper's.
    assert blend.saturation(620.0).p == pytest.approx(bubble, rel=3e-6)
    gas, *between, liquid = blend.density(620.0, [0.9999 * dew, 1.0001 * dew, 0.9999 * bubble, 1.0001 * bubble])
    assert gas < 10 < 600 < liquid
    assert np.isnan(between).all()
    assert blend.density(620.0, 0.9999 * bubble, "liquid") == pytest.approx(liquid, rel=1e-6)


def test_an_ideal_gas_blend_has_the_entropy_of_mixing():
    blend, parts = esters.blend({"C16:0": 0.5, "C18:0": 0.5}), [esters.named(name) for name in NAMES[:2]]
    mixed, *pure = (
        eos.constants.molar_mass * eos.properties(700, eos.density(700, 1e-3), ["entropy"])["entropy"]
        for eos in (blend, *parts)
    )
    assert mixed - np.mean(pure) == pytest.approx(8.314472 * np.log(2), rel=1e-6)


def test_the_bubble_line_is_found_over_the_whole_range_for_any_blend():
    T = np.linspace(250, 740, 15)
    for fractions in np.random.default_rng(0).dirichlet([0.4] * 5, 6):
        p = esters.blend(dict(zip(NAMES, fractions, strict=True))).saturation(T).p
        assert (np.diff(p) > 0).all()
