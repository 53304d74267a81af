from pathlib import Path

import pytest

from fluidfit import InputError
from fluidfit.core.files import write_folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".fluidfit.json")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_only_our_own_earlier_output_is_replaced(tmp_path):
    write_folder(tmp_path, {"result.json": b"1", "figures/old.png": b"1"})
    (tmp_path / "figures" / "mine.png").write_bytes(b"mine")
    write_folder(tmp_path, {"result.json": b"2"})
    assert contents(tmp_path) == {"result.json": b"2", "figures/mine.png": b"mine"}


@pytest.mark.parametrize("why", ["foreign", "edited", "input"])
def test_a_users_file_is_never_overwritten(tmp_path, why):
    if why != "foreign":
        write_folder(tmp_path, {"study.toml": b"theirs" if why == "input" else b"ours"})
    (tmp_path / "study.toml").write_bytes(b"theirs")
    with pytest.raises(InputError, match=r"study\.toml"):
        write_folder(
            tmp_path, {"result.json": b"1", "study.toml": b"new"}, [tmp_path / "study.toml"] * (why == "input")
        )
    assert contents(tmp_path) == {"study.toml": b"theirs"}


def test_a_full_disk_leaves_no_half_written_folder(tmp_path, monkeypatch):
    write = Path.write_bytes

    def failing(path, content):
        if content == b"2":
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    with pytest.raises(InputError, match="No space"):
        write_folder(tmp_path / "out", {"a": b"1", "b": b"2"})
    assert not list(tmp_path.iterdir())


def test_no_name_leads_out_of_the_folder(tmp_path):
    with pytest.raises(InputError, match="leads out"):
        write_folder(tmp_path / "out", {"../escaped": b"1"})


def test_a_scorecard_with_no_manifest_is_replaced(tmp_path):
    """A fresh clone has such a file. Its first line is the one that release 0.1.0 wrote."""
    path = tmp_path / "scorecard.md"
    path.write_text("<!-- Written by fluidfit, which replaces this file on its next run. -->\n# Scorecard")
    write_folder(tmp_path, {"scorecard.md": b"new"})
    assert path.read_text() == "new"
