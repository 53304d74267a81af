"""Which component x1 is, and where the pure liquids come from. Expected values are those of `made_up.py`."""

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit import InputError
from fluidfit.substances.components import component_molar_mass, named_components
from tests.archive.made_up_papers import use_folder
from tests.data import thermoml_text as x
from tests.samples import codes
from tests.workflows.mixtures import made_up as m
from tests.workflows.mixtures.made_up import FLUID, frame, mass_fraction, saved

REVERSED = "cyclohexane + toluene"
pytestmark = pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")


def fitted(data, fluid=FLUID, **options):
    return fluidfit.fit(fluidfit.read(data, fluid=fluid), **options)


def assert_is_made_up(result, first="toluene", T=303.0, within=1e-4):
    assert result.to_dict()["composition"] == {"x1": f"mole fraction of {first}"}
    found = result.correlation.properties(T=T, x1=0.7 if first == "cyclohexane" else 0.3)
    assert 1e6 * found["excess_volume"] == pytest.approx(m.excess(T, 0.3), abs=within)
    assert found["density"] == pytest.approx(m.density(T, 0.3), abs=100 * within)


def volume_fraction(x1):
    first, second = x1 * m.M1 / 862, (1 - x1) * m.M2 / 774
    return first / (first + second)


@pytest.mark.parametrize(
    ("heading", "share", "fluid", "first"),
    [
        ("x1", lambda x1: x1, FLUID, "toluene"),
        ("x2", lambda x1: 1 - x1, FLUID, "toluene"),
        ("x1", lambda x1: 1 - x1, REVERSED, "cyclohexane"),
        ("x1/%", lambda x1: 100 * x1, FLUID, "toluene"),
        ("w1", mass_fraction, FLUID, "toluene"),
        ("100 w2", lambda x1: 100 - 100 * mass_fraction(x1), FLUID, "toluene"),
        ("wt% toluene", lambda x1: 100 * mass_fraction(x1), REVERSED, "toluene"),
        ("mole fraction of cyclohexane", lambda x1: 1 - x1, FLUID, "cyclohexane"),
        ("x(cyclohexane)", lambda x1: 1 - x1, "toluene (1) + cyclohexane (2)", "toluene"),
        ("x_toluene", lambda x1: x1, FLUID, "toluene"),
        ("w toluene", mass_fraction, FLUID, "toluene"),
        ("phi1", volume_fraction, FLUID, "toluene"),
        ("x1", lambda x1: x1, "C7H8 + naphthene (C6H12)", "C7H8"),
    ],
)
def test_every_way_to_give_the_composition(heading, share, fluid, first):
    result = fitted(frame(heading, share), fluid)
    assert_is_made_up(result, first)
    assert ("assumed-condition" in codes(result)) == (heading == "phi1")
    assert codes(result) <= {"assumed-condition", "component-order"}


@pytest.mark.parametrize(
    ("title", "fluid"),
    [
        ("Table 2. Densities of toluene (1) + cyclohexane (2) at 0.1 MPa", None),
        ("toluene (1) + cyclohexane (2)", REVERSED),
        ("Densities of {x1 toluene + x2 cyclohexane}", REVERSED),
        (FLUID, None),
    ],
)
def test_a_title_names_the_components_and_their_order(tmp_path, title, fluid):
    result = fitted(saved(frame(), tmp_path / "a.csv", title), fluid)
    assert_is_made_up(result)
    assert ("component-order" in codes(result)) == bool(fluid)


def test_molar_masses_from_the_file_or_the_user(tmp_path):
    table = frame("w1", mass_fraction)
    assert_is_made_up(fitted(saved(table, tmp_path / "a.csv", f"M1 = {m.M1} g/mol; M2 = {m.M2} g/mol"), "A + B"), "A")
    assert_is_made_up(fitted(table, None, settings={"M1": m.M1, "M2": m.M2}), "component 1")
    assert "different-fluid" in codes(fitted(table, settings={"M1": m.M2, "M2": m.M1}))


def test_an_abbreviation_is_no_formula():
    assert [component_molar_mass(each) for each in named_components("PC + B20")] == [None, None]
    assert [each.name for each in named_components("(+)-limonene+ethanol")] == ["(+)-limonene", "ethanol"]


def test_grids_of_composition_against_temperature(tmp_path):
    by_x = frame().pivot(index="x1", columns="T/K", values="rho/(kg/m3)").add_suffix(" K").reset_index()
    assert_is_made_up(fitted(saved(by_x, tmp_path / "a.csv", "density/(kg/m3)")))
    by_T = frame("w", mass_fraction).pivot(index="T/K", columns="w", values="rho/(kg/m3)").reset_index()
    result = fitted(saved(by_T, tmp_path / "b.csv", "density/(kg/m3)\n,mass fraction of toluene"), REVERSED)
    assert_is_made_up(result)


