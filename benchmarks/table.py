from typing import NamedTuple


class Row(NamedTuple):
    what: str
    ours: str
    baseline: str
    target: str
    met: bool
