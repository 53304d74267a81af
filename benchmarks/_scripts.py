"""The scripts that users write today, as baselines: `python -m benchmarks._scripts scipy|lmfit`.

Each reads the reference sets, starts from an ester's coefficients, minimises relative deviations on one core with
finite differences, and prints each set's RMS as JSON. They borrow fluidfit's reader, so reading costs both the same.
"""

import csv
import json
import os
import sys
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

import fluidfit

# Methyl oleate (Outcalt 2011), and methyl decanoate (a joint fit to doi:10.1021/je500980a).
STARTS = {
    "density": [170.56, 0.39673, 764.0, 0.54249, 0.08181, 379.7, -323.1, 72.95],
    "viscosity": [0.23918, 5.5467e7, 9.599, -0.021576, 40.27, 0.17098],
}


def density(x, T, p):
    beta1, beta2, beta3, beta4, C, D1, D2, D3 = x
    D = D1 + D2 * T / 273.15 + D3 * (T / 273.15) ** 2
    return beta1 * beta2 ** -(1 + (1 - T / beta3) ** beta4) / (1 - C * np.log((p + D) / (0.1 + D)))


def viscosity(x, T, p):
    A, B, a, b, c, d = x
    E = a + b * T
    D = E * (c + d * T)
    return 1e-3 * A * np.exp(B / T**3) * ((D + p) / (D + 0.1)) ** E


def reference_sets():
    with (Path(os.environ["FLUIDFIT_REFERENCE_DATA"]) / "survey-reference.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def with_scipy(residuals, start):
    from scipy.optimize import least_squares

    return least_squares(residuals, start, x_scale="jac").fun


def with_lmfit(residuals, start):
    import lmfit

    parameters = lmfit.create_params(**{f"x{index}": value for index, value in enumerate(start)})
    return lmfit.minimize(lambda trial: residuals(list(trial.valuesdict().values())), parameters).residual


def rms_of_each(solve):
    read = lru_cache(1)(fluidfit.read)
    for row in reference_sets():
        name = row["property"]
        table = next(d.table for d in read(row["doi"]).datasets if (d.block, d.property) == (int(row["block"]), name))
        equation = {"density": density, "viscosity": viscosity}[name]

        def residuals(x, table=table, equation=equation, name=name):
            return 100 * (1 - equation(x, table["T"], table["p"] / 1e6) / table[name])

        try:
            yield float(np.sqrt(np.mean(solve(residuals, STARTS[name]) ** 2)))
        except ValueError:  # a step out of the equation's domain ends the script's fit
            yield float("inf")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(list(rms_of_each({"scipy": with_scipy, "lmfit": with_lmfit}[sys.argv[1]]))))
