"""Version 1 of the piston's study files and of its file of constants."""

from pathlib import Path

import pytest

from fluidfit.workflows.study import read_study
from tests.stored_files import FORMATS, saved_and_read_again


@pytest.mark.parametrize("kind", ["piston-calibration", "piston-repeatability"])
def test_a_study_opens_and_is_saved_whole(kind, tmp_path):
    study = read_study(FORMATS / f"study-{kind}-1.toml")
    assert study.kind == kind
    assert saved_and_read_again(study, tmp_path).model_dump() == study.model_dump()


def test_the_constants_give_what_a_calculation_by_hand_does(cli):
    Path("raw.csv").write_text("piston,T/degC,p/psi,eta/cP\n5 cP,50,10000,2")
    found = cli("reduce", "piston", "raw.csv", "--constants", FORMATS / "pistons-1.toml", "--json", "--no-report").json
    (point,) = found["points"]
    # 0.3 % from the intercept and 0.4 % make 0.5 %, and with 1.2 % they make 1.3 %.
    assert (point["viscosity"], point["u_viscosity"]) == pytest.approx((2.590875e-3, 0.013 * 2.590875e-3))
    assert (point["u_T"], point["u_p"], found["synthetic"]) == (0.05, 2e4, True)
