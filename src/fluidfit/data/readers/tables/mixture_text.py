"""Keeping the lines around a mixture's table that may name its components or give their molar masses."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.tables.sheet import Sheet
from fluidfit.data.table import mapped

MIXTURE_TEXT = "mixture text"  # the label that holds these lines, for each point those of its sheet
_OF_A_MIXTURE = re.compile(r"(?i)[a-z)\]](?<!\de) ?\+ ?\S|g ?[/·.]? ?mol|fraction|% ")
_LONGEST = 300


def with_mixture_text(dataset: DataSet, sheets: Sequence[Sheet]) -> DataSet:
    if not dataset.fractions:
        return dataset

    def lines(name: str) -> str:
        rows = (row for sheet in sheets if sheet.name == name for row in sheet.rows)
        cells = (cell for row in rows for cell in ([row.text] if row.line or len(row.filled) < 3 else row.cells))
        return "\n".join(dict.fromkeys(filter(_OF_A_MIXTURE.search, (cell[:_LONGEST] for cell in cells))))

    labels = {MIXTURE_TEXT: mapped(dataset.table.label("sheet"), lines)}
    return replace(dataset, table=dataset.table.with_labels(**labels))
