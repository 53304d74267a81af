"""Error bars and bands, and what the legend says of them. The data are synthetic, except Outcalt's."""

import dataclasses

import numpy as np
import pytest

import fluidfit
from fluidfit.cli.main import run
from fluidfit.report.marks import Band, ErrorBars
from fluidfit.report.result.plots.pictures import figures, pictures
from fluidfit.report.smooth_band import smooth_band

T = np.array([300.0, 320, 340, 360])
DENSITY = np.array([800.0, 791, 779, 770])
LINE = "rho = a + b*T"


@pytest.fixture
def two_files(table_file):
    first = table_file("a.csv", {"T/K": T, "rho/(kg/m3)": DENSITY, "u(rho)/(kg/m3)": [0.1, 0.2, 0.3, 0.4]})
    return first, table_file("b.csv", {"T/K": T + 5, "rho/(kg/m3)": DENSITY - 2})


def marks_of(record, kind):
    return [mark for mark in pictures(record)[0].panels[0].marks if isinstance(mark, kind)]


@pytest.mark.parametrize(("kind", "unit"), [("property", 1), ("deviations", DENSITY / 100)])
@pytest.mark.parametrize("error_bars", [True, ["a.csv"]])
def test_an_error_bar_is_twice_the_standard_uncertainty(record_of, two_files, kind, unit, error_bars):
    record = record_of(
        *two_files, model=LINE, weights="relative", figures=[{"name": "a", "kind": kind, "error_bars": error_bars}]
    )
    axes = figures(record)["a"].axes[0]
    ends = np.array(axes.containers[0].lines[2][0].get_segments())
    assert ends[:, 0, 0].tolist() == T.tolist()
    assert (ends[:, 1, 1] - ends[:, 0, 1]) / 2 == pytest.approx(np.array([0.2, 0.4, 0.6, 0.8]) / unit)
    assert axes.get_ylim()[0] < ends[..., 1].min() and ends[..., 1].max() < axes.get_ylim()[1]
    assert not marks_of(record, Band)  # it would show the same uncertainty again


@pytest.mark.parametrize("keys", [{"error_bars": ["b.csv"]}, {"error_bars": True, "sources": ["b.csv"]}])
def test_error_bars_without_an_uncertainty_are_refused(record_of, two_files, keys):
    with pytest.raises(fluidfit.InputError, match=r"b\.csv states no uncertainty of the density"):
        pictures(record_of(*two_files, model=LINE, weights="relative", figures=[{"name": "a", **keys}]))


def test_error_bars_survive_a_redraw_and_a_source_that_is_not_at_hand(two_files, tmp_path, monkeypatch):
    monkeypatch.setenv("FLUIDFIT_THERMOML", str(tmp_path))
    (tmp_path / "fit.toml").write_text(f"""
        model = "{LINE}"
        sources = [{{ path = "a.csv" }}]
        compare = [{{ path = "10.1000/none", label = "absent" }}]
        figures = [{{ name = "bars", error_bars = ["a.csv", "absent"] }}, {{ name = "plain", bands = false }}]
    """)
    assert run(["run", str(tmp_path / "fit.toml"), "--out", str(tmp_path / "first")]) == 0
    assert run(["redraw", str(tmp_path / "first"), "--out", str(tmp_path / "again")]) == 0
    first, again, plain = (
        (tmp_path / folder / "figures" / f"{name}.png").read_bytes()
        for folder, name in (("first", "bars"), ("again", "bars"), ("again", "plain"))
    )
    assert first == again != plain


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        ("the authors", "stated by Outcalt 2011"),
        ("the file", "stated by Outcalt 2011"),  # because the file cites her paper
        ("the archive's compiler", "estimated by the archive's compiler"),
        ("the study", "assigned in this study"),
        ("the budget", "from the budget"),
        (None, "of the data"),
    ],
)
def test_the_legend_says_whose_uncertainty_it_is(record_of, oleate, origin, words):
    record = record_of(oleate)
    origins = {oleate.name: {"density": [origin]}} if origin else {}
    for kind, error_bars in ((Band, False), (ErrorBars, True)):
        keys = {"uncertainty_origins": origins, "figures": [{"name": "a", "error_bars": error_bars}]}
        changed = dataclasses.replace(record, summary={**record.summary, **keys})
        assert marks_of(changed, kind)[-1].label == f"uncertainty {words} (k = 2)"


def test_a_result_records_who_gave_each_uncertainty(record_of, two_files, table_file, tmp_path):
    budget = tmp_path / "budget.toml"
    budget.write_text('measurand = "density"\nunit = "kg/m3"\nvalue = 800\ninputs = { a.u = 0.3 }')
    third = table_file("c.csv", {"T/K": T + 2, "rho/(kg/m3)": DENSITY - 1})
    compare = [
        {"path": str(two_files[1]), "uncertainty": {"density": "0.1 %"}},
        {"path": str(third), "budget": str(budget)},
    ]
    record = record_of(two_files[0], model=LINE, compare=compare, figures=[{"name": "a", "error_bars": True}])
    assert [mark.label for mark in marks_of(record, ErrorBars) if mark.label] == [
        "uncertainty of a, stated with the data (k = 2)",
        "uncertainty of b, assigned in this study (k = 2)",
        "uncertainty of c, from the budget (k = 2)",
    ]


def test_a_band_passes_a_jump_smoothly_and_without_overshoot():
    x = np.linspace(0, 100, 200)
    band = smooth_band(x, np.where(x < 50, 3.0, 5.0))
    assert band.half_width[[0, -1]] == pytest.approx([3, 5])
    rises = np.diff(band.half_width)
    assert rises.min() > -1e-12 and rises.max() < 0.1 * (5 - 3)


def test_a_band_keeps_a_steady_trend_and_is_broken_at_a_gap():
    x = np.geomspace(1, 1000, 10)
    band = smooth_band(x, x**0.5, is_log=True)
    assert band.half_width == pytest.approx(band.x**0.5)
    x = np.concatenate([np.linspace(0, 1, 30), np.linspace(9, 10, 30)])
    band = smooth_band(x, np.ones(60), widest_gap=0.3)
    assert np.isnan(band.half_width).sum() == 1 and not ((band.x > 1.001) & (band.x < 8.999)).any()
