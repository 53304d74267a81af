import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.models.equation import Equation
from fluidfit.models.expression import FUNCTIONS
from tests.samples import OLEATE, gum_h3, values


@pytest.mark.parametrize("text", [*(f"{name}(a*x)" for name in FUNCTIONS), "x^a / (a - x) - -a", "a^x * x^2"])
def test_derivatives_agree_with_central_differences(text):
    equation, at = Equation(f"y = {text}"), {"a": 0.9, "x": 0.4}
    for name, slope in zip(at, equation.differentiate(at, list(at))[1], strict=True):
        up, down = (equation.evaluate({**at, name: at[name] + step}) for step in (1e-6, -1e-6))
        assert slope == pytest.approx((up - down) / 2e-6, rel=1e-8)


def test_both_signs_of_a_power_bind_as_in_mathematics():
    assert Equation("y = -x^2 + 2**3^2 * x").evaluate({"x": 3.0}) == -9 + 512 * 3


@pytest.mark.parametrize(
    "formula",
    [
        "y = a*x.real",
        "y = a*open('made', 'w')",
        "y = __import__('os').mkdir('made')",
        "y = a*[x][0]",
        "y = a if x else b",
        "y = a*x + 9**9**9**9",
        "y = a*x^100000",
        "y = a*x # + b",
        "y = a*exp(x, 2)",
        "y = " + "(" * 300 + "a*x" + ")" * 300,
        "y = a" + "+x" * 5000,
        "y = a*X",
        "y = 2*x",
        "z = a*x",
        "log(y) = a*x",
        "y = a*y",
        "y = a*T",
    ],
    ids=lambda formula: formula[:25],
)
def test_what_is_no_formula_is_refused_and_never_run(cli, tmp_path, formula):
    gum_h3().to_csv("data.csv", index=False)
    assert cli("fit", "data.csv", "--model", formula).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]


def test_a_physical_formula_is_in_si_and_needs_no_start():
    T = np.linspace(280, 380, 11)
    frame = pd.DataFrame({"t/degC": T - 273.15, "eta/(mPa s)": 0.05 * np.exp(700 / (T - 160))})
    result = fluidfit.fit(frame, "eta = A*exp(B/(T - T0))")
    assert values(result) == pytest.approx({"A": 5e-5, "B": 700, "T0": 160}, rel=1e-7)
    assert "eta in Pa s" in " ".join(result.to_dict()["notes"])


def test_several_inputs_against_numpy():
    table = fluidfit.read(OLEATE).datasets[0].table
    expected = np.linalg.lstsq(np.column_stack([table["T"] ** 0, table["T"], table["p"]]), table["density"])[0]
    assert list(values(fluidfit.fit(OLEATE, "rho = a + b*T + c*p")).values()) == pytest.approx(expected, rel=1e-9)
