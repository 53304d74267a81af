from pathlib import Path

import pytest

from fluidfit.papers import scorecard
from tests.samples import OLEATE, outcalt


def claim(keys, measure="measure = { key = 'statistics.n' }"):
    return f"[[claims]]\nclaim = 'points'\nwhere = 'Table 2'\n{keys}\n{measure}\n"


@pytest.fixture
def reproduce(cli, tmp_path, monkeypatch):
    """Reproduce one study, which stands in for the shipped ones."""
    monkeypatch.setattr(scorecard, "STUDIES", tmp_path / "studies")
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


def test_every_shipped_claim_gets_its_expected_verdict(cli):
    done = cli("reproduce", "--json", "--no-report")
    assert done.status == 0, [c for c in done.json["claims"] if c["unexpected"]]
    papers = {c["study"].split("/")[0] for c in done.json["claims"]}
    assert {"outcalt-2011", "huber-2009", "perkins-2011"} <= papers


def test_the_scorecard_replaces_a_committed_one(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(scorecard, "STUDIES", tmp_path / "studies")
    Path("studies/paper").mkdir(parents=True)
    for needs in ("first | table", "second"):
        Path("studies/paper/one.toml").write_text("kind = 'claims'\n" + claim("published = 1", f"needs = '{needs}'"))
        assert cli("reproduce").status == 0
        assert needs.replace("|", r"\|") in Path("reports/scorecard.md").read_text(encoding="utf-8")
        Path("reports/scorecard.html").unlink()
        Path("reports/.fluidfit.json").unlink()
