"""Each element of ThermoML that changes the meaning of a value is used, or stops its block with a reason."""

import pytest

import fluidfit
from fluidfit import InputError
from fluidfit.workflows.api import source_of
from fluidfit.workflows.one_fluid import refuse_varying_composition
from fluidfit.workflows.pool import gather
from tests.data import thermoml_text as x
from tests.data.thermoml_text import (
    AMBIENT,
    component,
    compound,
    constraint,
    document,
    isobar,
    phases,
    prop,
    row,
    state,
    substance,
    tag,
    value,
    variable,
)

METHOD = tag("eMethodName", "Pycnometric method")
VAPOUR_PRESSURE = "Vapor or sublimation pressure, kPa"


def codes(holder):
    return [notice.code for notice in holder.notices]


def in_phase(name):
    return tag("ConstraintPhaseID", tag("eConstraintPhase", name))


def mixture(*conditions, description=None):
    return component(1) + isobar(description, conditions=AMBIENT + "".join(conditions)).replace(
        component(), component(2)
    )


def auxiliary(function):
    return tag("AuxiliarySubstance", tag("eFunction", function), compound(2))


STOPPED = {
    "Infinite dilution solute": isobar(prop(extra=tag("eStandardState", "Infinite dilution solute"))),
    "beta-ane as the solvent": isobar(prop(extra=tag("Solvent", compound(2)))),
    r"auxiliary substance \(Buffer\)": isobar(conditions=AMBIENT + auxiliary("Buffer")),
    "beta-ane as the compound of": isobar(conditions=constraint("Mole fraction", 0.1, compound(2))),
    "does not name the other compounds": isobar(conditions=constraint("Molality, mol/kg", 1, compound(1))),
    "to which compound": mixture(constraint("Mole fraction", 0.1)),
    "of beta-ane alone": mixture(description=prop().replace("</PropertyGroup>", "</PropertyGroup>" + compound(2))),
    "Upper pressure": isobar(conditions=AMBIENT + constraint("Upper pressure, kPa", 900)),
    "Initial molality": mixture(constraint("Initial molality of solute, mol/kg", 1, compound(1))),
    "'Partial pressure, kPa' in place": isobar(conditions=constraint("Partial pressure, kPa", 900)),
    "'Pressure, MPa' in place": isobar(conditions=constraint("Pressure, MPa", 9)),
    "'Molar entropy, J/K/mol' in place": isobar(conditions=constraint("Molar entropy, J/K/mol", 90)),
    "two different values of 'Temperature": isobar(conditions=constraint("Temperature, K", 300)),
    "over the phase Crystal": isobar(prop(VAPOUR_PRESSURE, phase="Gas"), conditions=phases("Gas", "Crystal")),
    "several phases together": isobar(prop(extra=tag("PropPhaseID", tag("ePropPhase", "Gas")))),
    "of which phase": isobar(
        prop().replace(tag("PropPhaseID", tag("ePropPhase", "Liquid")), ""), conditions=phases("Liquid", "Gas")
    ),
    "an equation and no values": component() + prop() + variable(1) + tag("Equation", tag("sEqName", "line")),
    # Damage
    "'dense' is not a number": isobar().replace(">872<", ">dense<"),
    "'INF' is not a number": isobar().replace(">310<", ">INF<"),
    "no compound that the file describes": isobar().replace(component(), component(9)),
    "does not describe": isobar().replace(state(1, 310), state(1, 310) + state(7, 5000)),
    "gives this figure twice": isobar().replace(state(1, 310), state(1, 310) + state(1, 311)),
    "have the number '1'": isobar(conditions=variable(1, "Pressure, kPa")),
}


@pytest.mark.parametrize("reason", STOPPED)
def test_a_block_is_stopped_with_a_reason_and_stops_no_other(read, reason):
    text = document(STOPPED[reason], isobar())
    assert [(dataset.block, len(dataset.table)) for dataset in read(text).datasets] == [(2, 2)]
    with pytest.raises(InputError, match=f"no block 1 that can be read .*{reason}"):
        read(text, block=1)


