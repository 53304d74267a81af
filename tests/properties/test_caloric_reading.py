"""Heat capacities and enthalpies of vaporisation are read, and disturb no other job. All numbers are made up."""

import numpy as np
import pytest

import fluidfit
from fluidfit import InputError
from fluidfit.data.readers.thermoml import may_hold
from tests.data import thermoml_text as x
from tests.properties.test_surface_tension import DENSITY, DENSITY_BLOCK, IN_SI, T, block, findings, table

ENTHALPY = "enthalpy_of_vaporisation"
# kg/mol, from the atomic weights 12.011 of carbon and 1.008 of hydrogen, which hold to about 5e-5.
TOLUENE, BENZENE, WEIGHTS = (7 * 12.011 + 8 * 1.008) / 1e3, 6 * (12.011 + 1.008) / 1e3, 1e-4
MOLAR_CP = np.array([152.1, 154.8, 157.7, 160.6, 163.6, 166.7, 169.9])  # J/(mol K)
MOLAR_ENTHALPY = np.array([39.1, 38.5, 37.9, 37.3, 36.7, 36.1, 35.5])  # kJ/mol
SPECIFIC_CP = np.array([1.65, 1.68, 1.71, 1.74, 1.78, 1.81, 1.84])  # kJ/(kg K)
CP_NAME = "Molar heat capacity at constant pressure, J/K/mol"
ENTHALPY_NAME = "Molar enthalpy of vaporization or sublimation, kJ/mol"
COMPOUNDS = [
    x.substance(1, "alpha-ane", extra=x.tag("sFormulaMolec", "C7H8")),
    x.substance(2, "beta-ane", extra=x.tag("sFormulaMolec", "C6H6")),
]


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="data.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write_file


@pytest.fixture
def xml(write):
    return lambda *blocks, compounds=COMPOUNDS: write(x.document(*blocks, compounds=compounds), "data.xml")


def caloric_block(name=CP_NAME, values=MOLAR_CP, phase="Liquid", conditions=x.AMBIENT):
    rows = "".join(x.row(x.state(1, t), x.value(value)) for t, value in zip(T, values, strict=True))
    return x.component() + x.prop(name, phase=phase) + conditions + x.variable(1) + rows


def enthalpy_block(phase, *coexisting, extra=""):
    return caloric_block(ENTHALPY_NAME, MOLAR_ENTHALPY, phase, x.phases(*coexisting) + extra)


HALF_BENZENE = x.component(2) + x.constraint("Mole fraction", 0.5, of=x.compound(2))


@pytest.mark.parametrize(
    ("heading", "values", "name", "factor"),
    [
        ("Cp,m/(J K-1 mol-1)", MOLAR_CP, "cp", 1 / TOLUENE),
        ("Molar heat capacity (J/mol/K)", MOLAR_CP, "cp", 1 / TOLUENE),
        ("Cp (l, J/mol*K)", MOLAR_CP, "cp", 1 / TOLUENE),
        ("Cp sat/(kJ/(kmol K))", MOLAR_CP, "cp", 1 / TOLUENE),
        ("cp [kJ/kg/K]", SPECIFIC_CP, "cp", 1e3),
        ("Specific heat capacity (J/(g K))", SPECIFIC_CP, "cp", 1e3),
        ("ΔvapH/(kJ/mol)", MOLAR_ENTHALPY, ENTHALPY, 1e3 / TOLUENE),
        ("∆vapHm/(kJ·mol⁻¹)", MOLAR_ENTHALPY, ENTHALPY, 1e3 / TOLUENE),
        ("Δ_l^g H_m/(kJ/mol)", MOLAR_ENTHALPY, ENTHALPY, 1e3 / TOLUENE),
        ("Latent heat of vaporization (kJ/kg)", 10 * MOLAR_ENTHALPY, ENTHALPY, 1e3),
    ],
)
def test_a_column_is_converted_to_si_by_mass(write, heading, values, name, factor):
    (dataset,) = fluidfit.read(write(table(f'T/K,"{heading}"', T, values)), fluid="toluene").datasets
    assert dataset.property == name
    assert dataset.table[name] == pytest.approx(values * factor, rel=WEIGHTS)
    assert ("p" in dataset.table) == (name == "cp")


