"""How long the commands take to start, and how a fit grows with its points."""

import tempfile
from pathlib import Path

import numpy as np

import fluidfit
from benchmarks import _process
from benchmarks.table import Row
from fluidfit.core.shipped import DATASETS


def synthetic_file(folder, count):
    random = np.random.default_rng(0)
    T, p = random.uniform(270, 470, count), random.uniform(0.1, 50, count)
    density = fluidfit.load("outcalt-2011/methyl-oleate")(T, p * 1e6) * random.normal(1, 1e-4, count)
    path = Path(folder, f"{count}.csv")
    header = "# synthetic: Outcalt's correlation with noise\nT/K,p/MPa,rho/(kg/m3)"
    np.savetxt(path, np.column_stack([T, p, density]), "%.4f", ",", header=header, comments="")
    return path


def rows():
    def fit(path, repeat):
        return _process.fluidfit("fit", path, "--json", "--no-report", repeat=repeat)

    def against_imports(what, seconds, limit):
        ratio = seconds / imports
        baseline = f"importing lmfit and pandas: {imports:.2f} s"
        return Row(what, f"{seconds:.2f} s: {ratio:.2f} times", baseline, f"at most {limit} times", ratio <= limit)

    imports = _process.python("-c", "import lmfit, pandas", repeat=5).seconds
    with tempfile.TemporaryDirectory() as folder:
        small, large = (fit(synthetic_file(folder, count), 2) for count in (10_000, 100_000))
    return [
        against_imports("`fit` on 121 points", fit(DATASETS / "outcalt-2011" / "methyl-oleate.csv", 5).seconds, 1.5),
        against_imports("`--help`", _process.fluidfit("--help", repeat=5).seconds, 0.3),
        Row(
            "`fit` on 100,000 points",
            f"{large.seconds:.1f} s, {large.megabytes:.0f} MB",
            f"10,000 points: {small.seconds:.1f} s, {small.megabytes:.0f} MB",
            "at most 10 times either; under 1 GB",
            large.seconds <= 10 * small.seconds and large.megabytes <= min(10 * small.megabytes, 1000),
        ),
    ]
