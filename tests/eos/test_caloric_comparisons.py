"""Heat capacities and enthalpies of vaporisation against equations of state."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import fluidfit
from fluidfit import InputError
from tests.properties.test_surface_tension import findings, table

ENTHALPY = "enthalpy_of_vaporisation"
LIPKIND, MILTENBURG = "10.1016/j.tca.2007.02.008", "10.1021/je0499364"
T = np.arange(420.0, 561.0, 20.0)


def enthalpy_by_coolprop(fluid, T):
    return PropsSI("H", "T", T, "Q", 1, fluid) - PropsSI("H", "T", T, "Q", 0, fluid)


@pytest.fixture
def oleate(tmp_path):
    """Synthetic data: CoolProp's values, with the density 0.1 %, cp 2 % and the molar enthalpy 3 % too high."""
    density, cp = (PropsSI(key, "T", T, "P", 1e6, "MethylOleate") for key in "DC")
    molar = enthalpy_by_coolprop("MethylOleate", T) * PropsSI("M", "MethylOleate")
    header = "# fluid: methyl oleate\n# p = 1 MPa\nT/K,rho/(kg/m3)"
    (tmp_path / "density.csv").write_text(table(header, T, 1.001 * density))
    whole = table(f"{header},Cp/(J/(kg K)),dHvap/(J/mol)", T, 1.001 * density, 1.02 * cp, 1.03 * molar)
    (tmp_path / "oleate.csv").write_text(whole)
    return tmp_path / "oleate.csv"


@pytest.mark.parametrize(
    ("name", "fluid"), [("huber-2009/methyl-oleate", "MethylOleate"), ("coolprop/toluene", "Toluene")]
)
def test_eval_gives_coolprops_values(cli, name, fluid):
    cold, supercritical = cli("eval", name, "-T", "500,790", "-p", "5", "--json").json["points"]
    assert cold[ENTHALPY] == pytest.approx(enthalpy_by_coolprop(fluid, 500), rel=1e-7)
    assert cold["cp"] == pytest.approx(PropsSI("C", "T", 500, "P", 5e6, fluid), rel=1e-7)
    assert supercritical[ENTHALPY] is None


@pytest.mark.parametrize("source", ["huber-2009", "coolprop"])
@pytest.mark.parametrize(("name", "factor"), [("cp", 1.02), (ENTHALPY, 1.03)])
def test_compare_finds_a_known_offset(cli, oleate, source, name, factor):
    result = cli("compare", f"{source}/methyl-oleate", oleate, "--property", name, "--json", "--no-report").json
    assert result["statistics"]["bias"] == pytest.approx(100 * (1 - 1 / factor), abs=1e-4)


@pytest.mark.parametrize("name", ["huber-2009/b100-a", "coolprop/R410A"])
def test_a_blend_has_no_enthalpy_of_vaporisation(cli, oleate, name):
    (point,) = cli("eval", name, "-T", "300", "-p", "5", "--json").json["points"]
    assert "cp" in point and ENTHALPY not in point
    assert "is a blend" in cli("compare", name, oleate, "--property", ENTHALPY).err


def test_a_study_takes_them_only_where_it_asks(cli, oleate):
    sources = '[{ path = "oleate.csv" }, { path = "oleate.csv", property = "cp" }]'
    study = f'kind = "comparisons"\n[[comparisons]]\ncorrelation = "huber-2009/methyl-oleate"\nsources = {sources}'
    oleate.with_name("study.toml").write_text(study)
    entries = cli("run", "study.toml", "--json", "--no-report").json["comparisons"]
    assert [entry["property"] for entry in entries] == ["density", "cp"]


def test_a_refit_leaves_them_out_and_can_be_compared_with_them(cli, oleate):
    refit = fluidfit.fit(oleate, "helmholtz")
    assert findings(refit) == findings(fluidfit.fit(oleate.with_name("density.csv"), "helmholtz"))
    with pytest.raises(InputError, match="not to the isobaric heat capacity"):
        fluidfit.fit(fluidfit.read(oleate, property="cp"), "helmholtz")
    refit.report(oleate.with_name("refit"))
    result = cli("compare", "refit", oleate, "--property", ENTHALPY, "--json").json
    assert "unmeasured-property" in [warning["code"] for warning in result["warnings"]]
    assert result["statistics"]["n"] == len(T)


@pytest.mark.parametrize(
    ("doi", "name", "acid", "printed"),
    [
        (LIPKIND, ENTHALPY, "palmitate", "1.8"),
        (LIPKIND, ENTHALPY, "stearate", "1.62"),
        (LIPKIND, ENTHALPY, "oleate", "0.43"),
        (LIPKIND, ENTHALPY, "linoleate", "0.09"),
        (LIPKIND, ENTHALPY, "linolenate", "0.64"),
        (LIPKIND, "vapour_pressure", "linoleate", "87.4"),
        (MILTENBURG, "cp", "palmitate", "1.9"),
    ],
)
def test_the_deviations_are_those_of_hubers_table_7(cli, paper_files, doi, name, acid, printed):
    """Huber et al., Energy Fuels 23 (2009) 3790, Table 7, in percent."""
    result = cli("compare", f"huber-2009/methyl-{acid}", doi, "--property", name, "--json", "--no-report").json
    assert f"{result['statistics']['aard']:.{len(printed.partition('.')[2])}f}" == printed


def test_van_miltenburgs_stearate_against_coolprop(cli, paper_files):
    """Table 7 prints 2.24 %. The deviation is just over 2.245 %, so CoolProp is the reference here."""
    (dataset,) = fluidfit.read(MILTENBURG, fluid="methyl stearate").datasets
    calculated = PropsSI("C", "T", dataset.table["T"], "P", 101325, "MethylStearate")
    result = cli("compare", "huber-2009/methyl-stearate", MILTENBURG, "--json", "--no-report").json
    assert result["statistics"]["aard"] == pytest.approx(100 * np.mean(np.abs(1 - calculated / dataset.table["cp"])))
