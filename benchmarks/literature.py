"""The index of the ThermoML Archive: building it, and finding a fluid in it, on the sample and on ten copies."""

import json
import os
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks import _process
from benchmarks._sample import sample_folder
from benchmarks.table import Row

SMALL = Path(__file__).parents[1] / "datasets/outcalt-2011/methyl-oleate.csv"
SOURCE = "literature:dodecane"
DODECANE = b"SNRUBQQJIBEYMU-UHFFFAOYSA-N"


def copy_ten_times(sample, folder):
    """A copy of a paper on dodecane gets another DOI, so that it counts. The other files are only linked."""
    for path in sample.iterdir():
        content = path.read_bytes()
        for number in range(10):
            copy = folder / str(number) / path.name
            copy.parent.mkdir(exist_ok=True)
            if DODECANE in content:
                copy.write_bytes(content.replace(b"</sDOI>", f".{number}</sDOI>".encode()))
            else:
                copy.hardlink_to(path)


def measured(folder):
    """Return the run that builds the index, and the rows of the commands that use it."""
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, FLUIDFIT_THERMOML=str(folder), FLUIDFIT_CACHE=cache),
    ):
        build = _process.fluidfit("show", SOURCE, "--json")
        # Taking turns gives both commands the same share of a busy machine.
        pairs = [(_process.fluidfit("show", SOURCE), _process.fluidfit("show", SMALL)) for _ in range(7)]
    ours, small = (min(runs).seconds for runs in zip(*pairs, strict=True))
    files, papers = len(list(folder.rglob("*.xml"))), len(json.loads(build.output)["papers"])
    what = f"`show {SOURCE}`: {papers} papers among {files:,} files"
    return build, Row(
        what,
        f"{ours:.2f} s: {ours / small:.2f} times",
        f"one small file: {small:.2f} s",
        "at most 2 times",
        ours <= 2 * small,
    )


def rows():
    with sample_folder() as sample, tempfile.TemporaryDirectory() as copies:
        one, row = measured(sample)
        yield row
        copy_ten_times(sample, Path(copies))
        ten, row = measured(Path(copies))
        yield row
    yield Row(
        "indexing ten copies of the sample",
        f"{ten.seconds:.0f} s, {ten.megabytes:.0f} MB",
        f"one copy: {one.seconds:.1f} s, {one.megabytes:.0f} MB",
        "at most 11 times the time and 1.25 times the memory",
        ten.seconds <= 11 * one.seconds and ten.megabytes <= 1.25 * one.megabytes,
    )
