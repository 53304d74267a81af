"""Reading a budget from a workbook.

The sheet starts with rows of settings. Below them is a table with a header, and one row for each component.
"""

import re
from pathlib import Path
from typing import Any

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import checked
from fluidfit.data.readers.inputs import load
from fluidfit.data.readers.xlsx import ERROR, FORMULA, Workbook, has_saved_result, open_workbook
from fluidfit.uncertainty.layout import BudgetFile, ComponentEntry, errors_at

Row = dict[int, Any]  # the cells that are not empty, by column

_INPUT_KEYS = ("value", "unit", "full_scale", "sensitivity")
_COLUMNS = ("input", "component", *_INPUT_KEYS, *(key for key in ComponentEntry.model_fields if key != "name"), "note")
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
# The settings that take several cells, and the key of each cell in order.
_SETTING_CELLS = {"claimed": ("U", "k"), "bias": ("name", "value")}


def read_sheet(path: Path) -> tuple[dict[str, Any], dict[tuple[str, int], str]]:
    """Return the content that a TOML file of this budget would have, and the place of each input and component."""
    title, rows, header_row = _find_table(path)
    content: dict[str, Any] = {"inputs": {}}
    places: dict[tuple[str, int], str] = {}
    header: Row = {}
    name = ""
    for number, row in rows.items():
        place = f"sheet {title}, row {number}"
        with errors_at(f"{path}: {place}"):
            if number < header_row:
                _add_setting(content, list(row.values()))
            elif number == header_row:
                header = _header(row)
            elif cells := _cells_by_key(header, row):
                name = str(cells.pop("input", name))
                count = _add_component(content["inputs"], name, cells)
                for key in ((name, 0), (name, count)):
                    places.setdefault(key, f"{place} (input {name!r})")
    return content, places


def _find_table(path: Path) -> tuple[str, dict[int, Row], int]:
    """Return the title of the sheet that holds the budget, its rows by number, and the number of its header row."""
    content, _ = load(path)
    tables = []
    with open_workbook(content, str(path)) as workbook:
        for title in filter(workbook.is_visible, workbook.titles):
            rows, failed_formulas = _read_cells(workbook, title)
            header_rows = [number for number, row in rows.items() if "input" in map(_key, row.values())]
            if header_rows:
                tables.append((title, rows, header_rows[0], failed_formulas))
    if len(tables) != 1:
        titles = ", ".join(title for title, *_ in tables)
        cause = f"the sheets {titles} each have" if tables else "no sheet has"
        raise InputError(
            f"{path}: {cause} a column with the heading 'input'. Give one budget, with one row for each component."
        )
    title, rows, header_row, failed_formulas = tables[0]
    if failed_formulas:
        raise InputError(
            f"{path}: sheet {title}, cell {failed_formulas[0]} holds a formula with no value. "
            "Open the workbook in a spreadsheet program, correct or recalculate the formula, and save it."
        )
    return title, rows, header_row


def _read_cells(workbook: Workbook, title: str) -> tuple[dict[int, Row], list[str]]:
    """Return a sheet's rows by number, and the names of the cells that hold an error or a formula with no result."""
    rows: dict[int, Row] = {}
    failed_formulas = []
    for cell in _visible_cells(workbook, title):
        if cell.data_type in (ERROR, FORMULA):
            failed_formulas.append(cell.coordinate)
        elif (value := _shown_value(cell)) not in (None, "", "-", "–"):
            rows.setdefault(cell.row, {})[cell.column] = value
    return rows, failed_formulas


def _visible_cells(workbook: Workbook, title: str) -> list[Any]:
    """Return the filled cells, row by row. A formula is replaced by its saved result, if it has one."""
    merged_ranges = workbook.merged_ranges(title)
    rows = {}
    for number, cells in workbook.rows(title):
        merged_here = [merged for merged in merged_ranges if merged.min_row <= number <= merged.max_row]
        filled = [cell for cell in cells if cell.value is not None]
        rows[number] = [cell for cell in filled if not any(_is_covered(cell, merged) for merged in merged_here)]
    with_formulas = {number for number, row in rows.items() if any(cell.data_type == FORMULA for cell in row)}
    for number, results in workbook.calculated_rows(title, with_formulas):
        for index, cell in enumerate(rows[number]):
            result = results[cell.column - 1]
            if cell.data_type == FORMULA and has_saved_result(result):
                rows[number][index] = result
    return [cell for row in rows.values() for cell in row]


