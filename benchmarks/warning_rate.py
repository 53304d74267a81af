"""How many fits of a survey of real data have a warning that is not a routine note."""

import csv
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import _process
from benchmarks._sample import sample_folder
from benchmarks.table import Row
from fluidfit.core.notices import Notice, is_routine


def rows():
    with sample_folder() as folder, tempfile.TemporaryDirectory() as out:
        _process.fluidfit("survey", folder, "--out", Path(out) / "survey")
        with (Path(out) / "survey" / "survey.csv").open(encoding="utf-8") as file:
            fits = [row["warnings"].split() for row in csv.DictReader(file) if row["model"]]
    # A curve through as many points as it has coefficients must always warn, so it is counted apart.
    exact = sum("exact-fit" in codes for codes in fits)
    fits = [codes for codes in fits if "exact-fit" not in codes]
    real = [[code for code in codes if not is_routine(Notice(code, ""))] for codes in fits]
    share = 100 * sum(map(bool, real)) / len(fits)
    commonest = ", ".join(f"{code} {n}" for code, n in Counter(c for codes in real for c in codes).most_common(4))
    with_any = f"with notes: {100 * sum(map(bool, fits)) / len(fits):.1f} %"
    return [
        Row(
            f"fits with a warning, of {len(fits)}, apart from {exact} exact fits",
            f"{share:.1f} % ({commonest})",
            with_any,
            "at most 20 %",
            share <= 20,
        )
    ]
