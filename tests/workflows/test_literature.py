"""`literature:FLUID` as data, and `--compare`. The papers are made up: each lies a known percentage off one line."""

import csv
import json
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.report.result.plots.comparison import comparison_pictures
from fluidfit.report.result.references import reference_files
from tests.archive.made_up_papers import block, density, use_folder, write_paper
from tests.data import thermoml_text as x

LINE = "rho = a + b*T"
SOURCE = "literature:dodecane"
OFFSETS = (-0.04, -0.02, 0.0, 0.01, 0.03)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    papers = use_folder(tmp_path, monkeypatch)
    for number, offset in enumerate(OFFSETS, 1):
        write_paper(papers, number, block(offset + 1e-3))
    return papers


def mine(offset=0.0, tilt=0.0, last=330.0):
    T = np.arange(290.0, last + 1, 5)
    return pd.DataFrame({"T/K": T, "rho/(kg/m3)": density(T) * (1 + (offset + tilt * (T - 310) / 20) / 100)})


def comparison(data, compare=SOURCE):
    return fluidfit.fit(data, LINE, compare=compare).to_dict()["comparison"]


def test_show_lists_the_papers_and_the_limits(folder, cli):
    write_paper(folder, 6, block(temperatures=[400, 410]), author="Fixture1")
    shown = cli("show", SOURCE, "--json").json["datasets"]
    assert [(d["source"], d["doi"], d["year"], d["n"]) for d in shown[:2]] == [
        ("Fixture1 2010a", "10.5555/test.1", 2010, 4),
        ("Fixture1 2010b", "10.5555/test.6", 2010, 2),
    ]
    text = cli("show", SOURCE, "--where", "T=350:405").out
    for words in ("Fixture1, A.; Second6, B.", "doi:10.5555/test.6", "1 point, 400 K, 0.1 MPa; Pycno", "after 2019"):
        assert words in text
    assert "test.2" not in text


def test_what_is_no_stable_liquid_spoils_nothing(folder):
    odd = [block(15, phase="Crystal"), block(9, phase="Metastable liquid"), block(-99.5, phase="Gas")]
    write_paper(folder, 6, *odd, block(5, presentation="Difference with the reference state, X-X(REF)"))
    result = fluidfit.fit(SOURCE, LINE, method="ls")
    assert result.statistics.n == 20
    assert result.correlation(T=300.0) == pytest.approx(density(300) * (1 + (np.mean(OFFSETS) + 1e-3) / 100), rel=1e-6)


def test_a_saved_study_names_its_papers_and_repeats_when_the_archive_grows(folder, cli):
    Path("s.toml").write_text(
        f"model = '{LINE}'\nmethod = 'ls'\n[[sources]]\npath = '{SOURCE}'\nwhere = {{ T = [290, 315] }}\n"
        "[[exclude]]\nsource = 'Fixture1 2010'\nreason = 'a'\n[[exclude]]\nsource = '10.5555/TEST.2'\nreason = 'b'\n"
    )
    first = cli("run", "s.toml", "--out", "r", "--json").json
    assert first["statistics"]["n"] == 9
    saved = tomllib.loads(Path("r/study.toml").read_text())["sources"][0]
    assert saved["papers"] == {f"Fixture{n} 2010": f"10.5555/test.{n}" for n in range(1, 6)}
    write_paper(folder, 0, block(3.0), author="Fixture1")  # which would give the excluded paper a letter
    assert cli("run", "r/study.toml", "--no-report", "--json").json["coefficients"] == first["coefficients"]
    (folder / "10.5555/test.3.xml").unlink()
    done = cli("run", "r/study.toml", "--no-report")
    assert done.status == 2 and "10.5555/test.3" in done.err


def test_in_python_each_paper_stays_a_source_and_counts_once(folder):
    found = fluidfit.read(SOURCE, where={"T": (300, None)})
    assert found.to_frame().groupby("doi").size().to_dict() == {f"10.5555/test.{n}": 3 for n in range(1, 6)}
    sources = fluidfit.fit(["10.5555/test.1", found], LINE, method="ls").to_dict()["sources"]
    assert [source["statistics"]["n"] for source in sources] == [4, 3, 3, 3, 3]
    with pytest.raises(fluidfit.InputError, match="twice"):
        fluidfit.fit([SOURCE, "literature:n-dodecane"], LINE)


def test_only_points_inside_the_range_count(folder):
    write_paper(folder, 6, block(2.0, [300, 340, 350]))
    write_paper(folder, 7, block(2.0, [400]), block(-99.5, [300], phase="Gas"))
    found = comparison(mine())
    rows = {row["source"]: row for row in found["sources"]}
    assert (found["statistics"]["n"], found["n_outside"], found["n_other_phase"]) == (21, 3, 1)
    assert rows["Fixture6 2010"]["statistics"]["aard"] == pytest.approx(100 * 0.02 / 1.02)
    assert rows["Fixture7 2010"]["statistics"]["n"] == 0


@pytest.mark.parametrize(("offset", "words"), [(0.021, "agree with the 5"), (-0.299, "do not agree with the 5")])
def test_the_sentence_says_whether_the_data_agree(folder, offset, words):
    found = comparison(mine(offset))
    assert found["sentence"].startswith(f"Your data {words} other laboratories")
    # The median offset is 0.001 %, and the median absolute deviation from it is 0.02 %.
    assert found["agreement"]["difference"] == pytest.approx(offset - 0.001, rel=0.01)
    assert found["agreement"]["limit"] == pytest.approx(2 * 1.4826 * 0.02, rel=0.01)
    assert ("0.020 % above" if offset > 0 else "0.30 % below") in found["sentence"]


