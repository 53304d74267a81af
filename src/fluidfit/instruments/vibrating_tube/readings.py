"""Reading the tables of periods: one of the sample, and one or more of the reference fluids."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.data.reader import Columns, ExpectedColumn, read_columns
from fluidfit.data.table import Table, concatenate
from fluidfit.instruments.vibrating_tube.references import is_vacuum
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.workflows.provenance import Provenance

_SAMPLE_COLUMNS = (
    ExpectedColumn("T", "T"),
    ExpectedColumn("p", "p", required=False),
    ExpectedColumn("tau", "s", ("τ", "period")),
    ExpectedColumn("fluid", None, ("reference", "sample"), required=False),
)
_CALIBRATION_COLUMNS = (*_SAMPLE_COLUMNS, ExpectedColumn("density", "density", required=False))


def read_periods(
    provenance: Provenance, sample_file: Path, calibration_files: Sequence[Path], units: Mapping[str, str]
) -> tuple[Table, Table]:
    """Return the sample's readings and the calibration's readings, and record the files."""
    files = [read_columns(sample_file, _SAMPLE_COLUMNS, units=units)]
    files += [read_columns(path, _CALIBRATION_COLUMNS, units=units) for path in dict.fromkeys(calibration_files)]
    for columns in files:
        _record(provenance, columns)
        _check_positive(columns.table)
    sample, *calibrations = (_with_default_pressure(provenance, columns) for columns in files)
    if (lacks_pressure := np.isnan(sample["p"])).any():
        raise InputError(f"{sample.place(int(lacks_pressure.argmax()))}: there is no pressure. Give p on every row.")
    return sample, concatenate(calibrations)


def _record(provenance: Provenance, columns: Columns) -> None:
    provenance.add_origin(columns.origin)
    provenance.notices.extend(columns.notices)
    if columns.skipped:
        first = columns.skipped[0]
        provenance.notices.warn(
            "skipped-rows",
            f"{len(columns.skipped)} rows of {columns.origin.name} were not used ({first.place}: {first.reason}).",
        )


def _check_positive(table: Table) -> None:
    for name in ("T", "tau"):
        if (is_wrong := ~(table[name] > 0)).any():
            place = table.place(int(is_wrong.argmax()))
            raise InputError(f"{place}: {name} must be above zero. Check the value and its unit.")


def _with_default_pressure(provenance: Provenance, columns: Columns) -> Table:
    """Return the table. If it gives no pressure at all, assume zero for a vacuum and one atmosphere for a fluid."""
    table = columns.table
    if "p" in table and np.isfinite(table["p"]).any():
        return table
    is_evacuated = is_vacuum(table)
    if not is_evacuated.all():
        provenance.notices.warn(
            "assumed-pressure", f"{columns.origin.name} gives no pressures, so one standard atmosphere is assumed."
        )
    return table.with_values({"p": np.where(is_evacuated, 0.0, ATMOSPHERE)})
