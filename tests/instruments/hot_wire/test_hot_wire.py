"""`fluidfit reduce hot-wire`, on synthetic traces from the Laplace-domain solution."""

from pathlib import Path

import numpy as np
import pytest

from datasets.synthetic.hot_wire_traces import Cell, rise
from fluidfit.core.schema import checked, read_toml
from fluidfit.core.shipped import DATASETS
from fluidfit.instruments.hot_wire.apparatus import EXAMPLE, Apparatus
from tests.stored_files import FORMATS

t = np.arange(1, 251) * 0.006
ENDLESS = EXAMPLE.replace("emissivity = 0.1", "emissivity = 0\ncompensated = true").replace("8 mm", "1 m")
LIQUID = {"conductivity": 0.14, "rho": 850.0, "cp": 2000.0, "q": 0.5}
GAS = {"conductivity": 0.015, "rho": 20.0, "cp": 1000.0, "q": 0.05}


def trace(fluid=LIQUID, cell=None, **changes):
    fluid = {**fluid, **changes}
    return rise(t, fluid["q"], cell or Cell(), fluid["conductivity"], fluid["rho"] * fluid["cp"])


def write(name, columns, **conditions):
    """A run's table, with its conditions in the first row."""
    headers = {"T": "T/K", "p": "p/MPa", "q": "q/(W/m)", "rho": "rho/(kg/m3)", "cp": "cp/(J/(kg K))", "I": "I/mA"}
    given = {headers[k]: v for k, v in {"T": 300, "p": 1, **conditions}.items() if k in headers and v is not None}
    rows = [",".join([*columns, *given])]
    for index, cells in enumerate(zip(*columns.values(), strict=False)):
        rows.append(",".join(map(str, [*cells, *(value if index == 0 else "" for value in given.values())])))
    Path(f"runs/{name}.csv").write_text("\n".join(rows), encoding="utf-8")


@pytest.fixture
def reduce(cli):
    Path("runs").mkdir()

    def invoke(*flags, apparatus=ENDLESS):
        Path("runs/apparatus.toml").write_text(apparatus)
        return cli("reduce", "hot-wire", "runs", "--json", "--no-report", *flags)

    return invoke


def codes(done):
    return {warning["code"] for warning in done.json["warnings"]} - {"scatter-only"}


@pytest.mark.parametrize("is_known", [True, False], ids=["rho cp given", "rho cp from the intercept"])
@pytest.mark.parametrize(("fluid", "tolerance"), [(LIQUID, 2e-4), (GAS, 1e-2)], ids=["liquid", "gas"])
def test_the_conductivity_comes_back(reduce, fluid, tolerance, is_known):
    write("a", {"t/s": t, "dT/K": trace(fluid)}, **(fluid if is_known else {"q": fluid["q"]}))
    done = reduce()
    (point,) = done.json["points"]
    assert point["conductivity"] == pytest.approx(fluid["conductivity"], rel=tolerance)
    assert point["T"] == pytest.approx(300 + trace(fluid)[t >= 0.2].mean())
    assert codes(done) == ({"large-correction"} if fluid is GAS else set())


@pytest.mark.parametrize(("fluid", "tolerance"), [(LIQUID, 2e-4), (GAS, 1e-2)], ids=["liquid", "gas"])
def test_with_ends_wall_and_radiation_together(reduce, fluid, tolerance):
    write("a", {"t/s": t, "dT/K": trace(fluid, Cell(length=0.1, cavity_radius=4e-3, emissivity=0.1))}, **fluid)
    (point,) = reduce(apparatus=EXAMPLE).json["points"]
    assert point["conductivity"] == pytest.approx(fluid["conductivity"], rel=tolerance)
    assert point["corrections"]["end_losses"] < point["corrections"]["radiation"] < 0