def test_one_large_wrong_paper_does_not_decide_but_a_wrong_slope_is_seen(folder):
    write_paper(folder, 6, block(1.0, np.linspace(291, 329, 200)))
    assert comparison(mine())["agreement"]["agrees"]
    tilted = comparison(mine(tilt=0.4))
    assert "only in part" in tilted["sentence"] and not tilted["agreement"]["agrees"]


def test_the_own_paper_is_left_out_by_its_doi_or_its_values(folder):
    write_paper(folder, 6, block(0.5, range(290, 331, 5)))
    for data in ("10.5555/test.6", mine(0.5)):
        assert [row["doi"][-1] for row in comparison(data)["sources"]] == list("12345")


def test_among_eighty_sources_the_largest_are_named(folder):
    for number in range(6, 81):
        write_paper(folder, number, block(0.001 * number, np.linspace(291, 329, 6 if number > 71 else 2)))
    write_paper(folder, 5, block(30.0, [300]))
    (picture,) = comparison_pictures(fluidfit.fit(mine(), LINE, compare=SOURCE)._fitted.record)
    (panel,) = picture.panels
    marks = {mark.label: mark.prominence for mark in panel.marks if getattr(mark, "prominence", None)}
    named = {f"Fixture{number} 2010": "medium" for number in range(72, 81)}
    assert marks == {"this work": "high", **named, "71 other sources": "low"}
    assert 0.08 < panel.y.limits[1] < 0.2


def test_the_flag_takes_files_dois_and_correlations_and_writes_the_report(folder, cli):
    mine().to_csv("mine.csv", index=False)
    mine(0.1, last=350).to_csv("other.csv", index=False)
    Path("fit.json").write_text(json.dumps(fluidfit.fit("other.csv", LINE).to_dict()))
    flags = [word for name in (SOURCE, "other.csv", "10.5555/test.2", "fit.json") for word in ("--compare", name)]
    done = cli("fit", "mine.csv", "--model", LINE, *flags, "--out", "r")
    assert "Your data agree" in done.out and "after 2019" in done.out and "not counted: 4 points" in done.out
    result = json.loads(Path("r/result.json").read_text())
    assert [row["statistics"]["n"] for row in result["comparison"]["sources"]] == [9, 4, 4, 4, 4, 4]
    assert [other["label"] for other in result["correlations"]] == ["fit"]
    with Path("r/deviations.csv").open(encoding="utf-8-sig") as file:
        assert sum(row["role"] == "compared" for row in csv.DictReader(file)) == 29
    assert Path("r/figures/comparison.pdf").is_file() and Path("r/references.bib").read_text().count("@article") == 5
    write_paper(folder, 6, block(0.2))
    assert cli("run", "r/study.toml", "--no-report", "--json").json["comparison"] == result["comparison"]
    assert cli("fit", "mine.csv", "--compare", "10.5555/absent", "--no-report").status == 2


def test_a_file_in_a_study_still_counts_outside_the_range(folder, cli):
    mine().to_csv("mine.csv", index=False)
    mine(0.1, last=350).to_csv("other.csv", index=False)
    Path("s.toml").write_text("sources = [{ path = 'mine.csv' }]\ncompare = [{ path = 'other.csv' }]")
    result = cli("run", "s.toml", "--no-report", "--json").json
    assert result["sources"][1]["statistics"]["n"] == 13 and "comparison" not in result


def test_the_command_compare_keeps_the_literature_to_the_range(folder, cli):
    Path("fit.json").write_text(json.dumps(fluidfit.fit(mine(last=310), LINE).to_dict()))
    result = cli("compare", "fit.json", SOURCE, "--no-report", "--json").json
    assert result["statistics"]["n"] == 10 and any("10 points of the literature" in note for note in result["notes"])


def test_a_point_where_the_equation_has_no_value_is_counted_aside(folder):
    write_paper(folder, 6, block(0.0, [312.5]))
    result = fluidfit.fit(mine(), "rho = a + b*T + c*sqrt((T - 312)*(T - 312.9))", compare=SOURCE).to_dict()
    assert result["comparison"]["n_outside"] == 1 and result["comparison"]["statistics"]["aard"] < 0.04


def test_bibtex_reads_the_references_and_a_title_stays_text(folder, tmp_path, program):
    write_paper(folder, 1, title=r"5 % of {C_12 &amp; $x^2 \input #1", author="Müller and Sons")
    files = reference_files(fluidfit.fit(SOURCE, LINE, method="ls").to_dict())
    assert len(files["references.txt"].splitlines()) == 5
    (tmp_path / "r.bib").write_bytes(files["references.bib"])
    (tmp_path / "a.aux").write_text("\\citation{*}\n\\bibstyle{plain}\n\\bibdata{r}\n")
    subprocess.run([program("bibtex"), "a"], cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "b.tex").write_text(r"\documentclass{article}\begin{document}\input{a.bbl}\end{document}")
    subprocess.run([program("pdflatex"), "-halt-on-error", "b"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "a.bbl").read_text(encoding="utf-8").count(r"\bibitem") == 5


def test_a_range_of_pressure_keeps_a_property_that_states_none(folder):
    rows = [x.row(x.state(1, T), x.value(0.025)) for T in (300, 310)]
    write_paper(folder, 6, "".join([x.component(), x.prop("Surface tension liquid-gas, N/m"), x.variable(1), *rows]))
    assert len(fluidfit.read(SOURCE, property="surface_tension", where={"p": (0, 1)})) == 2