def test_only_the_data_that_a_damaged_block_belongs_to_are_warned_of(read):
    other_fluid = isobar().replace(component(), component(2))
    same, other = read(document(isobar().replace(">872<", "><"), isobar(), other_fluid)).datasets
    assert (codes(same), codes(other)) == (["unused-table"], [])


def test_a_damaged_property_is_an_error_only_if_it_is_asked_for(read):
    rows = row(state(1, 300), value(880), value("thick", 2))
    text = document(component() + prop() + prop("Viscosity, Pa*s", 2) + AMBIENT + variable(1) + rows)
    assert [dataset.property for dataset in read(text).datasets] == ["density"]
    with pytest.raises(InputError, match=r"block 1, line \d+: 'thick' is not a number"):
        read(text, property="viscosity")


def test_a_survey_lists_a_damaged_block(cli, tmp_path):
    (tmp_path / "paper.xml").write_text(document(isobar().replace(">872<", "><"), isobar()))
    sets = cli("survey", tmp_path, "--json", "--no-report").json["sets"]
    assert [entry["status"] for entry in sets] == ["ok", "unreadable"] and "block 1" in sets[1]["message"]


def test_a_broken_character_in_a_name_does_not_stop_the_file(read):
    found = read(document(isobar()).encode().replace(b"beta-ane", b"beta\xe2ane"))
    assert (len(found), codes(found)) == (2, ["assumed-encoding"])


def test_numbers_of_columns_may_have_leading_zeros(read):
    assert read(document(isobar().replace(state(1, 310), state("01", 310)))).datasets[0].table["T"].tolist() == [
        300,
        310,
    ]


def test_a_block_does_not_take_the_number_that_its_equation_refers_to(read):
    equation = tag("Equation", tag("EqProperty", tag("nPureOrMixtureDataNumber", 5), tag("nPropNumber", 9)))
    found = read(document(isobar() + equation).replace(tag("nPureOrMixtureDataNumber", 1), ""))
    assert (found.datasets[0].block, len(found)) == (1, 2) and "its equation" in found.unused[0].reason


def test_a_metastable_liquid_is_a_liquid(read):
    found = read(document(isobar(), isobar(prop(phase="Metastable liquid"))))
    assert gather([source_of(found)]).table.label("phase").tolist() == ["liquid"] * 4


def test_a_metastable_liquid_does_not_turn_a_fit_into_a_question(read):
    text = document(isobar(), isobar(prop("Viscosity, Pa*s", phase="Metastable liquid")))
    pool = gather([source_of(read(text))])
    assert [dataset.block for dataset in pool.datasets] == [1] and pool.notices[0].message.endswith("--block 2")
    assert [dataset.block for dataset in gather([source_of(read(text))], ["viscosity"]).datasets] == [2]


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        (tag("Prediction", tag("ePredictionType", "Group contribution")), "predicted"),
        (tag("sMethodName", "Monte Carlo simulation"), "predicted"),
        (tag("CriticalEvaluation", tag("EquationOfState", tag("sEvalEOSName", "PC-SAFT"))), "evaluated"),
        (tag("CriticalEvaluation", tag("SingleProp")), "evaluated"),
    ],
)
def test_values_that_are_not_measured_give_way_to_measurements(read, method, kind):
    text = document(isobar(prop().replace(METHOD, method)), isobar())
    first, second = read(text).datasets
    assert (set(first.table.label("kind")), codes(first), codes(second)) == ({kind}, ["not-measured"], [])
    pool = gather([source_of(read(text))])
    assert (set(pool.table.label("block")), codes(pool)) == ({2}, ["points-left-out"])
    both = gather([source_of(read(text, block=[1, 2]))])
    assert (len(both.table), codes(both)) == (4, ["not-measured"])


