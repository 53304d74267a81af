"""Writing a budget. Expected values are worked by hand beside each case."""

import math

import openpyxl
import pytest
from pytest import approx

from fluidfit import InputError
from fluidfit.models.expression import FUNCTIONS
from fluidfit.uncertainty.linear import linearise
from fluidfit.uncertainty.propagation import combine
from fluidfit.uncertainty.reader import read_budget
from fluidfit.workflows.catalogue import load
from tests.data.readers.test_workbooks import edited


@pytest.fixture
def combined(tmp_path):
    """The linear result in SI, with no Monte Carlo check to wait for."""

    def of(text):
        (tmp_path / "b.toml").write_text(text, encoding="utf-8")
        linear = linearise(read_budget(tmp_path / "b.toml", load))
        result = combine(linear)
        # The sweep's own propagation must agree with GTC's.
        assert (math.sqrt(linear.variance()[0]), linear.dof()[0]) == approx((result.u, result.dof), abs=1e-12)
        return result

    return of


@pytest.mark.parametrize(
    ("keys", "u"),
    [
        ("u = 0.5", 0.5e5),
        ('u = "7 kPa"', 7e3),
        ('U = "1 %", k = 2', 1e5),
        ('u = "50 ppm"', 1e3),
        ('u = "0.1 % FS", full_scale = "100 MPa"', 1e5),
        ('half_width = "3 % of full scale", full_scale = 100, distribution = "rectangular"', 3e5 / math.sqrt(3)),
        ("readings = [199, 200, 201]", 1e5 / math.sqrt(3)),
        ("components = [{ u = 3 }, { u = 4 }]", 5e5),
        ("u = 3, components = [{ u = 4 }]", 5e5),
    ],
)
def test_ways_to_state_an_uncertainty(combined, keys, u):
    result = combined(f'equation = "y = x"\nunit = "MPa"\ninputs.x = {{ value = 200, unit = "bar", {keys} }}')
    assert (result.value, result.u) == approx((2e7, u))


@pytest.mark.parametrize(
    ("expression", "u"), [("x + x", 0.2), ("x - x", 0), ("x * x", 0.6), ("2^x", 0.8 * math.log(2))]
)
def test_an_input_that_appears_twice_is_one_input(combined, expression, u):
    assert combined(f'equation = "{expression}"\ninputs.x = {{ value = 3, u = 0.1 }}').u == approx(u)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_of_a_formula_propagates(combined, name):
    function = getattr(math, name.replace("arc", "a").replace("abs", "fabs"))
    sign = "-" if name == "abs" else ""
    result = combined(
        f'equation = "{name}({sign}x) + {name}(c)"\ninputs = {{ x = {{ value = 0.4, u = 0.1 }}, c.value = 0.5 }}'
    )
    assert result.u == approx(0.1 * abs(function(0.4001) - function(0.3999)) / 0.0002, rel=1e-6)


def test_given_sensitivities_absolute_relative_and_direct(combined):
    result = combined("""
        measurand = "eta"
        value = "4 cP"
        [inputs]
        T = { value = 25, unit = "°C", u = "0.9 °F", sensitivity = "-2 %/K" }
        p = { unit = "bar", u = 10, sensitivity = "0.03 mPa s/MPa" }
        angle = { unit = "deg", u = 2, sensitivity = 0.06 }
        calibration = { u = "2.1 %" }
    """)
    assert result.u == approx(1e-3 * math.hypot(0.04, 0.03, 0.12, 0.084))


def test_sensitivities_to_T_and_p_from_a_correlation(budget):
    found = budget("""
        measurand = "density"
        unit = "g/cm3"
        correlation = "outcalt-2011/methyl-oleate"
        inputs = { T = { value = 350, unit = "K", u = 0.1 }, p = { value = 200, unit = "bar", u = 1 } }
    """).json
    # Outcalt's Table 2: 848.8 kg/m3 there; 862.0 and 835.7 at 330 and 370 K; 841.8 and 855.3 at 10 and 30 MPa.
    assert found["value"] == approx(0.8488, abs=2e-4)
    slopes = [part["sensitivity"] for part in found["components"]]
    assert slopes == approx([(0.8357 - 0.8620) / 40, (0.8553 - 0.8418) / 200], rel=0.02)


