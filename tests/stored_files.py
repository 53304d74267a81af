"""The samples of stored files in tests/formats, which are never edited."""

from pathlib import Path

from fluidfit.workflows.study import read_study, study_file

FORMATS = Path(__file__).parent / "formats"


def saved_and_read_again(study, folder):
    """Save a study as a report does, and return what reading that file gives."""
    (folder / "saved.toml").write_bytes(study_file(study, folder))
    return read_study(folder / "saved.toml")
