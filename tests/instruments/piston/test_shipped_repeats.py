"""The shipped study of repeatability, against the scatter and the drift that its synthetic readings were given."""

import math

import pytest

from datasets.synthetic.piston_readings import DRIFT, SCATTER
from fluidfit.core.shipped import FITS


def test_the_scatter_and_the_drift_are_recovered(cli):
    found = cli("run", FITS / "studies/kansas-dissertation/synthetic-repeatability.toml", "--json", "--no-report").json
    assert found["synthetic"] and [warning["code"] for warning in found["warnings"]] == ["synthetic-data"]
    # Two normal values differ by 2 sigma / sqrt(pi) on average. 48 triplicates give that to about 8 %.
    assert found["at_pressure"]["n"] == 48 * 3
    assert found["at_pressure"]["mean"] == pytest.approx(200 * SCATTER / math.sqrt(math.pi), rel=3 * 0.08)
    # Each overlap compares 21 readings of each piston.
    u = 100 * SCATTER * math.sqrt(2 / 21)
    assert [overlap["bias"] for overlap in found["overlaps"]] == pytest.approx([100 * DRIFT["20 cP"]] * 2, abs=3 * u)
