"""Clouding is put into invented isotherms at a known pressure, and looked for in real ones."""

import numpy as np
import pytest

from fluidfit.core.shipped import DATASETS, FITS
from fluidfit.data.table import Table
from fluidfit.models.viscosity.clouding import onsets
from fluidfit.models.viscosity.clouding import testable_isotherms as long_enough

CLOUDED = DATASETS / "synthetic/piston/clouded-fuel.csv"  # from 80 MPa at 283.15 K
SHAPES = {"ramp": lambda over: 0.01 * over, "bend": lambda over: 6e-4 * over**2, "step": lambda over: 0.2 * (over > 0)}


def isotherms(random, onset=np.inf, shape=SHAPES["ramp"], clouds_at=283.15, scatter=0.003):
    """In the dissertation's steps of 1000 psi. The piston stops 25 MPa above the onset."""
    T, p = (axis.ravel() for axis in np.meshgrid([283.15, 298.15, 313.15, 373.15], 0.1 + 6.895 * np.arange(20)))
    E = 7.5 - 0.014 * T
    eta = 0.38e-3 * np.exp(7.1e7 / T**3) * (1 + (p - 0.1) / (E * (30 + 0.2 * T))) ** E
    eta *= (1 + shape((p - onset).clip(0)) * (clouds_at == T)) * (1 + scatter * random.standard_normal(len(p)))
    return Table({"T": T, "p": p * 1e6, "viscosity": eta}).take((clouds_at != T) | (p < onset + 25))


@pytest.mark.parametrize("shape", SHAPES)
def test_clouding_is_found_within_a_step_of_where_it_was_put(shape):
    random = np.random.default_rng(2)
    for onset in random.uniform(35, 100, 20):
        (found,) = onsets(isotherms(random, onset, SHAPES[shape]))
        assert pytest.approx(283.15) == found.T
        assert found.p / 1e6 == pytest.approx(onset, abs=6.9)


@pytest.mark.parametrize("onset", [10.0, 17.0])
def test_an_early_break_has_only_two_or_three_smooth_points(onset):
    (found,) = onsets(isotherms(np.random.default_rng(7), onset, lambda over: 0.03 * over))
    assert found.last_smooth < onset * 1e6 < found.first_clouded


@pytest.mark.parametrize(
    ("cloud_point", "message"), [("5", "Write '5 degC'"), ("-1", "Write '-1 degC'"), ("'5 K'", "K/MPa")]
)
def test_a_cloud_point_in_the_wrong_unit(cli, tmp_path, cloud_point, message):
    study = f"kind = 'clouding'\nambient_cloud_point = {cloud_point}\nsources = [{{ path = '{CLOUDED}' }}]"
    (tmp_path / "cloud.toml").write_text(study)
    assert message in cli("run", "cloud.toml", "--json", "--no-report").err


@pytest.mark.parametrize("scatter", [0.0, 0.003, 0.02])
def test_scatter_alone_is_seldom_taken_for_clouding(scatter):
    random = np.random.default_rng(3)
    assert sum(len(onsets(isotherms(random, scatter=scatter))) for _ in range(50)) <= 2  # 1 % of 200 isotherms


def test_one_top_point_is_enough_but_one_in_the_middle_or_a_fall_is_not():
    random = np.random.default_rng(4)
    assert len(onsets(isotherms(random, 128.0, SHAPES["step"]))[0].clouded) == 1
    assert not onsets(isotherms(random, 80.0, lambda over: 0.2 * ((over > 0) & (over < 7))))
    assert not onsets(isotherms(random, 80.0, lambda over: -0.01 * over))


def test_a_warm_isotherm_does_not_cloud_where_a_colder_one_is_clear():
    assert not onsets(isotherms(np.random.default_rng(5), 80.0, clouds_at=313.15))


def test_few_real_isotherms_seem_to_cloud(real_viscosities):
    tested = sum(len(long_enough(table)) for table in real_viscosities.values())
    assert tested > 500
    assert sum(len(onsets(table)) for table in real_viscosities.values()) < 0.03 * tested


def test_low_pressures_close_together_make_no_early_break(real_viscosities):
    assert not onsets(real_viscosities["10.1007/s10765-008-0497-7", 6])


def test_a_fit_warns_and_keeps_every_point(cli):
    result = cli("fit", CLOUDED, "--json", "--no-report").json
    assert result["statistics"]["n"] == 55
    assert "283.15 K breaks away" in next(w["message"] for w in result["warnings"] if w["code"] == "clouding")


def test_the_study_gives_the_cloud_line_and_a_study_without_those_points(cli, tmp_path):
    study = f"kind = 'clouding'\nambient_cloud_point = '-1 degC'\nsources = [{{ path = '{CLOUDED}' }}]"
    (tmp_path / "cloud.toml").write_text(study)
    found = cli("run", "cloud.toml", "--json").json
    assert [(onset["last_smooth"], onset["first_clouded"]) for onset in found["onsets"]] == [(76e6, 82.9e6)]
    assert found["cloud_line"]["slope"] == pytest.approx(11 / 80e6, rel=0.02)
    assert (tmp_path / "reports/cloud/figures/clouding.png").exists()
    refit = cli("run", "reports/cloud/without-clouding.toml", "--json", "--no-report").json
    assert (refit["statistics"]["n"], len(refit["excluded"])) == (52, 3)
    assert refit["statistics"]["rms"] < 0.4  # the scatter that was put in
    assert "clouding" not in [warning["code"] for warning in refit["warnings"]]


def test_the_shipped_study_finds_the_clouding_that_was_put_in(cli):
    found = cli("run", FITS / "studies/kansas-dissertation/synthetic-clouding.toml", "--json", "--no-report").json
    (onset,) = found["onsets"]
    assert found["synthetic"] and onset["T"] == pytest.approx(283.15)
    assert onset["last_smooth"] < 80e6 < onset["first_clouded"]
