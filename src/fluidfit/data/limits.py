"""The limits on the size of an input."""

from fluidfit.core.errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_LINE_LENGTH = 100_000
MAX_CELLS = 25_000_000
# This allows for titles, headers and footnotes in addition to the rows of data.
MAX_LINES = MAX_ROWS + 1_000


def check_bytes(name: str, size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise _too_large(name, f"{MAX_BYTES // 10**6} MB{state}")


def check_shape(name: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_LINES:
        raise _too_large(name, f"{MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise _too_large(name, f"{MAX_COLUMNS:,} columns")
    if cells > MAX_CELLS:
        raise _too_large(name, f"{MAX_CELLS:,} cells")


def check_lines(name: str, lines: list[str]) -> None:
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise _too_large(name, f"{MAX_LINE_LENGTH:,} characters a line")


def _too_large(name: str, limit: str) -> InputError:
    return InputError(f"{name} is too large: the limit is {limit}. Split it, or keep only the part that you need.")
