"""Outcalt's methyl oleate table, and the ways in which people might write it."""

import csv
import io
from decimal import Decimal
from itertools import groupby, zip_longest

import numpy as np
from openpyxl import Workbook

from fluidfit.core.shipped import DATASETS

CLEAN = DATASETS / "outcalt-2011" / "methyl-oleate.csv"
# Read with the standard library alone, so that no expected value passes through the reader.
POINTS = [row[1:4] for row in csv.reader(CLEAN.read_text().splitlines()) if row[0] == "methyl oleate"]
ISOTHERMS = {T: [row[1:] for row in rows] for T, rows in groupby(POINTS, lambda row: row[0])}
HEADER = ["T/K", "p/MPa", "rho/(kg/m3)"]
# A grid has one pressure a row, and hers differ by up to 0.04 MPa between isotherms: so it has gaps.
PRESSURES = sorted({p for _, p, _ in POINTS}, key=float)
DENSITY = {(T, p): rho for T, p, rho in POINTS}


def assert_is_outcalt(found, rtol=1e-12):
    (dataset,) = found.datasets
    table = dataset.table
    assert dataset.property == "density"
    ours = np.array(sorted(zip(table["T"].round(6), table["p"], table["density"], strict=True)))
    np.testing.assert_allclose(ours, np.array(sorted(np.array(POINTS, float).tolist())) * [1, 1e6, 1], rtol=rtol)


def long_table():
    return [HEADER, *POINTS]


def reordered():
    return [[row[2], row[0], row[1]] for row in long_table()]


def units_below():
    return [["Temperature", "Pressure", "Density"], ["K", "MPa", "kg/m3"], *POINTS]


def other_units():
    rows = [
        [str(Decimal(T) - Decimal("273.15")), str(Decimal(p) * 10), str(Decimal(rho) / 1000)] for T, p, rho in POINTS
    ]
    return [["t (°C)", "p [bar]", "Density (g/cm3)"], *rows]


def temperature_once():
    return [HEADER, *([T if i == 0 else "", *row] for T, rows in ISOTHERMS.items() for i, row in enumerate(rows))]


def temperature_lines():
    return [HEADER[1:], *(row for T, rows in ISOTHERMS.items() for row in [[f"T = {T} K"], *rows])]


def a_table_for_each_isotherm():
    return [row for T, rows in ISOTHERMS.items() for row in [[f"T = {T} K"], HEADER[1:], *rows, []]]


def _beside(temperatures):
    labels = [cell for T in temperatures for cell in (f"T = {T} K", "")]
    lines = zip_longest(*(ISOTHERMS[T] for T in temperatures), fillvalue=["", ""])
    return labels, [[cell for pair in line for cell in pair] for line in lines]


def side_by_side():
    labels, rows = _beside(list(ISOTHERMS))
    return [labels, HEADER[1:] * len(ISOTHERMS), *rows]


def side_by_side_in_bands():
    bands = [_beside(list(ISOTHERMS)[i : i + 4]) for i in (0, 4, 8)]
    return [HEADER[1:] * 4, *(row for labels, rows in bands for row in [labels, *rows])]


def _grid_rows():
    return [[p, *(DENSITY.get((T, p), "-") for T in ISOTHERMS)] for p in PRESSURES]


def grid():
    return [["Density (kg/m3)"], ["p/MPa", *(f"{T} K" for T in ISOTHERMS)], *_grid_rows()]


def grid_of_bare_numbers():
    return [["rho/(kg/m3)"], ["p/MPa \\ T/K", *ISOTHERMS], *_grid_rows()]


def grid_of_isobars():
    rows = [[T, *(DENSITY.get((T, p), "-") for p in PRESSURES)] for T in ISOTHERMS]
    return [["T/K", *(f"rho/(kg/m3) at {p} MPa" for p in PRESSURES)], *rows]


LAYOUTS = [
    long_table,
    reordered,
    units_below,
    other_units,
    temperature_once,
    temperature_lines,
    a_table_for_each_isotherm,
    side_by_side,
    side_by_side_in_bands,
    grid,
    grid_of_bare_numbers,
    grid_of_isobars,
]


def is_numeral(cell):
    return cell.replace(".", "", 1).lstrip("-").isdigit()


def delimited(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def aligned(rows, justify=str.ljust):
    widths = [max(map(len, column)) for column in zip_longest(*(r for r in rows if len(r) > 1), fillvalue="")]
    lines = [row[0] if len(row) == 1 else "  ".join(map(justify, row, widths)).rstrip() for row in rows]
    return "\n".join(lines) + "\n"


def workbook(rows, top=0, left=0, as_text=False):
    book = Workbook()
    book.active.title = "Notes"
    book.active["A1"] = "Vibrating-tube densimeter"
    sheet = book.create_sheet("Results")
    for r, row in enumerate(rows, top + 1):
        for c, cell in enumerate(row, left + 1):
            sheet.cell(r, c, float(cell) if is_numeral(cell) and not as_text else cell or None)
    return book


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
