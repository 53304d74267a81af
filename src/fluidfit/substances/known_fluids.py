"""The fluids that have an equation of state. The list is a file, so that CoolProp need not be imported."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from fluidfit.substances.compound import Compound

# The five esters come first, so that our own equation is preferred to CoolProp's copy of it.
_TABLE = Path(__file__).with_name("fluids.csv")


@dataclass(frozen=True)
class Fluid:
    equation: str  # "coolprop/toluene"
    key: str  # the name that the equation's own source uses
    name: str
    cas: str
    inchikey: str
    Tc: float  # K
    pc: float  # Pa
    rhoc: float  # kg/m3
    molar_mass: float  # kg/mol
    aliases: tuple[str, ...]


@cache
def fluids(source: str = "") -> tuple[Fluid, ...]:
    """Return all fluids, or those of one source: `coolprop` or `huber-2009`."""
    lines = (line for line in _TABLE.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    rows = (row for row in csv.reader(lines) if row[0].startswith(source))
    return tuple(
        Fluid(
            equation,
            key,
            name,
            cas,
            inchikey,
            float(Tc),
            float(pc) * 1e6,
            float(rhoc),
            float(M) / 1e3,
            tuple(filter(None, aliases.split("|"))),
        )
        for equation, key, name, cas, inchikey, Tc, pc, rhoc, M, aliases in rows
    )


@lru_cache(maxsize=1024)
def identify(compound: Compound | str | None, source: str = "") -> Fluid | None:
    """Return the fluid with that InChIKey, CAS number or name. A string may be any of the three.

    >>> identify("Methyl Oleate").cas, identify("108-88-3").name, identify("methyl elaidate")
    ('112-62-9', 'toluene', None)
    """
    if compound is None:
        return None
    if isinstance(compound, str):
        compound = Compound(compound)
    known, text = fluids(source), compound.name.strip()
    inchikey, cas = (compound.inchikey or text).upper(), compound.cas or text
    exact = _first(f for f in known if inchikey and f.inchikey == inchikey)
    if exact := exact or _first(f for f in known if cas and f.cas == cas):
        return _first(f for f in known if f.name == exact.name)
    named = _first(filter(None, (_by_spelling(source).get(plain(name)) for name in (text, *compound.synonyms))))
    # Sources disagree on the stereochemical part of an InChIKey. So a matching name is rejected only if the first
    # 14 characters of the key, which encode the skeleton, or the CAS number differ.
    if named and compound.inchikey and named.inchikey:
        return named if named.inchikey[:14] == inchikey[:14] else None
    return None if named and compound.cas and named.cas else named


def same_fluid(first: Compound | None, second: Compound | None) -> bool:
    """Tell whether two sources mean the same fluid. Data that name no fluid match any fluid."""
    if first is None or second is None or first == second:
        return True
    if first.inchikey and first.inchikey == second.inchikey:
        return True
    names = [{" ".join(n.casefold().replace("-", " ").split()) for n in (c.name, *c.synonyms)} for c in (first, second)]
    if names[0] & names[1] and not (first.inchikey and second.inchikey):
        return True
    return any((known := identify(first, by)) and known == identify(second, by) for by in ("huber-2009", "coolprop"))


def critical_temperature(compound: Compound | str | None) -> float | None:
    """Return the critical temperature in K, or None if the fluid has no equation of state."""
    fluid = identify(compound)
    return fluid.Tc if fluid else None


def plain(name: str) -> str:
    """Return a name without the parts that people write differently: case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


@cache
def _by_spelling(source: str) -> dict[str, Fluid]:
    return {
        plain(name): fluid for fluid in reversed(fluids(source)) for name in (fluid.name, fluid.key, *fluid.aliases)
    }


def _first(candidates: Iterable[Fluid]) -> Fluid | None:
    return next(iter(candidates), None)
