"""A table that names the property in each row: T, p, property, value, unit."""

from bisect import bisect_left
from dataclasses import replace

from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.headings import Heading, bare_uncertainty, read_heading
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.vocabulary import Vocabulary

_MOST = 100  # with more names than this, the column holds something else


def by_property(region: Region, vocabulary: Vocabulary) -> list[Region]:
    """One table for each property and unit, with these in the heading of its values. Any other stays as it is."""
    named = {column.heading.text.casefold(): column.index for column in region.header.columns}
    name, unit = named.get("property", named.get("quantity")), named.get("unit", named.get("units"))
    if name is None or "value" not in named:
        return [region]
    indices: dict[str, list[int]] = {}
    for index, row in enumerate(region.rows):
        in_unit = f" [{row.cell(unit)}]" if unit is not None and row.cell(unit) else ""
        indices.setdefault((row.cell(name) or "value") + in_unit, []).append(index)
    if len(indices) > _MOST:
        return [region]
    regions = []
    for text, own in indices.items():
        heading = read_heading(text, vocabulary)
        columns = [_of_value(c, heading, named["value"]) for c in region.header.columns if c.index not in (name, unit)]
        header = replace(region.header, columns=tuple(columns))
        marks = [replace(mark, start=bisect_left(own, mark.start)) for mark in region.marks]
        rows = [region.rows[index] for index in own]
        regions.append(
            replace(region, header=header, rows=rows, marks=marks, numeric=[*region.numeric, named["value"]])
        )
    return regions


def _of_value(column: Column, heading: Heading, index: int) -> Column:
    if column.index == index:
        return Column(index, heading)
    own = bare_uncertainty(column.heading) or column.heading
    if own.role and own.name.casefold() in ("", "value"):
        return Column(column.index, replace(own, name=heading.name, want=heading.want))
    return column