def _is_covered(cell: Any, merged: Any) -> bool:
    """Tell whether a merged range in the cell's row hides it. The range shows only its first cell."""
    is_first = (cell.row, cell.column) == (merged.min_row, merged.min_col)
    return bool(merged.min_col <= cell.column <= merged.max_col and not is_first)


def _shown_value(cell: Any) -> Any:
    if isinstance(cell.value, str):
        return cell.value.strip()
    if isinstance(cell.value, int | float) and re.search(r"[0#?] ?%", cell.number_format):
        return f"{100 * cell.value:.15g} %"  # a cell that shows 0.1 % stores 0.001
    return cell.value


def _key(cell: Any) -> str:
    """Return the key that a heading or a setting stands for. Case is ignored, except between u and U."""
    text = re.sub(r"[\s-]+", "_", str(cell).strip().removesuffix(":"))
    return text if text == "U" else _SPELLINGS.get(text.lower(), text.lower())


def _add_setting(content: dict[str, Any], cells: list[Any]) -> None:
    key, values = _key(cells[0]), cells[1:]
    if not values:  # a heading, or a setting that is left blank
        return
    if key not in _SETTINGS:
        raise InputError(f"unknown setting {cells[0]!r}. {suggest(key, _SETTINGS)}")
    if key == "correlated":
        content.setdefault(key, []).append({"between": values[:-1], "r": values[-1]})
        return
    names = _SETTING_CELLS.get(key, ("value",))
    if key != "simultaneous" and len(values) != len(names):
        raise InputError(f"{key} takes {' and '.join(names)} in the cells to its right, and nothing else.")
    if key == "bias":
        content.setdefault("biases", []).append(dict(zip(names, values, strict=True)))
    elif key in content:
        raise InputError(f"{key} is given twice. Keep only one of the rows.")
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
            raise InputError(f"two columns have the heading {key!r}. Keep only one of them.")
    return header


def _cells_by_key(header: Row, row: Row) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    last_column = max(header)
    for column, cell in row.items():
        key = header.get(column)
        # If the readings are in the last column, they may continue in the cells to its right.
        if key == "readings" or (column > last_column and header[last_column] == "readings"):
            cells.setdefault("readings", []).extend(_readings(str(cell)))
        elif key is None:
            raise InputError(
                f"{cell!r:.40} stands in a column with no header. Give the column the heading 'note', or remove it."
            )
        elif key != "note":
            cells[key] = cell
    return cells


def _readings(text: str) -> list[float]:
    """Read the numbers in one cell. A comma is taken as a decimal comma only if semicolons separate the numbers."""
    with_points = text.replace(",", ".") if ";" in text else text
    words = re.split(r",?\s+|\s*;\s*", with_points.strip("; "))
    try:
        return [float(word) for word in words]
    except ValueError:
        raise InputError(f"the readings {text!r:.60} are not bare numbers. Separate them with semicolons.") from None


def _add_component(inputs: dict[str, Any], name: str, cells: dict[str, Any]) -> int:
    """Add a row to its input, and return how many components that input now has."""
    if not name:
        raise InputError("the first row must name its input.")
    entry = inputs.setdefault(name, {"components": []})
    for key in [key for key in _INPUT_KEYS if key in cells]:
        if entry.setdefault(key, str(cells[key])) != str(cells.pop(key)):
            raise InputError(f"{name} already has another {key}, in a row above. Give it once.")
    if "distribution" in cells:
        cells["distribution"] = _key(cells["distribution"])
    if "type" in cells:
        cells["type"] = str(cells["type"]).upper()
    if cells.get("dof") == "∞":
        del cells["dof"]
    if "component" in cells:
        cells["name"] = str(cells.pop("component"))
    if cells:
        checked(ComponentEntry, cells)  # checked here, so that an error names the row
        entry["components"].append(cells)
    return len(entry["components"])