def test_stat_is_twice_the_relative_uncertainty_of_the_slope(reduce):
    write("a", {"t/s": t, "dT/K": trace() + np.random.default_rng(1).normal(0, 1e-3, len(t))}, **LIQUID)
    done = reduce("--window", "0.3:1200ms")
    (point,) = done.json["points"]
    ln_t = np.log(t[49:200])
    expected = 2 * 1e-3 / (ln_t.std() * np.sqrt(len(ln_t))) / (0.5 / (4 * np.pi * 0.14))  # a straight line's slope
    assert point["window"] == pytest.approx([0.3, 1.2])
    assert point["stat"] == pytest.approx(expected, rel=0.15)
    assert not codes(done)


def test_a_rise_in_celsius_takes_no_offset(reduce):
    write("a", {"time/ms": 1e3 * t, "ΔT/°C": trace()}, **LIQUID)
    assert reduce().json["points"][0]["T"] == pytest.approx(300 + trace()[t >= 0.2].mean())


@pytest.mark.parametrize("calibration", ["coefficients = [-2.0, 0.1, -1e-5]", 'file = "wire.csv"'])
def test_resistances_at_constant_current(reduce, calibration):
    curve = np.polynomial.Polynomial([-2.0, 0.1, -1e-5])
    Path("runs/wire.csv").write_text("T/K,R/ohm\n" + "".join(f"{T},{curve(T)}\n" for T in (280, 300, 320, 350)))
    if "file" not in calibration:
        Path("runs/wire.csv").unlink()
    unit, resistance = trace(q=1.0), curve(300.0) - 4e-4 * 40
    for _ in range(5):  # the power follows the resistance, and the rise follows by superposition of its steps
        q = 0.04**2 * resistance / 0.1 * np.ones(len(t))
        resistance = curve(300 + np.convolve(np.diff(q, prepend=0), unit)[: len(t)]) - 4e-4 * 40
    write("a", {"t/s": t, "R/ohm": resistance}, **{**LIQUID, "q": None, "I": 40, "p": 40})
    done = reduce(apparatus=f"{ENDLESS}[calibration]\n{calibration}\npressure_coefficient = -4e-4")
    assert done.json["points"][0]["conductivity"] == pytest.approx(0.14, rel=2e-4)


def test_convection_is_warned_of(reduce):
    write("calm", {"t/s": t, "dT/K": trace()}, **LIQUID)
    write("stirred", {"t/s": t, "dT/K": trace() - 0.004 * t**3}, **LIQUID)
    (message,) = [warning["message"] for warning in reduce().json["warnings"] if warning["code"] == "curvature"]
    assert "stirred" in message and "calm" not in message and "too high" in message


@pytest.mark.parametrize(("slope", "depends"), [(-0.004, False), (0.03, True)], ids=["warmer wire", "convection"])
def test_the_power_check(reduce, slope, depends):
    for q in (0.2, 0.4, 0.6, 0.8, 1.0):
        write(q, {"t/s": t, "dT/K": trace(q=q, conductivity=0.14 * (1 + slope * q))}, **{**LIQUID, "q": q})
    done = reduce()
    (state,) = done.json["power_levels"]
    assert state["change"] == pytest.approx(0.8 * slope, rel=0.03)
    assert state["depends_on_power"] is depends
    assert ("power-dependence" in codes(done)) is depends


def test_one_file_may_hold_several_runs(reduce):
    rows = [f"{name},{time},{value}" for name in "xy" for time, value in zip(t, trace(), strict=True)]
    Path("runs/all.csv").write_text("\n".join(["run,t/s,dT/K", *rows]))
    Path("runs/runs.csv").write_text("run,T/degC,p/bar,power/mW\nx,25,1,50\ny,25,1,100\n")
    assert [point["conductivity"] for point in reduce().json["points"]] == pytest.approx([0.14, 0.28], rel=1e-2)


