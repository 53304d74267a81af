import pytest


@pytest.fixture
def budget(cli, tmp_path):
    """Run `fluidfit budget` on this text."""

    def run(text, *flags):
        (tmp_path / "budget.toml").write_text(text, encoding="utf-8")
        return cli("budget", "budget.toml", *(flags or ("--json", "--no-report")))

    return run
