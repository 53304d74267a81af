"""Field types for the values that a user types in a TOML file.

A bare number is in the unit that papers print, such as K or MPa. Text can give any unit, such as "25 degC".
"""

from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from fluidfit.core.schema import Location
from fluidfit.properties.quantities import quantity
from fluidfit.properties.units import read_value

_LOWEST_BARE_KELVIN = 150  # a lower bare number is more likely in degrees Celsius


def _in_usual_unit(name: str, given: Any) -> Any:
    if not isinstance(given, str):
        return given
    record = quantity(name)
    return read_value(given, name, record.unit) / record.scale


def _kelvin(given: Any) -> Any:
    if isinstance(given, int | float) and given < _LOWEST_BARE_KELVIN:
        raise ValueError(
            f"a temperature without a unit is in K, and {given:g} K is very low. "
            f"Write '{given:g} degC', or '{given:g} K' if you mean that."
        )
    return _in_usual_unit("T", given)


def _stored_temperature(T: float) -> float | str:
    """Add the unit to a low temperature, because a bare number would be refused when the file is read again."""
    return f"{T!r} K" if T < _LOWEST_BARE_KELVIN else T


def ascending(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] > limits[1]:
        raise ValueError(f"write [low, high], not {list(limits)}.")
    return limits


def listed(given: Any) -> Any:
    """Return a list, so that the user can write a single value without brackets."""
    return given if isinstance(given, list | tuple) else [given]


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Kelvin = Annotated[Positive, BeforeValidator(_kelvin), PlainSerializer(_stored_temperature)]
Megapascal = Annotated[Positive, BeforeValidator(partial(_in_usual_unit, "p"))]
Centipoise = Annotated[Positive, BeforeValidator(partial(_in_usual_unit, "viscosity"))]

Locations = Annotated[list[Location], BeforeValidator(listed)]
Temperatures = Annotated[list[Kelvin], BeforeValidator(listed)]
Pressures = Annotated[list[Megapascal], BeforeValidator(listed)]
Viscosities = Annotated[list[Centipoise], BeforeValidator(listed)]
TemperatureRange = Annotated[tuple[Kelvin, Kelvin], AfterValidator(ascending)]
ViscosityRange = Annotated[tuple[Centipoise, Centipoise], AfterValidator(ascending)]
