"""The consensus of laboratories. All data are synthetic, so the truth is known."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.data.table import Table
from fluidfit.fitting.correlated import Whitening
from fluidfit.fitting.laboratories import estimate
from fluidfit.workflows.fit.repeats import without_repeats
from fluidfit.workflows.study import read_study
from tests.samples import codes
from tests.stored_files import FORMATS

OFFSETS = 3e-4 * np.array([-1.4, -1.0, -0.6, -0.3, -0.1, 0.1, 0.3, 0.6, 1.0, 1.4])  # their mean is zero


def truth(T):
    return 1100 - 0.7 * T - 3e-4 * T**2


def laboratory(offset, count=6, seed=0):
    T = np.linspace(283 + seed, 343 + seed, count)
    density = truth(T) * (1 + offset + np.random.default_rng(seed).normal(0, 5e-5, count))
    return pd.DataFrame({"T/K": T, "p/MPa": 0.1, "rho/(kg/m3)": density})


GOOD = [laboratory(offset, seed=seed) for seed, offset in enumerate(OFFSETS)]


def at_310(result):
    return result.correlation.properties(T=310.0)


def test_equal_laboratories_give_about_their_mean_and_its_standard_error():
    found = at_310(fluidfit.fit(GOOD, method="consensus"))
    deviation = np.std(OFFSETS, ddof=1) * truth(310)
    assert found["density"] == pytest.approx(truth(310), rel=3e-5)
    # Student's t and the estimated weights widen both figures somewhat.
    assert 1 < found["u_density"] / (deviation / np.sqrt(10)) < 1.4
    assert 1 < found["spread_density"] / deviation < 1.4


@pytest.mark.parametrize("offset", [0.005, -0.7, 9.0])
@pytest.mark.parametrize("model", [None, "rackett", "rho = a + b*T + c*T^2"])
def test_a_wrong_paper_loses_its_weight_however_many_points_it_has(offset, model):
    wrong = laboratory(offset, count=600, seed=11)
    found = at_310(fluidfit.fit([*GOOD, wrong], model, method="consensus"))
    assert found["density"] == pytest.approx(truth(310), rel=5e-5)


def test_whitening_is_the_inverse_of_the_covariance():
    random = np.random.default_rng(0)
    T, numbers = random.uniform(280, 350, 30), np.arange(30) % 6
    values = random.normal(0, 1e-3, 6)[numbers] + random.normal(0, 1e-4, 30)
    table = Table({"T": T, "density": 800 * np.exp(values)}).with_labels(property="density")
    found = estimate(table, numbers, np.vander(T / 300, 2), values, 2.5e-4, np.ones(30))
    shared = found.terms * found.scales / np.sqrt(found.agreement[numbers, None])
    covariance = np.diag(found.point_errors**2) + shared @ shared.T * (numbers[:, None] == numbers)
    root = Whitening(found)(np.diag(1 / found.point_errors))
    assert root.T @ root @ covariance == pytest.approx(np.eye(30), abs=1e-8)


def test_the_report_names_the_discordant_and_counts_a_repeat_once(cli):
    frames = {f"lab{number}.csv": frame for number, frame in enumerate(GOOD)}
    frames["wrong.csv"] = laboratory(0.005, count=100, seed=11)
    for name, frame in {**frames, "reprint.csv": GOOD[0][:5]}.items():
        frame.to_csv(name, index=False)
    result = cli("fit", *frames, "reprint.csv", "--method", "consensus", "--out", "report", "--json").json
    sources = {entry["source"]: entry for entry in result["consensus"]["sources"]}
    assert [name for name, entry in sources.items() if entry["discordant"]] == ["wrong.csv"]
    assert sources["wrong.csv"]["offset"] == pytest.approx(0.5, abs=0.01) and sources["wrong.csv"]["weight"] < 0.5
    assert sum(entry["weight"] for entry in sources.values()) == pytest.approx(100)
    assert (sources["reprint.csv"]["n"], sources["reprint.csv"]["repeats"]) == (0, ["lab0.csv"])
    assert "wrong.csv (+0.5 %)" in Path("report/report.html").read_text(encoding="utf-8")

    once = cli("fit", *frames, "--method", "consensus", "--no-report", "--json").json
    assert once["coefficients"] == result["coefficients"]
    assert cli("run", "report/study.toml", "--no-report", "--json").json["coefficients"] == result["coefficients"]
    (point,) = cli("eval", "report/result.json", "-T", 310, "--json").json["points"]
    assert point["spread_density"] > 2 * point["u_density"] > 0


def test_one_equal_value_is_a_repeat_only_with_a_shared_author():
    table = Table({"T": np.array([298.15, 298.2, 298.15]), "density": np.full(3, 862.2)})
    table = table.with_labels(property="density", source=["A", "B", "C"])
    origin = fluidfit.read(GOOD[0]).origin
    authors = {"A": ("First, A.", "Second, B."), "B": ("SECOND, B. C.",), "C": ("Third, C.",)}
    counted, repeats = without_repeats(table, [replace(origin, name=n, authors=a) for n, a in authors.items()])
    assert (list(counted.label("source")), list(repeats.label("source"))) == (["A", "C"], ["B"])


def test_two_laboratories_give_a_warning_and_a_band_that_holds_both():
    result = fluidfit.fit([laboratory(-5e-4), laboratory(5e-4, seed=1)], method="consensus")
    assert "few-laboratories" in codes(result)
    with pytest.warns(fluidfit.FluidfitWarning, match="few-laboratories"):
        assert 2 * at_310(result)["u_density"] > 5e-4 * truth(310)


def test_a_form_that_cannot_follow_the_laboratories_is_a_poor_fit():
    curved = [
        frame.assign(**{"rho/(kg/m3)": frame["rho/(kg/m3)"] - 0.003 * (frame["T/K"] - 310) ** 2}) for frame in GOOD
    ]
    assert "poor-fit" in codes(fluidfit.fit(curved, "polynomial", settings={"degree": 1}, method="consensus"))


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (GOOD[:1], {}, "at least two laboratories"),
        (GOOD, {"weights": "absolute"}, "Leave out --weights"),
        (GOOD, {"loss": "huber"}, "Leave out --loss"),
        (GOOD, {"intervals": "bootstrap"}, "Leave out --intervals"),
    ],
)
def test_refusals(data, arguments, message):
    with pytest.raises(fluidfit.InputError, match=message):
        fluidfit.fit(data, method="consensus", **arguments)


@pytest.mark.parametrize("count", [3, 4, 8])
@pytest.mark.parametrize("offset", [0.005, 0.05])
def test_a_few_laboratories_outvote_a_wrong_one(count, offset):
    good = GOOD[5 - count // 2 :][:count]
    result = fluidfit.fit([*good, laboratory(offset, seed=11)], "rackett", method="consensus")
    with warnings.catch_warnings(action="ignore"):  # there may be few laboratories
        assert result.correlation(T=310.0) == pytest.approx(truth(310), rel=2e-4)


def test_few_isotherms_under_pressure_give_no_wild_surface():
    """Many laboratories support a high degree in T, and only one gives the effect of pressure."""
    random = np.random.default_rng(0)

    def measured(T, p):
        eta = (
            0.02 * np.exp(700 / (T - 90) + 0.004 * p) * (1 + random.normal(0, 0.004) + random.normal(0, 0.002, len(T)))
        )
        return pd.DataFrame({"T/K": T, "p/MPa": p, "eta/(mPa s)": eta + 0.03 * np.sin(T / 12) * eta})

    frames = [measured(np.arange(270.0 + start, 345, 6), 0.1) for start in range(12)]
    frames.append(measured(np.repeat([293.0, 313, 333], 6), np.tile(np.linspace(0.1, 100, 6), 3)))
    correlation = fluidfit.fit(frames, method="consensus").correlation
    assert correlation(T=303.0, p=100e6) / correlation(T=303.0, p=0.1e6) == pytest.approx(np.exp(0.4), rel=0.03)


def test_version_1_of_a_consensus_opens(cli):
    """Its five laboratories lie at -0.2 to +0.2 % about w = (2500 - 4 T/K) m/s."""
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic"):
        stored = fluidfit.load(FORMATS / "fit-1-consensus" / "result.json").properties(T=315.0)
    assert stored["speed_of_sound"] == pytest.approx(1240, abs=0.1)
    assert 1 < stored["spread_speed_of_sound"] / (1.24 * np.std([-2, -1, 0, 1, 2], ddof=1)) < 1.5
    again = cli("run", FORMATS / "fit-1-consensus" / "study.toml", "--no-report", "--json").json
    assert again["coefficients"]["A1"]["value"] == pytest.approx(-4, abs=0.005)
    study = read_study(FORMATS / "study-literature-1.toml")
    assert list(study.sources[0].papers) == ["First 2001", "Second 2002"] and study.compare[0].extrapolate
