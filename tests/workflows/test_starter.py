"""`fluidfit init`."""

import re


def test_the_starter_runs_as_it_stands_and_with_every_setting(cli, tmp_path):
    assert cli("init", "start").status == 0
    study = tmp_path / "start" / "study.toml"
    assert cli("run", study, "--json", "--no-report").json["statistics"]["n"] == 121
    edited = re.sub(r"(?m)^# (\w+ = |\[\[\w+\]\]$)", r"\1", study.read_text())
    study.write_text(edited)
    result = cli("run", study, "--json", "--no-report").json
    assert (result["statistics"]["n"], result["coefficients"]["beta3"]["fixed"]) == (120, True)
    assert cli("init", "start").status == 2
    assert study.read_text() == edited