@pytest.mark.parametrize(
    ("table", "fluid", "message"),
    [
        (frame(), None, "needs the molar mass of component 1 and of component 2"),
        (frame(), "toluene + oil", r"molar mass of oil\. .*--set M1"),
        (frame(), REVERSED, 'exchanged.*--fluid "toluene \\+ cyclohexane"'),
        (frame("w1", lambda x1: 100 * x1), FLUID, "not between 0 and 1.*percent"),
        (frame("wt% toluene"), FLUID, "says percent, and its values end at exactly 1"),
        (frame("x(benzene)"), FLUID, "names neither toluene nor cyclohexane"),
        (frame("molality"), FLUID, "need mole, mass or volume fractions"),
        (frame(), f"{FLUID} + hexane", "three or more components.*--where x1=0.5"),
        (frame().assign(x2=0.1), FLUID, "do not add up to one"),
        (frame(fractions=m.FRACTIONS[:-1]), FLUID, "lack pure toluene.*x1 = 1.*solute"),
    ],
)
def test_what_is_refused(table, fluid, message):
    with pytest.raises(InputError, match=message):
        fitted(table, fluid)


def test_one_composition_and_a_formula_are_fitted_as_before():
    assert (
        fluidfit.fit(fluidfit.read(frame(temperatures=np.arange(280.0, 350, 10)), where={"x1": 0.5})).model == "rackett"
    )
    assert set(fluidfit.fit(frame(), "rho = a + b*T + c*x1").coefficients) == {"a", "b", "c"}
    with pytest.raises(InputError, match=r"composition varies.*--model redlich-kister"):
        fluidfit.fit(frame(), "rackett")


def test_a_fraction_of_no_named_component_is_a_warning():
    assert "assumed-column" in codes(fitted(frame("x")))


def without_end(T):
    table = frame()
    return table[~((table["T/K"] == T) & (table["x1"] == 1))]


def test_an_isotherm_without_its_end():
    inner = fitted(without_end(298.15))
    assert_is_made_up(inner)
    # 0.01 % of the volume of 0.9 mol of toluene is 0.9 * 92.14 / 0.862 * 1e-4 = 0.0096 cm3.
    assert "interpolated" in inner.warnings[0].message and "0.0096 cm3/mol" in inner.warnings[0].message
    outer = fitted(without_end(318.15))
    assert codes(outer) == {"missing-pure-liquid"} and outer.correlation.range["T"] == (288.15, 308.15)


def test_pure_liquids_at_slightly_other_temperatures_are_corrected():
    table = frame()
    table["T/K"] += np.where(table["x1"] == 1, 0.15, 0)
    table["rho/(kg/m3)"] = m.density(table["T/K"], table["x1"])
    result = fitted(table)
    assert_is_made_up(result)
    assert not codes(result)
    assert "assumed-pure-liquid" in codes(fitted(table[table["T/K"] < 290]))  # one isotherm has no slope


def test_an_error_that_one_isotherm_shares_with_its_ends_cancels():
    table = frame(temperatures=np.arange(283.15, 330, 5))
    table["rho/(kg/m3)"] *= np.where(np.isclose(table["T/K"], 298.15), 1.0005, 1)
    table = table[np.isclose(table["T/K"], 298.15) | (table["x1"] != 0.5)]
    assert 1e6 * fitted(table).correlation.properties(T=298.15, x1=0.5)["excess_volume"] == pytest.approx(
        m.excess(298.15, 0.5), abs=5e-4
    )


def test_a_pure_liquid_from_another_source_is_a_warning():
    table = frame()
    pure = table[table["x1"] == 1].drop(columns="x1")
    result = fluidfit.fit([fluidfit.read(table[table["x1"] < 1], fluid=FLUID), fluidfit.read(pure, fluid="toluene")])
    assert_is_made_up(result)
    assert "another source" in result.warnings[0].message
    with pytest.warns(fluidfit.FluidfitWarning, match="assumed-pure-liquid"):
        result.correlation(T=300, x1=0.5)


def test_two_sources_in_opposite_orders():
    other = fluidfit.read(frame("x1", lambda x1: 1 - x1, temperatures=[293.15]), fluid=REVERSED)
    result = fluidfit.fit([fluidfit.read(frame(), fluid=FLUID), other])
    assert_is_made_up(result)
    assert result.statistics.n == 45


