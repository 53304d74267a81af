import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fluidfit.core.csvtext import csv_bytes, unescape_formula
from fluidfit.core.number_formats import concise, exact, rounded, significant

numbers = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("value", "u", "printed"),
    [
        (100.021470, 0.00035, "100.02147(35)"),  # GUM 7.2.2
        (10.05762, 0.027, "10.058(27)"),  # GUM 7.2.6
        (50000838.0, 31.66, "50000838(32)"),  # GUM H.1
        (1.23456, 0.0996, "1.23(10)"),
        (-0.00004, 0.02, "0.000(20)"),
        (6.6743e-11, 1.5e-15, "6.67430(15)e-11"),  # CODATA's G
        (12345.0, 678.0, "12340(680)"),
    ],
)
def test_concise_notation(value, u, printed):
    assert concise(value, u) == printed


@given(numbers, st.floats(1e-300, 1e300))
def test_rounding_moves_a_value_by_a_twentieth_of_its_uncertainty_at_most(value, u):
    text, error = rounded(value, u)
    assert abs(float(text) - value) <= 0.0501 * float(error)
    assert float(error) == pytest.approx(u, rel=0.0501)


@given(numbers)
def test_all_digits_give_the_number_back(value):
    assert float(exact(value)) == float(significant(value, 17)) == value


@pytest.mark.parametrize("text", ['=A1&"<b>x_1</b>" $\\x 100%', "+1", " @SUM(A1)", "-a,b\nc", "plain"])
def test_text_in_a_csv_file_is_never_a_formula(text):
    _, (cell, number) = csv.reader(io.StringIO(csv_bytes(["a", "b"], [[text, -1.5]]).decode()))
    assert cell.lstrip()[0] not in "=+-@"
    assert (unescape_formula(cell), number) == (text, "-1.5")
