"""How well `--model auto` predicts an isotherm that it has not seen, and what the choice costs.

Each set of a pure liquid in the sample that has six or more isotherms is fitted without its middle isotherm. The error
of a set is the mean |deviation| on that isotherm. The baseline is the default form.
"""

import time
import warnings

import numpy as np
import pandas as pd

import fluidfit
from benchmarks._sample import sample_folder
from benchmarks.table import Row
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.shipped import DATASETS
from fluidfit.core.workers import in_parallel
from fluidfit.data.table import isotherms
from fluidfit.models.surface import spans_pressure

FEWEST_ISOTHERMS = 6
HEADINGS = {"density": "rho/(kg/m3)", "viscosity": "eta/(Pa s)"}
# In percent, by the property and by whether the pressure varies.
TARGETS = {("viscosity", False): 0.28, ("viscosity", True): 0.8, ("density", False): 0.0025, ("density", True): 0.012}


def error_on_middle_isotherm(table, name, model):
    """Return the error in percent, or NaN if there is no fit."""
    number = isotherms(table["T"])
    is_middle = number == (number.max() + 1) // 2
    frame = pd.DataFrame({"T/K": table["T"], "p/Pa": table["p"], HEADINGS[name]: table[name]})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            correlation = fluidfit.fit(frame[~is_middle], model).correlation
            calculated = correlation(T=table["T"][is_middle], p=table["p"][is_middle])
    except (InputError, ComputationError):
        return np.nan
    return 100 * float(np.mean(np.abs(calculated / table[name][is_middle] - 1)))


def errors_in_file(path):
    try:
        datasets = fluidfit.read(path).datasets
    except InputError:
        return []
    found = []
    for dataset in datasets:
        table, name = dataset.table, dataset.property
        is_pure_liquid = len(dataset.compounds) == 1 and (table.label("phase") == "liquid").all()
        if name in HEADINGS and is_pure_liquid and isotherms(table["T"]).max() + 1 >= FEWEST_ISOTHERMS:
            errors = [error_on_middle_isotherm(table, name, model) for model in ("auto", None)]
            found.append(((name, spans_pressure(table)), *errors))
    return found


def seconds(model):
    start = time.perf_counter()
    fluidfit.fit(DATASETS / "outcalt-2011" / "methyl-oleate.csv", model)
    return time.perf_counter() - start


def rows():
    with sample_folder() as folder:
        jobs = [(path,) for path in sorted(folder.iterdir())]
        results = [each for found in in_parallel("Choosing forms", errors_in_file, jobs) for each in found]
    for (name, has_pressure), target in TARGETS.items():
        auto, default = np.array([errors for kind, *errors in results if kind == (name, has_pressure)]).T
        where = "over a range of pressure" if has_pressure else "at one pressure"
        yield Row(
            f"auto: median error of a left-out isotherm, {name} {where}, {len(auto)} sets",
            f"{np.nanmedian(auto):.2g} %, with {np.isnan(auto).sum()} sets not fitted",
            f"default form: {np.nanmedian(default):.2g} %",
            f"at most {target} %, and every set fitted",
            np.median(auto) <= target,
        )
    named, auto = (min(seconds(model) for _ in range(3)) for model in ("rackett-tait", "auto"))
    yield Row("auto on 121 points", f"{auto:.2f} s", f"one form: {named:.2f} s", "at most 1 s more", auto - named <= 1)