@pytest.mark.parametrize(
    ("columns", "conditions", "message"),
    [
        ({"t/s": t[:40], "dT/K": trace()}, {}, "too short to fit"),
        ({"t/s": t, "dT/K": -trace()}, {}, "does not rise"),
        ({"t/s": t[::-1], "dT/K": trace()}, {}, "time does not increase"),
        ({"t/s": t, "R/ohm": 27 + trace()}, {}, "[calibration]"),
        ({"t/s": t, "dT/K": trace()}, {"q": None}, "power is missing"),
        ({"t/s": t, "dT/K": trace()}, {"q": -1}, "power must be above zero"),
        ({"t/s": t, "dT/K": trace()}, {"T": None}, "temperature T is missing"),
        ({"t/s": t, "dT/K": 300 + trace()}, {}, "it should be a few kelvin"),
    ],
)
def test_a_bad_run_is_named(reduce, columns, conditions, message):
    write("good", {"t/s": t, "dT/K": trace()}, **LIQUID)
    write("bad", columns, **{**LIQUID, **conditions})
    done = reduce()
    assert done.status == 2
    assert "bad.csv" in done.err and message in done.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"25 um"', "25", "give the unit"),
        ("25 um", "25 mm", "Check the units"),
        ("length", "lenght", "'length'"),
        ("[cell]", "[uncertainty]\nconductivity = 0.3\n[cell]", "is not a percentage"),
        ("[cell]", "[uncertainty]\nconductivity = '120 %'\n[cell]", "conductivity"),
    ],
)
def test_a_bad_apparatus_file(reduce, old, new, message):
    done = reduce(apparatus=EXAMPLE.replace(old, new))
    assert done.status == 2 and message in done.err


def test_version_1_of_the_apparatus_file_opens():
    path = FORMATS / "hot-wire-apparatus-1.toml"
    apparatus = checked(Apparatus, read_toml(path), path)
    assert (apparatus.wire.diameter, apparatus.uncertainty.T) == pytest.approx((25e-6, 2.5e-3))
    assert apparatus.uncertainty.conductivity == pytest.approx(0.003)
    assert apparatus.calibration.pressure_coefficient == -4e-4


def test_the_table_goes_straight_into_odr(cli):
    from CoolProp.CoolProp import PropsSI  # from which the shipped traces were made

    assert cli("reduce", "hot-wire", DATASETS / "synthetic" / "hot-wire", "--out", "reduced").status == 0
    assert Path("reduced/figures/residuals-1.png").is_file()
    done = cli("fit", "reduced/measurements.csv", "--method", "odr", "--json", "--no-report")
    assert done.status == 0 and codes(done) == {"synthetic-data"}
    Path("result.json").write_text(done.out)
    (point,) = cli("eval", "result.json", "-T", 325, "-p", 10, "--json").json["points"]
    assert point["conductivity"] == pytest.approx(PropsSI("L", "T", 325, "P", 10e6, "Toluene"), rel=3e-3)


def test_the_report_is_not_written_among_the_traces(cli, reduce):
    write("a", {"t/s": t, "dT/K": trace()}, **LIQUID)
    assert reduce().status == 0
    done = cli("reduce", "hot-wire", "runs", "--out", "runs")
    assert done.status == 2 and "runs holds the traces" in done.err
    assert sorted(path.name for path in Path("runs").iterdir()) == ["a.csv", "apparatus.toml"]


def test_a_late_trigger_is_not_taken_for_convection(reduce):
    write("a", {"t/s": t + 0.05, "dT/K": trace()}, **LIQUID)
    (message,) = [warning["message"] for warning in reduce().json["warnings"] if warning["code"] == "curvature"]
    assert "zero of time" in message and "too high" not in message


@pytest.mark.parametrize("known", [LIQUID, {}], ids=["rho cp given", "unknown fluid"])
def test_a_tenfold_power_is_warned_of(reduce, known):
    write("a", {"t/s": t, "dT/K": trace()}, **{**known, "q": 10 * LIQUID["q"]})
    assert "intercept-mismatch" in codes(reduce())


def test_a_spike_is_named(reduce):
    noisy = trace() + np.random.default_rng(2).normal(0, 1e-3, len(t))
    noisy[99] += 0.05
    write("a", {"t/s": t, "dT/K": noisy}, **LIQUID)
    assert any("a at 0.6 s." in warning["message"] for warning in reduce().json["warnings"])


def test_milliseconds_headed_as_seconds(reduce):
    write("a", {"t/s": 1e3 * t, "dT/K": trace()}, **LIQUID)
    assert "Check the unit of time" in reduce("--window", "0.2:1.5").err