def test_compositions_that_cover_only_a_part():
    assert codes(fitted(frame(fractions=(0, 0.02, 0.05, 0.1, 0.15, 1)))) == {"composition-gap"}


def paper(folder, number, is_reversed=False, measure="Mole fraction", share=lambda x1: x1, factor=1.0):
    """Write the mixtures as block 1, and the pure liquids as blocks 2 and 3."""
    toluene, cyclohexane = (2, 1) if is_reversed else (1, 2)
    keys = {toluene: ("toluene", "YXFVVABEGXRONW"), cyclohexane: ("cyclohexane", "XDTMQSROBMDMFD")}
    compounds = [
        x.substance(i, keys[i][0], extra=x.tag("sStandardInChIKey", f"{keys[i][1]}-UHFFFAOYSA-N")) for i in (1, 2)
    ]
    head = x.prop() + x.AMBIENT + x.variable(1)
    rows = [
        x.row(x.state(1, T), x.state(2, share(x1)), x.value(factor * m.density(T, x1)))
        for T, x1 in zip(*m.states(fractions=m.FRACTIONS[1:-1]), strict=True)
    ]
    blocks = [x.component(1) + x.component(2) + head + x.variable(2, measure, x.compound(toluene)) + "".join(rows)]
    for index, x1 in ((toluene, 1), (cyclohexane, 0)):
        rows = [x.row(x.state(1, T), x.value(factor * m.density(T, x1))) for T in (*m.TEMPERATURES, 400)]
        blocks.append(x.component(index) + head + "".join(rows))
    path = folder / "10.5555" / f"test.{number}.xml"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(x.document(*blocks, doi=f"10.5555/test.{number}", compounds=compounds), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("measure", "share"),
    [("Mass fraction", mass_fraction), ("Molality, mol/kg", lambda x1: 1e3 * x1 / ((1 - x1) * m.M2))],
)
def test_a_papers_other_blocks_give_the_pure_liquids(tmp_path, measure, share):
    result = fitted(paper(tmp_path, 1, True, measure, share))
    assert_is_made_up(result, "cyclohexane")
    assert codes(result) == {"component-order"}
    assert (result.statistics.n, result.correlation.range["T"]) == (36, (288.15, 318.15))


def test_the_literature_has_the_order_that_was_asked_for(tmp_path, monkeypatch, cli):
    folder = use_folder(tmp_path, monkeypatch)
    paper(folder, 1, factor=1.0002)
    second = paper(folder, 2, True, "Mass fraction", mass_fraction, factor=0.9998)
    assert_is_made_up(fluidfit.fit("literature:toluene+cyclohexane"), within=1e-3)
    assert_is_made_up(fluidfit.fit(f"literature:{REVERSED}", method="ls"), "cyclohexane", within=1e-3)
    found = fluidfit.read("literature:toluene+cyclohexane").datasets[1]
    assert found.table["w1"][0] == pytest.approx(mass_fraction(0.1))
    assert "toluene + cyclohexane: 56 points in 2 papers" in cli("show", "literature:toluene+cyclohexane").out

    saved(frame(), tmp_path / "mine.csv", FLUID)
    done = cli("fit", "mine.csv", "--compare", f"literature:{REVERSED}", "--json", "--no-report")
    assert [row["statistics"]["bias"] for row in done.json["comparison"]["sources"]] == pytest.approx(
        [0.02, -0.02], abs=1e-4
    )
    (tmp_path / "mine.json").write_text(done.out, encoding="utf-8")
    assert cli("compare", "mine.json", second, "--json", "--no-report").json["statistics"]["max"] == pytest.approx(
        0.02, abs=1e-4
    )


def test_a_correlation_in_the_other_order_is_not_drawn_beside_a_fit(tmp_path, cli):
    saved(frame("x1", lambda x1: 1 - x1), tmp_path / "other.csv", REVERSED)
    (tmp_path / "other.json").write_text(cli("fit", "other.csv", "--json", "--no-report").out, encoding="utf-8")
    done = cli("fit", saved(frame(), tmp_path / "mine.csv", FLUID), "--compare", "other.json", "--no-report")
    assert done.status == 2 and "their x1 differ" in done.err


def test_the_pure_liquids_may_be_other_fluids_of_the_table(tmp_path):
    table = frame()
    table.insert(0, "fluid", table["x1"].map({0: "cyclohexane", 1: "toluene"}).fillna(FLUID))
    table["x1"] = table["x1"].replace({0: pd.NA, 1: pd.NA})
    assert_is_made_up(fitted(saved(table, tmp_path / "a.csv")))
