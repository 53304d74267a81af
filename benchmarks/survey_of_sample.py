"""The survey of a sample of the ThermoML Archive: how many liquid sets it fits, and whether `ok` can be trusted."""

import csv
import tempfile
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

import fluidfit
from benchmarks import _process
from benchmarks._sample import sample_folder
from benchmarks._scripts import reference_sets
from benchmarks.table import Row
from fluidfit.data.readers.thermoml import may_hold
from fluidfit.substances.known_fluids import identify
from fluidfit.workflows.one_phase import why_not_liquid

MAX_RMS = {"density": 2, "viscosity": 25}  # in percent


def pure_sets(folder):
    """Return each set that the survey should list, and that its file does not call a gas. It reads them by itself."""
    found = {}
    for path in sorted(folder.iterdir()):
        for dataset in fluidfit.read(path).datasets if may_hold(path.read_bytes(), list(MAX_RMS)) else ():
            is_stated = dataset.property in MAX_RMS and "converted_from" not in dataset.table.labels
            if is_stated and len(dataset.compounds) == 1 and dataset.table.label("phase")[0] != "gas":
                found[path.name, str(dataset.block), dataset.property] = dataset
    return found


def lost_liquid_points(datasets):
    """Return how many points the rules leave out, and how many of those are liquid, by CoolProp's critical point.

    Each set is tried with its fluid's name and without it. A point of a fluid that CoolProp lacks is unchecked.
    """
    left_out = liquid = unchecked = 0
    for dataset in datasets:
        table, fluid = dataset.table, identify(dataset.compounds[0])
        is_out = (why_not_liquid(table, fluid) != "") | (why_not_liquid(table, None) != "")
        left_out += is_out.sum()
        if not (known := identify(dataset.compounds[0], "coolprop")):
            unchecked += is_out.sum()
        elif is_out.any():
            T, p = table["T"][is_out], table["p"][is_out]
            is_density = dataset.property == "density"
            density = table["density"][is_out] if is_density else PropsSI("D", "T", T, "P", p, known.key)
            liquid += np.sum((PropsSI("Tcrit", known.key) > T) & (density > PropsSI("rhocrit", known.key)))
    return left_out, liquid, unchecked


def survey_rows(folder, liquids, *flags):
    with tempfile.TemporaryDirectory() as out:
        run = _process.fluidfit("survey", folder, "--property", ",".join(MAX_RMS), "--out", Path(out) / "s", *flags)
        with (Path(out) / "s" / "survey.csv").open(encoding="utf-8") as file:
            ok = [row for row in csv.DictReader(file) if row["status"] == "ok"]
    command = " ".join(["survey", *flags])
    share = 100 * len(liquids & {(row["file"], row["block"], row["property"]) for row in ok}) / len(liquids)
    what = f"`{command}`: liquid sets that are `ok`, of {len(liquids)}"
    yield Row(what, f"{share:.1f} % in {run.seconds:.0f} s", "", "at least 98 %", share >= 98)
    for name, limit in MAX_RMS.items():
        worst = max(float(row["rms"]) for row in ok if row["property"] == name)
        what = f"`{command}`: largest RMS of an `ok` {name}"
        yield Row(what, f"{worst:.2f} %", "", f"at most {limit} %", worst <= limit)
    if not flags:  # the reference fits are of the default forms
        yield reference_row({(row["doi"], row["block"], row["property"]): row for row in ok})


def reference_row(ok):
    """A set whose reference fit is poor may lose points that are not liquid. Any other must keep them all."""
    reference = [best for best in reference_sets() if best["property"] != "density" or float(best["rms"]) <= 1]
    pairs = [(ok.get((best["doi"], best["block"], best["property"])), best) for best in reference]
    reached = sum(
        bool(ours) and ours["n"] == best["n"] and float(ours["rms"]) <= 1.05 * float(best["rms"])
        for ours, best in pairs
    )
    what = f"reference sets with all their points and within 5 % of the best known RMS, of {len(reference)}"
    return Row(what, str(reached), "", "all", reached == len(reference))


def rows():
    with sample_folder() as folder:
        datasets = pure_sets(folder)
        liquids = {key for key, d in datasets.items() if len(d.table) >= 3 and np.ptp(d.table["T"]) > 0}
        found = [*survey_rows(folder, liquids), *survey_rows(folder, liquids, "--model", "auto")]
    left_out, liquid, unchecked = lost_liquid_points(datasets.values())
    what = f"liquid points left out, of {sum(len(dataset.table) for dataset in datasets.values())} points"
    return [*found, Row(what, f"{liquid} of the {left_out} left out; {unchecked} unchecked", "", "none", liquid == 0)]
