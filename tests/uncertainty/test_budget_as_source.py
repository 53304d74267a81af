"""A budget as the uncertainty of a fit's source. Expected values are worked by hand; made-up data are synthetic."""

import math

import numpy as np
import pytest
from pytest import approx

import fluidfit
from fluidfit.workflows.budget_source import apply_budget
from tests.uncertainty.samples import DENSITY, OLEATE, QUIET, write_points


@pytest.mark.parametrize(("key", "relative_u"), [("", lambda rho: 0.01), ('solve_for = "V"', lambda rho: rho / 8e4)])
def test_an_equation_follows_the_data(tmp_path, key, relative_u):
    inputs = 'inputs = { m.value = "8 g", V = { value = "10 mL", u = 0.1 } }'
    (tmp_path / "b.toml").write_text(f'equation = "rho = m / V"\nunit = "kg/m3"\n{key}\n{inputs}')
    density = np.array([300.0, 800.0, 2500.0])
    data = fluidfit.read(write_points(tmp_path / "d.csv", [300, 310, 320], [1, 1, 1], density))
    assert apply_budget(tmp_path / "b.toml", data.datasets[0].table).u["density"] == approx(
        density * relative_u(density)
    )


@pytest.mark.parametrize("method", ["ls", "odr"])
@pytest.mark.parametrize(("claim", "shared"), [("", 0.3), ("claimed = { U = 2.6, k = 2 }", math.hypot(0.3, 1.2))])
def test_the_shared_part_does_not_average_down_in_a_fit(cli, tmp_path, method, claim, shared):
    (tmp_path / "b.toml").write_text(f'{DENSITY}{claim}\ninputs = {{ a.u = 0.3, b = {{ u = 0.4, type = "A" }} }}')
    source = f"[[sources]]\npath = '{OLEATE.as_posix()}'\nbudget = 'b.toml'"
    (tmp_path / "s.toml").write_text(f'method = "{method}"\nweights = "uncertainty"\n{source}')
    (tmp_path / "result.json").write_text(cli("run", "s.toml", *QUIET).out, encoding="utf-8")
    (point,) = cli("eval", "result.json", "-T", "370", "-p", "20", "--json").json["points"]
    assert point["u_systematic_density"] == approx(shared, rel=0.02)
    assert point["u_density"] < shared / 3


@pytest.mark.parametrize(("inputs", "combined", "u_T", "u"), [("T", False, 0, 0.07), ("Tp", True, 0.5, 0.25)])
def test_T_and_p_are_not_counted_twice(tmp_path, inputs, combined, u_T, u):
    lines = {"T": '{ unit = "K", u = 0.1, sensitivity = -0.7 }', "p": '{ unit = "MPa", u = 0.4, sensitivity = 0.6 }'}
    (tmp_path / "b.toml").write_text(DENSITY + "".join(f"inputs.{name} = {lines[name]}\n" for name in inputs))
    table = fluidfit.read(OLEATE).datasets[0].table.with_u({"T": 0.5, "p": 1e4})
    table = apply_budget(tmp_path / "b.toml", table)
    assert (table.label("combined")[0], table.u["T"][0], table.u["p"][0]) == (combined, u_T, 1e4)
    assert table.u["density"] == approx(u)