@pytest.mark.parametrize(
    "heading",
    [
        *(
            f"{stem}/(J/(mol K))"
            for stem in (
                *("Cv", "Csat", "Cp°", "Cp0", "Cp^E", "CpE", "Cp,φ", "Cp,2", "ΔCp", "∆Cp", "Cp(cr)", "Cp,ig"),
                *("saturation heat capacity", "heat capacity of the ideal gas", "heat capacity of the crystal"),
                *("apparent molar heat capacity", "excess heat capacity", "heat capacity at constant volume"),
            )
        ),
        *("cP", "cp", "Brookfield cP", "CP (°C)", "Cp/R"),
        *("ΔsubH/(kJ/mol)", "enthalpy of sublimation/(kJ/mol)", "H_vap/(kJ/kg)"),
    ],
)
def test_a_related_quantity_stays_plain_numbers(write, heading):
    found = fluidfit.read(write(table(f'T/K,"{heading}"', T, MOLAR_CP)), fluid="toluene")
    assert [dataset.property for dataset in found.datasets] == [None] and not found.unreadable


def test_the_title_of_a_grid_names_the_heat_capacity_unless_it_is_an_apparent_one(write):
    grid = "{} heat capacity (J/(mol K))\n" + table("T/K,0.1 MPa,10 MPa", T, MOLAR_CP, MOLAR_CP - 1)
    (dataset,) = fluidfit.read(write(grid.format("Molar")), fluid="toluene").datasets
    assert dataset.table["cp"][dataset.table["p"] == 1e7] == pytest.approx((MOLAR_CP - 1) / TOLUENE, rel=WEIGHTS)
    with pytest.raises(InputError):
        fluidfit.read(write(grid.format("Apparent molar")), fluid="toluene")


def test_a_molar_uncertainty_is_converted_too(write):
    path = write(table("T/K,ΔvapH/(kJ/mol),u(ΔvapH)/(J/mol)", T, MOLAR_ENTHALPY, [200] * 7))
    (dataset,) = fluidfit.read(path, columns={"molar_mass": "100 g/mol"}).datasets
    assert dataset.table[ENTHALPY] == pytest.approx(1e4 * MOLAR_ENTHALPY)
    assert dataset.table.u[ENTHALPY] == pytest.approx(2000)


def test_kilojoules_labelled_as_joules_are_refused(write):
    with pytest.raises(InputError, match=r"probably in kJ/\(kg K\)"):
        fluidfit.read(write(table("T/K,cp/(J/(kg K))", T, SPECIFIC_CP)), property="cp")


@pytest.mark.parametrize("heading", ["cp/(J/(mol K))", "ΔvapH/(kJ/mol)"])
def test_an_unknown_molar_mass_stops_only_the_job_that_needs_it(write, heading):
    alone = fluidfit.fit(write(table("T/K,rho/(kg/m3)", T, DENSITY)))
    path = write(table(f"T/K,rho/(kg/m3),{heading}", T, DENSITY, MOLAR_CP))
    assert findings(fluidfit.fit(path)) == findings(alone)
    with pytest.raises(InputError, match=r"molar mass is not known.*--fluid toluene.*molar_mass="):
        fluidfit.read(path, property="cp" if heading.startswith("cp") else ENTHALPY)


def test_a_bad_uncertainty_of_cp_does_not_stop_the_density(write):
    path = write(table("T/K,rho/(kg/m3),cp/(kJ/(kg K)),u(cp)", T, DENSITY, SPECIFIC_CP, [-1] * 7))
    assert [dataset.property for dataset in fluidfit.read(path).datasets] == ["density"]


def test_a_formula_takes_a_column_named_cp_as_it_stands_unless_the_property_is_asked_for(write):
    path, line = write(table("T/K,cp/(kJ/(kg K))", T, SPECIFIC_CP)), np.polyfit(T, SPECIFIC_CP, 1)
    plain, converted = (fluidfit.fit(data, "cp = a + b*T") for data in (path, fluidfit.read(path, property="cp")))
    assert [plain.coefficients[name].value for name in "ba"] == pytest.approx(line)
    assert any("--property cp" in notice.message for notice in plain.warnings)
    assert [converted.coefficients[name].value for name in "ba"] == pytest.approx(1e3 * line)


def test_a_budget_takes_a_formula_for_a_plain_column_named_cp(cli, write):
    write(table("T/K,cp/(J/(mol K))", T, MOLAR_CP))
    assert cli("fit", "data.csv", "--model", "cp = a + b*T", "--out", "line").status == 0
    inputs = '[inputs.T]\nvalue = 300\nunit = "K"\nu = 2\n'
    write(f'measurand = "cp"\nunit = "J/(mol K)"\ncorrelation = "line/result.json"\n{inputs}', "budget.toml")
    result = cli("budget", "budget.toml", "--json", "--no-report").json
    assert result["value"] == pytest.approx(np.polyval(np.polyfit(T, MOLAR_CP, 1), 300))


