"""The survey of the ThermoML files: how often it finds the best fit, how fast, and how it scales."""

import csv
import json
import math
import os
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

from lxml import etree

from benchmarks import _process
from benchmarks._scripts import reference_sets
from benchmarks.table import Row
from fluidfit.archive import local_files


def survey(folder, out, repeat=1):
    """The reference sets are of density and viscosity, so the survey is too."""
    return _process.fluidfit("survey", folder, "--property", "density,viscosity", "--out", out, repeat=repeat)


def write_reference_files(reference, folder):
    """Copy the files of the reference sets without their other blocks, so that a survey fits what the scripts fit."""
    for doi in dict.fromkeys(row["doi"] for row in reference):
        wanted = {row["block"] for row in reference if row["doi"] == doi}
        tree = etree.parse(local_files.find(doi))
        for block in tree.findall("{*}PureOrMixtureData"):
            if block.findtext("{*}nPureOrMixtureDataNumber").strip() not in wanted:
                tree.getroot().remove(block)
        path = folder / f"{doi}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        tree.write(path, encoding="UTF-8", xml_declaration=True)


def fitted_sets(out):
    with (out / "survey.csv").open(encoding="utf-8") as file:
        return {(r["doi"], r["block"], r["property"]): r for r in csv.DictReader(file) if r["model"]}


def rows():
    archive, reference = Path(os.environ["FLUIDFIT_REFERENCE_DATA"], "thermoml"), reference_sets()
    keys = [(row["doi"], row["block"], row["property"]) for row in reference]
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ, FLUIDFIT_THERMOML=str(archive)):
        scratch = Path(name)
        one = survey(archive, scratch / "one")
        found = fitted_sets(scratch / "one")
        for copy in range(10):
            shutil.copytree(archive, scratch / "copies" / str(copy), copy_function=shutil.copyfile)
        ten = survey(scratch / "copies", scratch / "ten")
        for path in (scratch / "copies").rglob("*"):
            path.chmod(0o700)
        write_reference_files(reference, scratch / "reference")
        os.environ["FLUIDFIT_THERMOML"] = str(scratch / "reference")
        ours = survey(scratch / "reference", scratch / "timed", repeat=3)
        timed = fitted_sets(scratch / "timed")
        scipy, lmfit = (_process.python("-m", "benchmarks._scripts", name) for name in ("scipy", "lmfit"))
    if set(timed) != set(keys) or any(timed[key]["rms"] != found[key]["rms"] for key in keys):
        raise RuntimeError("The timed survey did not give the fits of the reference sets alone.")

    def good(figures):
        return sum(rms <= 1.05 * float(best["rms"]) for rms, best in zip(figures, reference, strict=True))

    def each(run):
        return f"{1000 * run.seconds / len(reference):.0f} ms"

    reached = good(float(found[key]["rms"]) if found[key]["status"] == "ok" else math.inf for key in keys)
    return [
        Row(
            f"sets within 5 % of the reference RMS, of {len(reference)}",
            str(reached),
            f"scipy {good(json.loads(scipy.output))}, lmfit {good(json.loads(lmfit.output))}",
            "all",
            reached == len(reference),
        ),
        Row(
            "wall time of a survey, for each of those sets",
            f"{each(ours)}: {scipy.seconds / ours.seconds:.1f} times faster than scipy",
            f"scipy {each(scipy)}, lmfit {each(lmfit)}",
            "15 times faster than scipy",
            scipy.seconds >= 15 * ours.seconds,
        ),
        Row(
            f"a survey of ten copies of the whole files ({len(found)} sets each)",
            f"{ten.seconds:.0f} s, {ten.megabytes:.0f} MB: {ten.megabytes / one.megabytes:.2f} times the memory",
            f"one copy: {one.seconds:.1f} s, {one.megabytes:.0f} MB",
            "at most 11 times the time and 1.1 times the memory",
            ten.seconds <= 11 * one.seconds and ten.megabytes <= 1.1 * one.megabytes,
        ),
    ]