def test_a_temperature_in_celsius_is_absolute_where_that_is_clear(combined):
    text = 'equation = "y = 1/{0}"\nunit = "1/K"\ninputs.{0} = {{ {1}, u = 1 }}'
    assert combined(text.format("T", 'value = 25, unit = "degC"')).value == approx(1 / 298.15)
    assert combined(text.format("t", 'value = "25 degC", unit = "K"')).value == approx(1 / 298.15)


def test_a_temperature_with_a_correction_is_quoted_in_celsius(budget):
    found = budget("""
        equation = "t = shown + correction"
        unit = "degC"
        inputs = { shown = { value = 25, unit = "degC", u = 0.03 }, correction = { value = 100, unit = "mK", u = 40 } }
    """).json
    assert (found["value"], found["u"]) == approx((25.1, 0.05))


@pytest.mark.parametrize(
    "keys",
    [
        'value = 5, unit = "mm", u = "0.1 %", sensitivity = "4 %/%"',
        'value = 5, unit = "mm", u = "5 um", sensitivity = "-4 %/%"',
        'u = "0.1 %", sensitivity = "4 %/%"',
        'u = "0.1 %", sensitivity = 4',
        'unit = "%", u = 0.1, sensitivity = "4 %/%"',
        'unit = "%", u = 0.4, sensitivity = 1',
        'unit = "%", u = "0.4 %"',
        'unit = "ppm", u = 100, sensitivity = "1.6 mPa s/%"',
    ],
)
def test_ways_to_write_a_relative_effect(combined, keys):
    assert combined(f'measurand = "eta"\nvalue = "4 mPa s"\ninputs.D = {{ {keys} }}').u == approx(0.004 * 4e-3)


def test_a_slight_correlation_changes_the_degrees_of_freedom_slightly(combined):
    inputs = "inputs = { a = { value = 1, u = 1 }, b = { value = 1, u = 0.01, dof = 1 } }"
    result = combined(f'equation = "a + b"\ncorrelated = [{{ between = ["a", "b"], r = 0.01 }}]\n{inputs}')
    assert result.k == approx(1.96, abs=0.001)


def test_exact_inputs_are_listed_and_a_disguised_total_gets_a_warning(budget):
    inputs = "a = { value = 2, u = 0.3 }, b = { value = 1, u = 0.4 }, c.value = 7.25, z = { value = 0, u = 0.5 }"
    done = budget(f'equation = "a + b + c + z"\ninputs = {{ {inputs} }}', "--no-report")
    assert "7.25" in done.out and "total-as-component" in done.out


def test_doubtful_budgets_carry_warnings(budget):
    found = budget("""
        equation = "a + b + c"
        k = 2
        correlated = [{ between = ["a", "b"], r = 0.5 }]
        inputs = { a = { value = 1, u = 1, dof = 1 }, b = { value = 1, u = 1 }, c = { readings = [2, 2, 2] } }
    """).json
    assert (found["u"], found["dof"]) == approx((math.sqrt(3), 3**2 / 1.5**2))  # a has half the variance
    assert {"no-scatter", "low-coverage"} <= {warning["code"] for warning in found["warnings"]}


