from pathlib import Path

import pytest


@pytest.fixture
def run(cli):
    """Write these lines to a study file and run it."""

    def study(*lines, report=False):
        Path("study.toml").write_text("\n".join(lines))
        return cli("run", "study.toml", "--json", *(["--out", "out"] if report else ["--no-report"]))

    return study
