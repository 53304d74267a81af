"""Numbers in a TOML file: bare in the unit that papers print, or text with any unit, such as "25 degC"."""

from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from fluidfit.core.schema import Location
from fluidfit.properties.quantities import quantity
from fluidfit.properties.units import read_value

_SURELY_KELVIN = 150  # a lower bare number is more likely in degrees Celsius


def _printed(name: str, given: Any) -> Any:
    known = quantity(name)
    return read_value(given, name, known.unit) / known.scale if isinstance(given, str) else given


def _kelvin(given: Any) -> Any:
    if isinstance(given, int | float) and given < _SURELY_KELVIN:
        raise ValueError(f"a bare temperature is in K. Write '{given:g} degC', or '{given:g} K' if that is meant.")
    return _printed("T", given)


def _unmistakable(T: float) -> float | str:
    return f"{T!r} K" if T < _SURELY_KELVIN else T


def ascending(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise ValueError(f"write [low, high], not {list(span)}.")
    return span


def listed(given: Any) -> Any:
    """One value stands for a list of one."""
    return given if isinstance(given, list | tuple) else [given]


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Kelvin = Annotated[Positive, BeforeValidator(_kelvin), PlainSerializer(_unmistakable)]
Megapascal = Annotated[Positive, BeforeValidator(partial(_printed, "p"))]
Centipoise = Annotated[Positive, BeforeValidator(partial(_printed, "viscosity"))]

Locations = Annotated[list[Location], BeforeValidator(listed)]
Temperatures = Annotated[list[Kelvin], BeforeValidator(listed)]
Pressures = Annotated[list[Megapascal], BeforeValidator(listed)]
Viscosities = Annotated[list[Centipoise], BeforeValidator(listed)]
TemperatureRange = Annotated[tuple[Kelvin, Kelvin], AfterValidator(ascending)]
ViscosityRange = Annotated[tuple[Centipoise, Centipoise], AfterValidator(ascending)]