X = 'equation = "y = x"\n'
Y = 'measurand = "y"\nvalue = "1 m"\n'
ABC = 'equation = "a + b + c"\ninputs = { a = {value = 1, u = 1}, b = {value = 1, u = 1}, c = {value = 1, u = 1} }\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (X + "inputs.x = { value = 1, u = -0.1 }", "input 'x': u = -0.1 is negative"),
        (X + 'inputs.x = { value = 1, components = [{u = 1}, {U = "-1 %", k = 2}] }', "component 2: U = -1 % is neg"),
        (X + "inputs.x = { value = 1, u = nan }", "not a number"),
        (X + "inputs.x = { value = 1, U = 1 }", "coverage factor k"),
        (X + "inputs.x = { value = 1, half_width = 1 }", "needs its distribution"),
        (X + "inputs.x = { value = 1, u = 1, U = 2, k = 2 }", "both given"),
        (X + "inputs.x = { readings = [1] }", "one reading"),
        (X + "inputs.x = { value = 1, uu = 1 }", "unknown key 'uu'"),
        (X + "inputs.x = { u = 1 }", "needs its value"),
        (X + "inputs.x = { value = 1 }", "nothing in this budget is uncertain"),
        (X + 'inputs.x = { value = 0, u = "1 %" }', "is relative"),
        (X + 'inputs.x = { value = 1, u = "1 % FS" }', "full_scale"),
        (X + 'inputs.x = { value = 1, unit = "%", u = "1 %" }', "ambiguous"),
        (X + 'inputs.x = { value = 1, unit = "blips", u = 1 }', "'blips' is not a unit"),
        (X + 'unit = "m"\ninputs.x = { value = 1, unit = "m", u = "1 K" }', "'K' does not convert to 'm'"),
        (X + 'unit = "s"\ninputs.x = { value = 1, unit = "m", u = 1 }', "it gives [length]"),
        (X + "inputs = { x = { value = 1, u = 1 }, z = { value = 1, u = 1 } }", "'z': the equation never uses it"),
        (X + "inputs.X = { value = 1, u = 1 }", "uses 'x', which is not among the inputs. Add it. Did you mean 'X'?"),
        (X + "coverage = 2\ninputs.x = { value = 1, u = 1 }", "Give a coverage factor as k"),
        (X + 'solve_for = "z"\ninputs.x = { value = 1, u = 1 }', "solve_for"),
        (X + 'inputs.x = { value = "3 dB", u = 1 }', "not proportional"),
        (X + 'unit = "1/s"\ninputs.x = { value = "60 rpm", u = 1 }', "2 pi"),
        (X + 'unit = "bar"\ninputs.x = { value = "10 barg", u = 1 }', "whether an atmosphere is added"),
        (Y + 'inputs = { a.u = 3, b.u = 4, "Combined standard uncertainty".u = 5 }', "looks like the total"),
        (Y + 'inputs.a.components = [{ u = 3 }, { name = "Total (k = 2)", u = 6 }]', "looks like the total"),
        (Y + "inputs = { a.u = 3, cal.value = 0.3 }", "'cal': it has no uncertainty"),
        (Y + 'inputs = { a.u = 3, T = { value = "300 K", sensitivity = 1 } }', "'T': it has no uncertainty"),
        (Y + 'inputs.a = { unit = "%", u = 1, sensitivity = 4 }', "bare sensitivity is ambiguous"),
        (X + "format_version = 2", "Upgrade"),
        ('equation = "x + 1"\nunit = "m"\ninputs.x = { value = 1, unit = "m", u = 1 }', "cannot be added"),
        ('equation = "exp(x)"\ninputs.x = { value = 1, unit = "K", u = 1 }', "exp() takes a plain number"),
        ('equation = "t^2"\nunit = "K2"\ninputs.t = { value = -0.1, unit = "degC", u = 1 }', "or a difference"),
        ('equation = "1/x"\ninputs.x = { value = 0, u = 1 }', "no finite value"),
        ('equation = "sqrt(x)"\ninputs.x = { value = 0, u = 1 }', "no finite sensitivity to x"),
        ('equation = "x.real"\ninputs.x = { value = 0, u = 1 }', "may hold only"),
        ('measurand = "y"\nvalue = "1 m"\ninputs.T = { unit = "K", u = 1 }', "give its sensitivity"),
        ('measurand = "y"\nvalue = "1 m"\ninputs.F = { unit = "N", u = 1, sensitivity = "1 m/K" }', "do not agree"),
        ('measurand = "y"\ninputs.x = { u = 1 }', "typical value"),
        (ABC + 'correlated = [{ between = ["a", "b", "c"], r = -0.9 }]', "not positive semi-definite"),
        (ABC + 'correlated = [{ between = ["a", "b"], r = 1.1 }]', "less than or equal to 1"),
        (ABC + 'correlated = [{ between = ["a", "d"], r = 0.1 }]', "'d' is not an input"),
        (ABC + 'simultaneous = ["a", "b"]', "series of readings"),
    ],
)
def test_bad_input_names_its_cause(budget, text, message):
    done = budget(text, "--no-report")
    assert done.status == 2
    assert "budget.toml" in done.err and message in done.err


def workbook(path, rows, formats=()):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Budget")
    for row in rows:
        sheet.append([None, *row])
    for cell, code in formats:
        sheet[cell].number_format = code
    book.save(path)
    return path


