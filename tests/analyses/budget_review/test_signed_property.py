"""The review of a made-up property that passes through zero. The data are synthetic, and the results worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from fluidfit.analyses.budget_review.against_data import review_against_data
from fluidfit.data.dataset import DataSet, Measurements, Origin
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, Property
from fluidfit.uncertainty import surface
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows.catalogue import load
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source

SHIFT = Property(
    "shift", "shift", "m", "m", 1.0, "s", routine_uncertainty=0.01, is_positive=False, deviations="absolute"
)
DIFFERENCE = """
    equation = "shift = one * a^2 - b"
    unit = "m"
    k = 2
    inputs = { a = { value = 3, u = 0.05 }, b = { value = "8 m", u = 0.4 }, one.value = "1 m" }
"""


@pytest.fixture(autouse=True)
def with_shift(monkeypatch):
    monkeypatch.setitem(PROPERTIES, "shift", SHIFT)
    monkeypatch.setitem(QUANTITIES, "shift", SHIFT)


def source(name, T, shift, u=0.0):
    labels = {"property": "shift", "file": name, "row": np.arange(len(T)) + 1}
    table = Table({"T": np.array(T, float), "shift": np.array(shift, float)}).with_labels(**labels)
    made = Source(path=name)
    made._measurements = Measurements(
        Origin(name, name, synthetic=True), (DataSet(table.with_u({"shift": u}), "shift"),)
    )
    return made


def reviewed(tmp_path, text, first, second=None):
    (tmp_path / "b.toml").write_text(text)
    budget = read_budget(tmp_path / "b.toml", load)
    return review_against_data(budget, [first], [second] if second else [], Provenance())


def test_the_uncertainty_does_not_vanish_where_the_property_is_zero(tmp_path):
    review = reviewed(tmp_path, DIFFERENCE, source("a", [290, 300, 310], [-2, 0, 4]))
    assert review.points["U"] == approx(2 * math.hypot(2 * 3 * 0.05, 0.4))
    sweep = review.summary["sweep"]
    assert (sweep["worst"]["percent"], sweep["best"]["percent"]) == approx((50, 25))
    assert sweep["worst"]["value"] == -2


def test_an_input_is_solved_for_at_zero_and_below(tmp_path):
    review = reviewed(tmp_path, f'solve_for = "a"\n{DIFFERENCE}', source("a", [290, 300, 310], [-4, 0, 8]))
    assert review.points["U"] == approx(2 * np.hypot(2 * np.sqrt([4, 8, 16]) * 0.05, 0.4))


def test_a_value_is_adjusted_to_another_state_by_a_difference(tmp_path, monkeypatch):
    """The correlation is a line through zero at 300 K, where a ratio would be infinite."""
    monkeypatch.setattr(surface, "calculated", lambda correlation, name, table: 0.1 * (table["T"] - 300))
    monkeypatch.setattr(surface, "correlation_warnings", lambda *arguments: [])
    text = 'measurand = "shift"\nvalue = "1 m"\ncorrelation = "outcalt-2011/methyl-oleate"\ninputs.a.u = 0.3'
    first, second = source("a", [280, 300], [-1.9, 0.1]), source("b", [296], [0.2], u=0.4)
    review = reviewed(tmp_path, text, first, second)
    assert review.pairs["expected"] == approx([0.1 - 0.4])
    assert review.summary["normalised_error"]["mean"] == approx(0.5)  # 0.5 / sqrt(0.6^2 + 0.8^2)
    assert (review.summary["residuals"]["bias"], review.summary["residuals"]["rms"]) == (None, None)
