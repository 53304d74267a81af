"""The survey of the ThermoML files: how often it finds the best fit, how fast, and how it scales."""

import csv
import json
import os
import shutil
import tempfile
from pathlib import Path

from benchmarks import _process
from benchmarks._scripts import reference_sets
from benchmarks.table import Row


def survey(folder, out):
    """The reference sets are of density and viscosity, so the survey is too."""
    return _process.fluidfit("survey", folder, "--property", "density,viscosity", "--out", out)


def rows():
    archive, reference = Path(os.environ["FLUIDFIT_THERMOML"]), reference_sets()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        ours = survey(archive, scratch / "one")
        with (scratch / "one" / "survey.csv").open(encoding="utf-8") as file:
            found = {(r["doi"], r["block"], r["property"]): r for r in csv.DictReader(file) if r["status"] == "ok"}
        for copy in range(10):
            shutil.copytree(archive, scratch / "copies" / str(copy), copy_function=shutil.copyfile)
        ten = survey(scratch / "copies", scratch / "ten")
        for path in (scratch / "copies").rglob("*"):
            path.chmod(0o700)
    scipy, lmfit = (_process.python("-m", "benchmarks._scripts", name) for name in ("scipy", "lmfit"))

    def good(figures):
        return sum(rms <= 1.05 * float(best["rms"]) for rms, best in zip(figures, reference, strict=True))

    reached = good(float(found.get((r["doi"], r["block"], r["property"]), {}).get("rms", "inf")) for r in reference)
    return [
        Row(
            f"sets within 5 % of the reference RMS, of {len(reference)}",
            str(reached),
            f"scipy {good(json.loads(scipy.output))}, lmfit {good(json.loads(lmfit.output))}",
            "at least 392",
            reached >= 392,
        ),
        Row(
            f"wall time of that survey ({len(found)} sets fitted)",
            f"{ours.seconds:.1f} s: {scipy.seconds / ours.seconds:.1f} times faster than scipy",
            f"scipy {scipy.seconds:.0f} s, lmfit {lmfit.seconds:.0f} s",
            "10 times faster than scipy",
            scipy.seconds >= 10 * ours.seconds,
        ),
        Row(
            "a survey of ten copies",
            f"{ten.seconds:.0f} s, {ten.megabytes:.0f} MB",
            f"one copy: {ours.seconds:.1f} s, {ours.megabytes:.0f} MB",
            "at most 11 times the time and 1.25 times the memory",
            ten.seconds <= 11 * ours.seconds and ten.megabytes <= 1.25 * ours.megabytes,
        ),
    ]
