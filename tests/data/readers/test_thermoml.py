import csv

import numpy as np
import pytest
import thermoml_io

import fluidfit
from benchmarks.reading import disagreements
from fluidfit import InputError
from fluidfit.core.shipped import FITS
from fluidfit.data.readers.thermoml import may_hold
from tests.data import layouts
from tests.data import thermoml_text as x
from tests.data.thermoml_text import component, document, isobar, prop, row, state, tag, value, variable
from tests.references import thermoml_counts as reference


@pytest.fixture
def block(read):
    return lambda text: read(document(text), "paper.xml").datasets[0]


def test_a_block_with_its_citation_method_and_phase(read):
    found = read(
        document(isobar()).encode("utf-16").replace(b"?\0>\0", " encoding='UTF-16'?>".encode("utf-16-le")),
        fluid="ALPHA",
    )
    (dataset,) = found.datasets
    assert (found.origin.name, found.origin.doi) == ("Fixture 2000", x.DOI)
    assert (dataset.fluid, dataset.block, dataset.method) == ("Alpha", 1, "Pycnometric method")
    values = {name: column.tolist() for name, column in dataset.table.values.items()}
    assert values == {"p": [1e5, 1e5], "T": [300, 310], "density": [880, 872]}
    assert (dataset.table.label("phase")[0], dataset.table.place(1)) == ("liquid", "table.csv, block 1, row 2")


EXPANDED = x.combined(tag("nCombExpandUncertValue", 0.6))


@pytest.mark.parametrize(
    ("described", "stated", "u", "is_combined", "is_assumed"),
    [
        (x.combined(tag("nCombUncertLevOfConfid", 95)), EXPANDED, 0.3, True, True),
        (x.combined(tag("nCombUncertLevOfConfid", 99)), EXPANDED, 0.6 / 2.58, True, True),  # GUM, Table G.1
        (x.combined(tag("nCombCoverageFactor", 3)), EXPANDED, 0.2, True, False),
        ("", x.combined(tag("nCombStdUncertValue", 0.6)), 0.6, True, False),
        ("", tag("PropUncertainty", tag("nUncertAssessNum", 1), tag("nStdUncertValue", 0.1)), 0.1, False, False),
    ],
)
def test_the_uncertainty_of_a_value(block, described, stated, u, is_combined, is_assumed):
    dataset = block(isobar(prop(extra=described), stated))
    assert dataset.table.u["density"] == pytest.approx([u, u])
    assert dataset.table.label("combined").tolist() == [is_combined] * 2
    assert [notice.code for notice in dataset.notices] == ["assumed-coverage"] * is_assumed


def test_the_uncertainties_of_the_states(block):
    of_p = tag("ConstrUncertainty", tag("nExpandUncertValue", 4), tag("nCoverageFactor", 2))
    of_T = tag("VarUncertainty", tag("nUncertAssessNum", 1), tag("nStdUncertValue", 0.02))
    head = component() + prop() + x.constraint("Pressure, kPa", 100, extra=of_p) + variable(1)
    table = block(head + row(state(1, 300, of_T), value(880))).table
    assert {name: u.tolist() for name, u in table.u.items()} == {"p": [2000], "T": [0.02]}


def test_several_properties_gaps_and_limits_in_one_block(read):
    limit = tag("PropertyValue", tag("nPropNumber", 1), tag("PropLimit", tag("nPropUpperLimitValue", 900)))
    rows = [
        row(value(0.005, 2), state(1, 300), value(880)),
        row(state(1, 310), limit, value(0.004, 2)),
        row(state(1, 320), value(865)),
    ]
    found = read(document(component() + prop() + prop("Viscosity, Pa*s", 2) + x.AMBIENT + variable(1) + "".join(rows)))
    assert [(d.property, d.table.measured.tolist()) for d in found.datasets] == [
        ("density", [880, 865]),
        ("viscosity", [0.005, 0.004]),
    ]
    assert [(s.place[-1], s.reason[:12]) for s in found.skipped] == [("2", "only a limit"), ("3", "no value of ")]


@pytest.mark.parametrize(
    ("description", "reason"),
    [
        (prop(presentation="Ratio with the reference state, X/X(REF)"), "Ratio"),
        (prop("Excess viscosity, Pa*s"), "Excess"),
        (prop(phase="Crystal"), "Crystal"),
        (prop(phase="Liquid crystal of unknown type"), "Liquid crystal"),
    ],
)
def test_a_block_that_is_not_read_says_why(read, description, reason):
    text = document(isobar(description), isobar())
    assert [dataset.block for dataset in read(text).datasets] == [2]
    with pytest.raises(InputError, match=f"no block 1 that can be read .*{reason}.*\n  block 2"):
        read(text, block=1)


def test_a_saturated_liquid_has_no_pressure_of_its_own(block):
    phases = tag("PhaseID", tag("ePhase", "Liquid")) + tag("PhaseID", tag("ePhase", "Gas"))
    dataset = block(isobar(conditions=phases))
    assert dataset.table.label("saturated").all() and dataset.notices[0].code == "saturated-liquid"


