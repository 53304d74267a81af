"""The components of a mixture: their names, their molar masses, and whether two names mean the same one."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import plain, same_fluid
from fluidfit.substances.molar_mass import molar_mass

# Only what is certainly a formula. An abbreviation such as PC or B20 also consists of the symbols of elements.
_FORMULA = re.compile(r"(?=.*\d)C\d*(?:H|Cl|Br|F\d)[A-Za-z\d()]*|[HD]2O|C[OS]2")
# A plus sign joins two components, unless it is a part of a name, as in (+)-limonene.
_PLUS = re.compile(r"(?<![(\[])\+(?![)\]])")
_NUMBER = re.compile(r"\s*\(([1-9])\)$")


@dataclass(frozen=True)
class _Solvent:
    name: str
    formula: str
    density: float  # kg/m3, rounded, near 298 K


@cache
def _solvents() -> dict[str, _Solvent]:
    lines = Path(__file__).with_name("solvents.csv").read_text(encoding="utf-8").splitlines()
    rows = (line.split(";") for line in lines if not line.startswith("#"))
    return {
        plain(name): _Solvent(names.split("|")[0], formula, float(density))
        for formula, density, names in rows
        for name in names.split("|")
    }


def _solvent(compound: Compound) -> _Solvent | None:
    return next(filter(None, (_solvents().get(plain(name)) for name in (compound.name, *compound.synonyms))), None)


def named_components(fluid: str | None) -> list[Compound]:
    """Return the components in a mixture's name. Numbers give their order, and a formula may follow a name.

    >>> [(each.name, each.formula) for each in named_components("water (2) + furfural (C5H4O2) (1)")]
    [('furfural', 'C5H4O2'), ('water', None)]
    """
    parts = [part.strip() for part in _PLUS.split(fluid or "") if part.strip()]
    if all(map(_NUMBER.search, parts)):
        parts.sort(key=lambda part: part[-2])
    components = []
    for part in (_NUMBER.sub("", part) for part in parts):
        name, _, last = part.removesuffix(")").rpartition(" (")
        if name and _FORMULA.fullmatch(last):
            components.append(Compound(name, formula=last))
        else:
            components.append(Compound(part, formula=part if _FORMULA.fullmatch(part) else None))
    return components


def component_molar_mass(compound: Compound) -> float | None:
    """Return the molar mass in kg/mol, from the compound's formula or its name, or None if it is not known."""
    if (mass := molar_mass(compound)) is None and (solvent := _solvent(compound)):
        return molar_mass(Compound(solvent.name, formula=solvent.formula))
    return mass


def rough_density(compound: Compound) -> float | None:
    """Return the density of a common liquid near 298 K, to about 0.5 %, or None."""
    return solvent.density if (solvent := _solvent(compound)) else None


def same_component(first: Compound, second: Compound) -> bool:
    if same_fluid(first, second):
        return True
    if first.inchikey and second.inchikey:
        return False
    names = [{plain(name) for name in (each.name, *each.synonyms)} for each in (first, second)]
    return bool(names[0] & names[1] or ((solvent := _solvent(first)) and solvent == _solvent(second)))