@pytest.mark.parametrize(
    ("phase", "coexisting", "phase_of_x", "name", "columns"),
    [
        ("Liquid", ["Liquid", "Gas"], "Liquid", "Mass density, kg/m3", {"x1", "x2"}),
        ("Liquid", ["Liquid"], "Solution", "Mass density, kg/m3", {"x1", "x2"}),
        ("Gas", ["Liquid", "Gas"], "Liquid", "Mass density, kg/m3", {"liquid_x1"}),
        ("Liquid", ["Liquid", "Crystal"], "Crystal", "Viscosity, Pa*s", {"crystal_x1"}),
        ("Solution 1", ["Solution 1", "Solution 2"], "Solution 2", "Viscosity, Pa*s", {"solution_2_x1"}),
        ("Solution 1", ["Solution 1", "Solution 2"], "", "Viscosity, Pa*s", {"overall_x1"}),
        ("Gas", ["Liquid", "Gas"], "Liquid", VAPOUR_PRESSURE, {"x1", "x2"}),  # a bubble pressure
        ("Liquid", ["Liquid", "Gas"], "Gas", VAPOUR_PRESSURE, {"gas_x1"}),  # a dew pressure
    ],
)
def test_a_composition_belongs_to_its_own_phase(read, phase, coexisting, phase_of_x, name, columns):
    fraction = constraint("Mole fraction", 0.2, compound(1), phase_of_x and in_phase(phase_of_x))
    (dataset,) = read(document(mixture(phases(*coexisting), fraction, description=prop(name, phase=phase)))).datasets
    assert set(dataset.table.values) - {"T", "p", dataset.property} == columns
    assert ("unknown-composition" in codes(dataset)) == ("x1" not in columns)


def test_a_property_of_another_liquid_is_no_column_of_this_one(read):
    head = prop(phase="Liquid mixture 1") + prop("Viscosity, Pa*s", 2, "Liquid mixture 2") + AMBIENT + variable(1)
    density, viscosity = read(document(component() + head + row(state(1, 300), value(880), value(0.1, 2)))).datasets
    assert "viscosity" not in density.table and "density" not in viscosity.table


def test_two_liquids_of_one_substance_in_two_blocks_are_kept_apart(read):
    text = document(isobar(prop(phase="Liquid mixture 1")), isobar(prop(phase="Liquid mixture 2")))
    with pytest.raises(InputError, match=r"--fluid 'alpha-ane \[liquid mixture 1\]'"):
        gather([source_of(read(text, fluid="Alpha"))])


@pytest.mark.parametrize(
    ("name", "extra", "column"),
    [("pH", "", "pH"), ("Mole fraction", tag("VarPhaseID", tag("eVarPhase", "Gas")), "gas_x1")],
)
def test_a_form_refuses_a_further_condition_that_varies(read, name, extra, column):
    head = component(1) + component(2) + prop() + AMBIENT + variable(1) + variable(2, name, compound(1), extra)
    rows = [row(state(1, 300), state(2, level), value(880)) for level in (0.5, 0.9)]
    pool = gather([source_of(read(document(head + "".join(rows))))])
    assert pool.table[column].tolist() == [0.5, 0.9]
    with pytest.raises(InputError, match=f"condition '{column}' varies"):
        refuse_varying_composition(pool, pool.table, "vft")


@pytest.mark.parametrize(
    "block",
    [
        isobar(conditions=AMBIENT + constraint("Electric field, V/m", 100)),
        isobar(prop(extra=tag("eRefStateType", "Pure solvent at the same temperature and pressure"))),
    ],
)
def test_a_condition_that_no_form_minds_is_warned_of(read, block):
    assert codes(read(document(block)).datasets[0]) == ["unused-condition"]


def test_an_inert_substance_is_named_and_stops_nothing(cli, tmp_path):
    (tmp_path / "paper.xml").write_text(document(isobar(conditions=AMBIENT + auxiliary("Inert"))))
    assert cli("show", "paper.xml", "--json").json["datasets"][0]["notes"] == ["beta-ane was present, and is inert."]


def test_two_lengths_of_one_polymer_are_two_fluids(read):
    key = tag("sStandardInChIKey", "LYCAIKOWRPUZTN-UHFFFAOYSA-N")  # that of the monomer, ethylene glycol
    polymers = [
        substance(number, "PEG", "macrogol", extra=key + tag("polymer", tag("nNumberAvgMolMass", mass)))
        for number, mass in ((1, 200), (2, 400))
    ]
    found = read(document(isobar(), isobar().replace(component(), component(2)), compounds=polymers))
    assert found.datasets[1].table.label("details")[0] == "PEG (compound 2) is a polymer with Mn = 400."
    assert found.datasets[1].compounds[0].inchikey is None
    with pytest.raises(InputError, match="several fluids"):
        fluidfit.fit(found)


