"""The interface of a method of fitting, and fits of a property that passes through zero."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.core.notices import data_of
from fluidfit.data.table import Table
from fluidfit.fitting import methods
from fluidfit.fitting.engine import Options, fit_form
from fluidfit.models.declarations import Coefficient
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, Property
from tests.samples import gum_h3

EQUAL_WEIGHTS = """
import numpy as np
from fluidfit.fitting.method import Method

class EqualWeights(Method):
    name = "equal"
    title = "equal weights"
    reweightings = 1

    def updated_scale(self, form, values, table, scale):
        return np.ones(len(table))

METHOD = EqualWeights()
"""


def test_each_method_is_named_after_its_file_and_has_a_title():
    assert [methods.find_method(name).name for name in methods.method_names()] == methods.method_names()
    assert methods.method_title("ls") == "least squares"
    assert methods.method_title("of-a-later-release") == "of-a-later-release"


def test_a_new_file_adds_a_method_to_the_flag_the_study_and_the_report(tmp_path):
    (tmp_path / "equal.py").write_text(EQUAL_WEIGHTS)
    frame = gum_h3()
    frame.to_csv(tmp_path / "data.csv", index=False)
    program = "import fluidfit.fitting.methods as m; m.__path__.append('.'); from fluidfit.cli.main import main; main()"
    arguments = ["fit", "data.csv", "--model", "y = b*x + a", "--weights", "relative", "--method", "equal"]
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments, "--out", "out"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "Fit: equal weights" in done.stdout
    found = fluidfit.load(tmp_path / "out" / "result.json").coefficients
    assert [found[name].value for name in "ba"] == pytest.approx(np.polyfit(frame.x, frame.y, 1))


def test_the_help_of_fit_loads_neither_numpy_nor_scipy():
    program = (
        "import sys; from fluidfit.cli.main import run; run(['fit', '--help']);"
        "print('loaded:', sorted({'numpy', 'scipy'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "[consensus|ls|odr]" in printed
    assert "loaded: []" in printed


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(fluidfit.InputError, match="method: input should be 'consensus', 'ls' or 'odr'"):
        fluidfit.fit(pd.DataFrame({"x": [1, 2, 3], "y": [1, 2, 4]}), "y = a*x", method="lsq")


class SignedLine(EquationForm):
    name, title, measurand, inputs = "signed-line", "a property that changes sign", "signed", ("T",)
    equation = Equation("s = a + b*T")
    coefficients = (Coefficient("a"), Coefficient("b"))


@pytest.fixture
def signed(monkeypatch):
    """Synthetic values of an invented property. They scatter about a line, and one is exactly zero."""
    record = Property(
        "signed", "s", "m", "mm", 1e-3, "s", routine_uncertainty=0.01, is_positive=False, deviations="absolute"
    )
    monkeypatch.setitem(PROPERTIES, "signed", record)
    monkeypatch.setitem(QUANTITIES, "signed", record)
    T = np.linspace(280, 320, 41)
    millimetres = 0.1 * (T - 300) + np.random.default_rng(0).normal(0, 0.005, 41)
    millimetres[20] = 0.0
    return Table({"T": T, "signed": 1e-3 * millimetres}).with_labels(property="signed")


def test_a_signed_property_has_absolute_weights_and_no_false_alarm_at_zero(signed):
    solution = fit_form(SignedLine(), signed, Options())
    assert solution.weights == "absolute"
    assert [solution.values[name] for name in "ba"] == pytest.approx(np.polyfit(signed["T"], 1e3 * signed.measured, 1))
    assert not {"poor-fit", "outlier"} & {notice.code for notice in solution.notices}


def test_an_outlier_of_a_signed_property_is_given_in_its_unit_and_as_data(signed):
    shifted = signed.with_measured(signed.measured + 0.5e-3 * (np.arange(41) == 21))
    line = np.polyfit(shifted["T"], shifted.measured, 1)
    error = shifted.measured[21] - np.polyval(line, 301)
    warning = next(notice for notice in fit_form(SignedLine(), shifted).notices if notice.code == "outlier")
    (point,) = data_of(warning)["points"]
    assert (point.place, point.error) == ("row 22", pytest.approx(error))
    assert f"row 22 ({1e3 * error:+.3g} mm)" in warning.message
