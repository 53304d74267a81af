"""The layouts of databases and instruments. The numbers are made up, and the expected ones are the cells."""

import pytest

from fluidfit import InputError


def lines(*rows, delimiter="\t"):
    return "\n".join(delimiter.join(map(str, row)) for row in rows)


def first_points(found, phase=None):
    """Return the first value of each property, of one phase if that is given."""
    tables = {d.property: d.table for d in found.datasets if phase is None or phase in d.table.label("phase")}
    return {name: table[name][0] for name, table in tables.items()}


def codes(found):
    return {notice.code for notice in (*found.notices, *(n for d in found.datasets for n in d.notices))}


def webbook_saturation():
    both = ["Density ({}, kg/m3)", "Cp ({}, J/mol*K)", "Sound Spd. ({}, m/s)", "Viscosity ({}, uPa*s)"]
    both.append("Therm. Cond. ({}, W/m*K)")
    liquid, vapour = ([heading.format(phase) for heading in both] for phase in "lv")
    return lines(
        ["Temperature (K)", "Pressure (MPa)", *liquid, "Surf. Tension (l, N/m)", *vapour],
        [300, 2.0e-5, 744, 377, 1272, 1310, 0.135, 0.0248, 0.0014, 280, 122, 4.2, 0.0090],
        [310, 4.4e-5, 737, 383, 1234, 1110, 0.132, 0.0239, 0.0029, 287, 124, 4.4, 0.0097],
        [320, 9.2e-5, 729, 390, 1196, 950, 0.130, 0.0230, 0.0059, 295, 126, 4.5, 0.0104],
        [330, 1.8e-4, 722, 397, 1159, 830, "undefined", 0.0222, 0.0112, 302, 128, 4.7, 0.0111],
    )


def test_a_saturation_table_of_the_webbook(read):
    found = read(webbook_saturation())
    liquid = {"density": 744, "speed_of_sound": 1272, "viscosity": 1310e-6, "conductivity": 0.135}
    gas = {"density": 0.0014, "speed_of_sound": 122, "viscosity": 4.2e-6, "conductivity": 0.009}
    assert first_points(found, "liquid") == pytest.approx({**liquid, "surface_tension": 0.0248})
    assert first_points(found, "gas") == pytest.approx(gas)
    assert codes(found) == set()  # such low pressures are no mistake on a saturation line
    assert first_points(read(webbook_saturation(), property="vapour_pressure")) == pytest.approx(
        {"vapour_pressure": 20}
    )


def test_an_isobar_of_the_webbook_in_molar_units(read):
    text = lines(
        ["Temperature (C)", "Pressure (bar)", "Density (mol/l)", "Volume (l/mol)", "Viscosity (cP)", "Phase"],
        [20, 1, 55.4, 0.01805, 1.0, "liquid"],
        [120, 1, 0.031, 32.3, 0.013, "vapor"],
    )
    table = read(text, fluid="water", property="density").datasets[0].table
    assert table["density"] == pytest.approx([55.4 * 18.015, 0.031 * 18.015], rel=1e-4)  # H2O is 18.015 g/mol
    assert table.label("phase").tolist() == ["liquid", "gas"]


def test_a_saturation_table_of_refprop(read):
    text = lines(
        ["", "Temperature", "Pressure", "Liquid Density", "Vapor Density", "Liquid Viscosity", "Vapor Viscosity"],
        ["", "(K)", "(MPa)", "(kg/m³)", "(kg/m³)", "(µPa-s)", "(µPa-s)"],
        [1, 280, 0.37, 1271, 18.2, 244, 11.0],
        [2, 290, 0.52, 1236, 25.2, 215, 11.4],
    )
    assert first_points(read(text), "liquid") == pytest.approx({"density": 1271, "viscosity": 244e-6})
    assert first_points(read(text), "gas") == pytest.approx({"density": 18.2, "viscosity": 11e-6})


@pytest.mark.parametrize("heading", ["Error of viscosity, Pa&#8226;s => Liquid", "Delta(prev)"])
def test_a_table_of_ilthermo(read, heading):
    text = lines(
        ["Temperature, K", "Pressure, kPa", "Viscosity, Pa&#8226;s => Liquid", heading],
        [298.15, 101.325, 0.051, 0.002],
        [308.15, 101.325, 0.033, 0.001],
    )
    found = read(text)
    table = found.datasets[0].table
    assert (table["viscosity"][0], table.u["viscosity"][0]) == pytest.approx((0.051, 0.001))
    assert codes(found) == {"assumed-coverage"}


def test_a_table_of_the_thermodata_engine(table):
    found = table(
        lines(
            ["Temperature (K)", "Pressure (kPa)", "Mass density (Liquid) (kg/m3)", "Uncertainty (kg/m3)"],
            [298.15, 101.325, 862.2, 0.3],
        )
    )
    assert (found["p"][0], found["density"][0], found.u["density"][0]) == pytest.approx((101325, 862.2, 0.3))


def test_a_densimeters_export(read):
    header = [
        "Results::Density Temperature [°C]",
        "Results::Density [g/cm³]",
        "Dyn. Visk. [mPa·s]",
        "Kin. Visk. [mm²/s]",
    ]
    found = read(lines(header, [20, 0.8, 4, 5], delimiter=";"))
    assert first_points(found) == pytest.approx({"density": 800, "viscosity": 4e-3, "kinematic_viscosity": 5e-6})


