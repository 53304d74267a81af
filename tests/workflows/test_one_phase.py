"""Points that are not liquid are left out of a fit. The data are synthetic, from CoolProp."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import fluidfit
from fluidfit.data.table import Table
from fluidfit.eos import esters
from fluidfit.substances.known_fluids import fluids, identify
from fluidfit.workflows.one_phase import why_not_liquid

pytestmark = pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")
RHO = "rho/(kg/m3)"
OUTPUTS = {"density": "D", "viscosity": "V", "speed_of_sound": "A"}


def propane(temperatures, pressures, output="D", heading=RHO):
    """Return the table, and which of its rows are liquid. The pressures are in MPa."""
    T, p = (each.ravel() for each in np.meshgrid(temperatures, pressures, indexing="ij"))
    is_liquid = (PropsSI("Tcrit", "Propane") > T) & (PropsSI("D", "T", T, "P", 1e6 * p, "Propane") > 221)
    return pd.DataFrame({"T/K": T, "p/MPa": p, heading: PropsSI(output, "T", T, "P", 1e6 * p, "Propane")}), is_liquid


def wrong_phase(result):
    return [notice.message for notice in result.warnings if notice.code == "wrong-phase"]


def excluded_rows(result):
    return sorted(int(row["place"].rpartition(" ")[2]) for row in result.to_dict()["excluded"])


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "data.csv", index=False)
        return tmp_path / "data.csv"

    return save


@pytest.mark.parametrize("fluid", ["propane", None, "an unknown liquid"])
def test_gas_and_supercritical_densities_are_left_out(saved, fluid):
    frame, is_liquid = propane([260, 280, 300, 320, 380, 400], [0.2, 1.3, 3, 5, 6, 7, 8, 12, 20])
    result = fluidfit.fit(fluidfit.read(saved(frame), fluid=fluid))
    assert excluded_rows(result) == (np.flatnonzero(~is_liquid) + 2).tolist()
    assert result.statistics.n == is_liquid.sum() and result.statistics.rms < 0.1
    (message,) = wrong_phase(result)
    assert f"{np.sum(~is_liquid)} points" in message and "--where phase=any" in message


@pytest.mark.parametrize("fluid", ["propane", None])
def test_the_viscosities_of_a_gas_are_left_out(saved, fluid):
    frame, is_liquid = propane([240, 260, 280, 300], [0.1, 0.4, 2, 10, 20, 30], "V", "eta/(Pa s)")
    assert (
        excluded_rows(fluidfit.fit(fluidfit.read(saved(frame), fluid=fluid)))
        == (np.flatnonzero(~is_liquid) + 2).tolist()
    )


def test_the_user_can_keep_them(cli, saved):
    path = saved(propane([260, 280, 300, 320, 380], [3, 5, 8, 12, 20])[0])
    kept = cli("fit", path, "--fluid", "propane", "--where", "phase=any", "--json", "--no-report").json
    assert (kept["statistics"]["n"], kept["excluded"]) == (25, [])
    assert fluidfit.fit(fluidfit.read(path, fluid="propane")).statistics.n == 20
    assert fluidfit.fit(fluidfit.read(path, fluid="propane"), model="rho = a + b*T + c*p").statistics.n == 25


def test_rows_stated_to_be_supercritical_are_left_out(saved):
    frame, is_liquid = propane([260, 280, 300, 320, 400], [10, 12, 15, 20])
    frame["phase"] = np.where(is_liquid, "liquid", "supercritical")
    assert fluidfit.fit(saved(frame)).statistics.n == is_liquid.sum()


def test_supercritical_points_that_are_all_as_dense_as_a_liquid_stay(saved):
    result = fluidfit.fit(fluidfit.read(saved(propane([300, 330, 360, 390], [50, 100, 150, 200])[0]), fluid="propane"))
    assert result.statistics.n == 16 and not wrong_phase(result)


@pytest.mark.parametrize(("output", "heading"), [("D", RHO), ("V", "eta/(Pa s)"), ("A", "w/(m/s)")])
def test_a_gas_alone_loses_no_point_at_the_critical_temperature(output, heading):
    frame, _ = propane([330, 350, 380, 400], [0.1, 0.5, 1], output, heading)
    name = next(name for name, key in OUTPUTS.items() if key == output)
    table = Table(
        {"T": frame["T/K"].to_numpy(float), "p": 1e6 * frame["p/MPa"].to_numpy(), name: frame[heading].values}
    )
    # Data in which every point has a reason are of one phase, and are fitted whole.
    assert (why_not_liquid(table.with_labels(property=name), identify("propane")) != "").all()


@pytest.mark.parametrize("row", [0, 7, 15])
@pytest.mark.parametrize("fluid", ["propane", None])
def test_a_typing_error_is_not_taken_for_a_gas(saved, row, fluid):
    frame, _ = propane([240, 260, 280, 300], [2, 5, 10, 20])
    frame.loc[row, RHO] /= 10
    assert not wrong_phase(fluidfit.fit(fluidfit.read(saved(frame), fluid=fluid)))


@pytest.mark.parametrize("name", OUTPUTS)
@pytest.mark.parametrize("key", ["Methane", "CarbonDioxide", "Water", "n-Dodecane", "R134a", "Hydrogen", "Ethanol"])
def test_no_liquid_is_left_out_up_to_near_its_critical_point(key, name):
    fluid = identify(key)
    T = np.repeat(np.linspace(PropsSI("Tmin", key) + 5, 0.97 * fluid.Tc, 8), 6)
    p = 1.001 * PropsSI("P", "T", T, "Q", 0, key) + np.tile([0.02, 0.1, 0.3, 1, 2, 3], 8) * fluid.pc
    table = Table({"T": T, "p": p, name: PropsSI(OUTPUTS[name], "T", T, "P", p, key)}).with_labels(property=name)
    assert not why_not_liquid(table, fluid).any() and not why_not_liquid(table, None).any()


def test_the_listed_critical_points_are_those_of_the_equations_of_state():
    for fluid in fluids("coolprop"):
        expected = [PropsSI(key, fluid.key) for key in ("pcrit", "rhocrit")]
        assert [fluid.pc, fluid.rhoc] == pytest.approx(expected, rel=1e-4)
    for fluid in fluids(esters.SOURCE):
        constants = esters.published(fluid).constants
        assert [fluid.pc, fluid.rhoc] == pytest.approx([constants.pc, constants.rhoc], rel=1e-4)


def test_data_with_no_liquid_are_fitted_whole_with_a_warning(saved):
    frame, _ = propane([380, 400, 420], [3, 5, 8, 10])
    result = fluidfit.fit(fluidfit.read(saved(frame), fluid="propane"))
    assert result.statistics.n == 12 and "is for a liquid" in wrong_phase(result)[0]
