import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from fluidfit import InputError
from fluidfit.eos import lookup
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import critical_temperature, fluids, identify


@pytest.mark.parametrize(
    ("compound", "name"),
    [
        ("Methyl Oleate", "huber-2009/methyl-oleate"),
        ("n-Dodecane", "coolprop/dodecane"),
        ("R-134a", "coolprop/r134a"),
        ("R1234ze(E)", "coolprop/r1234ze-e"),
        ("108-88-3", "coolprop/toluene"),
        (Compound("tolune", inchikey="YXFVVABEGXRONW-UHFFFAOYSA-N"), "coolprop/toluene"),
        (Compound("sample 7", cas="112-63-0"), "huber-2009/methyl-linoleate"),
        (Compound("oxidane", synonyms=("water",)), "coolprop/water"),
        # CoolProp's key for linolenate, whose stereo part is not ThermoML's.
        (Compound("linolenate", inchikey="DVWSXZIHSUZZKJ-YSTUJMKBSA-N"), "huber-2009/methyl-linolenate"),
        # The trans isomer has oleate's skeleton, and is another fluid.
        (Compound("methyl elaidate", inchikey="QYDYPVFESGNLHU-ZHACJKMWSA-N"), None),
        (Compound("toluene", inchikey="AAAAAAAAAAAAAA-UHFFFAOYSA-N"), None),
        ("soy biodiesel", None),
        ("", None),
        (None, None),
    ],
)
def test_fluids_are_matched_by_key_number_or_name(compound, name):
    assert getattr(lookup.find(compound), "name", None) == name


def test_the_table_of_fluids_agrees_with_coolprop():
    for fluid in fluids("coolprop"):
        for spelling in (fluid.key, fluid.name, *fluid.aliases, fluid.equation.partition("/")[2]):
            assert identify(spelling, "coolprop") == fluid
        assert fluid.cas in ("", get_fluid_param_string(fluid.key, "CAS"))
        assert critical_temperature(fluid.key) == pytest.approx(PropsSI("Tcrit", fluid.key), abs=0.006)


@pytest.mark.parametrize(("name", "hint"), [("coolprop/tolune", "'toluene'"), ("coolprop/zzz", "CAS number")])
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(InputError, match=hint):
        lookup.named(name)


def test_a_record_finds_its_equation_and_warns_of_another_version():
    toluene = lookup.named("toluene")
    assert lookup.recorded(toluene.record) is toluene
    assert lookup.version_notices(toluene.record) == []
    assert [n.code for n in lookup.version_notices({**toluene.record, "version": "6.4"})] == ["equation-version"]


def test_the_esters_never_import_coolprop():
    program = (
        "import sys, fluidfit; from fluidfit.eos.lookup import find;"
        "fluidfit.load('huber-2009/b100-a').properties(300, 1e5); find('toluene').record;"
        "sys.exit('CoolProp' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize("name", ["Toluene", "Water", "R125", "CarbonDioxide", "n-Propane"])
def test_coolprops_densities_are_those_of_its_own_flash(name):
    equation, random = lookup.named(f"coolprop/{name}"), np.random.default_rng(0)
    c = equation.constants
    T, p = random.uniform(1.2 * c.T_min, 1.4 * c.Tc, 100), 10 ** random.uniform(3, 7.5, 100)
    np.testing.assert_allclose(equation.density(T, p), PropsSI("D", "T", T, "P", p, name), rtol=1e-7)


def test_a_liquid_just_below_its_vapour_pressure_stays_liquid():
    r125 = lookup.named("R125")
    p, liquid, vapour = map(float, r125.saturation(331.0))
    assert r125.density(331.0, 0.999 * p, ["liquid", ""]) == pytest.approx([liquid, vapour], rel=0.01)
    assert np.isnan(r125.density(331.0, 1e5, "liquid"))


def test_a_property_that_coolprop_lacks_is_nan():
    acetone = lookup.named("acetone")
    found = acetone.properties(300, 790, ["viscosity", "cp"])
    assert "viscosity" not in acetone.known
    assert np.isnan(found["viscosity"])
    assert found["cp"] == pytest.approx(PropsSI("C", "T", 300, "D", 790, "Acetone"))
