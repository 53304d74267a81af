"""Reviewing a budget. Expected values are worked by hand; made-up data are synthetic."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import fluidfit
from fluidfit.core.shipped import FITS
from fluidfit.workflows.budget_source import budget_warnings
from tests.uncertainty.samples import DENSITY, OLEATE, QUIET, write_points

PUBLISHED = "outcalt-2011/methyl-oleate"


def codes(found):
    return [warning["code"] for warning in found["warnings"]]


@pytest.mark.parametrize(
    ("claim", "verdict", "unexplained"),
    [(1.0, "supported", 0), (2.6, "unexplained", 2.4), (0.9, "exceeded", 0)],
)
def test_a_claimed_total_against_its_parts(budget, claim, verdict, unexplained):
    parts = 'inputs = { a.u = 0.3, b.u = 0.4 }\nbiases = [{ name = "impurity", value = 5 }]\n'
    found = budget(f"{DENSITY}{parts}claimed = {{ U = {claim}, k = 2 }}").json
    assert (found["U"], found["claimed"]["unexplained"]) == approx((1.0, unexplained), abs=1e-7)
    assert found["claimed"]["verdict"] == verdict
    assert ("claim-exceeded" in codes(found)) == (verdict == "exceeded")


def test_the_sweep_finds_the_state_at_which_the_liquid_is_most_compressible(budget, tmp_path):
    text = (
        DENSITY + 'claimed = { U = 0.2, k = 2 }\n[inputs]\nT = { value = "300 K" }\np = { value = "10 MPa", u = 0.1 }'
    )
    found = budget(text, "--data", OLEATE, "--correlation", PUBLISHED, "--json", "--out", "out").json
    worst, best = found["sweep"]["worst"], found["sweep"]["best"]
    assert (worst["T"], worst["p"], worst["dominant"]) == (470, approx(0.49e6), "p")
    assert (best["T"], best["p"]) == (270, approx(49.83e6))
    # Tait at its reference pressure: d rho/dp = rho C / (p + D), with Outcalt's Table 4.
    Tr = 470 / 273.15
    assert worst["percent"] == approx(100 * 0.2 * 0.08181 / (0.49 + 379.7 - 323.1 * Tr + 72.95 * Tr**2), rel=0.002)
    assert 0 < found["sweep"]["above_claim"] < 121 and "claim-exceeded" in codes(found)
    assert len((tmp_path / "out" / "sweep.csv").read_text().splitlines()) == 1 + 121


@pytest.mark.parametrize(
    ("noise", "offset", "verdict"),
    [
        (0.1, 0.6, "consistent"),
        (0.25, 0, "random-understated"),
        (0.01, 0, "random-overstated"),
        (0.8, 0, "understated"),
        (0.1, 1.5, "understated"),
    ],
)
def test_residuals_against_the_random_and_the_shared_part(budget, tmp_path, noise, offset, verdict):
    T, p = np.linspace(280, 460, 60), np.tile([1.0, 20.0, 40.0], 20)
    density = fluidfit.load(PUBLISHED)(T, 1e6 * p) + np.random.default_rng(1).normal(offset, noise, 60)
    data = write_points(tmp_path / "d.csv", T, p, density)
    text = DENSITY + 'inputs = { calibration.u = 0.4, repeatability = { u = 0.1, type = "A" } }'
    found = budget(text, "--data", data, "--correlation", PUBLISHED, *QUIET).json
    assert found["residuals"]["verdict"] == verdict
    assert found["residuals"]["random_ratio"] == approx(noise / 0.1, rel=0.2)
    assert ("poor-fit" in codes(found)) == verdict.endswith("understated")


@pytest.mark.parametrize(("name", "p", "warned"), [("P", 49.83, False), ("Pressure", 49.83, False), ("gauge", 1, True)])
def test_pressure_under_another_name_follows_the_data_or_gets_a_warning(budget, tmp_path, name, p, warned):
    text = DENSITY + f'inputs.{name} = {{ value = "1 MPa", u = "1 %", sensitivity = 0.6 }}'
    found = budget(text, "--data", OLEATE, *QUIET).json
    assert found["sweep"]["largest"]["U"] == approx(2 * 0.006 * p, rel=0.005)
    assert ("state-not-followed" in codes(found)) == warned
    assert bool(budget_warnings(tmp_path / "budget.toml", fluidfit.read(OLEATE).datasets[0].table)) == warned


TOTAL = DENSITY + "claimed = { U = 0.6, k = 2 }"


def test_normalised_error_at_the_same_states(budget, tmp_path):
    ours = write_points(tmp_path / "a.csv", [300, 310, 320], [1, 1, 1], [870, 863, 856])
    theirs = write_points(tmp_path / "b.csv", [320, 300, 305], [1, 1, 1], [857.5, 869.5, 866], u=0.4)
    found = budget(TOTAL, "--data", ours, "--against", theirs, "--json", "--out", "out").json
    En = found["normalised_error"]  # U = sqrt(0.6^2 + 0.8^2) = 1
    assert (En["n"], En["not_compared"], En["beyond"], En["max"], En["mean"]) == approx((2, 1, 1, 1.5, 0.5))
    assert {"sources-disagree", "synthetic-data"} <= set(codes(found))
    assert "synthetic" in (tmp_path / "out" / "normalised-error.csv").read_text()


def test_a_correlation_adjusts_a_value_to_the_other_sources_state(budget, tmp_path):
    surface = fluidfit.load(PUBLISHED)
    T, other = np.array([300.0, 320, 340]), np.array([305.0, 333, 400])
    ours = write_points(tmp_path / "a.csv", T, [5] * 3, surface(T, 5e6) + 2.0)
    theirs = write_points(tmp_path / "b.csv", other, [5] * 3, surface(other, 5e6) + 2.5, u=0.4)
    assert "Name a --correlation" in budget(TOTAL, "--data", ours, "--against", theirs, *QUIET).err
    En = budget(TOTAL, "--data", ours, "--against", theirs, "--correlation", PUBLISHED, *QUIET).json["normalised_error"]
    assert (En["n"], En["agrees"], En["mean"]) == (2, True, approx(0.5, abs=0.01))
    assert "needs this source's uncertainty" in budget(TOTAL, "--data", theirs, "--against", ours, *QUIET).err


def test_a_budget_for_another_property_is_refused(cli, tmp_path):
    path = (FITS / "budgets" / "template-piston.toml").as_posix()
    assert "holds no viscosity" in cli("budget", path, "--data", OLEATE).err
    (tmp_path / "s.toml").write_text(f"[[sources]]\npath = '{OLEATE.as_posix()}'\nbudget = '{path}'")
    assert "is a budget for viscosity" in cli("run", "s.toml").err


def test_outcalts_statements(cli):
    done = cli("run", FITS / "studies" / "outcalt-2011" / "uncertainty.toml", *QUIET)
    # 0.81 over 915.9 and 746.3 kg/m3; then rho w (1 - rho / 1050), to first order in w.
    assert [claim["ours"] for claim in done.json["claims"]] == approx([0.0884, 0.1085, 0.227, 0.134], rel=0.003)


@pytest.mark.parametrize(
    ("paper", "parts"),
    [
        ("perkins-2011", 0.2),  # STAT alone: the paper gives no uncertainty for its corrections
        # The repeatability, and 2.4 %/K for the thermometer and the oven.
        ("kansas-dissertation", 2 * math.hypot(3.3 / 2.77, 2.4 * math.hypot(0.05, 0.1) / math.sqrt(3))),
    ],
)
def test_the_stated_parts_leave_some_of_a_papers_total_unexplained(cli, paper, parts):
    claimed = cli("run", FITS / "studies" / paper / "uncertainty.toml", *QUIET).json["claimed"]
    assert (claimed["parts_percent"], claimed["verdict"]) == (approx(parts, rel=0.003), "unexplained")


def test_synthetic_data_in_both_sources_give_one_warning_and_leave_the_budget_unlabelled(budget, tmp_path):
    first = write_points(tmp_path / "a.csv", [300, 310], [1, 1], [870, 863])
    second = write_points(tmp_path / "b.csv", [300, 310], [1, 1], [870, 863], u=0.4)
    done = budget(f'title = "Tube"\n{TOTAL}', "--data", first, "--against", second, "--out", "out")
    stored = json.loads((tmp_path / "out" / "budget.json").read_text(encoding="utf-8"))
    (warning,) = [warning for warning in stored["warnings"] if warning["code"] == "synthetic-data"]
    assert "a.csv, b.csv" in warning["message"]
    assert "(synthetic data)" in done.out and "Tube (synthetic data)" not in done.out
