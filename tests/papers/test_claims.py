from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI

from fluidfit.core.shipped import FITS
from fluidfit.papers import shipped
from tests.samples import OLEATE, outcalt


def claim(keys, measure="measure = { key = 'statistics.n' }"):
    return f"[[claims]]\nclaim = 'points'\nwhere = 'Table 2'\n{keys}\n{measure}\n"


@pytest.fixture
def reproduce(cli, tmp_path, monkeypatch):
    """Reproduce one study, which stands in for the shipped ones."""
    monkeypatch.setattr(shipped, "STUDIES", tmp_path / "studies")
    monkeypatch.delenv("FLUIDFIT_THERMOML", raising=False)

    def run(claims, data=OLEATE):
        Path("studies/paper").mkdir(parents=True, exist_ok=True)
        Path("studies/paper/one.toml").write_text(f"[[sources]]\npath = '{data}'\n{claims}")
        done = cli("reproduce", "--json", "--no-report")
        return done.status, done.json["claims"][0]

    return run


@pytest.mark.parametrize(
    ("keys", "verdict", "status"),
    [
        ("published = 121", "matches", 0),
        ("published = 120", "differs", 1),
        ("published = 120\ntolerance = 1", "matches", 0),
        ("published = 130\nrelation = 'at-most'", "matches", 0),
        ("published = 130\nrelation = 'at-least'", "differs", 1),
        ("published = 120\nexpect = 'differs'\nreason = 'a misprint'", "differs", 0),
        ("published = 120\nexpect = 'unknown'", "differs", 0),
        ("published = 121\nexpect = 'unknown'", "matches", 0),
    ],
)
def test_the_verdict_is_computed(reproduce, keys, verdict, status):
    found_status, found = reproduce(claim(keys))
    assert (found["verdict"], found["ours"], found_status) == (verdict, 121, status)


def test_synthetic_data_never_match(reproduce, tmp_path):
    (tmp_path / "made.csv").write_text("# synthetic: a test\n" + outcalt().to_csv(index=False))
    assert reproduce(claim("published = 121"), tmp_path / "made.csv")[1]["verdict"] == "needs data"


def test_a_file_that_is_not_at_hand_says_how_to_get_it(reproduce):
    status, found = reproduce(claim("published = 121"), "10.0000/not-here")
    assert (status, found["verdict"]) == (0, "needs data")
    assert "fluidfit download 10.0000/not-here" in found["reason"]


def test_a_remark_is_shown_before_the_data_come_and_after(reproduce):
    waiting = claim("published = 120\nbasis = 'refitted'\nexpect = 'unknown'\nreason = 'It is approximate.'")
    assert reproduce(waiting, "10.0000/not-here")[1]["reason"].endswith("It is approximate.")
    assert reproduce(waiting)[1]["reason"].startswith("It is approximate. Check the supplied table")


def test_a_result_can_be_given_as_its_difference_from_a_published_value(reproduce):
    measure = "measure = { key = 'statistics.n', published = 110 }"
    assert reproduce(claim("published = 0", measure))[1]["ours"] == pytest.approx(10)


def test_the_largest_of_several_measures_is_taken_by_size(reproduce):
    of = "{ key = 'statistics.n' }, { key = 'statistics.n', scale = -2 }"
    assert reproduce(claim("published = 242", f"measure = {{ kind = 'largest', of = [{of}] }}"))[1]["ours"] == 242


def test_an_item_of_a_list_is_chosen_by_its_entries(cli):
    sources = "".join(
        f"[[sources]]\npath = '{OLEATE}'\nlabel = '{label}'\nwhere = {{ T = {T} }}\n"
        for label, T in (("cold", [270, 290]), ("hot", [310, 470]))
    )
    measure = "measure = { key = 'sources.*.statistics.n', select = { source = 'hot' } }"
    Path("study.toml").write_text(sources + claim("published = 99", measure))  # nine isotherms of 11 points
    assert cli("run", "study.toml", "--json", "--no-report").json["claims"][0]["verdict"] == "matches"


def test_a_saved_study_gives_the_same_claims_and_checks(cli):
    Path("data.csv").write_bytes(OLEATE.read_bytes())
    inner = "kind = 'deviation', correlation = 'outcalt-2011/methyl-oleate', statistic = 'max'"
    inner += ", sources = [{ path = 'data.csv' }]"
    measure = f"measure = {{ kind = 'largest', of = [{{ {inner} }}] }}"
    own = f"[[checks]]\ncheck = 'mine'\n{measure}\n"
    Path("one.toml").write_text("kind = 'claims'\n" + claim("published = 0.032\ntolerance = 0.001", measure) + own)
    first = cli("run", "one.toml", "--json", "--out", "out/one").json
    assert 'path = "../../data.csv"' in Path("out/one/study.toml").read_text()
    assert cli("run", "out/one/study.toml", "--json", "--no-report").json == first
    assert first["claims"][0]["verdict"] == "matches"  # tests/references/density.py
    assert "verdict" not in first["checks"][0]


