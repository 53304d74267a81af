import csv
import json
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import fluidfit
from fluidfit.archive import local_files
from fluidfit.cli.main import run
from fluidfit.core.warning_codes import WARNING_CODES
from fluidfit.papers import shipped

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def absent(what):
    """Something from outside the project is missing: a skip for a user, a failure in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


def outside_folder(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        absent(f"set {variable} to run this test on data that cannot be shipped (see docs/testing.md)")
    return Path(folder)


@pytest.fixture(scope="session")
def thermoml():
    return outside_folder("FLUIDFIT_THERMOML")


@pytest.fixture(scope="session")
def paper_files(thermoml):
    """The ThermoML files that the shipped studies read."""
    if not all(map(local_files.find, shipped.dois(list(shipped.papers())))):
        absent("run `fluidfit download --papers` to run this test (see docs/testing.md)")


@pytest.fixture(scope="session")
def reference_data():
    return outside_folder("FLUIDFIT_REFERENCE_DATA")


@pytest.fixture
def literature(reference_data, tmp_path_factory, monkeypatch):
    """Make a small folder of real papers the literature, since the index of a large one takes long to build."""
    monkeypatch.setenv("FLUIDFIT_THERMOML", str(reference_data / "thermoml"))
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path_factory.getbasetemp() / "literature-cache"))


@pytest.fixture(scope="session")
def program():
    """The path of an outside program, by name."""
    return lambda name: shutil.which(name) or absent(f"install {name} to run this test")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="module")
def browser(program):
    from playwright.sync_api import sync_playwright  # the tests on the lowest versions run without it

    path = program("chromium")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path)
        yield launched
        launched.close()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `fluidfit` with these arguments, in this process, from `tmp_path`."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        done = Run(status, *capsys.readouterr())
        assert "failed unexpectedly" not in done.err, done.err
        assert set(re.findall(r"Warning \[([a-z-]+)\]", done.out + done.err)) <= set(WARNING_CODES)
        return done

    return invoke


@pytest.fixture(scope="session")
def real_viscosities(thermoml, reference_data):
    """The table of each viscosity set in the survey's reference, by its DOI and block."""
    with (reference_data / "survey-reference.csv").open() as file:
        keys = [(row["doi"], int(row["block"])) for row in csv.DictReader(file) if row["property"] == "viscosity"]
    files = {doi: fluidfit.read(doi, property="viscosity").datasets for doi in dict(keys)}
    return {(doi, block): next(d.table for d in files[doi] if d.block == block) for doi, block in keys}