def test_the_row_labels_of_pandas(table):
    assert table(",T/K,rho/(kg/m3)\n0,300,860\n1,300,860.1\n2,320,840")["T"].tolist() == [300, 300, 320]


def test_a_header_in_capitals(table):
    found = table("T/K,P/MPA,ETA/(MPA S)\n300,10,5.7")
    assert (found["p"][0], found["viscosity"][0]) == pytest.approx((1e7, 5.7e-3))


def test_newtons_per_metre_in_a_row_of_units_are_no_missing_value(read):
    assert first_points(read("T,SurfaceTension\nK,N/m\n300,0.027")) == {"surface_tension": 0.027}


def test_a_zero_in_one_property_does_not_cost_the_other_its_rows(read):
    found = read("T/K,rho/(kg/m3),eta/(mPa s)\n300,860,0\n320,840,2.1\n340,820,1.6")
    assert {d.property: len(d.table) for d in found.datasets} == {"density": 3, "viscosity": 2}


def test_a_side_column_does_not_set_the_temperature_of_an_isotherm(table):
    text = "x1,η/(mPa s),,Δη/(mPa s)\n,300 K,320 K,310 K\n0.2,10.4,7.2,-5.4\n0.4,6.1,4.4,-3.2"
    assert table(text, property="viscosity")["T"].tolist() == [300, 300, 320, 320]


def test_the_uncertainties_of_a_side_column_do_not_stop_the_job(read):
    found = read("T/K,rho/(kg/m3),melt,u(melt)\n300,860,200,-3\n320,840,200,-3")
    assert len(found) == 2
    assert any("'u(melt)'" in part.reason for part in found.unused)


@pytest.mark.parametrize("heading", ["Grade", ""])
def test_any_column_of_text_keeps_rows_at_one_state_apart(read, heading):
    found = read(f"T/K,rho/(kg/m3),{heading}\n300,860.5,light\n320,840.5,light\n300,900.5,heavy\n320,880.5,heavy")
    assert [(d.fluid, len(d.table)) for d in found.datasets] == [("light", 2), ("heavy", 2)]


def test_a_check_with_air_leaves_the_other_fluid_readable(read):
    text = "fluid,T/K,rho/(kg/m3)\nair check,293,1.2\noil,293,860\noil,313,846"
    with pytest.raises(InputError, match=r"--fluid oil$"):
        read(text)
    assert len(read(text, fluid="oil")) == 2


def test_a_sentence_above_the_table_is_no_header(read):
    text = (
        "The predictor is\nis the absolute temperature of the filament in 1000\n     degrees Kelvin.\n\n"
        "   b1 =   1     0.7   0.76   0.018\n   b2 =   5     4     3.86   0.051\n\n\n"
        "y     x\n2.5   1.25\n3.5   1.50\n4.5   1.75\n5.5   2.00\n"
    )
    assert read(text).datasets[0].table["x"].tolist() == [1.25, 1.5, 1.75, 2]


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("T_low/K", "T_low/K"),
        ("T_melting (K)", "T_melting (K)"),
        ("T_ref/K", "T_ref"),
        ("Tset/K", "Tset"),
        ("dT/K", "dT"),
    ],
)
def test_a_side_column_keeps_the_name_that_the_first_release_gave_it(read, heading, name):
    found = read(f"T/K,rho/(kg/m3),{heading}\n300,880,250\n310,873,250\n")
    assert found.datasets[0].table[name].tolist() == [250, 250]


def test_a_whole_column_of_thousands_is_read_with_a_warning(read):
    found = read('p/psi,T/K,rho/(kg/m3)\n"6,000",300,880.5\n"5,000",300,877.5\n"4,000",300,874.5\n')
    assert found.datasets[0].table["p"][0] == pytest.approx(6000 * 6894.757)  # 1 psi in Pa, from NIST SP 811
    assert "assumed-thousands" in codes(found)


def test_given_units_find_the_columns_of_another_language(read):
    text = "Temperatura Viscosidad\n280 0.0014\n290 0.0011\n"
    assert read(text, units={"T": "K", "viscosity": "Pa s"}).datasets[0].table["viscosity"][0] == 0.0014


def test_a_unit_for_a_property_that_no_heading_names_gets_a_warning(read):
    assert "unused-column" in codes(read("T/K,zz\n280,880\n290,873\n", units={"density": "kg/m3"}))


def test_an_error_column_under_a_row_of_units_gets_a_warning(read):
    text = "T\tThermal conductivity\tError\nK\tmW/(m K)\tmW/(m K)\n300\t131.1\t0.7\n320\t125.5\t0.7\n"
    assert "unused-uncertainty" in codes(read(text))


@pytest.mark.parametrize(
    "heading", ["Viscosity run 10 (cP)", "Viscosity sample 100 (cP)", "10W40 viscosity (cP)", "10 wt% glycol (cP)"]
)
def test_a_number_in_a_name_is_no_scale_factor(table, heading):
    found = table(f"T/K,{heading}\n300,61\n320,30\n", columns={"viscosity": "B"})
    assert found["viscosity"] == pytest.approx([0.061, 0.030])


def test_a_vapour_pressure_may_be_labelled_with_both_phases(table):
    assert len(table("T/K,p_sat/kPa,phase\n300,33,VaporLiquid\n320,73,VaporLiquid\n")) == 2
