"""Parts of Outcalt's table that cannot determine every coefficient. The rest of it says what is right."""

from pathlib import Path

import numpy as np
import pytest

import fluidfit
from tests.samples import RHO, codes, outcalt

ALL = outcalt()
T, P = ALL["T/K"], ALL["p/MPa"]


def recorded(temperatures, seed):
    """With a thermometer's synthetic scatter of 0.01 K."""
    frame = ALL[T.isin(temperatures)].copy()
    frame["T/K"] = T[frame.index] + np.random.default_rng(seed).normal(0, 0.01, len(frame)).round(2)
    return frame


@pytest.mark.parametrize("seed", range(6))
def test_scatter_in_T_is_not_taken_for_the_curvature_between_two_isotherms(seed):
    result, between = fluidfit.fit(recorded([290, 390], seed)), ALL[(T == 330) & (P < 49)]
    with pytest.warns(fluidfit.FluidfitWarning, match="Only two isotherms"):
        calculated = result.correlation(330.0, between["p/MPa"] * 1e6)
    assert calculated == pytest.approx(between[RHO].to_numpy(), rel=1.5e-3)
    assert not result.warnings


@pytest.mark.parametrize("seed", range(3))
def test_one_isotherm_gives_no_expansivity(seed):
    result = fluidfit.fit(recorded([350], seed))
    assert [name for name, coefficient in result.coefficients.items() if not coefficient.fixed] == ["beta1", "C", "D1"]
    found = result.correlation.properties(350.0, 20e6)
    assert "isothermal_compressibility" in found
    assert "isobaric_expansivity" not in found


def test_an_ambient_curve_and_one_isotherm_warn_of_pressure_elsewhere(cli):
    ALL[(T == 270) | (P < 0.7)].to_csv("data.csv", index=False)
    result = cli("fit", "data.csv", "--json", "--no-report")
    assert [result.json["coefficients"][name]["fixed"] for name in ("D2", "D3")] == [True, True]
    assert "measured only at 270 K" in result.err
    Path("result.json").write_text(result.out)
    for state, is_doubtful in (((370, 49), True), ((270, 49), False), ((370, 0.5), False)):
        done = cli("eval", "result.json", "-T", state[0], "-p", state[1], "--json")
        assert bool(done.json["warnings"]) == is_doubtful


def test_two_pressures_leave_C_at_its_usual_value():
    assert fluidfit.fit(ALL[P < 1.1]).coefficients["C"].fixed


def test_what_is_needed_gives_way_to_what_the_user_holds():
    result = fluidfit.fit(ALL[T == 350], fix={"beta1": 170.56})
    assert result.statistics.max < 0.01  # her rounding to 0.1 kg/m3
    assert "poor-fit" not in codes(result)
