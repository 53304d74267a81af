from pathlib import Path

import pytest

from fluidfit.core.shipped import DATASETS, FITS

STUDY = f"""kind = "comparisons"
[[comparisons]]
correlation = "huber-2009/methyl-oleate"
sources = [{{ path = "10.1000/absent" }}, {{ path = '{DATASETS / "outcalt-2011/methyl-oleate.csv"}', label = "=A1" }}]
"""


def test_the_biodiesel_study_writes_its_table_and_figures_and_runs_again(cli):
    first = cli("run", FITS / "studies/huber-2009/biodiesel.toml", "--out", "out", "--json")
    assert first.status == 0
    assert [claim["verdict"] for claim in first.json["claims"]].count("differs") == 2  # the bubble points, by 0.1 K
    assert {path.name for path in Path("out/figures").glob("*.png")} == {"figure-2.png", "figure-3.png"}
    assert Path("out/statistics.csv").read_text(encoding="utf-8-sig").count("huber-2009/b100-") == 4
    assert cli("run", "out/study.toml", "--no-report", "--json").json["comparisons"] == first.json["comparisons"]


def test_a_source_that_is_missing_is_named_and_the_rest_is_shown(cli):
    Path("study.toml").write_text(STUDY)
    result = cli("run", "study.toml", "--out", "out", "--json").json
    assert [warning["code"] for warning in result["warnings"]] == ["missing-data"]
    (row,) = result["comparisons"]
    assert row["statistics"]["aard"] == pytest.approx(0.193, abs=5e-4)  # from tests/references/equations_of_state.py
    assert ",=A1" not in Path("out/statistics.csv").read_text(encoding="utf-8-sig")


def test_a_figure_of_a_property_that_no_source_has_is_refused(cli):
    Path("study.toml").write_text(f'{STUDY}[[figures]]\nname = "f"\nproperty = "densty"')
    run = cli("run", "study.toml")
    assert run.status == 2
    assert "Did you mean 'density'" in run.err