def test_thermoml_blocks_are_converted_to_si_by_mass(xml):
    path = xml(
        caloric_block(),
        caloric_block("Specific heat capacity at constant pressure, J/K/kg", 1e3 * SPECIFIC_CP),
        caloric_block(conditions=x.AMBIENT + HALF_BENZENE),
        enthalpy_block("Gas", "Liquid", "Gas"),
        caloric_block("Specific enthalpy of vaporization or sublimation, J/g", 10 * MOLAR_ENTHALPY, conditions=""),
    )
    expected = [
        *(MOLAR_CP / TOLUENE, 1e3 * SPECIFIC_CP, 2 * MOLAR_CP / (TOLUENE + BENZENE)),
        *(1e3 * MOLAR_ENTHALPY / TOLUENE, 1e4 * MOLAR_ENTHALPY),
    ]
    measured = [dataset.table.measured for dataset in fluidfit.read(path).datasets]
    assert np.array(measured) == pytest.approx(np.array(expected), rel=WEIGHTS)
    assert may_hold(xml(caloric_block()).read_bytes(), ["cp"])


@pytest.mark.parametrize(
    ("content", "name", "reason"),
    [
        (caloric_block(phase="Crystal"), "cp", "of the phase Crystal"),
        (caloric_block(phase="Ideal gas"), "cp", "that of the ideal gas"),
        (caloric_block("Molar heat capacity at saturation pressure, J/K/mol"), "cp", "has no cp"),
        (caloric_block("Molar heat capacity at constant volume, J/K/mol"), "cp", "has no cp"),
        (enthalpy_block("Crystal", "Crystal", "Gas"), ENTHALPY, "of the phase Crystal"),
        (enthalpy_block("Gas", "Crystal", "Gas"), ENTHALPY, "sublimation of the phase Crystal"),
        (enthalpy_block("Gas", "Gas"), ENTHALPY, "not said to be of a liquid"),
        (enthalpy_block("Liquid", "Liquid", "Gas", extra=HALF_BENZENE), ENTHALPY, "of a mixture"),
    ],
    ids=range(8),
)
def test_a_thermoml_block_of_a_related_quantity_is_not_read(xml, content, name, reason):
    with pytest.raises(InputError, match=reason):
        fluidfit.read(xml(content), property=name)


def test_a_thermoml_block_with_no_pressure_is_warned_of(xml):
    (dataset,) = fluidfit.read(xml(caloric_block(conditions=""))).datasets
    assert "assumed-pressure" in [notice.code for notice in dataset.notices]


def test_an_unknown_molar_mass_in_thermoml_stops_only_the_job_that_needs_it(xml):
    path = xml(DENSITY_BLOCK, caloric_block(), compounds=None)
    assert fluidfit.fit(path).to_dict()["property"] == "density"
    for job in (lambda: fluidfit.read(path, property="cp"), lambda: fluidfit.fit(path, "cp = a + b*T")):
        with pytest.raises(InputError, match=r"block 2.*molar mass of alpha-ane is unknown.*molar_mass="):
            job()


@pytest.mark.parametrize(
    ("older", "model"),
    [
        (DENSITY_BLOCK, None),
        (block("Specific volume, m3/kg", 1 / np.array(DENSITY), conditions=x.AMBIENT), None),
        (block("Surface tension liquid-gas, N/m", IN_SI), "sigma = a + b*T"),
    ],
    ids=["density", "volume", "surface tension"],
)
def test_a_fit_takes_the_older_property_as_before(xml, older, model):
    alone = findings(fluidfit.fit(xml(older), model))
    beside = fluidfit.fit(xml(older, caloric_block(), enthalpy_block("Liquid", "Liquid", "Gas")), model)
    assert findings(beside) == alone
    assert any(f"also holds cp, {ENTHALPY}" in notice.message for notice in beside.warnings) == (model is None)


def test_a_formula_fits_thermoml_data_in_si(xml):
    path = xml(caloric_block())
    result = fluidfit.fit(path, "Cp = a + b*T")
    line = np.polyfit(T, MOLAR_CP / TOLUENE, 1)
    assert [result.coefficients[name].value for name in "ba"] == pytest.approx(line, rel=WEIGHTS)
    assert fluidfit.fit(path).correlation(T=300.0) == pytest.approx(MOLAR_CP[2] / TOLUENE, rel=1e-3)


def test_a_note_about_the_heat_capacity_is_not_silently_applied_to_a_density(write):
    found = fluidfit.read(write("Heat capacity at 10 MPa\n" + table("T/K,rho/(kg/m3)", T, DENSITY)))
    assert "assumed-condition" in [notice.code for notice in found.notices]
