"""The figures of a study of blends. Expected values follow from the equations that made the invented fuels."""

import numpy as np
import pytest

import fluidfit
from fluidfit.core.shipped import FITS
from fluidfit.report.marks import Curve, Scatter
from tests.analyses.drawn import marks, pictures
from tests.analyses.invented_fuels import P_GRID, T_GRID, diesel, ester, table

STUDIES = FITS / "studies/kansas-dissertation"
pytestmark = pytest.mark.usefixtures("cli")


def kay(x, T, p):
    return x * ester(T, p) + (1 - x) * diesel(T, p)


def study(*keys, T=T_GRID, p=P_GRID):
    """Two blends. The one with 20 % of ester lies 2 % above Kay's rule, and the one with 80 % lies 4 % above it."""
    x = np.repeat([0.2, 0.8], len(T))
    factor = np.where(x < 0.5, 1.02, 1.04)
    blends = table("mix.csv", lambda T, p: factor * kay(x, T, p), np.tile(T, 2), np.tile(p, 2), **{"x(ester)": x})
    return [
        "kind = 'blend'",
        *keys,
        f"[[components]]\nname = 'ester'\nsources = {table('ester.csv', ester)}",
        f"[[components]]\nname = 'diesel'\nsources = {table('diesel.csv', diesel)}",
        f"[[blends]]\nname = 'mix'\nsources = {blends}",
    ]


@pytest.mark.parametrize(
    ("key", "formula", "expected"),
    [
        ("", "100 (measured - calculated) / measured", (2 / 1.02, 4 / 1.04)),
        ("sign = 'calculated-measured'", "100 (calculated - measured) / measured", (-2 / 1.02, -4 / 1.04)),
        ("denominator = 'calculated'", "100 (measured - calculated) / calculated", (2, 4)),
    ],
)
def test_the_json_the_note_and_the_residuals_have_one_definition_of_a_deviation(cli, run, key, formula, expected):
    lines = study(f"deviation = {{ {key} }}")
    found = run(*lines).json
    assert found["deviation"]["formula"] == formula
    assert found["rules"]["kay"]["statistics"]["bias"] == pytest.approx(np.mean(expected), abs=1e-4)
    assert formula in cli("run", "study.toml", "--no-report").out
    panel = pictures(*lines)["residuals"].panels[0]
    assert len({(mark.series, mark.shape) for mark in marks(panel, Scatter)}) == 3 * 2
    assert all(mark.y == pytest.approx(expected[mark.shape], abs=1e-4) for mark in marks(panel, Scatter))
    legend = {mark.label for mark in panel.marks if mark.label}
    assert legend == {"290 K", "320 K", "350 K", "x(ester) = 0.200", "x(ester) = 0.800"}


def test_the_lines_against_pressure_are_kays_rule():
    drawn = pictures(*study())
    for x, panel in zip((0.2, 0.8), drawn["isotherms"].panels, strict=True):
        for T, line in zip((290, 320, 350), marks(panel, Curve), strict=True):
            assert line.y == pytest.approx(kay(x, T, line.x), rel=1e-5)
    for x, line in zip((0.2, 0.8, 1, 0), marks(drawn["pressure"].panels[0], Curve), strict=True):
        assert line.y == pytest.approx(kay(x, 290, line.x), rel=1e-5)


def test_blends_at_one_pressure_are_drawn_against_composition():
    drawn = pictures(*study(T=T_GRID[:3], p=P_GRID[:3]))
    assert set(drawn) == {"residuals", "composition"}
    assert marks(drawn["residuals"].panels[0], Scatter)[0].x == pytest.approx([0.2, 0.8])


def test_a_crossover_is_marked_and_each_line_is_dashed_beyond_its_own_data():
    # With one D, the ratio of the two is 0.5 (D + p) / (D + 0.1), which is one at 200.2 MPa.
    def first(T, p):
        return np.exp(7e7 / T**3) * ((200 + p) / 200.1) ** 2

    second = table("b.csv", lambda T, p: 0.5 * first(T, p) * (200 + p) / 200.1, T_GRID[:12], P_GRID[:12])
    pair = f"components = [{{ name = 'a', sources = {table('a.csv', first)} }}, {{ name = 'b', sources = {second} }}]"
    measured, too_hot = pictures("kind = 'blend'", pair, "crossover = { T = [320, 400] }")["crossovers"].panels
    *points, ring = marks(measured, Scatter)
    assert [len(mark.x) for mark in points] == [6, 4]
    assert (*ring.x, *ring.y) == pytest.approx((200.2, first(320, 200.2)))
    for series, highest in enumerate((140, 80)):
        solid, dashed = (line for line in marks(measured, Curve) if line.series == series)
        end = solid.x[np.isfinite(solid.y)].max()
        assert not solid.dashes and highest - 3 < end <= highest + 0.5
        assert dashed.dashes and dashed.x[np.isfinite(dashed.y)][[0, -1]] == pytest.approx([end, 300])
    assert all(line.dashes for line in marks(too_hot, Curve) if np.isfinite(line.y).any())


def test_toluene_and_isooctane_cross_where_their_measured_points_do(cli, thermoml):
    (found,) = cli("run", STUDIES / "crossover-measured.toml", "--json", "--no-report").json["crossovers"]
    toluene, isooctane = (
        fluidfit.read("10.1016/j.jct.2015.12.021", block=block, where={"T": 293.15}).to_frame() for block in (5, 8)
    )
    p = np.array([30e6, 50e6])  # both were measured there
    first, second = (np.interp(p, points["p/Pa"], points["viscosity/(Pa s)"]) for points in (toluene, isooctane))
    ratio = first / second
    assert ratio[0] > 1 > ratio[1]
    assert p[0] < found["p"] < p[1] and not found["extrapolated"]


def test_dodecane_and_triglyme_cross_above_the_highest_measured_pressure(cli, thermoml):
    (found,) = cli("run", STUDIES / "crossover-extrapolated.toml", "--json", "--no-report").json["crossovers"]
    assert found["p"] > 100e6 and found["extrapolated"]