def run_check(cli, measure, unit=""):
    Path("one.toml").write_text(
        f"kind = 'claims'\n[[checks]]\ncheck = 'mine'\nunit = '{unit}'\nmeasure = {{ {measure} }}"
    )
    return cli("run", "one.toml", "--json", "--no-report")


DODECANE = "kind = 'value', correlation = 'coolprop/n-Dodecane', p = 10"


@pytest.mark.parametrize(
    ("unit", "scale", "factor"),
    [("mPa s", "", 1e3), ("mPa s", ", scale = 1e3", 1e3), ("cP", ", scale = 1", 1), ("", "", 1)],
)
def test_a_value_is_converted_to_its_unit_unless_it_has_a_scale(cli, unit, scale, factor):
    done = run_check(cli, f"{DODECANE}, T = 300, quantity = 'viscosity'{scale}", unit)
    assert done.json["checks"][0]["ours"] == pytest.approx(factor * PropsSI("V", "T", 300, "P", 1e7, "n-Dodecane"))


def test_a_unit_of_another_quantity_is_refused(cli):
    done = run_check(cli, f"{DODECANE}, T = 300, quantity = 'viscosity'", "mm2/s")
    assert done.status == 2 and "cannot be converted to 'mm2/s'" in done.err


def test_a_quantity_of_the_result_is_converted(reproduce):
    measure = "measure = { key = 'range.p.1' }"  # Outcalt's Table 2 ends at 50 MPa
    assert reproduce(claim("published = 500\nunit = 'bar'\ntolerance = 0.5", measure))[1]["verdict"] == "matches"


def test_a_value_keeps_its_warnings_and_a_missing_one_has_a_reason(cli, reproduce):
    at_25_K = "kind = 'value', correlation = 'outcalt-2011/methyl-oleate', T = 25, p = 10"
    done = run_check(cli, f"kind = 'largest', of = [{{ {at_25_K} }}]")
    assert [each["code"] for each in done.json["warnings"]] == ["extrapolation"]
    assert "(warning: extrapolation)" in cli("run", "one.toml", "--no-report").out
    assert reproduce(claim("published = 1", f"measure = {{ {at_25_K} }}"))[1]["warnings"][0]["code"] == "extrapolation"
    assert (
        "gives no cp at this state" in run_check(cli, f"{DODECANE}, T = 25, quantity = 'cp'").json["checks"][0]["note"]
    )


@pytest.mark.parametrize(("rounding", "near_miss"), [(0.5, True), (0.4, False)])
def test_a_near_miss_still_differs(reproduce, rounding, near_miss):
    found = reproduce(claim(f"published = 120\ntolerance = 0.5\nrounding = {rounding}"))[1]
    assert (found["verdict"], found["near_miss"]) == ("differs", near_miss)


PISTONS = "[[constants]]\npiston = 5\nrange = [1, 5]\nT = [280, 380]\np_max = 131\nintercept = 1\nslope = 0"
AT_A_STATE = "kind = 'value', correlation = '../../input.toml', T = 300, p = 1"


@pytest.mark.parametrize(
    ("content", "measure"),
    [
        (PISTONS, "kind = 'piston-correction', constants = '../../input.toml', piston = '5', T = 300, p = 10"),
        ("mole_fractions = { 'C18:1' = 1 }", AT_A_STATE),
        ((FITS / "published/outcalt-2011/methyl-oleate.toml").read_text("utf-8"), AT_A_STATE),
    ],
    ids=["pistons", "fuel", "correlation"],
)
@pytest.mark.parametrize(("label", "verdict"), [("made up", "needs data"), ("no", "matches")])
def test_a_toml_file_with_the_label_synthetic_earns_no_verdict(reproduce, content, measure, label, verdict):
    Path("input.toml").write_text(f"# synthetic: {label}\n{content}", "utf-8")
    assert (
        reproduce(claim("published = 0\nrelation = 'at-least'", f"measure = {{ {measure} }}"))[1]["verdict"] == verdict
    )


def test_a_budget_with_the_label_synthetic_earns_no_verdict(cli):
    Path("made.toml").write_text("# synthetic: a test\n" + (FITS / "budgets/gum-h2.toml").read_text("utf-8"), "utf-8")
    own = claim("published = 0\nrelation = 'at-least'", "measure.key = 'format_version'")
    Path("one.toml").write_text(f"kind = 'budget'\nbudget = 'made.toml'\n{own}")
    assert cli("run", "one.toml", "--json", "--no-report").json["claims"][0]["verdict"] == "needs data"


def test_redraw_says_which_reports_it_takes(cli):
    Path("one.toml").write_text("kind = 'claims'\n" + claim("published = 1\nneeds = 'Data.'", ""))
    cli("run", "one.toml", "--out", "out")
    done = cli("redraw", "out")
    assert done.status == 2 and "give that file to `fluidfit run`" in done.err
