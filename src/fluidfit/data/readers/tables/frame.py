"""Turning a pandas DataFrame into a sheet. Its rows are numbered from 1."""

import hashlib
from typing import Any

from fluidfit.data import limits
from fluidfit.data.readers.tables.sheet import Row, Sheet

NAME = "DataFrame"


def read_frame(frame: Any) -> tuple[Sheet, str]:
    """Return the sheet and the SHA-256 of its cells. Floats become text without any loss of precision."""
    limits.check_shape(NAME, len(frame), len(frame.columns), frame.size)
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    header = [Row(n - len(levels), [str(name).strip() for name in names]) for n, names in enumerate(levels, 1)]
    columns = [
        ["" if is_missing else str(value).strip() for value, is_missing in zip(c.tolist(), c.isna(), strict=True)]
        for _, c in frame.items()
    ]
    body = [
        Row(number, list(cells) if any(cells) else ["NaN"] * len(cells))
        for number, cells in enumerate(zip(*columns, strict=True), 1)
    ]
    notes = [Row(-9, ["synthetic: yes"], True)] if frame.attrs.get("synthetic") else []
    rows = [*notes, *header, *body]
    return Sheet(NAME, rows), hashlib.sha256("\n".join("\t".join(row.cells) for row in rows).encode()).hexdigest()
