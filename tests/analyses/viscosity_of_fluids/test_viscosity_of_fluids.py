"""Several fluids side by side. Expected values for invented fuels follow from the equations that made them."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import fluidfit
from fluidfit.core.shipped import FITS
from fluidfit.report.marks import Curve, Scatter
from tests.analyses.drawn import marks, pictures
from tests.analyses.invented_fuels import P_GRID, T_GRID, diesel, diesel_factor, ester, ester_factor, table

STUDIES = FITS / "studies/kansas-dissertation"
pytestmark = pytest.mark.usefixtures("cli")


def study(*keys):
    return [
        "kind = 'viscosity-of-fluids'",
        *keys,
        f"[[fluids]]\nname = 'ester'\nsources = {table('ester.csv', ester)}",
        f"[[fluids]]\nname = 'diesel'\nsources = {table('diesel.csv', diesel)}",
    ]


def oil(p):
    """Return a fluid that was measured on one isobar only."""
    return f"[[fluids]]\nname = 'oil'\nsources = {table('oil.csv', ester, np.arange(280.0, 340, 10), p)}"


def test_each_fluid_is_fitted_alone_and_stored(run):
    fluids = run(*study(), report=True).json["fluids"]
    assert [fluid["name"] for fluid in fluids] == ["ester", "diesel"]
    assert [fluid["coefficients"]["A"]["value"] for fluid in fluids] == pytest.approx([0.4, 0.3])
    assert all(fluid["statistics"]["n"] == 18 and fluid["statistics"]["aard"] < 1e-4 for fluid in fluids)
    assert fluidfit.load("out/diesel/result.json")(T=300.0, p=60e6) == pytest.approx(1e-3 * diesel(300, 60))


@pytest.mark.parametrize(
    ("keys", "expected", "count"),
    [
        ("", lambda T: (ester(T, 0.1), diesel(T, 0.1)), 3),
        (", p = '500 bar'", lambda T: (ester(T, 50), diesel(T, 50)), 3),
        (", T = 320", lambda p: (ester(320, p), diesel(320, p)), 6),
        (", T = 320, normalised = true", lambda p: (ester_factor(320, p), diesel_factor(320, p)), 6),
    ],
)
def test_the_points_and_the_lines_of_a_figure(keys, expected, count):
    (panel,) = pictures(*study(f"figures = [{{ name = 'f'{keys} }}]"))["f"].panels
    assert [(mark.label, len(mark.x)) for mark in marks(panel, Scatter)] == [("ester", count), ("diesel", count)]
    assert len(marks(panel, Curve)) == 2
    for mark in panel.marks:
        assert mark.y == pytest.approx(expected(mark.x)[mark.series], rel=1e-4)


@pytest.mark.parametrize(("T", "is_extrapolated"), [(305, False), (400, True)])
def test_an_isotherm_with_no_points_is_dashed_only_outside_the_fits_range(run, T, is_extrapolated):
    lines = study(f"figures = [{{ name = 'f', T = {T}, fluids = ['diesel'] }}]")
    (panel,) = pictures(*lines)["f"].panels
    (line,) = marks(panel, Curve)
    assert not marks(panel, Scatter) and (line.label, bool(line.dashes)) == ("diesel", is_extrapolated)
    assert line.y == pytest.approx(diesel(T, line.x), rel=1e-4)
    assert ("extrapolation" in [warning["code"] for warning in run(*lines).json["warnings"]]) == is_extrapolated


@pytest.mark.parametrize(("p", "at_ambient"), [(0.1, ["ester", "diesel", "oil"]), (20.0, ["ester", "diesel"])])
def test_a_default_figure_has_the_fluids_that_give_a_line_in_it(p, at_ambient):
    drawn = pictures(*study(), oil(p))
    labels = {name: [mark.label for mark in marks(picture.panels[0], Scatter)] for name, picture in drawn.items()}
    assert labels == {"ambient": at_ambient, "isotherm": ["ester", "diesel"]}


def test_an_excluded_point_is_listed_and_not_drawn(run):
    lines = [
        *study("figures = [{ name = 'f', T = 290 }]"),
        "exclude = [{ where = { T = 290, p = 140 }, reason = 'x' }]",
    ]
    assert [mark.x.max() for mark in pictures(*lines)["f"].panels[0].marks] == pytest.approx([140, 140, 110, 110])
    assert len(run(*lines).json["left_out"]) == 1


def test_the_sign_of_a_deviation_is_the_studys(run):
    # Each state has two points, eta / 1.1 and eta / 0.9. Least squares on relative deviations give eta / 1.01.
    T, p = np.tile(T_GRID, 2), np.tile(P_GRID, 2)
    sources = table("wide.csv", lambda T, p: ester(T, p) / np.repeat([1.1, 0.9], 18), T, p)
    keys = "kind = 'viscosity-of-fluids'\ndeviation = { sign = 'calculated-measured' }"
    (fluid,) = run(keys, f"[[fluids]]\nname = 'ester'\nsources = {sources}").json["fluids"]
    assert fluid["statistics"]["bias"] == pytest.approx(100 * (1 / 1.01 - 1), abs=1e-3)


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ("fluids = ['esters']", "Did you mean 'ester'"),
        ("T = 300, p = 10", "not both"),
        ("normalised = true", "give its 'T'"),
        ("p = 50", "oil has no points there, and its form, litovitz, does not depend on p"),
    ],
)
def test_a_figure_that_cannot_be_drawn(run, figure, message):
    refused = run(*study(f"figures = [{{ name = 'f', {figure} }}]"), oil(0.1))
    assert refused.status == 2 and message in refused.err


def test_a_model_of_another_property_is_refused(run):
    sources = table("both.csv", ester, **{"rho/(kg/m3)": 1100 - 0.7 * T_GRID + 0.4 * P_GRID})
    keys = "kind = 'viscosity-of-fluids'\nmodel = 'rho = a + b*T + c*p'"
    refused = run(keys, f"[[fluids]]\nname = 'ester'\nsources = {sources}")
    assert refused.status == 2 and "gives density, not viscosity" in refused.err


def test_the_ambient_esters_agree_with_scipys_fits(cli, paper_files):
    def vft(T, log_A, B, T0):
        return np.exp(log_A + B / (T - T0))

    fluids = cli("run", STUDIES / "ambient-esters.toml", "--json", "--no-report").json["fluids"]
    blocks = [*(("10.1021/je100042c", block) for block in range(13, 28, 2)), ("10.1021/je1012235", 9)]
    for fluid, (doi, block) in zip(fluids, blocks, strict=True):
        points = fluidfit.read(doi, block=block).to_frame()
        T, viscosity = points["T/K"], 1e3 * points["viscosity/(Pa s)"]
        values, _ = curve_fit(vft, T, viscosity, (-3, 700, 100), sigma=viscosity)
        assert fluid["statistics"]["aard"] == pytest.approx(
            100 * np.abs(vft(T, *values) / viscosity - 1).mean(), abs=0.01
        )


def test_the_esters_and_dodecane_have_the_deviations_of_their_own_fits(cli, thermoml):
    # The expected values come from tests/references/viscosity.py.
    fluids = cli("run", STUDIES / "esters-and-dodecane.toml", "--json", "--no-report").json["fluids"]
    aards = {fluid["name"]: fluid["statistics"]["aard"] for fluid in fluids}
    expected = {"methyl decanoate": 0.897, "ethyl decanoate": 0.814, "dodecane": 1.124}
    assert {name: aards[name] for name in expected} == pytest.approx(expected, abs=5e-4)
