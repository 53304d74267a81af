"""The figures of a budget, on synthetic data."""

from pathlib import Path

import numpy as np
from pytest import approx

import fluidfit
from fluidfit.report.figures import COLUMN_WIDTH, Picture
from fluidfit.report.marks import Band, ErrorBars, Scatter
from fluidfit.workflows.outcome import run_study
from fluidfit.workflows.study import read_study
from tests.analyses.budget_review.test_review import DENSITY, PUBLISHED, write_points


def test_bars_agree_with_their_numbers_and_the_residuals_show_the_second_source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    T, other_T = np.array([300.0, 320, 340]), np.array([305.0, 333])
    own, other = fluidfit.load(PUBLISHED)(T, 5e6), fluidfit.load(PUBLISHED)(other_T, 5e6) + 2.0
    write_points(tmp_path / "ours.csv", T, [5] * 3, own)
    write_points(tmp_path / "theirs.csv", other_T, [5] * 2, other, u=0.4)
    Path("budget.toml").write_text(DENSITY + "inputs = { a.u = 0.3, b.u = 0.4 }")
    Path("study.toml").write_text(f"""
        kind = "budget"
        budget = "budget.toml"
        correlation = "{PUBLISHED}"
        sources = [{{ path = "ours.csv" }}]
        against = [{{ path = "theirs.csv" }}]
    """)
    blocks = run_study(read_study(Path("study.toml"))).page().blocks
    pictures = {block.name: block for block in blocks if isinstance(block, Picture)}
    assert all(picture.size is None or picture.size[0] == COLUMN_WIDTH for picture in pictures.values())

    (bars,) = pictures["contributions"].panels[0].marks
    assert [float(note) for note in bars.notes] == [0.5, 0.4, 0.3]
    assert bars.lengths == approx([0.5, 0.4, 0.3])

    marks = pictures["residuals"].panels[0].marks
    assert [mark.label for mark in marks if isinstance(mark, Scatter)] == ["ours", "theirs"]
    (band,), (error_bars,) = ([mark for mark in marks if isinstance(mark, kind)] for kind in (Band, ErrorBars))
    assert band.high[[0, -1]] == approx(100 * 2 * 0.5 / own[[0, -1]], rel=1e-4)
    assert error_bars.y == approx(100 * 2.0 / other, rel=1e-3)
    assert error_bars.half_width == approx(100 * 0.8 / other, rel=1e-4)
