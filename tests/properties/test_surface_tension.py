"""Surface tension is read and fitted, and it disturbs no job that did not ask for it. All numbers are made up."""

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit import InputError
from tests.data import thermoml_text as x

T = [280, 290, 300, 310, 320, 330, 340]
TENSION = [32.41, 31.45, 30.56, 29.58, 28.69, 27.71, 26.82]  # mN/m
DENSITY = [890.1, 882.7, 875.6, 868.2, 861.0, 853.5, 846.3]
IN_SI = [value / 1000 for value in TENSION]
THERMOML_NAME = "Surface tension liquid-gas, N/m"


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="data.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write_file


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def block(name, values, compound=1, conditions=""):
    rows = "".join(x.row(x.state(1, t), x.value(value)) for t, value in zip(T, values, strict=True))
    return x.component(compound) + x.prop(name) + conditions + x.variable(1) + rows


DENSITY_BLOCK = block("Mass density, kg/m3", DENSITY, conditions=x.AMBIENT)


def findings(result):
    """Return the parts of a fit that the presence of another property must not change."""
    summary = result.to_dict()
    warnings = [warning for warning in summary["warnings"] if warning["code"] != "other-properties"]
    return [warnings, *(summary[key] for key in ("model", "fluid", "coefficients", "statistics", "skipped"))]


@pytest.mark.parametrize(
    "heading",
    [
        "sigma/(mN/m)",
        "σ/(mN·m⁻¹)",
        "γ (mN/m)",
        "Surface tension [dyn/cm]",
        "surface_tension/(mN/m)",
        "surface tension σ/(mN/m)",
        "10^3 σ/(N/m)",
    ],
)
def test_show_reads_a_table(cli, write, heading):
    shown = cli("show", write(table(f"T/K,{heading}", T, TENSION)), "--json").json
    (dataset,) = shown["datasets"]
    assert (dataset["property"], list(dataset["columns"])) == ("surface_tension", ["T", "surface_tension"])
    column = dataset["columns"]["surface_tension"]
    assert (column["unit"], column["min"], column["max"]) == ("N/m", pytest.approx(0.02682), pytest.approx(0.03241))
    assert shown["warnings"] == []


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table("T,sigma\nK,mN/m", T, TENSION), {}),
        (table("T/K,surface tension", T, TENSION), {"units": {"surface_tension": "mN/m"}}),
        (table("T/K surface tension/(mN/m)", T, TENSION).replace(",", " "), {}),
        (table("T/K,property,value,unit", T, ["surface tension"] * 7, TENSION, ["mN/m"] * 7), {}),
    ],
)
def test_other_layouts(write, content, options):
    (dataset,) = fluidfit.read(write(content), **options).datasets
    assert dataset.table.measured == pytest.approx(IN_SI)


def test_its_uncertainty_is_read(cli, write):
    path = write(table("T/K,rho/(kg/m3),sigma/(mN/m),u(sigma)", T, DENSITY, TENSION, [0.1] * 7))
    assert fluidfit.read(path).datasets[1].table.u_measured == pytest.approx([1e-4] * 7)
    assert [warning["code"] for warning in cli("show", path, "--json").json["warnings"]] == ["assumed-pressure"]


def test_show_reads_thermoml_and_prints_millinewtons(cli, write):
    shown = cli("show", write(x.document(block(THERMOML_NAME, IN_SI)), "paper.xml"))
    assert "surface_tension of alpha-ane" in shown.out and "26.82 to 32.41 mN/m" in shown.out
    assert "Warning" not in shown.out + shown.err


@pytest.mark.parametrize(
    "content", [table("T/K,sigma/(mN/m)", T, TENSION), x.document(block(THERMOML_NAME, IN_SI), DENSITY_BLOCK)]
)
def test_a_formula_fits_it_in_si(write, content):
    result = fluidfit.fit(write(content), "surface_tension = a + b*T", weights="absolute")
    b, a = np.polyfit(T, IN_SI, 1)  # numpy's least squares is the reference
    assert [result.coefficients[name].value for name in "ab"] == pytest.approx([a, b], rel=1e-6)
    assert result.correlation(T=305.0) == pytest.approx(a + 305 * b, rel=1e-6)


@pytest.mark.parametrize(
    ("symbol", "content"),
    [
        ("sigma", table("T/K,sigma/(mN/m)", T, TENSION)),
        ("sigma", table("T/K,rho/(kg/m3),surface tension/(mN/m)", T, DENSITY, TENSION)),
        ("gamma", x.document(block(THERMOML_NAME, IN_SI), DENSITY_BLOCK)),
    ],
)
def test_a_formula_may_use_its_short_symbol(write, symbol, content):
    result = fluidfit.fit(write(content), f"{symbol} = a + b*T", weights="absolute")
    assert (result.model, result.to_dict()["property"]) == ("surface_tension = a + b*T", "surface_tension")
    assert result.correlation(T=305.0) == pytest.approx(np.polyval(np.polyfit(T, IN_SI, 1), 305), rel=1e-6)


