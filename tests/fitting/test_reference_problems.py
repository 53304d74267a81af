import numpy as np
import pytest

import fluidfit
from benchmarks._strd import digits, read_problem
from tests.samples import gum_h3, pearson_york, values

STRD = (
    "Bennett5 BoxBOD Chwirut1 Chwirut2 DanWood ENSO Eckerle4 Gauss1 Gauss2 Gauss3 Hahn1 Kirby2 Lanczos1 Lanczos2 "
    "Lanczos3 MGH09 MGH10 MGH17 Misra1a Misra1b Misra1c Misra1d Nelson Rat42 Rat43 Roszman1 Thurber"
)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", STRD.split())
def test_nist_certified_values(reference_data, name, start):
    problem = read_problem(reference_data / "strd" / f"{name}.dat")
    result = fluidfit.fit(problem.frame, problem.formula, start=problem.starts[start], weights="absolute")
    assert digits(values(result), problem.certified) >= 6
    if name != "Lanczos1":  # its residuals are at the rounding of double precision
        assert digits({key: c.u for key, c in result.coefficients.items()}, problem.deviations) >= 4


def test_pearson_york(cli):
    """York's solution, with the uncertainties scaled by the reduced chi-square."""
    pearson_york().to_csv("data.csv", index=False)
    result = cli("fit", "data.csv", "--model", "y = a + b*x", "--method", "odr", "--json", "--no-report").json
    a, b = result["coefficients"].values()
    assert (a["value"], b["value"], a["u"], b["u"]) == pytest.approx((5.47991, -0.48053, 0.35925, 0.07062), abs=5e-6)
    assert result["fit"]["reduced_chi_square"] == pytest.approx(1.48329, abs=5e-6)
    assert result["covariance"]["scaled"]
    assert not result["warnings"]


def test_gum_h3(cli):
    """JCGM 100, H.3.3 and H.3.4."""
    gum_h3().to_csv("data.csv", index=False)
    result = cli("fit", "data.csv", "--model", "y = y1 + y2*(x - 20)", "--json", "--out", "h3").json
    y1, y2 = result["coefficients"].values()
    assert (y1["value"], y1["u"]) == pytest.approx((-0.1712, 0.0029), abs=5e-5)
    assert (y2["value"], y2["u"]) == pytest.approx((0.00218, 0.00067), abs=5e-6)
    assert result["covariance"]["correlation"][0][1] == pytest.approx(-0.930, abs=5e-4)
    at_30 = cli("eval", "h3/result.json", "--at", "x=30", "--json").json
    assert (at_30["points"][0]["y"], at_30["points"][0]["u_y"]) == pytest.approx((-0.1494, 0.0041), abs=5e-5)
    assert [warning["code"] for warning in at_30["warnings"]] == ["extrapolation"]


def test_odr_with_exact_inputs_is_numpys_weighted_fit():
    frame = pearson_york().assign(**{"u(x)": 0})
    line, covariance = np.polyfit(frame.x, frame.y, 1, w=1 / frame["u(y)"], cov=True)
    for method in ("odr", "ls"):
        found = fluidfit.fit(frame, "y = b*x + a", method=method).coefficients.values()
        assert [c.value for c in found] == pytest.approx(line, rel=1e-10)
        assert [c.u for c in found] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-10)
