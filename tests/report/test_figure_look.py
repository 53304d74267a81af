"""What a journal asks of a figure: series that differ in grey, one legend, letters, and no names of files."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.marks import Bars, Curve, Scatter
from fluidfit.report.render.draw import draw
from fluidfit.report.render.markers import Markers
from fluidfit.report.result.plots.pictures import figures
from fluidfit.report.source_names import author_and_year, names_in_figures

ONE_TWO = np.array([1.0, 2.0])


def entries(figure):
    return [text.get_text() for legend in figure.legends for text in legend.texts]


def assert_apart(figure, texts):
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in texts]  # without the line that leads to a label
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_isotherms_are_open_and_lighter_with_temperature_and_an_excluded_point_is_crossed_out(record_of, oleate):
    record = record_of(oleate, figures=[{"name": "a"}], exclude=[{"rows": [10], "reason": "a bubble"}])
    figure = figures(record)["a"]
    lines = figure.axes[0].lines
    isotherms = [line for line in lines if isinstance(line, Markers) and line.get_label().endswith(" K")]
    assert [line.get_label() for line in isotherms] == [f"{T} K" for T in range(270, 471, 20)]
    assert {line.get_fillstyle() for line in isotherms} == {"none"}
    greys = [np.dot(to_rgb(line.get_color()), [0.299, 0.587, 0.114]) for line in isotherms]  # luma of ITU-R BT.601
    assert all(cold < hot for cold, hot in pairwise(greys))
    (cross,) = [line for line in lines if line.get_marker() == "x"]
    assert cross.get_xdata() == pytest.approx(record.table["p"][record.table.label("role") == "excluded"] / 1e6)
    assert "excluded" in entries(figure)
    assert any(line.get_marker() == "x" for line in figure.legends[-1].findobj(type(cross)))


@pytest.mark.parametrize("height", [None, 6])
def test_the_whole_legend_is_below_the_panel_even_after_the_user_resizes_the_figure(record_of, oleate, height):
    figure = figures(record_of(oleate, figures=[{"name": "a"}]))["a"]
    figure.set_figheight(height or figure.get_figheight())
    figure.draw_without_rendering()
    series, others = (legend.get_window_extent() for legend in figure.legends)
    assert 0 < others.y0 < others.y1 < series.y0 < series.y1 < figure.axes[0].get_tightbbox().y0
    assert figure.axes[0].get_tightbbox().y0 - series.y1 < 0.15 * figure.dpi
    assert series.x0 == pytest.approx(others.x0)


def test_several_panels_get_letters_and_one_does_not():
    panels = [Panel(Axis(), Axis(), [Scatter(ONE_TWO, ONE_TWO, 0)], title=title) for title in ("", "300 K", "")]
    assert [axes.get_title("left") for axes in draw(Picture("a", "", panels)).axes[:3]] == ["(a)", "(b) 300 K", "(c)"]
    (axes,) = draw(Picture("a", "", panels[1:2])).axes
    assert (axes.get_title("left"), axes.get_title()) == ("", "300 K")


def test_labels_at_the_ends_of_close_curves_keep_their_order_and_do_not_touch():
    heights = {"c": 1.002, "a": 1.0, "d": 2.0, "b": 1.001}
    curves = [Curve(ONE_TWO, np.full(2, y), label=name, label_at_end=True) for name, y in heights.items()]
    figure = draw(Picture("a", "", [Panel(Axis(), Axis(), curves)]))
    labels = sorted(figure.axes[0].texts, key=lambda text: text.get_position()[1])
    assert [text.get_text() for text in labels] == ["a", "b", "c", "d"]
    assert not figure.legends
    assert_apart(figure, labels)


def test_long_numbers_on_the_x_axis_do_not_touch():
    figure = draw(Picture("a", "", [Panel(Axis(), Axis(), [Bars(["a long name of a bar"], [1.7e-4], [0], [""])])]))
    labels = figure.axes[0].get_xticklabels()
    assert len(labels) > 1
    assert_apart(figure, labels)


@pytest.mark.parametrize(
    ("citation", "name"),
    [  # the citations are invented
        ("A. B. Example, J. Fluids (2011), doi:10.1000/je2008582, Table 2", "Example 2011"),
        ("Example, A. B.; Other, C., Densities to 1900 K, J. Fluids 53 (2008) 2012-2016", "Example 2008"),
        ("van der Example JD and Other C. J. Fluids 1999, 12, 1", "van der Example 1999"),
        ("Example 2020", "Example 2020"),
        ("A. B. Example, doi:10.1000/j.fluid.2019.01.007", ""),
        ("measured in our laboratory in 2021", ""),
        ("", ""),
    ],
)
def test_author_and_year(citation, name):
    assert author_and_year(citation) == name


def test_sources_keep_different_names_and_labels_stay():
    def named(*entries):
        return list(names_in_figures(dict(zip(("name", "file", "citation"), e, strict=True)) for e in entries).values())

    cited = "A. Example (2011)"
    assert named(("a.csv", "a.csv", cited), ("b_c.csv", "b_c.csv", cited)) == ["Example 2011, a", "Example 2011, b c"]
    assert named(("a.csv", "a.csv", None), ("a.csv (2)", "a.csv", None)) == ["a", "a (2)"]
    assert named(("a.csv", "a.csv", None), ("a.xlsx", "a.xlsx", None)) == ["a", "a (2)"]
    assert named(("my run_1.5", "a.csv", cited)) == []


def test_a_legend_names_no_file_and_no_single_source(record_of, oleate, table_file):
    other = table_file("second_lab.csv", {"T/K": [300, 320], "p/MPa": 1, "rho/(kg/m3)": [871, 856]})
    specs = [{"name": "both", "x": "T", "bands": False}, {"name": "one", "kind": "states", "sources": [oleate.name]}]
    record = record_of(oleate, compare=[{"path": str(other)}], figures=specs)
    drawn = figures(record)
    assert (entries(drawn["both"]), entries(drawn["one"])) == (["Outcalt 2011", "second lab"], [])
    assert [entry["source"] for entry in record.summary["sources"]] == [oleate.name, other.name]


def test_an_overlay_has_one_line_for_two_pressures_only_if_they_would_coincide(record_of, oleate):
    specs = [{"name": str(p), "x": "T", "where": {"p": [0, p]}, "bands": False, "group": "none"} for p in (1.1, 60)]
    compare = [{"correlation": "huber-2009/methyl-oleate", "label": "other"}]
    drawn = figures(record_of(oleate, compare=compare, figures=specs))
    assert entries(drawn["1.1"]) == ["other"]
    assert entries(drawn["60"]) == ["other, 0.49 MPa", "other, 50 MPa"]
