import json
from pathlib import Path

import numpy as np
import pytest

from fluidfit.cli.main import run
from fluidfit.core.shipped import DATASETS

OLEATE = DATASETS / "outcalt-2011" / "methyl-oleate.csv"
AWKWARD = '=A1&"<b>x_1</b>" $\\x 100%'


@pytest.fixture(scope="session")
def awkward():
    """A name that is code in a spreadsheet, HTML, LaTeX, mathtext and Python."""
    return AWKWARD


@pytest.fixture(scope="session")
def oleate():
    return OLEATE


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """The report folder of Outcalt's oleate under the awkward name, with row 10 excluded."""
    folder = tmp_path_factory.mktemp("oleate")
    lines = [line.partition(",")[2] if line[0] != "#" else line for line in OLEATE.read_text().splitlines()]
    (folder / "data.csv").write_text("\n".join(lines))
    name = json.dumps(AWKWARD)
    (folder / "fit.toml").write_text(f"""
        fix = {{ beta3 = 764 }}
        sources = [{{ path = "data.csv", label = {name}, fluid = {name} }}]
        exclude = [{{ rows = [10], reason = {name} }}]
        compare = [{{ correlation = "outcalt-2011/methyl-oleate", label = {name} }}]
        figures = [{{ name = {json.dumps("../" + AWKWARD)}, x = "p", group = "isotherm" }}, {{ name = "T", x = "T" }}]
    """)
    assert run(["run", str(folder / "fit.toml"), "--out", str(folder / "out")]) == 0
    return folder / "out"


@pytest.fixture
def table_file(tmp_path):
    """Write columns, by header, as a CSV file that is labelled synthetic unless `real` says otherwise."""

    def write(name, columns, real=False):
        rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
        lines = [",".join(columns), *(",".join(str(cell) for cell in row) for row in rows)]
        path = Path(tmp_path, name)
        path.write_text("\n".join(lines if real else ["# synthetic: made by a test", *lines]))
        return path

    return write


@pytest.fixture
def record_of():
    """The record of a study that is given as keywords."""
    from fluidfit.core.schema import checked
    from fluidfit.workflows.fit import Spec, fit_study

    def fitted(*paths, **keys):
        return fit_study(checked(Spec, {"sources": [{"path": str(path)} for path in paths], **keys})).record

    return fitted