@pytest.mark.parametrize(("heading", "symbol"), [("gamma/(mN/m)", "gamma"), ("sigma/(mN/m)", "sigma")])
def test_the_saved_study_of_a_frame_runs_again(cli, tmp_path, heading, symbol):
    result = fluidfit.fit(pd.DataFrame({"T/K": T, heading: TENSION}), f"{symbol} = a + b*T")
    result.report(tmp_path / "report")
    again = cli("run", "report/study.toml", "--json", "--no-report").json
    assert again["coefficients"]["a"]["value"] == pytest.approx(result.coefficients["a"].value, rel=1e-9)


UNREADABLE = [
    ("gamma/(mN/m)", [*TENSION[:-1], "26.8x"], "'26.8x' is not a number"),
    ("sigma/(mN/m)", [*TENSION[:-1], "26.8x"], "'26.8x' is not a number"),
    ("surface tension", TENSION, "no unit is given"),
    ("surface_tension", TENSION, "no unit is given"),
    ("gamma/(N/m)", TENSION, "probably in mN/m"),
    ("gamma/(mN/m)", [*TENSION[:-1], -1], "cannot be a surface tension"),
]
READABLE = [("gamma/(mN/m)", TENSION), ("sigma/(mN/m)", TENSION), ("γ/(mN/m)", [*TENSION[:-2], "", "-"])]


@pytest.mark.parametrize(("heading", "values"), READABLE + [case[:2] for case in UNREADABLE])
def test_a_side_column_does_not_change_the_fit_of_the_density(write, heading, values):
    alone = fluidfit.fit(write(table("T/K,rho/(kg/m3)", T, DENSITY)))
    path = write(table(f"T/K,rho/(kg/m3),{heading}", T, DENSITY, values))
    for data in (path, fluidfit.read(path)):
        result = fluidfit.fit(data)
        assert findings(result) == findings(alone)
        (note,) = [notice.message for notice in result.warnings if notice.code == "other-properties"]
        assert "surface_tension" in note


@pytest.mark.parametrize(("heading", "values", "message"), UNREADABLE)
def test_a_bad_column_stops_only_a_job_that_needs_it(cli, write, heading, values, message):
    path = write(table(f"T/K,rho/(kg/m3),{heading}", T, DENSITY, values))
    shown = cli("show", path, "--json").json
    assert [dataset["property"] for dataset in shown["datasets"]] == ["density"]
    assert message in shown["unused"][-1]["reason"]
    if heading != "surface_tension":  # a formula takes that one as plain numbers: see test_plain_columns.py
        with pytest.raises(InputError, match=message):
            fluidfit.fit(path, "surface_tension = a + b*T")
    with pytest.raises(InputError, match=message):
        fluidfit.read(path, property="surface_tension")


@pytest.mark.parametrize(
    "other",
    [
        block(THERMOML_NAME, IN_SI),
        block(THERMOML_NAME, IN_SI, compound=2),
        block(THERMOML_NAME, [*IN_SI[:-1], "damaged"]),
        block(THERMOML_NAME, [*IN_SI[:-1], 0]),
    ],
)
def test_another_block_does_not_change_the_fit_of_the_density(write, other):
    alone = fluidfit.fit(write(x.document(DENSITY_BLOCK), "paper.xml"))
    path = write(x.document(DENSITY_BLOCK, other), "paper.xml")
    assert findings(fluidfit.fit(path)) == findings(alone)


@pytest.mark.parametrize("heading", ["sigma", "σ/(kg/m3)"])
def test_sigma_is_still_a_standard_deviation(write, heading):
    (dataset,) = fluidfit.read(write(table(f"T/K,rho/(kg/m3),{heading}", T, DENSITY, [0.2] * 7))).datasets
    assert dataset.table.u["density"] == pytest.approx([0.2] * 7)


@pytest.mark.parametrize(
    ("header", "formula"),
    [("x,sigma", "sigma = a + b*x"), ("T/K,gamma/(mN/m)", "gamma = a + b*T"), ("gamma,y", "y = a + b*gamma")],
)
def test_a_formula_still_fits_a_plain_column_as_it_is_written(write, header, formula):
    path = write(table(header, T, TENSION))
    b, a = np.polyfit(T, TENSION, 1)  # numpy's least squares is the reference
    for data in (path, fluidfit.read(path)):
        result = fluidfit.fit(data, formula, weights="absolute")
        assert [result.coefficients[name].value for name in "ab"] == pytest.approx([a, b], rel=1e-6)


def test_sigma_and_gamma_are_still_coefficients(write):
    path = write(table("T/K,rho/(kg/m3),surface tension/(mN/m)", T, DENSITY, TENSION))
    result = fluidfit.fit(path, "rho = sigma + gamma*T", weights="absolute")
    fitted = [result.coefficients[name].value for name in ("gamma", "sigma")]
    assert fitted == pytest.approx(np.polyfit(T, DENSITY, 1), rel=1e-6)


def test_the_frame_keeps_one_row_for_each_row_of_the_file(write):
    frame = fluidfit.read(write(table("T/K,rho/(kg/m3),sigma/(mN/m)", T, DENSITY, TENSION))).to_frame()
    assert frame["density/(kg/m3)"].tolist() == DENSITY
    assert frame["surface_tension/(N/m)"].tolist() == pytest.approx(IN_SI)
    assert [len(dataset.table) for dataset in fluidfit.read(frame).datasets] == [7, 7]
