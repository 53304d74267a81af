"""Finding an equation of state: for a fluid, by its own name, or again from a result."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.eos import esters
from fluidfit.eos.coolprop import CoolPropFluid
from fluidfit.eos.equation import EquationOfState
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import Fluid, fluids, identify

SOURCES = (esters.SOURCE, "coolprop")


def find(compound: Compound | str | None) -> EquationOfState | None:
    """Return the fluid's equation of state, or None if it has none. Ours is preferred to CoolProp's."""
    fluid = identify(compound)
    return _equation(fluid) if fluid else None


def named(name: str) -> EquationOfState:
    """Return the equation `coolprop/<fluid>` or `huber-2009/<ester>`, or that of a name, CAS number or InChIKey."""
    source, _, text = name.partition("/")
    source, text = (source.casefold(), text) if source.casefold() in SOURCES else ("", name)
    if fluid := identify(text, source):
        return _equation(fluid)
    hint = suggest(text, (fluid.name for fluid in fluids(source)))
    if not hint.startswith("Did") and source != esters.SOURCE:
        hint = "Give the name, CAS number or InChIKey of an ester of huber-2009, or of a pure fluid of CoolProp."
    raise InputError(f"There is no equation of state for {name!r}. {hint}")


def recorded(record: Mapping[str, Any]) -> EquationOfState:
    """Return the equation that a result names. `record` is what `EquationOfState.record` gave."""
    return named(str(record["name"]))


def version_notices(record: Mapping[str, Any]) -> list[Notice]:
    """Return a warning if a result was made with another version of its equation than the installed one."""
    version = recorded(record).version
    if record.get("version", version) == version:
        return []
    message = f"This was made with version {record['version']} of {record['name']}, and is evaluated with {version}."
    return [Notice("equation-version", f"{message} Values may differ slightly; fit again to be sure.")]


@cache
def _equation(fluid: Fluid) -> EquationOfState:
    return esters.published(fluid) if fluid.equation.startswith(esters.SOURCE) else CoolPropFluid(fluid)
