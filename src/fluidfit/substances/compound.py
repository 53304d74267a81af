"""A chemical compound, as a source of data names it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Compound:
    name: str
    inchikey: str | None = None
    cas: str | None = None
    synonyms: tuple[str, ...] = ()
