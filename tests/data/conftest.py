import pytest

import fluidfit


@pytest.fixture
def read(tmp_path):
    """Write this text or these bytes to a file, and read it."""

    def write_and_read(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fluidfit.read(path, **options)

    return write_and_read


@pytest.fixture
def table(read):
    """The table of the one data set in this text."""

    def only_table(content, **options):
        (dataset,) = read(content, **options).datasets
        return dataset.table

    return only_table
