"""The refractive index is read, and disturbs no other job. All numbers are made up."""

import numpy as np
import pytest

import fluidfit
from fluidfit import InputError
from tests.data import thermoml_text as x
from tests.properties.test_caloric_reading import caloric_block
from tests.properties.test_surface_tension import DENSITY, DENSITY_BLOCK, T

NAME = "refractive_index"
INTERCEPT, SLOPE = 1.66, -5.5e-4
N = INTERCEPT + SLOPE * np.array(T)
D_LINE = caloric_block("Refractive index (Na D-line)", N)
RED_LINE = caloric_block("Refractive index (other wavelength)", N - 0.003)


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="data.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write_file


@pytest.fixture
def xml(write):
    return lambda *blocks: write(x.document(*blocks), "data.xml")


def table(columns):
    columns = {"T/K": T, **columns}
    rows = [",".join(f"{value:.10g}" for value in row) for row in zip(*columns.values(), strict=True)]
    return "\n".join([",".join(f'"{heading}"' for heading in columns), *rows]) + "\n"


def indices(path, **options):
    return [dataset for dataset in fluidfit.read(path, **options).datasets if dataset.property == NAME]


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    "heading",
    [
        *("nD", "n_D", "n D", "$n_\\mathrm{D}$", "RI", "R.I.", "n", "nD exp", "nD/1", "nD [-]", "n (589.3 nm)"),
        *("refractive index", "refractive_index", "Refractive Index, nD", "Index of refraction", "RI (nD)"),
    ],
)
def test_a_heading_needs_no_unit(write, heading):
    (dataset,) = indices(write(table({heading: N})))
    assert dataset.table[NAME] == pytest.approx(N)


@pytest.mark.parametrize("heading", ["n_D^20", "nD20", "nD²⁰", "n20/D", "n_{D}^{20}", "RI (nD20)", "nD^293.15"])
def test_a_superscript_is_the_temperature(write, heading):
    (dataset,) = indices(write(f"x1,{heading}\n0.2,1.41\n0.4,1.43\n0.6,1.45\n"))
    assert dataset.table["T"] == pytest.approx([293.15] * 3)
    assert dataset.table[NAME] == pytest.approx([1.41, 1.43, 1.45])


def test_columns_for_two_temperatures_are_joined(write):
    found = indices(write("fluid,nD20,nD25\ntoluene,1.497,1.494\nhexane,1.375,1.372\n"), fluid="hexane")
    assert found[0].table["T"] == pytest.approx([293.15, 298.15])
    assert found[0].table[NAME] == pytest.approx([1.375, 1.372])


def test_a_superscript_that_contradicts_the_temperatures_stops_only_its_own_job(write):
    path = write(table({"rho/(kg/m3)": DENSITY, "nD20": N}))
    assert not indices(path)
    with pytest.raises(InputError, match="--columns"):
        fluidfit.read(path, property=NAME)
    assert indices(path, columns={NAME: "nD20"})[0].table["T"] == pytest.approx(T)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        *(("n", [2] * 7), ("n", range(1, 8)), ("n", N - 0.45), ("RI", 600 * N), ("n/mol", N), ("N", N), ("Nd", N)),
        *(("nD calc", N), ("ΔnD", N), ("nD^2", N**2), ("n (633 nm)", N), ("excess refractive index", N)),
    ],
)
def test_a_count_or_a_related_quantity_stays_plain_numbers(write, heading, values):
    assert not indices(write(table({"rho/(kg/m3)": DENSITY, heading: values})))


@pytest.mark.parametrize("above", ["Refractive index\nx1,293.15 K,303.15 K", ",nD,\nx1,293.15 K,303.15 K"])
def test_a_grid_is_read(write, above):
    (dataset,) = indices(write(f"{above}\n0.2,1.41,1.405\n0.4,1.43,1.425\n0.6,1.45,1.445\n"))
    assert sorted(dataset.table[NAME][dataset.table["T"] > 300]) == pytest.approx([1.405, 1.425, 1.445])


@pytest.mark.parametrize("heading", ["u(nD)", "u"])
def test_its_uncertainty_is_read(write, heading):
    (dataset,) = indices(write(table({"nD": N, heading: [2e-4] * 7})))
    assert dataset.table.u[NAME] == pytest.approx([2e-4] * 7)


@pytest.mark.parametrize("heading", ["nD", "n", "refractive_index"])
@pytest.mark.parametrize("beside", [{}, {"rho/(kg/m3)": DENSITY}])
def test_a_formula_keeps_its_own_column(write, heading, beside):
    result = fluidfit.fit(write(table({**beside, heading: N})), model=f"{heading} = a + b*T")
    assert result.correlation(T=300.0) == pytest.approx(INTERCEPT + 300 * SLOPE)


def test_the_density_is_still_fitted_and_the_index_is_named(write, xml):
    alone = fluidfit.fit(write(table({"rho/(kg/m3)": DENSITY})))
    for path in (write(table({"rho/(kg/m3)": DENSITY, "nD": N})), xml(D_LINE, DENSITY_BLOCK)):
        result = fluidfit.fit(path)
        assert result.statistics.rms == pytest.approx(alone.statistics.rms, rel=1e-4)
        assert any(notice.code == "other-properties" and NAME in notice.message for notice in result.warnings)


def test_an_impossible_index_stops_only_its_own_job(write):
    path = write(table({"rho/(kg/m3)": DENSITY, "refractive index": N - 1}))
    assert fluidfit.fit(path).statistics.n == len(T)
    with pytest.raises(InputError, match="cannot be a refractive index"):
        fluidfit.read(path, property=NAME)


def test_a_density_without_its_unit_is_still_asked_about(write):
    with pytest.raises(InputError, match="no unit"):
        fluidfit.fit(write(table({"density": DENSITY, "nD": N})))


def test_the_wavelengths_of_a_table_are_not_pooled_silently(write):
    formula = f"{NAME} = a + b*T"
    mixed = write(table({"wavelength/nm": [589, 633] * 3 + [589], "n": N}))
    assert "unused-condition" in codes(fluidfit.fit(mixed, model=formula))
    assert "unused-condition" in codes(fluidfit.fit(write(table({"λ/nm": [633] * 7, "n": N})), model=formula))
    assert "unused-condition" not in codes(fluidfit.fit(write(table({"λ/nm": [589.3] * 7, "n": N})), model=formula))


def test_thermoml_gives_the_sodium_line_only(xml):
    (dataset,) = indices(xml(RED_LINE, D_LINE))
    assert dataset.table[NAME] == pytest.approx(N)
    with pytest.raises(InputError, match="not for the sodium D line"):
        fluidfit.read(xml(RED_LINE, DENSITY_BLOCK), property=NAME)


def test_eval_gives_it_under_its_name(cli, xml, tmp_path):
    cli("fit", xml(D_LINE), "--model", "nD = a + b*T", "--out", tmp_path / "fit")
    (point,) = cli("eval", tmp_path / "fit", "--at", "T=300", "--json").json["points"]
    assert point[NAME] == pytest.approx(INTERCEPT + 300 * SLOPE)
