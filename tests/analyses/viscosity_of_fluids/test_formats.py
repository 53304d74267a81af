"""Version 1 of the study file of the kind `viscosity-of-fluids`."""

from fluidfit.workflows.study import read_study
from tests.stored_files import FORMATS, saved_and_read_again


def test_a_study_opens_and_is_saved_whole(tmp_path):
    study = read_study(FORMATS / "study-viscosity-of-fluids-1.toml")
    assert study.kind == "viscosity-of-fluids"
    assert saved_and_read_again(study, tmp_path).model_dump() == study.model_dump()
