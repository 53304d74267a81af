"""The starter folder: a workbook of real measurements for the user to replace, and a study that fits it."""

import io
from importlib.resources import files
from pathlib import Path

from fluidfit.core.errors import InputError
from fluidfit.core.files import write_file
from fluidfit.core.shipped import DATASETS
from fluidfit.workflows.reading import read

_HELP = (
    "Replace the example on the sheet 'measurements' with your own.",
    "Each heading gives a quantity and its unit. Use the units that you have: t/°C, p/bar, p/psig, rho/(g/cm3).",
    "For viscosity, use the heading eta/(mPa s). For thermal conductivity, use lambda/(W/(m K)).",
    "With no column of pressures, ambient pressure is assumed.",
    "u(rho) is a standard uncertainty, U(rho) an expanded one, and ur(rho)/% a relative one. All are optional.",
    "A row with an empty cell is skipped and reported. A row that starts with # is a comment.",
    "A row '# citation: ...' above the headings gives the source that reports cite.",
    "To see how the workbook is read: fluidfit show measurements.xlsx",
)


def write_starter(folder: Path) -> tuple[Path, Path]:
    """Write the workbook and the study, and return their paths. An existing file is never replaced."""
    workbook, study = folder / "measurements.xlsx", folder / "study.toml"
    if folder.is_file():
        raise InputError(f"{folder} is a file, not a folder. Choose another name.")
    for path in (workbook, study):
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is. Choose another folder.")
    try:
        write_file(workbook, _workbook())
        write_file(study, files("fluidfit.workflows").joinpath("starter.toml").read_bytes())
    except InputError as error:
        raise InputError(f"{folder}: cannot be written. Choose another folder.") from error
    return workbook, study


def _workbook() -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    example = read(DATASETS / "outcalt-2011" / "methyl-oleate.csv")
    table = example.datasets[0].table
    book = Workbook()
    sheet = book.active
    sheet.title = "measurements"
    sheet.append(["fluid", "T/K", "p/MPa", "rho/(kg/m3)", "U(rho) (k = 2)", "note"])
    columns = (table["T"], (table["p"] / 1e6).round(6), table["density"], 2 * table.u["density"])
    for row in zip(table.label("fluid"), *columns, strict=True):
        # The citation stands in each row, so that it disappears when the user replaces the row.
        sheet.append([*row, f"example from {example.origin.citation}"])
    for cell in sheet[1]:
        cell.font, cell.alignment = Font(bold=True), Alignment(horizontal="right" if 1 < cell.column < 6 else "left")
        sheet.column_dimensions[cell.column_letter].width = 17
    sheet.freeze_panes = "A2"
    notes = book.create_sheet("how to fill it in")
    for line in _HELP:
        notes.append([line])
    notes.column_dimensions["A"].width = 110
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
