"""The public Python interface: studies, frames, exports, and the example notebook."""

import json
import pickle
import runpy
import shutil
import tomllib
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit.core.shipped import DATASETS
from fluidfit.workflows.fit import outcome_of_fit
from tests.manual import ROOT

OLEATE = DATASETS / "outcalt-2011" / "methyl-oleate.csv"
LINE = "rho = a + b*T"
# Made up. The third row of the first has a gross error.
COLD = pd.DataFrame({"t": [10, 20, 25, 30, 40], "rho": [0.8141, 0.8069, 0.83, 0.8001, 0.7929]})
WARM = pd.DataFrame({"T/K": [320.0, 330.0, 340.0], "rho/(kg/m3)": [788.5, 781.2, 774.4]})


def two_frames():
    cold = {"path": COLD, "label": "cold", "units": {"T": "degC", "density": "g/cm3"}, "weight": np.float64(4)}
    typo = {"source": "cold", "rows": np.array([3]), "reason": "typo"}
    return {"model": LINE, "weights": "relative", "sources": [cold, WARM], "exclude": [typo], "bound": {"a": (0, None)}}


def write_without_page(result, folder):
    """Write the files that the commands read back. Drawing the figures would only take time."""
    folder.mkdir()
    for name, content in outcome_of_fit(result._fitted).other_files(folder).items():
        (folder / name).write_bytes(content)
    (folder / "result.json").write_text(json.dumps(result.to_dict()))


@pytest.fixture(scope="module")
def oleate():
    return fluidfit.fit(OLEATE)


def test_the_types_and_the_version_are_public(oleate):
    assert isinstance(oleate, fluidfit.Result)
    assert isinstance(oleate.correlation, fluidfit.Correlation)
    assert fluidfit.__version__ == metadata.version("fluidfit")


def test_a_study_of_dataframes_gives_numpys_weighted_line():
    result = fluidfit.run(two_frames())
    T = np.array([283.15, 293.15, 303.15, 313.15, 320, 330, 340])
    rho = np.array([814.1, 806.9, 800.1, 792.9, 788.5, 781.2, 774.4])
    b, a = np.polyfit(T, rho, 1, w=np.sqrt([4, 4, 4, 4, 1, 1, 1]) / rho)
    assert [result.coefficients[name].value for name in "ab"] == pytest.approx([a, b], rel=1e-7)


def test_the_saved_study_of_dataframes_keeps_weights_and_excluded_rows(tmp_path):
    result = fluidfit.run(two_frames())
    write_without_page(result, tmp_path / "out")
    again = fluidfit.run(tmp_path / "out" / "study.toml")
    assert again.coefficients["b"].value == pytest.approx(result.coefficients["b"].value, rel=1e-9)
    excluded = again.to_frame().query("role == 'excluded'")
    assert excluded[["source", "measured"]].values.tolist() == [["cold", pytest.approx(830)]]


def test_a_comparison_is_a_result_too(cli):
    name = "outcalt-2011/methyl-oleate"
    result = fluidfit.run({"kind": "compare", "correlation": name, "sources": [{"path": OLEATE}]})
    assert vars(result.statistics) == cli("compare", name, OLEATE, "--json", "--no-report").json["statistics"]
    assert "compared with 121 points" in repr(pickle.loads(pickle.dumps(result)))  # noqa: S301
    assert tomllib.loads((result.report("out") / "study.toml").read_text())["kind"] == "compare"


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        (WARM, "a path or a dict, not a DataFrame"),
        ({}, "sources: this key is required"),
        ({"kind": "fitt"}, "Did you mean 'fit'"),
        ({"kind": "budget"}, "Use the command `fluidfit run`"),
        ({"sources": [{"path": WARM, "lable": "A"}]}, "Did you mean 'label'"),
        ({"sources": [{"path": fluidfit.read(WARM), "fluid": "A"}]}, "Give fluid to fluidfit.read"),
    ],
)
def test_a_bad_study_says_why(study, expected):
    with pytest.raises(fluidfit.InputError, match=expected):
        fluidfit.run(study)


def test_the_frame_has_the_files_points_in_si(oleate):
    frame, file = oleate.to_frame(), pd.read_csv(OLEATE, comment="#")
    assert frame["p/Pa"].to_numpy() == pytest.approx(1e6 * file["p/MPa"].to_numpy())
    assert frame["u(measured)"].to_numpy() == pytest.approx(file["U(rho)/(kg/m3)"].to_numpy() / 2)
    calculated = oleate.correlation(T=frame["T/K"], p=frame["p/Pa"])
    assert frame["deviation/%"].to_numpy() == pytest.approx(100 * (1 - calculated / file["rho/(kg/m3)"].to_numpy()))
    assert set(frame["unit"]) == {"kg/m3"}


@pytest.mark.filterwarnings("ignore::fluidfit.FluidfitWarning")
@pytest.mark.parametrize("to", ["python", "latex"])
def test_an_export_is_that_of_the_command(cli, oleate, to):
    write_without_page(oleate, Path("out").resolve())
    assert cli("export", "out", "--to", to, "--out", "expected").status == 0
    for correlation in (oleate.correlation, fluidfit.load("out")):
        assert correlation.export(to, "made").read_text() == Path("expected").read_text()


def test_an_export_refuses_in_pythons_words(tmp_path):
    correlation = fluidfit.load("outcalt-2011/methyl-oleate")
    (mine := tmp_path / "mine.py").write_text("x = 1")
    with pytest.raises(fluidfit.InputError, match="choose another path"):
        correlation.export("python", mine)
    with pytest.raises(fluidfit.InputError, match="Try to='excel'"):
        correlation.export("coolprop", tmp_path / "fluid.json")
    assert mine.read_text() == "x = 1"


def test_an_export_of_synthetic_data_warns(tmp_path):
    frame = WARM.copy()
    frame.attrs["synthetic"] = True
    result = fluidfit.fit(frame, LINE)
    assert set(result.to_frame()["kind"]) == {"synthetic"}
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic"):
        result.correlation.export("python", tmp_path / "line.py")


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    shutil.copytree(OLEATE.parent, tmp_path / "datasets" / OLEATE.parent.name)
    (tmp_path / "examples").mkdir()
    monkeypatch.chdir(tmp_path / "examples")
    names = {}
    for cell in json.loads((ROOT / "examples" / "density.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)  # noqa: S102 - the project's own example
    density = runpy.run_path("reports/oleate.py")["density"]
    assert density(350.0, 20e6) == pytest.approx(848.8, abs=0.1)  # Outcalt (2011), Table 2
