"""CSV in which a user's text stays text, even when a spreadsheet opens it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

# In many countries a spreadsheet splits CSV at semicolons, and pasted text is split at tabs. The quotation marks around
# a cell then protect nothing, so a new cell may start after each such sign, and after each line end.
_FORMULA = r"""(?=(?:['"]|[^\S\t\n])*[=+\-@])"""
_UNMARKED = re.compile(rf"(?<![^;\t\n]){_FORMULA}")
# The first case reads the files of earlier releases, which marked a cell only at its very start.
_MARK = re.compile(rf"^'(?=\s*[=+\-@])|(?<![^;\t\n])'{_FORMULA}")
_UNMARKED_IN_COMMENT = re.compile(rf"""(?<=,)(?="*[=+\-@])|(?<=;){_FORMULA}""")


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[Any]], comments: Iterable[str] = ()) -> bytes:
    """Return a table as CSV in UTF-8. Numbers keep their full precision, and None and NaN are left blank.

    Each comment becomes a line at the top that begins with `#`.

    Text that a spreadsheet would take for a formula gets an apostrophe before it, which marks it as text.

    >>> csv_bytes(["fluid", "x", "u"], [["=A1", -0.1, None]]).decode()
    "fluid,x,u\\n'=A1,-0.1,\\n"
    """
    content = io.BytesIO()  # encoded as it is written, since a long table as one text takes several times the memory
    text = io.TextIOWrapper(content, "utf-8", errors="replace", newline="")
    for comment in comments:
        text.write(f"# {_comment(comment)}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text.flush()
    return content.getvalue()


def unescape_formula(cell: str) -> str:
    """Remove the apostrophes that `csv_bytes` may have put into a text cell."""
    return _MARK.sub("", cell) if "'" in cell else cell


def _cell(item: Any) -> Any:
    if isinstance(item, float):
        return float(item) if math.isfinite(item) else None
    return _escape_formula(item) if item and isinstance(item, str) else item


@lru_cache(maxsize=256)
def _escape_formula(given: str) -> str:
    text = given.replace("\r\n", "\n").replace("\r", "\n")
    return _UNMARKED.sub("'", text)


def _comment(text: str) -> str:
    """Mark each part of a comment as text, since a spreadsheet splits a comment at its commas or semicolons too."""
    return _UNMARKED_IN_COMMENT.sub("'", " ".join(text.split()))
