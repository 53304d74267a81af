"""A budget in a workbook: rows of settings, then a header that begins the table, with one row a component."""

import re
import warnings
from pathlib import Path
from typing import Any

import openpyxl

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import checked
from fluidfit.uncertainty.layout import BudgetFile, ComponentEntry, at

Row = dict[int, Any]  # the cells that are not empty, by column

_OF_INPUT = ("value", "unit", "full_scale", "sensitivity")
_COLUMNS = ("input", "component", *_OF_INPUT, *(key for key in ComponentEntry.model_fields if key != "name"), "note")
_SETTINGS = (*(key for key in BudgetFile.model_fields if key not in ("inputs", "biases")), "bias")
_NOTE = re.compile("(note|remark|comment|description|source)s?")
_SPELLINGS = {
    **dict.fromkeys(("quantity", "input_quantity", "source_of_uncertainty"), "input"),
    "standard_uncertainty": "u",
    "expanded_uncertainty": "U",
    "coverage_factor": "k",
    "sensitivity_coefficient": "sensitivity",
    "degrees_of_freedom": "dof",
    "gaussian": "normal",
    "uniform": "rectangular",
    "u_shaped": "arcsine",
}
# Settings with several cells, which are these keys in order.
_CELLS = {"claimed": ("U", "k"), "bias": ("name", "value")}


def read_sheet(path: Path) -> tuple[dict[str, Any], dict[tuple[str, int], str]]:
    """What a TOML file would hold, and the row of each input and component, for messages."""
    title, rows, start = _find_table(path)
    content: dict[str, Any] = {"inputs": {}}
    places: dict[tuple[str, int], str] = {}
    header: Row = {}
    name = ""
    for number, row in rows.items():
        place = f"sheet {title}, row {number}"
        with at(f"{path}: {place}"):
            if number < start:
                _setting(content, list(row.values()))
            elif number == start:
                header = _header(row)
            elif cells := _cells(header, row):
                name = str(cells.pop("input", name))
                count = _component(content["inputs"], name, cells)
                for key in ((name, 0), (name, count)):
                    places.setdefault(key, f"{place} (input {name!r})")
    return content, places


def _find_table(path: Path) -> tuple[str, dict[int, Row], int]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book, formulas = (openpyxl.load_workbook(path, data_only=only) for only in (True, False))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}). Check the path.") from error
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path} is not a readable workbook ({error}). Save it again as .xlsx.") from error
    found = [
        (sheet, cell.row)
        for sheet in book.worksheets
        for cell in sheet._cells.values()
        if _key(cell.value) == "input" and sheet.sheet_state == "visible"
    ]
    if len(titles := list(dict.fromkeys(sheet.title for sheet, _ in found))) != 1:
        cause = f"the sheets {', '.join(titles)} each have" if titles else "no sheet has"
        raise InputError(f"{path}: {cause} a column headed 'input'. Give one budget, with one row a component.")
    sheet, start = found[0]
    rows: dict[int, Row] = {}
    # Only the cells that exist: iter_rows would make every one up to the last that has a format.
    for (number, column), written in sorted(formulas[sheet.title]._cells.items()):
        cell = sheet.cell(number, column)
        if cell.data_type == "e" or (written.data_type == "f" and cell.value is None and cell.data_type != "str"):
            raise InputError(
                f"{path}: sheet {sheet.title}, cell {cell.coordinate} holds a formula with no value. "
                "Open the workbook in a spreadsheet program, mend or recalculate it, and save it."
            )
        value = cell.value.strip() if isinstance(cell.value, str) else cell.value
        if isinstance(value, int | float) and re.search(r"[0#?] ?%", cell.number_format):
            value = f"{100 * value:.15g} %"  # the cell shows 0.1 % and stores 0.001
        if value not in (None, "", "-", "–"):
            rows.setdefault(number, {})[column] = value
    return sheet.title, rows, start


def _key(cell: Any) -> str:
    """Case matters only between u and U."""
    text = re.sub(r"[\s-]+", "_", str(cell).strip().removesuffix(":"))
    return text if text == "U" else _SPELLINGS.get(text.lower(), text.lower())


def _setting(content: dict[str, Any], cells: list[Any]) -> None:
    key, values = _key(cells[0]), cells[1:]
    if not values:  # a heading, or a setting that is left blank
        return
    if key not in _SETTINGS:
        raise InputError(f"unknown setting {cells[0]!r}. {suggest(key, _SETTINGS)}")
    if key == "correlated":
        content.setdefault(key, []).append({"between": values[:-1], "r": values[-1]})
        return
    names = _CELLS.get(key, ("value",))
    if key != "simultaneous" and len(values) != len(names):
        raise InputError(f"{key} takes {' and '.join(names)} in the cells to its right, and nothing else.")
    if key == "bias":
        content.setdefault("biases", []).append(dict(zip(names, values, strict=True)))
    elif key in content:
        raise InputError(f"{key} is given twice. Keep one.")
    elif key == "claimed":
        content[key] = dict(zip(names, values, strict=True))
    elif key == "simultaneous":
        content[key] = re.findall(r"[^\s,;]+", " ".join(map(str, values)))
    else:
        content[key] = str(values[0])


def _header(row: Row) -> Row:
    header = {column: "note" if _NOTE.fullmatch(_key(cell)) else _key(cell) for column, cell in row.items()}
    for column, key in header.items():
        if key not in _COLUMNS:
            raise InputError(f"unknown column {row[column]!r}. {suggest(key, _COLUMNS)}")
        if key != "note" and list(header.values()).count(key) > 1:
            raise InputError(f"two columns are headed {key!r}. Keep one.")
    return header


def _cells(header: Row, row: Row) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for column, cell in row.items():
        key = header.get(column)
        if key == "readings" or (key is None and column > max(header) and header[max(header)] == "readings"):
            cells.setdefault("readings", []).extend(_readings(str(cell)))
        elif key is None:
            raise InputError(f"{cell!r:.40} stands in a column with no header. Head it 'note', or remove it.")
        elif key != "note":
            cells[key] = cell
    return cells


def _readings(text: str) -> list[float]:
    """Only between semicolons is a comma surely a decimal one."""
    words = re.split(r",?\s+|\s*;\s*", (text.replace(",", ".") if ";" in text else text).strip("; "))
    try:
        return [float(word) for word in words]
    except ValueError:
        raise InputError(f"the readings {text!r:.60} are not bare numbers. Separate them with semicolons.") from None


def _component(inputs: dict[str, Any], name: str, cells: dict[str, Any]) -> int:
    """Add a row to its input, and return the count of that input's components."""
    if not name:
        raise InputError("the first row must name its input.")
    entry = inputs.setdefault(name, {"components": []})
    for key in [key for key in _OF_INPUT if key in cells]:
        if entry.setdefault(key, str(cells[key])) != str(cells.pop(key)):
            raise InputError(f"{name} already has another {key}, in a row above. Give it once.")
    for key, spelt in (("distribution", _key), ("type", str.upper)):
        if key in cells:
            cells[key] = spelt(str(cells[key]))
    if cells.get("dof") == "∞":
        del cells["dof"]
    if "component" in cells:
        cells["name"] = str(cells.pop("component"))
    if cells:
        checked(ComponentEntry, cells)
        entry["components"].append(cells)
    return len(entry["components"])
