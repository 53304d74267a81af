from pathlib import Path

import pytest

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
    assert reproduce(waiting)[1]["reason"].endswith("weighted its points in another way. It is approximate.")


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
