"""Small files that are valid against the schema of ThermoML, with made-up numbers. Each has one rarely used element."""

import csv
from pathlib import Path

import pytest

import fluidfit

CASES = Path(__file__).parents[1] / "cases" / "thermoml"


def codes(summary):
    return [warning["code"] for warning in summary["warnings"]]


def test_the_composition_of_the_gas_is_not_that_of_the_liquid():
    (dataset,) = fluidfit.read(CASES / "vapour-composition.xml").datasets
    assert dataset.fractions == {} and set(dataset.table.values) == {"T", "p", "gas_x1", "density"}
    assert [notice.code for notice in dataset.notices] == ["unknown-composition"]


def test_predicted_values_are_marked_wherever_they_show(cli, tmp_path):
    path = CASES / "predicted.xml"
    shown = cli("show", path, "--json").json
    assert codes(shown) == ["not-measured"]
    assert (shown["datasets"][0]["kind"], shown["datasets"][0]["method"]) == (
        "predicted",
        "Prediction: Molecular dynamics",
    )
    assert set(fluidfit.read(path).to_frame()["kind"]) == {"predicted"}

    assert "not-measured" in codes(cli("fit", path, "--json", "--out", "fit").json)
    points = csv.DictReader((tmp_path / "fit" / "deviations.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {point["kind"] for point in points} == {"predicted"}
    assert "not-measured" in codes(cli("eval", "fit/result.json", "-T", 300, "-p", 0.101, "--json").json)

    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "predicted.xml").write_bytes(path.read_bytes())
    surveyed = cli("survey", "files", "--json", "--out", "survey").json
    assert "not-measured" in surveyed["sets"][0]["warnings"] and codes(surveyed) == ["not-measured"]
    assert "density, predicted" in (tmp_path / "survey" / "report.html").read_text()


def test_a_biodiesel_is_not_its_first_component(cli):
    path = CASES / "multicomponent-substance.xml"
    (compound,) = fluidfit.read(path).datasets[0].compounds
    assert (compound.name, compound.cas) == ("soy biodiesel", None)
    assert "no equation of state is known for 'soy biodiesel'" in cli("fit", path, "--no-report").out


@pytest.mark.parametrize("flags", [(), ("--fluid", "water + butanol"), ("--block", 1)])
def test_two_liquid_phases_are_never_pooled(cli, flags):
    refused = cli("fit", CASES / "two-liquids.xml", "--no-report", *flags)
    assert refused.status == 2 and "--fluid 'water + butanol [liquid mixture 2]'   (8 points)" in refused.err


def test_each_of_two_liquid_phases_can_be_chosen():
    for number, first in ((1, 990), (2, 850)):
        (dataset,) = fluidfit.read(
            CASES / "two-liquids.xml", fluid=f"water + butanol [liquid mixture {number}]"
        ).datasets
        assert (len(dataset.table), dataset.table["density"][0]) == (8, first)


def test_a_compound_may_have_both_an_index_and_a_number():
    (dataset,) = fluidfit.read(CASES / "index-and-number.xml").datasets
    assert (dataset.fluid, len(dataset.table)) == ("toluene", 8)


def test_an_asymmetric_uncertainty_gives_its_larger_side():
    (dataset,) = fluidfit.read(CASES / "asymmetric-uncertainty.xml").datasets
    assert dataset.table.u["density"].tolist() == [0.3] * 8
    assert [notice.code for notice in dataset.notices] == ["asymmetric-uncertainty"]
