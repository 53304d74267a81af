"""`fluidfit show`."""

import pytest


def test_show_says_how_a_file_was_read(cli, tmp_path):
    (tmp_path / "a.csv").write_text("A title\nt/°C;p;eta/cP\n25;1;5,7\n30;;4,9\n35;1;4,3\n", encoding="utf-16")
    shown = cli("show", "a.csv", "--units", "p=bar")
    for expected in (
        "UTF-16",
        "semicolons",
        "decimal comma",
        "298.15 to 308.15 K",
        "a.csv, row 4: no value of p",
        "A title",
    ):
        assert expected in shown.out
    summary = cli("show", "a.csv", "--units", "p=bar", "--fluid", "oil", "--json").json
    (dataset,) = summary["datasets"]
    assert [dataset[key] for key in ("fluid", "property", "block", "n")] == ["oil", "viscosity", None, 2]
    assert dataset["columns"]["p"] == {"unit": "Pa", "read_in": "bar", "min": 1e5, "max": 1e5, "has_uncertainty": False}
    assert summary["skipped"] == [{"place": "a.csv, row 4", "reason": "no value of p"}]


@pytest.mark.parametrize(
    ("data", "message"), [("b.csv", "Did you mean 'a.csv'"), (".", "is a folder"), ("x" * 300, "path")]
)
def test_show_of_no_file(cli, tmp_path, data, message):
    (tmp_path / "a.csv").touch()
    done = cli("show", data)
    assert done.status == 2 and message in done.err
