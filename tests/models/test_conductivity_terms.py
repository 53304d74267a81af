"""Chung's methods, the enhancement and the published ester correlations, against outside values."""

from dataclasses import replace

import numpy as np
import pytest

import fluidfit
from fluidfit.data.table import Table
from fluidfit.eos.lookup import named
from fluidfit.models.conductivity import chung, enhancement, estimates, terms
from fluidfit.models.correlation import form_of, values_of


@pytest.mark.parametrize(
    ("ester", "table_3"),
    [("oleate", ["0.0110996", "0.123794", "0.133856"]), ("linoleate", ["0.0122743", "0.122742", "0.131867"])],
)
def test_table_3_of_perkins_and_huber(cli, ester, table_3):
    done = cli("eval", f"perkins-2011/methyl-{ester}", "-T", 450, "-p", "0.0001,1,20", "--json")
    assert [f"{point['conductivity']:.6g}" for point in done.json["points"]] == table_3
    for point in done.json["points"]:
        parts = point["dilute_term"] + point["residual_term"] + point["critical_term"]
        assert parts == pytest.approx(point["conductivity"])
    assert "Chung's estimates" in done.err


@pytest.mark.parametrize("fluid", ["R125", "toluene", "CO2"])
def test_the_enhancement_agrees_with_coolprop(fluid):
    equation = named(f"coolprop/{fluid}")
    crossover, cutoff, _ = enhancement.crossover_of(equation)
    Tr, delta = np.array([(1.001, 1), (1.01, 0.7), (1.03, 1.3), (1.15, 1), (0.98, 0.3), (0.9, 2.1), (0.6, 3)]).T
    T, density = Tr * crossover.Tc, delta * crossover.rho_c
    ours = enhancement.enhancement(enhancement.fluctuations(T, density, equation, crossover), crossover, cutoff)
    from CoolProp import DmassT_INPUTS

    state, theirs = equation.new_state(), []
    for temperature, rho in zip(T, density, strict=True):
        state.update(DmassT_INPUTS, rho, temperature)
        theirs.append(state.conductivity_contributions()["critical"])
    assert ours == pytest.approx(theirs, rel=1e-3)
    assert ours[0] > 0.01


def test_the_ester_is_enhanced_near_its_critical_point():
    form = form_of(fluidfit.load("perkins-2011/methyl-oleate"))
    near, far, ideal = form.critical(
        Table({"T": np.array([783.0, 900.0, 783.0]), "density": np.array([241, 241, 0.0])})
    )
    assert near > 5 * far > ideal == 0


def test_the_derivatives_include_the_enhancement():
    correlation = fluidfit.load("perkins-2011/methyl-oleate")
    form, values = form_of(correlation), values_of(correlation)
    state = Table({"T": np.array([790.0]), "density": np.array([200.0])})
    for name, slope in zip(form.inputs, form.derivatives(values, state, form.inputs)[1][0], strict=True):
        lower, upper = (form.calculate(values, state.with_values({name: state[name] + h})) for h in (-0.01, 0.01))
        assert slope == pytest.approx((upper - lower)[0] / 0.02, rel=1e-3)


def test_chungs_dense_conductivity(monkeypatch):
    # Propene, the example of Chung_dense in the library chemicals. Its dipole of 0.4 D adds to each coefficient.
    polar = np.array([-0.91858, -49.991, 64.760, -5.6379, -0.69369, 9.5893, -54.217])
    shift = np.outer(polar * (131.3 * 0.4) ** 4 / (184.6 * 364.9) ** 2, [1, 0])
    monkeypatch.setattr(chung, "_CONDUCTIVITY", chung._CONDUCTIVITY + shift)
    M = 0.042081
    propene = chung.Molecule(M, 364.9, M / 184.6e-6, 0.142)
    assert chung.conductivity(473.0, M / 172.1e-6, 82.67 / M, 134e-7, propene) == pytest.approx(0.0616057, rel=1e-5)


def test_chungs_viscosity():
    # CoolProp takes the viscosity of isopentane from Chung's method, with the constants in its fluid file.
    equation = named("coolprop/isopentane")
    model = equation.definition["TRANSPORT"]["viscosity"]
    model = model[0] if isinstance(model, list) else model
    assert model["type"] == "Chung"
    M = model["molar_mass"]
    molecule = chung.Molecule(M, model["T_critical"], M * model["rhomolar_critical"], model["acentric"])
    T, density = np.array([300.0, 470.0, 470.0, 300.0]), np.array([1.0, 150.0, 350.0, 615.0])
    expected = equation.properties(T, density, ["viscosity"])["viscosity"]
    assert chung.viscosity(T, density, molecule) == pytest.approx(expected, rel=5e-3)


def test_only_chung_without_its_shape_factor_gives_the_papers_dilute_term():
    T = np.linspace(300, 900, 13)
    table_1 = np.polynomial.Polynomial([-0.000271250, 0.00259365, 0.0350241, -0.00902273])(T / 782)
    equation = named("huber-2009/methyl-oleate")
    molecule = replace(estimates.molecule_of(equation), omega=0.91)  # as the paper rounds it
    textbook, paper = (estimates.gas_conductivity(equation, molecule, T, 0 * T, fc) / table_1 for fc in (True, False))
    assert ((textbook > 0.74) & (textbook < 0.79)).all()
    assert paper == pytest.approx(1, abs=0.015)


def test_the_estimates_are_placed_as_in_the_paper():
    equation = named("huber-2009/methyl-oleate")
    added = estimates.gas_estimates(equation, 302.0, True)
    T, density = added["T"], added["density"]
    on_line = (density > 0) & (T < 1500)
    assert added.is_added.all()
    assert (T[(density == 0) & (T < 1500)].max(), T[on_line].min(), (T == 1500).sum()) == (1000, 500, 4)
    assert density[on_line] == pytest.approx(equation.saturation(T[on_line]).vapour)


@pytest.mark.parametrize("counts", [(2, 1), (3, 3), (2, 5)])
def test_the_count_of_terms_is_found_again(counts):
    random = np.random.default_rng(3)
    Tr, delta = random.uniform(0.5, 1.5, 300), random.uniform(0, 3, 300)
    exact = terms.basis(Tr, delta, *counts).sum(axis=1)
    candidates = [(first, second) for second in range(1, 7) for first in range(1, 5)]
    assert terms.fewest_terms(Tr, delta, exact * random.normal(1, 1e-3, 300), exact, candidates, Tr > 0) == counts
