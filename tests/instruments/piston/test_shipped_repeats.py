"""The shipped study of repeatability, against the scatter and the drift that its synthetic readings were given."""

import math

import pytest

from datasets.synthetic.piston_readings import DRIFT, SCATTER
from fluidfit.core.shipped import FITS
from fluidfit.instruments.piston.figures import overlap_picture
from fluidfit.report.marks import Scatter
from tests.analyses.drawn import marks


def test_the_scatter_and_the_drift_are_recovered(cli):
    found = cli("run", FITS / "studies/kansas-dissertation/synthetic-repeatability.toml", "--json", "--no-report").json
    assert found["synthetic"] and [warning["code"] for warning in found["warnings"]] == ["synthetic-data"]
    # Two normal values differ by 2 sigma / sqrt(pi) on average. 48 triplicates give that to about 8 %.
    assert found["at_pressure"]["n"] == 48 * 3
    assert found["at_pressure"]["mean"] == pytest.approx(200 * SCATTER / math.sqrt(math.pi), rel=3 * 0.08)
    # Each overlap compares 21 readings of each piston.
    u = 100 * SCATTER * math.sqrt(2 / 21)
    assert [overlap["bias"] for overlap in found["overlaps"]] == pytest.approx([100 * DRIFT["20 cP"]] * 2, abs=3 * u)


def test_the_overlap_figure_tells_temperatures_and_pistons_apart():
    pairs = [{"T": T, "p": 1e7, "deviation": 1.0, "piston": name} for T in (300.0, 350.0) for name in ("a", "b")]
    drawn = marks(overlap_picture(pairs).panels[0], Scatter)
    assert len({(mark.series, mark.shape) for mark in drawn}) == len(drawn) == 4
