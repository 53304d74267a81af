import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.data.table import Table
from fluidfit.models import registry
from fluidfit.models.correlation import from_dict
from fluidfit.models.equation import Equation
from fluidfit.models.expression import FUNCTIONS
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES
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


# A property that is added later must not change what a formula means. The data below are synthetic: exact lines.

X = np.arange(1.0, 7.0)


def test_no_short_symbol_is_added_to_those_of_the_first_release():
    """Give a new property its name as its symbol. A short one may be a word in a user's stored formula."""
    short = {known.symbol for name, known in QUANTITIES.items() if known.symbol != name}
    assert short == {"rho", "eta", "lam", "w", "p_sat"}


@pytest.fixture
def add_property(monkeypatch):
    """Give a function that adds the record of a signed property, which papers write as zeta."""

    def add():
        names = {"name": "zeta_potential", "symbol": "zeta_potential", "letter": "ζ", "latex": r"\zeta"}
        record = replace(PROPERTIES["density"], **names, si_unit="V", unit="mV", scale=1e-3, is_positive=False)
        monkeypatch.setitem(QUANTITIES, record.name, record)
        monkeypatch.setitem(PROPERTIES, record.name, record)

    return add


def prepared(formula, **columns):
    return registry.build(formula, {}).prepare(Table(columns), None, {})


@pytest.mark.parametrize(
    ("formula", "given", "result", "coefficients"),
    [
        ("y = zeta + b*x", "x", "y", {"zeta": 2, "b": 3}),
        ("y = a + b*zeta", "zeta", "y", {"a": 2, "b": 3}),
        ("zeta = a + b*x", "x", "zeta", {"a": 2, "b": 3}),
        ("y = zeta_potential + b*x", "x", "y", {"zeta_potential": 2, "b": 3}),
    ],
)
def test_a_new_property_does_not_change_a_formula(cli, add_property, formula, given, result, coefficients):
    pd.DataFrame({given: X, result: 2 + 3 * X}).to_csv("data.csv", index=False)
    assert cli("fit", "data.csv", "--model", formula, "--out", "stored").status == 0
    add_property()
    (point,) = cli("eval", "stored", "--at", f"{given}=4", "--json").json["points"]
    assert (point[given], point[result]) == pytest.approx((4, 14))
    assert cli("export", "stored", "--to", "python", "--out", "module.py").status == 0
    assert runpy.run_path("module.py")[result](**{given: 4}) == pytest.approx(14)
    form = prepared(formula, **{given: X, result: 2 + 3 * X}).form
    assert (form.measurand, form.inputs, form.names) == (result, (given,), tuple(coefficients))


def test_a_coefficient_stays_one_where_the_data_hold_the_new_property(add_property):
    add_property()
    ready = prepared("y = zeta + b*x", x=X, y=X, zeta_potential=X)
    assert (ready.form.names, ready.form.inputs) == (("zeta", "b"), ("x",))
    assert prepared("y = a*zeta_potential", y=X, zeta_potential=X).form.inputs == ("zeta_potential",)


def test_a_formula_can_give_a_new_property_of_either_sign(add_property):
    add_property()
    ready = prepared("zeta_potential = a + b*x", x=X, zeta_potential=3 - X)
    assert ready.form.health({"a": 3.0, "b": -1.0}, ready.table) == []
    stored = {"model": ready.form.name, "context": dict(ready.form.context), "coefficients": {"a": 3, "b": -1}}
    correlation = from_dict(stored)
    assert correlation.properties(x=5.0) == {"zeta_potential": -2.0}  # a warning would fail the test


@pytest.mark.parametrize("left", ["rho", "p"])
def test_a_quantity_that_must_be_positive_is_warned_of(left):
    correlation = from_dict({"model": f"{left} = a - x", "context": {"inputs": ["x"]}, "coefficients": {"a": 3}})
    with pytest.warns(fluidfit.FluidfitWarning, match="no positive value"):
        correlation(x=5.0)