def test_a_workbook_with_readings_in_cells_and_in_text(cli, tmp_path):
    rows = [
        ["GUM H.2"],
        ["Equation:", "R = V/I*cos(phi)"],
        ["Unit", "Ω"],
        ["simultaneous", "V", "I", "phi"],
        ["claimed", 0.2, 2],
        ["bias", "leads", "5 mohm"],
        ["Input", "Unit", "Readings"],
        ["V", "V", 5.007, 4.994, 5.005, 4.990, 4.999],
        ["I", "mA", "19.663, 19.639, 19.640, 19.685, 19.678"],
        ["phi", "rad", "1,0456; 1,0438; 1,0468; 1,0428; 1,0433"],
    ]
    found = cli("budget", workbook(tmp_path / "b.xlsx", rows), "--json", "--no-report").json
    assert (found["value"], found["u"]) == approx((127.732, 0.071), abs=0.0005)  # GUM H.2
    assert (found["claimed"]["verdict"], found["biases"][0]["value"]) == ("unexplained", approx(0.005))


def test_a_cell_that_shows_a_percentage_is_one(tmp_path):
    rows = [
        ["equation", "a + b"],
        ["correlated", "a", "b", 1],
        ["input", "value", "u", "Remarks"],
        ["a", 200, 0.01, "any"],
        ["b", 1, 1],
    ]
    path = workbook(tmp_path / "b.xlsx", rows, [("D4", "0.0%")])
    assert combine(linearise(read_budget(path, load))).u == approx(2 + 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["x", 1, 0.1], [None, None, -0.1]], "sheet Budget, row 4 (input 'x'): u = -0.1 is negative"),
        ([["x", 1, "=1/3"]], "cell D3 holds a formula with no value"),
        ([["x", 1, 0.1], ["x", 2, 0.1]], "row 4: x already has another value"),
        ([["x", 1, 0.1, "stray"]], "column with no header"),
        ([["x", "1,5", 0.1]], "'1,5' is not a number"),
    ],
)
def test_a_workbook_error_names_the_row(cli, tmp_path, rows, message):
    done = cli("budget", workbook(tmp_path / "b.xlsx", [["equation", "y = x"], ["input", "value", "u"], *rows]))
    assert done.status == 2 and message in done.err


def test_a_laboratorys_own_headings(tmp_path):
    header = ["Source of uncertainty", "Standard uncertainty", "Distribution", "Sensitivity coefficient"]
    rows = [["measurand", "y"], ["value", 1], header, ["cal", 0.3, "Uniform", 1], ["rep", 0.2, "U-shaped", 2]]
    assert combine(linearise(read_budget(workbook(tmp_path / "b.xlsx", rows), load))).u == approx(0.5)


def test_a_damaged_workbook(cli, tmp_path):
    (tmp_path / "b.xlsx").write_text("no workbook")
    assert "b.xlsx: the workbook is damaged or incomplete" in cli("budget", "b.xlsx").err


def test_a_value_that_a_merged_range_hides_is_not_read(tmp_path):
    """LibreOffice keeps the contents of the cells that a merged range covers."""
    rows = [["equation", "y = x", "forgotten"], ["input", "value", "u"], ["x", 1, 0.1]]
    path = workbook(tmp_path / "b.xlsx", rows)
    with pytest.raises(InputError, match="in the cells to its right, and nothing else"):
        read_budget(path, load)
    merge = b'</sheetData><mergeCells count="1"><mergeCell ref="C1:D1"/></mergeCells>'
    path.write_bytes(edited(path.read_bytes(), b"</sheetData>", merge))
    assert combine(linearise(read_budget(path, load))).u == approx(0.1)


def test_a_formula_gives_its_saved_result_and_a_distant_format_does_no_harm(tmp_path):
    rows = [["equation", "y = x"], ["input", "value", "u"], ["x", 1, 0.25]]
    path = workbook(tmp_path / "b.xlsx", rows, [("XFD50000", "0.0")])
    path.write_bytes(edited(path.read_bytes(), b"<v>0.25</v>", b"<f>1/4</f><v>0.25</v>"))
    assert combine(linearise(read_budget(path, load))).u == approx(0.25)


def test_readings_may_fill_more_columns_than_a_table_of_data_may(tmp_path):
    rows = [["equation", "y = x"], ["input", "readings"], ["x", *[1, 3] * 600]]
    result = combine(linearise(read_budget(workbook(tmp_path / "b.xlsx", rows), load)))
    assert (result.value, result.u) == approx((2, 1 / math.sqrt(1199)))


def test_a_users_text_stays_text(budget, tmp_path):
    name = r'=A1&"<b>x_1</b>" $\x 100%'
    done = budget(f"title = '{name}'\nmeasurand = '{name}'\nvalue = 1\ninputs.'{name}'.u = 0.1", "--out", "out")
    assert done.status == 0 and name in done.out
    assert "<b>x_1" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
