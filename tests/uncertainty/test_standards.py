"""The worked examples of JCGM 100:2008 (GUM) and JCGM 101:2008, each to its last printed digit."""

import math
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from fluidfit.core.shipped import FITS

BUDGETS = FITS / "budgets"
FORMATS = Path(__file__).parents[1] / "formats"


@pytest.mark.parametrize("path", [BUDGETS / "gum-h1.toml", BUDGETS / "gum-h1.xlsx", FORMATS / "budget-1.xlsx"])
def test_gum_h1(cli, path):
    found = cli("budget", path, "--json", "--no-report").json
    assert found["value"] == approx(50000838, abs=0.5)
    # H.1.6 prints 32 and 16.7; the further digits are from the same inputs, worked by hand.
    assert found["u"] == approx(31.66, abs=0.005)
    assert found["dof"] == approx(16.75, abs=0.005)
    assert found["k"] == approx(2.92, abs=0.005)
    sizes = {part["input"]: part["contribution"] for part in found["components"]}
    assert [sizes[name] for name in ("ls", "a", "da", "dtheta")] == approx([25, 0, 2.9, 16.6], abs=0.05)  # Table H.1
    assert sum(part["share"] for part in found["components"]) == approx(1)
    assert found["warnings"] == []


def test_gum_h1_is_quoted_as_the_gum_quotes_it_with_a_report(cli, tmp_path):
    done = cli("budget", BUDGETS / "gum-h1.toml")
    assert "l = (50000838 ± 93) nm, with k = 2.92 for 99 % coverage" in done.out
    assert "largest contribution is that of ls" in done.out
    folder = tmp_path / "reports" / "budget-gum-h1"
    assert {"contributions.png", "monte-carlo.png"} <= {path.name for path in (folder / "figures").iterdir()}
    assert "comparator, systematic" in (folder / "report.html").read_text(encoding="utf-8")
    assert cli("run", folder / "study.toml", "--no-report").status == 0


# GUM Table H.3 prints 0.295 for X, which its own inputs make 0.2956.
@pytest.mark.parametrize(
    ("expression", "value", "u"),
    [("V/I * cos(phi)", 127.732, 0.071), ("V/I * sin(phi)", 219.847, 0.2956), ("V/I + 0*phi*V/I", 254.260, 0.236)],
)
def test_gum_h2(budget, expression, value, u):
    found = budget((BUDGETS / "gum-h2.toml").read_text().replace("V/I * cos(phi)", expression)).json
    assert (found["value"], found["u"], found["dof"]) == approx((value, u, 4), abs=0.0005)
    assert [pair["r"] for pair in found["correlated"]] == approx([-0.36, 0.86, -0.65], abs=0.005)  # Table H.2
    assert found["monte_carlo"]["agrees"]


def test_jcgm_101_four_rectangular_inputs(cli):
    found = cli("budget", BUDGETS / "jcgm-101-additive.toml", "--json", "--no-report").json
    simulated = found["monte_carlo"]
    assert (found["u"], found["U"], simulated["u"]) == approx((2.00, 3.92, 2.00), abs=0.005)
    assert (simulated["low"], simulated["high"]) == approx((-3.88, 3.88), abs=0.005)
    assert simulated["agrees"]
    assert cli("budget", BUDGETS / "jcgm-101-additive.toml", "--json", "--no-report").json == found


def test_one_dominant_rectangular_input_is_no_normal(budget):
    done = budget((BUDGETS / "jcgm-101-additive.toml").read_text().replace("u = 1,", "u = 10,", 1), "--no-report")
    # JCGM 101, 9.2.4: ±17.0, where the linear interval is ±19.9.
    assert "-17.0" in done.out and "-19.9" in done.out
    assert "do not agree" in done.out and "safe side" in done.out