def test_a_mixture_is_never_a_pure_fluid(read):
    head = component(1) + component(2) + prop() + x.AMBIENT + variable(1) + variable(2, "Mass fraction", x.compound(2))
    text = document(
        head + row(state(1, 300), state(2, 0.25), value(880)) + row(state(1, 300), state(2, 0.5), value(870))
    )
    (mixture,) = read(text, fluid="beta-ane + alpha").datasets
    assert (mixture.basis, mixture.fractions) == ("mass", {"alpha-ane": "w1", "beta-ane": "w2"})
    assert mixture.table["w1"].tolist() == [0.75, 0.5]
    with pytest.raises(InputError, match="no fluid 'alpha'"):
        read(text, fluid="alpha")
    with pytest.raises(InputError, match=r"composition varies.*where"):
        fluidfit.fit(read(text))


def test_entities_are_never_expanded(read, tmp_path):
    secret = tmp_path / "other.txt"
    secret.write_text("872")
    doubling = "".join(f'<!ENTITY e{i + 1} "&e{i};&e{i};">' for i in range(40))
    for declared in (f'<!ENTITY e40 SYSTEM "{secret.as_uri()}">', '<!ENTITY e40 "872">', f'<!ENTITY e0 "1">{doubling}'):
        text = document(isobar(), doctype=f"<!DOCTYPE DataReport [{declared}]>").replace(">872<", ">&e40;<")
        with pytest.raises(InputError, match=r"(?i)entit"):
            read(text, "paper.xml")


def test_whether_a_file_is_worth_reading():
    assert may_hold(document(isobar()).encode())
    kinematic = document(isobar(prop("Kinematic viscosity, m2/s"))).encode()
    assert may_hold(kinematic) and not may_hold(kinematic, ["density", "viscosity"])
    assert not may_hold(document(component(2) + isobar()).encode())
    assert may_hold(document(component(2) + isobar(), isobar()).encode())


@pytest.fixture(scope="module")
def archive(reference_data):
    return {path: fluidfit.read(path) for path in sorted(reference_data.glob("thermoml/*/*.xml"))}


def test_the_archive_has_the_point_counts_of_the_reference_survey(archive, reference_data):
    ours = {(found.origin.doi, d.block, d.property): len(d.table) for found in archive.values() for d in found.datasets}
    rows = list(csv.DictReader((reference_data / "survey-reference.csv").read_text().splitlines()))
    assert (len(archive), len(rows)) == (182, 394)
    assert [ours[row["doi"], int(row["block"]), row["property"]] for row in rows] == [int(row["n"]) for row in rows]
    assert all(may_hold(path.read_bytes()) for path in list(archive)[::10])


def test_the_archive_has_the_point_counts_of_the_independent_script(archive):
    for path, found in archive.items():
        stated = [d for d in found.datasets if d.property == "density" and d.units["density"] == "kg/m3"]
        ours = {d.block: len(d.table) + len(d.skipped) for d in stated}
        assert ours == reference.density_counts(path), path.name


def test_the_archive_agrees_with_thermoml_io(archive):
    """A sample, since thermoml-io is slow. `python -m benchmarks reading` compares every file."""
    for path in list(archive)[::8]:
        assert disagreements(archive[path], thermoml_io.parse_thermoml(path)) == []
    first, second = list(archive)[:2]
    assert disagreements(archive[first], thermoml_io.parse_thermoml(second))


def test_outcalts_file_and_her_table_give_the_same_fit(thermoml):
    found = fluidfit.read("10.1021/je2008582", fluid="methyl oleate")
    layouts.assert_is_outcalt(found)
    ours, clean = (fluidfit.fit(data, fix={"beta3": 764.0}) for data in (found, layouts.CLEAN))
    for name, coefficient in clean.coefficients.items():
        assert ours.coefficients[name].value == pytest.approx(coefficient.value, rel=1e-6)


@pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")
def test_the_scorecard_compares_other_laboratories_with_outcalt(cli, thermoml):
    result = cli("run", FITS / "studies" / "outcalt-2011" / "literature.toml", "--json", "--no-report").json
    for index, ester in enumerate(("linoleate", "oleate")):
        # From tests/references/thermoml_counts.py.
        ott, ndiaye = (
            np.array(reference.deviations(thermoml / f"{doi}.xml", ester)) for doi in (reference.OTT, reference.NDIAYE)
        )
        assert result["claims"][index]["ours"] == pytest.approx(np.abs(ott).max(), abs=1e-6)
        p = fluidfit.read(reference.NDIAYE, fluid=f"methyl {ester}", property="density").datasets[0].table["p"]
        within, beyond = (check["ours"] for check in result["checks"][2 * index : 2 * index + 2])
        assert [within, beyond] == pytest.approx([ndiaye[p <= 50e6].mean(), ndiaye[p > 50e6].mean()], abs=1e-6)
        assert within < beyond < 0  # as the checks' note says
