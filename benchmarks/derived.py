"""How often a derived quantity lies within 2u of the truth, in seeded trials on synthetic data from CoolProp.

The data are CoolProp's values with normal errors: one for each point, and one that an isotherm shares. The truth is
CoolProp's own derivative. Each quantity is counted at each measured state. "At the ends" are the states on the first or
last isotherm, and those at the lowest or highest pressure.

The covariance does not hold the form's own misfit. To tell the two apart, the baseline repeats the trials with
another truth, which the form can follow exactly: its own fit to CoolProp's values without errors.
"""

import warnings
from typing import NamedTuple

import CoolProp.CoolProp as CoolProp
import numpy as np
import pandas as pd

import fluidfit
from benchmarks.table import Row
from fluidfit.core.workers import in_parallel

TRIALS = 25  # for each liquid
R = 8.314462618
HEADINGS = {"density": "rho/(kg/m3)", "viscosity": "eta/(Pa s)"}


class Case(NamedTuple):
    measurand: str
    T: np.ndarray
    p: np.ndarray  # MPa
    point_error: float  # relative
    isotherm_error: float
    models: tuple[str | None, ...] = (None, "auto")


LIQUIDS, TAIT = ("Toluene", "n-Dodecane", "Ethanol", "n-Heptane"), (None, "tammann-tait", "auto")
TO_60, TO_140 = np.array([0.1, 1, 5, 10, 20, 30, 40, 50, 60]), np.array([1, 5, 10, 20, 40, 60, 80, 100, 120, 140])
AMBIENT, NARROW = np.array([0.1]), np.arange(283.15, 344, 10)
# The errors of the density under pressure are those that Outcalt's (2011) methyl oleate shows.
CASES = {
    "density, 283 to 343 K, to 60 MPa": Case("density", NARROW, TO_60, 6e-5, 1e-4, TAIT),
    "density, 283 to 343 K, to 60 MPa, more scatter": Case("density", NARROW, TO_60, 3e-4, 0, TAIT),
    "density, 283 to 403 K, to 140 MPa": Case("density", np.arange(283.15, 404, 15), TO_140, 6e-5, 1e-4, TAIT),
    "density, 283 to 343 K, ambient": Case("density", np.arange(283.15, 344, 5), AMBIENT, 2e-5, 0),
    "viscosity, 283 to 343 K, to 60 MPa": Case("viscosity", NARROW, TO_60, 5e-3, 3e-3),
    "viscosity, 283 to 343 K, ambient": Case("viscosity", np.arange(283.15, 344, 5), AMBIENT, 3e-3, 0),
}


def states(case):
    T, p = np.meshgrid(case.T, case.p * 1e6, indexing="ij")
    return T.ravel(), p.ravel()


def truth(measurand, liquid, T, p):
    """Return CoolProp's property and its derived quantities, by their names in fluidfit."""

    def of(output, T=T, p=p):
        return CoolProp.PropsSI(output, "T", T, "P", p, liquid)

    if measurand == "viscosity":  # CoolProp has no derivatives of the viscosity
        return {
            "viscosity": of("V"),
            "pressure_viscosity_coefficient": np.log(of("V", p=p + 1e4) / of("V", p=p - 1e4)) / 2e4,
            "activation_energy": R * np.log(of("V", T + 0.01) / of("V", T - 0.01)) / (1 / (T + 0.01) - 1 / (T - 0.01)),
        }
    return {
        "density": of("D"),
        "isothermal_compressibility": of("isothermal_compressibility"),
        "isobaric_expansivity": of("isobaric_expansion_coefficient"),
        "thermal_pressure_coefficient": of("d(P)/d(T)|Dmass"),
        "internal_pressure": -(of("D") ** 2) * of("d(Umass)/d(Dmass)|T"),
    }


def fitted(case, model, measured):
    """Return the property and its derived quantities at the measured states, from a fit to these values."""
    T, p = states(case)
    result = fluidfit.fit(pd.DataFrame({"T/K": T, "p/Pa": p, HEADINGS[case.measurand]: measured}), model)
    with warnings.catch_warnings(action="ignore", category=fluidfit.FluidfitWarning):
        return result.correlation.properties(T, p)


def trials(case, model, liquid, seeds, has_misfit=True):
    """Return the relative errors and the relative uncertainties of each quantity, with one row for each trial."""
    true = truth(case.measurand, liquid, *states(case))
    if not has_misfit:
        own = fitted(case, model, true[case.measurand])
        true = {name: own[name] for name in true if name in own}
    exact, found = true.pop(case.measurand), {}
    for seed in seeds:
        random = np.random.default_rng([seed, LIQUIDS.index(liquid)])
        shared = np.repeat(random.normal(0, case.isotherm_error, len(case.T)), len(case.p))
        ours = fitted(case, model, exact * (1 + shared + random.normal(0, case.point_error, len(exact))))
        for name in (name for name in true if name in ours):
            found.setdefault(name, []).append([ours[name] / true[name] - 1, np.abs(ours[f"u_{name}"] / true[name])])
    return {name: np.array(each).swapaxes(0, 1) for name, each in found.items()}


def pooled(title, case, model, has_misfit):
    jobs = [(case, model, liquid, range(TRIALS), has_misfit) for liquid in LIQUIDS]
    found = list(in_parallel(title, trials, jobs))
    return {name: np.concatenate([each[name] for each in found], axis=1) for name in found[0]}


def rows():
    for title, case in CASES.items():
        T, p = states(case)
        is_end = np.isin(T, case.T[[0, -1]]) | (np.isin(p, p[[0, -1]]) & (len(case.p) > 1))
        for model in case.models:
            # `auto` has no one form whose own values could be the truth.
            baseline = {} if model == "auto" else pooled(title, case, model, has_misfit=False)
            for name, (error, u) in pooled(title, case, model, has_misfit=True).items():
                within = 100 * (np.abs(error) <= 2 * u)
                yield Row(
                    f"{title}, {model or 'default form'}: {name.replace('_', ' ')}",
                    f"{within.mean():.0f} % (inside {within[:, ~is_end].mean():.0f} %, at the ends "
                    f"{within[:, is_end].mean():.0f} %); median 2u {200 * np.median(u):.2g} %; "
                    f"95 % of the errors are under {100 * np.percentile(np.abs(error), 95):.2g} %",
                    f"{100 * np.mean(np.abs(baseline[name][0]) <= 2 * baseline[name][1]):.0f} %" if baseline else "",
                    "90 to 99 %",
                    90 <= within.mean() <= 99,
                )
