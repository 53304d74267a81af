"""How long the commands take to start, and how a fit grows with its points."""

import tempfile
from collections import defaultdict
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

    def against_imports(what, limit):
        seconds = min(times[what])
        ratio = seconds / imports
        baseline = f"importing lmfit and pandas: {imports:.2f} s"
        return Row(what, f"{seconds:.2f} s: {ratio:.2f} times", baseline, f"at most {limit} times", ratio <= limit)

    with_report, without_report = "`fit` on 121 points, with its whole report", "the same with `--json --no-report`"
    oleate, times = DATASETS / "outcalt-2011" / "methyl-oleate.csv", defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        # The commands take turns, so that other work on the machine slows them all alike.
        for run in range(7):
            times["imports"].append(_process.python("-c", "import lmfit, pandas").seconds)
            times[with_report].append(_process.fluidfit("fit", oleate, "--out", Path(folder, str(run))).seconds)
            times[without_report].append(fit(oleate, 1).seconds)
            times["`--help`"].append(_process.fluidfit("--help").seconds)
        small, large = (fit(synthetic_file(folder, count), 2) for count in (10_000, 100_000))
    imports = min(times["imports"])
    return [
        against_imports(with_report, 1.7),
        against_imports(without_report, 1.3),
        against_imports("`--help`", 0.3),
        Row(
            "`fit` on 100,000 points",
            f"{large.seconds:.1f} s, {large.megabytes:.0f} MB",
            f"10,000 points: {small.seconds:.1f} s, {small.megabytes:.0f} MB",
            "at most 10 times either; under 1 GB",
            large.seconds <= 10 * small.seconds and large.megabytes <= min(10 * small.megabytes, 1000),
        ),
    ]
