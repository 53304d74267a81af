"""What a `Property` element of ThermoML says about the meaning of its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fluidfit.data.readers.thermoml import phases
from fluidfit.data.readers.thermoml.compounds import Substance, Substances
from fluidfit.data.readers.thermoml.elements import NS, Unusable, children, first_text, own_text, text_of
from fluidfit.data.readers.thermoml.volumes import CONVERTED_TO_DENSITY
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.properties.records import Property

PROPERTIES_BY_THERMOML_NAME = {
    name: record
    for record in PROPERTIES.values()
    for name in (record.thermoml_name, record.thermoml_molar_name)
    if name
}
# These belong to a liquid and its vapour together, and a file may name either phase.
OF_TWO_PHASES = ("vapour_pressure", "surface_tension", "enthalpy_of_vaporisation")

# Some files name a prediction as free text, in the place of an experimental method.
_PREDICTION = re.compile(r"(?i)molecular (dynamics|simulation)|monte.carlo|group.contribution|^predict|^simulat")
_EVALUATIONS = {
    "SingleProp": "of one property",
    "MultiProp": "of several properties together",
    "EquationOfState": "with an equation of state",
}


@dataclass(frozen=True, eq=False)
class Description:
    """A property of a block that can be read."""

    element: Any
    parts: dict[str, list[Any]]  # the element's children
    stated: str  # ThermoML's name, with the unit
    record: Property
    phase: str  # as ThermoML names it
    phase_details: str  # what the file adds, such as "upper layer"
    kind: str  # "" for measurements, and otherwise what the values are, such as "predicted"
    method: str | None

    @property
    def is_converted(self) -> bool:
        return self.stated in CONVERTED_TO_DENSITY

    @property
    def is_molar(self) -> bool:
        return self.stated == self.record.thermoml_molar_name


def record_of(stated: str) -> Property | None:
    """Return the property that has this name in ThermoML, or that it is converted to."""
    return PROPERTIES["density"] if stated in CONVERTED_TO_DENSITY else PROPERTIES_BY_THERMOML_NAME.get(stated)


def why_unknown(stated: str) -> str:
    """Return the reason why a property that has no record is not read."""
    if stated == "Refractive index (other wavelength)":
        return f"{stated} is not for the sodium D line, which is the only wavelength that fluidfit reads"
    return f"{stated or 'its property'} is not a property that fluidfit reads"


def describe(
    element: Any, components: Sequence[Substance], coexisting: Sequence[str], known: Substances
) -> Description:
    """Raise `Unusable` unless the values are those of a known property, for a whole fluid phase."""
    stated = text_of(element, "ePropName")
    if (record := record_of(stated)) is None:
        raise Unusable(why_unknown(stated))
    parts = children(element)
    if (presentation := first_text(parts["ePresentation"])) not in ("", "Direct value, X"):
        raise Unusable(f"{stated} is given as: {presentation}")
    standard_state = first_text(parts["eStandardState"])
    if standard_state and (standard_state != "Pure compound" or len(components) > 1):
        raise Unusable(f"{stated} is of the standard state {standard_state!r}, and not of the fluid as it was measured")
    for part in (*parts["Property-MethodID"], *parts["PropPhaseID"]):
        if len(part) > 1 and (named := known.named_in(part)) and named != list(components):
            raise Unusable(f"{stated} is of {named[0].name} alone, and not of the fluid that the block names")
    for solvent in parts["Solvent"]:
        require_among(known.named_in(solvent), components, "the solvent")
    phase = _phase(stated, record, [own_text(part, "ePropPhase") for part in parts["PropPhaseID"]], coexisting)
    if record.name == "cp" and phase == "Ideal gas":
        raise Unusable(f"{stated} is that of the ideal gas, and not of the fluid at a pressure")
    if record.name == "enthalpy_of_vaporisation" and len(components) > 1:
        raise Unusable(f"{stated} is of a mixture, where it depends on how much of the liquid evaporates")
    tags = ("sPhaseDescription", "eBioState", "sBioState")
    details = [text for part in parts["PropPhaseID"] if len(part) > 1 for tag in tags if (text := own_text(part, tag))]
    kind, method = _kind_and_method(next(element.iter(NS + "ePropName")).getparent())
    if phase == "Ideal gas" and not kind:
        kind = "ideal-gas"
    return Description(element, parts, stated, record, phase, ", ".join(details), kind, method)


def require_among(named: Sequence[Substance], components: Sequence[Substance], role: str) -> None:
    """Raise `Unusable` if a compound is present that the block does not list, since the fluid is then another one."""
    for substance in named:
        if substance not in components:
            raise Unusable(f"it has {substance.name} as {role}, and does not list it among its components")


def _phase(stated: str, record: Property, named: list[str], coexisting: Sequence[str]) -> str:
    if not named and len(coexisting) == 1:
        named = list(coexisting)
    if not named and record.name not in OF_TWO_PHASES and len(set(coexisting) - {"Air at 1 atmosphere"}) > 1:
        raise Unusable(f"it does not say of which phase {stated} is: {' or '.join(coexisting)}")
    for phase in named:
        is_air_above = phase == "Air at 1 atmosphere" and phase != named[0]
        if phases.state_of_matter(phase) is None and not is_air_above:
            raise Unusable(f"{stated} is of the phase {phase}")
    if record.name not in OF_TWO_PHASES and len(set(named) - {"Air at 1 atmosphere"}) > 1:
        raise Unusable(f"{stated} is of several phases together: {' and '.join(named)}")
    if record.name == "vapour_pressure" and not phases.liquids([*named, *coexisting]):
        for phase in coexisting:
            if phases.state_of_matter(phase) is None and phase != "Air at 1 atmosphere":
                raise Unusable(f"{stated} is that over the phase {phase}, and not over a liquid")
    if record.name == "enthalpy_of_vaporisation":
        _require_vaporisation(stated, named, coexisting)
        return next(iter(phases.liquids([*named, *coexisting])))
    return named[0] if named else ""


def _require_vaporisation(stated: str, named: list[str], coexisting: Sequence[str]) -> None:
    """Raise `Unusable` unless it is a liquid that evaporates. ThermoML has the same name for sublimation."""
    solids = [phase for phase in coexisting if phases.state_of_matter(phase) is None and phase != "Air at 1 atmosphere"]
    if solids and not phases.liquids(named):
        raise Unusable(f"{stated} may be that of the sublimation of the phase {solids[0]}")
    if not phases.liquids([*named, *coexisting]):
        raise Unusable(f"{stated} is not said to be of a liquid, so it may be that of a sublimation")


def _kind_and_method(group: Any) -> tuple[str, str | None]:
    for part in group:
        if part.tag == NS + "Prediction":
            words = [own_text(part, tag) for tag in ("ePredictionType", "sPredictionMethodName")]
            return "predicted", f"Prediction: {', '.join(filter(None, words)) or 'no method is named'}"
        if part.tag == NS + "CriticalEvaluation":
            how = _EVALUATIONS.get(part[0].tag.removeprefix(NS), "") if len(part) else ""
            name = text_of(part, "sEvalEOSName")
            return "evaluated", f"Critical evaluation {how}".strip() + (f": {name}" if name else "")
    method = own_text(group, "eMethodName", "sMethodName")
    return "predicted" if _PREDICTION.search(method) else "", method or None
