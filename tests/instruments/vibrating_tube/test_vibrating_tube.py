"""The truth is synthetic: periods from the mechanics of a cantilever, and densities from CoolProp's PropsSI."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.vibrating_tube import PAIRS, coverage, largest_error
from datasets.synthetic import vibrating_tube_periods as model
from fluidfit.core.shipped import DATASETS

EXAMPLE = DATASETS / "synthetic" / "vibrating-tube"
QUIET = ("--json", "--no-report")
HEADER = "fluid,T/K,p/MPa,tau/us"


def lines(fluid, temperatures=model.TEMPERATURES, pressures=model.PRESSURES, name=None):
    true = model.readings(fluid, np.array(temperatures, float), np.array(pressures, float))
    rows = zip(true["T"], true["p"] / 1e6, true["tau"] * 1e6, strict=True)
    return [f"{name or fluid},{T},{p},{tau}" for T, p, tau in rows]


@pytest.fixture
def reduce(cli, tmp_path):
    def run(calibration, sample, *flags, header=HEADER):
        (tmp_path / "known.csv").write_text("\n".join([header, *calibration]), encoding="utf-8")
        (tmp_path / "sample.csv").write_text("\n".join([HEADER, *sample]), encoding="utf-8")
        return cli("reduce", "vibrating-tube", "sample.csv", "--calibration", "known.csv", *(flags or QUIET))

    return run


def codes(found):
    return {warning["code"] for warning in found["warnings"]}


@pytest.mark.parametrize("fluids", PAIRS)
def test_a_third_fluid_comes_back_over_the_whole_range(fluids):
    assert largest_error(fluids) < 0.1


@pytest.mark.parametrize(("trials", "is_stated", "u_reference"), [(40, True, 0), (40, False, 0), (200, True, 2e-4)])
def test_the_intervals_cover_the_truth_as_often_as_they_claim(trials, is_stated, u_reference):
    # An error of the references is one draw a trial, so 200 trials fix its coverage only to about 1.5 %.
    assert coverage(PAIRS[0], trials, is_stated, u_reference) == approx(0.95, abs=0.03 if u_reference else 0.015)


def test_the_example_goes_straight_into_odr(cli, tmp_path):
    flags = (
        "--calibration",
        EXAMPLE / "calibration.csv",
        "--reference-u",
        "toluene=0.02%,Propane=0.01%",
        "--out",
        "out",
    )
    found = cli("reduce", "vibrating-tube", EXAMPLE / "dodecane.csv", *flags, "--json").json
    assert codes(found) == {"synthetic-data"}
    assert [point["density"] for point in found["points"]] == approx(model.readings("dodecane")["density"], abs=0.05)
    assert (tmp_path / "out" / "figures" / "calibration-residuals.png").exists()
    fitted = cli("fit", "out/measurements.csv", "--method", "odr", *QUIET)
    assert fitted.status == 0 and "synthetic-data" in codes(fitted.json)
    assert (fitted.json["fluid"], fitted.json["statistics"]["n"]) == ("dodecane", len(found["points"]))
    assert fitted.json["statistics"]["aard"] < 0.05
    (tmp_path / "result.json").write_text(fitted.out, encoding="utf-8")
    middle = found["points"][50]
    (point,) = cli("eval", "result.json", "-T", middle["T"], "-p", middle["p"] / 1e6, "--json").json["points"]
    assert point["u_systematic_density"] == approx(middle["u_references"], rel=0.1)


def test_the_references_share_of_u_is_that_of_a_two_point_line(reduce):
    known = [*lines("toluene"), *lines("vacuum")]
    (point,) = reduce(known, lines("dodecane", [350], [5e6]), "--reference-u", "toluene=0.03%", *QUIET).json["points"]
    assert point["u_references"] == approx(3e-4 * point["density"], rel=0.01)


def test_states_outside_the_calibration_are_flagged_and_kept(reduce):
    grid = {"temperatures": [290, 310, 330, 350], "pressures": [5e6, 10e6, 20e6]}
    states = [("dodecane", 320, 8e6), ("dodecane", 400, 8e6), ("dodecane", 320, 50e6), ("water", 320, 8e6)]
    sample = [lines(fluid, [T], [p], "x")[0] for fluid, T, p in states]
    found = reduce([*lines("toluene", **grid), *lines("propane", **grid)], sample).json
    flags = [point["flag"] and point["flag"].split()[0] for point in found["points"]]
    assert flags == [None, "T", "p", "density"]
    assert {"extrapolation", "assumed-uncertainty"} <= codes(found)


def test_what_two_isotherms_cannot_show_stays_in_the_uncertainty(reduce):
    grid = {"temperatures": [290, 370], "pressures": [10e6, 20e6, 30e6, 40e6]}
    sample = lines("dodecane", [290, 330], [10e6])
    on, between = reduce([*lines("toluene", **grid), *lines("propane", **grid)], sample).json["points"]
    error = between["density"] - model.readings("dodecane", [330.0], [10e6])["density"][0]
    assert 0.1 < abs(error) < 2 * between["u_calibration"]
    assert on["flag"] is None and between["flag"] == "undetermined"


def test_certified_densities_at_one_state_and_the_bias_of_an_additive(cli, tmp_path):
    # rho = 1000 (tau^2 - 100) / 44, so tau = 11.5 ms gives 732.955 kg/m3.
    (tmp_path / "k.csv").write_text(
        "fluid,T/°C,tau/ms,u(tau)/us,rho/(g/cm3)\nvacuum,20,10,0.1,\noil A,20,12,0.1,1.0\n", "utf-8"
    )
    (tmp_path / "s.csv").write_text("T/°C,period/ms\n20,11.5\n", encoding="utf-8")
    flags = ("--calibration", "k.csv", "--fluid", "fuel", "--additive", "1.05g/cm3:1%", *QUIET)
    found = cli("reduce", "vibrating-tube", "s.csv", *flags).json
    (point,) = found["points"]
    assert (point["fluid"], point["density"]) == ("fuel", approx(732.955, abs=0.005))
    assert 1 / point["density"] == approx(0.99 / (point["density"] - point["additive_bias"]) + 0.01 / 1050)
    assert "assumed-pressure" in codes(found)


def test_water_and_vacuum_warn_that_the_pressure_terms_are_undetermined(reduce):
    grid = {"temperatures": [283, 303, 323, 343, 363]}
    known = [f"{line},0.003" for line in (*lines("water", **grid), *lines("vacuum", **grid))]
    sample = lines("dodecane", [323], [40e6])
    found = reduce(known, sample, "--reference-u", "H2O=0.003%", *QUIET, header=f"{HEADER},u(tau)/us").json
    (warning,) = found["warnings"]
    assert warning["code"] == "undetermined" and "Only water was read under pressure" in warning["message"]


def test_a_reference_in_the_other_phase_is_refused(reduce):
    boiling = f"water,373.15,0.1,{1e6 * model.period(373.15, 1e5, 958.35)}"
    done = reduce([boiling, *lines("water"), *lines("vacuum")], lines("dodecane", [350], [5e6]))
    assert done.status == 2 and "row 2: at this state water is a vapour" in done.err


def test_a_mistyped_period_is_named(reduce):
    known = [*lines("toluene"), *lines("propane")]
    *state, tau = known[30].split(",")
    known[30] = ",".join([*state, str(float(tau) + 0.5)])
    (warning,) = [w for w in reduce(known, lines("dodecane", [350], [5e6])).json["warnings"] if w["code"] == "outlier"]
    assert "row 32" in warning["message"]


TWO = ["water,300,1,3700", "toluene,300,1,3670"]


@pytest.mark.parametrize(
    ("known", "sample", "flags", "message"),
    [
        (["water,300,1,3700", "water,310,1,3701"], "x,300,1,3600", (), "two references"),
        (["water,300,1,3700", "tolune,300,1,3670"], "x,300,1,3600", (), "row 3: There is no equation of state"),
        (["water,100,1,3700", "toluene,300,1,3670"], "x,300,1,3600", (), "no density at 100 K"),
        (["water,300,1,3700", "vacuum,300,1,3400"], "x,300,1,3600", (), "a vacuum has no pressure"),
        (["water,300,1,3670", "toluene,300,1,3700"] * 2, "x,300,1,3600", (), "does not clearly grow"),
        (TWO, "x,300,1,3600", (), "too few to show their scatter"),
        (TWO * 2, "x,300,1,3.6", (), "Check the units"),
        (TWO * 2, "x,300,1,-3600", (), "must be above zero"),
        (TWO * 2, "x,300,1,3600", ("--fluid", "y"), "no readings of 'y'"),
        (TWO * 2, "x,300,1,3600", ("--reference-u", "water=0.01"), "write a percentage"),
        (TWO * 2, "x,300,1,3600", ("--reference-u", "air=0.01%"), "has no 'air'"),
        (TWO * 2, "x,300,1,3600", ("--additive", "1.05:0.1%"), "no liquid or solid has a density of 1.05"),
    ],
)
def test_bad_input_names_its_cause(reduce, known, sample, flags, message):
    done = reduce(known, [sample], *flags, "--no-report")
    assert done.status == 2 and message in done.err


def test_the_shipped_example_is_what_its_script_writes():
    written = model.table(["toluene", "propane"], np.random.default_rng(2011))
    assert written == (EXAMPLE / "calibration.csv").read_text()
