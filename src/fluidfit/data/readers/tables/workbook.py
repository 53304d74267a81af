"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.data import limits
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.sheet import COMMENT, UNCALCULATED, Log, Row, Sheet

_LAST_ROW = 1_048_576  # of any sheet in Excel


def read_workbook(content: bytes, file: str, log: Log) -> list[Sheet]:
    try:
        _check_archive(content, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would drop on saving
            sheets = _sheets(content, file, log)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in openpyxl, in any way
        raise InputError(
            f"{file}: the workbook is damaged or incomplete ({type(error).__name__}). "
            "Open it in Excel or LibreOffice, and save it again as .xlsx."
        ) from error
    log.remarks.append("A workbook.")
    return sheets


def _check_archive(content: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that is declared.
        limits.check_bytes(file, sum(part.file_size for part in archive.infolist()), ", also once it is unpacked")
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(f"{file} is not an .xlsx workbook. Use File > Save As to save it as .xlsx or as CSV.")
        for name in archive.namelist():
            with archive.open(name) as part:
                if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in part.read(100_000).replace(b"\0", b""):
                    raise InputError(f"{file}: it declares XML entities, as no spreadsheet does. Save it again.")


def _sheets(content: bytes, file: str, log: Log) -> list[Sheet]:
    from openpyxl import load_workbook

    def opened(data_only: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    sheets, saved_values = [], None
    count = size = 0
    for worksheet in opened(data_only=False).worksheets:
        if worksheet.sheet_state != "visible":
            log.unused.append(Skipped(f"{file}, sheet {worksheet.title}", "a hidden sheet"))
            continue
        rows, struck = {}, set()
        worksheet.reset_dimensions()  # some programs store a wrong size
        for number, cells in enumerate(worksheet.iter_rows(), 1):
            texts = [UNCALCULATED if cell.data_type == "f" else _text(cell) for cell in cells]
            size += len(texts)
            if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
                struck.add(number)
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                rows[number] = texts
            limits.check_shape(file, count + len(rows) if number <= _LAST_ROW else number, len(texts), size)
        count += len(rows)
        if marked := sorted((struck | _hidden_rows(worksheet)) & rows.keys()):
            listed = ", ".join(map(str, marked[:10])) + ", ..." * (len(marked) > 10)
            log.warn(
                "hidden-rows",
                f"{file}, sheet {worksheet.title}: rows that are hidden or struck through are read like any other "
                f"({listed}). To leave a row out, start it with #, or exclude it in a study.",
            )
        if any(UNCALCULATED in texts for texts in rows.values()):
            saved_values = saved_values or opened(data_only=True)
            _put_saved_values(rows, saved_values[worksheet.title])
        sheets.append(Sheet(file, [_row(n, texts) for n, texts in rows.items() if any(texts)], worksheet.title))
    return sheets


def _hidden_rows(worksheet: Any) -> set[int]:
    with worksheet._get_source() as source:  # openpyxl keeps no row's attributes when it only reads
        tags = re.findall(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"[^<>]*>', source.read())
    return {int(number) for tag in tags for number in re.findall(rb' r="(\d+)"', tag)}


def _put_saved_values(rows: dict[int, list[str]], worksheet: Any) -> None:
    worksheet.reset_dimensions()
    for number, cells in enumerate(worksheet.iter_rows(), 1):
        texts = rows.get(number, [])
        for column, cell in enumerate(cells[: len(texts)]):
            # A formula whose result is "" has no value either, but it has a type.
            if texts[column] == UNCALCULATED and (cell.value is not None or cell.data_type == "str"):
                texts[column] = _text(cell)


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if cell.data_type == "n" and cell.has_style and cell.number_format.endswith(("0%", "0 %")):
        return f"{100 * cell.value:.15g}%"  # as it is shown: 0.1% is stored as 0.001
    return str(cell.value).replace("\0", "").strip()


def _row(number: int, texts: list[str]) -> Row:
    first = next(column for column, text in enumerate(texts) if text)
    if comment := COMMENT.match(texts[first]):
        texts[first] = texts[first][comment.end() :].strip()
    return Row(number, texts, bool(comment))
