"""How close a consensus comes to the truth, and how often its band holds it.

The real data are the sample's papers on eight solvents, against CoolProp's reference correlations. The simulations have
twelve good laboratories, and a thirteenth that is 0.5 % off and has most of the points. The baseline is least squares
on the pooled points.
"""

import os
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import fluidfit
from benchmarks._sample import sample_folder
from benchmarks.table import Row
from fluidfit.core.workers import in_parallel
from fluidfit.workflows.literature import source_of, with_datasets

TRIALS = 200
OUTPUTS = {"density": "D", "viscosity": "V"}
STATES = {"T": np.array([290.0, 298.15, 320, 340, 355]), "p": np.array([0.1e6, 0.1e6, 20e6, 0.1e6, 40e6])}
# The standard deviations of a laboratory's offset, of its slopes over 100 K and 100 MPa, and of its points.
SIMULATIONS = {
    "offsets": (3e-4, 0.0, 1e-4),
    "offsets and slopes": (3e-4, 3e-4, 1e-4),
    "offsets of 0.1 %": (1e-3, 0.0, 2e-4),
    "offsets below the scatter": (1e-4, 0.0, 3e-4),
}


def deviations_of_solvent(states):
    """Return the mean |deviation| in percent of the consensus and of the pooled fit, and the consensus's seconds."""
    first = states.iloc[0]
    T, p = states["T/K"].to_numpy(), 1e6 * states["p/MPa"].to_numpy()
    reference = PropsSI(OUTPUTS[first["property"]], "T", T, "P", p, first["coolprop"])
    where = {"T": (first["T_low/K"], first["T_high/K"]), "p": (0, 100)}
    start = time.perf_counter()
    data = fluidfit.read(f"literature:{first['inchikey']}", property=first["property"], where=where)
    consensus = fluidfit.fit(data)
    seconds = time.perf_counter() - start
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = consensus, fluidfit.fit(data, method="ls")
        return *(100 * np.mean(np.abs(fit.correlation(T=T, p=p) / reference - 1)) for fit in fits), seconds


def halves(inchikey, name):
    """Fit every second paper. Return |difference|/u between the two halves, and |deviation|/spread of the others."""
    found = fluidfit.read(f"literature:{inchikey}", property=name, where={"T": (273, 373), "p": (0, 100)})
    papers = [paper.name for paper in found.papers]
    parts = [[each for each in found.datasets if source_of(each) in papers[start::2]] for start in (0, 1)]
    at_25, of_papers = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for fitted, others in (parts, parts[::-1]):
            correlation = fluidfit.fit(with_datasets(found, fitted)).correlation
            at_25.append(correlation.properties(T=298.15, p=1e5))
            for table in (each.table for each in others):
                is_inside = (table["T"] >= correlation.range["T"][0]) & (table["T"] <= correlation.range["T"][1])
                if (is_inside := is_inside & (table["p"] <= correlation.range["p"][1] + 1e5)).any():
                    at = correlation.properties(T=table["T"][is_inside], p=table["p"][is_inside])
                    expected = np.hypot(at[f"u_{name}"], at[f"spread_{name}"])
                    of_papers.append(np.median(np.abs(table[name][is_inside] - at[name]) / expected))
    return abs(at_25[0][name] - at_25[1][name]) / np.hypot(*(at[f"u_{name}"] for at in at_25)), of_papers


def laboratories(random, offset, slope, scatter):
    """Return synthetic densities of toluene from thirteen laboratories."""
    frames = []
    for number in range(13):
        is_wrong = number == 12
        pressures = np.linspace(0.1, 60, 20 if is_wrong else 4) if number % 3 == 0 else [0.1]
        temperatures = np.linspace(random.uniform(275, 295), random.uniform(330, 365), 15 if is_wrong else 6)
        T, p = (axis.ravel() for axis in np.meshgrid(temperatures, pressures))
        errors = random.normal(0, [offset, slope, slope]) @ [T**0, (T - 300) / 100, p / 100] + 0.005 * is_wrong
        density = PropsSI("D", "T", T, "P", p * 1e6, "toluene") * (1 + errors + random.normal(0, scatter, len(T)))
        frames.append(pd.DataFrame({"T/K": T, "p/MPa": p, "rho/(kg/m3)": density}))
    return frames


def trial(name, seed):
    """Return |error|/u at each state, for the consensus and for the pooled fit."""
    frames = laboratories(np.random.default_rng(seed), *SIMULATIONS[name])
    truth, ratios = PropsSI("D", "T", STATES["T"], "P", STATES["p"], "toluene"), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for result in (fluidfit.fit(frames, method="consensus"), fluidfit.fit(frames, "rackett-tait")):
            found = result.correlation.properties(**STATES)
            ratios.append(np.abs(found["density"] - truth) / found["u_density"])
    return ratios


def rows():
    states = pd.read_csv(Path(os.environ["FLUIDFIT_REFERENCE_DATA"]) / "consensus-states.csv", comment="#")
    with sample_folder() as folder, tempfile.TemporaryDirectory() as cache:
        os.environ.update(FLUIDFIT_THERMOML=str(folder), FLUIDFIT_CACHE=cache)
        fluidfit.read("literature:toluene")  # this builds the index
        for name, average, target in (("density", np.mean, 0.02), ("viscosity", np.median, 1.0)):
            solvents = states[states["property"] == name].groupby("fluid")
            found = np.array([deviations_of_solvent(each) for _, each in solvents])
            ours, pooled, _ = average(found, axis=0)
            yield Row(
                f"consensus: {average.__name__} deviation from CoolProp of eight solvents' {name}",
                f"{ours:.3g} %, in at most {found[:, 2].max():.1f} s each",
                f"pooled: {pooled:.3g} %",
                f"at most {target} %",
                ours <= target,
            )
        found = [halves(key, name) for key in states["inchikey"].unique() for name in OUTPUTS]
        agreeing, inside = sum(ratio < 2 for ratio, _ in found), np.mean(np.concatenate([z for _, z in found]) < 2)
        yield Row(
            "consensus of every second paper: the other papers within twice the spread",
            f"{100 * inside:.0f} %; the halves agree within 2 u at 25 °C in {agreeing} of {len(found)} cases",
            "95 % for normal errors",
            "at least 80 %",
            inside >= 0.8,
        )
    for name in SIMULATIONS:
        ratios = np.array(list(in_parallel(name, trial, [(name, seed) for seed in range(TRIALS)])))
        ours, pooled = 100 * np.mean(ratios < 2, axis=(0, 2))
        by_state = 100 * np.mean(ratios[:, 0] < 2, axis=0)
        yield Row(
            f"consensus: truth within 2 u, with one wrong laboratory and {name}",
            f"{ours:.1f} % ({by_state.min():.0f} to {by_state.max():.0f} % by state)",
            f"pooled: {pooled:.1f} %",
            "90 to 99 %",
            90 <= ours <= 99,
        )
