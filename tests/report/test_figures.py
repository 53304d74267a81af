import dataclasses
import json
import subprocess
import sys

import matplotlib
import numpy as np
import pytest

import fluidfit
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label, over
from fluidfit.report.levels import levels
from fluidfit.report.marks import Band, Bars, Curve, Histogram, Ordered, ReferenceLine, Scatter
from fluidfit.report.render import style
from fluidfit.report.render.draw import draw
from fluidfit.report.render.figure_files import render_figures
from fluidfit.report.render.html import notebook_html
from fluidfit.report.render.markers import Markers
from fluidfit.report.result.document import result_document
from fluidfit.report.result.plots.pictures import figures, pictures
from fluidfit.report.scales import scale_for

PUBLISHED = {"correlation": "outcalt-2011/methyl-oleate", "label": "published"}
ONE_TWO = np.array([1.0, 2.0])


def only(record):
    (figure,) = figures(record).values()
    return figure, figure.axes[0]


def entries(figure):
    return [text.get_text() for legend in figure.legends for text in legend.texts]


def markers(axes):
    return [line for line in axes.lines if isinstance(line, Markers)]


def test_a_fit_gets_its_five_figures_and_changes_no_setting(oleate):
    before = repr(matplotlib.rcParams)
    result = fluidfit.fit(oleate, fix={"beta3": 764})
    found = {name: figure.axes[0] for name, figure in result.figures().items()}
    density, formula = r"$\rho$/(kg·m$^{-3}$)", r"$100\,(\rho_\mathrm{exp}-\rho_\mathrm{calc})/\rho_\mathrm{exp}$"
    assert {name: (axes.get_xlabel(), axes.get_ylabel()) for name, axes in found.items()} == {
        "property": ("$p$/MPa", density),
        "deviations-T": ("$T$/K", formula),
        "deviations-p": ("$p$/MPa", formula),
        "derived": ("$p$/MPa", r"$\kappa_T$/GPa$^{-1}$"),
        "states": ("$T$/K", "$p$/MPa"),
    }
    del found["derived"]  # it has curves only
    assert all(sum(len(line.rows) for line in markers(axes)) == 121 for axes in found.values())
    assert found["states"].figure._repr_png_().startswith(b"\x89PNG")
    assert "<table>" in result._repr_html_()
    assert repr(matplotlib.rcParams) == before


def test_the_terminal_s_view_imports_nothing_heavy():
    code = "import sys, fluidfit.report.result.document; print({'matplotlib', 'jinja2', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_curves_are_the_correlation_on_each_isotherm(record_of, oleate):
    record = record_of(oleate, figures=[{"name": "a", "kind": "property"}])
    curves = [line.get_xydata() for line in only(record)[1].lines if not isinstance(line, Markers)]
    for T, curve in zip(range(270, 471, 20), curves[:-1], strict=True):
        assert curve[:, 1] == pytest.approx(record.correlation(T=T, p=curve[:, 0] * 1e6), rel=1e-12)


def test_bands_overlays_and_the_other_convention(record_of, oleate):
    spec = {"name": "a", "x": "T", "where": {"p": [0, 0.6]}, "size": [127, 76.2]}
    deviation = {"sign": "calculated-measured", "denominator": "calculated"}
    record = record_of(oleate, figures=[spec], compare=[PUBLISHED], deviation=deviation)
    figure, axes = only(record)
    assert figure.get_size_inches() == pytest.approx([5, 3])
    assert axes.get_ylabel() == r"$100\,(\rho_\mathrm{calc}-\rho_\mathrm{exp})/\rho_\mathrm{calc}$"
    lines = {line.get_label(): line.get_xydata().T for line in axes.lines}
    T, drawn = lines["published"]
    p = np.median(record.table["p"][record.table["p"] < 0.6e6])
    ours, theirs = record.correlation(T=T, p=p), fluidfit.load(PUBLISHED["correlation"])(T=T, p=p)
    assert drawn == pytest.approx(100 * (ours - theirs) / ours, abs=1e-10)
    T, drawn = lines["uncertainty of the fit (k = 2)"]
    evaluated = record.correlation.properties(T=T, p=p)
    assert drawn == pytest.approx(200 * evaluated["u_density"] / evaluated["density"], rel=1e-9)
    # Outcalt states U = 0.81 kg/m3, and her lowest density is 746.4 kg/m3.
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(100 * 0.81 / 746.4, rel=1e-3)


def test_excluded_points_are_hollow_and_extreme_outliers_stand_at_the_edge(record_of, table_file):
    x = np.arange(1.0, 41)
    y = 2 * x * (1 + np.random.default_rng(0).normal(0, 0.001, 40))
    y[19] *= 2
    keys = {"exclude": [{"rows": [22], "reason": "a bubble"}], "figures": [{"name": "a"}]}
    figure, axes = only(record_of(table_file("a.csv", {"x": x, "y": y}), model="y = a*x", **keys))
    filled, hollow = markers(axes)
    assert (filled.get_fillstyle(), hollow.get_fillstyle()) == ("full", "none")
    assert hollow.get_xydata().tolist() == [[20, axes.get_ylim()[1]]]
    assert axes.get_ylim()[1] < 1
    assert {"excluded", "off scale (1)"} <= set(entries(figure))
    assert axes.get_title("right") == "Synthetic data, not measurements"


