"""The density forms on the tables of Outcalt (2011).

Expected values come from her paper, or from tests/references/density.py, which minimises unweighted residuals.
"""

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.models.forms.rackett_tait import extrapolate_isotherms
from tests.samples import OLEATE, OUTCALT, RHO, codes, outcalt, values

CRITICAL = {"linoleate": 767.4, "oleate": 764.0}
BETAS = ("beta1", "beta2", "beta3", "beta4")


def published(ester):
    return fluidfit.load(f"outcalt-2011/methyl-{ester}")


def with_nominal_pressures(ester):
    """Return her points, with the oleate's pressures at 270 K rounded to 0.5 MPa: 49.83 becomes 50, for example.

    The expected values of the unweighted refits were calculated for these pressures.
    """
    frame = outcalt(ester)
    rows = (frame["T/K"] == 270) & (ester == "oleate")
    frame.loc[rows, "p/MPa"] = (2 * frame["p/MPa"][rows]).round() / 2
    return frame


def refit(ester, weights=None, fix=None, **settings):
    fix = fix or {"beta3": CRITICAL[ester]}
    data = with_nominal_pressures(ester) if weights == "absolute" else OUTCALT / f"methyl-{ester}.csv"
    return fluidfit.fit(data, weights=weights, fix=fix, settings={"p_ref": 0.083, **settings})


@pytest.mark.parametrize(("ester", "largest"), [("linoleate", 0.07), ("oleate", 0.10)])
def test_extrapolation_gives_her_printed_values(ester, largest):
    ours, _ = extrapolate_isotherms(fluidfit.read(OUTCALT / f"methyl-{ester}.csv").datasets[0].table, 0.083e6)
    printed = pd.read_csv(OUTCALT / f"methyl-{ester}-extrapolated.csv", comment="#")
    assert np.abs(ours["density"] - printed[RHO]).max() == pytest.approx(largest, abs=0.005)


@pytest.mark.parametrize(
    ("ester", "ambient", "aard", "largest"), [("linoleate", 0.0162, 0.0143, 0.051), ("oleate", 0.0118, 0.0112, 0.032)]
)
def test_published_coefficients(cli, ester, ambient, aard, largest):
    def figures(suffix):
        data = OUTCALT / f"methyl-{ester}{suffix}.csv"
        return cli("compare", f"outcalt-2011/methyl-{ester}", data, "--json", "--no-report").json["statistics"]

    assert figures("-extrapolated")["aard"] == pytest.approx(ambient, abs=5e-5)
    assert figures("")["aard"] == pytest.approx(aard, abs=5e-5)
    assert figures("")["max"] == pytest.approx(largest, abs=5e-4)


@pytest.mark.parametrize(
    ("ester", "expected"),
    [
        ("linoleate", {"beta1": (185.7, 6.4, 0.1), "beta2": (0.4108, 0.0067, 1e-4), "beta4": (0.576, 0.017, 1e-3)}),
        ("oleate", {"beta1": (175.0, 4.4, 0.1), "beta2": (0.4016, 0.0049, 1e-4), "beta4": (0.554, 0.012, 1e-3)}),
    ],
)
def test_rackett_refit_to_the_printed_values(ester, expected):
    data = OUTCALT / f"methyl-{ester}-extrapolated.csv"
    result = fluidfit.fit(data, fix={"beta3": CRITICAL[ester]}, weights="absolute")
    assert result.model == "rackett"
    assert "not-measured" in codes(result)
    for name, (value, u, digit) in expected.items():
        assert (result.coefficients[name].value, result.coefficients[name].u) == pytest.approx(
            (value, u), abs=digit / 2
        )


@pytest.mark.parametrize(
    ("ester", "expected"), [("linoleate", (0.08133, 375.4, -313.4, 69.00)), ("oleate", (0.08257, 385.4, -328.4, 74.28))]
)
def test_tait_refit_on_the_published_rackett(ester, expected):
    found = values(refit(ester, "absolute", {name: published(ester).coefficients[name].value for name in BETAS}))
    for name, value, digit in zip(("C", "D1", "D2", "D3"), expected, (1e-5, 0.1, 0.1, 0.01), strict=True):
        assert found[name] == pytest.approx(value, abs=digit / 2)


@pytest.mark.parametrize(("ester", "aard", "distance"), [("linoleate", 0.0131, 0.027), ("oleate", 0.0103, 0.009)])
def test_staged_refit(ester, aard, distance):
    result = refit(ester, "absolute", procedure="staged")
    T, p = outcalt(ester)["T/K"], outcalt(ester)["p/MPa"] * 1e6
    assert result.statistics.aard == pytest.approx(aard, abs=5e-5)
    assert 100 * np.abs(result.correlation(T, p) / published(ester)(T, p) - 1).max() == pytest.approx(
        distance, abs=5e-4
    )
    assert not result.warnings


@pytest.mark.parametrize(
    ("ester", "aard", "published_aard"), [("linoleate", 0.0133, 0.0143), ("oleate", 0.0105, 0.0112)]
)
def test_joint_refit(ester, aard, published_aard):
    assert refit(ester, "absolute").statistics.aard == pytest.approx(aard, abs=5e-5)
    result = refit(ester)
    assert result.statistics.n == 121
    assert result.statistics.aard <= published_aard
    assert not result.warnings


@pytest.mark.parametrize("ester", CRITICAL)
def test_no_warning_with_no_flags_and_no_stated_uncertainty(ester):
    assert not fluidfit.fit(outcalt(ester)).warnings


def test_compressibility_and_expansivity_are_the_slopes_of_the_density():
    density = published("oleate")
    found = density.properties(T=350.0, p=20e6)
    by_p = (density(350.0, 20.001e6) - density(350.0, 19.999e6)) / 2e3
    by_T = (density(350.01, 20e6) - density(349.99, 20e6)) / 0.02
    assert found["isothermal_compressibility"] == pytest.approx(by_p / found["density"], rel=1e-6)
    assert found["isobaric_expansivity"] == pytest.approx(-by_T / found["density"], rel=1e-6)


@pytest.mark.parametrize("name", [*BETAS, "C", "D1", "D2", "D3"])
def test_fixing_any_coefficient_at_its_optimum_gives_the_same_fit(name):
    free = fluidfit.fit(OLEATE)
    assert fluidfit.fit(OLEATE, fix={name: values(free)[name]}).statistics.rms <= 1.02 * free.statistics.rms


def test_one_isotherm_is_fitted_with_the_temperature_coefficients_fixed():
    frame = outcalt()
    result = fluidfit.fit(frame[frame["T/K"] == 350])
    assert all(result.coefficients[name].fixed for name in ("beta2", "beta3", "beta4", "D2", "D3"))
    assert result.statistics.max < 0.01  # her rounding to 0.1 kg/m3
    assert not result.warnings


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        (slice(0, 2), {"model": "rackett-tait", "start": {"C": 0.08}}, "too few points"),
        (slice(10, None, 11), {"model": "rackett-tait"}, "Use --model rackett"),
        (slice(0, None, 4), {"settings": {"procedure": "staged"}}, "three pressures up to 10 MPa"),
        (slice(None), {"fix": {"beta3": 400}}, "beta3"),
        (slice(None), {"settings": {"p_ref": 83000}}, "between 0 and 1000 MPa"),
    ],
)
def test_refusals(rows, arguments, message):
    with pytest.raises(fluidfit.InputError, match=message):
        fluidfit.fit(outcalt()[rows], **arguments)