@pytest.mark.parametrize(
    ("extra", "reason"),
    [(tag("ion", tag("nCharge", 1)), "the ion"), (tag("eSpeciationState", "single species"), "one species")],
)
def test_an_ion_or_a_single_species_is_no_fluid(read, extra, reason):
    found = read(document(isobar(), compounds=[substance(1, "alpha", extra=extra)]))
    assert not found.datasets and reason in found.unused[0].reason


def test_an_index_is_not_taken_for_another_compounds_number(read):
    compounds = [
        substance(number, name).replace("<RegNum>", tag("nCompIndex", index) + "<RegNum>")
        for index, number, name in ((1, 2, "first"), (2, 1, "second"))
    ]
    by_index = isobar().replace(component(), tag("Component", tag("nCompIndex", 1)))
    assert [d.fluid for d in read(document(by_index, isobar(), compounds=compounds)).datasets] == ["first", "second"]


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        (tag("PropRepeatability", tag("nPropRepeatValue", 0.01), tag("nRepetitions", 3)), "repeatability"),
        (tag("nPropDeviceSpecValue", 0.01), "specification of the instrument"),
        (tag("CurveDev", tag("nCurveDevAssessNum", 1), tag("nCurveDevValue", 0.01)), "deviation from a fitted curve"),
    ],
)
def test_a_part_of_an_uncertainty_is_listed_and_never_taken_for_the_whole(read, stated, words):
    found = read(document(isobar(extra=stated), isobar(extra=x.combined(tag("nCombStdUncertValue", 0.5)) + stated)))
    alone, beside = found.datasets
    assert (alone.table.u, codes(alone)) == ({}, ["unused-uncertainty"])
    assert (beside.table.u["density"].tolist(), codes(beside)) == ([0.5, 0.5], [])
    assert [words in part.reason for part in found.unused] == [True, True]


def test_an_expanded_asymmetric_uncertainty_is_divided_by_its_coverage_factor(read):
    described = tag("PropUncertainty", tag("nUncertAssessNum", 1), tag("nCoverageFactor", 3))
    sides = tag("AsymExpandUncert", tag("nPositiveValue", 0.3), tag("nNegativeValue", -0.6))
    stated = tag("PropUncertainty", tag("nUncertAssessNum", 1), sides)
    assert read(document(isobar(prop(extra=described), stated))).datasets[0].table.u["density"] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("evaluator", "shown"), [("Data file compiler", "the archive's compiler"), ("Author", "the authors")]
)
def test_who_estimated_an_uncertainty_is_said_quietly(cli, tmp_path, evaluator, shown):
    described = prop(extra=x.combined(tag("sCombUncertEvaluator", evaluator)))
    u = x.combined(tag("nCombStdUncertValue", 0.5))
    rows = [row(state(1, T), value(1120 - 0.8 * T + T % 20 / 100, extra=u)) for T in range(300, 350, 10)]
    (tmp_path / "paper.xml").write_text(document(component() + described + AMBIENT + variable(1) + "".join(rows)))
    summary = cli("show", "paper.xml", "--json").json
    assert (summary["datasets"][0]["uncertainty_estimated_by"], summary["warnings"]) == (shown, [])
    assert f"estimated by {shown}" in cli("show", "paper.xml").out
    assert f"estimated by {shown}" in cli("fit", "paper.xml", "--model", "rho = a + b*T").out

    source = "[[sources]]\npath = 'paper.xml'\nuncertainty = { density = '0.1 %' }"
    (tmp_path / "own.toml").write_text(f"format_version = 1\nmodel = 'rho = a + b*T'\n{source}")
    with_own_uncertainty = cli("run", "own.toml", "--no-report")
    assert with_own_uncertainty.status == 0 and "estimated by" not in with_own_uncertainty.out
