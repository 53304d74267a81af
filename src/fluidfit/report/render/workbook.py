"""Sheets as an Excel workbook, in which text is stored as text and never as a formula."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

# Every digit that a spreadsheet can show. Coefficients have this format, since people copy them.
ALL_DIGITS = "0.00000000000000E+00"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_DATE = datetime.datetime(1980, 1, 1)  # so that the same result gives the same bytes


class Live(str):
    """A formula of our own making, which the spreadsheet is to calculate."""


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[int, str]  # Excel's number formats, by the index of the column


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    book = Workbook(write_only=True)
    for sheet in sheets:
        _add(book, sheet)
    book.properties.creator = "fluidfit"
    book.properties.created = book.properties.modified = _NO_DATE
    # The workbook is a zip file. It is packed a second time, without the time of writing in it.
    draft, content = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(content, "w") as archive:
        for name in parts.namelist():
            archive.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _add(book: Workbook, sheet: Sheet) -> None:
    page = book.create_sheet(sheet.name)
    page.freeze_panes = "A2"
    for index, title in enumerate(sheet.header):
        cells = [row[index] for row in sheet.rows[:200] if index < len(row)]
        widths = [len(cell) if type(cell) is str else 8 if isinstance(cell, int) else 14 for cell in cells]
        page.column_dimensions[get_column_letter(index + 1)].width = min(max([len(title), *widths]) + 3, 110)
    header = [_text(page, title) for title in sheet.header]
    for cell in header:
        cell.font, cell.border = Font(name="Calibri", size=11, bold=True), Border(bottom=Side(style="thin"))
    page.append(header)
    for row in sheet.rows:
        page.append([_cell(page, item, sheet.formats.get(index)) for index, item in enumerate(row)])


def _cell(page: Any, item: Any, number_format: str | None) -> Any:
    if item is None or item == "" or (isinstance(item, float) and not math.isfinite(item)):
        return None
    if isinstance(item, str) and not isinstance(item, Live):
        return _text(page, item)
    cell = WriteOnlyCell(page, str(item) if isinstance(item, Live) else item)
    if isinstance(item, float):  # openpyxl would keep only sixteen digits
        cell.value = repr(float(item))
        cell.data_type = "n"
    if number_format:
        cell.number_format = number_format
    return cell


def _text(page: Any, text: str) -> Any:
    cell = WriteOnlyCell(page, _NOT_IN_XML.sub(" ", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # stays text when the cell is edited, too
    return cell
