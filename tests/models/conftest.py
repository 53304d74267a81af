import csv

import pytest

import fluidfit


@pytest.fixture(scope="session")
def real_viscosities(thermoml, reference_data):
    """The table of each viscosity set in the survey's reference, by its DOI and block."""
    with (reference_data / "survey-reference.csv").open() as file:
        keys = [(row["doi"], int(row["block"])) for row in csv.DictReader(file) if row["property"] == "viscosity"]
    files = {doi: fluidfit.read(doi, property="viscosity").datasets for doi in dict(keys)}
    return {(doi, block): next(d.table for d in files[doi] if d.block == block) for doi, block in keys}
