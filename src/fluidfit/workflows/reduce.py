"""What the instruments of `fluidfit reduce` share: the flag --fluid, and the table of results that `fit` reads."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table

MEASUREMENTS_FILE = "measurements.csv"

# For each header of a CSV file: the key of the value in a point, and the SI value of the header's unit.
NumericColumns = Mapping[str, tuple[str, float]]


def select_fluid(readings: Table, fluid: str | None) -> Table:
    """Return the readings of `fluid`. If no reading names its fluid, return them all under that name."""
    if fluid is None:
        return readings
    names = [str(name) for name in readings.label("fluid")]
    if not any(names):
        return readings.with_labels(fluid=fluid)
    is_selected = np.array([name.casefold() == fluid.casefold() for name in names])
    if not is_selected.any():
        files = ", ".join(dict.fromkeys(readings.label("file")))
        available = ", ".join(name for name in dict.fromkeys(names) if name)
        raise InputError(f"There are no readings of {fluid!r} in {files}. Choose --fluid from: {available}.")
    return readings.take(is_selected)


def in_header_units(points: Sequence[Mapping[str, Any]], columns: NumericColumns) -> dict[str, list[Any]]:
    """Return the cells under each header, converted from SI to the header's unit.

    >>> in_header_units([{"p": 2e6}, {"p": None}], {"p/MPa": ("p", 1e6)})
    {'p/MPa': [2.0, None]}
    """
    return {
        header: [None if point[key] is None else point[key] / unit for point in points]
        for header, (key, unit) in columns.items()
    }


def measurements_csv(columns: Mapping[str, Sequence[Any]], comments: Sequence[str]) -> bytes:
    """Return a CSV file of these columns, without those in which every cell is blank.

    >>> measurements_csv({"fluid": [""], "T/K": [300.0], "u(T)/K": [math.nan], "note": [None]}, [])
    b'T/K\\n300.0\\n'
    """
    filled = {header: cells for header, cells in columns.items() if not all(map(_is_blank, cells))}
    return csv_bytes(list(filled), zip(*filled.values(), strict=True), comments)


def _is_blank(cell: Any) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and not math.isfinite(cell))