@pytest.mark.parametrize(
    ("distribution", "divisor", "end"),
    [
        ("rectangular", math.sqrt(3), 0.95),
        ("triangular", math.sqrt(6), 1 - math.sqrt(0.05)),
        ("arcsine", math.sqrt(2), math.sin(0.95 * math.pi / 2)),
    ],
)
def test_each_distribution_has_its_analytic_deviation_and_quantile(budget, distribution, divisor, end):
    found = budget(f'equation = "x"\ninputs.x = {{ value = 0, half_width = 1, distribution = "{distribution}" }}').json
    assert (found["u"], found["monte_carlo"]["u"]) == approx((1 / divisor, 1 / divisor), rel=1e-4)
    assert found["monte_carlo"]["high"] == approx(end, abs=1e-4)


def test_a_square_at_zero_has_no_linear_uncertainty_and_monte_carlo_says_so(budget):
    found = budget('equation = "y = x^2"\ninputs.x = { value = 0, u = 1 }').json
    assert found["u"] == 0
    assert found["monte_carlo"]["high"] == approx(5.024, abs=0.002)  # chi-square tables, one degree of freedom
    assert [w["code"] for w in found["warnings"]] == ["monte-carlo-wider"]


def test_trials_outside_the_domain_are_counted(budget):
    found = budget('equation = "y = sqrt(x)"\ninputs.x = { value = 1, u = 1 }').json
    assert found["monte_carlo"]["undefined"] / found["monte_carlo"]["trials"] == approx(0.1587, abs=1e-4)
    assert "undefined" in [w["code"] for w in found["warnings"]]


def test_absurd_uncertainties_end_in_a_warning_or_a_message(budget):
    assert budget('equation = "exp(x)"\ninputs.x = { value = 1, u = 1000 }').json["monte_carlo"]["undefined"]
    done = budget('equation = "sqrt(1e-9 - x^2)"\ninputs.x = { value = 0, u = 1000 }')
    assert done.status == 1 and "nearly all Monte Carlo trials" in done.err


@pytest.mark.parametrize("shape", ["normal", "rectangular", "arcsine"])
def test_correlated_inputs_keep_their_stated_r_in_both_methods(budget, shape):
    one = f'{{ value = 1, u = 1, distribution = "{shape}" }}'
    text = (
        f'equation = "a - b"\ncorrelated = [{{ between = ["a", "b"], r = 0.9 }}]\ninputs = {{ a = {one}, b = {one} }}'
    )
    found = budget(text).json
    assert (found["u"], found["monte_carlo"]["u"]) == approx([math.sqrt(2 - 2 * 0.9)] * 2, rel=3e-3)


def test_a_stored_budget_of_version_1_opens_whole(cli):
    found = cli("budget", FORMATS / "budget-1.toml", "--json", "--no-report").json
    # By hand, in g/cm3. The two series of readings have r = -1, and their sensitivities opposite signs.
    readings, balance, flask = (0.1 + 0.08) * 0.01 / math.sqrt(3), 0.1 * 0.01, 0.08 * 0.06 / math.sqrt(6)
    assert found["value"] == approx(0.8)
    assert found["u"] ** 2 == approx(readings**2 + balance**2 + flask**2 - balance * flask + 0.001**2)
    assert (found["coverage"], found["claimed"]["U"], found["biases"][0]["value"]) == approx((0.99, 0.008, -0.001))


def test_a_stored_budget_study_of_version_1_opens_whole(cli):
    found = cli("run", FORMATS / "study-budget-1.toml", "--json", "--no-report").json
    assert (found["value"], found["k"], found["U"]) == approx((870, 3, 1.5))
    assert (found["sweep"]["n"], found["normalised_error"]["max"]) == (121, approx(0, abs=1e-9))


@pytest.mark.parametrize("instrument", ["vibrating-tube", "hot-wire", "piston"])
def test_each_template_runs_with_no_warning(cli, instrument):
    found = cli("budget", BUDGETS / f"template-{instrument}.toml", "--json", "--no-report").json
    assert found["warnings"] == []
    assert found["monte_carlo"]["u"] == approx(found["u"], rel=0.03)


def test_gtc_is_imported_only_to_propagate():
    code = "import sys, fluidfit.analyses.budget_review.study, fluidfit.workflows.budget_source"
    code += "; sys.exit('GTC' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
