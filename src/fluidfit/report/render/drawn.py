"""A picture that has been drawn. A process that only receives one need not load matplotlib."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Images:
    png: bytes
    pdf: bytes
    width: float  # inches
    marker_positions: list[tuple[int, float, float]]