def test_twenty_isotherms_differ_in_grey_and_their_legend_covers_nothing(record_of, table_file):
    T, p = (axis.ravel() for axis in np.meshgrid(np.arange(273.15, 470, 10), [1.0, 10, 30, 50]))
    density = (1100 - 0.7 * T + 0.5 * p).round(1)
    data = table_file("a.csv", {"T/K": T, "p/MPa": p, "rho/(kg/m3)": density, "u(rho)/(kg/m3)": 0.1})
    figure, axes = only(record_of(data, model="rho = a + b*T + c*p", figures=[{"name": "a"}]))
    assert len({(line.get_marker(), line.get_fillstyle()) for line in markers(axes)}) == 20
    assert entries(figure)[:2] == ["273.15 K", "283.15 K"]
    figure.draw_without_rendering()
    for box in (legend.get_window_extent() for legend in figure.legends):
        assert not box.overlaps(axes.get_tightbbox())
        assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)
    assert axes.get_window_extent().height / figure.dpi > 1.7


@pytest.mark.parametrize("name", ['=A1&"<b>x_1</b>" $\\x 100%', "$a$", "_hidden", "a\\", "油 $\\", "long " * 60])
def test_a_name_in_a_figure_stays_text(name):
    figure = draw(Picture("a", "", [Panel(Axis(), Axis(), [Curve(ONE_TWO, ONE_TWO, label=name)])]))
    with style.house_style():
        figure.draw_without_rendering()
    (text,) = figure.legends[0].texts
    drawn, is_mathematics = text._preprocess_math(text.get_text())
    assert not is_mathematics
    assert drawn.strip()[:25] == name[:25]
    assert figure.legends[0].get_window_extent().width < figure.bbox.width


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"sources": ["methyl-oleat.csv"]}, "Did you mean 'methyl-oleate.csv'"),
        ({"overlays": ["publishd"]}, "Did you mean 'published'"),
        ({"x": "P"}, "Did you mean 'p'"),
        ({"where": {"T": [1, 2]}}, "no point is left"),
        ({"y_limits": [1, -1]}, "low below high"),
        ({"y_scale": "log"}, "both signs"),
        ({"error_bars": ["methyl-oleat.csv"]}, "Did you mean 'methyl-oleate.csv'"),
        ({"error_bars": True, "kind": "states"}, "has no error_bars"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(record_of, oleate, spec, message):
    with pytest.raises(fluidfit.InputError, match=message):
        pictures(record_of(oleate, compare=[PUBLISHED], figures=[{"name": "a", **spec}]))


def test_values_through_zero_are_drawn_as_differences(record_of, table_file):
    x = np.arange(-3.0, 4)
    y = x + np.array([0.1, -0.1, 0.1, 0, -0.1, 0.1, -0.1])
    record = record_of(table_file("a.csv", {"x": x, "y": y}), model="y = a*x", figures=[{"name": "a"}])
    axes = only(record)[1]
    assert axes.get_ylabel() == r"$y_\mathrm{exp}-y_\mathrm{calc}$"
    assert markers(axes)[0].get_ydata() == pytest.approx(y - x * (x @ y) / (x @ x))
    assert notebook_html(result_document(record)).count("(synthetic data)") == 4  # the title and each table


@pytest.mark.parametrize(
    ("name", "values", "labels"),
    [
        ("T", [298.14, 298.16, 298.15, 323.15], ["298.15 K", "323.15 K"]),
        ("T", [300.2, 301.3, 302.9, 320.1, 321.2, 323.0], ["300–303 K", "320–323 K"]),
        ("T", [298.15, 298.15, 300.15, 300.15, 320, 320], ["298.15 K", "300.15 K", "320 K"]),
        ("p", [0.083e6, 0.1e6, 0.101e6, 9.98e6, 10.02e6], ["0.1 MPa", "10 MPa"]),
        ("T", np.linspace(300, 400, 500), [f"{T} to {T + 20} K" for T in range(300, 400, 20)]),
    ],
)
def test_levels(name, values, labels):
    found = levels(name, np.array(values))
    assert [level.label for level in found] == labels
    assert (sum(level.members for level in found) == 1).all()


def test_a_point_with_no_value_is_counted_in_the_legend(record_of, table_file):
    data = table_file("a.csv", {"x": [-1, 1, 2, 3, 4], "y": [1, 1.01, 1.4, 1.75, 2]})
    keys = {"exclude": [{"where": {"x": [-2, 0]}, "reason": "below zero"}], "figures": [{"name": "a"}]}
    assert "no value to draw (1)" in entries(only(record_of(data, model="y = a*sqrt(x)", **keys))[0])


def test_an_overlay_that_no_line_can_show_is_drawn_at_the_points(oleate, record_of):
    record = record_of(oleate, compare=[PUBLISHED], figures=[{"name": "a", "x": "density"}])
    (crosses,) = [line for line in only(record)[1].lines if line.get_label() == "published"]
    published = fluidfit.load(PUBLISHED["correlation"])(record.table["T"], record.table["p"])
    assert crosses.get_ydata() == pytest.approx(100 * (1 - record.calculated / published))


def test_a_size_that_the_legend_would_fill_is_refused(oleate, record_of):
    with pytest.raises(fluidfit.InputError, match=r"'small'.* needs a height of"):
        figures(record_of(oleate, figures=[{"name": "small", "size": [60, 45]}]))


def to_json(item):
    """Return a part of a picture as something that JSON can hold. Anything but arrays and dataclasses is an error."""
    if isinstance(item, np.ndarray):
        return {"array": item.tolist()}
    return {
        "class": type(item).__name__,
        **{field.name: getattr(item, field.name) for field in dataclasses.fields(item)},
    }


def from_json(fields):
    if "array" in fields:
        return np.array(fields["array"])
    classes = (Picture, Panel, Axis, Math, Ordered, Scatter, Curve, Band, Bars, Histogram, ReferenceLine)
    chosen = {kind.__name__: kind for kind in classes}[fields.pop("class")]
    return chosen(**{key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()})


def test_a_picture_that_went_through_json_is_drawn_the_same(record_of, oleate):
    specs = [{"name": "a", "kind": "property"}, {"name": "b", "y_limits": [-0.01, 0.01]}]
    record = record_of(oleate, compare=[PUBLISHED], figures=specs, exclude=[{"rows": [10], "reason": "a bubble"}])
    bars = Panel(Axis(), Axis(), [Bars(["a", "b"], [2.0, 1.0], [None, 0], ["", "25 %"])])
    counts = Panel(Axis(), Axis(), [Histogram(np.arange(3.0), ONE_TWO), ReferenceLine("x", 1.5, 0, "limit")])
    originals = [*pictures(record), Picture("c", "The other marks.", [bars, counts])]
    copies = json.loads(json.dumps(originals, default=to_json), object_hook=from_json)
    for original, copy in zip(render_figures(originals), render_figures(copies), strict=True):
        assert (copy.png, copy.caption, copy.marker_positions) == (
            original.png,
            original.caption,
            original.marker_positions,
        )


def test_describing_figures_does_not_load_matplotlib(oleate):
    code = (
        "import sys, fluidfit; from fluidfit.report.result.plots.pictures import pictures;"
        "print(len(pictures(fluidfit.fit(sys.argv[1])._fitted.record)), 'matplotlib.figure' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, oleate], capture_output=True, text=True).stdout == "5 False\n"


def test_words_stay_text_in_axes_titles_and_bars(awkward):
    bars = Bars([awkward], [1.0], [0], [awkward])
    figure = draw(Picture("a", "", [Panel(Axis(over(awkward, "$")), Axis(axis_label(awkward)), [bars], title=awkward)]))
    (axes,) = figure.axes
    texts = [axes.xaxis.label, axes.yaxis.label, axes.title, *axes.get_yticklabels(), *axes.texts]
    assert [text._preprocess_math(text.get_text()) for text in texts] == [(f"{awkward}/$", False)] + [
        (awkward, False)
    ] * 4


@pytest.mark.parametrize("title", ["", "300 K"])
def test_synthetic_alone_marks_the_figure_and_its_caption_once(title):
    def marks_on(picture):
        texts = draw(picture).findobj(matplotlib.text.Text)
        return sum(text.get_text() == "Synthetic data, not measurements" for text in texts)

    measured = Picture("a", "Synthetic oil.", [Panel(Axis(), Axis(), [Scatter(ONE_TWO, ONE_TWO, 0)], title=title)] * 2)
    synthetic = dataclasses.replace(measured, synthetic=True)
    assert (marks_on(measured), marks_on(synthetic)) == (0, 1)
    again = dataclasses.replace(synthetic, caption=synthetic.full_caption)
    captions = [figure.caption for figure in render_figures([measured, synthetic, again])]
    assert captions == ["Synthetic oil."] + ["Synthetic oil. Synthetic data, not measurements."] * 2


def test_a_property_s_record_can_ask_for_absolute_deviations(record_of, oleate, monkeypatch):
    record = record_of(oleate, figures=[{"name": "a", "group": "none"}])
    monkeypatch.setitem(PROPERTIES, "density", dataclasses.replace(PROPERTIES["density"], deviations="absolute"))
    axes = only(record)[1]
    assert axes.get_ylabel() == r"$(\rho_\mathrm{exp}-\rho_\mathrm{calc})$/(kg·m$^{-3}$)"
    assert markers(axes)[0].get_ydata() == pytest.approx(record.table["density"] - record.calculated)


@pytest.mark.parametrize(
    ("values", "scale"), [([1, 29], "linear"), ([1, 31], "log"), ([-1, 99], "linear"), ([0, 9], "linear")]
)
def test_only_positive_values_over_a_wide_range_get_a_logarithmic_axis(values, scale):
    assert {scale_for(name, np.array(values)) for name in PROPERTIES} == {scale}
