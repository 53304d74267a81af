"""Finding the fluid of each row of a table."""

import re
from collections.abc import Callable
from itertools import combinations

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notices
from fluidfit.data.readers.tables.conditions import STATES
from fluidfit.data.readers.tables.series import TEXT_COLUMN, ColumnValues
from fluidfit.data.readers.tables.sheet import Log, quoted
from fluidfit.data.table import Table
from fluidfit.features import INSTRUMENTS
from fluidfit.properties.units import plain

# A heading such as "run 2", which distinguishes parts of one series of measurements and names no fluid.
_GENERIC = re.compile(
    r"(?i)[\W\d_]*((sheet|tabelle|feuil|hoja|foglio|blad|table|data|set|run|series|day|part|page|trial|test|repeat"
    r"|replicate|rep|isotherm|isobar|cont|continued|first|second|third|up|down|new|block|K|C|F|MPa|bar|T|p)"
    r"(?![a-z])[\W\d_]*)*"
)
# Columns of text that often vary within the measurements of one fluid. One that is named after an instrument says
# which of several was used.
_NOT_A_FLUID_COLUMN = re.compile(
    r"(?i)operator|date|time|note|comment|remark|method|instrument|source|author|ref|flag|run|" + "|".join(INSTRUMENTS)
)
_MAX_PARTS = 30  # at most so many parts are compared with each other


def mapped(labels: Array, function: Callable[[str], str]) -> Array:
    """Apply the function to each label. It is called only once for each distinct label."""
    meaning = {label: function(label) for label in dict.fromkeys(labels)}
    return np.array([meaning[label] for label in labels], dtype=object)


def fluids_of(table: Table, series: list[ColumnValues], notices: Notices, log: Log) -> Array:
    """Return the fluid of each row, from its column or else from the text above its part of the file."""
    if any(table.label("fluid")):
        return _one_spelling(table.label("fluid"))
    file, samples = series[0].region.sheet.file, table.label("sample")
    # If no sample name is repeated, the names number the readings and are not fluids.
    if all(samples) and len(set(samples)) < len(samples) and not all(map(_GENERIC.fullmatch, set(samples))):
        return _one_spelling(samples)
    regions = list(dict.fromkeys(each.region for each in series))
    for key in ("caption", "section", "sheet", "title"):
        names = mapped(table.label(key), _fluid_in)
        distinct = list(dict.fromkeys(names))
        if all(distinct) and len(distinct) > 1 and (key == "caption" or _overlap(table, names)):
            message = f"{file}: the headings {', '.join(map(quoted, distinct[:6]))} are taken as the names of fluids."
            notices.warn("assumed-fluid", f"{message} If they are one fluid, add a column 'fluid'.")
            captions = set(table.label(key))
            log.used.update(r.sheet.place(row.number) for r in regions for row in r.remarks if row.text in captions)
            return names
    _warn_if_several_fluids(table, series, notices)
    return table.label("fluid")


def _warn_if_several_fluids(table: Table, series: list[ColumnValues], notices: Notices) -> None:
    """Warn if rows that are taken as one fluid show a sign of being several."""
    sheets = table.label("sheet")
    has_several_sheets = len(set(sheets)) > 1
    sign = _sign_of_several_fluids(table, series)
    is_about_sheets = not sign and has_several_sheets and (any(map(_fluid_in, set(sheets))) or _overlap(table, sheets))
    if is_about_sheets:
        sign = f"{series[0].region.sheet.file} has tables on several sheets"
    if not sign:
        return
    advice = "add a column 'fluid'"
    if has_several_sheets:
        advice += ", or pick a sheet with --fluid NAME"
    message = f"{sign}, and all the rows are taken as one fluid. If they are not, {advice}."
    notices.warn("pooled-tables", message, is_about_sheets=is_about_sheets)


def _sign_of_several_fluids(table: Table, series: list[ColumnValues]) -> str:
    """Describe the text between the rows, or in a column, that suggests several fluids. Return "" if there is none."""
    file = series[0].region.sheet.file
    for region in dict.fromkeys(each.region for each in series):
        for row in region.interruptions:
            if _fluid_in(row.text):
                return f"{region.sheet.place(row.number)}: text interrupts the table"
    for key, cells in table.labels.items():
        heading = series[0].headings.get(key, key) if key == "sample" else key.removeprefix(TEXT_COLUMN)
        is_text = key == "sample" or (key.startswith(TEXT_COLUMN) and not _NOT_A_FLUID_COLUMN.search(heading))
        if is_text and all(cells) and not all(map(_GENERIC.fullmatch, set(cells))) and _overlap(table, cells):
            return f"{file}: the column {quoted(heading)} differs between rows at the same states"
    return ""


def _one_spelling(names: Array) -> Array:
    """Give names that differ only in case one spelling. If only one fluid is named, give every row that name."""
    first = {plain(name).casefold(): name for name in reversed(dict.fromkeys(names)) if name}
    only = next(iter(first.values())) if len(first) == 1 else ""
    return mapped(names, lambda name: first.get(plain(name).casefold(), only))


def _fluid_in(caption: str) -> str:
    """Return the part of a caption that may name a fluid, or "" if there is none."""
    text = re.sub(r"(?i)^(table|tab\.) ?\w{1,3}\b\W*|^sample ?[:=] ?|\W*\(cont\w*\.?\)", "", caption[:200])
    return "" if _GENERIC.fullmatch(text) else text.rpartition(" of ")[2].strip(" .:")


def _overlap(table: Table, parts: Array) -> bool:
    """Tell whether two of the parts cover the same states.

    Parts of one series of measurements rarely do, and the measurements of two fluids nearly always do.
    """
    states = [table[name] for name in STATES if name in table]
    masks = [parts == name for name in list(dict.fromkeys(parts))[:_MAX_PARTS]]
    spans = [[(np.fmin.reduce(x[mask]), np.fmax.reduce(x[mask])) for x in states] for mask in masks]
    return bool(states) and any(all(map(_ranges_overlap, *pair)) for pair in combinations(spans, 2))


def _ranges_overlap(first: tuple[float, float], second: tuple[float, float]) -> bool:
    common = min(first[1], second[1]) - max(first[0], second[0])
    return common > 0.02 * max(first[1], second[1]) or np.allclose(first, second, rtol=2e-3)
