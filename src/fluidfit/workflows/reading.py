"""`fluidfit.read`: measurements from a file, a DOI, the literature or a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fluidfit.archive import local_files
from fluidfit.core import supplied
from fluidfit.core.errors import InputError
from fluidfit.core.schema import is_literature
from fluidfit.data import dataset
from fluidfit.data.reader import read_measurements
from fluidfit.data.where import read_where, restricted
from fluidfit.workflows import display

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Measurements(dataset.Measurements):
    """What `fluidfit.read` returns: the measurements, which can be printed or turned into a DataFrame."""

    def to_frame(self) -> "DataFrame":
        """Return one row for each point, in SI, with the units in the headings. `fluidfit.read` reads it back."""
        return display.as_frame(self)

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)


def read(
    source: Any,
    *,
    fluid: str | None = None,
    property: str | None = None,
    block: int | Sequence[int] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Measurements:
    """Read measurements, and convert them to SI.

    `source` is the path of a text table, a workbook or a ThermoML file, a DOI, or a pandas DataFrame.
    `"literature:dodecane"` reads all papers of the ThermoML Archive on that fluid.
    `fluid`, `property` and `block` select among its data sets. A block is one numbered table of a ThermoML file.
    If the data name no fluid, `fluid` gives them that name.
    `units` gives the units that the headings lack, as in `{"T": "degC", "p": "bar"}`.
    `sheet` names the one sheet of a workbook to read.
    `columns` says which column holds what, by its heading or its letter, as in `{"T": "B", "density": "rho lab"}`.
    `where` keeps only the points inside ranges, in K and MPa, as in `{"T": (273, 373), "phase": "liquid"}`.

    Raises `InputError` if the input is wrong or ambiguous. The message gives the place, the cause and what to do.

    >>> import pandas
    >>> made_up = pandas.DataFrame({"t/°C": [20, 30, 40], "rho/(g/cm3)": [0.807, 0.800, 0.793]})
    >>> read(made_up).to_frame()[["T/K", "density/(kg/m3)"]].round(2).values.tolist()
    [[293.15, 807.0], [303.15, 800.0], [313.15, 793.0]]
    """
    if is_literature(source):
        from fluidfit.workflows import literature

        refuse_blocks(source, block)
        found = literature.read_literature(source, fluid=fluid, property=property)
        return Measurements(**vars(literature.restricted(found, read_where(where)) if where else found))
    found = read_measurements(
        file_of(source), fluid=fluid, property=property, block=block, units=units, sheet=sheet, columns=columns
    )
    if where:
        found = restricted(found, read_where(where))
    return Measurements(**vars(found))


def refuse_blocks(source: str, block: Any) -> None:
    if block is not None and block != []:
        raise InputError(
            f"{source} has many papers, and each numbers its own blocks. To read a block, give its paper's DOI. To "
            "leave one out, write an [[exclude]] entry with the keys 'source' and 'block' in a study."
        )


def file_of(source: Any) -> Any:
    """Return the path of the file if `source` is a DOI or a supplied table, and otherwise `source` itself."""
    # Unlike `Path.is_file`, `os.path.isfile` raises no error for a text that is too long to be a file's name.
    if not isinstance(source, str | os.PathLike) or os.path.isfile(source):  # noqa: PTH113
        return source
    if os.fspath(source).startswith(supplied.PREFIX):
        return supplied.locate(os.fspath(source))
    doi = local_files.as_doi(os.fspath(source))
    return (local_files.find(doi) or _indexed_file(doi) or local_files.locate(doi)) if doi else source


def _indexed_file(doi: str) -> Path | None:
    """Find a paper that the literature lists, but whose file is not named after its DOI. No index is built for that."""
    from fluidfit.archive import index, search

    if not index.index_path(local_files.archive_folders()).exists():
        return None
    with suppress(InputError):
        return index.search(lambda connection: search.file_of(connection, doi))
    return None
