"""Tables that are copied from a paper: its footnote marks, its headings, and mistakes in its molar units."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import fluidfit

GRID = "Viscosity (mPa s)\np/MPa;283.15 K;298.15 K\n0.1;{};6.4\n7;19.5;7.1\n"


def read(text):
    Path("table.csv").write_text(text, "utf-8")
    return fluidfit.read("table.csv")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("cell", "footnote"),
    [
        *((f"17.46{mark}", "") for mark in ("ᵇ", "ᵇ,ᶜ", "*", "^b", " †")),
        ("17.46c", "c Mean of two runs"),
        ("17.46 b", "ᵇ Mean of two runs"),
        ("17.46c", "# b Clouded. c Mean of two runs"),
    ],
)
def test_a_footnote_mark_is_left_out_with_a_note(cell, footnote):
    found = read(GRID.format(cell) + footnote)
    assert sorted(found.datasets[0].table["viscosity"]) == approx([6.4e-3, 7.1e-3, 17.46e-3, 19.5e-3])
    assert [notice.code for notice in found.notices] == ["footnote-marks"]


@pytest.mark.parametrize("footnote", ["", "b Mean of two runs"])
def test_a_letter_that_no_footnote_defines_is_refused(footnote):
    with pytest.raises(fluidfit.InputError, match=r"type the mark as in 17\.46\^b"):
        read(GRID.format("17.46c") + footnote)


def test_a_letter_in_a_workbook_is_a_mark_too():
    rows = [["T/K", "eta/(mPa s)"], [283, "17.46c"], [298, 6.4], ["c Mean of two runs", None]]
    pd.DataFrame(rows).to_excel("table.xlsx", header=False, index=False)
    assert fluidfit.read("table.xlsx").datasets[0].table["viscosity"] == approx([17.46e-3, 6.4e-3])


def test_the_name_of_a_sample_keeps_its_mark():
    found = read("fluid;T/K;eta/(mPa s)\n1;300;5\n1*;300;6\n")
    assert [dataset.fluid for dataset in found.datasets] == ["1", "1*"]


@pytest.mark.parametrize("header", ["Te (K);Pe (MPa);other", "T_e/K;p_e/MPa;other", "T/K;p/MPa;Te (K)"])
def test_an_e_after_T_or_p_means_experimental(header):
    table = read(f"{header};λ/(W/(m K))\n300;5;280;0.14\n310;6;281;0.13\n").datasets[0].table
    assert (table["T"].tolist(), table["p"].tolist()) == ([300, 310], [5e6, 6e6])


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("ΔHvap (J/mol)", 39.033, ["39.033 J/mol cannot", "probably in kJ/mol"]),
        ("ΔHvap (kJ/kg)", 39.033, ["doubtful-unit", "probably in kJ/mol"]),
        ("Cp/(J/(mol K))", 0.1516, ["0.1516 J/(mol K) cannot be an isobaric", "probably in kJ/(mol K)"]),
        ("Cp,m/R", 18.2, ["Multiply its values by R"]),
        ("Cp (cal/deg mole)", 36.2, ["Write K for the degree"]),
        ("Latent heat (kJ/kg)", 423.6, ["write 'enthalpy of vaporisation'"]),
        ("mine", 1.5, ["head it with its name and its unit"]),
    ],
)
def test_a_caloric_column_with_a_wrong_or_unknown_heading_gets_advice(cli, heading, value, words):
    Path("table.csv").write_text(f"# fluid: toluene\nT/K;{heading}\n280;{value}\n281;{value}\n", "utf-8")
    done = cli("compare", "coolprop/toluene", "table.csv", "--no-report")
    assert all(word in done.out + done.err for word in words), done.out + done.err
