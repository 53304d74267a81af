"""`fluidfit.read`: measurements from a file, a DOI or a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fluidfit.archive import local_files
from fluidfit.core import supplied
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
    `fluid`, `property` and `block` select among its data sets. A block is one numbered table of a ThermoML file.
    If the data name no fluid, `fluid` gives them that name.
    `units` gives the units that the headings lack, as in `{"T": "degC", "p": "bar"}`.
    `sheet` names the one sheet of a workbook to read.
    `columns` says which column holds what, by its heading or its letter, as in `{"T": "B", "density": "rho lab"}`.
    `where` keeps only the points inside ranges, in K and MPa, as in `{"T": (273, 373), "phase": "liquid"}`.

    Raises `InputError` if the input is wrong or ambiguous. The message gives the place, the cause and what to do.
    """
    found = read_measurements(
        _file_of(source), fluid=fluid, property=property, block=block, units=units, sheet=sheet, columns=columns
    )
    if where:
        found = restricted(found, read_where(where))
    return Measurements(**vars(found))


def _file_of(source: Any) -> Any:
    """Return the path of the file if `source` is a DOI or a supplied table, and otherwise `source` itself."""
    # Unlike `Path.is_file`, `os.path.isfile` raises no error for a text that is too long to be a file's name.
    if not isinstance(source, str | os.PathLike) or os.path.isfile(source):  # noqa: PTH113
        return source
    if os.fspath(source).startswith(supplied.PREFIX):
        return supplied.locate(os.fspath(source))
    doi = local_files.as_doi(os.fspath(source))
    return local_files.locate(doi) if doi else source
