"""Binary mixtures in a sample of the ThermoML Archive: excess volumes against the authors', and every block fitted."""

import csv
import os
import re
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from molmass import Formula

import fluidfit
from benchmarks._sample import sample_folder
from benchmarks.table import Row

REASONS = {
    "lack pure|densities of both pure liquids": "a pure liquid is missing",
    "does not turn into mole fractions|no composition": "no fractions",
    "is a gas": "a gas",
    "too few points|compositions between|no point between": "too few points",
    "molar mass": "no molar mass",
}


def miss(result, first, T, p, x1, excess):
    """Return the RMS difference from the authors' excess volumes, in percent of the largest of them."""
    x1 = x1 if result.to_dict()["mixture"]["components"][0]["name"] == first else 1 - x1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ours = result.correlation.properties(T=T, p=p, x1=x1)["excess_volume"]
    return 100 * np.sqrt(np.mean((ours - excess) ** 2)) / np.abs(excess).max()


def listed_systems():
    """Return the rows of excess-volumes.csv by DOI, block of the densities and first component."""
    systems = defaultdict(list)
    with (Path(os.environ["FLUIDFIT_REFERENCE_DATA"]) / "excess-volumes.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            key = row["doi"], int(row["density_block"]), row["component_1"]
            systems[key].append([float(row[name]) for name in ("T/K", "x1", "VE/(cm3/mol)")])
    return {key: np.array(rows).T for key, rows in systems.items()}


def binary_blocks(folder):
    """Yield each file's DOI and path, with its data sets of two components whose composition varies."""
    for path in sorted(folder.rglob("*.xml")):
        found = fluidfit.read(path)
        varying = [
            dataset
            for dataset in found.datasets
            if len(dataset.compounds) == 2 and any(np.ptp(dataset.table[c]) > 1e-4 for c in dataset.fractions.values())
        ]
        yield found.origin.doi, path, varying


def outcome(path, dataset):
    """Return the result, or else None, and a few words on what happened."""
    try:
        result = fluidfit.fit(fluidfit.read(path, block=dataset.block, property=dataset.property))
    except fluidfit.InputError as error:
        reasons = (words for pattern, words in REASONS.items() if re.search(pattern, str(error)))
        return None, next(reasons, f"{path.stem}, block {dataset.block}: {error}")
    except Exception as error:
        print(f"{path.name}, block {dataset.block}: {error!r}")
        return None, "crash"
    return result, "fit"


def miss_of_own_points(result, dataset):
    """Do the same as `miss`, for excess volumes that are calculated here. Return None unless the block has its ends."""
    table, first = dataset.table, dataset.compounds[0].name
    if dataset.basis != "mole":
        return None
    T, p, x1, density = table["T"], table["p"], table[dataset.fractions[first]], table["density"]
    states = list(zip(T, p, strict=True))
    pure = [{state: rho for state, rho, x in zip(states, density, x1, strict=True) if x == end} for end in (1, 0)]
    if not all(state in liquid for state in states for liquid in pure):
        return None
    rho1, rho2 = (np.array([liquid[state] for state in states]) for liquid in pure)
    M1, M2 = (Formula(compound.formula).mass / 1e3 for compound in dataset.compounds)
    excess = (x1 * M1 + (1 - x1) * M2) / density - x1 * M1 / rho1 - (1 - x1) * M2 / rho2
    return miss(result, first, T, p, x1, excess)


def rows():
    systems, counts, listed, others = listed_systems(), defaultdict(Counter), [], []
    with sample_folder() as folder:
        for doi, path, datasets in binary_blocks(folder):
            for dataset in (each for each in datasets if each.property in ("density", "viscosity")):
                result, words = outcome(path, dataset)
                counts[dataset.property][words] += 1
                if not result or dataset.property != "density":
                    continue
                if keys := [key for key in systems if key[:2] == (doi, dataset.block)]:
                    T, x1, excess = systems[keys[0]]
                    listed.append(miss(result, keys[0][2], T, 101325.0, x1, 1e-6 * excess))
                elif (found := miss_of_own_points(result, dataset)) is not None:
                    others.append(found)
    listed = np.sort(listed + [np.inf] * (len(systems) - len(listed)))
    what = f"RMS difference from the authors' excess volumes, of the largest: {len(systems)} systems"
    yield Row(f"{what}, median", f"{np.median(listed):.2f} %", "", "at most 1.2 %", np.median(listed) <= 1.2)
    yield Row(
        f"{what}, the two worst", f"{listed[-2]:.1f} %, {listed[-1]:.1f} %", "", "5 % in all but one", listed[-2] <= 5
    )
    what = f"the same, from the excess volumes of their own points: {len(others)} other systems"
    found = f"median {np.median(others):.2f} %; {100 * np.mean(np.array(others) <= 5):.0f} % are within 5 %"
    yield Row(what, found, "", "median at most 2 %", np.median(others) <= 2)
    for name, count in counts.items():
        found = "; ".join(f"{words}: {number}" for words, number in count.most_common())
        yield Row(f"binary {name} blocks, of {count.total()}", found, "", "no crash", not count["crash"])
