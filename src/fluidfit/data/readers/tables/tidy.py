"""Tables that name the property in each row, with the columns T, p, property, value and unit."""

from bisect import bisect_left
from dataclasses import replace

from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.headings import Heading, bare_uncertainty, read_heading
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.vocabulary import Vocabulary

_MAX_PROPERTIES = 100  # with more names than this, the column holds something else


def by_property(region: Region, vocabulary: Vocabulary) -> list[Region]:
    """Split such a table into one table for each property and unit. Return any other table unchanged."""
    named = {column.heading.text.casefold(): column.index for column in region.header.columns}
    name, unit = named.get("property", named.get("quantity")), named.get("unit", named.get("units"))
    if name is None or "value" not in named:
        return [region]
    indices: dict[str, list[int]] = {}
    for index, row in enumerate(region.rows):
        in_unit = f" [{row.cell(unit)}]" if unit is not None and row.cell(unit) else ""
        indices.setdefault((row.cell(name) or "value") + in_unit, []).append(index)
    if len(indices) > _MAX_PROPERTIES:
        return [region]
    regions = []
    for text, own in indices.items():
        heading = read_heading(text, vocabulary)
        columns = [
            _renamed_column(c, heading, named["value"]) for c in region.header.columns if c.index not in (name, unit)
        ]
        header = replace(region.header, columns=tuple(columns))
        statements = [replace(statement, start=bisect_left(own, statement.start)) for statement in region.statements]
        rows = [region.rows[index] for index in own]
        regions.append(
            replace(region, header=header, rows=rows, statements=statements, numeric=[*region.numeric, named["value"]])
        )
    return regions


def _renamed_column(column: Column, heading: Heading, index: int) -> Column:
    """Give the column of values, at `index`, and its uncertainty the heading of the property."""
    if column.index == index:
        return Column(index, heading)
    own = bare_uncertainty(column.heading) or column.heading
    if own.uncertainty and own.name.casefold() in ("", "value"):
        return Column(column.index, replace(own, name=heading.name, expected=heading.expected))
    return column
