"""Finding the refractive index in a table.

Other properties are known by a name together with a unit. This one has no unit, and its symbols have other meanings:
n is often a count, and RI a retention index. So the numbers in the column must confirm what its heading suggests.
"""

import re
from dataclasses import replace

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import span
from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.tables.conditions import Condition, Statement, split_conditions
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.headings import cleaned_heading
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.uncertainty_headings import bare_uncertainty
from fluidfit.data.readers.tables.vocabulary import REFRACTIVE_INDEX, Vocabulary, is_for_measurements, is_neutral
from fluidfit.data.readers.tables.words import REPEAT_WORD, is_substance, words_of

_NAME = re.compile(r"(?i)refr(?:active|action|\.)?[ _.]?ind(?:ex|ices|exes)|ind(?:ex|ices)[ _]of[ _]refraction")
# The temperature is a superscript, which plain text puts before or after the D: n_D^20, nD20, n20/D, nD(25).
_DEGREES = r"\d{2,3}(?:\.\d+)?"
_SYMBOL = re.compile(
    rf"(?<![^\W_])(?:[nN]\^?(?P<before>{_DEGREES})[_/ ]?D"
    rf"|(?:n[_ ]?[Dd]|N[_ ]?D|n\(D\))(?:[_ ]?\^?\(?(?P<after>{_DEGREES})\)?)?"
    r"|R\.?I\.?|ri|(?P<bare>n))(?![^\W_])"
)
_D_LINE = re.compile(r"(?i)(?:λ ?= ?)?589(?:\.\d+)? ?nm|\b(?:sodium|Na)\b(?:[ -]D\b)?(?:[ -]line)?|\bD[ -]line")
_NO_UNIT = re.compile(r"(?i)/ ?[1-]$|[(\[] ?[1-] ?[)\]]|(?<!\S)[-–—](?!\S)|\b(?:RIU|dimensionless|unitless)\b")
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_WAVELENGTH = re.compile(r"(?i)wave.?length|[/(\[ _] ?nm\b")


def with_refractive_index(region: Region, vocabulary: Vocabulary) -> Region:
    """Return the table with its columns of the refractive index marked.

    A reading that does not look for this property keeps them as plain numbers, under the names that they had.
    """
    if not is_for_measurements(vocabulary):
        return region
    columns: list[Column] = []
    statements = list(region.statements)
    is_looked_for, is_in_grid = REFRACTIVE_INDEX in vocabulary, False
    for column in region.header.columns:
        heading, left = column.heading, columns[-1].heading if columns else None
        found = None if heading.expected or heading.uncertainty else _as_refractive_index(column, region)
        # One heading may stand over all the columns of a grid.
        is_in_grid = not heading.text and (found is not None or (is_in_grid and not column.caption))
        if found and not is_looked_for:
            column = replace(column, heading=replace(heading, other_property=REFRACTIVE_INDEX.name))
        elif found:
            if in_symbol := found.conditions[len(column.conditions) :]:
                names = next(row for row in region.header.rows if row.number == region.header.number)
                statements.insert(0, Statement(0, names, {column.index: in_symbol}))
            column = found
        elif is_looked_for and left and left.expected == REFRACTIVE_INDEX and left.is_value:
            if is_in_grid:
                column = replace(column, heading=left)
            elif uncertainty := bare_uncertainty(heading):
                column = replace(column, heading=replace(uncertainty, name=left.name, expected=left.expected))
        columns.append(column)
    return replace(region, header=replace(region.header, columns=tuple(columns)), statements=statements)


def _as_refractive_index(column: Column, region: Region) -> Column | None:
    """Return the column as one of the refractive index, if every word above it is understood and its numbers agree."""
    cells = (split_conditions(row.cell(column.index))[1] for row in region.header.rows)
    text = cleaned_heading(" ".join(filter(None, cells))[:120])
    has_name, symbol = bool(_NAME.search(text)), _SYMBOL.search(text)
    if not (has_name or (symbol and _has_suitable_numbers(column, region, is_bare=bool(symbol["bare"])))):
        return None
    rest = _NO_UNIT.sub(" ", _D_LINE.sub(" ", _SYMBOL.sub(" ", _NAME.sub(" ", text))))
    if re.search(r"[^\w\s.,:()\[\]-]", rest):  # a formula of it, such as nD^2 or n/mol
        return None
    words = [word for word in words_of(rest) if not is_neutral(word, REFRACTIVE_INDEX)]
    is_repeat = any(map(REPEAT_WORD.fullmatch, words)) and all(w.isdigit() or REPEAT_WORD.fullmatch(w) for w in words)
    if words and not (is_repeat or is_substance(words, rest)):
        return None
    qualifier = " ".join(words)
    heading = Heading(column.heading.text or text, REFRACTIVE_INDEX.name, REFRACTIVE_INDEX, "1", qualifier=qualifier)
    column = replace(column, heading=heading, caption=qualifier)
    if degrees := next(filter(None, (each["before"] or each["after"] for each in _SYMBOL.finditer(text))), None):
        temperature = Condition("T", degrees, "°C" if float(degrees) < 200 else "K")
        column = replace(column, conditions=(*column.conditions, temperature), with_conditions=heading.text)
    return column


def _has_suitable_numbers(column: Column, region: Region, is_bare: bool) -> bool:
    """Tell whether most numbers could be refractive indices. For a bare n, they must be those of usual liquids."""
    matches = (_NUMBER.match(row.cell(column.index)) for row in region.rows[:200])
    numbers = np.array([float(match[0].replace(",", ".")) for match in matches if match])
    low, high = (1.15, 2.0) if is_bare else (1.0, 3.0)
    return 2 * int(np.sum((numbers > low) & (numbers < high) & (numbers % 1 != 0))) > len(numbers)


def finish_refractive_index(dataset: DataSet) -> DataSet:
    """Note that the data set has no unit, keep its wavelengths apart, and warn if none is the D line."""
    if dataset.property != REFRACTIVE_INDEX.name:
        return dataset
    dataset = replace(dataset, units={**dataset.units, REFRACTIVE_INDEX.name: ""})  # so that no "1" is printed
    for name, values in dataset.table.values.items():
        known = values[np.isfinite(values)]
        if known.size and _WAVELENGTH.search(dataset.headings.get(name, name)):
            dataset = replace(dataset, varying=tuple(dict.fromkeys((*dataset.varying, name))))
            in_nm = known[:, None] * [0.1, 1, 1e3]  # the column may be in ångströms or micrometres
            if not (np.abs(in_nm - 589.3) < 1).any():
                message = (
                    f"{dataset.table.label('file')[0]}: the column {name!r} gives the wavelength as {span(known)}. "
                    "fluidfit takes every refractive index for that of the sodium D line (589 nm). Do not pool or "
                    "compare these values with those of another wavelength."
                )
                dataset = replace(dataset, notices=(*dataset.notices, Notice("unused-condition", message)))
    return dataset
