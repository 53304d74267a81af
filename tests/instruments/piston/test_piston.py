"""The piston viscometer, on readings that datasets/synthetic/piston_readings.py simulates from known constants.

That script shares no code with fluidfit.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import fluidfit
from datasets.synthetic import piston_readings as simulated
from fluidfit.core.shipped import DATASETS, FITS
from fluidfit.data.table import Table
from fluidfit.instruments.piston.calibration import calibrate
from fluidfit.instruments.piston.correction import NAMES

SHIPPED = DATASETS / "synthetic/piston"
CONSTANTS = """
[[constants]]
piston = "5 cP"
cdl = 420
range = [0.25, 5]
T = ["20 degC", "60 degC"]
p_max = "20000 psi"
intercept = 1.0
slope = 0.001
X1 = 0.3
X2 = 0.1
M = 0.002
u_correction = 1.0
"""
HOT = CONSTANTS.replace('"60 degC"', '"100 degC"').replace('"20 degC"', '"60 degC"').replace("X1 = 0.3", "X1 = 0.5")


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


@pytest.fixture
def reduce(cli):
    def run(*rows, constants=CONSTANTS, flags=("--no-report",)):
        write("pistons.toml", constants)
        return cli("reduce", "piston", write("raw.csv", "piston,cdl,T/degC,p/psi,eta/cP", *rows), "--json", *flags)

    return run


def codes(run):
    return [warning["code"] for warning in run.json["warnings"]]


def test_each_correction_against_a_calculation_by_hand(reduce):
    (reading,) = reduce("5cp,420,50,10000,2.0").json["readings"]
    assert [reading[f"{name}_factor"] for name in ("temperature", "pressure", "cross")] == pytest.approx(
        [1.05, 1.175, 1.05]
    )
    assert reading["viscosity"] == pytest.approx(2.590875e-3)


def test_constants_are_chosen_by_temperature_and_drive_level(reduce):
    other = CONSTANTS.replace("420", "300").replace("X1 = 0.3", "X1 = 0.7")
    run = reduce("5,420,40,20000,2", "5,420,80,20000,2", "5,300,40,20000,2", constants=CONSTANTS + HOT + other)
    assert [reading["pressure_factor"] for reading in run.json["readings"]] == pytest.approx([1.4, 1.6, 1.8])


def test_repeats_give_their_mean_and_only_the_scatter_averages_down(reduce):
    run = reduce("5,420,50,10000,1.98", "5,420,50,10000,2.00", "5,420,50,10000,2.02", "5,420,50,5000,1.5")
    three, one = run.json["points"]
    assert (three["n"], three["viscosity"]) == (3, pytest.approx(2.590875e-3))
    assert three["u_viscosity"] / three["viscosity"] == pytest.approx(np.hypot(0.01 / np.sqrt(3), 0.01))
    assert one["u_viscosity"] / one["viscosity"] == pytest.approx(np.hypot(0.01, 0.01))  # the others' scatter
    assert codes(run) == []


@pytest.mark.parametrize("stated", ["", "repeatability = 0.4"])
def test_a_discordant_repeat_is_named(reduce, stated):
    run = reduce("5,420,50,15,2.00", "5,420,50,15,3.50", "5,420,50,15,2.02", constants=CONSTANTS + stated)
    assert [reading["flags"] for reading in run.json["readings"]] == [[], ["discordant-repeat"], []]
    assert "raw.csv, row 3" in run.err


def test_a_wrong_reference_is_not_hidden_by_the_scaling(cli):
    study = (FITS / "studies/kansas-dissertation/synthetic-piston.toml").read_text()
    study = study.replace("../../../datasets", DATASETS.as_posix()).replace("n-Dodecane", "n-Decane")
    assert "references-disagree" in codes(cli("run", write("study.toml", study), "--json", "--no-report"))


def test_an_unknown_uncertainty_stays_unknown_and_is_warned_of(reduce):
    run = reduce("5,420,50,10000,2", constants=CONSTANTS.replace("u_correction = 1.0", ""))
    assert run.json["points"][0]["u_viscosity"] is None
    assert codes(run) == ["incomplete-uncertainty"] * 2


def test_readings_out_of_range_are_flagged_and_kept(reduce):
    run = reduce(
        "5,420,50,15,5.1", "5,420,50,900,0.2", "5,420,70,15,2", "5,420,50,21000,2", "5,420,60.2,20010,5", flags=()
    )
    flags = [["outside-piston-range"]] * 2 + [["outside-calibration"]] * 2 + [[]]
    assert [point["flags"] for point in run.json["points"]] == flags
    assert {"outside-piston-range", "outside-calibration"} <= set(codes(run))
    with Path("reports/raw-reduced/measurements.csv").open() as file:
        assert ["outside" in row["note"] for row in csv.DictReader(file)] == [True] * 4 + [False]


@pytest.mark.parametrize(
    ("row", "constants", "message"),
    [
        (
            "50 cP,420,50,15,2",
            CONSTANTS,
            "row 2: unknown piston '50 cP'. Readings with these pistons can be used: 5 cP",
        ),
        ("5,410,50,15,2", CONSTANTS, "drive levels 420 only"),
        (",420,50,15,2", CONSTANTS, "no piston is named"),
        ("5,420,50,15,0", CONSTANTS, "row 2"),
        ("5,420,50,15,2", CONSTANTS * 2, "overlap"),
        ("5,420,50,15,2", CONSTANTS.replace("X1", "x1"), "Did you mean 'X1'"),
        ("5,420,50,15,2", CONSTANTS.replace("0.001", "-0.1"), "no positive correction"),
        ("5,420,50,15,2", CONSTANTS + f"covariance = {(-np.eye(5)).tolist()}", "positive semi-definite"),
    ],
)
def test_bad_input(reduce, row, constants, message):
    run = reduce(row, constants=constants)
    assert run.status == 2 and message in run.err


def test_the_shipped_readings_give_back_the_constants_and_then_a_second_fluid(cli):
    study = (FITS / "studies/kansas-dissertation/synthetic-piston.toml").read_text()
    study = study.replace("../../../datasets", DATASETS.as_posix()).replace("samples =", "# samples =")
    calibration = cli("run", write("calibration.toml", study), "--json").json
    for entry in calibration["constants"]:
        for name, true in zip(NAMES, simulated.PISTONS[entry["piston"]][1], strict=True):
            found = entry["coefficients"][name]
            assert abs(found["value"] - true) <= 2 * (found["u"] or 0), (entry["piston"], name)
    run = cli("reduce", "piston", SHIPPED / "fuel.csv", "--constants", "reports/calibration/pistons.toml", "--json")
    assert codes(run) == ["synthetic-data"]
    for point in run.json["points"]:
        assert abs(point["viscosity"] - 1e-3 * simulated.fuel(point["T"], point["p"])) < 3 * point["u_viscosity"]
        assert 0.002 < point["u_viscosity"] / point["viscosity"] < 0.012
    fit = cli("fit", "reports/fuel-reduced/measurements.csv", "--method", "odr", "--json", "--no-report")
    assert fit.status == 0 and codes(fit) == ["synthetic-data"]
    correlation = fluidfit.load(write("result.json", fit.out))
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic"):
        assert correlation(T=330.0, p=100e6) == pytest.approx(1e-3 * simulated.fuel(330.0, 100e6), rel=0.01)


def test_the_shipped_study_goes_on_to_the_sample_correlation(cli):
    summary = cli("run", FITS / "studies/kansas-dissertation/synthetic-piston.toml", "--json", "--no-report").json
    (sample,) = summary["samples"]
    assert (summary["synthetic"], sample["model"], sample["fluid"]) == (True, "tait-litovitz", "synthetic fuel")
    assert sample["coefficients"]["B"]["value"] == pytest.approx(7.1e7, rel=0.01)


def test_the_shipped_files_are_what_their_script_makes():
    assert {name: (SHIPPED / name).read_text(encoding="utf-8") for name in simulated.files()} == simulated.files()


def reference_table(noise, level=1.0, growth=0.0):
    """Duplicate runs of one reference, which serves both steps. Its values may be off in level or with pressure."""
    t, p = (axis.ravel() for axis in np.meshgrid([25.0, 25, 50, 50, 75, 75, 100, 100], np.linspace(101325, 131e6, 6)))
    true = simulated.fuel(t + 273.15, p)
    columns = {"T": t + 273.15, "p": p, "viscosity": simulated.raw(true, "5 cP", t, p) * (1 + noise)}
    return Table(columns | {"reference": true * level * (1 + growth * p / p.max())})


def calibrated(table):
    return calibrate(table, *np.ones((2, len(table)), bool), cross_term=True)


def test_exact_readings_give_the_exact_constants():
    assert calibrated(reference_table(0.0)).constants == pytest.approx(simulated.PISTONS["5 cP"][1], rel=1e-6)


@pytest.mark.parametrize("u_reference", [0.0, 0.01])
def test_the_stated_covariance_is_that_of_repeated_calibrations(u_reference):
    random = np.random.default_rng(6)
    found = []
    for _ in range(400):
        table = reference_table(0.005 * random.standard_normal(48), *random.normal([1, 0], u_reference))
        found.append(calibrated(table.with_u({"reference": u_reference * table["reference"]})))
    errors = np.array([one.constants for one in found]) - simulated.PISTONS["5 cP"][1]
    stated, actual = np.mean([one.covariance for one in found], axis=0), errors.T @ errors / len(errors)
    sizes = np.sqrt(np.diag(actual))
    assert (stated - actual) / np.outer(sizes, sizes) == pytest.approx(0, abs=0.21)  # three times sqrt(2 / 400)


def calibration_study(readings, reference):
    header = "fluid,piston,T/K,p/MPa,eta/cP"
    rows = [f"{name},5 cP,{T},{p / 1e6},{simulated.raw(eta, '5 cP', T - 273.15, p)}" for name, T, p, eta in readings]
    return write(
        "study.toml",
        f"kind = 'piston-calibration'\nreadings = '{write('raw.csv', header, *rows)}'",
        f"pistons = [{{ piston = '5 cP', range = [0.25, 5] }}]\n[[references]]\n{reference}",
    )


def test_a_thermoml_set_as_the_reference(cli, thermoml):
    table = fluidfit.read("10.1016/j.jct.2015.12.021", block=1).datasets[0].table
    readings = [("C12", *point) for point in zip(table["T"], table["p"], 1e3 * table["viscosity"], strict=True)]
    study = calibration_study(readings, "name = 'C12'\npath = '10.1016/j.jct.2015.12.021'\nblock = 1")
    found = cli("run", study, "--json", "--no-report").json["constants"][0]["coefficients"]
    assert [found[name]["value"] for name in NAMES] == pytest.approx(simulated.PISTONS["5 cP"][1], rel=1e-5)
    assert found["intercept"]["u"] > 0.002  # the set's own uncertainty


def test_certified_values_cover_nearby_readings_but_not_distant_ones(cli):
    readings = [("oil", T, 101325.0, simulated.oil(T)) for T in (293.6, 313.0, 353.5, 372.9, 390.0)]
    study = calibration_study(readings, f"name = 'oil'\npath = '{SHIPPED / 'standard-oil.csv'}'")
    run = cli("run", study, "--json", "--no-report")
    assert run.json["constants"][0]["coefficients"]["intercept"]["value"] == pytest.approx(0.97, abs=0.002)
    assert [entry["place"] for entry in run.json["left_out"]] == ["raw.csv, row 6"]
    assert {"points-left-out", "ambient-only"} <= set(codes(run))


@pytest.mark.parametrize(
    ("name", "temperatures", "message"),
    [("oil", (313.15,) * 3, "temperature line needs three readings"), ("oils", (300, 310, 320), "Did you mean 'oil'")],
)
def test_a_calibration_that_cannot_be_made(cli, name, temperatures, message):
    readings = [("oil", T, 101325.0, 2.0) for T in temperatures]
    run = cli("run", calibration_study(readings, f"name = '{name}'\npath = '{SHIPPED / 'standard-oil.csv'}'"))
    assert run.status == 2 and message in run.err


def test_repeatability_and_overlap_against_a_calculation_by_hand(cli):
    triplicate = [f"5,{run},50,10000,{raw}" for run, raw in enumerate((0.99, 1.01, 1.01))]
    rows = ["5,1,50,15,0.98", "5,2,50.1,15,1.02", "5,1,25,10000,3", "5,1,25,10000,3.2", "20,1,25,10000,3.162"]
    write("raw.csv", "piston,run,T/degC,p/psi,eta/cP", *triplicate, *rows)
    write("pistons.toml", CONSTANTS, CONSTANTS.replace("5 cP", "20 cP").replace("[0.25, 5]", "[1, 20]"))
    study = write("repeats.toml", "kind = 'piston-repeatability'\nreadings = 'raw.csv'\nconstants = 'pistons.toml'")
    found = cli("run", study, "--json").json
    assert found["at_pressure"] == pytest.approx({"n": 3, "mean": 4 / 3, "p95": 2.0, "max": 2.0})
    assert found["ambient"] == pytest.approx({"n": 1, "mean": 4.0, "p95": 4.0, "max": 4.0})
    assert [(row["group"], row["n"]) for row in found["by_share"]] == [("up to 20 %", 2), ("20 to 40 %", 1)]
    assert [(row["pistons"], row["bias"]) for row in found["overlaps"]] == [("20 cP against 5 cP", pytest.approx(2))]
    assert Path("reports/repeats/figures/repeatability.png").exists()


def test_repeatability_needs_repeats(cli):
    write("raw.csv", "piston,T/degC,p/psi,eta/cP", "5,50,15,1", "5,60,15,1")
    pistons = "pistons = [{ piston = 5, range = [0.25, 5] }]"
    run = cli("run", write("repeats.toml", "kind = 'piston-repeatability'\nreadings = 'raw.csv'", pistons))
    assert run.status == 2 and "No state was read twice" in run.err
